/* One run of a pool, from its start to its figures; and loops on the same workers. */
#include "comm/guard.h"
#include "runtime/brake.h"
#include "runtime/search/search.h"
#include "runtime/watchdog.h"

enum {
    LOOP_ALIGNMENT = 64,
    LOOP_PIECES_PER_WORKER = 16,
    LARGEST_LOOP_PIECE = 1 << 16
};

hsmq_stats hsmq_pool_tally(const hsmq_pool *pool)
{
    hsmq_stats stats = {.bound = atomic_load_explicit(&pool->bound, memory_order_relaxed),
                        .seconds = hsmq_clock_seconds() - pool->started,
                        .stopped = hsmq_flag(&pool->stopped),
                        .timed_out = hsmq_flag(&pool->timed_out)};
    for (unsigned i = 0; i < pool->worker_count; i++) {
        const hsmq_worker *worker = &pool->workers[i];
        stats.tasks += hsmq_tally_read(&worker->tasks);
        stats.stale_tasks += hsmq_tally_read(&worker->stale_tasks);
        stats.wasted_tasks += hsmq_tally_read(&worker->wasted_tasks);
        stats.work += hsmq_tally_read(&worker->work);
        stats.idle_seconds += (double)hsmq_tally_read(&worker->idle_time) * 1e-9;
        stats.network_seconds += (double)hsmq_tally_read(&worker->network_time) * 1e-9;
        stats.held_seconds += (double)hsmq_tally_read(&worker->held_time) * 1e-9;
        if (pool->has_parcels) {
            stats.remote_tasks += hsmq_tally_read(&hsmq_searcher_of(worker)->remote_parcels);
            stats.moved_tasks += hsmq_tally_read(&hsmq_searcher_of(worker)->moved_parcels);
        }
    }
    if (pool->exchange) {
        hsmq_exchange_traffic traffic = hsmq_exchange_traffic_of(pool->exchange);
        stats.network_seconds += (double)traffic.nanoseconds * 1e-9;
        if (!pool->has_parcels) {
            stats.remote_tasks = traffic.tasks;
            stats.moved_tasks = traffic.moved_tasks;
        }
        stats.remote_batches = traffic.batches;
        stats.remote_bytes = traffic.bytes;
    }
    return stats;
}

static uint64_t count_steals(const hsmq_pool *pool)
{
    uint64_t steals = 0;
    for (int kind = 0; kind < HSMQ_TASK_KINDS && pool->sched_ops->steals; kind++)
        for (unsigned i = 0; i < pool->worker_count && pool->schedulers[kind]; i++)
            steals += pool->sched_ops->steals(pool->schedulers[kind], i);
    return steals;
}

/* Turns this rank's figures and status into those of all ranks. */
static hsmq_status conclude(hsmq_pool *pool, hsmq_status status, hsmq_error *error)
{
    hsmq_stats *stats = &pool->stats;
    uint64_t stopped = stats->stopped, timed_out = stats->timed_out;
    uint64_t *counts[] = {&stats->tasks,
                          &stats->stale_tasks,
                          &stats->wasted_tasks,
                          &stats->steals,
                          &stats->remote_tasks,
                          &stats->moved_tasks,
                          &stats->remote_batches,
                          &stats->remote_bytes,
                          &stats->work,
                          &stopped,
                          &timed_out};
    double *times[] = {&stats->idle_seconds, &stats->network_seconds, &stats->held_seconds};
    uint64_t sums[HSMQ_COUNT_OF(counts) + HSMQ_COUNT_OF(times)];
    uint64_t *nanoseconds = sums + HSMQ_COUNT_OF(counts);
    for (size_t i = 0; i < HSMQ_COUNT_OF(counts); i++)
        sums[i] = *counts[i];
    for (size_t i = 0; i < HSMQ_COUNT_OF(times); i++)
        nanoseconds[i] = (uint64_t)(*times[i] * 1e9);
    /* The least of the negated times is the slowest rank's. */
    uint64_t minima[] = {stats->bound, hsmq_priority_from_double(-stats->seconds)};

    status = hsmq_exchange_conclude(pool->exchange, status, sums, HSMQ_COUNT_OF(sums), minima,
                                    HSMQ_COUNT_OF(minima), error);
    for (size_t i = 0; i < HSMQ_COUNT_OF(counts); i++)
        *counts[i] = sums[i];
    for (size_t i = 0; i < HSMQ_COUNT_OF(times); i++)
        *times[i] = (double)nanoseconds[i] * 1e-9;
    stats->stopped = stopped > 0;
    stats->timed_out = timed_out > 0;
    stats->bound = minima[0];
    stats->seconds = -hsmq_priority_to_double(minima[1]);
    return status;
}

static void adopt_observer(hsmq_pool *pool)
{
    pool->observer = pool->context->runtime->observer;
    pool->observer_user = pool->context->runtime->observer_user;
}

static void begin(hsmq_pool *pool)
{
    adopt_observer(pool);
    pool->started = hsmq_clock_seconds();
    pool->next_progress = pool->options.progress_interval;
    hsmq_flag_set(&pool->over, false);
    /* Any worker may hold first tasks. */
    atomic_store_explicit(&pool->busy, pool->worker_count, memory_order_relaxed);
    for (unsigned i = 0; i < pool->worker_count; i++)
        pool->workers[i].busy = true;
    hsmq_watchdog_toggle(pool);
    if (pool->exchange)
        hsmq_exchange_begin(pool->exchange);
    hsmq_pool_supervise(pool);
}

static void forget_tasks(hsmq_pool *pool)
{
    for (int kind = 0; kind < HSMQ_TASK_KINDS; kind++)
        if (pool->schedulers[kind])
            pool->sched_ops->clear(pool->schedulers[kind]);
    atomic_store_explicit(&pool->bound, HSMQ_NO_BOUND, memory_order_relaxed);
    hsmq_flag_set(&pool->has_movable, false);
}

/* Done after a run and not before the next, to which a push, a stop or a bound already belongs. */
static void reset(hsmq_pool *pool)
{
    hsmq_watchdog_toggle(pool);
    if (!pool->search)
        forget_tasks(pool);
    pool->earlier_steals = count_steals(pool);
    for (unsigned i = 0; i < pool->worker_count; i++) {
        hsmq_worker *worker = &pool->workers[i];
        hsmq_tally *tallies[] = {&worker->tasks,     &worker->stale_tasks, &worker->wasted_tasks,
                                 &worker->work,      &worker->idle_time,   &worker->network_time,
                                 &worker->held_time, &worker->held};
        for (size_t k = 0; k < HSMQ_COUNT_OF(tallies); k++)
            hsmq_tally_set(tallies[k], 0);
        worker->judged = (hsmq_effort){0};
        worker->wasted_work = worker->brake_step = 0;
        worker->pace.marks = worker->pace.next_mark = 0;
    }
    pool->deadline = HSMQ_FOREVER;
    hsmq_brake_release(pool);
    pool->brake.useful = pool->brake.wasted = 0;
    atomic_bool *flags[] = {&pool->stopping, &pool->stopped, &pool->timed_out, &pool->failed};
    for (size_t i = 0; i < HSMQ_COUNT_OF(flags); i++)
        hsmq_flag_set(flags[i], false);
}

static void run_job(void *pool, unsigned index)
{
    hsmq_worker_run(&((hsmq_pool *)pool)->workers[index]);
}

static bool may_call_mpi(const hsmq_context *context)
{
    int is_main = true;
    if (context->ranks > 1 && context->thread_level < MPI_THREAD_SERIALIZED)
        MPI_Is_thread_main(&is_main);
    return is_main;
}

hsmq_status hsmq_pool_may_run(hsmq_pool *pool, hsmq_error *error)
{
    hsmq_status status = hsmq_may_communicate(pool->context, error);
    if (status != HSMQ_OK)
        return status;
    if (!may_call_mpi(pool->context))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "only the main thread may run a pool at this MPI thread level; start "
                              "MPI with MPI_THREAD_SERIALIZED or above");
    return HSMQ_OK;
}

hsmq_status hsmq_pool_run_workers(hsmq_pool *pool, hsmq_error *error)
{
    begin(pool);
    hsmq_guarded_run(pool->context, pool->team, run_job, pool);

    hsmq_error failure;
    if (pool->exchange && hsmq_exchange_end(pool->exchange, &failure) != HSMQ_OK)
        hsmq_pool_fail(pool, &failure);
    hsmq_status status = hsmq_flag(&pool->failed) ? pool->failure.status : HSMQ_OK;

    pool->rank_stats = hsmq_pool_tally(pool);
    pool->rank_stats.steals = count_steals(pool) - pool->earlier_steals;
    hsmq_runtime_count_run(pool->context, &pool->rank_stats);
    pool->stats = pool->rank_stats;
    if (pool->exchange)
        status = conclude(pool, status, &pool->failure);
    if (status != HSMQ_OK && error)
        *error = pool->failure;
    reset(pool);
    return status;
}

hsmq_status hsmq_pool_run(hsmq_pool *pool, hsmq_error *error)
{
    hsmq_status status = hsmq_pool_may_run(pool, error);
    if (status != HSMQ_OK)
        return status;
    if (atomic_exchange(&pool->running, true))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the pool is already running; a handler pushes tasks instead");
    pool->deadline = hsmq_clock_after(pool->options.time_limit);
    status = pool->search ? hsmq_search_run(pool, error) : hsmq_pool_run_workers(pool, error);
    atomic_store(&pool->running, false);
    return status;
}

typedef struct loop {
    hsmq_pool *pool;
    hsmq_loop_body *body;
    void *user;
    size_t count, piece;
    _Atomic size_t next;
} loop;

static void loop_job(void *argument, unsigned index)
{
    loop *shared = argument;
    for (;;) {
        size_t begin =
            atomic_fetch_add_explicit(&shared->next, shared->piece, memory_order_relaxed);
        if (begin >= shared->count)
            return;
        size_t end = begin + HSMQ_MIN_OF(shared->piece, shared->count - begin);
        shared->body(&shared->pool->workers[index], begin, end, shared->user);
    }
}

void hsmq_pool_for(hsmq_pool *pool, size_t count, hsmq_loop_body *body, void *user)
{
    adopt_observer(pool);
    size_t piece = count / pool->worker_count / LOOP_PIECES_PER_WORKER;
    piece = HSMQ_MIN_OF(piece / LOOP_ALIGNMENT * LOOP_ALIGNMENT + LOOP_ALIGNMENT,
                        (size_t)LARGEST_LOOP_PIECE);
    loop shared = {.pool = pool, .body = body, .user = user, .count = count, .piece = piece};
    if (count <= piece)
        loop_job(&shared, 0);
    else
        hsmq_team_run(pool->team, loop_job, &shared);
}

hsmq_worker *hsmq_pool_seeder(hsmq_pool *pool)
{
    adopt_observer(pool);
    return &pool->workers[0];
}
