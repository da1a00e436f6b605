/* Choosing a partition, and putting it into effect. */
#include "partition/partition.h"

#include "comm/collective.h"

#include <inttypes.h>
#include <string.h>

/* What repays its cost; docs/partitions.md has the figures. */
enum {
    MOST_PARTS_PER_RANK = 64,
    LEAST_PART = 4096,            /* vertices */
    RANK_QUERIES_FOR_BLOCKS = 12, /* ranks times queries */
    QUERIES_FOR_METIS = 16,
    QUERIES_FOR_METIS_OVER_BLOCKS = 128,
    BLOCK_CUT_PERCENT = 3
};

/* METIS gets so many arcs at most: a fraction of a second's worth, or when named, several. */
#define QUICK_METIS_ARCS (UINT64_C(1) << 20)
#define THOROUGH_METIS_ARCS (UINT64_C(1) << 25)

typedef enum method {
    AUTO,
    METIS,
    BLOCK,
    HASH,
    STORED
} method;

static const char *const method_names[] = {"auto", "metis", "block", "hash", "stored"};

typedef struct plan {
    method method;
    uint32_t parts;
    const char *reason; /* NULL unless it was ours to choose */
} plan;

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
    uint64_t fitting = graph->share.total_vertices / ranks / LEAST_PART;
    uint64_t wanted = ranks == 1 ? 1 : HSMQ_MIN_OF(4 * ranks, MOST_PARTS_PER_RANK);
    return (uint32_t)HSMQ_MAX_OF(HSMQ_MIN_OF(fitting, wanted), 1);
}

/* Estimates the percentage of arcs that would cross ranks if so many blocks were dealt. */
static hsmq_status sample_block_cut(const hsmq_graph *graph, uint32_t blocks, double *percent,
                                    hsmq_error *error)
{
    const hsmq_rows *rows = &graph->rows;
    int ranks = graph->context->ranks;
    uint64_t counts[2] = {0, 0}; /* arcs seen, and arcs cut */
    for (uint64_t row = 0; row < rows->count; row += hsmq_sample_step(rows)) {
        int rank = hsmq_slice_owner(rows->total_vertices, rows->first + row, (int)blocks) % ranks;
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++) {
            hsmq_number head = hsmq_graph_number(graph, rows->heads[arc]);
            counts[0]++;
            counts[1] += hsmq_slice_owner(rows->total_vertices, head, (int)blocks) % ranks != rank;
        }
    }
    hsmq_status status = hsmq_reduce(graph->context, HSMQ_SUM, counts, 2, error);
    *percent = 100 * (double)counts[1] / (double)HSMQ_MAX_OF(counts[0], 1);
    return status;
}

/* Takes the most blocks per rank that still cut few arcs. */
static hsmq_status choose_blocks(const hsmq_graph *graph, plan *chosen, hsmq_error *error)
{
    for (uint32_t each = parts_per_rank(graph); each > 1; each /= 2) {
        uint32_t blocks = each * graph->context->ranks;
        double cut;
        hsmq_status status = sample_block_cut(graph, blocks, &cut, error);
        if (status)
            return status;
        if (cut <= BLOCK_CUT_PERCENT) {
            *chosen = (plan){BLOCK, blocks, "neighbours have near ids"};
            break;
        }
    }
    return HSMQ_OK;
}

/* Slices are free, so they stay unless they share the arcs out badly and keep few at home. */
static hsmq_status choose_for_hubs(const hsmq_graph *graph, plan *chosen, hsmq_error *error)
{
    uint32_t ranks = graph->context->ranks;
    uint64_t most_arcs = hsmq_rows_arcs(&graph->rows);
    double cut = 0;
    hsmq_status status = hsmq_reduce(graph->context, HSMQ_MAX, &most_arcs, 1, error);
    if (!status)
        status = sample_block_cut(graph, ranks, &cut, error);
    bool uneven = most_arcs * ranks > graph->share.total_arcs / 4 * 5;
    if (uneven && cut > BLOCK_CUT_PERCENT)
        *chosen = (plan){HASH, ranks, "the graph has hubs, and blocks would be uneven"};
    else
        *chosen = (plan){BLOCK, ranks, "the graph has hubs, so no cut is small"};
    return status;
}

static hsmq_status choose(const hsmq_graph *graph, const hsmq_graph_options *options, plan *chosen,
                          hsmq_error *error)
{
    uint32_t ranks = graph->context->ranks;
    uint64_t queries = options->expected_queries;
    hsmq_shape shape = hsmq_shape_of(graph);
    *chosen = (plan){BLOCK, ranks, NULL};
    if (options->parts && shape == HSMQ_SHAPE_SKEWED)
        *chosen = (plan){HASH, options->parts, "the graph has hubs, so no cut is small"};
    else if (options->parts)
        *chosen = (plan){METIS, options->parts, "the graph has no hubs"};
    if (options->parts || ranks == 1)
        return HSMQ_OK;
    if (shape == HSMQ_SHAPE_SKEWED)
        return choose_for_hubs(graph, chosen, error);
    chosen->reason = "moving vertices would cost more than it saves";
    if (queries < RANK_QUERIES_FOR_BLOCKS && queries * ranks < RANK_QUERIES_FOR_BLOCKS)
        return HSMQ_OK;
    chosen->reason = "METIS would cost more than it saves";
    hsmq_status status = choose_blocks(graph, chosen, error);
    if (shape == HSMQ_SHAPE_ROADS &&
        queries >= (chosen->parts > ranks ? QUERIES_FOR_METIS_OVER_BLOCKS : QUERIES_FOR_METIS))
        *chosen = (plan){METIS, ranks * parts_per_rank(graph), "so many queries repay it"};
    return status;
}

static hsmq_status make_plan(const hsmq_graph *graph, const hsmq_graph_options *options, plan *made,
                             hsmq_error *error)
{
    method named = method_named(options->partitioner);
    uint32_t parts = graph->context->ranks * (named == METIS ? parts_per_rank(graph) : 1);
    if (graph->rows.parts)
        *made = (plan){STORED, graph->rows.part_count, NULL};
    else if (named != AUTO)
        *made = (plan){named, options->parts ? options->parts : parts, NULL};
    else
        return choose(graph, options, made, error);
    return HSMQ_OK;
}

static void announce(const hsmq_context *context, plan chosen)
{
    if (context->rank != 0)
        return;
    if (chosen.reason)
        hsmq_log(context, HSMQ_LOG_NOTE, "partitioner auto chose %s with %" PRIu32 " parts: %s",
                 method_names[chosen.method], chosen.parts, chosen.reason);
    if (chosen.method == STORED && chosen.parts < (uint32_t)context->ranks)
        hsmq_log(context, HSMQ_LOG_WARNING,
                 "the stored partition has %" PRIu32 " parts, so some of the %d ranks get no "
                 "vertices; store one with more parts",
                 chosen.parts, context->ranks);
}

static hsmq_status cut(hsmq_graph *graph, plan chosen, uint32_t *parts, hsmq_error *error)
{
    if (chosen.method == METIS)
        return hsmq_cut_with_metis(graph, chosen.parts,
                                   chosen.reason ? QUICK_METIS_ARCS : THOROUGH_METIS_ARCS, parts,
                                   error);
    if (chosen.method == HASH)
        hsmq_cut_by_hash(graph, chosen.parts, parts);
    else
        hsmq_cut_blocks(graph, chosen.parts, parts);
    return HSMQ_OK;
}

/* The parts travel with the rows only if the caller asked for a number of them. */
static hsmq_status cut_and_deal(hsmq_graph *graph, plan chosen, bool keep, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    bool in_place =
        context->ranks == 1 || (chosen.method == BLOCK && chosen.parts == (uint32_t)context->ranks);
    if (chosen.method == STORED)
        return in_place ? HSMQ_OK : hsmq_graph_deal(graph, graph->rows.parts, error);
    if (in_place && !keep)
        return HSMQ_OK;

    uint32_t *parts = hsmq_alloc(graph->rows.count, sizeof *parts);
    hsmq_status status = hsmq_agree_on_memory(context, parts, "the partition", error);
    if (!status)
        status = cut(graph, chosen, parts, error);
    if (keep) {
        graph->rows.parts = parts;
        graph->rows.part_count = chosen.parts;
    }
    if (!status && !in_place)
        status = hsmq_graph_deal(graph, parts, error);
    if (!keep)
        hsmq_release(parts);
    return status;
}

hsmq_status hsmq_partition_place(hsmq_graph *graph, const hsmq_graph_options *options,
                                 hsmq_error *error)
{
    plan chosen;
    hsmq_status status = make_plan(graph, options, &chosen, error);
    if (status)
        return status;
    announce(graph->context, chosen);
    graph->origin.partitioner = method_names[chosen.method];
    graph->origin.parts = chosen.parts;
    status = cut_and_deal(graph, chosen, options->parts > 0, error);
    if (!status)
        status = hsmq_check_interrupt(graph->context, error);
    return status ? status : hsmq_order_for_locality(graph, options->expected_queries, error);
}
