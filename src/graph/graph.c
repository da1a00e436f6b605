/* A graph's life, and the questions that it answers. */
#include "graph/graph.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/route.h"
#include "graph/weights.h"

#include <inttypes.h>

typedef struct degree_search {
    const hsmq_rows *rows;
    atomic_uint_fast64_t greatest;
} degree_search;

static void find_greatest_degree(void *argument, uint64_t begin, uint64_t end)
{
    degree_search *self = argument;
    uint64_t greatest = 0;
    for (uint64_t row = begin; row < end; row++)
        greatest = HSMQ_MAX_OF(greatest, hsmq_rows_degree(self->rows, row));
    uint_fast64_t known = 0;
    while (known < greatest && !atomic_compare_exchange_weak(&self->greatest, &known, greatest))
        continue;
}

static hsmq_status survey(hsmq_graph *graph, hsmq_error *error)
{
    const hsmq_rows *rows = &graph->rows;
    uint64_t arcs = hsmq_rows_arcs(rows);
    degree_search search = {.rows = rows};
    hsmq_for_chunks(graph->context, rows->count, 8 * HSMQ_GRAIN, find_greatest_degree, &search);
    uint64_t max_degree = search.greatest;
    uint64_t sums[] = {arcs,
                       hsmq_weights_find_negative(rows->weights, rows->weight_type, arcs) < arcs};
    hsmq_status status = hsmq_reduce(graph->context, HSMQ_SUM, sums, HSMQ_COUNT_OF(sums), error);
    if (!status)
        status = hsmq_reduce(graph->context, HSMQ_MAX, &max_degree, 1, error);
    graph->share = (hsmq_share){.weight_type = rows->weight_type,
                                .total_vertices = rows->total_vertices,
                                .total_arcs = sums[0],
                                .max_degree = max_degree,
                                .symmetric = rows->symmetric,
                                .geographic = rows->geographic,
                                .negative_weights = sums[1] > 0};
    return status;
}

hsmq_status hsmq_graph_from_rows(hsmq_context *context, hsmq_rows *rows, hsmq_graph **graph,
                                 hsmq_error *error)
{
    hsmq_graph *self = hsmq_alloc(1, sizeof *self);
    uint32_t *starts = hsmq_alloc(context->ranks + (size_t)1, sizeof *starts);
    hsmq_status status = hsmq_agree_on_memory(context, self && starts, "the graph", error);
    if (status) {
        free(self);
        free(starts);
        hsmq_rows_free(rows);
        *graph = NULL;
        return status;
    }
    *self = (hsmq_graph){.context = context,
                         .rows = *rows,
                         .starts = starts,
                         .ids = hsmq_ids_dense(rows->total_vertices, 0)};
    *rows = (hsmq_rows){0};
    *graph = self;
    status = survey(self, error);
    return status ? status : hsmq_graph_find_ghosts(self, error);
}

/* Extends an array of the owned vertices, whose pointer is at `address`, to the ghosts. */
static hsmq_status extend_to_ghosts(hsmq_graph *graph, void *address, size_t size,
                                    hsmq_error *error)
{
    void *owned;
    memcpy(&owned, address, sizeof owned);
    if (!owned || graph->context->ranks == 1)
        return HSMQ_OK;
    void *all = reallocarray(owned, (size_t)graph->rows.count + graph->halo.ghosts + 1, size);
    if (all)
        memcpy(address, &all, sizeof all);
    hsmq_status status = hsmq_agree_on_memory(graph->context, all, "the ghost vertices", error);
    return status ? status : hsmq_graph_update_ghosts(graph, all, size, error);
}

hsmq_status hsmq_graph_publish(hsmq_graph *graph, hsmq_error *error)
{
    hsmq_rows *rows = &graph->rows;
    hsmq_status status = extend_to_ghosts(graph, &rows->numbers, sizeof *rows->numbers, error);
    if (!status)
        status = extend_to_ghosts(graph, &rows->points, sizeof *rows->points, error);
    hsmq_share *share = &graph->share;
    share->owned = rows->count;
    share->ghosts = graph->halo.ghosts;
    share->first_arc = rows->first_arc;
    share->heads = rows->heads;
    share->weights = rows->weights;
    share->ghost_homes = graph->halo.homes;
    share->points = rows->points;
    share->parts = rows->parts;
    return status;
}

void hsmq_graph_destroy(hsmq_graph *graph)
{
    if (!graph)
        return;
    hsmq_rows_free(&graph->rows);
    hsmq_halo_free(&graph->halo);
    hsmq_ids_free(&graph->ids);
    free(graph->side_files);
    free(graph->starts);
    free(graph->labels);
    free(graph);
}

const hsmq_share *hsmq_graph_share(const hsmq_graph *graph)
{
    return &graph->share;
}

const hsmq_graph_origin *hsmq_graph_get_origin(const hsmq_graph *graph)
{
    return &graph->origin;
}

hsmq_number hsmq_graph_number(const hsmq_graph *graph, hsmq_vertex vertex)
{
    if (graph->rows.numbers || vertex < graph->rows.count)
        return hsmq_rows_number(&graph->rows, vertex);
    hsmq_home home = graph->halo.homes[vertex - graph->rows.count];
    return graph->starts[home.rank] + home.vertex;
}

hsmq_status hsmq_check_numbers(hsmq_context *context, uint64_t vertices, const hsmq_number *numbers,
                               size_t count, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; !status && i < count; i++)
        if (numbers[i] >= vertices)
            status = hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                    "vertex number %" PRIu64 " is not below the graph's %" PRIu64
                                    " vertices",
                                    numbers[i], vertices);
    return hsmq_agree(context, status, error);
}

hsmq_status hsmq_graph_ids(const hsmq_graph *graph, const hsmq_number *numbers, size_t count,
                           char ***ids, hsmq_error *error)
{
    *ids = NULL;
    hsmq_status status =
        hsmq_check_numbers(graph->context, graph->rows.total_vertices, numbers, count, error);
    return status ? status
                  : hsmq_ids_fetch(graph->context, &graph->ids, numbers, count, ids, error);
}

static hsmq_status look_up_labels(const hsmq_graph *graph, uint32_t *numbers, size_t count,
                                  hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(graph->context, graph->rows.total_vertices);
    hsmq_route *route = NULL;
    hsmq_status status =
        hsmq_route_to_slices(graph->context, slice.total_vertices, numbers, count, &route, error);
    if (!status)
        status = hsmq_route_look_up(route, graph->labels, slice.first, numbers, error);
    hsmq_route_destroy(route);
    return status;
}

hsmq_status hsmq_graph_locate(const hsmq_graph *graph, const hsmq_number *numbers, size_t count,
                              hsmq_home *homes, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    hsmq_status status =
        hsmq_check_numbers(context, graph->rows.total_vertices, numbers, count, error);
    if (status)
        return status;
    uint32_t *labels = hsmq_alloc(count, sizeof *labels);
    status = hsmq_agree_on_memory(context, labels, "locating vertices", error);
    for (size_t i = 0; !status && i < count; i++)
        labels[i] = (uint32_t)numbers[i];
    if (!status && graph->labels)
        status = look_up_labels(graph, labels, count, error);
    for (size_t i = 0; !status && i < count; i++) {
        uint32_t rank = hsmq_find_range(graph->starts, context->ranks, labels[i]);
        homes[i] = (hsmq_home){(int32_t)rank, labels[i] - graph->starts[rank]};
    }
    free(labels);
    return status;
}
