/* The parts of the Graph500 benchmark around its two searches, which are those of paths.h. */
#ifndef CLI_GRAPH500_H
#define CLI_GRAPH500_H

#include <hsmq/graph.h>

typedef struct graph500_problem {
    unsigned scale, edge_factor;
    uint64_t seed;
} graph500_problem;

/* A rank's run of the edge list. */
typedef struct graph500_edges {
    size_t count;
    hsmq_number *tails, *heads;
    float *weights;
} graph500_edges;

/* Functions that return a status are collective. */

/* The whole list depends on the problem alone. Release it also after a failure. */
hsmq_status graph500_generate(hsmq_context *context, graph500_problem problem,
                              graph500_edges *edges, hsmq_error *error);
void graph500_release(graph500_edges *edges);

/* Kernel 1. The graph's weights are integers, in units of 2^-24, so sums of them are exact. */
hsmq_status graph500_construct(hsmq_context *context, const graph500_edges *edges,
                               hsmq_graph_options options, hsmq_graph **graph, hsmq_error *error);

/* Whether the graph holds each edge of all ranks' lists, both ways and with its weight, and no
 * other arc. Checking a search against the graph is then checking it against the list. */
hsmq_status graph500_compare(hsmq_context *context, const graph500_edges *edges,
                             const hsmq_graph *graph, bool *same, hsmq_error *error);

/* Picks `*count` random vertices that have a neighbour, or all such, whatever the partition. */
hsmq_status graph500_sample_roots(hsmq_context *context, const hsmq_graph *graph, uint64_t seed,
                                  hsmq_number *roots, size_t *count, hsmq_error *error);

/* Counts the edges of the list that a search with these parents has covered. */
hsmq_status graph500_count_edges(hsmq_context *context, const hsmq_graph *graph,
                                 const hsmq_number *parents, uint64_t *count, hsmq_error *error);

#endif
