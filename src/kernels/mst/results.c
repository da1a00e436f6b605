/* What a run leaves, in the caller's memory. */
#include "solver.h"
#include "total.h"

#include <stdlib.h>

typedef struct edge_arrays {
    hsmq_number *tails, *heads;
    double *weights;
    int64_t *integer_weights;
} edge_arrays;

static bool is_real(const hsmq_mst *solver)
{
    return hsmq_graph_share(solver->graph)->weight_type == HSMQ_WEIGHT_F64;
}

static hsmq_status check_integers(const hsmq_mst *solver, hsmq_error *error)
{
    if (is_real(solver))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the weights are not integers; ask for them as doubles");
    return check_solved(solver->solved, error);
}

/* A stable counting sort by one end. `starts` has room for each vertex and one more. */
static void sort_by_end(const mst_edge *edges, size_t count, bool low, mst_edge *sorted,
                        uint32_t *starts, size_t vertices)
{
    memset(starts, 0, (vertices + 1) * sizeof *starts);
    for (size_t i = 0; i < count; i++)
        starts[(low ? edges[i].low : edges[i].high) + (size_t)1]++;
    for (size_t v = 0; v < vertices; v++)
        starts[v + 1] += starts[v];
    for (size_t i = 0; i < count; i++)
        sorted[starts[low ? edges[i].low : edges[i].high]++] = edges[i];
}

static hsmq_status sort_edges(const hsmq_mst *solver, mst_edge *edges, size_t count,
                              hsmq_error *error)
{
    size_t vertices = count ? hsmq_graph_share(solver->graph)->total_vertices : 0;
    mst_edge *spare = hsmq_alloc(count, sizeof *spare);
    uint32_t *starts = hsmq_alloc(vertices + 1, sizeof *starts);
    hsmq_status status =
        hsmq_agree_on_memory(solver->context, spare && starts, "the result", error);
    if (!status) {
        sort_by_end(edges, count, false, spare, starts, vertices);
        sort_by_end(spare, count, true, edges, starts, vertices);
    }
    free(spare);
    free(starts);
    return status;
}

static void copy_edges(const mst_edge *edges, size_t count, bool real, edge_arrays out)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t weight = edges[i].weight;
        if (out.tails)
            out.tails[i] = edges[i].low;
        if (out.heads)
            out.heads[i] = edges[i].high;
        if (out.weights)
            out.weights[i] =
                real ? hsmq_priority_to_double(weight) : (double)hsmq_priority_to_int(weight);
        if (out.integer_weights)
            out.integer_weights[i] = hsmq_priority_to_int(weight);
    }
}

static hsmq_status give_edges(const hsmq_mst *solver, int root, edge_arrays out, hsmq_error *error)
{
    void *edges;
    size_t count;
    hsmq_status status = hsmq_gather(solver->context, root, solver->forest.edges,
                                     solver->forest.count, sizeof(mst_edge), &edges, &count, error);
    if (!status && root != HSMQ_OWNERS)
        status = sort_edges(solver, edges, count, error);
    if (!status)
        copy_edges(edges, count, is_real(solver), out);
    free(edges);
    return status;
}

hsmq_status hsmq_mst_edges(const hsmq_mst *solver, int root, hsmq_number *tails, hsmq_number *heads,
                           double *weights, hsmq_error *error)
{
    hsmq_status status = check_solved(solver->solved, error);
    return status ? status
                  : give_edges(solver, root, (edge_arrays){tails, heads, weights, NULL}, error);
}

hsmq_status hsmq_mst_integer_edges(const hsmq_mst *solver, int root, hsmq_number *tails,
                                   hsmq_number *heads, int64_t *weights, hsmq_error *error)
{
    hsmq_status status = check_integers(solver, error);
    return status ? status
                  : give_edges(solver, root, (edge_arrays){tails, heads, NULL, weights}, error);
}

hsmq_status hsmq_mst_total(const hsmq_mst *solver, double *total, hsmq_error *error)
{
    hsmq_status status = check_solved(solver->solved, error);
    return status
               ? status
               : hsmq_forest_total(solver->context, &solver->forest, is_real(solver), total, error);
}

hsmq_status hsmq_mst_integer_total(const hsmq_mst *solver, int64_t *total, hsmq_error *error)
{
    hsmq_status status = check_integers(solver, error);
    return status ? status
                  : hsmq_forest_integer_total(solver->context, &solver->forest, total, error);
}

const hsmq_mst_result *hsmq_mst_get_result(const hsmq_mst *solver)
{
    return &solver->result;
}

const hsmq_kernel_stats *hsmq_mst_stats(const hsmq_mst *solver)
{
    return &solver->effort;
}
