/* The worker loop: take a batch, run it, pass on what it pushed, talk to other ranks. */
#include "runtime/brake.h"
#include "runtime/events.h"

#include <sched.h>

enum {
    /* Waste is worked out over so many tasks, or once so much work is done or wasted. */
    JUDGED_TASKS = 1024,
    JUDGED_WORK = 4096,
    JUDGED_WASTE = 1024,
    TIMED_BATCHES = 16, /* one in so many, as reading the clock costs as much as a task */
    SLICE_NANOSECONDS = 200000,
    CROWDED_LEAD = 2
};

static size_t take(hsmq_worker *worker, const uint64_t **tasks)
{
    const hsmq_pool *pool = worker->pool;
    const hsmq_sched_ops *ops = pool->sched_ops;
    hsmq_announce(worker, HSMQ_EVENT_SCHEDULE);
    if (hsmq_flag(&pool->stopping))
        return 0;
    void *owned = pool->schedulers[HSMQ_OWNED], *movable = pool->schedulers[HSMQ_MOVABLE];
    if (!hsmq_flag(&pool->has_movable))
        return ops->pop(owned, worker->index, tasks);

    bool owned_first = ops->top(owned, worker->index) < ops->top(movable, worker->index) ||
                       ops->top(movable, worker->index) == HSMQ_NO_TOP;
    size_t count = ops->pop(owned_first ? owned : movable, worker->index, tasks);
    return count ? count : ops->pop(owned_first ? movable : owned, worker->index, tasks);
}

static void handle(hsmq_worker *worker, const uint64_t *tasks, size_t count)
{
    const hsmq_pool *pool = worker->pool;
    bool timed = worker->untimed-- == 0;
    uint64_t start = timed ? hsmq_clock_nanoseconds() : 0, work = hsmq_tally_read(&worker->work);

    hsmq_announce_tasks(worker, HSMQ_EVENT_WORK, tasks, count, false);
    pool->options.handler(worker, tasks, count, pool->options.user);
    hsmq_announce(worker, HSMQ_EVENT_SCHEDULE);
    hsmq_tally_add(&worker->tasks, count);

    if (timed) {
        uint64_t spent = hsmq_clock_nanoseconds() - start + 1;
        worker->slice = count * SLICE_NANOSECONDS / spent + 1;
        work = hsmq_tally_read(&worker->work) - work;
        worker->work_rate = (double)HSMQ_MAX_OF(work, count) / (double)spent;
        worker->untimed = spent > SLICE_NANOSECONDS / 4 ? 0 : TIMED_BATCHES;
    }
    hsmq_lanes_flush(worker);
}

/* A slow handler gets its batch in slices, so that stops and other ranks need not wait long. */
static void run_batch(hsmq_worker *worker, const uint64_t *tasks, size_t count)
{
    const hsmq_pool *pool = worker->pool;
    hsmq_tally_set(&worker->top, tasks[0]);
    do {
        size_t slice = HSMQ_MIN_OF(count, worker->slice);
        handle(worker, tasks, slice);
        tasks += slice * pool->words;
        count -= slice;
        worker->in_batch = count > 0;
        hsmq_worker_attend(worker);
    } while (count > 0 && !hsmq_flag(&pool->stopping));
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
    const uint64_t *tasks;
    do {
        for (size_t count; (count = take(worker, &tasks)) > 0;) {
            run_batch(worker, tasks, count);
            if (worker->reports)
                judge_waste(worker);
            keep_pace(worker);
        }
    } while (worker->restrained && hsmq_worker_await_brake(worker));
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
