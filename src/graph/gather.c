/* From a vertex's number to its home, and from values at their homes to an array by number. */
#include "comm/collective.h"
#include "graph/graph.h"

#include <string.h>

hsmq_status hsmq_graph_home(const hsmq_graph *graph, hsmq_number number, hsmq_home *home,
                            hsmq_error *error)
{
    hsmq_context *context = graph->context;
    hsmq_rows slice = hsmq_rows_slice(context, graph->rows.total_vertices);
    uint64_t label = 0;
    if (number >= slice.first && number - slice.first < slice.count)
        label = graph->labels ? graph->labels[number - slice.first] : number;
    uint64_t most[] = {number, ~number, label};
    hsmq_status status = hsmq_reduce(context, HSMQ_MAX, most, 3, error);
    if (status)
        return status;
    if (most[0] != ~most[1])
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the ranks name different vertices; give all the same one");
    if (number >= slice.total_vertices)
        return hsmq_check_numbers(context, slice.total_vertices, &number, 1, error);
    uint32_t rank = hsmq_find_range(graph->starts, context->ranks, (uint32_t)most[2]);
    *home = (hsmq_home){(int32_t)rank, (hsmq_vertex)most[2] - graph->starts[rank]};
    return HSMQ_OK;
}

hsmq_status hsmq_graph_integer_ids(const hsmq_graph *graph, uint64_t *ids, hsmq_error *error)
{
    const hsmq_ids *table = &graph->ids;
    if (table->kind == HSMQ_IDS_NAMES)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the graph's ids are names; ask hsmq_graph_ids for them");
    if (table->kind == HSMQ_IDS_DENSE) {
        for (hsmq_number number = 0; number < table->vertices; number++)
            ids[number] = table->first_id + number;
        return HSMQ_OK;
    }
    void *all = NULL;
    size_t total = 0;
    hsmq_status status = hsmq_gather(graph->context, HSMQ_ALL_RANKS, table->words,
                                     hsmq_rows_slice(graph->context, table->vertices).count,
                                     sizeof *ids, &all, &total, error);
    if (total)
        memcpy(ids, all, total * sizeof *ids);
    free(all);
    return status;
}

/* Gives `root` the number of each value that hsmq_gather gives it. */
static hsmq_status gather_places(const hsmq_graph *graph, int root, void **places,
                                 hsmq_error *error)
{
    size_t owned = graph->share.owned, total;
    uint32_t *own = hsmq_alloc(owned, sizeof *own);
    hsmq_status status = hsmq_agree_on_memory(graph->context, own, "the result", error);
    for (hsmq_vertex v = 0; !status && v < owned; v++)
        own[v] = root == HSMQ_OWNERS ? v : (uint32_t)hsmq_graph_number(graph, v);
    if (!status)
        status = hsmq_gather(graph->context, root, own, owned, sizeof *own, places, &total, error);
    free(own);
    return status;
}

hsmq_status hsmq_graph_gather(const hsmq_graph *graph, const void *values, size_t size, int root,
                              void *gathered, hsmq_error *error)
{
    void *places = NULL, *arrived = NULL;
    size_t total = 0;
    hsmq_status status = gather_places(graph, root, &places, error);
    if (!status)
        status = hsmq_gather(graph->context, root, values, graph->share.owned, size, &arrived,
                             &total, error);
    if (!status && total && !gathered)
        status = hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                "rank %d is to get the result, but its array is NULL",
                                graph->context->rank);
    status = hsmq_agree(graph->context, status, error);
    for (size_t i = 0; !status && gathered && i < total; i++)
        memcpy((char *)gathered + ((const uint32_t *)places)[i] * size,
               (const char *)arrived + i * size, size);
    free(places);
    free(arrived);
    return status;
}
