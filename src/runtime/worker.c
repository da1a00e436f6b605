/* The worker loop: take a batch, run it, pass on what it pushed, talk to other ranks. */
#include "base/jitter.h"
#include "runtime/events.h"
#include "runtime/standby.h"
#include "runtime/watchdog.h"

#include <sched.h>

enum {
    JUDGED_TASKS = 1024, /* waste is worked out over so many */
    TIMED_BATCHES = 16,  /* one in so many, as reading the clock costs as much as a task */
    SLICE_NANOSECONDS = 200000,
    SPIN_NANOSECONDS = 200000,
    EXCHANGE_SPIN_NANOSECONDS = 2000000, /* longer, as other ranks cannot wake a sleeper */
    LONGEST_NAP_NANOSECONDS = 1000000,
    NAP_SHARE = 8, /* a nap adds at most about one part in so many to the wait */
    CROWDED_LEAD = 2
};

void hsmq_worker_become_busy(hsmq_worker *worker)
{
    /* A worker that loses its tasks to this one becomes idle only after it has seen that, through
     * the scheduler's release and acquire. So the count cannot touch 0 in between. */
    if (!worker->busy)
        atomic_fetch_add_explicit(&worker->pool->busy, 1, memory_order_acq_rel);
    worker->busy = true;
    hsmq_jitter();
}

static void end_run(hsmq_pool *pool)
{
    hsmq_flag_set(&pool->over, true);
    hsmq_bell_ring(&pool->ended);
}

static void become_idle(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    hsmq_tally_set(&worker->top, HSMQ_NO_TOP);
    hsmq_jitter();
    worker->busy = false;
    if (atomic_fetch_sub_explicit(&pool->busy, 1, memory_order_acq_rel) == 1 && !pool->exchange)
        end_run(pool);
}

/* What is due between any two calls of the handler, and all the while a worker waits. */
static hsmq_turn_result attend(hsmq_worker *worker, bool dry)
{
    hsmq_pool *pool = worker->pool;
    if (worker->index == 0)
        hsmq_pool_supervise(pool);
    if (!pool->exchange)
        return HSMQ_TURN_QUIET;

    if (!dry)
        hsmq_announce(worker, HSMQ_EVENT_EXCHANGE);
    hsmq_turn_result result = hsmq_exchange_turn(pool->exchange, worker->index, dry);
    if (result == HSMQ_TURN_OVER)
        end_run(pool);
    if (worker->arrivals.count)
        hsmq_lanes_flush(worker);
    return result;
}

/* Waits a little: the longer the wait has lasted, the less it may cost. */
static void pause_after(hsmq_worker *worker, uint64_t waited, bool may_sleep_soon)
{
    hsmq_pool *pool = worker->pool;
    if (waited < (may_sleep_soon ? SPIN_NANOSECONDS : EXCHANGE_SPIN_NANOSECONDS)) {
        hsmq_spin(pool->crowded);
        return;
    }
    if (worker->index == 0)
        hsmq_watchdog_answer(pool);
    unsigned rings = hsmq_bell_rings(&pool->ended);
    if (!hsmq_flag(&pool->over))
        hsmq_bell_sleep(&pool->ended, rings,
                        HSMQ_MIN_OF(waited / NAP_SHARE, (uint64_t)LONGEST_NAP_NANOSECONDS));
}

static bool has_moved(hsmq_turn_result result)
{
    return result != HSMQ_TURN_QUIET && result != HSMQ_TURN_CONGESTED;
}

static bool is_backed_up(hsmq_turn_result result)
{
    return result == HSMQ_TURN_CONGESTED || result == HSMQ_TURN_DRAINING;
}

/* A full ring holds the worker back, but it goes on receiving, so two such never deadlock. */
static void attend_until_clear(hsmq_worker *worker)
{
    uint64_t since = 0;
    for (hsmq_turn_result result; HSMQ_UNLIKELY(is_backed_up(result = attend(worker, false)));) {
        uint64_t now = hsmq_clock_nanoseconds();
        if (since == 0 || has_moved(result))
            since = now;
        pause_after(worker, now - since, false);
    }
}

static bool sees_work(const hsmq_worker *worker)
{
    const hsmq_pool *pool = worker->pool;
    if (hsmq_flag(&pool->stopping))
        return false;
    return pool->sched_ops->has_work(pool->schedulers[HSMQ_OWNED], worker->index) ||
           (hsmq_flag(&pool->has_movable) &&
            pool->sched_ops->has_work(pool->schedulers[HSMQ_MOVABLE], worker->index));
}

/* Idles until there may be a task, or, returning false, until the run is over. */
static bool await_work(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    hsmq_announce(worker, HSMQ_EVENT_IDLE);
    become_idle(worker);

    uint64_t start = hsmq_clock_nanoseconds(), since = start;
    uint64_t idle_before = hsmq_tally_read(&worker->idle_time);
    hsmq_standby standby = {0};
    while (!hsmq_flag(&pool->over)) {
        hsmq_tally_set(&worker->idle_time, idle_before + hsmq_clock_nanoseconds() - start);
        if (has_moved(attend(worker, true)))
            since = hsmq_clock_nanoseconds();
        if (worker->busy || (sees_work(worker) && hsmq_standby_ends(&standby, pool))) {
            hsmq_worker_become_busy(worker);
            return true;
        }
        bool needed = pool->exchange &&
                      (worker->index == 0 || hsmq_exchange_holds(pool->exchange, worker->index));
        pause_after(worker, hsmq_clock_nanoseconds() - since, !needed);
    }
    return false;
}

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
    uint64_t start = timed ? hsmq_clock_nanoseconds() : 0;

    hsmq_announce_tasks(worker, HSMQ_EVENT_WORK, tasks, count, false);
    pool->options.handler(worker, tasks, count, pool->options.user);
    hsmq_announce(worker, HSMQ_EVENT_SCHEDULE);
    hsmq_tally_add(&worker->tasks, count);

    if (timed) {
        uint64_t spent = hsmq_clock_nanoseconds() - start + 1;
        worker->slice = count * SLICE_NANOSECONDS / spent + 1;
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
        attend_until_clear(worker);
    } while (count > 0 && !hsmq_flag(&pool->stopping));
    worker->in_batch = false;
}

static void judge_waste(hsmq_worker *worker)
{
    const hsmq_pool *pool = worker->pool;
    hsmq_stats *then = &worker->judged;
    uint64_t tasks = hsmq_tally_read(&worker->tasks);
    if (!worker->reports || tasks - then->tasks < JUDGED_TASKS)
        return;
    uint64_t stale = hsmq_tally_read(&worker->stale_tasks);
    uint64_t wasted = hsmq_tally_read(&worker->wasted_tasks);
    double ran = (double)(tasks - then->tasks) - (double)(stale - then->stale_tasks);
    double waste = (double)(wasted - then->wasted_tasks) / HSMQ_MAX_OF(ran, 1);
    worker->waste = HSMQ_MIN_OF(waste, 1);
    then->tasks = tasks;
    then->stale_tasks = stale;
    then->wasted_tasks = wasted;

    for (int kind = 0; kind < HSMQ_TASK_KINDS && pool->sched_ops->adapt; kind++)
        if (pool->schedulers[kind])
            pool->sched_ops->adapt(pool->schedulers[kind], worker->index, worker->waste);
}

/* Where workers take turns at a core, the one with the best tasks should have it. */
static void keep_pace(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    if (!pool->crowded || !hsmq_pace_mark(&worker->pace, hsmq_tally_read(&worker->tasks),
                                          hsmq_tally_read(&worker->top)))
        return;
    uint64_t best = hsmq_pool_client(pool).top(pool);
    if (pool->exchange) {
        uint64_t peers = hsmq_exchange_peers_top(pool->exchange);
        best = HSMQ_MIN_OF(best, peers);
    }
    if (hsmq_pace_leads(&worker->pace, CROWDED_LEAD, best))
        sched_yield();
}

static void run_until_dry(hsmq_worker *worker)
{
    const uint64_t *tasks;
    for (size_t count; (count = take(worker, &tasks)) > 0;) {
        run_batch(worker, tasks, count);
        judge_waste(worker);
        keep_pace(worker);
    }
}

void hsmq_worker_run(hsmq_worker *worker)
{
    hsmq_announce(worker, HSMQ_EVENT_SCHEDULE);
    hsmq_lanes_flush(worker);
    if (worker->queued)
        run_until_dry(worker);
    while (await_work(worker))
        run_until_dry(worker);
    worker->queued = false;
    hsmq_announce(worker, HSMQ_EVENT_END);
}
