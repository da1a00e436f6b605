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

#endif
