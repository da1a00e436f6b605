/* METIS for graphs of any size: all ranks coarsen the graph until one can hold it, rank 0 cuts
 * that, and each vertex takes the part of its cluster. */
#include "partition/partition.h"

#include "comm/collective.h"
#include "comm/route.h"
#include "partition/coarsen.h"

#define WHAT "the partition"

enum {
    /* METIS needs so many pieces of a part in order to balance it. */
    CLUSTERS_PER_PART = 32
};

typedef struct goal {
    uint64_t vertices;
    uint32_t parts;
    uint32_t most_size; /* of a cluster */
    uint64_t most_arcs;
} goal;

/* Gives each rank the parts of its slice of a coarse graph, which ends up on rank 0. */
static hsmq_status cut_on_rank_0(hsmq_context *context, hsmq_rows *coarse, uint32_t count,
                                 uint32_t *parts, hsmq_error *error)
{
    size_t ranks = context->ranks;
    size_t *gathered = hsmq_alloc_zeroed(2 * ranks, sizeof *gathered);
    uint32_t *all = hsmq_alloc(context->rank == 0 ? coarse->total_vertices : 0, sizeof *all);
    hsmq_status status = hsmq_agree_on_memory(context, gathered && all, WHAT, error);
    if (!status) {
        gathered[0] = coarse->count;
        status = hsmq_swap_counts(context, gathered, gathered + ranks, error);
    }
    if (!status)
        status = hsmq_rows_send(context, coarse, gathered, error);
    if (!status && context->rank == 0) {
        hsmq_log(context, HSMQ_LOG_PROGRESS, "METIS is cutting %u vertices into %u parts",
                 coarse->count, count);
        status = hsmq_call_metis(coarse, count, all, error);
        hsmq_log(context, HSMQ_LOG_PROGRESS, "%s", "");
    }
    hsmq_status agreed = hsmq_agree(context, status, error);
    if (!status && !agreed)
        agreed =
            hsmq_shuffle_into(context, all, gathered + ranks, sizeof *all, parts, gathered, error);
    free(gathered);
    free(all);
    return agreed;
}

static hsmq_status cut_level(hsmq_level *level, goal wanted, uint32_t *parts, hsmq_error *error);

static hsmq_status cut_coarser(hsmq_context *context, hsmq_rows *coarse, goal wanted,
                               uint32_t *parts, hsmq_error *error)
{
    hsmq_level level = {.original_vertices = wanted.vertices, .coarse = true};
    hsmq_status status = hsmq_graph_from_rows(context, coarse, &level.graph, error);
    if (!status)
        status = cut_level(&level, wanted, parts, error);
    hsmq_graph_destroy(level.graph);
    return status;
}

/* Replaces each owned vertex's cluster by that cluster's part. */
static hsmq_status cut_clusters(hsmq_level *level, goal wanted, hsmq_error *error)
{
    hsmq_context *context = level->graph->context;
    const hsmq_rows *fine = &level->graph->rows;
    hsmq_rows slice = hsmq_rows_slice(context, level->cluster_count);
    hsmq_rows coarse = {0};
    uint32_t *parts = hsmq_alloc(slice.count, sizeof *parts);
    hsmq_status status = hsmq_agree_on_memory(context, parts, WHAT, error);
    if (!status)
        status = hsmq_level_contract(level, &coarse, error);
    bool shrinking = level->cluster_count < fine->total_vertices / 4 * 3;
    if (!status)
        status = shrinking ? cut_coarser(context, &coarse, wanted, parts, error)
                           : cut_on_rank_0(context, &coarse, wanted.parts, parts, error);
    hsmq_rows_free(&coarse);

    hsmq_route *route = NULL;
    if (!status)
        status = hsmq_route_to_slices(context, level->cluster_count, level->clusters, fine->count,
                                      &route, error);
    if (!status)
        status = hsmq_route_look_up(route, parts, slice.first, level->clusters, error);
    hsmq_route_destroy(route);
    free(parts);
    return status;
}

/* A graph that is small enough has a cluster for each vertex, which merely cleans it for METIS. */
static hsmq_status cut_level(hsmq_level *level, goal wanted, uint32_t *parts, hsmq_error *error)
{
    const hsmq_graph *graph = level->graph;
    level->clusters = hsmq_graph_alloc(graph, sizeof *level->clusters);
    hsmq_status status = hsmq_agree_on_memory(graph->context, level->clusters, WHAT, error);
    if (!status &&
        HSMQ_MAX_OF(graph->share.total_arcs, graph->share.total_vertices) > wanted.most_arcs) {
        status = hsmq_level_cluster(level, wanted.most_size, error);
    } else if (!status) {
        level->cluster_count = graph->rows.total_vertices;
        for (uint32_t row = 0; row < graph->rows.count; row++)
            level->clusters[row] = graph->rows.first + row;
    }
    if (!status)
        status = cut_clusters(level, wanted, error);
    for (uint32_t row = 0; !status && row < graph->rows.count; row++)
        parts[row] = level->clusters[row];
    hsmq_release(level->clusters);
    return status;
}

hsmq_status hsmq_cut_with_metis(hsmq_graph *graph, uint32_t count, uint64_t most_arcs,
                                uint32_t *parts, hsmq_error *error)
{
    /* METIS mishandles one part, and has nothing to choose when no part gets two vertices. */
    uint64_t vertices = graph->rows.total_vertices;
    if (count == 1 || count >= vertices) {
        hsmq_cut_blocks(graph, count, parts);
        return HSMQ_OK;
    }
    goal wanted = {.vertices = vertices,
                   .parts = count,
                   .most_size = (uint32_t)(vertices / count / CLUSTERS_PER_PART + 1),
                   .most_arcs = most_arcs};
    return cut_level(&(hsmq_level){.graph = graph, .original_vertices = vertices}, wanted, parts,
                     error);
}
