/* Tells the logger, on rank 0, how a long phase is going. A short phase says nothing. */
#ifndef HSMQ_COMM_PROGRESS_H
#define HSMQ_COMM_PROGRESS_H

#include "comm/context.h"

typedef struct hsmq_progress {
    const hsmq_context *context;
    const char *action, *unit; /* such as "generating" and "edges" */
    uint64_t total;            /* of this rank; 0 if unknown */
    double started, shown;
    atomic_uint_fast64_t done;
    atomic_bool showing;
} hsmq_progress;

void hsmq_progress_start(hsmq_progress *progress, const hsmq_context *context, const char *action,
                         const char *unit, uint64_t total);

/* Counts so many more units as done. Returns false if the work should stop because this rank was
 * interrupted. Any thread. */
bool hsmq_progress_advance(hsmq_progress *progress, uint64_t units);

void hsmq_progress_end(const hsmq_progress *progress);

#endif
