/* Checks answers of A* with neither the scheduler nor the estimate, and gathers nothing. */
#ifndef HSMQ_KERNELS_ASTAR_VERIFY_H
#define HSMQ_KERNELS_ASTAR_VERIFY_H

#include <hsmq/graph.h>

typedef struct astar_query {
    hsmq_home source, target;
    hsmq_number numbers[2]; /* of the same two */
} astar_query;

/* Collective. Finds the distance by Dijkstra's algorithm, or HSMQ_UNREACHED if it is above
 * `limit`. */
hsmq_status hsmq_astar_reference_distance(hsmq_context *context, const hsmq_graph *graph,
                                          astar_query query, uint64_t limit, uint64_t *distance,
                                          hsmq_error *error);

/* Collective, with the same path on all ranks. Adds up the lightest arcs between its vertices.
 * Gives HSMQ_UNREACHED if one is missing, or if the path does not lead from source to target. */
hsmq_status hsmq_astar_path_weight(hsmq_context *context, const hsmq_graph *graph,
                                   astar_query query, const hsmq_number *path, size_t length,
                                   uint64_t *weight, hsmq_error *error);

#endif
