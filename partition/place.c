/* Making the partition that the options ask for, and putting it into effect. */
#include "partition/partition.h"

#include "base/clock.h"
#include "comm/collective.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_PARTS_PER_RANK = 64
};

/* METIS by name may take several seconds, and in a number of parts that auto cuts, under one. */
static const hsmq_cut_effort thorough = {.arcs = 1 << 25, .most_arcs = 1 << 25};
static const hsmq_cut_effort quick = {.arcs = 1 << 20, .most_arcs = 1 << 23};

typedef enum method {
    AUTO,
    METIS,
    BLOCK,
    HASH,
    STORED
} method;

static const char *const method_names[] = {"auto", "metis", "block", "hash", "stored"};

/* STORED stands for an unknown name. */
static method method_named(const char *name)
{
    method found = AUTO;
    while (name && found < STORED && strcmp(name, method_names[found]) != 0)
        found++;
    return found;
}

bool hsmq_partition_wanted(const hsmq_graph_options *options)
{
    return method_named(options->partitioner) != AUTO || options->parts > 0;
}

hsmq_status hsmq_partition_check(const hsmq_graph_options *options, hsmq_error *error)
{
    if (method_named(options->partitioner) == STORED)
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "no partitioner is called '%s'; there are auto, metis, block and hash",
            options->partitioner);
    if (options->parts > HSMQ_MAX_PARTS)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "%" PRIu64 " parts are more than the limit of %" PRIu32,
                              options->parts, HSMQ_MAX_PARTS);
    if (options->partition && hsmq_partition_wanted(options))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--partition uses a stored partition, while --partitioner and "
                              "--parts make one; give one or the other");
    return HSMQ_OK;
}

/* A search on roads is in few parts at a time, so each rank needs several, and the more so the
 * more ranks there are to keep busy. */
static uint32_t parts_per_rank(const hsmq_graph *graph)
{
    uint64_t ranks = graph->context->ranks;
    uint64_t fitting = graph->share.total_vertices / ranks / HSMQ_LEAST_PART;
    uint64_t wanted = ranks == 1 ? 1 : HSMQ_MIN_OF(4 * ranks, MOST_PARTS_PER_RANK);
    return (uint32_t)HSMQ_MAX_OF(HSMQ_MIN_OF(fitting, wanted), 1);
}

static void announce(const hsmq_context *context, const char *name, uint32_t parts,
                     const char *reason)
{
    if (context->rank == 0)
        hsmq_log(context, HSMQ_LOG_NOTE, "partitioner auto chose %s with %" PRIu32 " parts: %s",
                 name, parts, reason);
}

static hsmq_status cut_by(hsmq_graph *graph, method named, hsmq_cut_effort effort, hsmq_cut *cut,
                          hsmq_error *error)
{
    cut->method = method_names[named];
    if (named == BLOCK)
        return hsmq_cut_blocks(graph, cut->count, &cut->parts, error);
    if (named == HASH)
        return hsmq_cut_by_hash(graph, cut->count, &cut->parts, error);
    hsmq_cut_outcome outcome;
    hsmq_status status =
        hsmq_cut_with_metis(graph, cut->count, effort, &cut->parts, &outcome, error);
    if (!status && outcome == HSMQ_CUT_PACKED) {
        cut->method = "clusters";
        if (graph->context->rank == 0)
            hsmq_log(graph->context, HSMQ_LOG_NOTE,
                     "even coarsened, the graph is too large for METIS to cut into %" PRIu32
                     " parts, so they are made of whole clusters; fewer parts may be cut better",
                     cut->count);
    }
    return status;
}

/* Any cut but auto's own choice for the ranks. */
static hsmq_status cut_as_told(hsmq_graph *graph, const hsmq_graph_options *options, hsmq_cut *cut,
                               hsmq_error *error)
{
    uint32_t ranks = (uint32_t)graph->context->ranks;
    method named = method_named(options->partitioner);
    if (graph->rows.parts) {
        *cut = (hsmq_cut){.method = method_names[STORED], .count = graph->rows.part_count};
        if (cut->count < ranks && graph->context->rank == 0)
            hsmq_log(graph->context, HSMQ_LOG_WARNING,
                     "the stored partition has %" PRIu32 " parts, so some of the %" PRIu32
                     " ranks get no "
                     "vertices; store one with more parts",
                     cut->count, ranks);
        return HSMQ_OK;
    }
    if (options->parts) {
        bool hubs = hsmq_shape_of(graph) == HSMQ_SHAPE_SKEWED;
        *cut = (hsmq_cut){.count = (uint32_t)options->parts};
        if (named != AUTO)
            return cut_by(graph, named, thorough, cut, error);
        announce(graph->context, method_names[hubs ? HASH : METIS], cut->count,
                 hubs ? "the graph has hubs, so no cut is small" : "the graph has no hubs");
        return cut_by(graph, hubs ? HASH : METIS, quick, cut, error);
    }
    *cut = (hsmq_cut){.method = method_names[named == AUTO ? BLOCK : named],
                      .count = ranks * (named == METIS ? parts_per_rank(graph) : 1)};
    bool in_slices = ranks == 1 || named == AUTO || named == BLOCK;
    return in_slices ? HSMQ_OK : cut_by(graph, named, thorough, cut, error);
}

/* The parts travel with the rows only if they were stored, or the caller asked for a number. */
static hsmq_status deal(hsmq_graph *graph, const hsmq_graph_options *options, hsmq_cut *cut,
                        hsmq_error *error)
{
    if (cut->reason)
        announce(graph->context, cut->method, cut->count, cut->reason);
    graph->origin.partitioner = cut->method;
    graph->origin.parts = cut->count;
    if (options->parts) {
        graph->rows.parts = cut->parts;
        graph->rows.part_count = cut->count;
        cut->parts = NULL;
    }
    const uint32_t *parts = cut->parts ? cut->parts : graph->rows.parts;
    bool moving = parts && graph->context->ranks > 1;
    return moving ? hsmq_graph_deal(graph, parts, error) : HSMQ_OK;
}

hsmq_status hsmq_partition_place(hsmq_graph *graph, const hsmq_graph_options *options,
                                 hsmq_error *error)
{
    hsmq_context *context = graph->context;
    uint64_t queries = options->expected_queries;
    bool choosing = context->ranks > 1 && !graph->rows.parts && !hsmq_partition_wanted(options) &&
                    !options->unsearched;
    double started = hsmq_clock_seconds();
    double latency = 0;
    hsmq_cut cut = {0};
    hsmq_status status = choosing ? hsmq_measure_latency(context, &latency, error)
                                  : cut_as_told(graph, options, &cut, error);
    if (!status && choosing)
        status = hsmq_choose_cut(graph, queries, latency, &cut, error);
    if (!status)
        status = deal(graph, options, &cut, error);
    hsmq_release(cut.parts);
    if (!status && choosing)
        status = hsmq_compare_with_one_host(graph, &cut, queries, latency,
                                            hsmq_clock_seconds() - started, error);
    if (!status)
        status = hsmq_check_interrupt(context, error);
    return status || options->unsearched ? status : hsmq_order_for_locality(graph, queries, error);
}
