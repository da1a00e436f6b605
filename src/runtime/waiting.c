/* What a worker does while it runs no task: it has none, the brake holds it, or a peer reads too
 * slowly. It needs no wake-up call, so none can be lost. */
#include "base/jitter.h"
#include "runtime/brake.h"
#include "runtime/events.h"
#include "runtime/loans.h"
#include "runtime/search/search.h"
#include "runtime/standby.h"
#include "runtime/watchdog.h"

enum {
    SPIN_NANOSECONDS = 200000,
    EXCHANGE_SPIN_NANOSECONDS = 2000000, /* longer, as other ranks cannot wake a sleeper */
    LONGEST_NAP_NANOSECONDS = 1000000,
    NAP_SHARE = 8, /* a nap adds at most about one part in so many to the wait */
    LONGEST_HOLD_NANOSECONDS = 100000000 /* the best task may be waiting for a worse one */
};

typedef struct wait {
    hsmq_worker *worker;
    uint64_t start, moved_at, now;
    bool polls; /* it is the rank's one worker that looks at the links all the while */
} wait;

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
static hsmq_turn_result attend(hsmq_worker *worker, hsmq_role role)
{
    hsmq_pool *pool = worker->pool;
    if (worker->index == 0)
        hsmq_pool_supervise(pool);
    if (!pool->exchange)
        return HSMQ_TURN_QUIET;

    if (role == HSMQ_ROLE_BUSY)
        hsmq_announce(worker, HSMQ_EVENT_EXCHANGE);
    hsmq_turn_result result = hsmq_exchange_turn(pool->exchange, worker->index, role);
    if (result == HSMQ_TURN_OVER)
        end_run(pool);
    if (worker->arrivals.count)
        hsmq_lanes_flush(worker);
    return result;
}

static wait begin_wait(hsmq_worker *worker)
{
    uint64_t now = hsmq_clock_nanoseconds();
    return (wait){.worker = worker, .start = now, .moved_at = now, .now = now};
}

/* Not a worker that stands by, which would take a processor from one that works. */
static bool may_poll(const hsmq_worker *worker)
{
    const hsmq_pool *pool = worker->pool;
    return pool->exchange && !hsmq_flag(&pool->polled) &&
           (worker->index == 0 || pool->context->thread_level >= MPI_THREAD_SERIALIZED) &&
           (worker->busy || hsmq_has_free_seat(pool));
}

static void stop_polling(wait *ongoing)
{
    if (ongoing->polls)
        hsmq_flag_set(&ongoing->worker->pool->polled, false);
    ongoing->polls = false;
}

static hsmq_turn_result attend_waiting(wait *ongoing)
{
    hsmq_worker *worker = ongoing->worker;
    if (!ongoing->polls && may_poll(worker))
        ongoing->polls =
            !atomic_exchange_explicit(&worker->pool->polled, true, memory_order_relaxed);
    hsmq_turn_result result =
        attend(worker, ongoing->polls ? HSMQ_ROLE_POLLING : HSMQ_ROLE_WAITING);
    ongoing->now = hsmq_clock_nanoseconds();
    if (result != HSMQ_TURN_QUIET && result != HSMQ_TURN_CONGESTED)
        ongoing->moved_at = ongoing->now;
    return result;
}

/* Waits a little: the longer nothing has moved, the less it may cost. */
static void pause_in(wait *ongoing)
{
    hsmq_worker *worker = ongoing->worker;
    hsmq_pool *pool = worker->pool;
    uint64_t waited = ongoing->now - ongoing->moved_at;
    bool needed =
        ongoing->polls || (pool->exchange && hsmq_exchange_holds(pool->exchange, worker->index));
    if (waited < (needed ? EXCHANGE_SPIN_NANOSECONDS : SPIN_NANOSECONDS)) {
        hsmq_spin(pool->crowded);
        return;
    }
    stop_polling(ongoing);
    if (worker->index == 0)
        hsmq_watchdog_answer(pool);
    unsigned rings = hsmq_bell_rings(&pool->ended);
    if (!hsmq_flag(&pool->over))
        hsmq_bell_sleep(&pool->ended, rings,
                        HSMQ_MIN_OF(waited / NAP_SHARE, (uint64_t)LONGEST_NAP_NANOSECONDS));
}

/* Returns how long it lasted. */
static uint64_t end_wait(wait *ongoing)
{
    stop_polling(ongoing);
    return ongoing->now - ongoing->start;
}

static bool is_backed_up(hsmq_turn_result result)
{
    return result == HSMQ_TURN_CONGESTED || result == HSMQ_TURN_DRAINING;
}

/* A full ring holds the worker back, but it goes on receiving, so two such never deadlock. */
void hsmq_worker_attend(hsmq_worker *worker)
{
    if (HSMQ_LIKELY(!is_backed_up(attend(worker, HSMQ_ROLE_BUSY))))
        return;
    wait ongoing = begin_wait(worker);
    while (is_backed_up(attend_waiting(&ongoing)))
        pause_in(&ongoing);
    hsmq_tally_add(&worker->network_time, end_wait(&ongoing));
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

static bool sees_loan(const hsmq_pool *pool)
{
    return hsmq_loan_in_sight(pool) && !hsmq_flag(&pool->stopping);
}

/* Of a wait for which the whole rank had run dry, the end is what the tasks took to come. */
static void book_idle_time(hsmq_worker *worker, uint64_t waited, bool rank_ran_dry)
{
    const hsmq_exchange *exchange = worker->pool->exchange;
    uint64_t transit = exchange && rank_ran_dry ? hsmq_exchange_transit(exchange) : 0;
    transit = HSMQ_MIN_OF(transit, waited);
    hsmq_tally_add(&worker->network_time, transit);
    hsmq_tally_add(&worker->idle_time, waited - transit);
}

bool hsmq_worker_await_work(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    hsmq_announce(worker, HSMQ_EVENT_IDLE);
    become_idle(worker);

    wait ongoing = begin_wait(worker);
    hsmq_standby standby = {0};
    bool rank_ran_dry = false, found = false;
    while (!found && !hsmq_flag(&pool->over)) {
        attend_waiting(&ongoing);
        if (pool->search)
            hsmq_survey_answer(worker);
        hsmq_brake_apply(worker, HSMQ_NO_TOP);
        found = worker->busy ||
                ((sees_work(worker) || sees_loan(pool)) && hsmq_standby_ends(&standby, pool));
        if (found) {
            hsmq_worker_become_busy(worker);
        } else {
            rank_ran_dry = rank_ran_dry || (pool->exchange && hsmq_pool_is_idle(pool));
            pause_in(&ongoing);
        }
    }
    book_idle_time(worker, end_wait(&ongoing), rank_ran_dry);
    return found;
}

/* False if it has no task. Otherwise it shows the others its best, and finds what holds that. */
static bool reconsider(hsmq_worker *worker, hsmq_hold *hold)
{
    const hsmq_pool *pool = worker->pool;
    uint64_t top = HSMQ_NO_TOP;
    bool has_tasks = false;
    for (int kind = 0; kind < HSMQ_TASK_KINDS && pool->schedulers[kind]; kind++) {
        uint64_t best = pool->sched_ops->top(pool->schedulers[kind], worker->index);
        top = HSMQ_MIN_OF(top, best);
        has_tasks |= pool->sched_ops->holds(pool->schedulers[kind], worker->index);
    }
    if (top != hsmq_tally_read(&worker->top))
        hsmq_tally_set(&worker->top, top);
    *hold = hsmq_brake_apply(worker, top);
    return has_tasks && !hsmq_flag(&pool->stopping);
}

bool hsmq_worker_await_brake(hsmq_worker *worker)
{
    hsmq_hold hold;
    bool has_tasks = reconsider(worker, &hold);
    if (!has_tasks || hold == HSMQ_HOLD_NONE)
        return has_tasks;

    hsmq_announce(worker, HSMQ_EVENT_IDLE);
    wait ongoing = begin_wait(worker);
    while (has_tasks && hold != HSMQ_HOLD_NONE && !sees_work(worker)) {
        uint64_t before = ongoing.now;
        pause_in(&ongoing);
        attend_waiting(&ongoing);
        hsmq_brake_charge_wait(worker, hold, ongoing.now - before);
        if (ongoing.now - ongoing.start > LONGEST_HOLD_NANOSECONDS)
            hsmq_brake_release(worker->pool);
        has_tasks = reconsider(worker, &hold);
    }
    hsmq_tally_add(&worker->held_time, end_wait(&ongoing));
    return has_tasks;
}
