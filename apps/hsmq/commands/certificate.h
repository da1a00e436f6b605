/* Proves distances right without the scheduler and without gathering the graph.
 *
 * They are right if no arc can be relaxed and every reached vertex hangs on the source by tight
 * arcs, which are those whose weight is just the difference of their ends' distances. */
#ifndef CLI_CERTIFICATE_H
#define CLI_CERTIFICATE_H

#include "kernels/paths/paths.h"

typedef struct certificate {
    paths_metric metric;
    hsmq_home source;
    const uint64_t *distances;  /* of the owned vertices, as from paths_distances */
    const hsmq_number *parents; /* as from paths_find_parents; NULL to check distances alone */
} certificate;

/* Collective. Fails with VERIFICATION_FAILED and a message that names a vertex at fault. */
hsmq_status certificate_check(hsmq_context *context, hsmq_graph *graph, const certificate *claim,
                              hsmq_error *error);

#endif
