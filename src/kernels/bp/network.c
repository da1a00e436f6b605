#include "network.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Loops can square a message again and again, and it must not overflow into a false zero. */
#define LEAST_LOGARITHM (-1e12)

#define TINY_LOGARITHM (-69.0)

static void link_ports(bp_network *network)
{
    const hsmq_model *model = network->model;
    uint32_t edges = (uint32_t)model_edges(model), *first_port = network->first_port;

    /* A counting sort: each variable's entry starts past its ports and is counted down. */
    for (uint32_t e = 0; e < edges; e++)
        first_port[model->variable_at[e]]++;
    for (uint32_t v = 1; v < model->variables; v++)
        first_port[v] += first_port[v - 1];

    for (uint32_t f = 0; f <= model->factors; f++)
        first_port[model->variables + f] = edges + (uint32_t)model->first_edge[f];
    for (uint32_t node = model->variables; node < network->nodes; node++)
        for (uint32_t port = first_port[node]; port < first_port[node + 1]; port++) {
            uint32_t variable = model->variable_at[port - edges], twin = --first_port[variable];
            network->ports[port] = (bp_port){.node = node, .twin = twin};
            network->ports[twin] = (bp_port){.node = variable, .twin = port};
        }
}

static void place_values(bp_network *network)
{
    const hsmq_model *model = network->model;
    bp_port *ports = network->ports;
    size_t edges = model_edges(model);
    for (size_t port = 0; port < 2 * edges; port++) {
        uint32_t variable = port < edges ? ports[port].node : model->variable_at[port - edges];
        ports[port + 1].first_value = ports[port].first_value + model->states[variable];
    }
    network->values = ports[2 * edges].first_value;
    for (uint32_t node = 0; node < network->nodes; node++) {
        size_t values = bp_node_first_value(network, node + 1) - bp_node_first_value(network, node);
        if (values > network->most_values)
            network->most_values = values;
    }
}

static uint32_t find_root(uint32_t *parents, uint32_t v)
{
    for (; parents[v] != v; v = parents[v])
        parents[v] = parents[parents[v]];
    return v;
}

static bool has_loops(const hsmq_model *model, uint32_t *parents)
{
    for (uint32_t v = 0; v < model->variables; v++)
        parents[v] = v;
    for (uint32_t f = 0; f < model->factors; f++)
        for (size_t e = model->first_edge[f] + 1; e < model->first_edge[f + 1]; e++) {
            uint32_t joined = find_root(parents, model->variable_at[e - 1]);
            uint32_t joining = find_root(parents, model->variable_at[e]);
            if (joining == joined)
                return true;
            parents[joining] = joined;
        }
    return false;
}

bool hsmq_bp_network_init(bp_network *network, const hsmq_model *model)
{
    size_t entries = model->first_entry[model->factors];
    uint32_t nodes = model->variables + model->factors;
    *network = (bp_network){.model = model,
                            .nodes = nodes,
                            .first_port = calloc((size_t)nodes + 1, sizeof(uint32_t)),
                            .ports = calloc(2 * model_edges(model) + 1, sizeof(bp_port)),
                            .log_entries = hsmq_alloc(entries, sizeof(double))};
    uint32_t *parents = hsmq_alloc(model->variables, sizeof *parents);
    bool allocated = network->first_port && network->ports && network->log_entries && parents;
    if (allocated) {
        link_ports(network);
        place_values(network);
        network->has_loops = has_loops(model, parents);
        for (size_t i = 0; i < entries; i++)
            network->log_entries[i] = log(model->entries[i]);
    }
    free(parents);
    return allocated;
}

void hsmq_bp_network_release(bp_network *network)
{
    free(network->first_port);
    free(network->ports);
    free(network->log_entries);
}

/* False for a message of zeros, which stays as it is. */
static bool normalise(double *message, size_t count)
{
    double largest = -INFINITY;
    for (size_t i = 0; i < count; i++)
        largest = message[i] > largest ? message[i] : largest;
    for (size_t i = 0; i < count; i++)
        if (message[i] != -INFINITY) {
            double value = message[i] - largest;
            message[i] = value > LEAST_LOGARITHM ? value : LEAST_LOGARITHM;
        }
    return largest != -INFINITY;
}

static void multiply(double *product, const double *message, size_t count)
{
    for (size_t i = 0; i < count; i++)
        product[i] += message[i];
}

static void set_to_evidence(const hsmq_model *model, uint32_t variable, double *message)
{
    for (uint32_t state = 0; state < model->states[variable]; state++)
        message[state] = model_allows(model, variable, state) ? 0 : -INFINITY;
}

/* Each port gets the product of those before it times that of those after it. Dividing its own
 * message out of the whole would fail on zeros, and would echo its rounding errors back. */
void hsmq_bp_variable_messages(const bp_network *network, uint32_t variable, const double *in,
                               double *out, double *product)
{
    size_t states = network->model->states[variable], end = states * bp_degree(network, variable);
    if (end == 0)
        return;
    set_to_evidence(network->model, variable, product);
    for (size_t at = 0; at < end; at += states) {
        memcpy(out + at, product, states * sizeof *out);
        multiply(product, in + at, states);
    }
    memset(product, 0, states * sizeof *product);
    for (size_t at = end; at > 0;) {
        at -= states;
        multiply(out + at, product, states);
        normalise(out + at, states);
        multiply(product, in + at, states);
    }
}

/* Adds exp(term) to the number `*sum * exp(*scale)`. */
static void accumulate(double *scale, double *sum, double term)
{
    if (term > *scale) {
        *sum = *sum > 0 ? *sum * exp(*scale - term) + 1 : 1;
        *scale = term;
    } else if (term != -INFINITY) {
        *sum += exp(term - *scale);
    }
}

void hsmq_bp_factor_message(const bp_network *network, uint32_t port, const double *in,
                            double *message, double *sums)
{
    const hsmq_model *model = network->model;
    uint32_t node = network->ports[port].node, factor = node - model->variables;
    uint32_t first = network->first_port[node], last = network->first_port[node + 1] - 1;
    size_t base = network->ports[first].first_value, states = bp_port_values(network, port);
    for (size_t i = 0; i < states; i++) {
        message[i] = -INFINITY;
        sums[i] = 0;
    }

    /* In a row of the table only the last variable changes. */
    const double *table = network->log_entries + model->first_entry[factor];
    const double *last_in = in + (network->ports[last].first_value - base);
    size_t width = bp_port_values(network, last);
    size_t rows = (model->first_entry[factor + 1] - model->first_entry[factor]) / width;
    for (size_t row = 0; row < rows; row++, table += width) {
        double others = 0;
        size_t own_state = 0, digits = row;
        for (uint32_t p = last; p-- > first;) {
            size_t state = digits % bp_port_values(network, p);
            digits /= bp_port_values(network, p);
            if (p == port)
                own_state = state;
            else
                others += in[network->ports[p].first_value - base + state];
        }
        for (size_t i = 0; i < width; i++)
            if (port == last)
                accumulate(&message[i], &sums[i], table[i] + others);
            else
                accumulate(&message[own_state], &sums[own_state], table[i] + others + last_in[i]);
    }

    for (size_t i = 0; i < states; i++)
        message[i] += log(sums[i]);
    normalise(message, states);
}

bool hsmq_bp_belief(const bp_network *network, uint32_t variable, const double *in, double *belief)
{
    size_t states = network->model->states[variable];
    set_to_evidence(network->model, variable, belief);
    for (size_t port = 0; port < bp_degree(network, variable); port++)
        multiply(belief, in + port * states, states);
    if (!normalise(belief, states))
        return false;
    double total = 0;
    for (size_t i = 0; i < states; i++) {
        belief[i] = exp(belief[i]);
        total += belief[i];
    }
    for (size_t i = 0; i < states; i++)
        belief[i] /= total;
    return true;
}

static double log_of_sum(const double *message, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += exp(message[i]);
    return log(sum);
}

void hsmq_bp_mix(double *message, const double *old, size_t count, double damping)
{
    double new_share = log(1 - damping) - log_of_sum(message, count);
    double old_share = log(damping) - log_of_sum(old, count);
    for (size_t i = 0; i < count; i++)
        if (message[i] > -INFINITY && old[i] > -INFINITY) {
            double a = message[i] + new_share, b = old[i] + old_share;
            message[i] = fmax(a, b) + log1p(exp(-fabs(a - b)));
        }
    normalise(message, count);
}

void hsmq_bp_damp(double *message, const double *old, size_t count, double damping)
{
    for (size_t i = 0; i < count; i++)
        message[i] = (1 - damping) * message[i] + damping * old[i];
    normalise(message, count);
}

bool hsmq_bp_contested(const double *out, const double *in, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (out[i] + in[i] > TINY_LOGARITHM / 2)
            return false;
    return true;
}

double hsmq_bp_change(const double *a, const double *b, size_t count, bool ignore_tiny)
{
    double negligible = ignore_tiny ? TINY_LOGARITHM : -INFINITY, largest = 0;
    for (size_t i = 0; i < count; i++) {
        if ((a[i] == -INFINITY) != (b[i] == -INFINITY))
            return 1;
        if ((a[i] > negligible || b[i] > negligible) && fabs(a[i] - b[i]) > largest)
            largest = fabs(a[i] - b[i]);
    }
    return largest < 1 ? largest : 1;
}
