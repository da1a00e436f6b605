/* A rank, as the exchange sees it. */
#include "runtime/pool.h"

static void deliver(void *self, unsigned index, const uint64_t *tasks, size_t count, bool movable)
{
    hsmq_worker *worker = &((hsmq_pool *)self)->workers[index];
    hsmq_worker_become_busy(worker);
    if (movable)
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

    const uint64_t *batch;
    size_t dealt = 0, words = pool->words;
    uint64_t *kept = tasks + most * words;
    for (size_t count; dealt < 2 * most && (count = pool->sched_ops->pop(
                                                pool->schedulers[HSMQ_MOVABLE], index, &batch));) {
        for (; count > 0 && dealt < 2 * most; count--, dealt++, batch += words)
            hsmq_task_copy((dealt % 2 ? tasks : kept) + dealt / 2 * words, batch, words);
        if (count > 0)
            hsmq_worker_queue(worker, HSMQ_MOVABLE, batch, count);
    }
    if (dealt > 0)
        hsmq_worker_queue(worker, HSMQ_MOVABLE, kept, (dealt + 1) / 2);
    return dealt / 2;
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
    return (hsmq_exchange_client){
        .self = pool, .deliver = deliver, .spare = spare, .top = top, .idle = idle};
}
