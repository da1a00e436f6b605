/* One time for all ranks, whose hosts' monotonic clocks start at different moments. */
#ifndef CLI_CLOCKS_H
#define CLI_CLOCKS_H

#include <hsmq/context.h>

/* Collective. The nanoseconds by which rank 0's CLOCK_MONOTONIC is ahead of this rank's: exactly 0
 * on its host, and elsewhere right to within a message's round trip. */
hsmq_status clocks_find_lead(hsmq_context *context, int64_t *lead, hsmq_error *error);

#endif
