/* Loops that a rank's threads share outside runs, as for loading and writing. */
#ifndef HSMQ_COMM_CHUNKS_H
#define HSMQ_COMM_CHUNKS_H

#include "comm/context.h"

/* So many cheap steps repay waking a thread. */
#define HSMQ_GRAIN ((uint64_t)1 << 15)

typedef void hsmq_chunk_body(void *argument, uint64_t begin, uint64_t end);

/* Cuts [0, count) into chunks of `grain`, which the context's team takes in turn, and waits for
 * all. Where the team cannot be had, the caller takes them all, so none may wait for another. */
void hsmq_for_chunks(hsmq_context *context, uint64_t count, uint64_t grain, hsmq_chunk_body *body,
                     void *argument);

/* Where the threads span NUMA nodes, has them touch fresh memory in stripes, so that all nodes hold
 * and serve some of it. That takes no memory policy, and so overrides none of a user's. */
void hsmq_spread_pages(hsmq_context *context, void *memory, size_t size);

#endif
