/* hsmq sssp and hsmq bfs, which differ only in what an arc costs. */
#include "distances.h"
#include "report/log.h"
#include "sources.h"

/* Resume files hold this struct. */
typedef struct answer {
    digest figures;
    double seconds; /* of the fastest trial */
} answer;

typedef struct job {
    session *run;
    solver solver;
    bool real; /* distances are doubles */
    bool nearest;
    sources sources, targets;
    series queries;
} job;

static hsmq_status load(job *task, hsmq_error *error)
{
    session *run = task->run;
    solver *model = &task->solver;
    hsmq_status status = sources_read(run, &task->sources, error);
    if (status == HSMQ_OK && task->nearest && !task->sources.listed)
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "--nearest chooses among several sources; give them with --sources FILE");
    if (status == HSMQ_OK)
        status = sources_read_targets(run, &task->targets, error);
    if (status == HSMQ_OK)
        status = series_load(run, model, task->nearest ? 1 : task->sources.count, error);
    if (status == HSMQ_OK)
        status = sources_locate(run, model->graph, &task->sources, error);
    if (status == HSMQ_OK && task->targets.listed)
        status = sources_locate(run, model->graph, &task->targets, error);
    if (status != HSMQ_OK)
        return status;
    task->real = solver_is_real(model);
    model->sources = task->nearest ? task->sources.numbers : NULL;
    model->source_count = task->sources.count;
    model->targets = task->targets.numbers;
    model->target_count = task->targets.count;
    return HSMQ_OK;
}

static const answer *answer_at(const job *task, size_t index)
{
    return (const answer *)task->queries.records + index;
}

static hsmq_status conclude(const solved_query *query, const void *user, hsmq_error *error)
{
    const job *task = user;
    answer *found = query->record;
    found->seconds = query->fastest;
    const char *prefix =
        task->sources.listed && !task->nearest ? task->sources.ids[query->index] : NULL;
    return distances_conclude(query, prefix, &found->figures, error);
}

static uint64_t hash_question(const job *task)
{
    const char shape[] = {(char)task->solver.kernel->ignore_weights, (char)task->solver.parents};
    uint64_t question = journal_hash(0, shape, sizeof shape);
    question = journal_hash_ids(question, task->sources.ids, task->sources.count);
    double limit = option_real(task->run->arguments, "limit", -1);
    if (limit >= 0 || task->targets.listed)
        question = journal_hash(question, &limit, sizeof limit);
    return journal_hash_ids(question, task->targets.ids, task->targets.count);
}

static hsmq_status answer_all(job *task, hsmq_error *error)
{
    task->queries = (series){.model = &task->solver,
                             .sources = task->sources.numbers,
                             .count = task->nearest ? 1 : task->sources.count,
                             .record_size = sizeof(answer),
                             .question = hash_question(task),
                             .conclude = conclude,
                             .user = task};
    hsmq_status status = series_start(task->run, &task->queries, error);
    return status ? status : series_run(&task->queries, error);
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
    report_text(facts, "source", task->nearest ? NULL : task->sources.ids[index]);
    report_count(facts, "reached", figures->reached);
    report_digits(facts, "distance_sum", digest_show_sum(figures, task->real).text);
    report_digits(facts, "max_distance", digest_show_farthest(figures, task->real).text);
}

static void report_one_source(const job *task)
{
    const hsmq_share *share = hsmq_graph_share(task->solver.graph);
    const digest *figures = &answer_at(task, 0)->figures;
    report_figures(task, 0);
    bool some = task->targets.listed;
    report_line(task->run->report, "result", "%s of %s %s reached from %s",
                show_count(figures->reached).text,
                show_count(some ? task->targets.count : share->total_vertices).text,
                some ? "targets" : "vertices",
                task->nearest ? "the nearest source" : task->sources.ids[0]);
    report_line(task->run->report, "distances", "at most %s, and %s in sum",
                digest_show_farthest(figures, task->real).text,
                digest_show_sum(figures, task->real).text);
    if (figures->reached == 1 && share->total_arcs && !share->symmetric && !some &&
        !option_given(task->run->arguments, "limit"))
        log_note("no arc leads away from %s; if the file lists each edge once, add --undirected",
                 task->sources.ids[0]);
}

static void report_many_sources(const job *task)
{
    uint64_t reached = count_reached(task);
    report_count(task->run->report, "reached", reached);
    report_line(task->run->report, "result", "%s sources, which reach %s %s on average",
                show_count(task->sources.count).text,
                show_count(reached / task->sources.count).text,
                task->targets.listed ? "targets" : "vertices");
}

static hsmq_status report_job(const job *task, hsmq_error *error)
{
    report *facts = task->run->report;
    if (task->queries.count > 1)
        report_many_sources(task);
    else
        report_one_source(task);
    report_begin_array(facts, "queries");
    for (size_t i = 0; i < task->queries.count; i++) {
        report_begin_object(facts, NULL);
        report_figures(task, i);
        report_real(facts, "seconds", answer_at(task, i)->seconds);
        report_end(facts);
    }
    report_end(facts);
    hsmq_status status = series_report(&task->queries, error);
    if (option_given(task->run->arguments, "verify"))
        report_line(facts, "verified", "every distance%s is right",
                    task->solver.parents ? " and parent" : "");
    return status;
}

static hsmq_status run_paths(session *run, hsmq_error *error)
{
    job task = {.run = run,
                .solver = solver_for(run, run->arguments->command->name),
                .nearest = option_given(run->arguments, "nearest")};
    hsmq_status status = load(&task, error);
    if (status == HSMQ_OK)
        status = answer_all(&task, error);
    if (status == HSMQ_OK)
        status = report_job(&task, error);
    series_release(&task.queries);
    solver_release(&task.solver);
    sources_release(&task.sources);
    sources_release(&task.targets);
    return status;
}

static const option paths_options[] = {
    {.name = "source",
     .value_name = "ID",
     .help = "where to start, by the file's own id (default: the first vertex)"},
    {.name = "sources",
     .value_name = "FILE",
     .help = "search from each id of a list or a DIMACS .ss file"},
    {.name = "samples",
     .kind = OPTION_INTEGER,
     .value_name = "N",
     .help = "search from N random vertices that have an arc, chosen by --seed",
     .least = 1,
     .most = 1 << 16},
    {.name = "nearest",
     .kind = OPTION_FLAG,
     .help = "one search from all the sources, which gives each vertex its nearest"},
    {.name = "targets",
     .value_name = "FILE",
     .help = "write only the ids of this list, in its order, and stop once they are settled"},
    {.name = "limit",
     .kind = OPTION_REAL,
     .value_name = "D",
     .help = "search and write only the vertices within D, D included"},
    {.name = "parents",
     .kind = OPTION_FLAG,
     .help = "also find each vertex's parent in a tree of shortest paths"},
    {0},
};

#define RESULT_LINES                                                                               \
    "\nA line of -o holds a vertex's id and its distance, or inf, separated by a tab. --parents "  \
    "adds its parent, and --sources puts the source first, or with --nearest after the distance."

const command sssp_command = {
    .name = "sssp",
    .operands = "GRAPH",
    .summary = "shortest distances from a source to every vertex",
    .description = "Finds the exact length of the shortest path from a source to every vertex. "
                   "Weights may be integers or reals, but not negative." RESULT_LINES,
    .example = "hsmq sssp roads.hsg --source 0 --verify -o dist.tsv\n"
               "mpirun -np 2 hsmq sssp roads.hsg --sources sources.txt --resume -o dist.tsv\n"
               "hsmq sssp roads.hsg --sources sources.txt --nearest --limit 5000 -o served.tsv",
    .options = paths_options,
    .groups = TAKES_KERNEL_OPTIONS | TAKES_RESUME | TAKES_TEAMS,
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
    .groups = TAKES_KERNEL_OPTIONS | TAKES_RESUME | TAKES_TEAMS,
    .run = run_paths,
};
