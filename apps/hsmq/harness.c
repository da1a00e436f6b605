#include "harness.h"

#include "args/conflicts.h"
#include "args/settings.h"
#include "launch.h"
#include "report/log.h"
#include "report/trace.h"
#include "session.h"
#include "signals.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static hsmq_status report_launch(session *run, hsmq_error *error)
{
    const arguments *line = run->arguments;
    uint64_t ranks = (uint64_t)hsmq_ranks(run->context);
    uint64_t threads = (uint64_t)hsmq_threads(run->context);
    hsmq_status status = hsmq_reduce(run->context, HSMQ_MAX, &threads, 1, error);
    report_text(run->report, "command", line->command->name);
    report_text(run->report, "version", hsmq_version());
    report_count(run->report, "ranks", ranks);
    report_count(run->report, "threads", threads);
    if (line->command->groups & TAKES_SETTINGS) {
        const char *scheduler = option_text(line, "scheduler", DEFAULT_SCHEDULER);
        report_text(run->report, "scheduler", scheduler);
        report_line(run->report, "run", "%s on %s rank%s x %s thread%s, scheduler %s",
                    line->command->name, show_count(ranks).text, show_plural(ranks),
                    show_count(threads).text, show_plural(threads), scheduler);
    }
    return status;
}

/* getrusage comes second because its figure includes the process that forked this one. */
static uint64_t peak_rss_bytes(void)
{
    static const char key[] = "VmHWM:";
    uint64_t kibibytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    if (status) {
        char line[256];
        while (!kibibytes && fgets(line, sizeof line, status))
            if (strncmp(line, key, strlen(key)) == 0)
                kibibytes = strtoull(line + strlen(key), NULL, 10);
        (void)fclose(status);
    }
    struct rusage usage;
    if (!kibibytes && getrusage(RUSAGE_SELF, &usage) == 0)
        kibibytes = (uint64_t)usage.ru_maxrss;
    return kibibytes * 1024;
}

static hsmq_status print_report(session *run, hsmq_error *error)
{
    const arguments *line = run->arguments;
    uint64_t peak = peak_rss_bytes();
    hsmq_status status = hsmq_reduce(run->context, HSMQ_MAX, &peak, 1, error);
    if (status != HSMQ_OK)
        return status;
    report_count(run->report, "peak_rss_bytes", peak);
    if (line->command->groups & TAKES_GRAPH)
        report_line(run->report, "memory", "%s at its peak%s", show_bytes(peak).text,
                    hsmq_ranks(run->context) > 1 ? ", on the largest rank" : "");
    if (hsmq_rank(run->context) == 0)
        status = report_print(run->report, option_given(line, "json"),
                              conflicts_over_stdout(line) ? stderr : stdout, error);
    return hsmq_agree(run->context, status, error);
}

static hsmq_status prepare(session *run, hsmq_error *error)
{
    unsigned groups = run->arguments->command->groups;
    const char *path = option_text(run->arguments, "output", NULL);
    const char *fault = launch_fault(run->context);
    if (fault)
        log_warning("%s", fault);
    hsmq_status status =
        hsmq_agree_on_memory(run->context, run->report != NULL, "the report", error);
    if (status == HSMQ_OK)
        status =
            hsmq_agree(run->context,
                       conflicts_check(run->arguments, hsmq_rank(run->context) == 0, error), error);
    if (status == HSMQ_OK && !(groups & TAKES_SETTING_LISTS))
        status = settings_apply(run->context, run->arguments, error);
    if (status == HSMQ_OK)
        status = report_launch(run, error);
    if (status == HSMQ_OK && path && groups & TAKES_OUTPUT)
        status = hsmq_output_open(run->context, path, &run->output, error);
    return status;
}

static hsmq_status run_command(session *run, hsmq_error *error)
{
    trace *timeline = NULL;
    hsmq_status status = trace_start(run, &timeline, error);
    if (status == HSMQ_OK)
        status = hsmq_agree(run->context, run->arguments->command->run(run, error), error);
    log_progress_end();
    if (status == HSMQ_OK && run->output)
        status = hsmq_output_commit(run->output, error);
    return trace_finish(timeline, status, error);
}

/* The library knows that it was interrupted, but not by what. */
static void name_the_signal(hsmq_context *context, hsmq_error *error)
{
    uint64_t number = (uint64_t)signals_caught();
    if (hsmq_reduce(context, HSMQ_MAX, &number, 1, NULL) == HSMQ_OK && number)
        hsmq_error_set(error, error->status, "%s: %s", signals_name((int)number), error->message);
}

hsmq_status harness_run(hsmq_context *context, const arguments *line, hsmq_error *error)
{
    session run = {.context = context, .arguments = line, .report = report_create()};
    hsmq_status status = prepare(&run, error);
    if (status == HSMQ_OK)
        status = run_command(&run, error);
    if (status == HSMQ_OK)
        status = print_report(&run, error);
    if (status == HSMQ_ERROR_INTERRUPTED)
        name_the_signal(context, error);
    hsmq_output_close(run.output);
    report_destroy(run.report);
    return status;
}
