/* Rows from the arcs that a caller of the library gives. */
#include "graph/given.h"

#include "graph/arcs.h"
#include "graph/weights.h"

#include <inttypes.h>

hsmq_status hsmq_check_vertex_limit(uint64_t vertices, hsmq_error *error)
{
    if (vertices <= HSMQ_MAX_VERTICES)
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                          "%" PRIu64 " vertices are more than the limit of %" PRIu64, vertices,
                          HSMQ_MAX_VERTICES);
}

static hsmq_status check_ends(uint64_t vertices, const char *name, const hsmq_number *ends,
                              size_t count, hsmq_error *error)
{
    for (size_t i = 0; i < count; i++)
        if (ends[i] >= vertices)
            return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                  "%s[%zu]: vertex number %" PRIu64
                                  " is not below the graph's %" PRIu64 " vertices",
                                  name, i, ends[i], vertices);
    return HSMQ_OK;
}

static hsmq_status check_list(uint64_t vertices, const hsmq_arc_list *list, hsmq_error *error)
{
    if (vertices > HSMQ_MAX_VERTICES)
        return hsmq_check_vertex_limit(vertices, error);
    if ((unsigned)list->weight_type > HSMQ_WEIGHT_F64)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "the arcs' weight type is unknown");
    if (list->count > 0 &&
        (!list->tails || !list->heads || (!list->weights && list->weight_type != HSMQ_WEIGHT_UNIT)))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "the arcs lack tails, heads or weights");
    uint64_t arc = hsmq_weights_find_infinite(list->weights, list->weight_type, list->count);
    if (arc < list->count)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "weights[%" PRIu64 "]: the weight of the arc from %" PRIu64
                              " to %" PRIu64 " is not finite",
                              arc, list->tails[arc], list->heads[arc]);
    hsmq_status status = check_ends(vertices, "tails", list->tails, list->count, error);
    return status ? status : check_ends(vertices, "heads", list->heads, list->count, error);
}

static void copy_list(const hsmq_arc_list *list, hsmq_arcs *arcs)
{
    size_t weight_size = hsmq_weight_size(list->weight_type);
    for (size_t i = 0; i < arcs->block_count; i++) {
        hsmq_arc_block *block = &arcs->blocks[i];
        size_t first = i * HSMQ_BLOCK_ARCS;
        for (size_t arc = 0; arc < block->count; arc++) {
            block->tails[arc] = (uint32_t)list->tails[first + arc];
            block->heads[arc] = (uint32_t)list->heads[first + arc];
        }
        if (weight_size > 0)
            memcpy(block->weights, (const char *)list->weights + first * weight_size,
                   block->count * weight_size);
    }
}

hsmq_status hsmq_rows_from_list(hsmq_context *context, uint64_t vertices, const hsmq_arc_list *list,
                                bool mirror, hsmq_rows *rows, hsmq_error *error)
{
    hsmq_arc_list given;
    hsmq_status status = hsmq_options_read(&given, sizeof given, list, error);
    status = hsmq_agree(context, status ? status : check_list(vertices, &given, error), error);
    hsmq_arcs arcs = {.total_vertices = vertices, .mirror = mirror};
    if (!status)
        status = hsmq_arcs_create(context, &arcs, given.count, given.weight_type, error);
    if (!status) {
        copy_list(&given, &arcs);
        status = hsmq_rows_from_arcs(context, &arcs, rows, error);
    }
    hsmq_arcs_free(&arcs);
    return status;
}
