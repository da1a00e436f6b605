#include "solver.h"

#include <inttypes.h>
#include <stdlib.h>

static hsmq_status report_total(const solver *self, report *facts, hsmq_error *error)
{
    hsmq_status status;
    if (solver_is_real(self)) {
        double total = 0;
        status = hsmq_mst_total(self->mst, &total, error);
        report_real(facts, "total_weight", total);
        report_line(facts, "weight", "%s in total", show_real(total).text);
    } else {
        int64_t total = 0;
        status = hsmq_mst_integer_total(self->mst, &total, error);
        report_integer(facts, "total_weight", total);
        report_line(facts, "weight", "%" PRId64 " in total", total);
    }
    return status;
}

static void report_forest(const hsmq_mst_result *forest, report *facts)
{
    report_count(facts, "components", forest->components);
    report_count(facts, "forest_edges", forest->edges);
    report_count(facts, "levels", forest->levels);
    report_line(facts, "forest", "%s edge%s in %s component%s", show_count(forest->edges).text,
                show_plural(forest->edges), show_count(forest->components).text,
                show_plural(forest->components));
}

static hsmq_status write_forest(const solver *self, hsmq_output *output, hsmq_error *error)
{
    hsmq_arc_list edges;
    hsmq_status status = solver_edges(self, &edges, error);
    if (!status)
        status = hsmq_graph_write_arcs(self->graph, &edges, output, error);
    free((void *)edges.tails);
    return status;
}

static hsmq_status run_mst(session *run, hsmq_error *error)
{
    solver self = solver_for(run, "mst");
    hsmq_status status = solver_load_graph(&self, run, session_trials(run), error);
    if (!status)
        status = solver_solve(&self, run, error);
    if (!status) {
        report_forest(hsmq_mst_get_result(self.mst), run->report);
        status = report_total(&self, run->report, error);
    }
    if (!status && option_given(run->arguments, "verify")) {
        status = self.kernel->verify(&self, error);
        report_line(run->report, "verified", "a second method finds the same edges");
    }
    if (!status && run->output)
        status = write_forest(&self, run->output, error);
    solver_release(&self);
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
