#include "report/log.h"
#include "report/statistics.h"
#include "report/text.h"
#include "solver.h"

#include "graph500.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_ROOTS = 64
};

typedef struct timings {
    const char *name; /* of the kernel */
    size_t count;     /* searches made */
    double seconds[MAX_ROOTS], edges[MAX_ROOTS];
} timings;

typedef struct benchmark {
    session *run;
    graph500_problem problem;
    bool validate;
    graph500_edges edges;
    hsmq_graph *graph;
    double generation_seconds, construction_seconds, validation_seconds;

    size_t root_count;
    hsmq_number roots[MAX_ROOTS];
    timings kernels[2];
    solver searches[2]; /* without a graph if not chosen */
    hsmq_number *parents;

    text fields; /* the specification's, for -o */
} benchmark;

static bool is_chosen(const benchmark *bench, const timings *candidate)
{
    const char *only = option_text(bench->run->arguments, "kernel", "both");
    return !strcmp(only, "both") || !strcmp(only, candidate->name);
}

static hsmq_status generate(void *user, hsmq_error *error)
{
    benchmark *bench = user;
    return graph500_generate(bench->run->context, bench->problem, &bench->edges, error);
}

/* All that the searches prepare counts as construction. */
static hsmq_status construct(void *user, hsmq_error *error)
{
    benchmark *bench = user;
    hsmq_context *context = bench->run->context;
    hsmq_graph_options options = session_graph_options(bench->run);
    options.expected_queries = 2 * bench->root_count;
    hsmq_status status = graph500_construct(context, &bench->edges, options, &bench->graph, error);
    for (size_t k = 0; !status && k < 2; k++) {
        if (!is_chosen(bench, &bench->kernels[k]))
            continue;
        solver *search = &bench->searches[k];
        *search = solver_for(bench->run, bench->kernels[k].name);
        search->graph = bench->graph;
        search->parents = true;
        status = search->kernel->create(search, error);
    }
    return status;
}

static hsmq_status make_graph(benchmark *bench, hsmq_error *error)
{
    session *run = bench->run;
    hsmq_status status = session_time(run, generate, bench, &bench->generation_seconds, error);
    if (!status)
        status = session_time(run, construct, bench, &bench->construction_seconds, error);
    bool same = true;
    if (!status && bench->validate)
        status = graph500_compare(run->context, &bench->edges, bench->graph, &same, error);
    graph500_release(&bench->edges);
    if (!status && !same)
        return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                              "the graph differs from its edge list");
    return status ? status : session_report_graph(run, bench->graph, error);
}

static hsmq_status prepare_searches(benchmark *bench, hsmq_error *error)
{
    hsmq_vertex owned = hsmq_graph_share(bench->graph)->owned;
    bench->parents = hsmq_alloc(owned, sizeof *bench->parents);
    hsmq_status status =
        hsmq_agree_on_memory(bench->run->context, bench->parents, "the results", error);
    if (!status)
        status = graph500_sample_roots(bench->run->context, bench->graph, bench->problem.seed,
                                       bench->roots, &bench->root_count, error);
    return status;
}

/* The clock stops once the kernel's output is in memory: parents and, for SSSP, distances. */
static hsmq_status run_kernel(benchmark *bench, solver *search, timings *results, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (size_t root = 0; !status && root < bench->root_count; root++) {
        log_progress(results->name, root, bench->root_count);
        search->source = bench->roots[root];
        double seconds = 0;
        uint64_t edges = 0;
        status = session_time(bench->run, solver_run, search, &results->seconds[root], error);
        if (!status && bench->validate)
            status = session_time(bench->run, search->kernel->verify, search, &seconds, error);
        if (!status)
            status = hsmq_paths_parents(search->paths, HSMQ_OWNERS, bench->parents, error);
        if (!status)
            status = graph500_count_edges(bench->run->context, bench->graph, bench->parents, &edges,
                                          error);
        bench->validation_seconds += seconds;
        results->edges[results->count++] = (double)edges;
    }
    log_progress_end();
    return status;
}

static void add_field(benchmark *bench, const char *name, double value)
{
    int padding = 26 - (int)strlen(name);
    report_real(bench->run->report, name, value);
    report_line(bench->run->report, NULL, "%s:%*s %.12g", name, padding, "", value);
    if (hsmq_rank(bench->run->context) == 0)
        text_printf(&bench->fields, "%s:%*s %.12g\n", name, padding, "", value);
}

static void add_statistic(benchmark *bench, const timings *results, const char *statistic,
                          const char *quantity, double value)
{
    char name[48];
    snprintf(name, sizeof name, "%s_%s_%s", results->name, statistic, quantity);
    add_field(bench, name, results->count ? value : 0);
}

static void add_quartiles(benchmark *bench, const timings *results, const char *quantity,
                          const double *values)
{
    static const char *const names[] = {"min", "firstquartile", "median", "thirdquartile", "max"};
    size_t count = results->count ? results->count : 1;
    double sorted[MAX_ROOTS];
    memcpy(sorted, values, count * sizeof *sorted);
    statistics_sort(sorted, count);
    for (size_t quartile = 0; quartile <= 4; quartile++) {
        /* A quartile that falls between two values is their mean. */
        size_t below = quartile ? (quartile * count - 1) / 4 : 0;
        size_t above = quartile < 4 ? quartile * count / 4 : count - 1;
        add_statistic(bench, results, names[quartile], quantity,
                      (sorted[below] + sorted[above]) / 2);
    }
}

typedef struct moments {
    double mean, deviation;
} moments;

static moments moments_of(const double *values, size_t count)
{
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        mean += values[i];
    mean /= fmax((double)count, 1);
    for (size_t i = 0; i < count; i++)
        squares += (values[i] - mean) * (values[i] - mean);
    return (moments){mean, count > 1 ? sqrt(squares / (double)(count - 1)) : 0};
}

static void add_distribution(benchmark *bench, const timings *results, const char *quantity,
                             const double *values)
{
    moments spread = moments_of(values, results->count);
    add_quartiles(bench, results, quantity, values);
    add_statistic(bench, results, "mean", quantity, spread.mean);
    add_statistic(bench, results, "stddev", quantity, spread.deviation);
}

/* Rates have a harmonic mean. Its deviation is Norris's, as the specification asks. */
static void add_rates(benchmark *bench, const timings *results)
{
    double rates[MAX_ROOTS] = {0};
    double inverses[MAX_ROOTS] = {0};
    for (size_t i = 0; i < results->count; i++) {
        rates[i] = results->edges[i] / results->seconds[i];
        inverses[i] = results->seconds[i] / results->edges[i];
    }
    moments inverse = moments_of(inverses, results->count);
    double mean = 1 / inverse.mean;
    add_quartiles(bench, results, "TEPS", rates);
    add_statistic(bench, results, "harmonic_mean", "TEPS", mean);
    add_statistic(bench, results, "harmonic_stddev", "TEPS",
                  mean * mean * inverse.deviation / sqrt(fmax((double)results->count - 1, 1)));
}

static void report_fields(benchmark *bench)
{
    add_field(bench, "SCALE", bench->problem.scale);
    add_field(bench, "edgefactor", bench->problem.edge_factor);
    add_field(bench, "NBFS", (double)bench->root_count);
    add_field(bench, "num_mpi_processes", hsmq_ranks(bench->run->context));
    add_field(bench, "graph_generation", bench->generation_seconds);
    add_field(bench, "construction_time", bench->construction_seconds);
    for (const timings *results = bench->kernels; results < bench->kernels + 2; results++) {
        add_distribution(bench, results, "time", results->seconds);
        add_distribution(bench, results, "nedge", results->edges);
        add_rates(bench, results);
    }
    add_field(bench, "validation_time", bench->validation_seconds);
    report_flag(bench->run->report, "verified", bench->validate);
    if (!bench->validate)
        log_warning("nothing was validated, so this is no Graph500 result");
}

static void release(benchmark *bench)
{
    for (size_t k = 0; k < 2; k++)
        solver_stop(&bench->searches[k]);
    hsmq_graph_destroy(bench->graph);
    text_release(&bench->fields);
    free(bench->parents);
}

static hsmq_status run_graph500(session *run, hsmq_error *error)
{
    const arguments *line = run->arguments;
    benchmark bench = {
        .run = run,
        .problem = {.scale = (unsigned)option_integer(line, "scale", 0),
                    .edge_factor = (unsigned)option_integer(line, "edge-factor", 16),
                    .seed = (uint64_t)option_integer(line, "seed", 0)},
        .validate = option_given(line, "verify") || !option_given(line, "skip-validation"),
        .root_count = (size_t)option_integer(line, "roots", MAX_ROOTS),
        .kernels = {{.name = "bfs"}, {.name = "sssp"}},
    };
    hsmq_status status = make_graph(&bench, error);
    if (!status)
        status = prepare_searches(&bench, error);
    for (size_t k = 0; !status && k < 2; k++)
        if (bench.searches[k].graph)
            status = run_kernel(&bench, &bench.searches[k], &bench.kernels[k], error);
    if (!status)
        report_fields(&bench);
    if (!status && run->output)
        status = text_write(&bench.fields, run->context, run->output, error);
    release(&bench);
    return status;
}

static const option graph500_options[] = {
    {.name = "scale",
     .kind = OPTION_INTEGER,
     .value_name = "S",
     .help = "the graph has 2^S vertices",
     .least = 1,
     .most = 31,
     .required = true},
    {.name = "edge-factor",
     .kind = OPTION_INTEGER,
     .value_name = "N",
     .help = "edges per vertex (default 16, as the specification demands)",
     .least = 1,
     .most = 1 << 20},
    {.name = "roots",
     .kind = OPTION_INTEGER,
     .value_name = "N",
     .help = "searches per kernel (default 64, as the specification demands)",
     .least = 1,
     .most = MAX_ROOTS},
    {.name = "kernel",
     .kind = OPTION_CHOICE,
     .value_name = "both|bfs|sssp",
     .help = "what to run; the other kernel's fields are 0 (default both)"},
    {.name = "verify", .kind = OPTION_FLAG, .help = "validate every search, as is the default"},
    {.name = "skip-validation", .kind = OPTION_FLAG, .help = "only time the searches"},
    {0},
};

const command graph500_command = {
    .name = "graph500",
    .summary = "run the Graph500 benchmark",
    .description = "Generates the Kronecker graph of the Graph500 specification, runs BFS and SSSP "
                   "from 64 random roots, validates each search across the ranks, and prints the "
                   "specification's fields. -o writes those fields alone.",
    .example = "mpirun -np 2 hsmq graph500 --scale 18",
    .options = graph500_options,
    .groups = TAKES_OUTPUT | TAKES_TRACE | TAKES_SEED | TAKES_PARTITION | TAKES_SETTINGS |
              TAKES_SCHEDULER_ONLY,
    .run = run_graph500,
};
