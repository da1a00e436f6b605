/* Checks a forest without the scheduler, and without gathering the graph or the forest. */
#ifndef HSMQ_KERNELS_MST_VERIFY_H
#define HSMQ_KERNELS_MST_VERIFY_H

#include "edge.h"

typedef struct mst_verdict {
    uint64_t missing; /* edges of the minimum forest that the claim lacks */
    uint64_t surplus; /* edges of the claim that the minimum forest lacks */
} mst_verdict;

/* Collective. Compares all ranks' edges with a minimum forest that it finds by another method. */
hsmq_status hsmq_forest_compare(hsmq_context *context, hsmq_graph *graph, const mst_forest *claim,
                                mst_verdict *verdict, hsmq_error *error);

#endif
