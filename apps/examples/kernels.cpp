// Every kernel, on arrays in memory. Rank 0 gives the graph and prints the results.
#include <hsmq/astar.h>
#include <hsmq/bp.h>
#include <hsmq/hsmq.hpp>
#include <hsmq/mst.h>
#include <hsmq/paths.h>

#include <cstdio>

static const uint32_t offsets[] = {0, 2, 3, 5, 6, 6}, heads[] = {1, 2, 3, 1, 3, 4};
static const double weights[] = {7, 2, 4, 3, 9.5, 0.25}, tables[] = {1, 3, 2, 1, 1, 2};
static const uint32_t states[] = {2, 2}, scopes[] = {0, 0, 1};
static const size_t first_edge[] = {0, 1, 3};

int main()
try {
    using hsmq::call;
    using hsmq::handle;
    hsmq_csr csr{sizeof csr, 5, 6, offsets, heads, weights, 32, 32, HSMQ_WEIGHT_F64};
    hsmq_model_arrays factors{sizeof factors, 2, 2, states, nullptr, first_edge, scopes, 6, tables};
    hsmq_graph_options undirected{sizeof undirected};
    undirected.undirected = true;
    hsmq_paths_options by_hops{sizeof by_hops, true};
    double far[5], hops[5], forest, marginals[4];

    hsmq::context context;
    hsmq_context *c = context.get();
    handle<hsmq_graph, hsmq_graph_destroy> graph(hsmq_graph_from_csr, c,
                                                 context.rank() == 0 ? &csr : nullptr, &undirected);
    handle<hsmq_paths, hsmq_paths_destroy> sssp(hsmq_paths_create, c, graph.get(), nullptr);
    call(hsmq_paths_run, sssp.get(), 0);
    call(hsmq_paths_verify, sssp.get());
    call(hsmq_paths_distances, sssp.get(), 0, far);
    handle<hsmq_paths, hsmq_paths_destroy> bfs(hsmq_paths_create, c, graph.get(), &by_hops);
    call(hsmq_paths_run, bfs.get(), 0);
    call(hsmq_paths_distances, bfs.get(), 0, hops);
    handle<hsmq_astar, hsmq_astar_destroy> astar(hsmq_astar_create, c, graph.get(), nullptr);
    call(hsmq_astar_run, astar.get(), 4, 2);
    handle<hsmq_mst, hsmq_mst_destroy> mst(hsmq_mst_create, c, graph.get(), nullptr);
    call(hsmq_mst_run, mst.get());
    call(hsmq_mst_total, mst.get(), &forest);
    handle<hsmq_model, hsmq_model_destroy> model(hsmq_model_build, c, &factors);
    handle<hsmq_bp, hsmq_bp_destroy> bp(hsmq_bp_create, c, model.get(), nullptr);
    call(hsmq_bp_run, bp.get());
    call(hsmq_bp_marginals, bp.get(), marginals);

    if (context.rank() != 0)
        return 0;
    for (int v = 0; v < 5; v++)
        std::printf("to %d: %g, or %g hops\n", v, far[v], hops[v]);
    std::printf("route %g, forest %g, marginals %g and %g\n",
                hsmq_astar_get_result(astar.get())->distance, forest, marginals[0], marginals[2]);
} catch (const hsmq::error &failure) {
    std::fprintf(stderr, "%s\n", failure.what());
    return 1;
}
