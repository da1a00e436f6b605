/* Shortest paths from a source, or from the nearest of several: SSSP and BFS. <hsmq/kernel.h> has
 * the rules.
 *
 * Distances are exact, and the same at any ranks, threads and scheduler. A search takes 4 bytes for
 * each vertex and ghost of a rank, or 8 where a distance needs them, and 8 more for a parent. */
#ifndef HSMQ_PATHS_H
#define HSMQ_PATHS_H

#include <hsmq/kernel.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hsmq_paths hsmq_paths;

typedef struct hsmq_paths_options {
    size_t size;         /* sizeof(hsmq_paths_options) */
    bool hops;           /* count arcs, whatever they weigh */
    bool parents;        /* each run also finds a tree of shortest paths */
    bool scheduler_only; /* take no short cut past the scheduler, so as to compare schedulers */

    /* With either of these, a run and its rows cost what it explores. It stops once the targets are
     * settled, and leaves the vertices beyond the limit unreached. */
    const hsmq_number *targets;
    size_t target_count;
    double limit; /* counts only if `limited`; a vertex at just this distance is reached */
    bool limited;
} hsmq_paths_options;

/* Collective. Fails with HSMQ_ERROR_INPUT for a negative weight, unless it counts hops, and with
 * HSMQ_ERROR_USAGE for a target that the graph lacks or a negative limit. */
HSMQ_API hsmq_status hsmq_paths_create(hsmq_context *context, hsmq_graph *graph,
                                       const hsmq_paths_options *options, hsmq_paths **search,
                                       hsmq_error *error);

/* Collective. Accepts NULL. */
HSMQ_API void hsmq_paths_destroy(hsmq_paths *search);

/* Collective. Fails with HSMQ_ERROR_USAGE for a source that the graph lacks, and with
 * HSMQ_ERROR_INPUT if a distance is too large for 64 bits or, on real weights, for a double. */
HSMQ_API hsmq_status hsmq_paths_run(hsmq_paths *search, hsmq_number source, hsmq_error *error);

/* Collective. Likewise, in one search from all of `sources`, of which there is at least one. Each
 * vertex gets its nearest; a tie goes to the earlier in the list. */
HSMQ_API hsmq_status hsmq_paths_run_nearest(hsmq_paths *search, const hsmq_number *sources,
                                            size_t count, hsmq_error *error);

/* Collective. Gives `root` the distance of each vertex, as hsmq_graph_gather would. Integers above
 * 2^53 are rounded. Fails with HSMQ_ERROR_USAGE if the search has targets: take its rows. */
HSMQ_API hsmq_status hsmq_paths_distances(const hsmq_paths *search, int root, double *distances,
                                          hsmq_error *error);

/* Likewise, but exact. Fails with HSMQ_ERROR_USAGE if the distances are sums of real weights. */
HSMQ_API hsmq_status hsmq_paths_integer_distances(const hsmq_paths *search, int root,
                                                  uint64_t *distances, hsmq_error *error);

/* Likewise for the tree, which takes the option `parents`. The source is its own parent, and an
 * unreached vertex has HSMQ_NO_NUMBER. Where paths tie, runs may differ in their choice. */
HSMQ_API hsmq_status hsmq_paths_parents(const hsmq_paths *search, int root, hsmq_number *parents,
                                        hsmq_error *error);

/* Likewise for each vertex's source, or HSMQ_NO_NUMBER. */
HSMQ_API hsmq_status hsmq_paths_sources(const hsmq_paths *search, int root, hsmq_number *sources,
                                        hsmq_error *error);

typedef struct hsmq_paths_row {
    hsmq_number vertex, source,
        parent; /* the last is HSMQ_NO_NUMBER without the option `parents` */
    double distance;
    uint64_t integer_distance; /* HSMQ_UNREACHED on real weights too */
} hsmq_paths_row;

/* Collective. Gives `root` a row for each target, in their order, or without targets for each
 * vertex that was reached, in order of number. Every rank frees `*rows`. Fails with
 * HSMQ_ERROR_USAGE for a bad root. */
HSMQ_API hsmq_status hsmq_paths_rows(const hsmq_paths *search, int root, hsmq_paths_row **rows,
                                     size_t *count, hsmq_error *error);

/* Collective. Counts the vertices that were settled, which a serial search expands once each. */
HSMQ_API hsmq_status hsmq_paths_count(const hsmq_paths *search, uint64_t *reached,
                                      hsmq_error *error);

/* Collective. Proves the distances and any parents right, in about one pass over the arcs and
 * without the scheduler. Fails with HSMQ_ERROR_VERIFICATION, naming a vertex at fault. */
HSMQ_API hsmq_status hsmq_paths_verify(const hsmq_paths *search, hsmq_error *error);

/* Collective. Searches from each of `count` sources, in so many teams or, for 0, as many as pay
 * (<hsmq/teams.h>). Gives `root`, a rank or HSMQ_ALL_RANKS, a row of distances for each source: to
 * the options' targets, or else to all vertices. Fails as making and running a search do. */
HSMQ_API hsmq_status hsmq_paths_matrix(hsmq_context *context, hsmq_graph *graph,
                                       const hsmq_paths_options *options,
                                       const hsmq_number *sources, size_t count, uint64_t teams,
                                       int root, double *matrix, hsmq_error *error);

/* Of finding the distances. The search owns these, and its next run overwrites them. Any thread,
 * between runs. */
HSMQ_API const hsmq_kernel_stats *hsmq_paths_stats(const hsmq_paths *search);

#ifdef __cplusplus
}
#endif
#endif
