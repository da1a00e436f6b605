#include "graph500.h"

#include <hsmq/hsmq.h>

#include <stdlib.h>

/* Each multiple of this in [0, 1) is a float, and equally likely as a weight. */
#define WEIGHT_UNIT 0x1p-24F

/* A bijection that stirs all bits (SplitMix64's). */
static uint64_t mix(uint64_t x)
{
    x += UINT64_C(0x9e3779b97f4a7c15);
    x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
    return x ^ x >> 31;
}

static uint32_t in_units(float weight)
{
    return (uint32_t)(weight / WEIGHT_UNIT);
}

typedef struct generator {
    graph500_problem problem;
    uint64_t first; /* edge of this rank */
    graph500_edges *edges;
} generator;

static void generate_edges(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const generator *source = user;
    for (size_t i = begin; i < end; i++) {
        uint64_t index = source->first + i;
        hsmq_number ends[2];
        hsmq_kronecker_edge(source->problem.scale, source->problem.seed, index, ends);
        source->edges->tails[i] = ends[0];
        source->edges->heads[i] = ends[1];
        source->edges->weights[i] =
            (float)(mix(mix(~source->problem.seed) + index) >> 40) * WEIGHT_UNIT;
    }
}

static void refuse_tasks(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)tasks, (void)count, (void)user;
    hsmq_fail(worker, "the generator's pool only runs a loop");
}

hsmq_status graph500_generate(hsmq_context *context, graph500_problem problem,
                              graph500_edges *edges, hsmq_error *error)
{
    uint64_t total = (uint64_t)problem.edge_factor << problem.scale;
    uint64_t rank = (uint64_t)hsmq_rank(context);
    uint64_t ranks = (uint64_t)hsmq_ranks(context);
    uint64_t first = total / ranks * rank;
    size_t count = rank + 1 < ranks ? total / ranks : total - first;
    *edges = (graph500_edges){.count = count,
                              .tails = hsmq_alloc(count, sizeof(hsmq_number)),
                              .heads = hsmq_alloc(count, sizeof(hsmq_number)),
                              .weights = hsmq_alloc(count, sizeof(float))};
    hsmq_status status = hsmq_agree_on_memory(
        context, edges->tails && edges->heads && edges->weights, "the edge list", error);
    hsmq_pool_options options = {
        .size = sizeof options, .task_size = sizeof(uint64_t), .handler = refuse_tasks};
    hsmq_pool *pool = NULL;
    if (!status)
        status = hsmq_pool_create(context, &options, &pool, error);
    if (!status)
        hsmq_pool_for(pool, count, generate_edges, &(generator){problem, first, edges});
    hsmq_pool_destroy(pool);
    return status;
}

void graph500_release(graph500_edges *edges)
{
    free(edges->tails);
    free(edges->heads);
    free(edges->weights);
    *edges = (graph500_edges){0};
}

hsmq_status graph500_construct(hsmq_context *context, const graph500_edges *edges,
                               hsmq_graph_options options, hsmq_graph **graph, hsmq_error *error)
{
    uint32_t *weights = hsmq_alloc(edges->count, sizeof *weights);
    hsmq_status status = hsmq_agree_on_memory(context, weights, "the edge list", error);
    uint64_t last = 0; /* the specification does not tell the kernel how many vertices there are */
    for (size_t i = 0; !status && i < edges->count; i++) {
        weights[i] = in_units(edges->weights[i]);
        last = edges->tails[i] > last ? edges->tails[i] : last;
        last = edges->heads[i] > last ? edges->heads[i] : last;
    }
    if (!status)
        status = hsmq_reduce(context, HSMQ_MAX, &last, 1, error);
    hsmq_arc_list arcs = {.size = sizeof arcs,
                          .count = edges->count,
                          .tails = edges->tails,
                          .heads = edges->heads,
                          .weights = weights,
                          .weight_type = HSMQ_WEIGHT_U32};
    options.undirected = true;
    if (!status)
        status = hsmq_graph_build(context, last + 1, &arcs, &options, graph, error);
    free(weights);
    return status;
}

static uint64_t hash_arc(hsmq_number tail, hsmq_number head, double weight)
{
    return mix(mix(tail << 32 | head) + hsmq_priority_from_double(weight));
}

/* Sums of hashes compare the two as multisets, and no arc has to travel. */
hsmq_status graph500_compare(hsmq_context *context, const graph500_edges *edges,
                             const hsmq_graph *graph, bool *same, hsmq_error *error)
{
    uint64_t difference = 0;
    for (size_t i = 0; i < edges->count; i++) {
        difference += hash_arc(edges->tails[i], edges->heads[i], edges->weights[i]);
        if (edges->tails[i] != edges->heads[i])
            difference += hash_arc(edges->heads[i], edges->tails[i], edges->weights[i]);
    }
    const hsmq_share *share = hsmq_graph_share(graph);
    for (hsmq_vertex v = 0; v < share->owned; v++) {
        hsmq_number tail = hsmq_graph_number(graph, v);
        for (uint64_t arc = share->first_arc[v]; arc < share->first_arc[v + 1]; arc++)
            difference -=
                hash_arc(tail, hsmq_graph_number(graph, share->heads[arc]),
                         hsmq_real_weight(share->weights, share->weight_type, arc) * WEIGHT_UNIT);
    }
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, &difference, 1, error);
    *same = difference == 0;
    return status;
}

static uint64_t degree_of(const hsmq_share *share, hsmq_vertex vertex)
{
    return share->first_arc[vertex + 1] - share->first_arc[vertex];
}

static uint64_t count_loops(const hsmq_share *share, hsmq_vertex vertex)
{
    uint64_t loops = 0;
    for (uint64_t arc = share->first_arc[vertex]; arc < share->first_arc[vertex + 1]; arc++)
        loops += share->heads[arc] == vertex;
    return loops;
}

/* Every vertex draws a ticket, with its number in the low half, and the least tickets win. */
hsmq_status graph500_sample_roots(hsmq_context *context, const hsmq_graph *graph, uint64_t seed,
                                  hsmq_number *roots, size_t *count, hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    uint64_t floor = 0;
    for (size_t drawn = 0; drawn < *count; drawn++) {
        uint64_t least = UINT64_MAX;
        for (hsmq_vertex v = 0; v < share->owned; v++) {
            hsmq_number number = hsmq_graph_number(graph, v);
            uint64_t ticket = mix(mix(seed) ^ number) << 32 | number;
            if (floor <= ticket && ticket < least && count_loops(share, v) < degree_of(share, v))
                least = ticket;
        }
        hsmq_status status = hsmq_reduce(context, HSMQ_MIN, &least, 1, error);
        if (status || least == UINT64_MAX) {
            *count = drawn;
            return status;
        }
        roots[drawn] = least & UINT32_MAX;
        floor = least + 1;
    }
    return HSMQ_OK;
}

hsmq_status graph500_count_edges(hsmq_context *context, const hsmq_graph *graph,
                                 const hsmq_number *parents, uint64_t *count, hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    uint64_t ends = 0; /* a loop is stored once, but has two */
    for (hsmq_vertex v = 0; v < share->owned; v++)
        if (parents[v] != HSMQ_NO_NUMBER)
            ends += degree_of(share, v) + count_loops(share, v);
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, &ends, 1, error);
    *count = ends / 2;
    return status;
}
