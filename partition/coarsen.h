/* The steps between a distributed graph and serial METIS. None depends on the number of ranks.
 *
 * A coarse graph is symmetric and has no loops or parallel arcs. Its weights, of HSMQ_WEIGHT_U32,
 * count the arcs that each arc stands for, and its `parts` the vertices that each vertex does. */
#ifndef HSMQ_PARTITION_COARSEN_H
#define HSMQ_PARTITION_COARSEN_H

#include "graph/arcs.h"
#include "graph/graph.h"

#include <hsmq/array.h>

/* A graph in slices, and the coarse vertex that each of its vertices joins. */
typedef struct hsmq_level {
    hsmq_graph *graph;
    bool coarse;        /* else each vertex and arc counts once */
    uint32_t *clusters; /* of owned vertices and ghosts */
    uint64_t cluster_count;
    uint64_t first_cluster; /* of those that this rank has numbered, */
    hsmq_array sizes;       /* which have these sizes, as uint32_t */
} hsmq_level;

/* All but the last are collective. */

/* Grows clusters of up to about `members` vertices, and leaves in each owned vertex's entry of
 * `clusters` the number of a vertex that names its cluster. */
hsmq_status hsmq_level_grow(hsmq_level *level, uint32_t members, hsmq_error *error);

/* Numbers those clusters from 0, and splits any that stands for more than `most_size` vertices. */
hsmq_status hsmq_level_number(hsmq_level *level, uint32_t most_size, hsmq_error *error);

/* Lists the arcs between clusters, with most parallel ones merged. The caller frees them, and then
 * the coarse graph that the next call makes of them, in either case. */
hsmq_status hsmq_level_list_crossings(const hsmq_level *level, hsmq_arcs *arcs, hsmq_error *error);
hsmq_status hsmq_level_contract(const hsmq_level *level, hsmq_arcs *arcs, hsmq_rows *coarse,
                                hsmq_error *error);

/* Replaces each owned vertex's cluster by its entry in `parts`, which is in slices. */
hsmq_status hsmq_level_look_up(hsmq_level *level, const uint32_t *parts, hsmq_error *error);

/* Cuts a coarse graph that this rank holds whole. */
hsmq_status hsmq_call_metis(const hsmq_rows *coarse, uint32_t count, uint32_t *parts,
                            hsmq_error *error);

#endif
