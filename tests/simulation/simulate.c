/* Runs the real SSSP, scheduler and exchange on a simulated cluster, and prints a CSV. */
#include "cluster.h"

#include "base/compiler.h"
#include "base/random.h"
#include <hsmq/paths.h>

#include <hsmq/observe.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char usage[] =
    "usage: simulate RANKS rdma|tcp GRAPH PARTITION SOURCE[,SOURCE]... [NAME=VALUE[,...]]...\n"
    "PARTITION is a stored one, or hash. Each further argument is one variant of the settings.\n";

static const network networks[] = {
    {"rdma", .latency = 1200, .overhead = 300, .poll = 200, .bytes_per_nanosecond = 12.5, true},
    {"tcp", .latency = 10000, .overhead = 7000, .poll = 1500, .bytes_per_nanosecond = 1.25, false},
};

/* What work costs, in nanoseconds; docs/simulation.md says where the figures come from. */
enum {
    BATCH_COST = 165,
    TASK_COST = 28,
    ARRIVAL_COST = 20
};

enum {
    RANKS = 1,
    NETWORK,
    GRAPH,
    PARTITION,
    SOURCES,
    VARIANTS
};

static char **arguments;

static void check(hsmq_status status, const hsmq_error *error)
{
    if (status != HSMQ_OK) {
        (void)fprintf(stderr, "simulate: %s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

/* Where one rank's time goes. */
typedef struct timesheet {
    hsmq_event_kind activity;
    uint64_t since, spent[HSMQ_EVENT_END + 1];
} timesheet;

static timesheet *timesheets;

static void charge(const hsmq_event *event, void *user)
{
    (void)user;
    fiber_forget_clock_read();
    if (event->kind == HSMQ_EVENT_PUSH)
        return;
    timesheet *sheet = &timesheets[fiber_rank()];
    sheet->spent[sheet->activity] += fiber_now() - sheet->since;
    sheet->since = fiber_now();
    sheet->activity = event->kind;
    if (event->kind == HSMQ_EVENT_WORK)
        fiber_spend(event->arrival ? event->count * ARRIVAL_COST
                                   : BATCH_COST + event->count * TASK_COST);
}

/* Over all ranks. */
static double share_of(hsmq_event_kind activity, uint64_t time)
{
    uint64_t spent = 0;
    for (int rank = 0; rank < fiber_ranks(); rank++)
        spent += timesheets[rank].spent[activity];
    return (double)spent / (double)time / fiber_ranks();
}

/* Applies the settings of a variant, or takes them back. */
static void vary(hsmq_context *context, const char *variant, bool apply)
{
    hsmq_error error;
    char name[64], value[64];
    for (int length; sscanf(variant, "%63[^=]=%63[^,]%n", name, value, &length) == 2;) {
        check(hsmq_set(context, name, apply ? value : NULL, &error), &error);
        variant += length + (variant[length] == ',');
    }
}

static void report(hsmq_context *context, const hsmq_graph *graph, const hsmq_paths *search,
                   const char *labels, uint64_t time, uint64_t operations)
{
    hsmq_error error;
    hsmq_vertex owned = hsmq_graph_share(graph)->owned;
    uint64_t *distances = must_alloc(owned + (size_t)1, sizeof *distances), sums[2] = {0};
    check(hsmq_paths_integer_distances(search, HSMQ_OWNERS, distances, &error), &error);
    for (hsmq_vertex v = 0; v < owned; v++) {
        sums[0] += distances[v] != HSMQ_UNREACHED;
        sums[1] += hsmq_mix(hsmq_mix(hsmq_graph_number(graph, v)) + distances[v]);
    }
    free(distances);
    check(hsmq_reduce(context, HSMQ_SUM, sums, 2, &error), &error);
    check(hsmq_reduce(context, HSMQ_MAX, &time, 1, &error), &error);
    const hsmq_stats *stats = hsmq_paths_stats(search)->scheduler;
    if (fiber_rank() == 0)
        printf("%d,%s,%s,%.3f,%.3f,%.3f,%.3f,%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%zu,%016" PRIx64
               "\n",
               fiber_ranks(), arguments[NETWORK], labels, (double)time * 1e-6,
               (double)(stats->tasks - stats->stale_tasks) / (double)sums[0],
               share_of(HSMQ_EVENT_IDLE, time), share_of(HSMQ_EVENT_EXCHANGE, time), stats->tasks,
               stats->remote_tasks, operations, cluster_window_bytes(), sums[1]);
}

static void try_variant(hsmq_context *context, hsmq_graph *graph, const char *variant)
{
    hsmq_error error;
    hsmq_paths *search;
    vary(context, variant, true);
    check(hsmq_paths_create(context, graph, NULL, &search, &error), &error);
    char id[32], labels[512];
    const char *rest = arguments[SOURCES];
    for (int length; sscanf(rest, "%31[^,]%n", id, &length) == 1;) {
        rest += length + (rest[length] == ',');
        hsmq_number number;
        check(hsmq_graph_find(graph, (const char *[]){id}, 1, &number, &error), &error);
        check(hsmq_agree(context, HSMQ_OK, &error), &error);
        timesheets[fiber_rank()] = (timesheet){.activity = HSMQ_EVENT_END};
        uint64_t start = fiber_now(), operations = cluster_operations();
        check(hsmq_paths_run(search, number, &error), &error);
        (void)snprintf(labels, sizeof labels, "\"%s\",%s", variant, id);
        report(context, graph, search, labels, fiber_now() - start,
               cluster_operations() - operations);
    }
    hsmq_paths_destroy(search);
    vary(context, variant, false);
}

static void run_rank(void)
{
    hsmq_error error;
    hsmq_context *context;
    check(hsmq_context_create(&context, &error), &error);
    vary(context, "threads=1,pin=no,watchdog=0", true);
    hsmq_observe(context, charge, NULL);

    bool hash = strcmp(arguments[PARTITION], "hash") == 0;
    hsmq_graph_options options = {.size = sizeof options,
                                  .partitioner = hash ? "hash" : NULL,
                                  .partition = hash ? NULL : arguments[PARTITION]};
    hsmq_graph *graph;
    check(hsmq_graph_load(context, arguments[GRAPH], &options, &graph, &error), &error);
    if (!arguments[VARIANTS])
        try_variant(context, graph, "");
    for (char **variant = &arguments[VARIANTS]; *variant; variant++)
        try_variant(context, graph, *variant);
    hsmq_graph_destroy(graph);
    hsmq_context_destroy(context);
}

int main(int argc, char **argv)
{
    long ranks = argc >= VARIANTS ? strtol(argv[RANKS], NULL, 10) : 0;
    for (size_t i = 0; ranks >= 1 && ranks <= 4096 && i < HSMQ_COUNT_OF(networks); i++) {
        if (strcmp(argv[NETWORK], networks[i].name) != 0)
            continue;
        arguments = argv;
        timesheets = must_alloc((size_t)ranks, sizeof *timesheets);
        setenv("HWLOC_SYNTHETIC", "core:1 pu:1", 1);
        puts("ranks,network,variant,source,milliseconds,work_increase,idle,exchange,tasks,"
             "remote_tasks,operations,window_bytes,checksum");
        cluster_open((int)ranks, &networks[i]);
        fibers_run((int)ranks, networks[i].latency, run_rank);
        return EXIT_SUCCESS;
    }
    (void)fputs(usage, stderr);
    return 2;
}
