/* Tries the one-sided calls that the ranks' exchange rests on, for hsmq doctor. */
#ifndef CLI_RMA_PROBE_H
#define CLI_RMA_PROBE_H

#include <hsmq/context.h>

typedef struct rma_link {
    double latency;   /* the median seconds of a fetch-and-add with its flush */
    bool independent; /* it completes even while the target makes no MPI call */
} rma_link;

/* Collective. Measures from rank 0 to `target`, and checks what arrived. Fails with
 * HSMQ_ERROR_SYSTEM. */
hsmq_status rma_probe(hsmq_context *context, int target, rma_link *link, hsmq_error *error);

#endif
