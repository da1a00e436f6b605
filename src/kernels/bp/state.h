/* What the files of belief propagation share: its tasks and its state. */
#ifndef HSMQ_KERNELS_BP_STATE_H
#define HSMQ_KERNELS_BP_STATE_H

#include "kernels/kernel.h"
#include "network.h"

#include <stdatomic.h>

#define PIECE_VALUES 4

typedef struct update_task {
    uint64_t priority;
    uint32_t node;
} update_task;

/* Part of a message on its way to another rank. Pieces may overtake each other. */
typedef struct piece {
    uint32_t port, first; /* the receiver's, and the state that values[0] stands for */
    uint32_t version;     /* the sender's count of its updates */
    float change;
    double values[PIECE_VALUES];
} piece;

/* One rank alone uses only the first member, and so has smaller tasks. */
typedef struct task {
    update_task update;
    piece piece;
} task;

typedef struct node_state {
    atomic_bool locked; /* guards the rest, and the node's part of `received` and `versions` */
    bool running;
    uint32_t updates;
    uint32_t news_port; /* the only port that has news since the last update, or SEVERAL_PORTS */
    double residual;
    uint64_t queued; /* the priority of its task; any other task for it is stale */
} node_state;

/* Which nodes may be queued. Synchronous belief propagation has factors and variables take turns.
 */
typedef enum turn {
    ALL_NODES,
    FACTORS,
    VARIABLES,
    NO_NODES
} turn;

typedef struct workspace {
    uint64_t updates;
    double values[]; /* three times the network's most_values */
} workspace;

struct hsmq_bp {
    hsmq_context *context;
    hsmq_pool *pool;
    hsmq_bp_options options;
    bp_network network;
    int rank, ranks;
    uint32_t block; /* variables per rank */
    size_t task_size;
    bool may_restart; /* in rounds; a limit that the user sets is on all updates */
    turn turn;
    node_state *nodes;
    double *received, *sent; /* by value; only the worker that updates a node touches its `sent` */
    uint32_t *versions;      /* of `received` */

    bool solved;
    hsmq_bp_result result;
    hsmq_stats stats; /* of all runs of the pool */
    hsmq_kernel_stats work;
};

/* Variables are dealt out in blocks, and a factor goes with the first of its scope. */
static inline int owner(const hsmq_bp *solver, uint32_t node)
{
    const bp_network *network = &solver->network;
    uint32_t variables = network->model->variables;
    if (solver->ranks == 1 || (node >= variables && bp_degree(network, node) == 0))
        return 0;
    if (node >= variables)
        node = network->ports[network->ports[network->first_port[node]].twin].node;
    return (int)(node / solver->block);
}

/* The pool's handler and its on_arrival; their user is the solver. */
hsmq_handler hsmq_bp_update_nodes, hsmq_bp_receive_pieces;

/* results.c. Collective: gives all ranks the marginals, or the logarithms of the factors' last
 * messages, edge after edge. The caller frees them, also after a failure. */
hsmq_status hsmq_bp_gather_marginals(const hsmq_bp *solver, double **marginals, hsmq_error *error);
hsmq_status hsmq_bp_gather_messages(const hsmq_bp *solver, double **messages, hsmq_error *error);

#endif
