/* What steers a run: reports, the bound, stops, failures, the time limit and progress. */
#include "base/memory.h"
#include "exchange/shared.h"
#include "runtime/search/search.h"

void hsmq_report(hsmq_worker *worker, size_t stale, size_t wasted)
{
    worker->reports = true;
    hsmq_tally_add(&worker->stale_tasks, stale);
    hsmq_tally_add(&worker->wasted_tasks, wasted);
}

void hsmq_report_work(hsmq_worker *worker, uint64_t work, uint64_t wasted)
{
    worker->reports = true;
    worker->wasted_work += wasted;
    hsmq_tally_add(&worker->work, work);
}

uint64_t hsmq_bound(const hsmq_worker *worker)
{
    return atomic_load_explicit(&worker->pool->bound, memory_order_relaxed);
}

bool hsmq_tighten_bound(hsmq_worker *worker, uint64_t bound)
{
    return hsmq_hint_lower(&worker->pool->bound, bound);
}

static void stop(hsmq_pool *pool, atomic_bool *reason)
{
    hsmq_flag_set(reason, true);
    hsmq_flag_set(&pool->stopping, true);
}

void hsmq_stop(hsmq_worker *worker)
{
    stop(worker->pool, &worker->pool->stopped);
}

void hsmq_pool_fail(hsmq_pool *pool, const hsmq_error *failure)
{
    /* `failure` is read only once all workers have left the run. */
    if (!atomic_exchange_explicit(&pool->failed, true, memory_order_relaxed))
        pool->failure = *failure;
    hsmq_flag_set(&pool->stopping, true);
}

void hsmq_pool_out_of_memory(hsmq_pool *pool)
{
    hsmq_error failure;
    hsmq_out_of_memory(&failure, "the task queues");
    hsmq_pool_fail(pool, &failure);
}

void hsmq_pool_refuse_rank(hsmq_pool *pool, uint64_t rank)
{
    hsmq_error failure;
    hsmq_error_set(&failure, HSMQ_ERROR_USAGE,
                   "hsmq_push_to was given rank %d, but the ranks are 0 to %d", (int)rank,
                   pool->context->ranks - 1);
    hsmq_pool_fail(pool, &failure);
}

void hsmq_fail(hsmq_worker *worker, const char *message)
{
    hsmq_error failure;
    hsmq_error_set(&failure, HSMQ_ERROR_HANDLER, "%s", message ? message : "a handler failed");
    hsmq_pool_fail(worker->pool, &failure);
}

void hsmq_pool_heed_deadline(hsmq_pool *pool, uint64_t now)
{
    if (now >= pool->deadline && !hsmq_flag(&pool->stopping))
        stop(pool, &pool->timed_out);
}

bool hsmq_ending(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    if (pool->deadline != HSMQ_FOREVER)
        hsmq_pool_heed_deadline(pool, hsmq_clock_nanoseconds());
    return hsmq_flag(&pool->stopping) || hsmq_flag(&pool->context->interrupted);
}

static void watch_clock(hsmq_pool *pool)
{
    const hsmq_pool_options *options = &pool->options;
    uint64_t now = hsmq_clock_nanoseconds();
    double elapsed = (double)now * 1e-9 - pool->started;
    hsmq_pool_heed_deadline(pool, now);
    if (options->progress && elapsed >= pool->next_progress) {
        pool->next_progress = elapsed + options->progress_interval;
        hsmq_stats stats = hsmq_pool_tally(pool);
        if (!options->progress(&stats, options->user))
            stop(pool, &pool->stopped);
    }
}

void hsmq_pool_supervise(hsmq_pool *pool)
{
    if (hsmq_flag(&pool->stopping))
        return;
    if (HSMQ_UNLIKELY(hsmq_interrupted(pool->context))) {
        hsmq_error failure;
        hsmq_error_set(&failure, HSMQ_ERROR_INTERRUPTED, "interrupted");
        hsmq_pool_fail(pool, &failure);
    } else if (pool->options.time_limit > 0 || pool->options.progress) {
        watch_clock(pool);
    }
    if (pool->search)
        hsmq_search_supervise(pool);
}
