/* Borůvka's algorithm across ranks: contract locally, merge, and repeat on what is left.
 *
 * Each rank first contracts its share on the scheduler, as far as it can alone. Every component
 * that still has arcs then waits with a lightest one that leads to another rank. The ranks merge
 * along those, which at least halves the components, and send the lightest arc between each two
 * that remain to the ranks of their roots. That smaller graph is the next level. One rank needs one
 * level, and no rank gains vertices but the two spare ones. */
#include "links.h"
#include "solver.h"

#include <stdlib.h>

static hsmq_home home_of(const hsmq_mst *solver, hsmq_vertex vertex)
{
    return (hsmq_home){solver->rank, vertex};
}

static void label_with_roots(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    hsmq_mst *solver = user;
    for (size_t v = begin; v < end; v++)
        solver->labels[v] = home_of(solver, hsmq_contraction_root(solver->work, (hsmq_vertex)v));
}

static hsmq_status follow_targets(hsmq_mst *solver, hsmq_error *error)
{
    return hsmq_mst_follow(solver->context, solver->labels, solver->targets, solver->waiting.count,
                           error);
}

/* Orders two roots so that no rank is favoured. */
static bool outranks(hsmq_home a, hsmq_home b)
{
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    return ((uint64_t)a.vertex << 32 | (uint32_t)a.rank) * odd <
           ((uint64_t)b.vertex << 32 | (uint32_t)b.rank) * odd;
}

/* Labels each waiting root with the root at the other end of its arc, which joins the forest. Where
 * two chose the same edge, one of them stays a root. */
static hsmq_status hook_roots(hsmq_mst *solver, hsmq_error *error)
{
    const hsmq_share *share = &solver->level->share;
    const hsmq_vertex *roots = solver->waiting.items;
    hsmq_vertex tail;
    uint64_t arc;
    for (size_t i = 0; i < solver->waiting.count; i++) {
        hsmq_contraction_exit(solver->work, roots[i], &tail, &arc);
        solver->targets[i] = share->ghost_homes[share->heads[arc] - share->owned];
    }
    hsmq_status status = follow_targets(solver, error);
    if (status)
        return status;
    for (size_t i = 0; i < solver->waiting.count; i++)
        solver->labels[roots[i]] = solver->targets[i];

    status = follow_targets(solver, error);
    for (size_t i = 0; !status && i < solver->waiting.count; i++) {
        hsmq_home self = home_of(solver, roots[i]);
        hsmq_contraction_exit(solver->work, roots[i], &tail, &arc);
        if (same_home(solver->targets[i], self) && outranks(self, solver->labels[roots[i]]))
            solver->labels[roots[i]] = self;
        else
            solver->forest.edges[solver->forest.count++] = mst_level_edge(solver->level, tail, arc);
    }
    return status;
}

/* Replaces each waiting root's label with its label's label, until no rank sees a change. */
static hsmq_status jump_to_roots(hsmq_mst *solver, hsmq_error *error)
{
    const hsmq_vertex *roots = solver->waiting.items;
    for (size_t i = 0; i < solver->waiting.count; i++)
        solver->targets[i] = solver->labels[roots[i]];
    hsmq_status status = HSMQ_OK;
    for (uint64_t changes = 1; !status && changes;) {
        changes = 0;
        status = follow_targets(solver, error);
        for (size_t i = 0; !status && i < solver->waiting.count; i++) {
            changes += !same_home(solver->labels[roots[i]], solver->targets[i]);
            solver->labels[roots[i]] = solver->targets[i];
        }
        if (!status)
            status = hsmq_reduce(solver->context, HSMQ_SUM, &changes, 1, error);
    }
    return status;
}

static void copy_root_labels(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    hsmq_mst *solver = user;
    for (size_t v = begin; v < end; v++) {
        hsmq_vertex root = hsmq_contraction_root(solver->work, (hsmq_vertex)v);
        if (root != v)
            solver->labels[v] = solver->labels[root];
    }
}

static void label_finished_roots(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    hsmq_mst *solver = user;
    hsmq_vertex tail;
    uint64_t arc;
    for (hsmq_vertex v = (hsmq_vertex)begin; v < end; v++)
        if (hsmq_contraction_root(solver->work, v) == v &&
            !hsmq_contraction_exit(solver->work, v, &tail, &arc))
            solver->labels[v] = home_of(solver, solver->level->in_core[v] ? CORE : COMPLETE);
}

/* Numbers the roots that remain on this rank, and labels all vertices and ghosts so. */
static hsmq_status rename_components(hsmq_mst *solver, hsmq_vertex *remaining, hsmq_error *error)
{
    const hsmq_share *share = &solver->level->share;
    const hsmq_vertex *roots = solver->waiting.items;
    hsmq_pool_for(hsmq_contraction_pool(solver->work), share->owned, label_finished_roots, solver);
    *remaining = SPARE_VERTICES;
    for (size_t i = 0; i < solver->waiting.count; i++)
        if (same_home(solver->targets[i], home_of(solver, roots[i])))
            solver->labels[roots[i]] = home_of(solver, (*remaining)++);
    hsmq_status status = follow_targets(solver, error);
    if (status)
        return status;
    for (size_t i = 0; i < solver->waiting.count; i++)
        solver->labels[roots[i]] = solver->targets[i];
    hsmq_pool_for(hsmq_contraction_pool(solver->work), share->owned, copy_root_labels, solver);

    hsmq_home *ghost_labels = solver->labels + share->owned;
    for (hsmq_vertex ghost = 0; ghost < share->ghosts; ghost++)
        ghost_labels[ghost] = share->ghost_homes[ghost];
    return hsmq_mst_follow(solver->context, solver->labels, ghost_labels, share->ghosts, error);
}

/* No arc that is heavier than one into the core can be the lightest out of a component. */
static void find_links_of(const hsmq_mst *solver, hsmq_vertex tail, link_table *table)
{
    const mst_level *level = solver->level;
    const uint64_t first = level->share.first_arc[tail], end = level->share.first_arc[tail + 1];
    hsmq_home from = solver->labels[tail];
    mst_edge into_core = MST_NO_EDGE;
    for (uint64_t arc = first; arc < end; arc++) {
        if (solver->labels[level->share.heads[arc]].vertex != CORE)
            continue;
        mst_edge edge = mst_level_edge(level, tail, arc);
        into_core = mst_edge_before(edge, into_core) ? edge : into_core;
    }
    if (mst_edge_before(into_core, MST_NO_EDGE))
        hsmq_link_table_offer(table, (mst_link){from, {from.rank, CORE}, into_core});
    for (uint64_t arc = first; arc < end; arc++) {
        hsmq_home to = solver->labels[level->share.heads[arc]];
        if (to.vertex == CORE || same_home(from, to))
            continue;
        mst_edge edge = mst_level_edge(level, tail, arc);
        if (mst_edge_before(edge, into_core))
            hsmq_link_table_offer(table, (mst_link){from, to, edge});
    }
}

static void find_links(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const hsmq_mst *solver = user;
    uint64_t scanned = 0;
    for (hsmq_vertex tail = (hsmq_vertex)begin; tail < end; tail++)
        if (solver->labels[tail].vertex >= SPARE_VERTICES) {
            find_links_of(solver, tail, hsmq_worker_state(worker));
            scanned += degree_of(&solver->level->share, tail);
        }
    hsmq_report_work(worker, scanned, 0);
}

/* Gives this rank the lightest link from each of its components to each neighbour. */
static hsmq_status exchange_links(hsmq_mst *solver, hsmq_array *links, hsmq_error *error)
{
    hsmq_pool *pool = hsmq_contraction_pool(solver->work);
    hsmq_pool_for(pool, solver->level->share.owned, find_links, solver);
    link_table *found;
    for (int index = 0; (found = hsmq_pool_worker_state(pool, index)); index++)
        hsmq_link_table_drain(found, links);
    hsmq_status status = hsmq_route_records(solver->context, links, sizeof(mst_link), error);

    link_table lightest = {0};
    for (size_t i = 0; i < links->count; i++)
        hsmq_link_table_offer(&lightest, ((const mst_link *)links->items)[i]);
    links->count = 0;
    hsmq_link_table_drain(&lightest, links);
    return status;
}

static void release_arcs(mst_level *level)
{
    if (level->graph)
        return;
    free((void *)level->share.first_arc);
    free((void *)level->share.heads);
    free((void *)level->share.ghost_homes);
    free((void *)level->edges);
    level->share = (hsmq_share){.owned = level->share.owned};
    level->edges = NULL;
}

/* Each link to another rank gets a ghost of its own. */
static bool build_level(const hsmq_mst *solver, hsmq_vertex owned, const hsmq_array *links,
                        mst_level *level)
{
    uint64_t *first_arc = calloc((size_t)owned + 2, sizeof *first_arc);
    hsmq_vertex *heads = hsmq_alloc(links->count, sizeof *heads);
    hsmq_home *ghost_homes = hsmq_alloc(links->count, sizeof *ghost_homes);
    mst_edge *edges = hsmq_alloc(links->count, sizeof *edges);
    *level = (mst_level){.share = {.owned = owned,
                                   .first_arc = first_arc,
                                   .heads = heads,
                                   .weight_type = hsmq_graph_share(solver->graph)->weight_type,
                                   .ghost_homes = ghost_homes},
                         .in_core = calloc(owned, sizeof(bool)),
                         .edges = edges};
    if (!first_arc || !heads || !ghost_homes || !edges || !level->in_core || links->failed ||
        owned + links->count >= INT32_MAX)
        return false;
    level->in_core[CORE] = true;

    const mst_link *link = links->items;
    for (size_t i = 0; i < links->count; i++)
        first_arc[link[i].from.vertex + 2]++;
    for (hsmq_vertex v = 0; v < owned; v++)
        first_arc[v + 2] += first_arc[v + 1];
    for (size_t i = 0; i < links->count; i++) {
        uint64_t arc = first_arc[link[i].from.vertex + 1]++;
        edges[arc] = link[i].edge;
        heads[arc] = link[i].to.vertex;
        if (link[i].to.rank != solver->rank) {
            ghost_homes[level->share.ghosts] = link[i].to;
            heads[arc] = owned + level->share.ghosts++;
        }
    }
    return true;
}

/* Makes the `next` level, in which `solver->labels` then has the home of each vertex. */
static hsmq_status merge(hsmq_mst *solver, mst_level *next, hsmq_error *error)
{
    const hsmq_share *share = &solver->level->share;
    solver->labels = hsmq_alloc((size_t)share->owned + share->ghosts, sizeof(hsmq_home));
    solver->targets = hsmq_alloc(solver->waiting.count, sizeof(hsmq_home));
    hsmq_status status = hsmq_agree_on_memory(
        solver->context, solver->labels && solver->targets && !solver->waiting.failed,
        "the components", error);
    hsmq_vertex remaining = 0;
    hsmq_array links = {0};
    if (!status) {
        hsmq_pool_for(hsmq_contraction_pool(solver->work), share->owned, label_with_roots, solver);
        status = hook_roots(solver, error);
    }
    if (!status)
        status = jump_to_roots(solver, error);
    if (!status)
        status = rename_components(solver, &remaining, error);
    if (!status)
        status = exchange_links(solver, &links, error);
    free(solver->targets);
    release_arcs(solver->level);
    if (!status)
        status = hsmq_agree_on_memory(solver->context, build_level(solver, remaining, &links, next),
                                      "the arcs between components", error);
    free(links.items);
    return status;
}

static void list_waiting_roots(hsmq_mst *solver)
{
    const hsmq_share *share = &solver->level->share;
    hsmq_vertex tail;
    uint64_t arc;
    for (hsmq_vertex v = 0; share->ghosts && v < share->owned; v++)
        if (hsmq_contraction_exit(solver->work, v, &tail, &arc))
            hsmq_array_append(&solver->waiting, &v, 1, sizeof v);
}

/* Collective. Runs the scheduler on a level, and sets `*more` if any rank has waiting roots. */
static hsmq_status contract_level(hsmq_mst *solver, bool *more, hsmq_error *error)
{
    hsmq_status status = hsmq_contraction_run(solver->work, solver->level, solver->forest.edges,
                                              &solver->forest.count, error);
    hsmq_stats_add(&solver->stats, hsmq_pool_stats(hsmq_contraction_pool(solver->work)));
    solver->result.levels++;
    if (status)
        return status;
    list_waiting_roots(solver);
    uint64_t waiting = solver->waiting.count + solver->waiting.failed;
    status = hsmq_reduce(solver->context, HSMQ_SUM, &waiting, 1, error);
    *more = waiting > 0;
    return status;
}

static void follow_roots_into_core(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const hsmq_mst *solver = user;
    bool *in_core = solver->level->in_core;
    for (size_t v = begin; v < end; v++)
        if (!in_core[v] && in_core[hsmq_contraction_root(solver->work, (hsmq_vertex)v)])
            in_core[v] = true;
}

/* NOLINTNEXTLINE(misc-no-recursion): each level halves the components */
hsmq_status hsmq_mst_span(hsmq_mst *solver, mst_level *level, bool grow_core, hsmq_error *error)
{
    solver->level = level;
    solver->labels = NULL;
    mst_level next = {0};
    bool more = false;
    hsmq_status status = contract_level(solver, &more, error);
    if (!status && more)
        status = merge(solver, &next, error);
    else if (!status && grow_core)
        hsmq_pool_for(hsmq_contraction_pool(solver->work), level->share.owned,
                      follow_roots_into_core, solver);
    free(solver->waiting.items);
    solver->waiting = (hsmq_array){0};

    hsmq_home *labels = solver->labels;
    if (!status && more)
        status = hsmq_mst_span(solver, &next, grow_core, error);
    if (!status && more && grow_core)
        status = hsmq_mst_look_up(solver->context, next.in_core, sizeof(bool), labels,
                                  level->share.owned, level->in_core, error);
    free(labels);
    release_arcs(&next);
    free(next.in_core);
    return status;
}
