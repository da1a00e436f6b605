/* The runtime's part of a context. */
#ifndef HSMQ_RUNTIME_RUNTIME_H
#define HSMQ_RUNTIME_RUNTIME_H

#include "machine/machine.h"
#include "runtime/settings.h"

#include <hsmq/observe.h>

typedef struct hsmq_runtime {
    hsmq_settings settings;
    hsmq_machine *machine;
    bool advised; /* the notes on cores and windows are given once */
    hsmq_observer *observer;
    void *observer_user;
    hsmq_stats totals; /* under the context's `runs_turn` */
} hsmq_runtime;

/* Adds this rank's part of a run to the totals. */
void hsmq_runtime_count_run(hsmq_context *context, const hsmq_stats *run);

/* Gives the hint on the use of cores, the first time. */
void hsmq_runtime_advise(hsmq_context *context);

/* A context of this rank alone, on the machine and with the settings of `whole`, which must outlive
 * it. NULL when out of memory. */
hsmq_context *hsmq_context_create_part(const hsmq_context *whole, int threads, bool pinned);

#endif
