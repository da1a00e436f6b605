#include "session.h"

#include "args/conflicts.h"
#include "report/log.h"
#include "signals.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

hsmq_status session_check_signals(session *run, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    if (signals_caught())
        status = hsmq_error_set(error, HSMQ_ERROR_INTERRUPTED, "interrupted");
    return hsmq_agree(run->context, status, error);
}

hsmq_status session_detect_stream(session *run, const char *path, bool *stream, hsmq_error *error)
{
    struct stat found;
    uint64_t anywhere =
        strcmp(path, "-") == 0 || (stat(path, &found) == 0 && !S_ISREG(found.st_mode));
    hsmq_status status = hsmq_reduce(run->context, HSMQ_MAX, &anywhere, 1, error);
    *stream = anywhere;
    return status;
}

hsmq_graph_options session_graph_options(const session *run)
{
    const arguments *line = run->arguments;
    hsmq_graph_options options = {
        .size = sizeof options,
        .format = option_text(line, "format", NULL),
        .weight_column = option_text(line, "weight-column", NULL),
        .ends = option_text(line, "ends", NULL),
        .coordinates = option_text(line, "coords", NULL),
        .partitioner = option_text(line, "partitioner", NULL),
        .partition = option_text(line, "partition", NULL),
        .reverse = option_given(line, "reverse"),
        .undirected = option_given(line, "undirected"),
        .seed = (uint64_t)option_integer(line, "seed", 0),
        .expected_queries = session_trials(run),
    };
    options.random_weights = parse_range(option_text(line, "random-weights", ""),
                                         &options.lowest_weight, &options.highest_weight);
    return options;
}

/* --partition and --partitioner are easily confused. */
static void suggest_partitioner(const arguments *line, hsmq_error *error)
{
    const char *path = option_text(line, "partition", NULL);
    if (path && is_choice(arguments_find(line, "partitioner")->option.value_name, path) &&
        strncmp(error->message, path, strlen(path)) == 0)
        hsmq_error_set(error, error->status, "%s; did you mean --partitioner %s?", error->message,
                       path);
}

hsmq_status session_load_graph(session *run, const hsmq_graph_options *options, hsmq_graph **graph,
                               hsmq_error *error)
{
    *graph = NULL;
    hsmq_status status =
        hsmq_graph_load(run->context, run->arguments->operands[0], options, graph, error);
    if (status == HSMQ_ERROR_INPUT)
        suggest_partitioner(run->arguments, error);
    if (status == HSMQ_OK)
        status = hsmq_agree(run->context,
                            conflicts_check_side_files(
                                run->arguments, hsmq_graph_get_origin(*graph)->side_files, error),
                            error);
    if (status == HSMQ_OK)
        status = session_report_graph(run, *graph, error);
    if (status != HSMQ_OK) {
        hsmq_graph_destroy(*graph);
        *graph = NULL;
    }
    return status;
}

hsmq_status session_report_graph(session *run, const hsmq_graph *graph, hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    const hsmq_graph_origin *origin = hsmq_graph_get_origin(graph);
    double seconds[] = {origin->load_seconds, origin->partition_seconds};
    hsmq_status status = hsmq_reduce_doubles(run->context, HSMQ_MAX, seconds, 2, error);

    ledger_note_graph(run->ledger, graph);
    report_text(run->report, "format", origin->format);
    report_text(run->report, "layout", origin->layout);
    report_count(run->report, "vertices", share->total_vertices);
    report_count(run->report, "arcs", share->total_arcs);
    report_real(run->report, "load_seconds", seconds[0]);
    report_text(run->report, "partitioner", origin->partitioner);
    report_count(run->report, "parts", origin->parts);
    report_real(run->report, "partition_seconds", seconds[1]);
    report_line(run->report, "graph", "%s %s and %s arc%s, %s%s in %s",
                show_count(share->total_vertices).text,
                share->total_vertices == 1 ? "vertex" : "vertices",
                show_count(share->total_arcs).text, show_plural(share->total_arcs),
                origin->format ? "read as " : "made", origin->format ? origin->format : "",
                show_seconds(seconds[0]).text);
    if (origin->layout)
        report_line(run->report, "layout", "%s", origin->layout);
    if (origin->parts > 1)
        report_line(run->report, "partition", "%s parts (%s) in %s", show_count(origin->parts).text,
                    origin->partitioner, show_seconds(seconds[1]).text);
    return status;
}

double session_clock(void)
{
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

hsmq_status session_time(session *run, session_step *step, void *user, double *seconds,
                         hsmq_error *error)
{
    hsmq_status status = session_check_signals(run, error); /* no rank leaves before all came */
    if (status != HSMQ_OK)
        return status;
    double start = session_clock();
    status = step(user, error);
    *seconds = session_clock() - start;
    if (status != HSMQ_OK)
        return status;
    return hsmq_reduce_doubles(run->context, HSMQ_MAX, seconds, 1, error);
}

size_t session_trials(const session *run)
{
    return (size_t)option_integer(run->arguments, "trials", 1);
}

uint64_t session_teams(const session *run)
{
    return (uint64_t)option_integer(run->arguments, "teams", run->ledger ? 1 : 0);
}

hsmq_status session_expect_teams(const session *run, uint64_t queries, bool *several,
                                 hsmq_error *error)
{
    const uint64_t least_for_two = 8; /* as <hsmq/teams.h> says */
    const char *given = option_text(run->arguments, "teams", "auto");
    if (!equal(given, "auto") && option_integer(run->arguments, "teams", 0) < 1)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--teams takes auto or a whole number from 1, not '%s'", given);
    uint64_t teams = session_teams(run);
    if (teams > 1 && run->ledger)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--trace and --breakdown follow one team; leave out --teams");
    *several = teams ? teams > 1 && queries > 1 : queries >= least_for_two;
    return HSMQ_OK;
}

void session_report_teams(session *run, uint64_t teams)
{
    report_count(run->report, "teams", teams);
    if (teams > 1)
        report_line(run->report, "teams", "%s, each with a query of its own at a time",
                    show_count(teams).text);
}

hsmq_status session_run_trials(session *run, session_step *step, void *user, hsmq_error *error)
{
    size_t trials = session_trials(run);
    double *seconds = calloc(trials, sizeof *seconds);
    hsmq_status status =
        hsmq_agree_on_memory(run->context, seconds != NULL, "the trials' times", error);
    for (size_t i = 0; i < trials && status == HSMQ_OK; i++) {
        log_progress("trials", i, trials);
        status = session_time(run, step, user, &seconds[i], error);
    }
    log_progress_end();
    if (status == HSMQ_OK)
        session_report_trials(run, seconds, trials);
    free(seconds);
    return status;
}

void session_report_trials(session *run, const double *seconds, size_t count)
{
    double least = INFINITY;
    double most = 0;
    double sum = 0;
    report_begin_array(run->report, "trial_seconds");
    for (size_t i = 0; i < count; i++) {
        report_real(run->report, NULL, seconds[i]);
        least = fmin(least, seconds[i]);
        most = fmax(most, seconds[i]);
        sum += seconds[i];
    }
    report_end(run->report);
    if (count == 1)
        report_line(run->report, "time", "%s", show_seconds(sum).text);
    else if (count > 1)
        report_line(run->report, "time", "%s on average over %zu trials, from %s to %s",
                    show_seconds(sum / (double)count).text, count, show_seconds(least).text,
                    show_seconds(most).text);
}
