/* Shortest paths between two vertices. A distance is an integer or, on real weights, the bits of
 * a double; either way, distances compare as integers. */
#ifndef HSMQ_KERNELS_ASTAR_H
#define HSMQ_KERNELS_ASTAR_H

#include <hsmq/graph.h>
#include <hsmq/hsmq.h>

#define ASTAR_UNREACHED UINT64_MAX

typedef struct astar astar;

typedef struct astar_options {
    bool keep_paths;  /* allows hsmq_astar_path, at some cost to every query */
    bool no_estimate; /* as without coordinates: Dijkstra's search, stopped at the target */
} astar_options;

typedef struct astar_query {
    hsmq_home source, target;
} astar_query;

/* Collective. The graph must have no negative weight. A search keeps its workers and memory from
 * one query to the next. */
hsmq_status hsmq_astar_create(hsmq_context *context, const hsmq_graph *graph, astar_options options,
                              astar **created, hsmq_error *error);
void hsmq_astar_destroy(astar *search);

/* Whether the coordinates bound distances from below. They do not where an arc between two places
 * weighs nothing. */
bool hsmq_astar_is_guided(const astar *search);

/* Collective. Fails with HSMQ_ERROR_INPUT if the distance is too large to hold. */
hsmq_status hsmq_astar_run(astar *search, astar_query query, uint64_t *distance, hsmq_error *error);

/* Collective. Gives every rank the vertices of the last run's path, from source to target, or none
 * if there is no path. The caller frees `*path`. */
hsmq_status hsmq_astar_path(astar *search, hsmq_number **path, size_t *length, hsmq_error *error);

/* Of the last run. `tasks - stale_tasks` vertices were expanded. */
const hsmq_stats *hsmq_astar_stats(const astar *search);

typedef struct astar_extent {
    uint64_t reached; /* vertices that got a distance */
    uint64_t needed;  /* those that every serial A* with this estimate expands */
} astar_extent;

/* Collective. Measures the last run. */
hsmq_status hsmq_astar_measure(const astar *search, astar_extent *extent, hsmq_error *error);

#endif
