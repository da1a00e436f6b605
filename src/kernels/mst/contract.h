/* Borůvka's algorithm within one rank. */
#ifndef HSMQ_KERNELS_MST_CONTRACT_H
#define HSMQ_KERNELS_MST_CONTRACT_H

#include "edge.h"

#include <stdatomic.h>

/* One rank's share of the input, of its light arcs, or of the graph between its components.
 *
 * The core is one component, on any number of ranks, that never looks for an arc: the others find
 * every edge that it lacks. So its arcs, which are most of a dense graph's, are never read. */
typedef struct mst_level {
    hsmq_share share;
    bool *in_core;           /* by owned vertex */
    const hsmq_graph *graph; /* the input, if the vertices are its own; or NULL */
    const mst_edge *edges;   /* without it: the edge of the input that each arc stands for */
} mst_level;

static inline mst_edge mst_level_edge(const mst_level *level, hsmq_vertex tail, uint64_t arc)
{
    return level->graph ? mst_edge_of(level->graph, &level->share, tail, arc) : level->edges[arc];
}

typedef struct contraction contraction;

/* Both collective. No level may have more than `capacity` vertices on this rank. Its pool has
 * `worker_state_size` bytes for each worker, and may be borrowed for loops. */
hsmq_status hsmq_contraction_create(hsmq_context *context, size_t capacity,
                                    size_t worker_state_size, contraction **created,
                                    hsmq_error *error);
void hsmq_contraction_destroy(contraction *work);
hsmq_pool *hsmq_contraction_pool(const contraction *work);

/* Collective. Merges components along their lightest arcs, until each has no arc left, has joined
 * the core, or has a lightest that leads to a ghost. Adds the edges of those merges to `forest`,
 * from `*count` on. */
hsmq_status hsmq_contraction_run(contraction *work, const mst_level *level, mst_edge *forest,
                                 size_t *count, hsmq_error *error);

/* The vertex that stands for the component of an owned vertex after the run. Any thread. */
hsmq_vertex hsmq_contraction_root(contraction *work, hsmq_vertex vertex);

/* The lightest arc out of the component that `root` stands for. False if it has none, or if `root`
 * stands for none. */
bool hsmq_contraction_exit(const contraction *work, hsmq_vertex root, hsmq_vertex *tail,
                           uint64_t *arc);

#endif
