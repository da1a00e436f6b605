#include "workload.h"

#include "resume/journal.h"

static bool is_app(const workload *job, const char *name)
{
    return strcmp(job->solver.kernel->name, name) == 0;
}

static hsmq_status check_ends(const workload *job, hsmq_error *error)
{
    const arguments *line = job->run->arguments;
    if (is_app(job, "astar") != option_given(line, "target"))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--app astar and --target go together; give both or neither");
    if (is_app(job, "mst") && option_given(line, "source"))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "--app mst has no source; omit --source");
    return HSMQ_OK;
}

static hsmq_status find_ends(solver *self, hsmq_error *error)
{
    const char *source = option_text(self->line, "source", NULL);
    const char *target = option_text(self->line, "target", NULL);
    if (hsmq_graph_share(self->graph)->total_vertices == 0)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT, "%s has no vertices, so nothing would run",
                              self->line->operands[0]);
    hsmq_status status = HSMQ_OK;
    if (source)
        status = hsmq_graph_find(self->graph, &source, 1, &self->source, error);
    if (status == HSMQ_OK && target)
        status = hsmq_graph_find(self->graph, &target, 1, &self->target, error);
    return status;
}

hsmq_status workload_open(session *run, workload *job, hsmq_error *error)
{
    const char *app = option_text(run->arguments, "app", "sssp");
    *job = (workload){run, solver_for(run, app)};
    report_text(run->report, "app", app);
    hsmq_status status = check_ends(job, error);
    /* Fixed, so that the rows of a sweep that was resumed or extended share one preparation. */
    const uint64_t queries = 1000;
    if (status == HSMQ_OK)
        status = solver_load_graph(&job->solver, run, queries, error);
    return status == HSMQ_OK ? find_ends(&job->solver, error) : status;
}

void workload_close(workload *job)
{
    solver_release(&job->solver);
}

hsmq_status workload_run(workload *job, bool warm, outcome *result, hsmq_error *error)
{
    solver *self = &job->solver;
    *result = (outcome){0};
    hsmq_status status = self->kernel->create(self, error);
    if (status == HSMQ_OK && warm)
        status = self->kernel->run(self, error);
    if (status == HSMQ_OK)
        status = session_time(job->run, self->kernel->run, self, &result->seconds, error);
    if (status == HSMQ_OK)
        status = self->kernel->add_effort(self, &result->work, error);
    if (status == HSMQ_OK)
        status = self->kernel->checksum(self, &result->answer, error);
    result->work_increase = effort_increase(&result->work);
    solver_stop(self);
    return status;
}

hsmq_status workload_fingerprint(const workload *job, uint64_t *fingerprint, hsmq_error *error)
{
    const solver *self = &job->solver;
    const hsmq_number ends[] = {self->source, self->target};
    hsmq_status status = journal_hash_graph(self->context, self->graph, fingerprint, error);
    *fingerprint = journal_hash(*fingerprint, ends, sizeof ends);
    /* Rows with and without short cuts must not stand in for each other. */
    if (option_given(self->line, "scheduler-only"))
        *fingerprint = journal_hash(*fingerprint, "scheduler-only", strlen("scheduler-only"));
    return status;
}
