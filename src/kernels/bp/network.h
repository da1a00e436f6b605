/* A factor graph as belief propagation sees it, and the sum-product rule.
 *
 * Its nodes are the variables and then the factors. A node has a port for each of its edges, and a
 * port has a value for each state of that edge's variable. A message is a port's values:
 * logarithms, so that no product underflows, with 0 as the largest and -INFINITY for a true zero.
 */
#ifndef HSMQ_KERNELS_BP_NETWORK_H
#define HSMQ_KERNELS_BP_NETWORK_H

#include "model.h"

typedef struct bp_port {
    size_t first_value;
    uint32_t node;
    uint32_t twin; /* the port at the edge's other end */
} bp_port;

typedef struct bp_network {
    const hsmq_model *model;
    uint32_t nodes;
    uint32_t *first_port; /* of each node, and past the last */
    bp_port *ports;       /* likewise; edge e meets its factor at port model_edges + e */
    double *log_entries;
    size_t values, most_values; /* of all ports, and of any one node's */
    bool has_loops;
} bp_network;

/* False when out of memory. Either way the network is to be released. */
bool hsmq_bp_network_init(bp_network *network, const hsmq_model *model);
void hsmq_bp_network_release(bp_network *network);

static inline uint32_t bp_degree(const bp_network *network, uint32_t node)
{
    return network->first_port[node + 1] - network->first_port[node];
}

static inline size_t bp_node_first_value(const bp_network *network, uint32_t node)
{
    return network->ports[network->first_port[node]].first_value;
}

static inline size_t bp_port_values(const bp_network *network, uint32_t port)
{
    return network->ports[port + 1].first_value - network->ports[port].first_value;
}

/* Below, `in` holds the messages that a node has received, port after port. */

/* Computes all that a variable sends, in the same layout. `product` has room for one message. */
void hsmq_bp_variable_messages(const bp_network *network, uint32_t variable, const double *in,
                               double *out, double *product);

/* Computes what a factor sends through one port. `sums` has room for one message. */
void hsmq_bp_factor_message(const bp_network *network, uint32_t port, const double *in,
                            double *message, double *sums);

/* Computes a variable's probabilities; false if they are all zero. */
bool hsmq_bp_belief(const bp_network *network, uint32_t variable, const double *in, double *belief);

/* Moves `message` back towards `old`, by the share `damping` of the way. */
void hsmq_bp_damp(double *message, const double *old, size_t count, double damping);

/* Likewise, but by the mean of the probabilities rather than of their logarithms. */
void hsmq_bp_mix(double *message, const double *old, size_t count, double damping);

/* How far two messages differ, from 0 to 1. Each value counts in proportion to itself, because
 * evidence elsewhere can make a tiny one decisive. But loops can shrink a value for ever, so there
 * one must `ignore_tiny` values, those below 1e-30, unless the edge is contested. */
double hsmq_bp_change(const double *a, const double *b, size_t count, bool ignore_tiny);

/* Whether an edge's two messages all but rule out each other's likely states. */
bool hsmq_bp_contested(const double *out, const double *in, size_t count);

#endif
