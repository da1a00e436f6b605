/* Runs the real kernels, scheduler and exchange on a simulated machine, and prints a CSV. */
#include "cluster.h"
#include "order.h"
#include "system.h"
#include "work.h"

#include "base/compiler.h"
#include "base/random.h"
#include "kernels/paths/search.h"
#include "tests/exchange/tree.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char usage[] =
    "usage: simulate RANKSxWORKERS rdma|tcp|host sssp|bfs GRAPH[@PARTITION] SOURCES [VARIANT]...\n"
    "       simulate RANKSxWORKERS rdma|tcp|host tree|levels TASKS NANOSECONDS [VARIANT]...\n"
    "A tree grows depth first. As levels it grows breadth first, and its rank error is found.\n"
    "GRAPH is a file, or KIND:SCALE to generate one. PARTITION is a file or a partitioner.\n"
    "SOURCES are ids, and a VARIANT is settings as NAME=VALUE, both separated by commas.\n";

enum {
    SHAPE = 1,
    NETWORK,
    KERNEL,
    GRAPH,
    SOURCES,
    VARIANTS,
    TREE_TASKS = GRAPH,
    TREE_TASK_TIME = SOURCES,
    TREE_SEED = 5
};

static char **arguments;
static int workers;

/* One timed run, as a rank sees it. */
typedef struct trial {
    hsmq_context *context;
    const char *variant, *source;
    double start;
    uint64_t operations;
    uint64_t time, needed_tasks, checksum;
} trial;

/* A fiber that fails ends the program at once, so all can share it. */
static hsmq_error error;

static void check(hsmq_status status)
{
    if (status != HSMQ_OK) {
        (void)fprintf(stderr, "simulate: %s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

/* Applies the settings of a variant, or takes them back. */
static void vary(hsmq_context *context, const char *variant, bool apply)
{
    char name[64], value[64];
    for (int length; sscanf(variant, "%63[^=]=%63[^,]%n", name, value, &length) == 2;) {
        check(hsmq_set(context, name, apply ? value : NULL, &error));
        variant += length + (variant[length] == ',');
    }
}

static void do_nothing(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker, (void)begin, (void)end, (void)user;
}

/* All ranks start together, with their workers awake as they are between two queries. */
static void start(trial *run, hsmq_pool *pool)
{
    check(hsmq_agree(run->context, HSMQ_OK, &error));
    system_set_timed(true);
    hsmq_pool_for(pool, 1024, do_nothing, NULL);
    MPI_Allreduce(MPI_IN_PLACE, &(uint64_t){0}, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    run->start = fiber_now();
    run->operations = windows_operations();
}

static void stop(trial *run)
{
    run->time = (uint64_t)(fiber_now() - run->start);
    check(hsmq_reduce(run->context, HSMQ_MAX, &run->time, 1, &error));
    run->operations = windows_operations() - run->operations;
    system_set_timed(false);
}

static const char columns[] =
    "ranks,workers,network,variant,source,milliseconds,work_increase,idle,"
    "exchange,held,tasks,scanned_arcs,steals,remote_tasks,operations,"
    "window_bytes,rank_error,checksum";

static void report(trial *run, const hsmq_stats *stats)
{
    check(hsmq_reduce(run->context, HSMQ_SUM, &run->needed_tasks, 1, &error));
    check(hsmq_reduce(run->context, HSMQ_SUM, &run->checksum, 1, &error));
    if (fiber_rank() != 0)
        return;
    double all = (double)run->time * 1e-9 * fiber_ranks() * workers;
    printf("%d,%d,%s,\"%s\",%s,%.3f,%.3f,%.3f,%.3f,%.3f,", fiber_ranks(), workers,
           arguments[NETWORK], run->variant, run->source, (double)run->time * 1e-6,
           (double)(stats->tasks - stats->stale_tasks) / (double)run->needed_tasks,
           stats->idle_seconds / all, stats->network_seconds / all, stats->held_seconds / all);
    printf("%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%zu,%.0f,%016" PRIx64 "\n",
           stats->tasks, stats->work, stats->steals, stats->remote_tasks, run->operations,
           windows_largest(), order_take_rank_error(), run->checksum);
    (void)fflush(stdout);
}

static void grow_tree(hsmq_context *context, const char *variant)
{
    uint64_t size = strtoull(arguments[TREE_TASKS], NULL, 10);
    tree grown = {.context = context,
                  .kind = TREE_MOVABLE,
                  .task_size = 3 * sizeof(uint64_t),
                  .depth_first = strcmp(arguments[KERNEL], "tree") == 0};
    hsmq_observe(context, grown.depth_first ? NULL : order_observe, NULL);
    trial run = {.context = context, .variant = variant, .source = ""};
    tree_sums sums;
    work_set_task_time(strtod(arguments[TREE_TASK_TIME], NULL));
    check(tree_create(&grown, &error));
    start(&run, grown.pool);
    check(tree_run(&grown, TREE_SEED, size, &sums, &error));
    stop(&run);
    run.needed_tasks = sums.tasks;
    run.checksum = sums.checksum;
    report(&run, hsmq_pool_stats(grown.pool));
    if (fiber_rank() == 0 && run.checksum != tree_checksum(TREE_SEED, size))
        check(hsmq_error_set(&error, HSMQ_ERROR_HANDLER, "the tree came out wrong"));
    hsmq_pool_destroy(grown.pool);
}

static void digest_distances(trial *run, const hsmq_paths *search)
{
    hsmq_vertex owned = search->share.owned;
    uint64_t *distances = must_alloc(owned + (size_t)1, sizeof *distances);
    hsmq_paths_copy_column(search, COLUMN_LABELS, distances);
    for (hsmq_vertex v = 0; v < owned; v++) {
        run->needed_tasks += distances[v] != HSMQ_UNREACHED;
        run->checksum += hsmq_mix(hsmq_mix(hsmq_graph_number(search->graph, v)) + distances[v]);
    }
    free(distances);
}

static void search_graph(hsmq_context *context, hsmq_graph *graph, const char *variant)
{
    hsmq_paths *search;
    hsmq_paths_options options = {.size = sizeof options,
                                  .hops = strcmp(arguments[KERNEL], "bfs") == 0};
    check(hsmq_paths_create(context, graph, &options, &search, &error));
    char id[32];
    const char *rest = arguments[SOURCES];
    for (int length; sscanf(rest, "%31[^,]%n", id, &length) == 1;) {
        rest += length + (rest[length] == ',');
        hsmq_number source;
        trial run = {.context = context, .variant = variant, .source = id};
        check(hsmq_graph_find(graph, (const char *[]){id}, 1, &source, &error));
        start(&run, search->pool);
        check(hsmq_paths_run(search, source, &error));
        stop(&run);
        digest_distances(&run, search);
        report(&run, hsmq_paths_stats(search)->scheduler);
    }
    hsmq_paths_destroy(search);
}

static hsmq_graph *obtain_graph(hsmq_context *context)
{
    char name[4096] = "";
    (void)sscanf(arguments[GRAPH], "%4095[^@]", name);
    const char *parts = strchr(arguments[GRAPH], '@');
    hsmq_graph_options options = {.size = sizeof options, .seed = 1};
    if (parts)
        *(strpbrk(parts, "./") ? &options.partition : &options.partitioner) = parts + 1;

    hsmq_graph *graph;
    char *scale = strchr(name, ':');
    if (scale)
        *scale++ = '\0';
    check(scale ? hsmq_graph_generate(context, name, (unsigned)strtoul(scale, NULL, 10), 0,
                                      &options, &graph, &error)
                : hsmq_graph_load(context, name, &options, &graph, &error));
    return graph;
}

static void *run_rank(void *unused)
{
    hsmq_context *context;
    char settings[64];
    (void)snprintf(settings, sizeof settings, "threads=%d,pin=no,watchdog=0", workers);
    check(hsmq_context_create(&context, &error));
    vary(context, settings, true);
    bool searches = strcmp(arguments[KERNEL], "sssp") == 0 || strcmp(arguments[KERNEL], "bfs") == 0;
    hsmq_graph *graph = searches ? obtain_graph(context) : NULL;
    char **variant = arguments[VARIANTS] ? &arguments[VARIANTS] : (char *[]){"", NULL};
    for (; *variant; variant++) {
        vary(context, *variant, true);
        if (graph)
            search_graph(context, graph, *variant);
        else
            grow_tree(context, *variant);
        vary(context, *variant, false);
    }
    hsmq_graph_destroy(graph);
    hsmq_context_destroy(context);
    return unused;
}

static const network *choose_network(void)
{
    for (size_t i = 0; i < HSMQ_COUNT_OF(networks); i++)
        if (strcmp(arguments[NETWORK], networks[i].name) == 0)
            return &networks[i];
    return NULL;
}

int main(int argc, char **argv)
{
    arguments = argv;
    char *rest = "";
    long ranks = argc >= VARIANTS ? strtol(argv[SHAPE], &rest, 10) : 0;
    workers = *rest == 'x' ? (int)strtol(rest + 1, NULL, 10) : 0;
    if (ranks < 1 || ranks > MOST_RANKS || workers < 1 || !choose_network()) {
        (void)fputs(usage, stderr);
        return 2;
    }
    char topology[64];
    (void)snprintf(topology, sizeof topology, "core:%ld pu:1",
                   workers * (choose_network()->one_host ? ranks : 1));
    setenv("HWLOC_SYNTHETIC", topology, 1);
    puts(columns);
    cluster_open(choose_network());
    fibers_run((int)ranks, workers, run_rank);
    return EXIT_SUCCESS;
}
