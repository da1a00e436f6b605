#include "kernels/bp/bp.h"
#include "kernels/bp/verify.h"
#include "report/log.h"
#include "report/show.h"
#include "report/text.h"
#include "session.h"

#include <hsmq/queries.h>

#include <stdlib.h>

typedef struct inference {
    session *run;
    uai_model model;
    bp_options options;
    bp *solver;
    bp_outcome outcome;
    double *marginals;
} inference;

typedef hsmq_status uai_parser(const char *text, size_t size, const char *name, uai_model *model,
                               hsmq_error *error);

static hsmq_status read_file(inference *job, const char *path, uai_parser *parse, hsmq_error *error)
{
    char *content;
    size_t size;
    hsmq_status status = hsmq_text_read(job->run->context, path, &content, &size, error);
    if (status != HSMQ_OK)
        return status;
    status = parse(content, size, path, &job->model, error);
    free(content);
    return hsmq_agree(job->run->context, status, error);
}

static void report_model(report *facts, const uai_model *model, double seconds)
{
    uint64_t observed = 0;
    for (uint32_t v = 0; v < model->variables; v++)
        observed += model->evidence[v] != UAI_UNOBSERVED;
    report_count(facts, "variables", model->variables);
    report_count(facts, "observed", observed);
    report_count(facts, "factors", model->factors);
    report_count(facts, "edges", uai_edges(model));
    report_real(facts, "load_seconds", seconds);
    report_line(facts, "model", "%s variables (%s observed), %s factors, read in %s",
                show_count(model->variables).text, show_count(observed).text,
                show_count(model->factors).text, show_seconds(seconds).text);
}

static hsmq_status load(inference *job, hsmq_error *error)
{
    double start = session_clock();
    const char *evidence = option_text(job->run->arguments, "evidence", NULL);
    hsmq_status status =
        read_file(job, job->run->arguments->operands[0], hsmq_uai_parse_model, error);
    if (status == HSMQ_OK && evidence)
        status = read_file(job, evidence, hsmq_uai_parse_evidence, error);
    if (status != HSMQ_OK)
        return status;
    report_model(job->run->report, &job->model, session_clock() - start);
    job->marginals = hsmq_alloc(uai_total_states(&job->model), sizeof *job->marginals);
    return session_check_memory(job->run, job->marginals, "the marginals", error);
}

static hsmq_status trial(void *user, hsmq_error *error)
{
    inference *job = user;
    return hsmq_bp_run(job->solver, &job->outcome, error);
}

static void report_outcome(const inference *job)
{
    report *facts = job->run->report;
    const bp_outcome *outcome = &job->outcome;
    session_report_work(job->run, hsmq_bp_stats(job->solver), 0);
    report_flag(facts, "converged", outcome->unsettled == 0);
    report_flag(facts, "exact", outcome->exact);
    report_count(facts, "updates", outcome->updates);
    report_real(facts, "residual", outcome->residual);
    report_flag(facts, "verified", option_given(job->run->arguments, "verify"));
    report_line(facts, "result", "%s after %s message updates; %s",
                outcome->unsettled ? "NOT CONVERGED" : "converged",
                show_count(outcome->updates).text,
                outcome->exact ? "exact, as the model has no loops"
                               : "approximate, as the model has loops");
    if (outcome->unsettled)
        log_warning("belief propagation has not converged: after %s updates of a node, messages "
                    "still change by up to %.2g, so the marginals may be far off; try a higher "
                    "--damping or --max-sweeps",
                    show_count(job->options.max_sweeps).text, outcome->residual);
}

static hsmq_status verify(const inference *job, hsmq_error *error)
{
    if (job->outcome.unsettled)
        return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                              "the marginals are not verified, as the run has not converged");
    double *messages, largest = 0, allowed = 1e-6 + 1000 * job->options.tolerance;
    hsmq_status status = hsmq_bp_messages(job->solver, &messages, error);
    if (status == HSMQ_OK)
        status = session_check_memory(
            job->run, hsmq_bp_fixed_point_error(&job->model, messages, job->marginals, &largest),
            "the check", error);
    free(messages);
    if (status == HSMQ_OK && largest > allowed)
        return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                              "the marginals are not a fixed point: a serial sweep differs by "
                              "%.2g; try a lower --tolerance",
                              largest);
    report_line(job->run->report, "verified", "a serial sweep differs by at most %.2g", largest);
    return status;
}

static hsmq_status write_marginals(const inference *job, hsmq_error *error)
{
    const uai_model *model = &job->model;
    text page = {0};
    if (hsmq_rank(job->run->context) == 0) {
        text_printf(&page, "MAR\n%u", (unsigned)model->variables);
        for (uint32_t v = 0; v < model->variables; v++) {
            text_printf(&page, " %u", (unsigned)model->states[v]);
            for (size_t s = model->first_state[v]; s < model->first_state[v + 1]; s++)
                text_printf(&page, " %s", show_real(job->marginals[s]).text);
        }
        text_printf(&page, "\n");
    }
    return text_write(&page, job->run->context, job->run->output, error);
}

static hsmq_status run_bp(session *run, hsmq_error *error)
{
    const arguments *line = run->arguments;
    inference job = {.run = run,
                     .options = {.tolerance = option_real(line, "tolerance", BP_DEFAULT_TOLERANCE),
                                 .damping = option_real(line, "damping", 0),
                                 .max_sweeps = (uint32_t)option_integer(line, "max-sweeps",
                                                                        BP_DEFAULT_MAX_SWEEPS)}};
    hsmq_status status = load(&job, error);
    if (status == HSMQ_OK)
        status = hsmq_bp_create(run->context, &job.model, &job.options, &job.solver, error);
    if (status == HSMQ_OK)
        status = session_run_trials(run, trial, &job, error);
    if (status == HSMQ_OK)
        status = hsmq_bp_marginals(job.solver, job.marginals, error);
    if (status == HSMQ_OK)
        report_outcome(&job);
    if (status == HSMQ_OK && option_given(line, "verify"))
        status = verify(&job, error);
    if (status == HSMQ_OK && run->output)
        status = write_marginals(&job, error);
    hsmq_bp_destroy(job.solver);
    free(job.marginals);
    hsmq_uai_release(&job.model);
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
     .help = "share of the old message in a new one (default: 0)"},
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
    .groups = TAKES_OUTPUT | TAKES_TRIALS | TAKES_VERIFY | TAKES_TRACE | TAKES_SETTINGS,
    .run = run_bp,
};
