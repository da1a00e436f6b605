/* Vertices with so many arcs that one worker should not scan them all.
 *
 * A hub's arcs are cut into pieces, each a task of its own. Among many ranks they are also spread:
 * every rank keeps those that lead to its own vertices. The owner then publishes the hub's distance
 * once to each rank, instead of sending one for each arc, and that distance in turn stops the
 * updates for the hub that would not help. */
#ifndef HSMQ_KERNELS_PATHS_HUBS_H
#define HSMQ_KERNELS_PATHS_HUBS_H

#include "layout.h"

typedef struct hub_piece {
    uint64_t first_arc;
    uint32_t arcs;
    hsmq_vertex label; /* of its hub */
} hub_piece;

/* Hubs are numbered by rank and then by vertex; unless they are spread, on each rank from 0. */
typedef struct hub_table {
    uint64_t least_degree; /* UINT64_MAX without hubs */
    bool spread;
    hsmq_vertex *own; /* this rank's hubs, ascending */
    size_t own_count, first_own;

    size_t count;
    hsmq_vertex *labels; /* of each: its own, its ghost's, or a spare one after the ghosts' */
    size_t spare_labels;
    uint32_t *first_piece; /* of each, and then the end */
    hub_piece *pieces;
    const hsmq_vertex *heads; /* of the pieces: the graph's, or those spread to this rank */
    const void *weights;
} hub_table;

/* In a task that arrives, a vertex beyond the rank's own stands for a hub; in one that is queued,
 * for a piece. They count from the top, so that all ranks agree. This also converts back. */
static inline hsmq_vertex hub_code(size_t number)
{
    return ~(hsmq_vertex)number;
}

/* The number of one of this rank's hubs. */
size_t hsmq_hubs_find(const hub_table *hubs, hsmq_vertex vertex);

/* Collective. The table starts zeroed, and is released after a failure too. It holds weights of
 * the type `weights`, which is the graph's or HSMQ_WEIGHT_UNIT. */
hsmq_status hsmq_hubs_prepare(hub_table *hubs, hsmq_context *context, hsmq_pool *pool,
                              const hsmq_share *share, hsmq_weight_type weights, hsmq_error *error);
void hsmq_hubs_release(hub_table *hubs);

#endif
