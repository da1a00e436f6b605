#include "effort.h"

#include <math.h>

void effort_add(effort *total, const hsmq_kernel_stats *run, uint64_t reached, uint64_t needed)
{
    total->tasks += run->scheduler->tasks;
    total->stale_tasks += run->scheduler->stale_tasks;
    total->steals += run->scheduler->steals;
    total->remote_tasks += run->scheduler->remote_tasks;
    total->remote_batches += run->scheduler->remote_batches;
    total->remote_bytes += run->scheduler->remote_bytes;
    total->scanned_arcs += run->scanned_arcs;
    total->unscheduled_tasks += run->unscheduled_tasks;
    total->reached += reached;
    total->needed += needed;
}

void effort_merge(effort *total, const effort *more)
{
    for (size_t i = 0; i < sizeof *total / sizeof(uint64_t); i++)
        ((uint64_t *)total)[i] += ((const uint64_t *)more)[i];
}

hsmq_status effort_sum_ranks(hsmq_context *context, effort *total, hsmq_error *error)
{
    return hsmq_reduce(context, HSMQ_SUM, (uint64_t *)total, sizeof *total / sizeof(uint64_t),
                       error);
}

double effort_increase(const effort *total)
{
    return total->needed ? (double)(total->tasks - total->stale_tasks) / (double)total->needed
                         : NAN;
}

void effort_report(const effort *total, report *facts)
{
    double increase = effort_increase(total);
    report_count(facts, "tasks", total->tasks);
    report_count(facts, "stale_tasks", total->stale_tasks);
    report_count(facts, "unscheduled_tasks", total->unscheduled_tasks);
    report_count(facts, "steals", total->steals);
    report_count(facts, "remote_tasks", total->remote_tasks);
    report_count(facts, "remote_batches", total->remote_batches);
    report_count(facts, "remote_bytes", total->remote_bytes);
    report_real(facts, "work_increase", increase);

    char comparison[64] = "";
    if (total->needed)
        (void)snprintf(comparison, sizeof comparison, ", work increase %.3f", increase);
    report_line(facts, "work", "%s task%s, %s steal%s%s", show_count(total->tasks).text,
                show_plural(total->tasks), show_count(total->steals).text,
                show_plural(total->steals), comparison);
    if (total->remote_batches)
        report_line(facts, "traffic", "%s task%s crossed ranks in %s batch%s, %s in all",
                    show_count(total->remote_tasks).text, show_plural(total->remote_tasks),
                    show_count(total->remote_batches).text, total->remote_batches == 1 ? "" : "es",
                    show_bytes(total->remote_bytes).text);
}
