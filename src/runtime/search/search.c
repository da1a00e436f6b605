/* Running a search. A pause is an ordinary stop in which no task is dropped: workers take no more,
 * but go on sending and receiving until the termination waves find every task in some queue. */
#include "runtime/search/search.h"
#include "comm/guard.h"

size_t hsmq_task_size(const hsmq_worker *worker)
{
    const hsmq_pool *pool = worker->pool;
    return pool->has_parcels ? hsmq_searcher_of(worker)->task_size : pool->options.task_size;
}

void hsmq_search_pause(hsmq_pool *pool)
{
    atomic_store(&pool->search->pause_asked, true);
    atomic_store(&pool->stopping, true);
}

const hsmq_figures *hsmq_search_figures(const hsmq_pool *pool)
{
    return &pool->search->figures;
}

/* How many of `count` tasks the task limit still allows. */
static size_t admit(hsmq_worker *worker, size_t count)
{
    hsmq_search *search = worker->pool->search;
    uint64_t limit = search->options.task_limit;
    if (limit == 0)
        return count;
    uint64_t before = atomic_fetch_add_explicit(&search->admitted, count, memory_order_relaxed);
    if (before + count >= limit)
        hsmq_stop(worker);
    return HSMQ_MIN_OF(count, limit - HSMQ_MIN_OF(before, limit));
}

static void call_handler(hsmq_worker *worker, const uint64_t *tasks, size_t count)
{
    const hsmq_pool *pool = worker->pool;
    if (!pool->has_parcels) {
        pool->options.handler(worker, tasks, count, pool->options.user);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        hsmq_parcel *parcel = hsmq_ticket_parcel(tasks + i * HSMQ_TICKET_WORDS);
        hsmq_searcher_of(worker)->task_size = parcel->size;
        pool->options.handler(worker, parcel->words, 1, pool->options.user);
        free(parcel);
    }
}

/* How many tasks in a row, from the first on, are `overtaken`, or are not. */
static size_t count_alike(const hsmq_worker *worker, hsmq_batch batch, bool overtaken)
{
    const hsmq_pool *pool = worker->pool;
    if (!pool->search->options.prune)
        return overtaken ? 0 : batch.count;
    uint64_t bound = hsmq_bound(worker);
    size_t count = 0;
    while (count < batch.count &&
           hsmq_is_overtaken(batch.tasks[count * pool->words], bound) == overtaken)
        count++;
    return count;
}

size_t hsmq_search_handle(hsmq_worker *worker, hsmq_batch slice)
{
    const hsmq_pool *pool = worker->pool;
    hsmq_searcher *searcher = hsmq_searcher_of(worker);
    size_t ran = 0;
    for (size_t due = 0, admitted = 0; slice.count > 0 && admitted == due; ran += admitted) {
        hsmq_batch pruned = hsmq_batch_split(pool, &slice, count_alike(worker, slice, true));
        searcher->pruned_tasks += pruned.count;
        if (pool->has_parcels)
            hsmq_tickets_void(pruned.tasks, pruned.count);
        due = count_alike(worker, slice, false);
        admitted = due > 0 ? admit(worker, due) : 0;
        if (admitted > 0)
            call_handler(worker, hsmq_batch_split(pool, &slice, admitted).tasks, admitted);
    }
    hsmq_worker_put_back(worker, slice);
    searcher->tasks += ran;
    return ran;
}

void hsmq_search_supervise(hsmq_pool *pool)
{
    hsmq_search *search = pool->search;
    if (hsmq_flag(&search->pause_asked)) {
        hsmq_flag_set(&pool->stopping, true);
    } else if (search->rest_at != HSMQ_FOREVER || search->survey.due != HSMQ_FOREVER) {
        uint64_t now = hsmq_clock_nanoseconds();
        if (now >= search->rest_at)
            hsmq_flag_set(&pool->stopping, true);
        else if (now >= search->survey.due)
            hsmq_survey_conduct(pool);
    }
}

hsmq_status hsmq_search_combine(hsmq_pool *pool, hsmq_status status, uint64_t *sums,
                                size_t sum_count, uint64_t *minima, size_t minimum_count,
                                hsmq_error *error)
{
    uint64_t none = 0;
    if (!pool->exchange)
        return status;
    return hsmq_exchange_conclude(pool->exchange, status, sums ? sums : &none, sum_count,
                                  minima ? minima : &none, minimum_count, error);
}

static void recall_all(hsmq_pool *pool)
{
    for (int kind = 0; kind < HSMQ_TASK_KINDS; kind++)
        for (unsigned i = 0; i < pool->worker_count; i++)
            hsmq_smq_recall(pool->schedulers[kind], i);
}

void hsmq_search_discard(hsmq_pool *pool)
{
    recall_all(pool);
    for (int kind = 0; kind < HSMQ_TASK_KINDS; kind++)
        pool->sched_ops->clear(pool->schedulers[kind]);
    pool->earlier_steals = 0;
    hsmq_parcels_discard(pool);
}

hsmq_status hsmq_search_take_stock(hsmq_pool *pool, hsmq_status status, hsmq_error *error)
{
    recall_all(pool);
    if (atomic_exchange(&pool->failed, false) && status == HSMQ_OK)
        status = hsmq_error_set(error, pool->failure.status, "%s", pool->failure.message);
    hsmq_flag_set(&pool->stopping, false);
    status = hsmq_search_combine(pool, status, NULL, 0, NULL, 0, error);
    if (status != HSMQ_OK)
        hsmq_search_discard(pool);

    hsmq_error *later = status == HSMQ_OK ? error : NULL;
    hsmq_status outcome = hsmq_solution_share(pool, later);
    if (outcome == HSMQ_OK)
        outcome = hsmq_survey_at_rest(pool, later);
    return status != HSMQ_OK ? status : outcome;
}

/* One stretch of a run, up to its end or the next checkpoint. */
static hsmq_status run_stretch(hsmq_pool *pool, hsmq_error *error)
{
    for (unsigned i = 0; i < pool->worker_count; i++) {
        hsmq_searcher *searcher = &pool->search->searchers[i];
        pool->workers[i].queued = true;
        searcher->remote_parcels = searcher->moved_parcels = 0;
    }
    hsmq_survey_begin(pool);
    hsmq_status status = hsmq_pool_run_workers(pool, error);
    hsmq_status outcome = hsmq_survey_end(pool, status == HSMQ_OK ? error : NULL);
    return hsmq_search_take_stock(pool, status != HSMQ_OK ? status : outcome, error);
}

hsmq_status hsmq_search_settle(hsmq_pool *pool, hsmq_error *error)
{
    if (!pool->search) {
        hsmq_error_set(error, HSMQ_ERROR_USAGE, "this pool is no search; use hsmq_search_create");
        return HSMQ_ERROR_USAGE;
    }
    hsmq_status status = hsmq_pool_may_run(pool, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_stats stats = pool->stats, rank_stats = pool->rank_stats;
    pool->search->rest_at = HSMQ_FOREVER;
    hsmq_flag_set(&pool->stopping, true);
    status = run_stretch(pool, error);
    pool->stats = stats;
    pool->rank_stats = rank_stats;
    return status;
}

/* Makes `last` the figures of all stretches so far, which `total` holds. */
static void accumulate(hsmq_stats *total, hsmq_stats *last)
{
    hsmq_stats_add(last, total);
    *total = *last;
}

/* Collective. Whether the run is to go on after a checkpoint. */
static hsmq_status decide(hsmq_pool *pool, bool *goes_on, hsmq_error *error)
{
    hsmq_search *search = pool->search;
    uint64_t asked = atomic_exchange(&search->pause_asked, false);
    pool->rank_stats.stopped |= asked;
    hsmq_status status = hsmq_search_combine(pool, HSMQ_OK, &asked, 1, NULL, 0, error);
    pool->stats.stopped |= asked > 0;
    *goes_on = search->figures.queued_tasks > 0 && !pool->stats.stopped && !pool->stats.timed_out;
    return status;
}

hsmq_status hsmq_search_run(hsmq_pool *pool, hsmq_error *error)
{
    hsmq_search *search = pool->search;
    const hsmq_search_options *options = &search->options;
    uint64_t deadline = pool->deadline;
    hsmq_stats total = {0}, rank_total = {0};
    hsmq_status status = HSMQ_OK;
    atomic_store_explicit(&search->admitted, 0, memory_order_relaxed);
    for (bool goes_on = true; goes_on && status == HSMQ_OK;) {
        pool->deadline = deadline;
        search->rest_at = hsmq_clock_after(options->checkpoint ? options->checkpoint_interval : 0);
        status = run_stretch(pool, error);
        accumulate(&total, &pool->stats);
        accumulate(&rank_total, &pool->rank_stats);
        if (status == HSMQ_OK)
            status = decide(pool, &goes_on, error);
        if (status == HSMQ_OK && goes_on && options->checkpoint) {
            hsmq_error failure = {.message = "the checkpoint callback failed"};
            failure.status = options->checkpoint(pool, pool->options.user, &failure);
            status = hsmq_search_combine(pool, failure.status, NULL, 0, NULL, 0, &failure);
            if (status != HSMQ_OK && error)
                *error = failure;
        }
    }
    return status;
}

/* The frontier whose top is best, or NULL if all are empty. */
static hsmq_frontier *best_frontier(const hsmq_pool *pool, bool *movable)
{
    hsmq_frontier *best = NULL;
    for (unsigned i = 0; i < pool->worker_count * HSMQ_TASK_KINDS; i++) {
        hsmq_frontier *frontier =
            pool->search->searchers[i / HSMQ_TASK_KINDS].frontiers[i % HSMQ_TASK_KINDS];
        if (hsmq_frontier_queue.size(frontier) > 0 &&
            (!best || hsmq_frontier_queue.top(frontier) < hsmq_frontier_queue.top(best))) {
            best = frontier;
            *movable = i % HSMQ_TASK_KINDS == HSMQ_MOVABLE;
        }
    }
    return best;
}

hsmq_status hsmq_search_drain(hsmq_pool *pool, hsmq_task_sink *sink, void *user, hsmq_error *error)
{
    hsmq_status status = hsmq_search_settle(pool, error);
    if (status != HSMQ_OK)
        return status;
    uint64_t *entry = pool->workers[0].lone_task;
    bool movable = false;
    for (hsmq_frontier *frontier; sink && (frontier = best_frontier(pool, &movable));) {
        if (hsmq_frontier_queue.pop(frontier, entry, 1) == 0)
            continue;
        hsmq_task_view task = hsmq_view_entry(entry, pool->search->task_size);
        sink(task.words, task.size, movable, user);
        if (pool->has_parcels)
            hsmq_tickets_void(entry, 1);
    }
    hsmq_search_discard(pool);
    return hsmq_search_take_stock(pool, HSMQ_OK, error);
}
