/* A rank, as the exchange sees it. */
#include "runtime/search/search.h"

enum {
    SPARED_PARCEL_BYTES = 1 << 18 /* about so many answer one claim */
};

static void deliver(void *self, unsigned index, const uint64_t *tasks, size_t count, bool movable)
{
    hsmq_worker *worker = &((hsmq_pool *)self)->workers[index];
    hsmq_worker_become_busy(worker);
    if (worker->pool->has_parcels)
        hsmq_parcels_assemble(worker, tasks, count, movable ? HSMQ_MOVABLE : HSMQ_OWNED);
    else if (movable)
        hsmq_worker_queue(worker, HSMQ_MOVABLE, tasks, count);
    else
        hsmq_worker_receive(worker, tasks, count);
}

static size_t spare(void *self, unsigned index, uint64_t *tasks, size_t most)
{
    hsmq_pool *pool = self;
    hsmq_worker *worker = &pool->workers[index];
    if (!worker->busy || worker->in_batch || !hsmq_flag(&pool->has_movable) ||
        hsmq_flag(&pool->stopping))
        return 0;

    if (pool->has_parcels) {
        size_t fitting = SPARED_PARCEL_BYTES / (hsmq_task_size(worker) + 1) + 1;
        most = HSMQ_MIN_OF(most, fitting);
    }
    const uint64_t *batch;
    size_t dealt = 0, words = pool->words;
    uint64_t *kept = tasks + most * words;
    for (size_t count; dealt < 2 * most && (count = pool->sched_ops->pop(
                                                pool->schedulers[HSMQ_MOVABLE], index, &batch));) {
        hsmq_tally_add(&worker->held, -(uint64_t)count);
        for (; count > 0 && dealt < 2 * most; count--, dealt++, batch += words)
            hsmq_task_copy((dealt % 2 ? tasks : kept) + dealt / 2 * words, batch, words);
        if (count > 0)
            hsmq_worker_queue(worker, HSMQ_MOVABLE, batch, count);
    }
    if (dealt > 0)
        hsmq_worker_queue(worker, HSMQ_MOVABLE, kept, (dealt + 1) / 2);
    return dealt / 2;
}

static size_t wrap(void *self, unsigned index, const uint64_t **items, size_t count)
{
    return hsmq_parcels_wrap(&((hsmq_pool *)self)->workers[index], items, count);
}

/* No more than have come and not been matched by a task run, nor than the queues hold. */
static uint64_t backlog(void *self)
{
    const hsmq_pool *pool = self;
    hsmq_stats stats = hsmq_pool_tally(pool);
    if (stats.remote_tasks <= stats.tasks || hsmq_pool_is_idle(pool))
        return 0;
    uint64_t held = 0;
    for (unsigned i = 0; i < pool->worker_count; i++)
        held += hsmq_tally_read(&pool->workers[i].held);
    uint64_t waiting = held > INT64_MAX ? 0 : HSMQ_MIN_OF(held, stats.remote_tasks - stats.tasks);
    return waiting *
           (pool->has_parcels ? stats.remote_bytes / stats.remote_tasks : pool->options.task_size);
}

static uint64_t top(void *self)
{
    return hsmq_pool_top(self);
}

static bool idle(void *self)
{
    return hsmq_pool_is_idle(self);
}

hsmq_exchange_client hsmq_pool_client(hsmq_pool *pool)
{
    return (hsmq_exchange_client){.self = pool,
                                  .deliver = deliver,
                                  .spare = spare,
                                  .top = top,
                                  .idle = idle,
                                  .wrap = pool->has_parcels ? wrap : NULL,
                                  .backlog = backlog};
}
