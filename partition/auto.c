/* The choice of `auto`: the cheapest cut that a search can bear, on the network that it has.
 * docs/partitions.md has the rules as a table. */
#include "partition/partition.h"

#include "comm/collective.h"

#include <math.h>

/* What a search costs one thread, in seconds. */
#define PER_VERTEX 16e-9
#define PER_ARC 3e-9
#define PER_CUT_ARC 2e-9       /* more, where most updates are dropped or sent in bulk */
#define PER_DEEP_CUT_ARC 20e-9 /* more, where each is sent, before any wait */

enum {
    CUT_ARCS_PER_LATENCY = 64, /* of a deep search, which redoes work while updates travel */
    LATENCIES_PER_RUN = 64,    /* to start it, pass through the ranks and end it */
    BEARABLE_PERCENT = 10,     /* of a search's time, that its cut may add */

    SPARSE_DEGREE = 16,
    CROWDED_PER_MILLE = 2, /* so many vertices of a sparse graph may have twice that */
    LEAST_TO_CUT = 256,    /* vertices */
    PARTS_ACROSS_PER_RANK = 8,
    MOST_PERCENT_FOR_BLOCKS = 30, /* that their cut and their imbalance may add */
    RANK_QUERIES_TO_MOVE = 12,    /* ranks times queries */
    QUERIES_TO_CUT_DENSE = 16,
    QUERIES_TO_CUT_WELL = 128,
    ARCS_PER_METIS_ARC = 256, /* for one query, on which METIS then spends a tenth of a search */
    LEAST_METIS_ARCS = 1 << 13,
    MOST_METIS_ARCS = 1 << 20,
    SPARE_METIS_ARCS = 1 << 16 /* beyond those, for the sake of many parts */
};

typedef struct chooser {
    hsmq_graph *graph;
    uint32_t ranks;
    uint64_t queries;
    double bearable; /* share of the arcs that may cross ranks */
    bool sparse, uneven;
    hsmq_cut *cut;
} chooser;

static double serial_seconds(const hsmq_share *share)
{
    return PER_VERTEX * (double)share->total_vertices + PER_ARC * (double)share->total_arcs;
}

static double per_deep_cut_arc(double latency)
{
    return PER_DEEP_CUT_ARC + latency / CUT_ARCS_PER_LATENCY;
}

static bool on_one_host(const hsmq_context *context)
{
    return context->host_ranks == context->ranks;
}

/* A few hubs do not make a graph dense: a search may still have to walk a long way between them. */
static hsmq_status survey(chooser *self, hsmq_error *error)
{
    const hsmq_graph *graph = self->graph;
    const hsmq_rows *rows = &graph->rows;
    uint64_t counts[2] = {0, 0}; /* vertices seen, and crowded ones */
    for (uint64_t row = 0; row < rows->count; row += hsmq_sample_step(rows)) {
        counts[0]++;
        counts[1] += hsmq_rows_degree(rows, row) > 2 * (uint64_t)SPARSE_DEGREE;
    }
    uint64_t most_arcs = hsmq_rows_arcs(rows);
    hsmq_status status = hsmq_reduce(graph->context, HSMQ_SUM, counts, 2, error);
    if (!status)
        status = hsmq_reduce(graph->context, HSMQ_MAX, &most_arcs, 1, error);
    self->sparse = hsmq_mean_degree(graph) <= SPARSE_DEGREE &&
                   counts[1] * 1000 <= counts[0] * CROWDED_PER_MILLE + 1000;
    self->uneven = most_arcs > graph->share.total_arcs / self->ranks / 8 * 9;
    return status;
}

/* Where a vertex is to go: by `parts`, else by so many blocks, else where it is. */
typedef struct dealing {
    const uint32_t *parts;
    uint32_t blocks;
} dealing;

static uint32_t rank_of(const hsmq_graph *graph, dealing by, hsmq_vertex vertex)
{
    const hsmq_rows *rows = &graph->rows;
    uint32_t ranks = (uint32_t)graph->context->ranks;
    if (by.parts)
        return by.parts[vertex] % ranks;
    if (by.blocks)
        return (uint32_t)hsmq_slice_owner(rows->total_vertices, hsmq_graph_number(graph, vertex),
                                          (int)by.blocks) %
               ranks;
    return (uint32_t)(vertex < rows->count ? graph->context->rank
                                           : graph->halo.homes[vertex - rows->count].rank);
}

/* Estimates the share of the arcs that cross ranks, from the first arcs of some rows. */
static hsmq_status sample_cut(const hsmq_graph *graph, dealing by, double *share, hsmq_error *error)
{
    const hsmq_rows *rows = &graph->rows;
    uint64_t counts[2] = {0, 0}; /* arcs seen, and arcs cut */
    for (uint64_t row = 0; row < rows->count; row += hsmq_sample_step(rows)) {
        uint32_t rank = rank_of(graph, by, (hsmq_vertex)row);
        uint64_t arcs = HSMQ_MIN_OF(hsmq_rows_degree(rows, row), 2 * (uint64_t)SPARSE_DEGREE);
        counts[0] += arcs;
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row] + arcs; arc++)
            counts[1] += rank_of(graph, by, rows->heads[arc]) != rank;
    }
    hsmq_status status = hsmq_reduce(graph->context, HSMQ_SUM, counts, 2, error);
    *share = (double)counts[1] / (double)HSMQ_MAX_OF(counts[0], 1);
    return status;
}

/* A frontier on a map passes through about the root of the parts, and should meet several of each
 * rank. On a lattice of n vertices, p parts cut the root of p / n of the arcs, and on roads less;
 * the cut may be so many `times` the bearable one by that measure. */
static uint32_t count_parts(const chooser *self, double times)
{
    double vertices = (double)self->graph->share.total_vertices;
    double balancing = pow(PARTS_ACROSS_PER_RANK * (double)self->ranks, 2);
    double bearable = pow(times * self->bearable, 2) * vertices;
    double parts =
        fmin(fmin(balancing, bearable), fmin(vertices / HSMQ_LEAST_PART, HSMQ_MAX_PARTS));
    uint32_t each = 1; /* a power of two, so that noise in the latency seldom changes it */
    while (2.0 * each * self->ranks <= parts)
        each *= 2;
    return each * self->ranks;
}

static void choose(chooser *self, const char *method, uint32_t count, const char *reason)
{
    self->cut->method = method;
    self->cut->count = count;
    self->cut->reason = reason;
}

static void drop_parts(chooser *self)
{
    hsmq_release(self->cut->parts);
    self->cut->parts = NULL;
}

/* On one host a crossing is cheap, and moving takes longer than a search by a few ranks. */
static hsmq_status try_slices(chooser *self, hsmq_error *error)
{
    if (self->graph->share.total_vertices < LEAST_TO_CUT) {
        choose(self, "block", self->ranks, "the graph is tiny");
        return HSMQ_OK;
    }
    if (!on_one_host(self->graph->context) || self->uneven ||
        self->queries > (RANK_QUERIES_TO_MOVE - 1) / self->ranks)
        return HSMQ_OK;
    double cut;
    hsmq_status status = sample_cut(self->graph, (dealing){0}, &cut, error);
    if (cut <= self->bearable)
        choose(self, "block", self->ranks, "moving vertices would cost more than it saves");
    return status;
}

/* Coordinates may be wrong, or crowd into a few cells, so the tiles have to prove themselves. */
static hsmq_status try_tiles(chooser *self, hsmq_error *error)
{
    hsmq_graph *graph = self->graph;
    if (!graph->rows.points || !self->sparse)
        return HSMQ_OK;
    uint32_t count = count_parts(self, 1);
    uint64_t *sizes = hsmq_alloc_zeroed(self->ranks, sizeof *sizes);
    hsmq_status status = hsmq_agree_on_memory(graph->context, sizes, "the partition", error);
    if (!status)
        status = hsmq_cut_tiles(graph, count, &self->cut->parts, error);
    uint32_t *parts = self->cut->parts;
    for (uint32_t row = 0; !status && row < graph->rows.count; row++)
        sizes[parts[row] % self->ranks]++;
    if (!status)
        status = hsmq_reduce(graph->context, HSMQ_SUM, sizes, self->ranks, error);
    if (!status)
        status = hsmq_graph_update_ghosts(graph, parts, sizeof *parts, error);
    double cut = 1;
    if (!status)
        status = sample_cut(graph, (dealing){.parts = parts}, &cut, error);
    uint64_t largest = 0;
    for (uint32_t rank = 0; !status && rank < self->ranks; rank++)
        largest = HSMQ_MAX_OF(largest, sizes[rank]);
    free(sizes);

    double vertices = (double)graph->share.total_vertices;
    if ((double)largest <= 1.25 * vertices / self->ranks &&
        cut <= fmax(self->bearable, 2 * sqrt(count / vertices)))
        choose(self, "tiles", count, "neighbours have near coordinates");
    else
        drop_parts(self);
    return status;
}

/* More blocks cut more arcs, but with b of them each, a rank waits for about one b-th of a search.
 */
static hsmq_status try_blocks(chooser *self, hsmq_error *error)
{
    if (self->sparse && self->queries >= QUERIES_TO_CUT_WELL)
        return HSMQ_OK;
    double least = MOST_PERCENT_FOR_BLOCKS;
    for (uint32_t each = count_parts(self, 2) / self->ranks; 100 < least * each; each /= 2) {
        double cut;
        hsmq_status status =
            sample_cut(self->graph, (dealing){.blocks = each * self->ranks}, &cut, error);
        if (status)
            return status;
        double percent = BEARABLE_PERCENT * cut / self->bearable + 100.0 / each;
        if (percent < least) {
            least = percent;
            choose(self, "block", each * self->ranks, "neighbours have near ids");
        }
    }
    return self->cut->method
               ? hsmq_cut_blocks(self->graph, self->cut->count, &self->cut->parts, error)
               : HSMQ_OK;
}

static hsmq_status try_clusters(chooser *self, hsmq_error *error)
{
    hsmq_graph *graph = self->graph;
    if (!self->sparse &&
        (self->queries < QUERIES_TO_CUT_DENSE || hsmq_shape_of(graph) == HSMQ_SHAPE_SKEWED))
        return HSMQ_OK;
    double repaid = (double)self->queries * (double)graph->share.total_arcs / ARCS_PER_METIS_ARC;
    uint64_t arcs = (uint64_t)fmax(fmin(repaid, MOST_METIS_ARCS), LEAST_METIS_ARCS);
    hsmq_cut_effort effort = {arcs, 2 * arcs + SPARE_METIS_ARCS, .may_give_up = true};
    uint32_t count = count_parts(self, 2);
    hsmq_cut_outcome outcome;
    hsmq_status status =
        hsmq_cut_with_metis(graph, count, effort, &self->cut->parts, &outcome, error);
    if (outcome == HSMQ_CUT_GIVEN_UP) {
        self->cut->deep = false;
        drop_parts(self);
    } else {
        choose(self, outcome == HSMQ_CUT_PACKED ? "clusters" : "metis", count,
               "clusters of neighbours cut fewer arcs than blocks of ids");
    }
    return status;
}

static hsmq_status settle_for_balance(chooser *self, hsmq_error *error)
{
    if (!self->uneven) {
        choose(self, "block", self->ranks,
               "no small cut is in reach, and the ranks' arcs are even");
        return HSMQ_OK;
    }
    choose(self, "block", self->ranks, "no small cut is in reach, so the arcs are evened out");
    return hsmq_cut_even_blocks(self->graph, self->ranks, &self->cut->parts, error);
}

hsmq_status hsmq_choose_cut(hsmq_graph *graph, uint64_t queries, double latency, hsmq_cut *cut,
                            hsmq_error *error)
{
    static hsmq_status (*const tries[])(chooser *, hsmq_error *) = {
        try_slices, try_tiles, try_blocks, try_clusters, settle_for_balance};
    double all_cut = per_deep_cut_arc(latency) * fmax((double)graph->share.total_arcs, 1);
    chooser self = {.graph = graph,
                    .ranks = (uint32_t)graph->context->ranks,
                    .queries = queries,
                    .bearable = serial_seconds(&graph->share) * BEARABLE_PERCENT / 100 / all_cut,
                    .cut = cut};
    hsmq_status status = survey(&self, error);
    *cut = (hsmq_cut){.deep = self.sparse};
    for (size_t i = 0; !status && !cut->method; i++)
        status = tries[i](&self, error);
    return status;
}

hsmq_status hsmq_compare_with_one_host(const hsmq_graph *graph, const hsmq_cut *cut,
                                       uint64_t queries, double latency, double seconds,
                                       hsmq_error *error)
{
    const hsmq_context *context = graph->context;
    double share;
    hsmq_status status = sample_cut(graph, (dealing){0}, &share, error);
    if (status || context->rank != 0 || on_one_host(context))
        return status;
    double serial = serial_seconds(&graph->share);
    double crossing = share * (double)graph->share.total_arcs *
                      (cut->deep ? per_deep_cut_arc(latency) : PER_CUT_ARC);
    double there = serial / context->threads / context->host_ranks;
    double here =
        (serial + crossing) / context->threads / context->ranks + LATENCIES_PER_RUN * latency;
    if (here >= there)
        hsmq_log(context, HSMQ_LOG_NOTE,
                 "one host would be faster: a search would take about %.2g s there and %.2g s "
                 "here, where %.2g%% of the arcs cross ranks and a message takes %.0f microseconds",
                 there, here, 100 * share, 1e6 * latency);
    else if (seconds >= (double)queries * (there - here))
        hsmq_log(
            context, HSMQ_LOG_NOTE,
            "one host would be faster: cutting the graph took %.2g s, and more hosts save each "
            "search only about %.2g s; they pay from about %.0f searches on",
            seconds, there - here, ceil(seconds / (there - here)));
    return HSMQ_OK;
}
