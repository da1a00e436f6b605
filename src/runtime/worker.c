/* The worker loop: take a batch, run it, pass on what it pushed, talk to other ranks. */
#include "runtime/brake.h"
#include "runtime/events.h"
#include "runtime/loans.h"
#include "runtime/search/search.h"

#include <sched.h>

enum {
    /* Waste is worked out over so many tasks, or once so much work is done or wasted. */
    JUDGED_TASKS = 1024,
    JUDGED_WORK = 4096,
    JUDGED_WASTE = 1024,
    TIMED_BATCHES = 16, /* one in so many, as reading the clock costs as much as a task */
    SLICE_NANOSECONDS = 200000,
    LIMITED_SLICE_NANOSECONDS = 20000, /* 0.2 s if tasks get 10,000 times slower */
    SLOW_TASK_NANOSECONDS = 200000,
    WARY_TASKS = 16, /* after a slow one */
    CROWDED_LEAD = 2
};

static hsmq_batch take(hsmq_worker *worker)
{
    hsmq_announce(worker, HSMQ_EVENT_SCHEDULE);
    if (worker->pool->search)
        hsmq_survey_answer(worker);
    return hsmq_flag(&worker->pool->stopping) ? (hsmq_batch){0} : hsmq_worker_pop(worker);
}

/* Takes in that one call of the handler ran so many tasks, and did so much work, since `start`. */
static void note_speed(hsmq_worker *worker, uint64_t start, size_t count, uint64_t work)
{
    hsmq_pool *pool = worker->pool;
    uint64_t now = hsmq_clock_nanoseconds(), spent = now - start + 1;
    bool limited = pool->deadline != HSMQ_FOREVER;
    worker->slice = count * (limited ? LIMITED_SLICE_NANOSECONDS : SLICE_NANOSECONDS) / spent + 1;
    worker->work_rate = (double)HSMQ_MAX_OF(work, count) / (double)spent;
    if (spent > count * SLOW_TASK_NANOSECONDS && hsmq_slow_tasks_run_alone(pool))
        worker->wary = WARY_TASKS;
    else if (worker->wary > 0)
        worker->wary--;
    worker->untimed = limited || worker->wary || spent > SLICE_NANOSECONDS / 4 ? 0 : TIMED_BATCHES;
    hsmq_pool_heed_deadline(pool, now);
}

static void handle(hsmq_worker *worker, hsmq_batch slice)
{
    const hsmq_pool *pool = worker->pool;
    bool timed = worker->untimed-- == 0;
    uint64_t start = timed ? hsmq_clock_nanoseconds() : 0, work = hsmq_tally_read(&worker->work);

    hsmq_announce_tasks(worker, HSMQ_EVENT_WORK, slice.tasks, slice.count, false);
    size_t ran = slice.count;
    if (pool->search)
        ran = hsmq_search_handle(worker, slice);
    else
        pool->options.handler(worker, slice.tasks, slice.count, pool->options.user);
    hsmq_announce(worker, HSMQ_EVENT_SCHEDULE);
    hsmq_tally_add(&worker->tasks, ran);
    if (timed && ran > 0)
        note_speed(worker, start, ran, hsmq_tally_read(&worker->work) - work);
    else if (timed)
        worker->untimed = 0;
}

/* A slow task runs alone, while the others are within reach of other ranks and other workers. */
static void run_first_alone(hsmq_worker *worker, hsmq_batch batch)
{
    const hsmq_pool *pool = worker->pool;
    hsmq_batch lone = {worker->lone_task, 1, batch.kind};
    hsmq_task_copy(worker->lone_task, hsmq_batch_split(pool, &batch, 1).tasks, pool->words);
    hsmq_worker_put_back(worker, batch);
    worker->in_batch = false;
    hsmq_worker_attend(worker);
    if (hsmq_flag(&pool->stopping)) {
        hsmq_worker_put_back(worker, lone);
        return;
    }
    hsmq_loan_open(worker);
    handle(worker, lone);
    hsmq_loan_close(worker);
    hsmq_lanes_flush(worker);
    hsmq_worker_attend(worker);
}

/* The handler gets a batch in slices, so that stops and other ranks need not wait long. */
static void run_batch(hsmq_worker *worker, hsmq_batch batch)
{
    const hsmq_pool *pool = worker->pool;
    hsmq_tally_set(&worker->top, batch.tasks[0]);
    do {
        if (HSMQ_UNLIKELY(worker->wary)) {
            run_first_alone(worker, batch);
            return;
        }
        handle(worker,
               hsmq_batch_split(pool, &batch, pool->whole_batches ? batch.count : worker->slice));
        hsmq_lanes_flush(worker);
        worker->in_batch = batch.count > 0;
        hsmq_worker_attend(worker);
    } while (batch.count > 0 && !hsmq_flag(&pool->stopping));
    hsmq_worker_put_back(worker, batch);
    worker->in_batch = false;
}

/* Without hsmq_report_work, each task that was not stale is a unit of work. */
static hsmq_effort effort_of(const hsmq_worker *worker)
{
    uint64_t tasks = hsmq_tally_read(&worker->tasks), work = hsmq_tally_read(&worker->work);
    if (work > 0)
        return (hsmq_effort){tasks, work, worker->wasted_work};
    return (hsmq_effort){tasks, tasks - HSMQ_MIN_OF(hsmq_tally_read(&worker->stale_tasks), tasks),
                         hsmq_tally_read(&worker->wasted_tasks)};
}

static void judge_waste(hsmq_worker *worker)
{
    const hsmq_pool *pool = worker->pool;
    hsmq_effort now = effort_of(worker), then = worker->judged;
    uint64_t work = now.work - HSMQ_MIN_OF(then.work, now.work);
    uint64_t wasted = now.wasted - HSMQ_MIN_OF(then.wasted, now.wasted);
    uint64_t enough =
        worker->restrained ? HSMQ_MIN_OF(worker->brake_step, (uint64_t)JUDGED_WORK) : JUDGED_WORK;
    if (now.tasks - then.tasks < JUDGED_TASKS && work < enough && wasted < JUDGED_WASTE)
        return;
    worker->judged = now;
    hsmq_brake_weigh(worker, work, wasted);
    hsmq_brake_apply(worker, HSMQ_NO_TOP);

    double waste = (double)HSMQ_MIN_OF(wasted, work) / (double)HSMQ_MAX_OF(work, 1);
    if (pool->exchange)
        hsmq_exchange_adapt(pool->exchange, worker->index, waste);
    for (int kind = 0; kind < HSMQ_TASK_KINDS && pool->sched_ops->adapt; kind++)
        if (pool->schedulers[kind])
            pool->sched_ops->adapt(pool->schedulers[kind], worker->index, waste);
}

/* Where workers take turns at a core, the one with the best tasks should have it. */
static void keep_pace(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    if (!pool->crowded || !hsmq_pace_mark(&worker->pace, hsmq_tally_read(&worker->tasks),
                                          hsmq_tally_read(&worker->top)))
        return;
    uint64_t best = hsmq_pool_top(pool);
    if (pool->exchange) {
        uint64_t peers = hsmq_exchange_peers_top(pool->exchange, 0);
        best = HSMQ_MIN_OF(best, peers);
    }
    if (hsmq_pace_leads(&worker->pace, CROWDED_LEAD, best))
        sched_yield();
}

static void run_until_dry(hsmq_worker *worker)
{
    do {
        for (hsmq_batch batch; (batch = take(worker)).count > 0;) {
            run_batch(worker, batch);
            if (worker->reports)
                judge_waste(worker);
            keep_pace(worker);
        }
    } while ((worker->restrained && hsmq_worker_await_brake(worker)) || hsmq_loan_take(worker));
}

void hsmq_worker_run(hsmq_worker *worker)
{
    hsmq_announce(worker, HSMQ_EVENT_SCHEDULE);
    hsmq_lanes_flush(worker);
    if (worker->queued)
        run_until_dry(worker);
    while (hsmq_worker_await_work(worker))
        run_until_dry(worker);
    worker->queued = worker->restrained = false;
    hsmq_announce(worker, HSMQ_EVENT_END);
}
