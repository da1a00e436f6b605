/* A push is an inline append to a lane. Lanes drain here, when full and after each batch. */
#include "base/memory.h"
#include "runtime/events.h"
#include "runtime/loans.h"
#include "runtime/search/search.h"

static size_t record_words(const hsmq_pool *pool, int kind)
{
    return pool->words + (kind == HSMQ_LANE_ADDRESSED);
}

bool hsmq_lanes_create(hsmq_worker *worker)
{
    const hsmq_pool *pool = worker->pool;
    for (int kind = 0; kind < HSMQ_LANES; kind++) {
        if (pool->has_parcels) {
            worker->lanes[kind].task_size = SIZE_MAX;
            continue;
        }
        size_t words = pool->lane_tasks * record_words(pool, kind);
        uint64_t *start = hsmq_alloc(words, sizeof *start);
        if (!start)
            return false;
        worker->lane_starts[kind] = start;
        worker->lanes[kind] = (hsmq_lane){start, start + words, pool->options.task_size};
    }
    return true;
}

void hsmq_lanes_destroy(hsmq_worker *worker)
{
    for (int kind = 0; kind < HSMQ_LANES; kind++)
        free(worker->lane_starts[kind]);
    free(worker->arrivals.tasks);
    free(worker->arriving.tasks);
}

void hsmq_worker_queue(hsmq_worker *worker, hsmq_task_kind kind, const uint64_t *tasks,
                       size_t count)
{
    hsmq_pool *pool = worker->pool;
    if (hsmq_pool_drops(pool))
        return;
    if (!pool->schedulers[kind])
        kind = HSMQ_OWNED;
    if (kind == HSMQ_MOVABLE && !hsmq_flag(&pool->has_movable))
        hsmq_flag_set(&pool->has_movable, true);
    worker->queued = true;
    if (pool->search)
        hsmq_survey_watch(worker, tasks, count);
    bool lends = worker->lends;
    if (HSMQ_UNLIKELY(lends))
        hsmq_loan_close(worker);
    hsmq_tally_add(&worker->held, count);
    if (!pool->sched_ops->push(pool->schedulers[kind], worker->index, tasks, count))
        hsmq_pool_out_of_memory(pool);
    if (HSMQ_UNLIKELY(lends))
        hsmq_loan_open(worker);
}

/* on_arrival runs later: a handler may be in the middle of a push, or the MPI turn be held. */
void hsmq_worker_receive(hsmq_worker *worker, const uint64_t *tasks, size_t count)
{
    hsmq_pool *pool = worker->pool;
    hsmq_task_list *list = &worker->arrivals;
    size_t task_size = pool->options.task_size;
    if (!pool->options.on_arrival) {
        hsmq_worker_queue(worker, HSMQ_OWNED, tasks, count);
    } else if (hsmq_reserve(&list->tasks, &list->capacity, list->count + count, task_size)) {
        memcpy(list->tasks + list->count * pool->words, tasks, count * task_size);
        list->count += count;
    } else {
        hsmq_pool_out_of_memory(pool);
    }
}

/* Keeps the records for this rank, and posts the others. */
static void dispatch(hsmq_worker *worker, uint64_t *records, size_t count)
{
    hsmq_pool *pool = worker->pool;
    const size_t stride = pool->words + 1;
    const uint64_t here = (uint64_t)pool->context->rank, ranks = (uint64_t)pool->context->ranks;
    size_t leaving = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t *record = records + i * stride;
        if (HSMQ_UNLIKELY(*record >= ranks)) {
            hsmq_pool_refuse_rank(pool, *record);
            return;
        }
        if (*record == here)
            hsmq_worker_receive(worker, record + 1, 1);
        else if (leaving++ != i)
            hsmq_task_copy(records + (leaving - 1) * stride, record, stride);
    }
    if (leaving && !hsmq_pool_drops(pool) &&
        !hsmq_exchange_post(pool->exchange, worker->index, records, leaving))
        hsmq_pool_out_of_memory(pool);
}

static void drain(hsmq_worker *worker, int kind)
{
    const hsmq_pool *pool = worker->pool;
    uint64_t *start = worker->lane_starts[kind];
    size_t used = (size_t)(worker->lanes[kind].next - start), stride = record_words(pool, kind);
    if (used == 0)
        return;
    size_t count = stride == 1 ? used : used / stride;
    worker->lanes[kind].next = start;

    if (kind == HSMQ_LANE_ADDRESSED) {
        for (size_t i = 0; pool->observer && i < count; i++)
            hsmq_announce_tasks(worker, HSMQ_EVENT_PUSH, start + i * stride + 1, 1, false);
        dispatch(worker, start, count);
    } else {
        hsmq_announce_tasks(worker, HSMQ_EVENT_PUSH, start, count, false);
        hsmq_worker_queue(worker, kind == HSMQ_LANE_MOVABLE ? HSMQ_MOVABLE : HSMQ_OWNED, start,
                          count);
    }
}

bool hsmq_lane_drain(hsmq_worker *worker, enum hsmq_lane_kind kind, size_t task_size)
{
    hsmq_pool *pool = worker->pool;
    if (pool->has_parcels)
        return hsmq_parcels_open(worker, kind, task_size);
    if (task_size == pool->options.task_size) {
        drain(worker, (int)kind);
        return true;
    }
    hsmq_error failure;
    hsmq_error_set(&failure, HSMQ_ERROR_USAGE,
                   "a task of %zu bytes was pushed, but the pool's task_size is %zu", task_size,
                   pool->options.task_size);
    hsmq_pool_fail(pool, &failure);
    return false;
}

static void show_arrivals(hsmq_worker *worker)
{
    const hsmq_pool *pool = worker->pool;
    hsmq_task_list shown = worker->arrivals;
    worker->arrivals = worker->arriving;
    worker->arriving = (hsmq_task_list){shown.tasks, 0, shown.capacity};
    if (hsmq_pool_drops(pool))
        return;
    if (pool->search)
        hsmq_survey_watch(worker, shown.tasks, shown.count);
    hsmq_announce_tasks(worker, HSMQ_EVENT_WORK, shown.tasks, shown.count, true);
    pool->options.on_arrival(worker, shown.tasks, shown.count, pool->options.user);
    hsmq_announce(worker, HSMQ_EVENT_SCHEDULE);
}

void hsmq_lanes_flush(hsmq_worker *worker)
{
    if (worker->pool->has_parcels) {
        hsmq_parcels_flush(worker);
        return;
    }
    for (;;) {
        for (int kind = 0; kind < HSMQ_LANES; kind++)
            drain(worker, kind);
        if (worker->arrivals.count == 0)
            return;
        show_arrivals(worker);
    }
}
