/* A tree of shortest paths, from finished distances. Keeping parents out of the search keeps its
 * tasks small.
 *
 * An arc is tight if it adds exactly its weight to the distance. Where every arc has a reverse, a
 * vertex picks a closer neighbour on a tight arc. That leaves out vertices reached only by arcs
 * that add nothing, which may form cycles. Then, and on directed graphs, the tree is grown from the
 * source along tight arcs instead, and each vertex is claimed once. */
#include "search.h"

#include <stdlib.h>

typedef struct tree {
    const hsmq_paths *search;
    hsmq_number *parents;
    atomic_bool incomplete;
    atomic_bool *claimed; /* for each label */
} tree;

typedef struct growth {
    uint64_t distance;
    hsmq_number parent;
    uint64_t vertex;
} growth;

static hsmq_number closer_neighbour(const hsmq_paths *search, hsmq_vertex vertex, uint64_t distance)
{
    const hsmq_share *graph = &search->share;
    for (uint64_t arc = graph->first_arc[vertex]; arc < graph->first_arc[vertex + 1]; arc++) {
        uint64_t before = label_of(search->labels, graph->heads[arc], search->layout);
        if (before < distance && extend(before, graph->weights, arc, search->layout) == distance)
            return hsmq_graph_number(search->graph, graph->heads[arc]);
    }
    return HSMQ_NO_NUMBER;
}

static void pick_parents(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    tree *found = user;
    const hsmq_paths *search = found->search;
    bool has_source = search->source.rank == hsmq_rank(search->context);
    for (hsmq_vertex vertex = (hsmq_vertex)begin; vertex < end; vertex++) {
        uint64_t distance = label_of(search->labels, vertex, search->layout);
        hsmq_number parent = HSMQ_NO_NUMBER;
        if (has_source && vertex == search->source.vertex) {
            parent = hsmq_graph_number(search->graph, vertex);
        } else if (distance != no_label(search->layout)) {
            if (search->share.symmetric)
                parent = closer_neighbour(search, vertex, distance);
            if (parent == HSMQ_NO_NUMBER)
                atomic_store_explicit(&found->incomplete, true, memory_order_relaxed);
        }
        found->parents[vertex] = parent;
    }
}

static void claim(const tree *found, hsmq_worker *worker, growth step)
{
    const hsmq_share *graph = &found->search->share;
    if (atomic_exchange_explicit(&found->claimed[step.vertex], true, memory_order_relaxed))
        return;
    if (step.vertex < graph->owned) {
        found->parents[step.vertex] = step.parent;
        hsmq_push(worker, &step, sizeof step);
    } else {
        hsmq_home home = graph->ghost_homes[step.vertex - graph->owned];
        step.vertex = home.vertex;
        hsmq_push_to(worker, home.rank, &step, sizeof step);
    }
}

static void claim_arrivals(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    for (size_t i = 0; i < count; i++)
        claim(user, worker, ((const growth *)tasks)[i]);
}

static void grow(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const tree *found = user;
    const hsmq_paths *search = found->search;
    const hsmq_share *graph = &search->share;
    for (const growth *from = tasks; count > 0; from++, count--) {
        hsmq_number number = hsmq_graph_number(search->graph, (hsmq_vertex)from->vertex);
        for (uint64_t arc = graph->first_arc[from->vertex];
             arc < graph->first_arc[from->vertex + 1]; arc++) {
            uint64_t distance = extend(from->distance, graph->weights, arc, search->layout);
            if (distance == label_of(search->labels, graph->heads[arc], search->layout))
                claim(found, worker, (growth){distance, number, graph->heads[arc]});
        }
    }
}

static hsmq_status grow_from_source(tree *found, hsmq_error *error)
{
    const hsmq_paths *search = found->search;
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = sizeof(growth),
                                 .handler = grow,
                                 .on_arrival = claim_arrivals,
                                 .user = found};
    hsmq_pool *pool = NULL;
    found->claimed = calloc(paths_label_count(search) + 1, sizeof *found->claimed);
    hsmq_status status =
        hsmq_agree_on_memory(search->context, found->claimed != NULL, "the search", error);
    if (status == HSMQ_OK)
        status = hsmq_pool_create(search->context, &options, &pool, error);
    if (status == HSMQ_OK) {
        hsmq_vertex source = search->source.vertex;
        if (search->source.rank == hsmq_rank(search->context))
            claim(found, hsmq_pool_seeder(pool), (growth){0, found->parents[source], source});
        status = hsmq_pool_run(pool, error);
    }
    hsmq_pool_destroy(pool);
    free((void *)found->claimed);
    return status;
}

hsmq_status hsmq_paths_find_parents(hsmq_paths *search, hsmq_error *error)
{
    hsmq_status status =
        hsmq_graph_update_ghosts(search->graph, search->labels, label_size(search->layout), error);
    if (status != HSMQ_OK)
        return status;
    tree found = {.search = search, .parents = search->parents};
    hsmq_pool_for(search->pool, search->share.owned, pick_parents, &found);
    uint64_t incomplete = found.incomplete;
    status = hsmq_reduce(search->context, HSMQ_MAX, &incomplete, 1, error);
    return status == HSMQ_OK && incomplete ? grow_from_source(&found, error) : status;
}
