/* Making and unmaking a solver of belief propagation. */
#include "state.h"

#include <stdlib.h>

#define DEFAULT_TOLERANCE 1e-9
#define DEFAULT_MAX_SWEEPS 10000

static hsmq_status complete_options(hsmq_bp_options *options, hsmq_error *error)
{
    if (!(options->tolerance >= 0 && options->tolerance < 1))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the tolerance is %g; give one from 0 to below 1",
                              options->tolerance);
    if (!(options->damping >= 0 && options->damping < 1))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the damping is %g; give one from 0 to below 1", options->damping);
    if (options->tolerance == 0)
        options->tolerance = DEFAULT_TOLERANCE;
    if (options->max_sweeps == 0)
        options->max_sweeps = DEFAULT_MAX_SWEEPS;
    return HSMQ_OK;
}

static bool set_up(hsmq_bp *solver, hsmq_context *context, const hsmq_model *model,
                   hsmq_bp_options options)
{
    *solver = (hsmq_bp){.context = context,
                        .options = options,
                        .rank = hsmq_rank(context),
                        .ranks = hsmq_ranks(context),
                        .block = (model->variables - 1) / (uint32_t)hsmq_ranks(context) + 1,
                        .task_size = hsmq_ranks(context) > 1 ? sizeof(task) : sizeof(update_task)};
    if (!hsmq_bp_network_init(&solver->network, model))
        return false;
    if (!solver->network.has_loops) {
        /* A tree always converges, and damping would only slow it. */
        solver->options.max_sweeps = UINT32_MAX;
        solver->options.damping = 0;
    }
    solver->nodes = hsmq_alloc(solver->network.nodes, sizeof *solver->nodes);
    solver->received = hsmq_alloc(solver->network.values, sizeof *solver->received);
    solver->sent = hsmq_alloc(solver->network.values, sizeof *solver->sent);
    solver->versions = hsmq_alloc(solver->network.values, sizeof *solver->versions);
    return solver->nodes && solver->received && solver->sent && solver->versions;
}

hsmq_status hsmq_bp_create(hsmq_context *context, const hsmq_model *model,
                           const hsmq_bp_options *given, hsmq_bp **solver, hsmq_error *error)
{
    *solver = NULL;
    hsmq_bp_options options;
    hsmq_status status = read_options(context, &options, sizeof options, given, error);
    bool limited = status == HSMQ_OK && options.max_sweeps > 0;
    if (status == HSMQ_OK)
        status = hsmq_agree(context, complete_options(&options, error), error);
    if (status != HSMQ_OK)
        return status;
    hsmq_bp *made = malloc(sizeof *made);
    status = hsmq_agree_on_memory(context, made && set_up(made, context, model, options),
                                  "the messages", error);
    if (status == HSMQ_OK) {
        hsmq_pool_options pool = {.size = sizeof pool,
                                  .task_size = made->task_size,
                                  .handler = hsmq_bp_update_nodes,
                                  .on_arrival = hsmq_bp_receive_pieces,
                                  .user = made,
                                  .worker_state_size =
                                      sizeof(workspace) +
                                      3 * made->network.most_values * sizeof(double)};
        status = hsmq_pool_create(context, &pool, &made->pool, error);
    }
    if (status != HSMQ_OK) {
        hsmq_bp_destroy(made);
        return status;
    }
    made->may_restart = !limited;
    made->work.scheduler = &made->stats;
    *solver = made;
    return HSMQ_OK;
}

void hsmq_bp_destroy(hsmq_bp *solver)
{
    if (!solver)
        return;
    hsmq_pool_destroy(solver->pool);
    hsmq_bp_network_release(&solver->network);
    free(solver->nodes);
    free(solver->received);
    free(solver->sent);
    free(solver->versions);
    free(solver);
}
