/* Checks belief propagation's result in one plain serial sweep, with none of its code.
 *
 * At a fixed point each variable's belief is its marginal, and so is each factor's belief, summed
 * over the factor's other variables. */
#include "state.h"

#include <math.h>
#include <stdlib.h>

/* A product, with its zeros counted aside so that any term can be taken out again. */
typedef struct product {
    double logarithm;
    int64_t zeros;
} product;

typedef struct sweep {
    const hsmq_model *model;
    const double *marginals;
    product *beliefs; /* by state */
    double *weights;  /* room for any table and for any variable's states */
    double *sums;     /* room for any variable's states */
    double error;
} sweep;

static product times(product so_far, double logarithm, int power)
{
    if (logarithm == -INFINITY)
        so_far.zeros += power;
    else
        so_far.logarithm += power * logarithm;
    return so_far;
}

static double logarithm_of(product whole)
{
    return whole.zeros > 0 ? -INFINITY : whole.logarithm;
}

static void to_probabilities(double *logarithms, size_t count)
{
    double largest = -INFINITY, total = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, logarithms[i]);
    for (size_t i = 0; i < count; i++)
        total += exp(logarithms[i] - largest);
    for (size_t i = 0; i < count; i++)
        logarithms[i] = exp(logarithms[i] - largest) / total;
}

static void compare(sweep *check, uint32_t variable, const double *probabilities)
{
    const double *marginal = check->marginals + check->model->first_state[variable];
    for (uint32_t state = 0; state < check->model->states[variable]; state++) {
        double error = fabs(probabilities[state] - marginal[state]);
        check->error = fmax(check->error, isnan(error) ? 1 : error);
    }
}

static void check_variables(sweep *check, const double *messages)
{
    const hsmq_model *model = check->model;
    for (size_t e = 0; e < model_edges(model); e++) {
        uint32_t v = model->variable_at[e];
        for (size_t s = model->first_state[v]; s < model->first_state[v + 1]; s++)
            check->beliefs[s] = times(check->beliefs[s], *messages++, 1);
    }
    for (uint32_t v = 0; v < model->variables; v++) {
        product *belief = check->beliefs + model->first_state[v];
        for (uint32_t state = 0; state < model->states[v]; state++) {
            belief[state].zeros += !model_allows(model, v, state);
            check->weights[state] = logarithm_of(belief[state]);
        }
        to_probabilities(check->weights, model->states[v]);
        compare(check, v, check->weights);
    }
}

/* Takes the factor's own messages, and returns the next factor's. */
static const double *check_factor(sweep *check, uint32_t factor, const double *messages)
{
    const hsmq_model *model = check->model;
    size_t size = model->first_entry[factor + 1] - model->first_entry[factor], stride = size;
    for (size_t i = 0; i < size; i++)
        check->weights[i] = log(model->entries[model->first_entry[factor] + i]);
    for (size_t e = model->first_edge[factor]; e < model->first_edge[factor + 1]; e++) {
        uint32_t v = model->variable_at[e], states = model->states[v];
        const product *belief = check->beliefs + model->first_state[v];
        stride /= states;
        for (size_t i = 0; i < size; i++) {
            size_t state = i / stride % states;
            check->weights[i] += logarithm_of(times(belief[state], messages[state], -1));
        }
        messages += states;
    }
    to_probabilities(check->weights, size);

    stride = size;
    for (size_t e = model->first_edge[factor]; e < model->first_edge[factor + 1]; e++) {
        uint32_t v = model->variable_at[e], states = model->states[v];
        stride /= states;
        for (uint32_t state = 0; state < states; state++)
            check->sums[state] = 0;
        for (size_t i = 0; i < size; i++)
            check->sums[i / stride % states] += check->weights[i];
        compare(check, v, check->sums);
    }
    return messages;
}

/* The largest error in any of those probabilities. False when out of memory. */
static bool find_deviation(const hsmq_model *model, const double *messages, const double *marginals,
                           double *largest)
{
    size_t states = model_total_states(model), entries = model->first_entry[model->factors];
    sweep check = {.model = model,
                   .marginals = marginals,
                   .beliefs = calloc(states, sizeof(product)),
                   .weights = calloc(states + entries, sizeof(double)),
                   .sums = calloc(states, sizeof(double))};
    bool allocated = check.beliefs && check.weights && check.sums;
    if (allocated) {
        check_variables(&check, messages);
        for (uint32_t f = 0; f < model->factors; f++)
            messages = check_factor(&check, f, messages);
    }
    *largest = check.error;
    free(check.beliefs);
    free(check.weights);
    free(check.sums);
    return allocated;
}

static hsmq_status give_verdict(const hsmq_bp *solver, hsmq_error *error)
{
    if (solver->result.unsettled)
        return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                              "the marginals are not verified, as the run has not converged");
    if (solver->result.deviation > 1e-6 + 1000 * solver->options.tolerance)
        return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                              "the marginals are not a fixed point: a serial sweep differs by "
                              "%.2g; try a lower tolerance",
                              solver->result.deviation);
    return HSMQ_OK;
}

hsmq_status hsmq_bp_verify(hsmq_bp *solver, hsmq_error *error)
{
    double *marginals, *messages = NULL;
    hsmq_status status = hsmq_bp_gather_marginals(solver, &marginals, error);
    if (status == HSMQ_OK)
        status = hsmq_bp_gather_messages(solver, &messages, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(
            solver->context,
            find_deviation(solver->network.model, messages, marginals, &solver->result.deviation),
            "the check", error);
    free(marginals);
    free(messages);
    return status == HSMQ_OK ? hsmq_agree(solver->context, give_verdict(solver, error), error)
                             : status;
}
