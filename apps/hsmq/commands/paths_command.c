/* hsmq sssp and hsmq bfs, which differ only in what an arc costs. */
#include "kernels/kernel.h"
#include "report/digest.h"
#include "report/log.h"
#include "series.h"
#include "solver.h"
#include "sources.h"

#include <stdlib.h>

/* Resume files hold this struct. */
typedef struct answer {
    digest figures;
    double seconds; /* of the fastest trial */
} answer;

typedef struct job {
    session *run;
    bool hops;
    bool real; /* distances are doubles */
    sources sources;
    hsmq_graph *graph;
    hsmq_paths *search;
    series queries;
    hsmq_stats stats;      /* of each query's last trial, summed */
    uint64_t scanned_arcs; /* likewise */

    /* From the current source. */
    uint64_t *distances;
    hsmq_number *parents; /* NULL without --parents */
} job;

static hsmq_status load(job *task, hsmq_error *error)
{
    hsmq_status status = sources_read(task->run, &task->sources, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_graph_options options = session_graph_options(task->run);
    options.expected_queries *= task->sources.count;
    options.ignore_weights = task->hops;
    options.refuse_negative = !task->hops;
    status = session_load_graph(task->run, &options, &task->graph, error);
    if (status != HSMQ_OK)
        return status;
    task->real = !task->hops && hsmq_graph_share(task->graph)->weight_type == HSMQ_WEIGHT_F64;
    return sources_locate(task->run, task->graph, &task->sources, error);
}

static hsmq_status allocate(job *task, hsmq_error *error)
{
    size_t owned = hsmq_graph_share(task->graph)->owned;
    bool wants_parents = option_given(task->run->arguments, "parents");
    task->distances = hsmq_alloc(owned, sizeof *task->distances);
    task->parents = wants_parents ? hsmq_alloc(owned, sizeof *task->parents) : NULL;
    return session_check_memory(task->run, task->distances && (task->parents || !wants_parents),
                                "the distances", error);
}

static answer *answer_at(const job *task, size_t index)
{
    return (answer *)task->queries.records + index;
}

static hsmq_status search_once(void *user, hsmq_error *error)
{
    job *task = user;
    return hsmq_paths_run(task->search, task->sources.numbers[task->queries.current], error);
}

static hsmq_status verify(void *user, hsmq_error *error)
{
    job *task = user;
    return hsmq_paths_verify(task->search, error);
}

static hsmq_status write_distances(job *task, hsmq_error *error)
{
    hsmq_vertex_values values = {
        .size = sizeof values,
        .values = task->distances,
        .real = task->real,
        .parents = task->parents,
        .prefix = task->sources.file ? task->sources.ids[task->queries.current] : NULL,
    };
    return hsmq_graph_write_values(task->graph, &values, task->run->output, error);
}

static hsmq_status conclude(void *user, hsmq_error *error)
{
    job *task = user;
    answer *found = answer_at(task, task->queries.current);
    found->seconds = task->queries.fastest;
    add_run_stats(&task->stats, hsmq_paths_stats(task->search)->scheduler);
    task->scanned_arcs += hsmq_paths_stats(task->search)->scanned_arcs;
    size_t owned = hsmq_graph_share(task->graph)->owned;
    hsmq_status status = solver_distances(task->search, task->real, task->distances, owned, error);
    if (status == HSMQ_OK && task->parents)
        status = hsmq_paths_parents(task->search, HSMQ_OWNERS, task->parents, error);
    if (status == HSMQ_OK)
        status = digest_compute(task->run->context, task->distances, owned, task->real,
                                &found->figures, error);
    return status == HSMQ_OK && task->run->output ? write_distances(task, error) : status;
}

static hsmq_status answer_all(job *task, hsmq_error *error)
{
    const char shape[] = {(char)task->hops, (char)(task->parents != NULL)};
    uint64_t question = journal_hash(0, shape, sizeof shape);
    task->queries =
        (series){.graph = task->graph,
                 .count = task->sources.count,
                 .record_size = sizeof(answer),
                 .question = journal_hash_ids(question, task->sources.ids, task->sources.count),
                 .search = search_once,
                 .verify = verify,
                 .conclude = conclude,
                 .user = task};
    return series_run(task->run, &task->queries, error);
}

static uint64_t count_reached(const job *task, size_t first)
{
    uint64_t reached = 0;
    for (size_t i = first; i < task->sources.count; i++)
        reached += answer_at(task, i)->figures.reached;
    return reached;
}

static void report_figures(const job *task, size_t index)
{
    report *facts = task->run->report;
    const digest *figures = &answer_at(task, index)->figures;
    report_text(facts, "source", task->sources.ids[index]);
    report_count(facts, "reached", figures->reached);
    report_digits(facts, "distance_sum", digest_show_sum(figures, task->real).text);
    report_digits(facts, "max_distance", digest_show_farthest(figures, task->real).text);
}

static void report_one_source(const job *task)
{
    const hsmq_share *share = hsmq_graph_share(task->graph);
    const digest *figures = &answer_at(task, 0)->figures;
    report_figures(task, 0);
    report_line(task->run->report, "result", "%s of %s vertices reached from %s",
                show_count(figures->reached).text, show_count(share->total_vertices).text,
                task->sources.ids[0]);
    report_line(task->run->report, "distances", "at most %s, and %s in sum",
                digest_show_farthest(figures, task->real).text,
                digest_show_sum(figures, task->real).text);
    if (figures->reached == 1 && share->total_arcs && !share->symmetric)
        log_note("no arc leads away from %s; if the file lists each edge once, add --undirected",
                 task->sources.ids[0]);
}

static void report_many_sources(const job *task)
{
    uint64_t reached = count_reached(task, 0);
    report_count(task->run->report, "reached", reached);
    report_line(task->run->report, "result", "%s sources, which reach %s vertices on average",
                show_count(task->sources.count).text,
                show_count(reached / task->sources.count).text);
}

static void report_job(const job *task)
{
    report *facts = task->run->report;
    if (task->sources.count > 1)
        report_many_sources(task);
    else
        report_one_source(task);
    report_begin_array(facts, "queries");
    for (size_t i = 0; i < task->sources.count; i++) {
        report_begin_object(facts, NULL);
        report_figures(task, i);
        report_real(facts, "seconds", answer_at(task, i)->seconds);
        report_end(facts);
    }
    report_end(facts);
    series_report(task->run, &task->queries);
    report_count(facts, "scanned_arcs", task->scanned_arcs);
    session_report_work(task->run, &task->stats, count_reached(task, task->queries.resumed));
    if (option_given(task->run->arguments, "verify"))
        report_line(facts, "verified", "every distance%s is right",
                    task->parents ? " and parent" : "");
}

static void release(job *task)
{
    hsmq_paths_destroy(task->search);
    hsmq_graph_destroy(task->graph);
    sources_release(&task->sources);
    free(task->distances);
    free(task->parents);
    series_release(&task->queries);
}

static hsmq_status run_paths(session *run, bool hops, hsmq_error *error)
{
    job task = {.run = run, .hops = hops};
    hsmq_paths_options options = {.size = sizeof options,
                                  .hops = hops,
                                  .parents = option_given(run->arguments, "parents"),
                                  .scheduler_only = option_given(run->arguments, "scheduler-only")};
    hsmq_status status = load(&task, error);
    if (status == HSMQ_OK)
        status = allocate(&task, error);
    if (status == HSMQ_OK)
        status = hsmq_paths_create(run->context, task.graph, &options, &task.search, error);
    if (status == HSMQ_OK)
        status = answer_all(&task, error);
    if (status == HSMQ_OK)
        report_job(&task);
    release(&task);
    return status;
}

static hsmq_status run_sssp(session *run, hsmq_error *error)
{
    return run_paths(run, false, error);
}

static hsmq_status run_bfs(session *run, hsmq_error *error)
{
    return run_paths(run, true, error);
}

static const option paths_options[] = {
    {.name = "source",
     .value_name = "ID",
     .help = "where to start, by the file's own id (default: the first vertex)"},
    {.name = "sources",
     .value_name = "FILE",
     .help = "search from each id of a list or a DIMACS .ss file in turn"},
    {.name = "parents",
     .kind = OPTION_FLAG,
     .help = "also find each vertex's parent in a tree of shortest paths"},
    {0},
};

#define RESULT_LINES                                                                               \
    "\nA line of -o holds a vertex's id and its distance, or inf, separated by a tab. --parents "  \
    "adds its parent, and --sources puts the source first."

const command sssp_command = {
    .name = "sssp",
    .operands = "GRAPH",
    .summary = "shortest distances from a source to every vertex",
    .description = "Finds the exact length of the shortest path from a source to every vertex. "
                   "Weights may be integers or reals, but not negative." RESULT_LINES,
    .example = "hsmq sssp roads.hsg --source 0 --verify -o dist.tsv\n"
               "mpirun -np 2 hsmq sssp roads.hsg --sources sources.txt --resume -o dist.tsv",
    .options = paths_options,
    .groups = TAKES_KERNEL_OPTIONS | TAKES_RESUME,
    .run = run_sssp,
};

const command bfs_command = {
    .name = "bfs",
    .operands = "GRAPH",
    .summary = "fewest hops from a source to every vertex",
    .description = "Finds the least number of arcs from a source to every vertex. Weights are "
                   "ignored." RESULT_LINES,
    .example = "hsmq bfs roads.hsg --source 0 --parents -o hops.tsv",
    .options = paths_options,
    .groups = TAKES_KERNEL_OPTIONS | TAKES_RESUME,
    .run = run_bfs,
};
