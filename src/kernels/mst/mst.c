/* The minimum spanning forest, by Borůvka's algorithm with a filter.
 *
 * A dense graph's forest lies mostly among its lightest arcs. So those are spanned first, and the
 * tree that they form around a hub becomes the core (contract.h). The whole graph is spanned next,
 * but only the vertices outside the core have their arcs read. */
#include "light.h"
#include "links.h"
#include "solver.h"

#include <stdlib.h>

/* Collective. Makes a vertex with the most arcs the whole core. */
static hsmq_status seed_core(const hsmq_mst *solver, const mst_level *level, hsmq_error *error)
{
    hsmq_vertex hub = 0;
    uint64_t most = 0;
    for (hsmq_vertex v = 0; v < level->share.owned; v++)
        if (degree_of(&level->share, v) > most) {
            hub = v;
            most = degree_of(&level->share, v);
        }
    uint64_t bid = most << 32 | (uint32_t)solver->rank, best = bid;
    hsmq_status status = hsmq_reduce(solver->context, HSMQ_MAX, &best, 1, error);
    if (most > 0 && best == bid)
        level->in_core[hub] = true;
    return status;
}

/* Spans the arcs up to `*pivot`, and leaves the tree around the hub as the core of `whole`. */
static hsmq_status span_light_arcs(hsmq_mst *solver, const mst_level *whole, mst_edge *pivot,
                                   hsmq_error *error)
{
    hsmq_status status = hsmq_mst_choose_pivot(solver->context, whole, pivot, error);
    if (status)
        return status;
    mst_level light;
    bool made = hsmq_mst_light_level(hsmq_contraction_pool(solver->work), whole, *pivot, &light);
    status = hsmq_agree_on_memory(solver->context, made, "the light arcs", error);
    if (!status)
        status = seed_core(solver, &light, error);
    if (!status)
        status = hsmq_mst_span(solver, &light, true, error);
    hsmq_mst_release_light_level(&light);
    return status;
}

/* The light edges outside the core are found twice. */
static void drop_repeats(mst_forest *forest, size_t light_count, mst_edge pivot)
{
    size_t kept = light_count;
    for (size_t i = light_count; i < forest->count; i++)
        if (mst_edge_before(pivot, forest->edges[i]))
            forest->edges[kept++] = forest->edges[i];
    forest->count = kept;
}

static hsmq_status find_forest(hsmq_mst *solver, mst_level *whole, hsmq_error *error)
{
    bool filtered = mst_is_dense(&whole->share);
    mst_edge pivot = MST_NO_EDGE;
    hsmq_status status =
        filtered ? span_light_arcs(solver, whole, &pivot, error) : seed_core(solver, whole, error);
    size_t light_count = solver->forest.count;
    if (!status)
        status = hsmq_mst_span(solver, whole, false, error);
    if (filtered)
        drop_repeats(&solver->forest, light_count, pivot);
    return status;
}

hsmq_status hsmq_mst_run(hsmq_mst *solver, hsmq_error *error)
{
    const hsmq_share *input = hsmq_graph_share(solver->graph);
    mst_level whole = {.share = *input,
                       .in_core = calloc((size_t)input->owned + 1, sizeof(bool)),
                       .graph = solver->graph};
    solver->forest.count = 0;
    solver->stats = (hsmq_stats){0};
    solver->result = (hsmq_mst_result){0};
    hsmq_status status = hsmq_agree_on_memory(solver->context, whole.in_core, "the forest", error);
    if (!status)
        status = find_forest(solver, &whole, error);
    free(whole.in_core);

    uint64_t edges = solver->forest.count;
    if (!status)
        status = hsmq_reduce(solver->context, HSMQ_SUM, &edges, 1, error);
    solver->solved = !status;
    solver->result.edges = edges;
    solver->result.components = input->total_vertices - edges;
    solver->result.own_edges = solver->forest.count;
    solver->effort.scanned_arcs = solver->stats.work;
    return status;
}

hsmq_status hsmq_mst_create(hsmq_context *context, hsmq_graph *graph, const hsmq_mst_options *given,
                            hsmq_mst **created, hsmq_error *error)
{
    *created = NULL;
    hsmq_mst_options options;
    hsmq_status status = read_options(context, &options, sizeof options, given, error);
    if (status)
        return status;
    const hsmq_share *share = hsmq_graph_share(graph);
    if (!share->symmetric)
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "a spanning forest needs a graph that was made with the option `undirected`");
    if (share->max_degree >= INT32_MAX)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "a spanning forest needs fewer than 2^31 - 1 arcs at each vertex");

    size_t passes = mst_is_dense(share) ? 2 : 1;
    hsmq_mst *solver = malloc(sizeof *solver);
    if (solver)
        *solver = (hsmq_mst){.context = context,
                             .graph = graph,
                             .rank = hsmq_rank(context),
                             .forest.edges = hsmq_alloc(share->owned, passes * sizeof(mst_edge)),
                             .effort.scheduler = &solver->stats};
    status = hsmq_agree_on_memory(context, solver && solver->forest.edges, "the forest", error);
    if (!status)
        status = hsmq_contraction_create(context, (size_t)share->owned + SPARE_VERTICES,
                                         sizeof(link_table), &solver->work, error);
    if (status)
        hsmq_mst_destroy(solver);
    else
        *created = solver;
    return status;
}

void hsmq_mst_destroy(hsmq_mst *solver)
{
    if (!solver)
        return;
    hsmq_contraction_destroy(solver->work);
    free(solver->forest.edges);
    free(solver);
}
