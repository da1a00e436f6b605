/* Arcs in no order, as readers and generators make them. */
#ifndef HSMQ_GRAPH_ARCS_H
#define HSMQ_GRAPH_ARCS_H

#include "graph/rows.h"

/* Blocks may be of any size, and each may have its own weight type. The three arrays are separate
 * allocations, which the block owns. */
typedef struct hsmq_arc_block {
    size_t count;
    uint32_t *tails, *heads; /* vertex numbers */
    void *weights;
    hsmq_weight_type weight_type;
} hsmq_arc_block;

/* Any of the graph's arcs may be on any rank. */
typedef struct hsmq_arcs {
    uint64_t total_vertices;
    hsmq_arc_block *blocks;
    size_t block_count;
    bool mirror;    /* each arc but a loop stands for its reverse too, which the builder adds */
    bool symmetric; /* the reverses are known to be there already */
} hsmq_arcs;

/* A good size for a block, which travels between ranks as one. */
#define HSMQ_BLOCK_ARCS ((size_t)1 << 19)

/* Allocates the arrays for `count` arcs. Returns false, leaving an empty block, if it cannot. */
bool hsmq_arc_block_create(hsmq_arc_block *block, size_t count, hsmq_weight_type weight_type);
void hsmq_arc_block_free(hsmq_arc_block *block);

/* Collective. Makes unfilled blocks for `count` arcs, all but the last of HSMQ_BLOCK_ARCS. */
hsmq_status hsmq_arcs_create(hsmq_context *context, hsmq_arcs *arcs, uint64_t count,
                             hsmq_weight_type weight_type, hsmq_error *error);
void hsmq_arcs_free(hsmq_arcs *arcs);

/* Collective. Gives all blocks of all ranks the narrowest weight type, which it reports. */
hsmq_status hsmq_arcs_narrow(hsmq_context *context, hsmq_arcs *arcs, hsmq_weight_type *type,
                             hsmq_error *error);

/* Collective. Adds the reverses that `mirror` stands for. */
hsmq_status hsmq_arcs_mirror(hsmq_context *context, hsmq_arcs *arcs, hsmq_error *error);

/* Collective. Sends each arc to the slice of its tail. All blocks have the weight type given. */
hsmq_status hsmq_arcs_send_home(hsmq_context *context, hsmq_arcs *arcs, hsmq_weight_type type,
                                hsmq_error *error);

/* The least and the greatest tail of a block; the first exceeds the second if it is empty. */
void hsmq_arc_block_span(const hsmq_arc_block *block, uint32_t *least, uint32_t *greatest);

/* Collective. Sends each arc to the slice of its tail and builds the rows, with the narrowest
 * weight type. Frees `arcs` as it goes, also when it fails. */
hsmq_status hsmq_rows_from_arcs(hsmq_context *context, hsmq_arcs *arcs, hsmq_rows *rows,
                                hsmq_error *error);

/* Collective. Lists the rows' arcs. The caller frees them in either case. */
hsmq_status hsmq_arcs_from_rows(hsmq_context *context, const hsmq_rows *rows, hsmq_arcs *arcs,
                                hsmq_error *error);

/* Collective. Adds the reverse of every arc but the loops. */
hsmq_status hsmq_rows_mirror(hsmq_context *context, hsmq_rows *rows, hsmq_error *error);

/* Collective. Turns every arc round. */
hsmq_status hsmq_rows_reverse(hsmq_context *context, hsmq_rows *rows, hsmq_error *error);

#endif
