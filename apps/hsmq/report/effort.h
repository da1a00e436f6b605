/* The work of a kernel's runs, added up. */
#ifndef CLI_EFFORT_H
#define CLI_EFFORT_H

#include "report.h"

#include <hsmq/kernel.h>

/* All members are counts, so that two add up word by word. */
typedef struct effort {
    uint64_t tasks, stale_tasks, steals, remote_tasks, remote_batches, remote_bytes;
    uint64_t scanned_arcs, unscheduled_tasks;
    uint64_t reached; /* vertices that got a distance */
    uint64_t needed;  /* tasks of a serial exact run; 0 where that is not known */
} effort;

void effort_add(effort *total, const hsmq_kernel_stats *run, uint64_t reached, uint64_t needed);

void effort_merge(effort *total, const effort *more);

/* Collective. */
hsmq_status effort_sum_ranks(hsmq_context *context, effort *total, hsmq_error *error);

/* The tasks that were not stale over those needed, or NAN. */
double effort_increase(const effort *total);

/* Reports tasks, remote_tasks, steals and so on, and work_increase. */
void effort_report(const effort *total, report *facts);

#endif
