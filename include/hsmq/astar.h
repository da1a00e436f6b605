/* Shortest paths between two vertices, by A*. <hsmq/kernel.h> has the rules.
 *
 * The graph's coordinates guide the search, whatever the unit of its weights, and distances stay
 * exact. A run costs what it explores. A search takes 17 bytes for each vertex and ghost of a rank.
 */
#ifndef HSMQ_ASTAR_H
#define HSMQ_ASTAR_H

#include <hsmq/kernel.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hsmq_astar hsmq_astar;

typedef struct hsmq_astar_options {
    size_t size;         /* sizeof(hsmq_astar_options) */
    bool path;           /* each run also finds the vertices of its path */
    bool no_estimate;    /* as without coordinates: Dijkstra's search, stopped at the target */
    bool scheduler_only; /* as for paths; A* has no short cut to leave out */
} hsmq_astar_options;

/* Collective. Fails with HSMQ_ERROR_INPUT for a negative weight. */
HSMQ_API hsmq_status hsmq_astar_create(hsmq_context *context, hsmq_graph *graph,
                                       const hsmq_astar_options *options, hsmq_astar **search,
                                       hsmq_error *error);

/* Collective. Accepts NULL. */
HSMQ_API void hsmq_astar_destroy(hsmq_astar *search);

/* Collective. Fails with HSMQ_ERROR_USAGE for a vertex that the graph lacks, and with
 * HSMQ_ERROR_INPUT if the distance is too large for 64 bits or, on real weights, for a double. */
HSMQ_API hsmq_status hsmq_astar_run(hsmq_astar *search, hsmq_number source, hsmq_number target,
                                    hsmq_error *error);

/* The same on all ranks. Only the library makes these, so members may be added. */
typedef struct hsmq_astar_result {
    double distance;           /* INFINITY without a path; integers above 2^53 are rounded */
    uint64_t integer_distance; /* exact; HSMQ_UNREACHED without a path, and on real weights */
    const hsmq_number *path;   /* from the source to the target, with the option `path` */
    size_t path_length;        /* in vertices; 0 without a path */

    /* Known from the start. Coordinates are no guide if an arc between two places weighs 0. */
    bool guided;
} hsmq_astar_result;

/* The search owns these, and its next run overwrites them. Any thread, between runs. */
HSMQ_API const hsmq_astar_result *hsmq_astar_get_result(const hsmq_astar *search);
HSMQ_API const hsmq_kernel_stats *hsmq_astar_stats(const hsmq_astar *search);

/* Collective. Counts the vertices that got a distance, and those that every serial A* with this
 * estimate expands. */
HSMQ_API hsmq_status hsmq_astar_measure(const hsmq_astar *search, uint64_t *reached,
                                        uint64_t *needed, hsmq_error *error);

/* Collective. Holds the distance against Dijkstra's algorithm, with neither the scheduler nor the
 * estimate, and adds up any path. Fails with HSMQ_ERROR_VERIFICATION. */
HSMQ_API hsmq_status hsmq_astar_verify(const hsmq_astar *search, hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
