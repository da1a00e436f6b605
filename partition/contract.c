/* From clusters to the coarse graph of them. */
#include "partition/coarsen.h"

#include "comm/collective.h"
#include "comm/route.h"
#include "graph/arcs.h"

#define WHAT "the coarse graph"

/* Lists the arcs between clusters in `arcs`, unless that is NULL, and counts them. */
static uint64_t list_crossings(const hsmq_level *level, const hsmq_arcs *arcs)
{
    const hsmq_rows *rows = &level->graph->rows;
    uint64_t count = 0;
    for (uint32_t row = 0; row < rows->count; row++)
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++) {
            uint32_t tail = level->clusters[row];
            uint32_t head = level->clusters[rows->heads[arc]];
            if (arcs && tail != head) {
                const hsmq_arc_block *block = &arcs->blocks[count / HSMQ_BLOCK_ARCS];
                size_t place = count % HSMQ_BLOCK_ARCS;
                block->tails[place] = tail;
                block->heads[place] = head;
                if (level->coarse)
                    ((uint32_t *)block->weights)[place] = ((const uint32_t *)rows->weights)[arc];
            }
            count += tail != head;
        }
    return count;
}

/* Turns each run of parallel arcs in sorted rows into one, which has the sum of their weights. */
static bool merge_parallel_arcs(hsmq_rows *rows)
{
    uint32_t *sums = hsmq_alloc_padded(hsmq_rows_arcs(rows), sizeof *sums);
    if (!sums)
        return false;
    uint64_t kept = 0;
    uint64_t arc = 0;
    for (uint32_t row = 0; row < rows->count; row++) {
        uint64_t end = rows->first_arc[row + 1];
        while (arc < end) {
            uint32_t head = rows->heads[arc];
            uint64_t sum = 0;
            while (arc < end && rows->heads[arc] == head)
                sum += (uint64_t)hsmq_integer_weight(rows->weights, rows->weight_type, arc++);
            rows->heads[kept] = head;
            sums[kept++] = (uint32_t)HSMQ_MIN_OF(sum, UINT32_MAX);
        }
        rows->first_arc[row + 1] = kept;
    }
    hsmq_release(rows->weights);
    rows->weights = sums;
    rows->weight_type = HSMQ_WEIGHT_U32;
    return true;
}

static hsmq_status sum_sizes(const hsmq_level *level, hsmq_rows *coarse, hsmq_error *error)
{
    const hsmq_graph *graph = level->graph;
    uint32_t *clusters = NULL;
    uint32_t *sizes = NULL;
    hsmq_route *route = NULL;
    hsmq_status status = hsmq_route_to_slices(graph->context, level->cluster_count, level->clusters,
                                              graph->rows.count, &route, error);
    if (!status)
        status = hsmq_route_send(route, level->clusters, sizeof *clusters, &clusters, error);
    if (!status && level->coarse)
        status = hsmq_route_send(route, graph->rows.parts, sizeof *sizes, &sizes, error);
    for (size_t i = 0; !status && i < route->arrivals; i++)
        coarse->parts[clusters[i] - coarse->first] += sizes ? sizes[i] : 1;
    hsmq_route_destroy(route);
    hsmq_release(clusters);
    hsmq_release(sizes);
    return status;
}

hsmq_status hsmq_level_contract(const hsmq_level *level, hsmq_rows *coarse, hsmq_error *error)
{
    hsmq_graph *graph = level->graph;
    hsmq_context *context = graph->context;
    hsmq_arcs arcs = {.total_vertices = level->cluster_count,
                      .symmetric = graph->rows.symmetric,
                      .mirror = !graph->rows.symmetric};
    hsmq_status status =
        hsmq_graph_update_ghosts(graph, level->clusters, sizeof *level->clusters, error);
    if (!status)
        status = hsmq_arcs_create(context, &arcs, list_crossings(level, NULL),
                                  level->coarse ? HSMQ_WEIGHT_U32 : HSMQ_WEIGHT_UNIT, error);
    if (!status) {
        list_crossings(level, &arcs);
        status = hsmq_rows_from_arcs(context, &arcs, coarse, error);
    }
    hsmq_arcs_free(&arcs);
    if (!status)
        status = hsmq_rows_sort(context, coarse, error);
    if (status)
        return status;
    coarse->parts = hsmq_alloc_zeroed(coarse->count, sizeof *coarse->parts);
    status =
        hsmq_agree_on_memory(context, coarse->parts && merge_parallel_arcs(coarse), WHAT, error);
    return status ? status : sum_sizes(level, coarse, error);
}
