/* Making and unmaking a solver of belief propagation. */
#include "kernels/kernel.h"
#include "state.h"

#include <stdlib.h>

static bool set_up(bp *solver, hsmq_context *context, const uai_model *model, bp_options options)
{
    *solver = (bp){.context = context,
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

hsmq_status hsmq_bp_create(hsmq_context *context, const uai_model *model, const bp_options *options,
                           bp **solver, hsmq_error *error)
{
    bp *made = malloc(sizeof *made);
    hsmq_status status = ranks_check_memory(context, made && set_up(made, context, model, *options),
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
        made = NULL;
    }
    *solver = made;
    return status;
}

void hsmq_bp_destroy(bp *solver)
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
