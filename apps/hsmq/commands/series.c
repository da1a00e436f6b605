#include "series.h"

#include "report/log.h"

#include <math.h>
#include <stdlib.h>

typedef struct team {
    session run;
    solver solver;
    hsmq_array scratch;
    double *trial_seconds; /* each summed over its queries */
    effort work;           /* of their last trials */
} team;

hsmq_status series_load(session *run, solver *model, size_t count, hsmq_error *error)
{
    hsmq_status status = session_expect_teams(run, count, &model->for_teams, error);
    return status ? status : solver_load_graph(model, run, session_trials(run) * count, error);
}

static hsmq_status start_team(hsmq_context *context, hsmq_graph *graph, void *state, void *user,
                              hsmq_error *error)
{
    const series *queries = user;
    team *self = state;
    self->run = (session){
        .context = context, .arguments = queries->run->arguments, .ledger = queries->run->ledger};
    self->solver = *queries->model;
    self->solver.context = context;
    self->solver.graph = graph;
    self->trial_seconds = calloc(session_trials(&self->run), sizeof *self->trial_seconds);
    hsmq_status status = hsmq_agree_on_memory(context, self->trial_seconds, "the results", error);
    return status ? status : self->solver.kernel->create(&self->solver, error);
}

static void stop_team(void *state, void *user)
{
    (void)user;
    team *self = state;
    solver_stop(&self->solver);
    free(self->scratch.items);
    free(self->trial_seconds);
}

static hsmq_status form_teams(void *user, hsmq_error *error)
{
    series *queries = user;
    hsmq_teams_options options = {.size = sizeof options,
                                  .queries = queries->count,
                                  .teams = session_teams(queries->run),
                                  .state_size = sizeof(team),
                                  .start = start_team,
                                  .stop = stop_team,
                                  .user = queries};
    return hsmq_teams_create(queries->run->context, queries->model->graph, &options,
                             &queries->teams, error);
}

hsmq_status series_start(session *run, series *queries, hsmq_error *error)
{
    queries->run = run;
    double seconds = 0;
    hsmq_status status = session_time(run, form_teams, queries, &seconds, error);
    if (status != HSMQ_OK)
        return status;
    session_report_teams(run, hsmq_teams_count(queries->teams));
    report_real(run->report, "prepare_seconds", seconds);
    return HSMQ_OK;
}

const solver *series_solver(const series *queries)
{
    return &((const team *)hsmq_teams_state(queries->teams, 0))->solver;
}

static hsmq_status run_trials(const series *queries, team *self, solved_query *query,
                              hsmq_error *error)
{
    size_t trials = session_trials(&self->run);
    solver *search = &self->solver;
    for (size_t trial = 0; trial < trials; trial++) {
        if (hsmq_teams_count(queries->teams) == 1)
            log_progress("searches", query->index * trials + trial, queries->count * trials);
        double seconds;
        hsmq_status status = session_time(&self->run, solver_run, search, &seconds, error);
        if (status == HSMQ_OK && option_given(self->run.arguments, "verify"))
            status = search->kernel->verify(search, error);
        if (status != HSMQ_OK)
            return status;
        self->trial_seconds[trial] += seconds;
        query->fastest = fmin(query->fastest, seconds);
    }
    uint64_t before = self->work.reached;
    hsmq_status status = search->kernel->add_effort(search, &self->work, error);
    query->reached = self->work.reached - before;
    return status;
}

static hsmq_status answer(void *state, uint64_t index, void *record, hsmq_output *lines, void *user,
                          hsmq_error *error)
{
    const series *queries = user;
    team *self = state;
    self->run.output = lines;
    self->solver.source = queries->sources[index];
    self->solver.target = queries->targets ? queries->targets[index] : 0;
    solved_query query = {index, &self->run, &self->solver, &self->scratch, INFINITY, 0, record};
    hsmq_status status = run_trials(queries, self, &query, error);
    return status ? status : queries->conclude(&query, queries->user, error);
}

static hsmq_status keep(uint64_t first, uint64_t end, void *user, hsmq_error *error)
{
    const series *queries = user;
    size_t trials = session_trials(queries->run);
    log_progress("searches", end * trials, queries->count * trials);
    const char *records = (const char *)queries->records + first * queries->record_size;
    return queries->kept ? journal_add(queries->kept, records, end - first, error) : HSMQ_OK;
}

hsmq_status series_run(series *queries, hsmq_error *error)
{
    session *run = queries->run;
    queries->records = calloc(queries->count, queries->record_size);
    hsmq_status status = hsmq_agree_on_memory(run->context, queries->records, "the results", error);
    if (status == HSMQ_OK && queries->count > 1)
        status = journal_open(run, queries->model->graph, queries->question, queries->record_size,
                              &queries->kept, error);
    if (queries->kept)
        queries->resumed = journal_restore(queries->kept, queries->records, queries->count);
    hsmq_teams_job job = {.size = sizeof job,
                          .first = queries->resumed,
                          .end = queries->count,
                          .answer = answer,
                          .delivered = keep,
                          .user = queries,
                          .output = run->output,
                          .record_size = queries->record_size,
                          .records = queries->records};
    if (status == HSMQ_OK)
        status = hsmq_teams_run(queries->teams, &job, error);
    return journal_close(queries->kept, status, error);
}

/* Work adds up over the teams, and a trial lasts as long as its slowest. */
hsmq_status series_report(const series *queries, hsmq_error *error)
{
    session *run = queries->run;
    size_t trials = session_trials(run);
    double *seconds = ((team *)hsmq_teams_state(queries->teams, 0))->trial_seconds;
    effort work = {0};
    const team *each;
    for (size_t i = 0; (each = hsmq_teams_state(queries->teams, i)); i++) {
        if (hsmq_rank(each->run.context) == 0)
            effort_merge(&work, &each->work);
        for (size_t trial = 0; trial < trials; trial++)
            seconds[trial] = fmax(seconds[trial], each->trial_seconds[trial]);
    }
    hsmq_status status = effort_sum_ranks(run->context, &work, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce_doubles(run->context, HSMQ_MAX, seconds, trials, error);

    report_count(run->report, "resumed_queries", queries->resumed);
    if (queries->resumed)
        report_line(run->report, "resumed", "%s of them; time and work are those of the others",
                    show_count(queries->resumed).text);
    session_report_trials(run, seconds, trials);
    report_flag(run->report, "verified", option_given(run->arguments, "verify"));
    effort_report(&work, run->report);
    report_count(run->report, "scanned_arcs", work.scanned_arcs);
    return status;
}

void series_release(series *queries)
{
    hsmq_teams_destroy(queries->teams);
    free(queries->records);
}
