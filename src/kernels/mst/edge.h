/* The edges of a forest, and their order. */
#ifndef HSMQ_KERNELS_MST_EDGE_H
#define HSMQ_KERNELS_MST_EDGE_H

#include <hsmq/graph.h>
#include <hsmq/hsmq.h>

/* Edges are ordered by weight, then by the numbers of their ends. No two tie unless they are
 * copies, so a graph has one minimum forest, whatever the ranks, threads and scheduler. */
typedef struct mst_edge {
    uint64_t weight; /* as from hsmq_priority_from_int or, on real weights, ..._from_double */
    uint32_t low, high;
} mst_edge;

/* Comes after every edge. */
#define MST_NO_EDGE ((mst_edge){UINT64_MAX, UINT32_MAX, UINT32_MAX})

static inline bool mst_edge_before(mst_edge a, mst_edge b)
{
    if (a.weight != b.weight)
        return a.weight < b.weight;
    return a.low != b.low ? a.low < b.low : a.high < b.high;
}

static inline uint64_t mst_weight(const hsmq_share *share, hsmq_weight_type type, uint64_t arc)
{
    if (type == HSMQ_WEIGHT_F64) /* adding 0 turns -0 into 0 */
        return hsmq_priority_from_double(((const double *)share->weights)[arc] + 0.0);
    return hsmq_priority_from_int(hsmq_integer_weight(share->weights, type, arc));
}

static inline mst_edge mst_edge_of(const hsmq_graph *graph, const hsmq_share *share,
                                   hsmq_vertex tail, uint64_t arc)
{
    uint32_t a = (uint32_t)hsmq_graph_number(graph, tail);
    uint32_t b = (uint32_t)hsmq_graph_number(graph, share->heads[arc]);
    return (mst_edge){mst_weight(share, share->weight_type, arc), a < b ? a : b, a < b ? b : a};
}

/* One rank's edges, in no order. */
typedef struct mst_forest {
    mst_edge *edges;
    size_t count;
} mst_forest;

#endif
