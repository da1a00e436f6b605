#include "report/log.h"
#include "report/text.h"
#include "solver.h"

#include <stdlib.h>

static void report_model(report *facts, const hsmq_model_arrays *model, double seconds)
{
    uint64_t observed = 0;
    for (size_t v = 0; v < model->variables; v++)
        observed += model->evidence[v] != HSMQ_UNOBSERVED;
    report_count(facts, "variables", model->variables);
    report_count(facts, "observed", observed);
    report_count(facts, "factors", model->factors);
    report_count(facts, "edges", model->first_edge[model->factors]);
    report_real(facts, "load_seconds", seconds);
    report_line(facts, "model", "%s variables (%s observed), %s factors, read in %s",
                show_count(model->variables).text, show_count(observed).text,
                show_count(model->factors).text, show_seconds(seconds).text);
}

static hsmq_status load(solver *self, report *facts, hsmq_error *error)
{
    double start = session_clock();
    hsmq_status status =
        hsmq_model_load(self->context, self->line->operands[0],
                        option_text(self->line, "evidence", NULL), &self->model, error);
    if (status == HSMQ_OK)
        report_model(facts, hsmq_model_get_arrays(self->model), session_clock() - start);
    return status;
}

/* The caller frees them, also after a failure. */
static hsmq_status find_marginals(const solver *self, double **marginals, hsmq_error *error)
{
    const hsmq_model_arrays *model = hsmq_model_get_arrays(self->model);
    size_t states = 0;
    for (size_t v = 0; v < model->variables; v++)
        states += model->states[v];
    *marginals = hsmq_alloc(states, sizeof **marginals);
    hsmq_status status = hsmq_agree_on_memory(self->context, *marginals, "the marginals", error);
    return status == HSMQ_OK ? hsmq_bp_marginals(self->bp, *marginals, error) : status;
}

static void report_result(const hsmq_bp_result *result, report *facts)
{
    report_flag(facts, "converged", result->unsettled == 0);
    report_flag(facts, "exact", result->exact);
    report_count(facts, "updates", result->updates);
    report_real(facts, "residual", result->residual);
    report_line(facts, "result", "%s after %s message updates; %s",
                result->unsettled ? "NOT CONVERGED" : "converged", show_count(result->updates).text,
                result->exact ? "exact, as the model has no loops"
                              : "approximate, as the model has loops");
    if (result->unsettled)
        log_warning("belief propagation has not converged: after %s updates of a node, messages "
                    "still change by up to %.2g, so the marginals may be far off; try a higher "
                    "--damping or --max-sweeps",
                    show_count(result->max_sweeps).text, result->residual);
}

static hsmq_status write_marginals(session *run, const hsmq_model_arrays *model,
                                   const double *marginals, hsmq_error *error)
{
    text page = {0};
    if (hsmq_rank(run->context) == 0) {
        text_printf(&page, "MAR\n%zu", model->variables);
        for (size_t v = 0; v < model->variables; v++) {
            text_printf(&page, " %u", (unsigned)model->states[v]);
            for (uint32_t state = 0; state < model->states[v]; state++)
                text_printf(&page, " %s", show_real(*marginals++).text);
        }
        text_printf(&page, "\n");
    }
    return text_write(&page, run->context, run->output, error);
}

static hsmq_status run_bp(session *run, hsmq_error *error)
{
    solver self = solver_for(run, "bp");
    double *marginals = NULL;
    hsmq_status status = load(&self, run->report, error);
    if (status == HSMQ_OK)
        status = solver_solve(&self, run, error);
    if (status == HSMQ_OK)
        status = find_marginals(&self, &marginals, error);
    if (status == HSMQ_OK)
        report_result(hsmq_bp_get_result(self.bp), run->report);
    if (status == HSMQ_OK && option_given(run->arguments, "verify")) {
        status = self.kernel->verify(&self, error);
        report_line(run->report, "verified", "a serial sweep differs by at most %.2g",
                    hsmq_bp_get_result(self.bp)->deviation);
    }
    if (status == HSMQ_OK && run->output)
        status = write_marginals(run, hsmq_model_get_arrays(self.model), marginals, error);
    free(marginals);
    solver_release(&self);
    return status;
}

static const option options[] = {
    {.name = "evidence", .value_name = "FILE", .help = "observed states, in the UAI .evid format"},
    {.name = "tolerance",
     .kind = OPTION_REAL,
     .value_name = "T",
     .least = 1e-14,
     .most = 0.1,
     .help = "stop when no message would change by more (default: 1e-9)"},
    {.name = "damping",
     .kind = OPTION_REAL,
     .value_name = "D",
     .most = 0.999,
     .help = "share of the old message in a new one (default: 0, rising where messages oscillate)"},
    {.name = "max-sweeps",
     .kind = OPTION_INTEGER,
     .value_name = "N",
     .least = 1,
     .most = 1e9,
     .help = "most updates of any variable or factor (default: 10000)"},
    {0},
};

const command bp_command = {
    .name = "bp",
    .operands = "MODEL",
    .summary = "marginals of a graphical model, by belief propagation",
    .description = "Runs relaxed residual belief propagation on a Markov or Bayesian network in "
                   "the UAI format. -o writes each variable's marginal in the .MAR format.\n"
                   "The marginals are exact for a model without loops, and otherwise approximate. "
                   "A run that does not converge warns and still writes them; with --verify it "
                   "fails instead.",
    .example = "hsmq bp model.uai --evidence model.uai.evid -o model.MAR",
    .options = options,
    .groups = TAKES_OUTPUT | TAKES_TRIALS | TAKES_VERIFY | TAKES_TRACE | TAKES_SETTINGS |
              TAKES_SCHEDULER_ONLY,
    .run = run_bp,
};
