/* From clusters to the coarse graph of them. */
#include "partition/coarsen.h"

#include "comm/chunks.h"
#include "comm/route.h"
#include "graph/dictionary.h"

#include <string.h>

#define WHAT "the coarse graph"

typedef struct listing {
    const hsmq_level *level;
    hsmq_arcs *arcs; /* a block for each chunk of the level's arcs */
    atomic_bool failed;
} listing;

/* Pairs of clusters, and the arcs that join each. */
typedef struct crossings {
    hsmq_dictionary pairs;
    hsmq_array weights; /* of uint32_t */
} crossings;

static bool add_crossing(crossings *self, uint64_t pair, uint32_t weight)
{
    uint32_t entry = hsmq_dictionary_add_integer(&self->pairs, pair);
    if (entry == self->weights.count)
        hsmq_array_append(&self->weights, &(uint32_t){0}, 1, sizeof weight);
    if (entry >= self->weights.count)
        return false;
    uint32_t *sum = (uint32_t *)self->weights.items + entry;
    *sum += HSMQ_MIN_OF(weight, UINT32_MAX - *sum);
    return true;
}

static bool add_crossings(const hsmq_level *level, uint64_t first, size_t count, crossings *found)
{
    const uint32_t *clusters = level->clusters;
    const hsmq_rows *rows = &level->graph->rows;
    uint32_t tails[HSMQ_TAILS], places[HSMQ_TAILS];
    uint64_t pairs[HSMQ_TAILS];
    size_t crossing = 0;
    hsmq_rows_list_tails(rows, first, count, tails);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t tail = clusters[tails[i]], head = clusters[rows->heads[first + i]];
        pairs[crossing] = tail << 32 | head;
        places[crossing] = i;
        crossing += tail != head;
    }
    for (size_t i = 0; i < crossing; i++)
        if (!add_crossing(found, pairs[i],
                          level->coarse ? ((const uint32_t *)rows->weights)[first + places[i]] : 1))
            return false;
    return true;
}

static void list_chunk(void *argument, uint64_t begin, uint64_t end)
{
    listing *self = argument;
    hsmq_arc_block *block = &self->arcs->blocks[begin / HSMQ_BLOCK_ARCS];
    crossings found = {0};
    bool allocated = true;
    for (uint64_t arc = begin; allocated && arc < end; arc += HSMQ_TAILS)
        allocated = add_crossings(self->level, arc, HSMQ_MIN_OF(end - arc, HSMQ_TAILS), &found);
    if (!allocated || !hsmq_arc_block_create(block, found.pairs.count, HSMQ_WEIGHT_U32))
        self->failed = true;
    for (size_t i = 0; i < HSMQ_MIN_OF(block->count, found.pairs.count); i++) {
        block->tails[i] = (uint32_t)(found.pairs.keys[i] >> 32);
        block->heads[i] = (uint32_t)found.pairs.keys[i];
        ((uint32_t *)block->weights)[i] = ((const uint32_t *)found.weights.items)[i];
    }
    hsmq_dictionary_free(&found.pairs);
    free(found.weights.items);
}

hsmq_status hsmq_level_list_crossings(const hsmq_level *level, hsmq_arcs *arcs, hsmq_error *error)
{
    hsmq_graph *graph = level->graph;
    uint64_t count = hsmq_rows_arcs(&graph->rows);
    size_t blocks = (count + HSMQ_BLOCK_ARCS - 1) / HSMQ_BLOCK_ARCS;
    *arcs = (hsmq_arcs){.total_vertices = level->cluster_count,
                        .blocks = hsmq_alloc_zeroed(blocks, sizeof *arcs->blocks),
                        .symmetric = graph->rows.symmetric,
                        .mirror = !graph->rows.symmetric};
    arcs->block_count = arcs->blocks ? blocks : 0;
    hsmq_status status =
        hsmq_graph_update_ghosts(graph, level->clusters, sizeof *level->clusters, error);
    if (status)
        return status;
    listing self = {.level = level, .arcs = arcs, .failed = !arcs->blocks};
    if (!self.failed)
        hsmq_for_chunks(graph->context, count, HSMQ_BLOCK_ARCS, list_chunk, &self);
    return hsmq_agree_on_memory(graph->context, !self.failed, WHAT, error);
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
    memset(rows->heads + kept, 0, HSMQ_ARC_PADDING * sizeof *rows->heads);
    hsmq_release(rows->weights);
    rows->weights = sums;
    rows->weight_type = HSMQ_WEIGHT_U32;
    return true;
}

static int slice_of_cluster(size_t index, const void *user)
{
    const hsmq_level *level = user;
    return hsmq_slice_owner(level->cluster_count, level->first_cluster + index,
                            level->graph->context->ranks);
}

hsmq_status hsmq_level_contract(const hsmq_level *level, hsmq_arcs *arcs, hsmq_rows *coarse,
                                hsmq_error *error)
{
    hsmq_context *context = level->graph->context;
    hsmq_route *route = NULL;
    hsmq_status status = hsmq_rows_from_arcs(context, arcs, coarse, error);
    if (!status)
        status = hsmq_rows_sort(context, coarse, error);
    if (!status)
        status = hsmq_agree_on_memory(context, merge_parallel_arcs(coarse), WHAT, error);
    if (!status)
        status =
            hsmq_route_create(context, level->sizes.count, slice_of_cluster, level, &route, error);
    if (!status)
        status = hsmq_route_send(route, level->sizes.items, sizeof *coarse->parts, &coarse->parts,
                                 error);
    hsmq_route_destroy(route);
    return status;
}
