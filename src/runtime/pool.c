/* Making and unmaking a pool. */
#include "runtime/pool.h"

#include "base/memory.h"
#include "comm/guard.h"
#include "runtime/search/search.h"
#include "runtime/watchdog.h"

enum {
    LANE_WORDS = 1024, /* stays in the first-level cache */
    LEAST_LANE_TASKS = 8
};

static hsmq_status read_options(hsmq_pool_options *options, const hsmq_pool_options *given,
                                bool size_may_vary, hsmq_error *error)
{
    hsmq_status status = hsmq_options_read(options, sizeof *options, given, error);
    if (status != HSMQ_OK)
        return status;
    if (!options->handler)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "a pool needs a handler");
    if ((options->task_size == 0 && !size_may_vary) || options->task_size % sizeof(uint64_t) ||
        options->task_size > HSMQ_MAX_TASK_SIZE)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "task_size is %zu; it must be a multiple of 8 from 8 to %d, as for a "
                              "struct that starts with a uint64_t priority",
                              options->task_size, HSMQ_MAX_TASK_SIZE);
    if (options->tag_bits > 63)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "tag_bits is %u; it must be below 64",
                              options->tag_bits);
    if (!(options->time_limit >= 0 && options->progress_interval >= 0))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "time_limit and progress_interval must be 0 or more seconds");
    if (options->progress_interval == 0)
        options->progress_interval = 1;
    return HSMQ_OK;
}

static hsmq_status create_schedulers(hsmq_pool *pool, hsmq_error *error)
{
    const hsmq_context *context = pool->context;
    const hsmq_settings *settings = &context->runtime->settings;
    pool->sched_ops = pool->search
                          ? &hsmq_smq_on_queues_ops
                          : hsmq_scheduler_at((size_t)HSMQ_MAX_OF(settings->scheduler, 0))->ops;
    hsmq_status status = HSMQ_OK;
    int kinds = context->ranks > 1 || pool->search ? HSMQ_TASK_KINDS : 1;
    for (int kind = 0; kind < kinds && status == HSMQ_OK; kind++) {
        hsmq_sched_config config = {.workers = pool->worker_count,
                                    .words = pool->words,
                                    .tag_bits = pool->options.tag_bits,
                                    .standing_by = pool->worker_count - pool->seats,
                                    .nodes = pool->nodes,
                                    .seed = (uint64_t)context->rank * HSMQ_TASK_KINDS + kind,
                                    .knobs = settings->sched};
        if (pool->search && pool->whole_batches)
            config.knobs.batch = (int64_t)pool->search->options.batch;
        if (pool->search)
            status = hsmq_search_create_scheduler(pool, (hsmq_task_kind)kind, &config, error);
        else if (!(pool->schedulers[kind] = pool->sched_ops->create(&config)))
            status = hsmq_out_of_memory(error, "the scheduler");
    }
    return status;
}

/* On the worker's own thread, so that its memory comes from its own NUMA node. */
static void equip(void *argument, unsigned index)
{
    hsmq_pool *pool = argument;
    hsmq_worker *worker = &pool->workers[index];
    worker->pool = pool;
    worker->index = index;
    worker->activity = HSMQ_EVENT_END;
    worker->slice = 1;
    worker->wary = hsmq_slow_tasks_run_alone(pool); /* until a task has been timed */
    worker->lone_task = hsmq_alloc(pool->words, sizeof *worker->lone_task);
    worker->work_rate = 1; /* until it is measured, any wait soon lifts the brake */
    hsmq_tally_set(&worker->top, HSMQ_NO_TOP);
    worker->state = hsmq_alloc_zeroed(1, pool->options.worker_state_size);

    bool equipped = worker->state && worker->lone_task && hsmq_lanes_create(worker);
    for (int kind = 0; kind < HSMQ_TASK_KINDS && pool->sched_ops->attach; kind++)
        if (equipped && pool->schedulers[kind])
            equipped = pool->sched_ops->attach(pool->schedulers[kind], index);
    if (!equipped)
        hsmq_flag_set(&pool->failed, true);
}

/* All that needs no other rank. */
static hsmq_status build(hsmq_pool *pool, const hsmq_pool_options *options,
                         const hsmq_search_options *search, hsmq_error *error)
{
    hsmq_status status = read_options(&pool->options, options, search != NULL, error);
    if (status == HSMQ_OK && search)
        status = hsmq_search_attach(pool, search, error);
    if (status != HSMQ_OK)
        return status;
    const hsmq_runtime *runtime = pool->context->runtime;
    unsigned workers = (unsigned)pool->context->threads;
    pool->words = pool->options.task_size / sizeof(uint64_t);
    pool->lane_tasks = LANE_WORDS / (pool->words + 1) + LEAST_LANE_TASKS;
    pool->crowded = hsmq_machine_crowded(runtime->machine, workers);
    pool->seats = hsmq_machine_seats(runtime->machine, workers);
    pool->deadline = HSMQ_FOREVER;
    atomic_init(&pool->bound, HSMQ_NO_BOUND);

    pool->workers = hsmq_alloc_zeroed(workers, sizeof *pool->workers);
    pool->nodes = hsmq_alloc(workers, sizeof *pool->nodes);
    if (!pool->workers || !pool->nodes)
        return hsmq_out_of_memory(error, "the workers");
    pool->worker_count = workers;
    for (unsigned i = 0; i < workers; i++)
        pool->nodes[i] = hsmq_machine_node(runtime->machine, i, workers);
    status = create_schedulers(pool, error);
    if (status == HSMQ_OK)
        status = hsmq_team_create(&pool->context->placement, workers, &pool->team, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_team_run(pool->team, equip, pool);
    if (hsmq_flag(&pool->failed))
        return hsmq_out_of_memory(error, "the workers");

    return hsmq_watchdog_start(pool, pool->context->watchdog_seconds, error);
}

static hsmq_status connect_ranks(hsmq_pool *pool, hsmq_error *error)
{
    hsmq_context *context = pool->context;
    uint64_t task_size = pool->has_parcels ? 0 : pool->options.task_size;
    uint64_t sizes[] = {task_size, ~task_size};
    hsmq_status status = hsmq_reduce(context, HSMQ_MIN, sizes, HSMQ_COUNT_OF(sizes), error);
    if (status != HSMQ_OK)
        return status;
    if (sizes[0] != ~sizes[1])
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "task_size is %zu on one rank and %zu on another; it must be the same",
            (size_t)sizes[0], (size_t)~sizes[1]);

    hsmq_exchange_config config = {.workers = pool->worker_count,
                                   .seats = pool->seats,
                                   .words = pool->has_parcels ? HSMQ_FRAGMENT_WORDS : pool->words,
                                   .seed = (uint64_t)context->rank,
                                   .knobs = context->runtime->settings.exchange,
                                   .client = hsmq_pool_client(pool),
                                   .bound = &pool->bound,
                                   .stopping = &pool->stopping,
                                   .has_movable = &pool->has_movable,
                                   .keeps_tasks = pool->search != NULL};
    status = hsmq_exchange_create(context, &config, &pool->exchange, error);
    if (status == HSMQ_OK && hsmq_exchange_uses_messages(pool->exchange) && context->rank == 0 &&
        !context->runtime->advised)
        hsmq_log(context, HSMQ_LOG_NOTE,
                 "MPI cannot make a window for one-sided calls, so tasks travel as messages; Open "
                 "MPI 4 over TCP has one with --mca osc sm,pt2pt, below MPI_THREAD_MULTIPLE");
    return status;
}

/* Without `search`, a plain pool. */
static hsmq_status create(hsmq_context *context, const hsmq_pool_options *options,
                          const hsmq_search_options *search, hsmq_pool **created, hsmq_error *error)
{
    *created = NULL;
    hsmq_status status = hsmq_enter_collective(context, context->comm, error, "%s",
                                               search ? "hsmq_search_create" : "hsmq_pool_create");
    if (status != HSMQ_OK)
        return status;
    hsmq_pool *pool = hsmq_alloc_zeroed(1, sizeof *pool);
    if (!pool)
        return hsmq_agree(context, hsmq_out_of_memory(error, "a pool"), error);
    pool->context = context;
    hsmq_bell_init(&pool->ended);

    status = hsmq_agree(context, build(pool, options, search, error), error);
    if (status == HSMQ_OK && context->ranks > 1)
        status = connect_ranks(pool, error);
    if (status == HSMQ_OK && context->ranks > 1 && search)
        status = hsmq_search_connect(pool, error);
    if (status != HSMQ_OK) {
        hsmq_pool_destroy(pool);
        return status;
    }
    hsmq_runtime_advise(context);
    *created = pool;
    return HSMQ_OK;
}

hsmq_status hsmq_pool_create(hsmq_context *context, const hsmq_pool_options *options,
                             hsmq_pool **pool, hsmq_error *error)
{
    return create(context, options, NULL, pool, error);
}

hsmq_status hsmq_search_create(hsmq_context *context, const hsmq_pool_options *options,
                               const hsmq_search_options *search, hsmq_pool **pool,
                               hsmq_error *error)
{
    const hsmq_search_options defaults = {.size = sizeof defaults};
    return create(context, options, search ? search : &defaults, pool, error);
}

void hsmq_pool_destroy(hsmq_pool *pool)
{
    if (!pool || hsmq_refused_in_run(pool->context, __func__))
        return;
    hsmq_watchdog_stop(pool);
    hsmq_team_destroy(pool->team);
    if (pool->exchange)
        hsmq_exchange_destroy(pool->exchange);
    for (int kind = 0; kind < HSMQ_TASK_KINDS; kind++)
        if (pool->schedulers[kind])
            pool->sched_ops->destroy(pool->schedulers[kind]);
    for (unsigned i = 0; i < pool->worker_count; i++) {
        hsmq_lanes_destroy(&pool->workers[i]);
        free(pool->workers[i].state);
        free(pool->workers[i].lone_task);
    }
    if (pool->search)
        hsmq_search_detach(pool);
    hsmq_bell_destroy(&pool->ended);
    free(pool->workers);
    free(pool->nodes);
    free(pool);
}

const hsmq_stats *hsmq_pool_stats(const hsmq_pool *pool)
{
    return &pool->stats;
}

const hsmq_stats *hsmq_pool_rank_stats(const hsmq_pool *pool)
{
    return &pool->rank_stats;
}

void *hsmq_worker_state(hsmq_worker *worker)
{
    return worker->state;
}

void *hsmq_pool_worker_state(hsmq_pool *pool, int index)
{
    return index >= 0 && (unsigned)index < pool->worker_count ? pool->workers[index].state : NULL;
}
