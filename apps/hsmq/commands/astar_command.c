#include "pairs.h"
#include "report/fields.h"
#include "report/log.h"
#include "report/show.h"
#include "report/text.h"
#include "series.h"

#include "kernels/astar/verify.h"
#include "kernels/kernel.h"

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
    astar_options options;
    pairs pairs;
    hsmq_graph *graph;
    bool real;
    astar *search;
    series queries;
    hsmq_stats stats; /* of each query's last trial, summed */
    uint64_t needed;  /* expansions of a serial search, likewise */

    /* Of the current query. */
    uint64_t distance;
    hsmq_number *path;
    size_t path_length;
    char **path_ids; /* on rank 0 */
} astar_job;

static shown show_distance(const astar_job *job, uint64_t distance)
{
    shown result = {"inf"};
    if (distance != ASTAR_UNREACHED && job->real)
        result = show_real(real_of_bits(distance));
    else if (distance != ASTAR_UNREACHED)
        snprintf(result.text, sizeof result.text, "%" PRIu64, distance);
    return result;
}

static hsmq_status load(astar_job *job, hsmq_error *error)
{
    hsmq_status status = pairs_read(job->run, &job->pairs, error);
    if (status)
        return status;
    hsmq_graph_options options = session_graph_options(job->run);
    options.expected_queries *= job->pairs.count;
    options.refuse_negative = true;
    status = session_load_graph(job->run, &options, &job->graph, error);
    if (status)
        return status;
    job->real = hsmq_graph_share(job->graph)->weight_type == HSMQ_WEIGHT_F64;
    return pairs_locate(job->run, job->graph, &job->pairs, error);
}

static hsmq_status create_search(void *user, hsmq_error *error)
{
    astar_job *job = user;
    return hsmq_astar_create(job->run->context, job->graph, job->options, &job->search, error);
}

static hsmq_status prepare(astar_job *job, hsmq_error *error)
{
    double seconds = 0;
    hsmq_status status = session_time(job->run, create_search, job, &seconds, error);
    if (status)
        return status;
    report_real(job->run->report, "prepare_seconds", seconds);
    report_flag(job->run->report, "guided", hsmq_astar_is_guided(job->search));
    if (hsmq_astar_is_guided(job->search) || job->options.no_estimate)
        return HSMQ_OK;
    log_note("the search spreads in all directions, %s",
             hsmq_graph_share(job->graph)->points
                 ? "because the coordinates bound no distance: an arc between two places weighs 0, "
                   "or no arc joins two"
                 : "because the graph has no coordinates; give them with --coords FILE");
    return HSMQ_OK;
}

static hsmq_status search_once(void *user, hsmq_error *error)
{
    astar_job *job = user;
    free(job->path);
    job->path = NULL;
    hsmq_status status = hsmq_astar_run(job->search, pairs_query(&job->pairs, job->queries.current),
                                        &job->distance, error);
    if (!status && job->options.keep_paths)
        status = hsmq_astar_path(job->search, &job->path, &job->path_length, error);
    return status;
}

static hsmq_status disagree(const astar_job *job, const char *witness, shown other,
                            hsmq_error *error)
{
    return hsmq_error_set(
        error, HSMQ_ERROR_VERIFICATION, "the distance from %s to %s is %s, but %s %s",
        job->pairs.sources[job->queries.current], job->pairs.targets[job->queries.current],
        show_distance(job, job->distance).text, witness, other.text);
}

/* A scenario file rounds its lengths to six digits. */
static bool matches_length(const astar_job *job, uint64_t distance, double length)
{
    double found = job->real ? real_of_bits(distance) : (double)distance;
    return distance != ASTAR_UNREACHED && fabs(found - length) <= 1e-5 * length;
}

static hsmq_status verify(void *user, hsmq_error *error)
{
    const astar_job *job = user;
    hsmq_context *context = job->run->context;
    astar_query query = pairs_query(&job->pairs, job->queries.current);
    uint64_t distance = job->distance;
    uint64_t other = 0;
    hsmq_status status =
        hsmq_astar_reference_distance(context, job->graph, query, distance, &other, error);
    if (!status && other != distance)
        return disagree(job, "Dijkstra's algorithm finds",
                        other < distance ? show_distance(job, other) : (shown){"more"}, error);
    if (!status && job->options.keep_paths)
        status = hsmq_astar_path_weight(context, job->graph, query, job->path, job->path_length,
                                        &other, error);
    if (!status && other != distance)
        return disagree(job, "its path weighs", show_distance(job, other), error);
    const double *lengths = job->pairs.file ? job->pairs.file->lengths : NULL;
    if (!status && lengths && !matches_length(job, distance, lengths[job->queries.current]))
        return disagree(job, "the scenario says", show_real(lengths[job->queries.current]), error);
    return status;
}

static hsmq_status name_path(astar_job *job, hsmq_error *error)
{
    free(job->path_ids);
    job->path_ids = NULL;
    if (hsmq_rank(job->run->context) != 0)
        job->path_length = 0;
    return hsmq_graph_ids(job->graph, job->path, job->path_length, &job->path_ids, error);
}

static hsmq_status write_answer(const astar_job *job, hsmq_error *error)
{
    text line = {0};
    if (hsmq_rank(job->run->context) == 0) {
        const char *file = option_text(job->run->arguments, "output", "");
        fields_append_id(&line, job->pairs.sources[job->queries.current], file);
        text_append(&line, "\t", 1);
        fields_append_id(&line, job->pairs.targets[job->queries.current], file);
        text_printf(&line, "\t%s", show_distance(job, job->distance).text);
        for (size_t i = 0; i < job->path_length; i++) {
            text_append(&line, "\t", 1);
            fields_append_id(&line, job->path_ids[i], file);
        }
        text_append(&line, "\n", 1);
    }
    return text_write(&line, job->run->context, job->run->output, error);
}

static answer *answer_at(const astar_job *job, size_t index)
{
    return (answer *)job->queries.records + index;
}

static hsmq_status conclude(void *user, hsmq_error *error)
{
    astar_job *job = user;
    const hsmq_stats *stats = hsmq_astar_stats(job->search);
    astar_extent extent;
    hsmq_status status = hsmq_astar_measure(job->search, &extent, error);
    add_run_stats(&job->stats, stats);
    job->needed += extent.needed;
    *answer_at(job, job->queries.current) = (answer){.distance = job->distance,
                                                     .reached = extent.reached,
                                                     .expanded = stats->tasks - stats->stale_tasks,
                                                     .seconds = job->queries.fastest};
    if (!status && job->options.keep_paths)
        status = name_path(job, error);
    return !status && job->run->output ? write_answer(job, error) : status;
}

static hsmq_status answer_all(astar_job *job, hsmq_error *error)
{
    const char *kind = job->options.keep_paths ? "astar paths" : "astar";
    uint64_t question = journal_hash(0, kind, strlen(kind));
    question = journal_hash_ids(question, job->pairs.sources, job->pairs.count);
    job->queries =
        (series){.graph = job->graph,
                 .count = job->pairs.count,
                 .record_size = sizeof(answer),
                 .question = journal_hash_ids(question, job->pairs.targets, job->pairs.count),
                 .search = search_once,
                 .verify = verify,
                 .conclude = conclude,
                 .user = job};
    return series_run(job->run, &job->queries, error);
}

static void report_query(const astar_job *job, size_t index)
{
    report *facts = job->run->report;
    uint64_t distance = answer_at(job, index)->distance;
    report_text(facts, "source", job->pairs.sources[index]);
    report_text(facts, "target", job->pairs.targets[index]);
    report_digits(facts, "distance",
                  distance == ASTAR_UNREACHED ? "null" : show_distance(job, distance).text);
}

static void report_path(const astar_job *job)
{
    report *facts = job->run->report;
    text line = {0};
    report_begin_array(facts, "path");
    for (size_t i = 0; i < job->path_length; i++) {
        report_text(facts, NULL, job->path_ids[i]);
        if (i < 4 || i + 4 >= job->path_length)
            text_printf(&line, "%s ", job->path_ids[i]);
        else if (i == 4)
            text_printf(&line, "... ");
    }
    report_end(facts);
    if (line.bytes)
        report_line(facts, "path", "%s(%s arc%s)", line.bytes,
                    show_count(job->path_length - 1).text, show_plural(job->path_length - 1));
    text_release(&line);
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
        connected += answer_at(job, i)->distance != ASTAR_UNREACHED;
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
    if (job->options.keep_paths)
        report_path(job);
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

static void report_job(const astar_job *job)
{
    report *facts = job->run->report;
    doubt_scenario(job);
    report_answers(job);
    series_report(job->run, &job->queries);
    session_report_work(job->run, &job->stats, job->needed);
    if (option_given(job->run->arguments, "verify"))
        report_line(facts, "verified", "Dijkstra's algorithm agrees");
}

static void release(astar_job *job)
{
    hsmq_astar_destroy(job->search);
    hsmq_graph_destroy(job->graph);
    pairs_release(&job->pairs);
    free(job->path);
    free(job->path_ids);
    series_release(&job->queries);
}

static hsmq_status run_astar(session *run, hsmq_error *error)
{
    astar_job job = {.run = run,
                     .options = {.keep_paths = option_given(run->arguments, "path"),
                                 .no_estimate = option_given(run->arguments, "no-estimate")}};
    hsmq_status status = load(&job, error);
    if (!status)
        status = prepare(&job, error);
    if (!status)
        status = answer_all(&job, error);
    if (!status)
        report_job(&job);
    release(&job);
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
    .groups = TAKES_KERNEL_OPTIONS | TAKES_COORDINATES | TAKES_RESUME,
    .run = run_astar,
};
