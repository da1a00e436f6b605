/* Proves distances right without the scheduler and without gathering the graph.
 *
 * They are right if no arc can be relaxed and every reached vertex hangs on the source by tight
 * arcs, which are those whose weight is just the difference of their ends' distances. */
#ifndef HSMQ_KERNELS_PATHS_VERIFY_H
#define HSMQ_KERNELS_PATHS_VERIFY_H

#include <hsmq/paths.h>

typedef struct certificate {
    bool hops;
    hsmq_home source;
    const uint64_t *distances;  /* of the owned vertices, as from hsmq_paths_copy_labels */
    const hsmq_number *parents; /* likewise; NULL to check distances alone */
} certificate;

/* Collective. Fails with HSMQ_ERROR_VERIFICATION and a message that names a vertex at fault. */
hsmq_status hsmq_paths_certify(hsmq_context *context, hsmq_graph *graph, const certificate *claim,
                               hsmq_error *error);

#endif
