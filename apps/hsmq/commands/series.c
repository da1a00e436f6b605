#include "series.h"

#include "report/log.h"

#include <math.h>
#include <stdlib.h>

static hsmq_status run_trials(session *run, series *queries, hsmq_error *error)
{
    size_t trials = session_trials(run);
    solver *self = queries->solver;
    self->source = queries->sources[queries->current];
    self->target = queries->targets ? queries->targets[queries->current] : 0;
    queries->fastest = INFINITY;
    for (size_t trial = 0; trial < trials; trial++) {
        log_progress("searches", queries->current * trials + trial, queries->count * trials);
        double seconds;
        hsmq_status status = session_time(run, solver_run, self, &seconds, error);
        if (status == HSMQ_OK && option_given(run->arguments, "verify"))
            status = self->kernel->verify(self, error);
        if (status != HSMQ_OK)
            return status;
        queries->trial_seconds[trial] += seconds;
        queries->fastest = fmin(queries->fastest, seconds);
    }
    return self->kernel->add_effort(self, &queries->work, error);
}

static hsmq_status answer_current(session *run, series *queries, journal *kept, hsmq_error *error)
{
    const char *record = (const char *)queries->records + queries->current * queries->record_size;
    hsmq_status status = run_trials(run, queries, error);
    if (status == HSMQ_OK)
        status = queries->conclude(queries->user, error);
    return status == HSMQ_OK && kept ? journal_add(kept, record, 1, error) : status;
}

hsmq_status series_run(session *run, series *queries, hsmq_error *error)
{
    queries->records = calloc(queries->count, queries->record_size);
    queries->trial_seconds = calloc(session_trials(run), sizeof *queries->trial_seconds);
    hsmq_status status = hsmq_agree_on_memory(
        run->context, queries->records && queries->trial_seconds, "the results", error);
    journal *kept = NULL;
    if (status == HSMQ_OK && queries->count > 1)
        status = journal_open(run, queries->solver->graph, queries->question, queries->record_size,
                              &kept, error);
    queries->resumed = kept ? journal_restore(kept, queries->records, queries->count) : 0;
    for (size_t i = queries->resumed; i < queries->count && status == HSMQ_OK; i++) {
        queries->current = i;
        status = answer_current(run, queries, kept, error);
    }
    return journal_close(kept, status, error);
}

void series_report(session *run, const series *queries)
{
    report_count(run->report, "resumed_queries", queries->resumed);
    if (queries->resumed)
        report_line(run->report, "resumed", "%s of them; time and work are those of the others",
                    show_count(queries->resumed).text);
    session_report_trials(run, queries->trial_seconds, session_trials(run));
    report_flag(run->report, "verified", option_given(run->arguments, "verify"));
    effort_report(&queries->work, run->report);
    report_count(run->report, "scanned_arcs", queries->work.scanned_arcs);
}

void series_release(series *queries)
{
    free(queries->records);
    free(queries->trial_seconds);
}
