/* Shortest paths from one source: what sssp.c and bfs.c offer their callers. */
#ifndef APPS_PATHS_H
#define APPS_PATHS_H

#include <hsmq/graph.h>
#include <hsmq/hsmq.h>

#define PATHS_UNREACHED UINT64_MAX

typedef enum paths_metric {
    PATHS_WEIGHTS, /* SSSP; the graph must have no negative weight */
    PATHS_HOPS     /* BFS */
} paths_metric;

typedef struct paths paths;

/* All collective. A search keeps its workers and memory from one source to the next. */
hsmq_status paths_create(hsmq_context *context, hsmq_graph *graph, paths_metric metric,
                         paths **created, hsmq_error *error);
void paths_destroy(paths *search);

/* Finds the distances. Fails with HSMQ_ERROR_INPUT if one is too large to hold. */
hsmq_status paths_run(paths *search, hsmq_home source, hsmq_error *error);

/* Finds a tree of shortest paths for the last run. `parents` has room for each owned vertex. The
 * source is its own parent, and an unreached vertex has HSMQ_NO_NUMBER. */
hsmq_status paths_find_parents(paths *search, hsmq_number *parents, hsmq_error *error);

/* Copies out the last run's distance of each owned vertex, or PATHS_UNREACHED. With PATHS_WEIGHTS
 * on real weights, a distance is the bits of a double. This rank alone. */
void paths_distances(const paths *search, uint64_t *distances);

/* Of the last paths_run. `tasks - stale_tasks` vertices were expanded. */
const hsmq_stats *paths_stats(const paths *search);

#endif
