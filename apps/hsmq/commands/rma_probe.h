/* Tries the very one-sided calls that runs make, for hsmq doctor. */
#ifndef CLI_RMA_PROBE_H
#define CLI_RMA_PROBE_H

#include <hsmq/context.h>

typedef struct rma_link {
    double latency;   /* the median seconds of a put and a get */
    bool independent; /* it completes even while the target makes no MPI call */
} rma_link;

/* Collective. Measures from rank 0 to `target`, and checks what arrived. Fails with
 * HSMQ_ERROR_SYSTEM. */
hsmq_status rma_probe(hsmq_context *context, int target, rma_link *link, hsmq_error *error);

#endif
