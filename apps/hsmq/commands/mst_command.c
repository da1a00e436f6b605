#include "report/show.h"
#include "session.h"

#include "kernels/mst/total.h"
#include "kernels/mst/verify.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct mst_job {
    session *run;
    hsmq_graph *graph;
    bool real;
    mst *solver;
    mst_forest forest;
} mst_job;

static hsmq_status solve(void *user, hsmq_error *error)
{
    mst_job *job = user;
    return hsmq_mst_run(job->solver, &job->forest, error);
}

static hsmq_status report_total(const mst_job *job, hsmq_error *error)
{
    report *facts = job->run->report;
    hsmq_status status;
    if (job->real) {
        double total = 0;
        status = hsmq_mst_real_total(job->run->context, &job->forest, &total, error);
        report_real(facts, "total_weight", total);
        report_line(facts, "weight", "%s in total", show_real(total).text);
    } else {
        int64_t total = 0;
        status = hsmq_mst_integer_total(job->run->context, &job->forest, &total, error);
        report_integer(facts, "total_weight", total);
        report_line(facts, "weight", "%" PRId64 " in total", total);
    }
    return status;
}

static void report_forest(const mst_job *job)
{
    const mst_forest *forest = &job->forest;
    report *facts = job->run->report;
    uint64_t edges = hsmq_graph_share(job->graph)->total_vertices - forest->components;
    session_report_work(job->run, &forest->stats, edges); /* a serial run merges once an edge */
    report_count(facts, "components", forest->components);
    report_count(facts, "forest_edges", edges);
    report_count(facts, "levels", forest->levels);
    report_line(facts, "forest", "%s edge%s in %s component%s", show_count(edges).text,
                show_plural(edges), show_count(forest->components).text,
                show_plural(forest->components));
}

static hsmq_status verify(const mst_job *job, hsmq_error *error)
{
    mst_verdict verdict;
    hsmq_status status =
        hsmq_mst_verify(job->run->context, job->graph, &job->forest, &verdict, error);
    if (status)
        return status;
    if (verdict.missing || verdict.surplus)
        return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                              "the forest lacks %" PRIu64
                              " edges of the minimum one and has %" PRIu64 " others",
                              verdict.missing, verdict.surplus);
    report_line(job->run->report, "verified", "a second method finds the same edges");
    return HSMQ_OK;
}

static hsmq_status write_forest(const mst_job *job, hsmq_error *error)
{
    size_t count = job->forest.count;
    hsmq_number *ends = hsmq_alloc(count, 2 * sizeof *ends);
    void *weights = hsmq_alloc(count, sizeof(uint64_t));
    hsmq_status status = session_check_memory(job->run, ends && weights, "the result", error);
    for (size_t i = 0; !status && i < count; i++) {
        mst_edge edge = job->forest.edges[i];
        ends[i] = edge.low;
        ends[count + i] = edge.high;
        if (job->real)
            ((double *)weights)[i] = hsmq_priority_to_double(edge.weight);
        else
            ((int64_t *)weights)[i] = hsmq_priority_to_int(edge.weight);
    }
    if (!status) {
        hsmq_arc_list arcs = {.size = sizeof arcs,
                              .count = count,
                              .tails = ends,
                              .heads = ends + count,
                              .weights = weights,
                              .weight_type = job->real ? HSMQ_WEIGHT_F64 : HSMQ_WEIGHT_I64};
        status = hsmq_graph_write_arcs(job->graph, &arcs, job->run->output, error);
    }
    free(ends);
    free(weights);
    return status;
}

static hsmq_status find_forest(mst_job *job, hsmq_error *error)
{
    session *run = job->run;
    job->real = hsmq_graph_share(job->graph)->weight_type == HSMQ_WEIGHT_F64;
    hsmq_status status = hsmq_mst_create(run->context, job->graph, &job->solver, error);
    if (!status)
        status = session_run_trials(run, solve, job, error);
    if (status)
        return status;
    report_forest(job);
    status = report_total(job, error);
    report_flag(run->report, "verified", option_given(run->arguments, "verify"));
    if (!status && option_given(run->arguments, "verify"))
        status = verify(job, error);
    if (!status && run->output)
        status = write_forest(job, error);
    return status;
}

static hsmq_status run_mst(session *run, hsmq_error *error)
{
    mst_job job = {.run = run};
    hsmq_graph_options options = session_graph_options(run);
    options.undirected = true;
    hsmq_status status = session_load_graph(run, &options, &job.graph, error);
    if (!status)
        status = find_forest(&job, error);
    hsmq_mst_destroy(job.solver);
    hsmq_graph_destroy(job.graph);
    return status;
}

const command mst_command = {
    .name = "mst",
    .operands = "GRAPH",
    .summary = "find a minimum spanning forest",
    .description =
        "Takes every arc as an undirected edge and finds the lightest forest that spans "
        "each component, by Boruvka's algorithm. Weights may be negative or real.\n"
        "A line of the result is `u v weight`. Of edges with equal weights, the one with "
        "the earlier ends is preferred, so the result does not depend on the ranks, the "
        "threads or the scheduler.",
    .example = "hsmq mst roads.gr --verify -o forest.tsv",
    .groups = TAKES_KERNEL_OPTIONS,
    .run = run_mst,
};
