#include "runtime/brake.h"

#include <math.h>

/* For each unit of useful work, the waste that leaves the window as it is. */
#define TOLERATED_WASTE 0.5

enum {
    /* The waste that halves the window is a share of all work so far, within these bounds. It is
     * small at first, so that a short run cannot overshoot by much, and then grows with the
     * workers, whose waste shows only a while after they caused it. */
    HALVING_SHARE = 64,
    STEPS_PER_HALVING = 8,
    LEAST_HALVING = 256,
    MOST_HALVING_PER_WORKER = 4096,

    EXACT_MARGIN = 4 /* halvings beyond exact order; more would only keep the brake on */
};

static double read_sum(const _Atomic uint64_t *sum)
{
    return (double)atomic_load_explicit(sum, memory_order_relaxed);
}

static double halving_work(const hsmq_pool *pool)
{
    return fmin(read_sum(&pool->brake.useful) / HALVING_SHARE + LEAST_HALVING,
                (double)MOST_HALVING_PER_WORKER * pool->seats);
}

static bool is_over_budget(const hsmq_pool *pool)
{
    uint64_t budget = pool->options.waste_budget;
    return budget > 0 && read_sum(&pool->brake.wasted) > (double)budget;
}

static void add_excess(hsmq_worker *worker, double excess)
{
    hsmq_pool *pool = worker->pool;
    double level = hsmq_brake_level(pool), halving = halving_work(pool);
    worker->brake_step = (uint64_t)(halving / STEPS_PER_HALVING) + LEAST_HALVING;
    if (excess <= 0 && level == 0)
        return;
    uint64_t top = hsmq_tally_read(&worker->top) >> pool->options.tag_bits;
    double most = fmax(log2((double)top + 1) + EXACT_MARGIN, level);
    /* An addition, as a compare-and-swap by many workers would mostly fail. */
    double change = fmin(fmax(excess / halving, -level), most - level);
    atomic_fetch_add_explicit(&pool->brake.level, (int64_t)floor(change * HSMQ_BRAKE_SCALE),
                              memory_order_relaxed);
}

void hsmq_brake_weigh(hsmq_worker *worker, uint64_t work, uint64_t wasted)
{
    hsmq_pool *pool = worker->pool;
    if (!pool->sched_ops->restrain)
        return;
    atomic_fetch_add_explicit(&pool->brake.useful, work - HSMQ_MIN_OF(wasted, work),
                              memory_order_relaxed);
    if (wasted > 0)
        atomic_fetch_add_explicit(&pool->brake.wasted, wasted, memory_order_relaxed);
    add_excess(worker, (double)wasted - TOLERATED_WASTE * ((double)work - (double)wasted));
}

void hsmq_brake_charge_wait(hsmq_worker *worker, hsmq_hold hold, uint64_t nanoseconds)
{
    if (hold == HSMQ_HOLD_BY_WORKER && is_over_budget(worker->pool))
        return;
    worker->work_forgone += worker->work_rate * (double)nanoseconds;
    if (worker->work_forgone < (double)worker->brake_step)
        return;
    add_excess(worker, -worker->work_forgone);
    worker->work_forgone = 0;
}

static void restrain(hsmq_worker *worker, uint64_t limit, uint64_t window)
{
    const hsmq_pool *pool = worker->pool;
    worker->restrained = limit != HSMQ_NO_TOP;
    for (int kind = 0; kind < HSMQ_TASK_KINDS; kind++)
        if (pool->schedulers[kind])
            pool->sched_ops->restrain(pool->schedulers[kind], worker->index, limit, window);
}

hsmq_hold hsmq_brake_apply(hsmq_worker *worker, uint64_t top)
{
    hsmq_pool *pool = worker->pool;
    uint64_t here = hsmq_brake_is_on(pool) ? hsmq_pool_top(pool) : HSMQ_NO_TOP;
    if (here == HSMQ_NO_TOP) {
        if (worker->restrained)
            restrain(worker, HSMQ_NO_TOP, HSMQ_NO_TOP);
        return HSMQ_HOLD_NONE;
    }
    /* Priorities have no unit, so the window starts as wide as they are large. */
    uint64_t window = (uint64_t)((double)here * exp2(-fmax(hsmq_brake_level(pool), 1)));
    uint64_t best = here;
    if (pool->exchange) {
        uint64_t peers = hsmq_exchange_peers_top(pool->exchange, here - window / 2);
        best = HSMQ_MIN_OF(best, peers);
    }
    uint64_t limit =
        hsmq_priority_plus(best, window) | ((UINT64_C(1) << pool->options.tag_bits) - 1);
    restrain(worker, limit, window);
    return top <= limit ? HSMQ_HOLD_NONE : here <= limit ? HSMQ_HOLD_BY_WORKER : HSMQ_HOLD_BY_RANK;
}
