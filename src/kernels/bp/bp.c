/* Relaxed residual belief propagation (Aksenov, Alistarh and Korhonen, 2020).
 *
 * A task updates one node of the factor graph: it computes the node's messages and sends those that
 * changed by more than the tolerance. The receiver adds each change to its residual, and the node
 * with the most residual per edge runs first. When no task is left, the messages are a fixed point.
 *
 * Each node belongs to one rank, and messages for another rank's nodes travel as tasks too.
 *
 * A factor that keeps changing damps its messages. Late ones from other ranks can defeat that, so a
 * run that does not converge starts again in synchronous rounds, in which none is late. */
#include "state.h"

#include <math.h>
#include <sched.h>

#define NOT_QUEUED UINT64_MAX
#define SEVERAL_PORTS UINT32_MAX
#define PATIENT_SPINS 10000 /* after which a lock's holder must have lost its core */

/* A residual counts for less by this power of its node's updates. Otherwise a loop that oscillates
 * would run on and on, ahead of the news from elsewhere that could settle it. */
#define FATIGUE 4

/* Most factors settle within so many updates, and are not slowed by damping. */
#define UNDAMPED_UPDATES 100
#define FIRST_DAMPING 0.5

/* Unless the user sets it, a step then halves as the updates grow fourfold. */
static double factor_damping(const hsmq_bp *solver, uint32_t updates)
{
    if (solver->options.damping > 0 || !solver->network.has_loops)
        return solver->options.damping;
    if (solver->turn != ALL_NODES)
        return FIRST_DAMPING;
    if (updates <= UNDAMPED_UPDATES)
        return 0;
    return 1 - (1 - FIRST_DAMPING) * sqrt((double)UNDAMPED_UPDATES / updates);
}

static bool may_run(const hsmq_bp *solver, uint32_t node)
{
    const node_state *state = &solver->nodes[node];
    return !state->running && state->updates < solver->options.max_sweeps &&
           (solver->turn == ALL_NODES ||
            solver->turn == (node < solver->network.model->variables ? VARIABLES : FACTORS));
}

static node_state *lock(hsmq_bp *solver, uint32_t node)
{
    node_state *state = &solver->nodes[node];
    while (atomic_exchange_explicit(&state->locked, true, memory_order_acquire))
        for (int spins = 0; atomic_load_explicit(&state->locked, memory_order_relaxed); spins++)
            if (spins > PATIENT_SPINS)
                sched_yield();
    return state;
}

/* Queues the node if its residual calls for a better priority than its task has. */
static void unlock(hsmq_worker *worker, hsmq_bp *solver, uint32_t node)
{
    node_state *state = &solver->nodes[node];
    task next;
    next.update = (update_task){.priority = NOT_QUEUED, .node = node};
    if (state->residual > 0 && may_run(solver, node)) {
        /* Whole powers of two, so that a node is not queued again for every small addition. */
        double per_edge = fmin(state->residual / bp_degree(&solver->network, node), 1);
        next.update.priority = (uint64_t)(FATIGUE * ilogb(state->updates + 1.0) - ilogb(per_edge));
    }
    bool better = next.update.priority < state->queued;
    if (better)
        state->queued = next.update.priority;
    atomic_store_explicit(&state->locked, false, memory_order_release);
    if (better) {
        next.piece = (piece){0};
        hsmq_push(worker, &next, solver->task_size);
    }
}

static void add_residual(node_state *state, uint32_t port, double change)
{
    state->news_port = state->residual == 0 || state->news_port == port ? port : SEVERAL_PORTS;
    state->residual += change;
}

/* Stores `count` values from where `part` starts, unless newer ones are there. */
static void receive(hsmq_worker *worker, hsmq_bp *solver, const piece *part, const double *values,
                    size_t count)
{
    const bp_port *port = &solver->network.ports[part->port];
    size_t at = port->first_value + part->first;
    node_state *state = lock(solver, port->node);
    if (part->version > solver->versions[at]) {
        solver->versions[at] = part->version;
        memcpy(solver->received + at, values, count * sizeof *values);
        if (bp_degree(&solver->network, port->node) > 1)
            add_residual(state, part->port, part->change);
    }
    unlock(worker, solver, port->node);
}

static size_t piece_size(const hsmq_bp *solver, const piece *part)
{
    size_t left = bp_port_values(&solver->network, part->port) - part->first;
    return left < PIECE_VALUES ? left : PIECE_VALUES;
}

void hsmq_bp_receive_pieces(hsmq_worker *worker, const void *tasks, size_t count, void *solver)
{
    for (const task *next = tasks; count > 0; count--, next++)
        receive(worker, solver, &next->piece, next->piece.values, piece_size(solver, &next->piece));
}

static void send_message(hsmq_worker *worker, hsmq_bp *solver, piece part, const double *message)
{
    size_t count = bp_port_values(&solver->network, part.port);
    int rank = owner(solver, solver->network.ports[part.port].node);
    if (rank == solver->rank) {
        receive(worker, solver, &part, message, count);
        return;
    }
    for (; part.first < count; part.first += PIECE_VALUES) {
        memcpy(part.values, message + part.first, piece_size(solver, &part) * sizeof *message);
        task carrier = {.update.priority = (uint64_t)-ilogbf(part.change), .piece = part};
        hsmq_push_to(worker, rank, &carrier, sizeof carrier);
    }
}

/* Sends what has changed, but for `quiet_port`, whose message does not depend on its own news.
 * Returns the change that damping held back. */
static double propagate(hsmq_worker *worker, hsmq_bp *solver, uint32_t node, uint32_t quiet_port,
                        uint32_t version)
{
    const bp_network *network = &solver->network;
    workspace *space = hsmq_worker_state(worker);
    double *in = space->values, *out = in + network->most_values;
    double *spare = out + network->most_values, held_back = 0;
    bool factor = node >= network->model->variables;
    bool damped = factor && (bp_degree(network, node) > 1 || solver->turn != ALL_NODES);
    double damping = damped ? factor_damping(solver, version) : 0;
    if (!factor)
        hsmq_bp_variable_messages(network, node, in, out, spare);

    for (uint32_t p = network->first_port[node]; p < network->first_port[node + 1]; p++) {
        const bp_port *port = &network->ports[p];
        size_t count = bp_port_values(network, p);
        size_t at = port->first_value - bp_node_first_value(network, node);
        double *message = out + at, *sent = solver->sent + port->first_value;
        bool contested = network->has_loops && hsmq_bp_contested(sent, in + at, count);
        if (p == quiet_port && !contested)
            continue;
        if (factor) {
            hsmq_bp_factor_message(network, p, in, message, spare);
            space->updates++;
        }
        double change = hsmq_bp_change(message, sent, count, network->has_loops && !contested);
        if (change <= solver->options.tolerance)
            continue;
        if (damping > 0 && solver->turn != ALL_NODES)
            hsmq_bp_mix(message, sent, count, damping);
        else if (damping > 0)
            hsmq_bp_damp(message, sent, count, damping);
        held_back += damping * change;
        memcpy(sent, message, count * sizeof *sent);
        piece part = {.port = port->twin, .version = version, .change = (float)change};
        send_message(worker, solver, part, message);
    }
    return held_back;
}

/* Returns false if the task was stale. */
static bool update(hsmq_worker *worker, hsmq_bp *solver, update_task due)
{
    node_state *state = lock(solver, due.node);
    if (state->queued != due.priority) {
        unlock(worker, solver, due.node);
        return false;
    }
    workspace *space = hsmq_worker_state(worker);
    size_t first = bp_node_first_value(&solver->network, due.node);
    size_t end = bp_node_first_value(&solver->network, due.node + 1);
    memcpy(space->values, solver->received + first, (end - first) * sizeof(double));
    uint32_t quiet_port = state->news_port, version = ++state->updates;
    state->running = true;
    state->residual = 0;
    state->queued = NOT_QUEUED;
    unlock(worker, solver, due.node);

    double held_back = propagate(worker, solver, due.node, quiet_port, version);

    lock(solver, due.node);
    state->running = false;
    if (held_back > 0)
        add_residual(state, SEVERAL_PORTS, held_back);
    unlock(worker, solver, due.node);
    return true;
}

void hsmq_bp_update_nodes(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    hsmq_bp *solver = user;
    size_t stale = 0;
    for (const char *next = tasks; count > 0; count--, next += solver->task_size)
        stale += !update(worker, solver, *(const update_task *)next);
    hsmq_report(worker, stale, 0);
}

/* Factors have something to say from the start, and so have observed variables. */
static void start_nodes(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    hsmq_bp *solver = user;
    const bp_network *network = &solver->network;
    for (uint32_t node = (uint32_t)begin; node < end; node++) {
        if (owner(solver, node) != solver->rank)
            continue;
        size_t first = bp_node_first_value(network, node);
        size_t count = bp_node_first_value(network, node + 1) - first;
        memset(solver->received + first, 0, count * sizeof *solver->received);
        memset(solver->sent + first, 0, count * sizeof *solver->sent);
        memset(solver->versions + first, 0, count * sizeof *solver->versions);
        bool speaks =
            node >= network->model->variables || network->model->evidence[node] != HSMQ_UNOBSERVED;
        solver->nodes[node] = (node_state){.news_port = SEVERAL_PORTS,
                                           .residual = speaks ? bp_degree(network, node) : 0,
                                           .queued = NOT_QUEUED};
        unlock(worker, solver, node);
    }
}

static void queue_nodes(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    hsmq_bp *solver = user;
    for (uint32_t node = (uint32_t)begin; node < end; node++)
        if (owner(solver, node) == solver->rank)
            unlock(worker, solver, node);
}

static hsmq_status run_turn(hsmq_bp *solver, turn whose, hsmq_loop_body *seed, hsmq_error *error)
{
    solver->turn = whose;
    hsmq_pool_for(solver->pool, solver->network.nodes, seed, solver);
    if (whose != ALL_NODES)
        solver->turn = NO_NODES; /* so that none runs twice in a turn */
    hsmq_status status = hsmq_pool_run(solver->pool, error);
    hsmq_stats_add(&solver->stats, hsmq_pool_stats(solver->pool));
    return status;
}

/* A node's neighbours are all of the other kind, so the order within a turn does not matter. */
static hsmq_status run_in_rounds(hsmq_bp *solver, hsmq_error *error)
{
    hsmq_status status = run_turn(solver, VARIABLES, start_nodes, error);
    for (uint32_t round = 0; status == HSMQ_OK && round < solver->options.max_sweeps; round++) {
        uint64_t tasks = solver->stats.tasks;
        status = run_turn(solver, FACTORS, queue_nodes, error);
        if (status == HSMQ_OK)
            status = run_turn(solver, VARIABLES, queue_nodes, error);
        if (solver->stats.tasks == tasks)
            break;
    }
    return status;
}

static hsmq_status sum_up(hsmq_bp *solver, hsmq_error *error)
{
    uint64_t updates = 0, unsettled = 0;
    double residual = 0;
    workspace *space;
    for (int i = 0; (space = hsmq_pool_worker_state(solver->pool, i)); i++) {
        updates += space->updates;
        space->updates = 0;
    }
    for (uint32_t node = 0; node < solver->network.nodes; node++)
        if (owner(solver, node) == solver->rank && solver->nodes[node].residual > 0) {
            unsettled++;
            residual = fmax(residual, fmin(solver->nodes[node].residual, 1));
        }
    uint64_t sums[] = {updates, unsettled};
    hsmq_status status = hsmq_reduce(solver->context, HSMQ_SUM, sums, 2, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce_doubles(solver->context, HSMQ_MAX, &residual, 1, error);
    solver->result = (hsmq_bp_result){.updates = solver->result.updates + sums[0],
                                      .unsettled = sums[1],
                                      .residual = residual,
                                      .max_sweeps = solver->options.max_sweeps,
                                      .exact = !solver->network.has_loops};
    return status;
}

hsmq_status hsmq_bp_run(hsmq_bp *solver, hsmq_error *error)
{
    solver->stats = (hsmq_stats){0};
    solver->result.updates = 0;
    hsmq_status status = run_turn(solver, ALL_NODES, start_nodes, error);
    if (status == HSMQ_OK)
        status = sum_up(solver, error);
    if (status == HSMQ_OK && solver->result.unsettled && solver->may_restart) {
        status = run_in_rounds(solver, error);
        if (status == HSMQ_OK)
            status = sum_up(solver, error);
    }
    solver->solved = status == HSMQ_OK;
    return status;
}
