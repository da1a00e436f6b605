#include "pairs.h"
#include "report/digest.h"
#include "report/log.h"
#include "report/show.h"
#include "report/text.h"
#include "series.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Resume files hold this struct. */
typedef struct answer {
    uint64_t distance;
    uint64_t reached, expanded; /* vertices, in the last trial */
    double seconds;             /* of the fastest trial */
} answer;

typedef struct astar_job {
    session *run;
    solver solver;
    pairs pairs;
    bool real;
    series queries;
} astar_job;

static shown show_distance(const astar_job *job, uint64_t distance)
{
    shown result = {"inf"};
    if (distance != HSMQ_UNREACHED && job->real)
        result = show_real(digest_real(distance));
    else if (distance != HSMQ_UNREACHED)
        snprintf(result.text, sizeof result.text, "%" PRIu64, distance);
    return result;
}

static hsmq_status load(astar_job *job, hsmq_error *error)
{
    hsmq_status status = pairs_read(job->run, &job->pairs, error);
    if (!status)
        status = series_load(job->run, &job->solver, job->pairs.count, error);
    if (status)
        return status;
    job->real = solver_is_real(&job->solver);
    return pairs_locate(job->run, job->solver.graph, &job->pairs, error);
}

static void report_guidance(const astar_job *job)
{
    bool guided = hsmq_astar_get_result(series_solver(&job->queries)->astar)->guided;
    report_flag(job->run->report, "guided", guided);
    if (guided || option_given(job->run->arguments, "no-estimate"))
        return;
    log_note("the search spreads in all directions, %s",
             hsmq_graph_share(job->solver.graph)->points
                 ? "because the coordinates bound no distance: an arc between two places weighs 0, "
                   "or no arc joins two"
                 : "because the graph has no coordinates; give them with --coords FILE");
}

/* A scenario file rounds its lengths to six digits. */
static bool matches_length(const astar_job *job, uint64_t distance, double length)
{
    double found = job->real ? digest_real(distance) : (double)distance;
    return distance != HSMQ_UNREACHED && fabs(found - length) <= 1e-5 * length;
}

static hsmq_status check_length(const astar_job *job, size_t index, uint64_t distance,
                                hsmq_error *error)
{
    const double *lengths = job->pairs.file ? job->pairs.file->lengths : NULL;
    if (!lengths || matches_length(job, distance, lengths[index]))
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                          "the distance from %s to %s is %s, but the scenario says %s",
                          job->pairs.sources[index], job->pairs.targets[index],
                          show_distance(job, distance).text, show_real(lengths[index]).text);
}

/* The vertices of the last path, on rank 0. The caller frees their ids. */
static hsmq_status name_path(const solver *search, char ***ids, size_t *length, hsmq_error *error)
{
    const hsmq_astar_result *result = hsmq_astar_get_result(search->astar);
    *length = hsmq_rank(search->context) == 0 ? result->path_length : 0;
    return hsmq_graph_ids(search->graph, result->path, *length, ids, error);
}

static hsmq_status write_answer(const astar_job *job, const solved_query *query, hsmq_error *error)
{
    hsmq_output *output = query->team->output;
    char **path = NULL;
    size_t length = 0;
    hsmq_status status = HSMQ_OK;
    if (option_given(job->run->arguments, "path"))
        status = name_path(query->solver, &path, &length, error);
    text line = {0};
    if (!status && hsmq_rank(query->team->context) == 0) {
        hsmq_print_id(&line.array, job->pairs.sources[query->index], output);
        text_append(&line, "\t", 1);
        hsmq_print_id(&line.array, job->pairs.targets[query->index], output);
        text_printf(&line, "\t%s", show_distance(job, solver_distance(query->solver)).text);
        for (size_t i = 0; i < length; i++) {
            text_append(&line, "\t", 1);
            hsmq_print_id(&line.array, path[i], output);
        }
        text_append(&line, "\n", 1);
    }
    free(path);
    return status ? status : text_write(&line, query->team->context, output, error);
}

static const answer *answer_at(const astar_job *job, size_t index)
{
    return (const answer *)job->queries.records + index;
}

static hsmq_status conclude(const solved_query *query, const void *user, hsmq_error *error)
{
    const astar_job *job = user;
    const hsmq_stats *stats = hsmq_astar_stats(query->solver->astar)->scheduler;
    answer *found = query->record;
    *found = (answer){.distance = solver_distance(query->solver),
                      .reached = query->reached,
                      .expanded = stats->tasks - stats->stale_tasks,
                      .seconds = query->fastest};
    hsmq_status status = HSMQ_OK;
    if (option_given(job->run->arguments, "verify"))
        status = check_length(job, query->index, found->distance, error);
    return !status && query->team->output ? write_answer(job, query, error) : status;
}

static hsmq_status answer_all(astar_job *job, hsmq_error *error)
{
    const char *kind = option_given(job->run->arguments, "path") ? "astar paths" : "astar";
    uint64_t question = journal_hash(0, kind, strlen(kind));
    question = journal_hash_ids(question, job->pairs.sources, job->pairs.count);
    job->queries =
        (series){.model = &job->solver,
                 .sources = job->pairs.numbers,
                 .targets = job->pairs.numbers + job->pairs.count,
                 .count = job->pairs.count,
                 .record_size = sizeof(answer),
                 .question = journal_hash_ids(question, job->pairs.targets, job->pairs.count),
                 .conclude = conclude,
                 .user = job};
    hsmq_status status = series_start(job->run, &job->queries, error);
    if (status)
        return status;
    report_guidance(job);
    return series_run(&job->queries, error);
}

static void report_query(const astar_job *job, size_t index)
{
    report *facts = job->run->report;
    uint64_t distance = answer_at(job, index)->distance;
    report_text(facts, "source", job->pairs.sources[index]);
    report_text(facts, "target", job->pairs.targets[index]);
    report_digits(facts, "distance",
                  distance == HSMQ_UNREACHED ? "null" : show_distance(job, distance).text);
}

static hsmq_status report_path(const astar_job *job, hsmq_error *error)
{
    char **path;
    size_t length;
    hsmq_status status = name_path(series_solver(&job->queries), &path, &length, error);
    if (status)
        return status;
    report *facts = job->run->report;
    text line = {0};
    report_begin_array(facts, "path");
    for (size_t i = 0; i < length; i++) {
        report_text(facts, NULL, path[i]);
        if (i < 4 || i + 4 >= length)
            text_printf(&line, "%s ", path[i]);
        else if (i == 4)
            text_printf(&line, "... ");
    }
    report_end(facts);
    if (line.bytes)
        report_line(facts, "path", "%s(%s arc%s)", line.bytes, show_count(length - 1).text,
                    show_plural(length - 1));
    text_release(&line);
    free(path);
    return HSMQ_OK;
}

static void report_answers(const astar_job *job)
{
    report *facts = job->run->report;
    uint64_t reached = 0;
    uint64_t connected = 0;
    report_begin_array(facts, "queries");
    for (size_t i = 0; i < job->pairs.count; i++) {
        report_begin_object(facts, NULL);
        report_query(job, i);
        report_count(facts, "expanded", answer_at(job, i)->expanded);
        report_real(facts, "seconds", answer_at(job, i)->seconds);
        report_end(facts);
        reached += answer_at(job, i)->reached;
        connected += answer_at(job, i)->distance != HSMQ_UNREACHED;
    }
    report_end(facts);
    report_count(facts, "reached", reached);
    if (job->pairs.count > 1) {
        report_line(facts, "result", "%s queries, of which %s have a path",
                    show_count(job->pairs.count).text, show_count(connected).text);
        return;
    }
    report_query(job, 0);
    report_line(facts, "distance", "%s from %s to %s",
                show_distance(job, answer_at(job, 0)->distance).text, job->pairs.sources[0],
                job->pairs.targets[0]);
}

/* A scenario numbers the cells by its own width, so on another map it asks for other cells. */
static void doubt_scenario(const astar_job *job)
{
    const double *lengths = job->pairs.file ? job->pairs.file->lengths : NULL;
    size_t differing = 0;
    for (size_t i = 0; lengths && i < job->pairs.count; i++)
        differing += !matches_length(job, answer_at(job, i)->distance, lengths[i]);
    if (differing)
        log_warning("%s: the distance differs from the scenario's length in %zu of %zu queries; "
                    "check that it is for this map, at this size",
                    option_text(job->run->arguments, "queries", ""), differing, job->pairs.count);
}

static hsmq_status report_job(const astar_job *job, hsmq_error *error)
{
    doubt_scenario(job);
    report_answers(job);
    hsmq_status status = HSMQ_OK;
    if (job->pairs.count == 1 && option_given(job->run->arguments, "path"))
        status = report_path(job, error);
    if (!status)
        status = series_report(&job->queries, error);
    if (option_given(job->run->arguments, "verify"))
        report_line(job->run->report, "verified", "Dijkstra's algorithm agrees");
    return status;
}

static hsmq_status run_astar(session *run, hsmq_error *error)
{
    astar_job job = {.run = run, .solver = solver_for(run, "astar")};
    hsmq_status status = load(&job, error);
    if (!status)
        status = answer_all(&job, error);
    if (!status)
        status = report_job(&job, error);
    series_release(&job.queries);
    solver_release(&job.solver);
    pairs_release(&job.pairs);
    return status;
}

static const option astar_flags[] = {
    {.name = "source", .value_name = "ID", .help = "where to start, by the file's own id"},
    {.name = "target", .value_name = "ID", .help = "where to go"},
    {.name = "queries",
     .value_name = "FILE",
     .help = "answer each pair of a list, a DIMACS .p2p file or a MovingAI .scen file"},
    {.name = "path", .kind = OPTION_FLAG, .help = "also give the vertices of each path"},
    {.name = "no-estimate",
     .kind = OPTION_FLAG,
     .help = "ignore the coordinates: Dijkstra's search, stopped at the target"},
    {0},
};

const command astar_command = {
    .name = "astar",
    .operands = "GRAPH",
    .summary = "shortest paths between pairs of vertices",
    .description =
        "Finds the exact distance from a source to a target, and uses the vertices' "
        "coordinates to explore less. Weights may be integers or reals, in any unit, but "
        "not negative.\n"
        "A line of -o holds the source, the target and the distance, or inf, separated "
        "by tabs. --path adds the vertices from source to target.",
    .example = "hsmq astar roads.gr --coords roads.co --source 1 --target 5000 --path\n"
               "hsmq astar arena.map --queries arena.map.scen --verify -o lengths.tsv",
    .options = astar_flags,
    .groups = TAKES_KERNEL_OPTIONS | TAKES_COORDINATES | TAKES_RESUME | TAKES_TEAMS,
    .run = run_astar,
};
