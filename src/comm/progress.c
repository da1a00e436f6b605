#include "comm/progress.h"

#include "base/clock.h"

#define SECONDS_BETWEEN 0.5

void hsmq_progress_start(hsmq_progress *progress, const hsmq_context *context, const char *action,
                         const char *unit, uint64_t total)
{
    double now = hsmq_clock_seconds();
    *progress = (hsmq_progress){.context = context,
                                .action = action,
                                .unit = unit,
                                .total = total,
                                .started = now,
                                .shown = now};
}

static void show(hsmq_progress *self, double done, double now)
{
    const char *whose = self->context->ranks > 1 ? " on rank 0" : "";
    double rate = done / 1e6 / (now - self->started);
    if (self->total)
        hsmq_log(self->context, HSMQ_LOG_PROGRESS, "%s: %.0f%%, %.1f million %s/s%s", self->action,
                 100 * done / (double)self->total, rate, self->unit, whose);
    else
        hsmq_log(self->context, HSMQ_LOG_PROGRESS, "%s: %.1f million %s, %.1f million/s%s",
                 self->action, done / 1e6, self->unit, rate, whose);
    self->shown = now;
}

bool hsmq_progress_advance(hsmq_progress *progress, uint64_t units)
{
    uint64_t done = units + atomic_fetch_add_explicit(&progress->done, units, memory_order_relaxed);
    if (progress->context->rank == 0 &&
        !atomic_exchange_explicit(&progress->showing, true, memory_order_acquire)) {
        double now = hsmq_clock_seconds();
        if (now - progress->shown >= SECONDS_BETWEEN)
            show(progress, (double)done, now);
        atomic_store_explicit(&progress->showing, false, memory_order_release);
    }
    return !hsmq_interrupted(progress->context);
}

void hsmq_progress_end(const hsmq_progress *progress)
{
    if (progress->shown > progress->started)
        hsmq_log(progress->context, HSMQ_LOG_PROGRESS, "%s", "");
}
