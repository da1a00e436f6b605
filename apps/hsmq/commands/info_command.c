#include "parts.h"

#include <inttypes.h>
#include <stdlib.h>

static hsmq_status report_ids(session *run, const hsmq_graph *graph, hsmq_error *error)
{
    uint64_t vertices = hsmq_graph_share(graph)->total_vertices;
    const hsmq_number ends[] = {0, vertices - 1};
    char **ids = NULL;
    hsmq_status status = vertices ? hsmq_graph_ids(graph, ends, 2, &ids, error) : HSMQ_OK;
    if (status != HSMQ_OK)
        return status;
    report_text(run->report, "first_id", ids ? ids[0] : NULL);
    report_text(run->report, "last_id", ids ? ids[1] : NULL);
    if (ids)
        report_line(run->report, "ids", "from %s to %s", ids[0], ids[1]);
    free(ids);
    return HSMQ_OK;
}

static hsmq_status report_arcs(session *run, const hsmq_share *share, hsmq_error *error)
{
    enum {
        DEAD_ENDS,
        LOOPS,
        COUNTS
    };
    uint64_t counts[COUNTS] = {0};
    for (hsmq_vertex tail = 0; tail < share->owned; tail++) {
        counts[DEAD_ENDS] += share->first_arc[tail] == share->first_arc[tail + 1];
        for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++)
            counts[LOOPS] += share->heads[arc] == tail;
    }
    hsmq_status status = hsmq_reduce(run->context, HSMQ_SUM, counts, COUNTS, error);
    report_count(run->report, "max_degree", share->max_degree);
    report_count(run->report, "dead_ends", counts[DEAD_ENDS]);
    report_count(run->report, "loops", counts[LOOPS]);
    report_flag(run->report, "symmetric", share->symmetric);
    report_line(run->report, "degrees", "%.2f on average, at most %s; %s dead end%s",
                share->total_arcs ? (double)share->total_arcs / (double)share->total_vertices : 0,
                show_count(share->max_degree).text, show_count(counts[DEAD_ENDS]).text,
                show_plural(counts[DEAD_ENDS]));
    report_line(run->report, "arcs", "%s; %s loop%s",
                share->symmetric ? "each has a reverse" : "taken as directed",
                show_count(counts[LOOPS]).text, show_plural(counts[LOOPS]));
    return status;
}

/* Priorities put weights of every type in order, and lose no digit of any. */
static uint64_t weight_as_priority(const hsmq_share *share, uint64_t arc)
{
    hsmq_weight_type type = share->weight_type;
    return type == HSMQ_WEIGHT_F64
               ? hsmq_priority_from_double(hsmq_real_weight(share->weights, type, arc))
               : hsmq_priority_from_int(hsmq_integer_weight(share->weights, type, arc));
}

static shown show_weight(const hsmq_share *share, uint64_t priority)
{
    shown result = {"null"};
    if (share->total_arcs && share->weight_type == HSMQ_WEIGHT_F64)
        result = show_real(hsmq_priority_to_double(priority));
    else if (share->total_arcs)
        (void)snprintf(result.text, sizeof result.text, "%" PRId64, hsmq_priority_to_int(priority));
    return result;
}

static hsmq_status report_weights(session *run, const hsmq_share *share, hsmq_error *error)
{
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    for (uint64_t arc = 0; arc < share->first_arc[share->owned]; arc++) {
        uint64_t weight = weight_as_priority(share, arc);
        least = weight < least ? weight : least;
        most = weight > most ? weight : most;
    }
    hsmq_status status = hsmq_reduce(run->context, HSMQ_MIN, &least, 1, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce(run->context, HSMQ_MAX, &most, 1, error);

    const char *kind = share->weight_type == HSMQ_WEIGHT_F64 ? "real" : "integer";
    bool unit = share->weight_type == HSMQ_WEIGHT_UNIT;
    report_text(run->report, "weights", unit ? "unit" : kind);
    report_digits(run->report, "min_weight", show_weight(share, least).text);
    report_digits(run->report, "max_weight", show_weight(share, most).text);
    if (unit || !share->total_arcs)
        report_line(run->report, "weights", "all 1");
    else
        report_line(run->report, "weights", "%ss from %s to %s", kind,
                    show_weight(share, least).text, show_weight(share, most).text);
    return status;
}

static hsmq_status describe(session *run, const hsmq_graph *graph, hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    hsmq_status status = report_ids(run, graph, error);
    if (status == HSMQ_OK)
        status = report_arcs(run, share, error);
    if (status == HSMQ_OK)
        status = report_weights(run, share, error);
    const char *coordinates = share->geographic ? "geographic" : "planar";
    report_text(run->report, "coordinates", share->points ? coordinates : NULL);
    report_line(run->report, "coordinates", "%s", share->points ? coordinates : "none");
    return status;
}

static hsmq_status run_info(session *run, hsmq_error *error)
{
    hsmq_graph *graph = NULL;
    hsmq_status status = parts_load_and_report(run, &graph, error);
    if (status == HSMQ_OK)
        status = describe(run, graph, error);
    hsmq_graph_destroy(graph);
    return status;
}

static const option options[] = {
    PARTS_OPTION("try cutting so many parts"),
    PICTURE_OPTION,
    {0},
};

const command info_command = {
    .name = "info",
    .operands = "GRAPH",
    .summary = "show how a graph is read: its size, ids, weights and parts",
    .description =
        "Loads a graph as the other commands would, and describes it. Given a partition, "
        "or several ranks, it also reports how many arcs are cut and how even the parts "
        "are.",
    .example = "hsmq info roads.hsg\n"
               "hsmq info roads.hsg --parts 16 --picture parts.png",
    .options = options,
    .groups = TAKES_GRAPH | TAKES_COORDINATES | TAKES_SEED | TAKES_PARTITION | TAKES_THREADS,
    .run = run_info,
};
