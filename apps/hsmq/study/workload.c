#include "workload.h"

#include "kernels/astar/astar.h"
#include "kernels/mst/mst.h"
#include "report/statistics.h"
#include "resume/journal.h"
#include "solver.h"

#include <stdlib.h>

/* One run's state; only the members of its application are used. */
typedef struct execution {
    workload *job;
    bool warm;
    outcome *result;
    hsmq_paths *paths;
    astar *astar;
    mst *mst;
    mst_forest forest;
} execution;

static bool is_app(const workload *job, const char *name)
{
    return strcmp(job->app, name) == 0;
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

static hsmq_status find_ends(workload *job, hsmq_error *error)
{
    const arguments *line = job->run->arguments;
    const char *ids[] = {option_text(line, "source", NULL), option_text(line, "target", NULL)};
    if (hsmq_graph_share(job->graph)->total_vertices == 0)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT, "%s has no vertices, so nothing would run",
                              line->operands[0]);
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; i < 2 && status == HSMQ_OK; i++)
        if (ids[i])
            status = hsmq_graph_find(job->graph, &ids[i], 1, &job->ends[i], error);
    if (status != HSMQ_OK)
        return status;
    return hsmq_graph_locate(job->graph, job->ends, 2, job->homes, error);
}

hsmq_status workload_open(session *run, workload *job, hsmq_error *error)
{
    *job = (workload){.run = run, .app = option_text(run->arguments, "app", "sssp")};
    hsmq_graph_options options = session_graph_options(run);
    /* Fixed, so that the rows of a sweep that was resumed or extended share one preparation. */
    options.expected_queries = 1000;
    options.undirected |= is_app(job, "mst");
    options.ignore_weights = is_app(job, "bfs");
    options.refuse_negative = is_app(job, "sssp") || is_app(job, "astar");
    report_text(run->report, "app", job->app);
    hsmq_status status = check_ends(job, error);
    if (status == HSMQ_OK)
        status = session_load_graph(run, &options, &job->graph, error);
    return status == HSMQ_OK ? find_ends(job, error) : status;
}

void workload_close(workload *job)
{
    hsmq_graph_destroy(job->graph);
}

static hsmq_status time_step(execution *self, session_step *step, hsmq_error *error)
{
    hsmq_status status = self->warm ? step(self, error) : HSMQ_OK;
    if (status != HSMQ_OK)
        return status;
    return session_time(self->job->run, step, self, &self->result->seconds, error);
}

static void count_work(outcome *result, const hsmq_stats *stats, uint64_t needed)
{
    result->stats = *stats;
    result->work_increase = statistics_work_increase(stats, needed);
}

static hsmq_status step_paths(void *user, hsmq_error *error)
{
    execution *self = user;
    return hsmq_paths_run(self->paths, self->job->ends[0], error);
}

static hsmq_status sum_distances(execution *self, hsmq_error *error)
{
    session *run = self->job->run;
    hsmq_vertex owned = hsmq_graph_share(self->job->graph)->owned;
    uint64_t *distances = hsmq_alloc(owned, sizeof *distances);
    hsmq_status status = session_check_memory(run, distances != NULL, "the distances", error);
    uint64_t reached_and_sum[2] = {0, 0};
    bool real = hsmq_graph_share(self->job->graph)->weight_type == HSMQ_WEIGHT_F64;
    if (status == HSMQ_OK)
        status = solver_distances(self->paths, real, distances, owned, error);
    if (status == HSMQ_OK) {
        for (hsmq_vertex v = 0; v < owned; v++) {
            reached_and_sum[0] += distances[v] != HSMQ_UNREACHED;
            reached_and_sum[1] += distances[v] != HSMQ_UNREACHED ? distances[v] : 0;
        }
        status = hsmq_reduce(run->context, HSMQ_SUM, reached_and_sum, 2, error);
    }
    free(distances);
    count_work(self->result, hsmq_paths_stats(self->paths)->scheduler, reached_and_sum[0]);
    self->result->answer = reached_and_sum[1];
    return status;
}

static hsmq_status run_paths(execution *self, hsmq_error *error)
{
    workload *job = self->job;
    hsmq_paths_options options = {.size = sizeof options, .hops = is_app(job, "bfs")};
    hsmq_status status =
        hsmq_paths_create(job->run->context, job->graph, &options, &self->paths, error);
    if (status != HSMQ_OK)
        return status;
    status = time_step(self, step_paths, error);
    if (status == HSMQ_OK)
        status = sum_distances(self, error);
    hsmq_paths_destroy(self->paths);
    return status;
}

static hsmq_status step_astar(void *user, hsmq_error *error)
{
    execution *self = user;
    astar_query query = {self->job->homes[0], self->job->homes[1]};
    return hsmq_astar_run(self->astar, query, &self->result->answer, error);
}

static hsmq_status run_astar(execution *self, hsmq_error *error)
{
    workload *job = self->job;
    hsmq_status status =
        hsmq_astar_create(job->run->context, job->graph, (astar_options){0}, &self->astar, error);
    if (status != HSMQ_OK)
        return status;
    astar_extent extent;
    status = time_step(self, step_astar, error);
    if (status == HSMQ_OK)
        status = hsmq_astar_measure(self->astar, &extent, error);
    if (status == HSMQ_OK)
        count_work(self->result, hsmq_astar_stats(self->astar), extent.needed);
    hsmq_astar_destroy(self->astar);
    return status;
}

static hsmq_status step_mst(void *user, hsmq_error *error)
{
    execution *self = user;
    return hsmq_mst_run(self->mst, &self->forest, error);
}

static hsmq_status run_mst(execution *self, hsmq_error *error)
{
    workload *job = self->job;
    hsmq_status status = hsmq_mst_create(job->run->context, job->graph, &self->mst, error);
    if (status != HSMQ_OK)
        return status;
    status = time_step(self, step_mst, error);
    if (status == HSMQ_OK) {
        for (size_t i = 0; i < self->forest.count; i++)
            self->result->answer += journal_hash(0, &self->forest.edges[i], sizeof(mst_edge));
        uint64_t edges = hsmq_graph_share(job->graph)->total_vertices - self->forest.components;
        count_work(self->result, &self->forest.stats, edges);
        status = hsmq_reduce(job->run->context, HSMQ_SUM, &self->result->answer, 1, error);
    }
    hsmq_mst_destroy(self->mst);
    return status;
}

hsmq_status workload_run(workload *job, bool warm, outcome *result, hsmq_error *error)
{
    execution self = {.job = job, .warm = warm, .result = result};
    *result = (outcome){0};
    if (is_app(job, "astar"))
        return run_astar(&self, error);
    return is_app(job, "mst") ? run_mst(&self, error) : run_paths(&self, error);
}

hsmq_status workload_fingerprint(const workload *job, uint64_t *fingerprint, hsmq_error *error)
{
    hsmq_status status = journal_hash_graph(job->run->context, job->graph, fingerprint, error);
    *fingerprint = journal_hash(*fingerprint, job->ends, sizeof job->ends);
    return status;
}
