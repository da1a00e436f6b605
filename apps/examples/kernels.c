/* Every kernel, on arrays in memory. Rank 0 gives the graph and prints the results. */
#include <hsmq/astar.h>
#include <hsmq/bp.h>
#include <hsmq/mst.h>
#include <hsmq/paths.h>

#include <stdio.h>

static const uint32_t offsets[] = {0, 2, 3, 5, 6, 6}, heads[] = {1, 2, 3, 1, 3, 4};
static const double weights[] = {7, 2, 4, 3, 9.5, 0.25}, tables[] = {1, 3, 2, 1, 1, 2};
static const uint32_t states[] = {2, 2}, scopes[] = {0, 0, 1};
static const size_t first_edge[] = {0, 1, 3};

int main(void)
{
    hsmq_csr csr = {
        sizeof csr, 5, 6, offsets, heads, weights, 32, 32, .weight_type = HSMQ_WEIGHT_F64};
    hsmq_model_arrays factors = {sizeof factors, 2, 2, states, NULL, first_edge, scopes, 6, tables};
    hsmq_graph_options undirected = {.size = sizeof undirected, .undirected = true};
    hsmq_paths_options by_hops = {.size = sizeof by_hops, .hops = true};
    hsmq_context *c = NULL;
    hsmq_graph *graph = NULL;
    hsmq_paths *sssp = NULL, *bfs = NULL;
    hsmq_astar *astar = NULL;
    hsmq_mst *mst = NULL;
    hsmq_model *model = NULL;
    hsmq_bp *bp = NULL;
    hsmq_error e;
    double far[5], hops[5], forest, marginals[4];

    bool failed =
        hsmq_context_create(&c, &e) ||
        hsmq_graph_from_csr(c, hsmq_rank(c) == 0 ? &csr : NULL, &undirected, &graph, &e) ||
        hsmq_paths_create(c, graph, NULL, &sssp, &e) || hsmq_paths_run(sssp, 0, &e) ||
        hsmq_paths_verify(sssp, &e) || hsmq_paths_distances(sssp, 0, far, &e) ||
        hsmq_paths_create(c, graph, &by_hops, &bfs, &e) || hsmq_paths_run(bfs, 0, &e) ||
        hsmq_paths_distances(bfs, 0, hops, &e) || hsmq_astar_create(c, graph, NULL, &astar, &e) ||
        hsmq_astar_run(astar, 4, 2, &e) || hsmq_mst_create(c, graph, NULL, &mst, &e) ||
        hsmq_mst_run(mst, &e) || hsmq_mst_total(mst, &forest, &e) ||
        hsmq_model_build(c, &factors, &model, &e) || hsmq_bp_create(c, model, NULL, &bp, &e) ||
        hsmq_bp_run(bp, &e) || hsmq_bp_marginals(bp, marginals, &e);
    if (failed && (!c || hsmq_rank(c) == 0))
        (void)fprintf(stderr, "%s\n", e.message);
    for (int v = 0; !failed && hsmq_rank(c) == 0 && v < 5; v++)
        printf("to %d: %g, or %g hops\n", v, far[v], hops[v]);
    if (!failed && hsmq_rank(c) == 0)
        printf("route %g, forest %g, marginals %g and %g\n", hsmq_astar_get_result(astar)->distance,
               forest, marginals[0], marginals[2]);
    hsmq_bp_destroy(bp);
    hsmq_model_destroy(model);
    hsmq_mst_destroy(mst);
    hsmq_astar_destroy(astar);
    hsmq_paths_destroy(bfs);
    hsmq_paths_destroy(sssp);
    hsmq_graph_destroy(graph);
    hsmq_context_destroy(c);
    return failed;
}
