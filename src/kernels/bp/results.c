/* What a run of belief propagation leaves, gathered on all ranks. */
#include "state.h"

#include <stdlib.h>

static hsmq_status find_marginals(const hsmq_bp *solver, double *marginals, hsmq_error *error)
{
    const bp_network *network = &solver->network;
    const hsmq_model *model = network->model;
    bool possible = true;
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
    return hsmq_reduce_doubles(solver->context, HSMQ_SUM, marginals, model_total_states(model),
                               error);
}

hsmq_status hsmq_bp_gather_marginals(const hsmq_bp *solver, double **marginals, hsmq_error *error)
{
    *marginals = calloc(model_total_states(solver->network.model), sizeof **marginals);
    hsmq_status status = check_solved(solver->solved, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(solver->context, *marginals, "the marginals", error);
    return status == HSMQ_OK ? find_marginals(solver, *marginals, error) : status;
}

hsmq_status hsmq_bp_marginals(const hsmq_bp *solver, double *marginals, hsmq_error *error)
{
    double *all;
    hsmq_status status = hsmq_bp_gather_marginals(solver, &all, error);
    if (status == HSMQ_OK && marginals)
        memcpy(marginals, all, model_total_states(solver->network.model) * sizeof *all);
    free(all);
    return status;
}

hsmq_status hsmq_bp_gather_messages(const hsmq_bp *solver, double **messages, hsmq_error *error)
{
    const bp_network *network = &solver->network;
    size_t count = network->values / 2; /* the variables' ports come first, and have as many */
    *messages = calloc(count + 1, sizeof **messages);
    hsmq_status status = hsmq_agree_on_memory(solver->context, *messages, "the messages", error);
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

const hsmq_bp_result *hsmq_bp_get_result(const hsmq_bp *solver)
{
    return &solver->result;
}

const hsmq_kernel_stats *hsmq_bp_stats(const hsmq_bp *solver)
{
    return &solver->work;
}
