/* What a run of belief propagation leaves, gathered on all ranks. */
#include "kernels/kernel.h"
#include "state.h"

#include <stdlib.h>

hsmq_status hsmq_bp_marginals(bp *solver, double *marginals, hsmq_error *error)
{
    const bp_network *network = &solver->network;
    const uai_model *model = network->model;
    bool possible = true;
    memset(marginals, 0, uai_total_states(model) * sizeof *marginals);
    for (uint32_t v = 0; v < model->variables; v++)
        if (owner(solver, v) == solver->rank)
            possible &=
                hsmq_bp_belief(network, v, solver->received + bp_node_first_value(network, v),
                               marginals + model->first_state[v]);
    for (uint32_t f = 0; f < model->factors; f++)
        if (bp_degree(network, model->variables + f) == 0)
            possible &= model->entries[model->first_entry[f]] > 0;

    hsmq_status status = HSMQ_OK;
    if (!possible)
        status = hsmq_error_set(error, HSMQ_ERROR_INPUT,
                                "every assignment has probability zero, so there are no marginals; "
                                "check the evidence and the zeros of the tables");
    status = hsmq_agree(solver->context, status, error);
    if (status != HSMQ_OK)
        return status;
    return hsmq_reduce_doubles(solver->context, HSMQ_SUM, marginals, uai_total_states(model),
                               error);
}

hsmq_status hsmq_bp_messages(bp *solver, double **messages, hsmq_error *error)
{
    const bp_network *network = &solver->network;
    size_t count = network->values / 2; /* the variables' ports come first, and have as many */
    *messages = calloc(count + 1, sizeof **messages);
    hsmq_status status = ranks_check_memory(solver->context, *messages, "the messages", error);
    if (status != HSMQ_OK)
        return status;
    for (uint32_t node = network->model->variables; node < network->nodes; node++) {
        size_t first = bp_node_first_value(network, node);
        if (owner(solver, node) == solver->rank)
            memcpy(*messages + (first - count), solver->sent + first,
                   (bp_node_first_value(network, node + 1) - first) * sizeof **messages);
    }
    return hsmq_reduce_doubles(solver->context, HSMQ_SUM, *messages, count, error);
}

const hsmq_stats *hsmq_bp_stats(const bp *solver)
{
    return hsmq_pool_stats(solver->pool);
}
