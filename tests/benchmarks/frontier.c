/* What a search's memory limit and figures cost, and how far a flood rises. Each run prints its
 * time and the peak memory of any rank, and fails if that is too high.
 *
 *     frontier tree NODES LIMIT_MB [SECONDS_BETWEEN_FIGURES]   queues 16 bytes for each node
 *     mpirun -np 2 frontier flood                              rank 0 sends 640 MB to a slower rank
 *     mpirun -np 2 frontier mutual                             both send 160 MB before they run any
 */
#include "base/random.h"

#include <hsmq/search.h>

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#define FLOOD_MB 300

typedef struct node {
    uint64_t priority, number, data[2];
} node;

static hsmq_context *context;
static uint64_t nodes, slow_tasks = 15000;

/* The inner nodes come first, so the leaves are all queued at once, in random order. */
static void grow(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)user;
    for (const node *task = tasks; count > 0; count--, task++)
        for (uint64_t child = 2 * task->number; child <= nodes && child / 2 == task->number;
             child++) {
            uint64_t priority = 2 * child <= nodes ? child : nodes + (hsmq_mix(child) >> 32);
            hsmq_push_movable(worker, &(node){priority, child, {0}}, sizeof *task);
        }
}

/* A source, of priority 0, sends tasks on until its number is used up. The first of those
 * are slow, so that the flood has time to rise. */
static void pour(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)user;
    for (const node *task = tasks; count > 0; count--, task++) {
        if (task->priority > 0 && slow_tasks > 0) {
            slow_tasks--;
            nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
        }
        if (task->priority > 0 || task->number == 0)
            continue;
        for (int i = 0; i < 1000; i++)
            hsmq_push_to(worker, 1 - hsmq_rank(context), &(node){.priority = 1}, sizeof *task);
        hsmq_push(worker, &(node){.number = task->number - 1}, sizeof *task);
    }
}

static bool watch(const hsmq_figures *figures, void *user)
{
    (void)figures, (void)user;
    return true;
}

static void check(hsmq_status status, const hsmq_error *error)
{
    if (status != HSMQ_OK) {
        puts(error->message);
        exit(EXIT_FAILURE);
    }
}

int main(int argc, char **argv)
{
    hsmq_error error;
    check(hsmq_context_create(&context, &error), &error);
    hsmq_pool *pool;
    hsmq_pool_options options = {
        .size = sizeof options, .task_size = sizeof(node), .handler = pour};
    uint64_t most_mb, tasks;
    if (argc > 3) {
        tasks = nodes = strtoull(argv[2], NULL, 10);
        uint64_t limit_mb = strtoull(argv[3], NULL, 10);
        most_mb = limit_mb ? limit_mb * 5 / 4 : UINT64_MAX;
        options.handler = grow;
        options.progress_interval = argc > 4 ? strtod(argv[4], NULL) : 0;
        hsmq_search_options search = {.size = sizeof search,
                                      .figures = argc > 4 ? watch : NULL,
                                      .memory_limit = limit_mb * 1000000};
        check(hsmq_search_create(context, &options, &search, &pool, &error), &error);
        if (hsmq_rank(context) == 0)
            hsmq_push_movable(hsmq_pool_seeder(pool), &(node){.number = 1}, sizeof(node));
    } else {
        bool mutual = strcmp(argv[argc - 1], "mutual") == 0;
        node source = {.number = mutual ? 5000 : 20000};
        tasks = (source.number * 1001 + 1) * (mutual ? 2 : 1);
        slow_tasks = mutual ? 0 : slow_tasks;
        most_mb = mutual ? UINT64_MAX : FLOOD_MB;
        check(hsmq_set(context, "threads", "1", &error), &error);
        check(hsmq_pool_create(context, &options, &pool, &error), &error);
        if (mutual || hsmq_rank(context) == 0)
            hsmq_push(hsmq_pool_seeder(pool), &source, sizeof source);
    }
    check(hsmq_pool_run(pool, &error), &error);

    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    uint64_t peak_mb = (uint64_t)usage.ru_maxrss * 1024 / 1000000;
    check(hsmq_reduce(context, HSMQ_MAX, &peak_mb, 1, &error), &error);
    bool sound = hsmq_pool_stats(pool)->tasks == tasks && peak_mb <= most_mb;
    if (hsmq_rank(context) == 0)
        printf("%.3f s, %d MB%s\n", hsmq_pool_stats(pool)->seconds, (int)peak_mb,
               sound ? "" : ": FAILED");
    hsmq_pool_destroy(pool);
    hsmq_context_destroy(context);
    return !sound;
}
