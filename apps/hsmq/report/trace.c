/* The timeline is written in the Trace Event Format, with a process for each rank. */
#include "trace.h"

#include "clocks.h"
#include "text.h"
#include "timeline.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    SPANS_IN_ALL = 1 << 16, /* at most 20 MB of text, which Perfetto opens at once */
    LEAST_SPANS = 256       /* for each worker */
};

static const char *const activity_names[ACTIVITY_COUNT] = {
    [HSMQ_EVENT_WORK] = "work",
    [HSMQ_EVENT_SCHEDULE] = "stealing",
    [HSMQ_EVENT_EXCHANGE] = "mpi",
    [HSMQ_EVENT_IDLE] = "idle",
};

struct trace {
    session *run;
    hsmq_output *output; /* NULL for the breakdown alone */
    timeline *lines;
    span *spans;
    int workers;
};

static void observe(const hsmq_event *event, void *user)
{
    trace *recorder = user;
    if (event->worker < recorder->workers)
        timeline_record(&recorder->lines[event->worker], event);
}

static void trace_destroy(trace *recorder)
{
    if (!recorder)
        return;
    hsmq_output_close(recorder->output);
    free(recorder->run->ledger);
    recorder->run->ledger = NULL;
    free(recorder->spans);
    free(recorder->lines);
    free(recorder);
}

static trace *trace_create(session *run, bool keep_spans)
{
    trace *recorder = malloc(sizeof *recorder);
    if (!recorder)
        return NULL;
    size_t workers = (size_t)hsmq_threads(run->context);
    size_t fair = SPANS_IN_ALL / workers / (size_t)hsmq_ranks(run->context);
    size_t capacity = !keep_spans ? 0 : fair > LEAST_SPANS ? fair : LEAST_SPANS;
    *recorder = (trace){.run = run,
                        .lines = hsmq_alloc(workers, sizeof(timeline)),
                        .spans = hsmq_alloc(workers * capacity, sizeof(span)),
                        .workers = (int)workers};
    run->ledger = ledger_create(run->context);
    if (!recorder->lines || !recorder->spans || !run->ledger) {
        trace_destroy(recorder);
        return NULL;
    }
    for (size_t i = 0; i < workers; i++)
        recorder->lines[i] =
            (timeline){.spans = recorder->spans + i * capacity, .capacity = capacity};
    return recorder;
}

hsmq_status trace_start(session *run, trace **recorder, hsmq_error *error)
{
    const char *path = option_text(run->arguments, "trace", NULL);
    *recorder = NULL;
    if (!path && !option_given(run->arguments, "breakdown"))
        return HSMQ_OK;
    trace *made = trace_create(run, path != NULL);
    hsmq_status status = hsmq_agree_on_memory(run->context, made != NULL, "the trace", error);
    if (status == HSMQ_OK && made && path)
        status = hsmq_output_open(run->context, path, &made->output, error);
    if (status != HSMQ_OK) {
        trace_destroy(made);
        return status;
    }
    hsmq_observe(run->context, observe, made);
    *recorder = made;
    return HSMQ_OK;
}

/* When, by this rank's clock, the first event on any rank took place. */
static hsmq_status find_origin(const trace *recorder, uint64_t *origin, hsmq_error *error)
{
    int64_t lead;
    hsmq_status status = clocks_find_lead(recorder->run->context, &lead, error);
    if (status != HSMQ_OK)
        return status;
    *origin = UINT64_MAX;
    for (int i = 0; i < recorder->workers; i++) {
        uint64_t start = recorder->lines[i].start;
        if (start != 0 && start + (uint64_t)lead < *origin)
            *origin = start + (uint64_t)lead;
    }
    status = hsmq_reduce(recorder->run->context, HSMQ_MIN, origin, 1, error);
    *origin -= (uint64_t)lead;
    return status;
}

static void print_worker(text *out, const timeline *line, int rank, int worker, uint64_t origin)
{
    text_printf(out,
                ",\n{\"ph\":\"M\",\"name\":\"thread_name\",\"pid\":%d,\"tid\":%d,"
                "\"args\":{\"name\":\"worker %d\"}}",
                rank + 1, worker + 1, worker);
    uint64_t time = line->start - origin;
    for (const span *stretch = line->spans; stretch < line->spans + line->count; stretch++) {
        for (int kind = 0; kind < ACTIVITY_COUNT; kind++) {
            uint64_t length = stretch->nanoseconds[kind];
            if (length == 0)
                continue;
            text_printf(out,
                        ",\n{\"ph\":\"X\",\"name\":\"%s\",\"pid\":%d,\"tid\":%d,\"ts\":%.3f,"
                        "\"dur\":%.3f",
                        activity_names[kind], rank + 1, worker + 1, (double)time / 1e3,
                        (double)length / 1e3);
            if (kind == HSMQ_EVENT_WORK)
                text_printf(out, ",\"args\":{\"tasks\":%" PRIu64 "}", stretch->tasks);
            text_printf(out, "}");
            time += length;
        }
        time += stretch->nanoseconds[HSMQ_EVENT_END];
    }
}

/* Perfetto takes the id 0 for the kernel's idle task, so ids count from 1. */
static hsmq_status write_timeline(const trace *recorder, hsmq_error *error)
{
    hsmq_context *context = recorder->run->context;
    uint64_t origin;
    hsmq_status status = find_origin(recorder, &origin, error);
    if (status != HSMQ_OK)
        return status;
    int rank = hsmq_rank(context);
    char host[256] = "";
    (void)gethostname(host, sizeof host - 1);
    host[strcspn(host, "\"\\")] = '\0';

    text out = {0};
    text_printf(&out,
                "%s\n{\"ph\":\"M\",\"name\":\"process_name\",\"pid\":%d,"
                "\"args\":{\"name\":\"rank %d on %s\"}}",
                rank == 0 ? "{\"traceEvents\":[" : ",", rank + 1, rank, host);
    for (int i = 0; i < recorder->workers; i++)
        print_worker(&out, &recorder->lines[i], rank, i, origin);
    if (rank == hsmq_ranks(context) - 1)
        text_printf(&out, "\n]}\n");
    status = text_write(&out, context, recorder->output, error);
    return status == HSMQ_OK ? hsmq_output_commit(recorder->output, error) : status;
}

static void print_breakdown(report *facts, const double *seconds, double imbalance)
{
    double all = 0;
    report_begin_object(facts, "breakdown_seconds");
    for (int kind = 0; kind < ACTIVITY_COUNT; kind++) {
        report_real(facts, activity_names[kind], seconds[kind]);
        all += seconds[kind];
    }
    report_end(facts);
    report_real(facts, "imbalance", imbalance);
    if (seconds[HSMQ_EVENT_WORK] == 0)
        return;
    report_line(facts, "breakdown", "%.1f%% work, %.1f%% stealing, %.1f%% MPI, %.1f%% idle",
                100 * seconds[HSMQ_EVENT_WORK] / all, 100 * seconds[HSMQ_EVENT_SCHEDULE] / all,
                100 * seconds[HSMQ_EVENT_EXCHANGE] / all, 100 * seconds[HSMQ_EVENT_IDLE] / all);
    report_line(facts, "imbalance", "the busiest worker did %.2f times the mean work", imbalance);
}

static hsmq_status report_breakdown(const trace *recorder, hsmq_error *error)
{
    enum {
        WORKERS = ACTIVITY_COUNT
    };
    double sums[ACTIVITY_COUNT + 1] = {[WORKERS] = recorder->workers}, most_work = 0;
    for (int i = 0; i < recorder->workers; i++) {
        const uint64_t *nanoseconds = recorder->lines[i].total.nanoseconds;
        for (int kind = 0; kind < ACTIVITY_COUNT; kind++)
            sums[kind] += (double)nanoseconds[kind] / 1e9;
        double work = (double)nanoseconds[HSMQ_EVENT_WORK] / 1e9;
        if (work > most_work)
            most_work = work;
    }
    hsmq_context *context = recorder->run->context;
    hsmq_status status = hsmq_reduce_doubles(context, HSMQ_SUM, sums, WORKERS + 1, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce_doubles(context, HSMQ_MAX, &most_work, 1, error);
    if (status == HSMQ_OK)
        print_breakdown(recorder->run->report, sums,
                        most_work > 0 ? most_work * sums[WORKERS] / sums[HSMQ_EVENT_WORK] : 1);
    return status;
}

hsmq_status trace_finish(trace *recorder, hsmq_status status, hsmq_error *error)
{
    if (!recorder)
        return status;
    hsmq_observe(recorder->run->context, NULL, NULL);
    if (status == HSMQ_OK && recorder->output)
        status = write_timeline(recorder, error);
    if (status == HSMQ_OK)
        status = report_breakdown(recorder, error);
    if (status == HSMQ_OK)
        status = ledger_report(recorder->run->ledger, recorder->run->report, error);
    trace_destroy(recorder);
    return status;
}
