/* Giving vertices new homes: on other ranks, at other indices, or back in their slices. */
#include "graph/graph.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/route.h"

#include <string.h>

#define WHAT "moving vertices"

typedef struct translation {
    const uint32_t *from, *table;
    uint32_t *to;
} translation;

static void translate_chunk(void *argument, uint64_t begin, uint64_t end)
{
    const translation *self = argument;
    for (uint64_t arc = begin; arc < end; arc++)
        self->to[arc] = self->table[self->from[arc]];
}

/* Writes the table's entry for each of the graph's heads. */
static void translate_heads(const hsmq_graph *graph, const uint32_t *table, uint32_t *heads)
{
    translation self = {.from = graph->rows.heads, .table = table};
    self.to = heads;
    hsmq_for_chunks(graph->context, hsmq_rows_arcs(&graph->rows), 4 * HSMQ_GRAIN, translate_chunk,
                    &self);
}

/* Keeps the way from numbers to labels. Takes over `labels`, the owned vertices' new ones. */
static hsmq_status record_labels(hsmq_graph *graph, uint32_t *labels, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    if (!graph->labels) {
        graph->labels = labels;
        return HSMQ_OK;
    }
    hsmq_rows slice = hsmq_rows_slice(context, graph->rows.total_vertices);
    hsmq_route *route = NULL;
    hsmq_status status =
        hsmq_route_to_ranges(context, graph->starts, graph->labels, slice.count, &route, error);
    if (!status)
        status =
            hsmq_route_look_up(route, labels, graph->starts[context->rank], graph->labels, error);
    hsmq_route_destroy(route);
    hsmq_release(labels);
    return status;
}

static hsmq_status spell_out_numbers(hsmq_context *context, hsmq_rows *rows, hsmq_error *error)
{
    if (rows->numbers)
        return HSMQ_OK;
    rows->numbers = hsmq_alloc(rows->count, sizeof *rows->numbers);
    for (uint32_t row = 0; rows->numbers && row < rows->count; row++)
        rows->numbers[row] = rows->first + row;
    return hsmq_agree_on_memory(context, rows->numbers, WHAT, error);
}

/* Turns the heads into the new labels, so that the rows are free to move. Takes over `labels`,
 * which has room for the ghosts. */
static hsmq_status cast_off(hsmq_graph *graph, uint32_t *labels, hsmq_error *error)
{
    hsmq_status status = hsmq_rows_own(graph->context, &graph->rows, error);
    if (!status)
        status = hsmq_graph_update_ghosts(graph, labels, sizeof *labels, error);
    if (status) {
        free(labels);
        return status;
    }
    translate_heads(graph, labels, graph->rows.heads);
    hsmq_halo_free(&graph->halo);
    status = record_labels(graph, labels, error);
    return status ? status : spell_out_numbers(graph->context, &graph->rows, error);
}

hsmq_status hsmq_graph_reorder(hsmq_graph *graph, const uint32_t *order, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    uint32_t *labels = hsmq_graph_alloc(graph, sizeof *labels);
    hsmq_status status = hsmq_agree_on_memory(context, labels, WHAT, error);
    if (status) {
        free(labels);
        return status;
    }
    for (uint32_t i = 0; i < graph->rows.count; i++)
        labels[order[i]] = graph->starts[context->rank] + i;
    status = cast_off(graph, labels, error);
    if (!status)
        status = hsmq_rows_permute(context, &graph->rows, order, error);
    return status ? status : hsmq_graph_find_ghosts(graph, error);
}

/* Sends the rows where the route takes their keys. */
static hsmq_status follow(const hsmq_route *route, hsmq_rows *rows, hsmq_error *error)
{
    uint32_t *order = hsmq_alloc(rows->count, sizeof *order);
    hsmq_status status = hsmq_agree_on_memory(route->context, order, WHAT, error);
    for (uint32_t row = 0; !status && row < rows->count; row++)
        order[hsmq_route_place(route, row)] = row;
    if (!status)
        status = hsmq_rows_permute(route->context, rows, order, error);
    hsmq_release(order);
    return status ? status : hsmq_rows_send(route->context, rows, route->sent, error);
}

typedef struct dealing {
    const uint32_t *parts;
    uint32_t ranks;
} dealing;

static int rank_of_part(size_t row, const void *user)
{
    const dealing *self = user;
    return (int)(self->parts[row] % self->ranks);
}

/* Each rank numbers the rows that will arrive, and tells their senders. */
static hsmq_status foretell_labels(const hsmq_route *route, uint32_t *labels, hsmq_error *error)
{
    uint64_t first = 0;
    uint32_t *arriving = hsmq_alloc(route->arrivals, sizeof *arriving);
    hsmq_status status = hsmq_agree_on_memory(route->context, labels && arriving, WHAT, error);
    if (!status)
        status = hsmq_sum_before(route->context, route->arrivals, &first, error);
    for (size_t i = 0; !status && i < route->arrivals; i++)
        arriving[i] = (uint32_t)(first + i);
    if (!status)
        status = hsmq_route_reply(route, arriving, sizeof *labels, labels, error);
    hsmq_release(arriving);
    return status;
}

hsmq_status hsmq_graph_deal(hsmq_graph *graph, const uint32_t *parts, hsmq_error *error)
{
    hsmq_route *route = NULL;
    uint32_t *labels = hsmq_graph_alloc(graph, sizeof *labels);
    hsmq_status status =
        hsmq_route_create(graph->context, graph->rows.count, rank_of_part,
                          &(dealing){parts, (uint32_t)graph->context->ranks}, &route, error);
    if (!status)
        status = foretell_labels(route, labels, error);
    if (!status)
        status = cast_off(graph, labels, error);
    else
        free(labels);
    if (!status)
        status = follow(route, &graph->rows, error);
    hsmq_route_destroy(route);
    return status ? status : hsmq_graph_find_ghosts(graph, error);
}

static hsmq_status copy_rows(const hsmq_graph *graph, hsmq_rows *copy, hsmq_error *error)
{
    const hsmq_rows *rows = &graph->rows;
    uint64_t arcs = hsmq_rows_arcs(rows);
    bool failed = false;
    *copy = *rows;
    memset(&copy->borrowed, 0, sizeof copy->borrowed);
    copy->first_arc = hsmq_duplicate(rows->first_arc, rows->count + 1, sizeof(uint64_t), &failed);
    copy->weights =
        hsmq_duplicate(rows->weights, arcs, hsmq_weight_size(rows->weight_type), &failed);
    copy->points = hsmq_duplicate(rows->points, rows->count, sizeof *rows->points, &failed);
    copy->parts = hsmq_duplicate(rows->parts, rows->count, sizeof *rows->parts, &failed);
    copy->numbers = hsmq_duplicate(rows->numbers, rows->count, sizeof *rows->numbers, &failed);
    copy->heads = hsmq_alloc_padded(arcs, sizeof *copy->heads);
    uint32_t *numbers = hsmq_graph_alloc(graph, sizeof *numbers);
    hsmq_status status =
        hsmq_agree_on_memory(graph->context, !failed && copy->heads && numbers, WHAT, error);
    if (!status) {
        for (hsmq_vertex vertex = 0; vertex < rows->count + graph->halo.ghosts; vertex++)
            numbers[vertex] = (uint32_t)hsmq_graph_number(graph, vertex);
        translate_heads(graph, numbers, copy->heads);
    }
    hsmq_release(numbers);
    return status;
}

/* Puts the rows of a slice, which arrived in any order, in order of number. */
static hsmq_status settle(hsmq_context *context, hsmq_rows *rows, hsmq_error *error)
{
    rows->first = hsmq_rows_slice(context, rows->total_vertices).first;
    uint32_t *order = hsmq_alloc(rows->count, sizeof *order);
    hsmq_status status = hsmq_agree_on_memory(context, order, WHAT, error);
    for (uint32_t row = 0; !status && row < rows->count; row++)
        order[rows->numbers[row] - rows->first] = row;
    hsmq_release(rows->numbers);
    rows->numbers = NULL;
    if (!status)
        status = hsmq_rows_permute(context, rows, order, error);
    hsmq_release(order);
    return status;
}

hsmq_status hsmq_graph_to_rows(const hsmq_graph *graph, hsmq_rows *rows, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    hsmq_status status = copy_rows(graph, rows, error);
    if (!status && rows->numbers) {
        hsmq_route *route = NULL;
        status = hsmq_route_to_slices(context, rows->total_vertices, rows->numbers, rows->count,
                                      &route, error);
        if (!status)
            status = follow(route, rows, error);
        hsmq_route_destroy(route);
        if (!status)
            status = settle(context, rows, error);
    }
    return status ? status : hsmq_rows_sort(context, rows, error);
}
