/* hsmq sssp and hsmq bfs, which differ only in what an arc costs. */
#include "report/digest.h"
#include "report/log.h"
#include "series.h"
#include "sources.h"

#include <stdlib.h>

/* Resume files hold this struct. */
typedef struct answer {
    digest figures;
    double seconds; /* of the fastest trial */
} answer;

typedef struct job {
    session *run;
    solver solver;
    bool real; /* distances are doubles */
    sources sources;
    series queries;

    /* From the current source. */
    uint64_t *distances;
    hsmq_number *parents; /* NULL without --parents */
} job;

static hsmq_status load(job *task, hsmq_error *error)
{
    hsmq_status status = sources_read(task->run, &task->sources, error);
    if (status == HSMQ_OK)
        status = solver_load_graph(&task->solver, task->run,
                                   session_trials(task->run) * task->sources.count, error);
    if (status != HSMQ_OK)
        return status;
    task->real = solver_is_real(&task->solver);
    return sources_locate(task->run, task->solver.graph, &task->sources, error);
}

static hsmq_status allocate(job *task, hsmq_error *error)
{
    size_t owned = hsmq_graph_share(task->solver.graph)->owned;
    bool wants_parents = option_given(task->run->arguments, "parents");
    task->distances = hsmq_alloc(owned, sizeof *task->distances);
    task->parents = wants_parents ? hsmq_alloc(owned, sizeof *task->parents) : NULL;
    return hsmq_agree_on_memory(task->run->context,
                                task->distances && (task->parents || !wants_parents),
                                "the distances", error);
}

static answer *answer_at(const job *task, size_t index)
{
    return (answer *)task->queries.records + index;
}

static hsmq_status write_distances(job *task, hsmq_error *error)
{
    hsmq_vertex_values values = {
        .size = sizeof values,
        .values = task->distances,
        .real = task->real,
        .parents = task->parents,
        .prefix = task->sources.listed ? task->sources.ids[task->queries.current] : NULL,
    };
    return hsmq_graph_write_values(task->solver.graph, &values, task->run->output, error);
}

static hsmq_status conclude(void *user, hsmq_error *error)
{
    job *task = user;
    answer *found = answer_at(task, task->queries.current);
    found->seconds = task->queries.fastest;
    size_t owned = hsmq_graph_share(task->solver.graph)->owned;
    hsmq_status status = solver_distances(&task->solver, task->distances, error);
    if (status == HSMQ_OK)
        ledger_note_reach(task->run->ledger, task->solver.graph, task->distances);
    if (status == HSMQ_OK && task->parents)
        status = hsmq_paths_parents(task->solver.paths, HSMQ_OWNERS, task->parents, error);
    if (status == HSMQ_OK)
        status = digest_compute(task->run->context, task->distances, owned, task->real,
                                &found->figures, error);
    return status == HSMQ_OK && task->run->output ? write_distances(task, error) : status;
}

static hsmq_status answer_all(job *task, hsmq_error *error)
{
    const char shape[] = {(char)task->solver.kernel->ignore_weights, (char)(task->parents != NULL)};
    uint64_t question = journal_hash(0, shape, sizeof shape);
    task->queries =
        (series){.solver = &task->solver,
                 .sources = task->sources.numbers,
                 .count = task->sources.count,
                 .record_size = sizeof(answer),
                 .question = journal_hash_ids(question, task->sources.ids, task->sources.count),
                 .conclude = conclude,
                 .user = task};
    return series_run(task->run, &task->queries, error);
}

static uint64_t count_reached(const job *task)
{
    uint64_t reached = 0;
    for (size_t i = 0; i < task->sources.count; i++)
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
    const hsmq_share *share = hsmq_graph_share(task->solver.graph);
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
    uint64_t reached = count_reached(task);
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
    if (option_given(task->run->arguments, "verify"))
        report_line(facts, "verified", "every distance%s is right",
                    task->parents ? " and parent" : "");
}

static void release(job *task)
{
    solver_release(&task->solver);
    sources_release(&task->sources);
    free(task->distances);
    free(task->parents);
    series_release(&task->queries);
}

static hsmq_status run_paths(session *run, hsmq_error *error)
{
    job task = {.run = run, .solver = solver_for(run, run->arguments->command->name)};
    hsmq_status status = load(&task, error);
    if (status == HSMQ_OK)
        status = allocate(&task, error);
    if (status == HSMQ_OK)
        status = task.solver.kernel->create(&task.solver, error);
    if (status == HSMQ_OK)
        status = answer_all(&task, error);
    if (status == HSMQ_OK)
        report_job(&task);
    release(&task);
    return status;
}

static const option paths_options[] = {
    {.name = "source",
     .value_name = "ID",
     .help = "where to start, by the file's own id (default: the first vertex)"},
    {.name = "sources",
     .value_name = "FILE",
     .help = "search from each id of a list or a DIMACS .ss file in turn"},
    {.name = "samples",
     .kind = OPTION_INTEGER,
     .value_name = "N",
     .help = "search from N random vertices that have an arc, chosen by --seed",
     .least = 1,
     .most = 1 << 16},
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
    .run = run_paths,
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
    .run = run_paths,
};
