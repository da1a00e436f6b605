/* Making and unmaking the part of a pool that makes it a search. */
#include "base/random.h"
#include "comm/collective.h"
#include "runtime/search/search.h"

#include <errno.h>

#define DEFAULT_CHECKPOINT_INTERVAL 600.0
#define LARGEST_BATCH 65536

static hsmq_status read_options(hsmq_pool *pool, const hsmq_search_options *given,
                                hsmq_error *error)
{
    hsmq_search_options *options = &pool->search->options;
    hsmq_status status = hsmq_options_read(options, sizeof *options, given, error);
    if (status != HSMQ_OK)
        return status;
    if (options->ties < HSMQ_TIES_ANY || options->ties > HSMQ_TIES_NEWEST_FIRST)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "ties is %d; it must be one of hsmq_ties",
                              options->ties);
    if (options->batch > LARGEST_BATCH)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "batch is %zu; it must be at most %d",
                              options->batch, LARGEST_BATCH);
    if (!(options->checkpoint_interval >= 0))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "checkpoint_interval must be 0 or more seconds");
    if (pool->options.task_size == 0 && pool->options.on_arrival)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "on_arrival needs tasks of one size; set task_size, or let the "
                              "handler do its work");
    if (options->checkpoint_interval == 0)
        options->checkpoint_interval = DEFAULT_CHECKPOINT_INTERVAL;
    return HSMQ_OK;
}

/* Not /tmp, which is often kept in memory. */
static const char *default_directory(void)
{
    const char *chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : "/var/tmp";
}

hsmq_status hsmq_search_attach(hsmq_pool *pool, const hsmq_search_options *options,
                               hsmq_error *error)
{
    hsmq_search *search = pool->search = hsmq_alloc_zeroed(1, sizeof *search);
    if (!search)
        return hsmq_out_of_memory(error, "a search");
    pthread_mutex_init(&search->turn, NULL);
    search->survey.comm = MPI_COMM_NULL;
    search->survey.round = MPI_REQUEST_NULL;
    search->figures.incumbent = search->figures.lower_bound = HSMQ_NO_BOUND;
    search->solution.value = HSMQ_NO_BOUND;
    hsmq_status status = read_options(pool, options, error);
    if (status != HSMQ_OK)
        return status;

    pool->whole_batches = search->options.batch > 0;
    search->task_size = pool->options.task_size;
    pool->has_parcels = search->task_size == 0;
    if (pool->has_parcels)
        pool->options.task_size = HSMQ_TICKET_WORDS * sizeof(uint64_t);
    const char *directory = search->options.spill_directory;
    search->spill_directory = strdup(directory ? directory : default_directory());
    search->searchers =
        hsmq_alloc_zeroed((size_t)pool->context->threads, sizeof *search->searchers);
    return search->spill_directory && search->searchers ? HSMQ_OK
                                                        : hsmq_out_of_memory(error, "a search");
}

static hsmq_status explain(const hsmq_search *search, int cause, hsmq_error *error)
{
    if (cause == ENOMEM)
        return hsmq_out_of_memory(error, "the task queues");
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                          "cannot keep tasks in %s: %s; choose another spill_directory or raise "
                          "memory_limit",
                          search->spill_directory, strerror(cause));
}

static void fail(void *pool, int cause)
{
    hsmq_error failure;
    explain(((hsmq_pool *)pool)->search, cause, &failure);
    hsmq_pool_fail(pool, &failure);
}

static const hsmq_queue_ops *queue_for(const hsmq_search *search)
{
    if (search->options.ties == HSMQ_TIES_NEWEST_FIRST)
        return &hsmq_newest_first_queue;
    return search->options.ties == HSMQ_TIES_ANY && search->task_size ? &hsmq_bucket_queue
                                                                      : &hsmq_oldest_first_queue;
}

hsmq_status hsmq_search_create_scheduler(hsmq_pool *pool, hsmq_task_kind kind,
                                         const hsmq_sched_config *config, hsmq_error *error)
{
    hsmq_search *search = pool->search;
    size_t limit = search->options.memory_limit;
    hsmq_frontier_config frontier = {.queue = queue_for(search),
                                     .task_size = search->task_size,
                                     .tag_bits = config->tag_bits,
                                     .memory_limit =
                                         limit ? limit / HSMQ_TASK_KINDS / config->workers + 1 : 0,
                                     .directory = search->spill_directory,
                                     .bound = search->options.prune ? &pool->bound : NULL,
                                     .fail = fail,
                                     .user = pool};
    void *scheduler = pool->schedulers[kind] =
        hsmq_smq_create_on(config, &hsmq_frontier_queue, frontier.queue == &hsmq_bucket_queue);
    int cause = scheduler ? 0 : ENOMEM;
    for (unsigned i = 0; i < config->workers && cause == 0; i++) {
        hsmq_frontier **made = &search->searchers[i].frontiers[kind];
        cause = hsmq_frontier_create(&frontier, made);
        hsmq_smq_adopt_queue(scheduler, i, *made);
    }
    return cause == 0 ? HSMQ_OK : explain(search, cause, error);
}

hsmq_status hsmq_search_connect(hsmq_pool *pool, hsmq_error *error)
{
    hsmq_context *context = pool->context;
    const hsmq_search_options *options = &pool->search->options;
    uint64_t digest = hsmq_mix(options->identity) + options->gap;
    digest = hsmq_mix(digest) + (options->checkpoint ? 1 : 0) + (options->figures ? 2 : 0);
    uint64_t least[] = {digest, ~digest};
    hsmq_status status = hsmq_reduce(context, HSMQ_MIN, least, HSMQ_COUNT_OF(least), error);
    if (status != HSMQ_OK)
        return status;
    if (least[0] != ~least[1])
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "identity, checkpoint, gap or figures differs between ranks; set "
                              "each alike on all");
    MPI_Comm comm;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Comm_dup(context->comm, &comm);
    pthread_mutex_unlock(&context->mpi_turn);
    if (result == MPI_SUCCESS)
        pool->search->survey.comm = comm;
    return hsmq_mpi_outcome(context, result, error);
}

void hsmq_search_detach(hsmq_pool *pool)
{
    hsmq_search *search = pool->search;
    if (search->searchers)
        hsmq_parcels_discard(pool);
    pthread_mutex_lock(&pool->context->mpi_turn);
    if (search->survey.comm != MPI_COMM_NULL && !hsmq_cut_off(pool->context))
        MPI_Comm_free(&search->survey.comm);
    pthread_mutex_unlock(&pool->context->mpi_turn);
    pthread_mutex_destroy(&search->turn);
    free(search->solution.words);
    free(search->searchers);
    free(search->spill_directory);
    free(search);
}
