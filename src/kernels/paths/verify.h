/* Proves distances right without the scheduler and without gathering the graph.
 *
 * They are right if no arc can be relaxed and every reached vertex hangs on the source by tight
 * arcs, which are those whose weight is just the difference of their ends' distances. */
#ifndef HSMQ_KERNELS_PATHS_VERIFY_H
#define HSMQ_KERNELS_PATHS_VERIFY_H

#include <hsmq/paths.h>

typedef struct certificate {
    bool hops;
    const hsmq_home *sources, *targets; /* the targets must have been reached */
    size_t source_count, target_count;
    uint64_t radius; /* nothing is claimed from this distance on; HSMQ_NO_BOUND for all */

    /* Of the owned vertices, as from hsmq_paths_copy_column. The last two may be NULL. */
    const uint64_t *distances;
    const hsmq_number *parents;
    const uint64_t *places;
} certificate;

/* Collective. Fails with HSMQ_ERROR_VERIFICATION and a message that names a vertex at fault. */
hsmq_status hsmq_paths_certify(hsmq_context *context, hsmq_graph *graph, const certificate *claim,
                               hsmq_error *error);

#endif
