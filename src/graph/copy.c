/* Each rank broadcasts its slice in turn, and the others keep what falls in their slices of their
 * copies. So a rank never holds more of a copy than is its own. */
#include "graph/copy.h"

#include "comm/collective.h"

#include <math.h>
#include <string.h>

#define WHAT "a copy of the graph"

enum {
    TEAM_BYTES_PER_VERTEX = 64,
    GRAPH_BYTES_PER_VERTEX = 48, /* its row's start, its id, its number and its point */
    PEAK_COPIES = 2              /* while a copy is being placed */
};

uint64_t hsmq_teams_that_fit(const hsmq_graph *graph, hsmq_budget budget, int ranks)
{
    const hsmq_context *context = graph->context;
    const hsmq_share *share = &graph->share;
    double vertices = (double)share->total_vertices;
    double bytes = vertices * GRAPH_BYTES_PER_VERTEX +
                   (double)graph->ids.text_size * context->ranks +
                   (double)share->total_arcs *
                       (double)(sizeof(hsmq_vertex) + hsmq_weight_size(share->weight_type));
    double left =
        (budget.memory > 0 ? budget.memory : context->memory / 2) - bytes / context->ranks;
    if (ranks < context->ranks)
        left -= PEAK_COPIES * bytes / ranks;
    double team = budget.team_bytes > 0 ? budget.team_bytes : vertices * TEAM_BYTES_PER_VERTEX + 1;
    return (uint64_t)fmin(fmax(left / (team / ranks), 0), UINT32_MAX);
}

hsmq_status hsmq_fit_copies(const hsmq_graph *graph, hsmq_budget budget, uint64_t *copies,
                            hsmq_error *error)
{
    int ranks = graph->context->ranks;
    while (*copies > 1 && hsmq_teams_that_fit(graph, budget, ranks / (int)*copies) == 0)
        --*copies;
    return hsmq_reduce(graph->context, HSMQ_MIN, copies, 1, error);
}

/* Part of an array that lies end to end over the ranks. */
typedef struct stretch {
    void *items;
    uint64_t first, count;
} stretch;

static void keep_overlap(stretch given, stretch wanted, size_t size)
{
    uint64_t begin = HSMQ_MAX_OF(given.first, wanted.first);
    uint64_t end = HSMQ_MIN_OF(given.first + given.count, wanted.first + wanted.count);
    if (begin < end)
        memcpy((char *)wanted.items + (begin - wanted.first) * size,
               (char *)given.items + (begin - given.first) * size, (end - begin) * size);
}

/* Fills in `wanted`, whose items are NULL if there was no memory, from all ranks' `own` items. */
static hsmq_status spread(hsmq_context *context, void *own, uint64_t count, size_t size,
                          stretch wanted, hsmq_error *error)
{
    uint64_t *counts, most = 0;
    hsmq_status status = hsmq_gather_values(context, &count, 1, &counts, error);
    if (status)
        return status;
    for (int rank = 0; rank < context->ranks; rank++)
        most = HSMQ_MAX_OF(most, counts[rank]);
    void *passing = hsmq_alloc(most, size);
    status = hsmq_agree_on_memory(context, passing && wanted.items, WHAT, error);
    stretch given = {0};
    for (int rank = 0; !status && rank < context->ranks; rank++) {
        given = (stretch){rank == context->rank ? own : passing, given.first + given.count,
                          counts[rank]};
        status = hsmq_broadcast(context, rank, given.items, given.count * size, error);
        if (!status)
            keep_overlap(given, wanted, size);
    }
    hsmq_release(passing);
    free(counts);
    return status;
}

typedef struct copier {
    hsmq_context *whole, *group;
    hsmq_rows from, to;
} copier;

/* `address` is that of a pointer, which gets an item for each of the copy's rows, and room for one
 * more. */
static hsmq_status copy_by_row(copier *self, void *own, size_t size, void *address,
                               hsmq_error *error)
{
    void *items = hsmq_alloc(self->to.count + (size_t)1, size);
    memcpy(address, &items, sizeof items);
    return spread(self->whole, own, self->from.count, size,
                  (stretch){items, self->to.first, self->to.count}, error);
}

/* Where the items of this rank's rows lie among all, given how many each row has. */
static hsmq_status locate(copier *self, const uint64_t *lengths, stretch *found, hsmq_error *error)
{
    *found = (stretch){0};
    for (uint32_t row = 0; row < self->to.count; row++)
        found->count += lengths[row];
    return hsmq_agree(self->whole, hsmq_sum_before(self->group, found->count, &found->first, error),
                      error);
}

/* The rows' starts travel as their degrees. */
static hsmq_status copy_arcs(copier *self, hsmq_error *error)
{
    hsmq_rows *from = &self->from, *to = &self->to;
    uint64_t own_arcs = hsmq_rows_arcs(from), *degrees = from->first_arc;
    for (uint32_t row = 0; row < from->count; row++)
        degrees[row] = hsmq_rows_degree(from, row);
    stretch arcs;
    hsmq_status status = copy_by_row(self, degrees, sizeof *degrees, &to->first_arc, error);
    if (!status)
        status = locate(self, to->first_arc, &arcs, error);
    if (status)
        return status;
    to->first_arc[to->count] = arcs.count;
    for (uint32_t row = to->count; row-- > 0;)
        to->first_arc[row] = to->first_arc[row + 1] - to->first_arc[row];

    arcs.items = hsmq_rows_allocate_arcs(self->group, to, arcs.count) ? to->heads : NULL;
    status = spread(self->whole, from->heads, own_arcs, sizeof *to->heads, arcs, error);
    arcs.items = to->weights;
    if (status || to->weight_type == HSMQ_WEIGHT_UNIT)
        return status;
    return spread(self->whole, from->weights, own_arcs, hsmq_weight_size(to->weight_type), arcs,
                  error);
}

static hsmq_status copy_ids(copier *self, const hsmq_ids *from, hsmq_ids *to, hsmq_error *error)
{
    *to = (hsmq_ids){.kind = from->kind, .vertices = from->vertices, .first_id = from->first_id};
    if (from->kind == HSMQ_IDS_DENSE)
        return HSMQ_OK;
    hsmq_status status = copy_by_row(self, from->words, sizeof *to->words, &to->words, error);
    if (!status && from->kind == HSMQ_IDS_NAMES) {
        stretch text;
        status = locate(self, to->words, &text, error);
        to->text_size = text.count;
        text.items = to->text = hsmq_alloc(text.count, 1);
        if (!status)
            status = spread(self->whole, from->text, from->text_size, 1, text, error);
    }
    return status ? status
                  : hsmq_agree(self->whole, hsmq_ids_restore(self->group, to, error), error);
}

static hsmq_status copy_rows(copier *self, hsmq_error *error)
{
    hsmq_rows *from = &self->from, *to = &self->to;
    *to = hsmq_rows_slice(self->group, from->total_vertices);
    to->weight_type = from->weight_type;
    to->part_count = from->part_count;
    to->symmetric = from->symmetric;
    to->asymmetric = from->asymmetric;
    to->geographic = from->geographic;
    hsmq_status status = copy_arcs(self, error);
    if (!status && from->points)
        status = copy_by_row(self, from->points, sizeof *to->points, &to->points, error);
    if (!status && from->parts)
        status = copy_by_row(self, from->parts, sizeof *to->parts, &to->parts, error);
    return status;
}

hsmq_status hsmq_graph_copy(const hsmq_graph *graph, hsmq_context *group, hsmq_graph **copy,
                            hsmq_error *error)
{
    *copy = NULL;
    copier self = {.whole = graph->context, .group = group};
    hsmq_ids ids = {0};
    hsmq_status status = hsmq_graph_to_rows(graph, &self.from, error);
    if (!status)
        status = copy_rows(&self, error);
    if (!status)
        status = copy_ids(&self, &graph->ids, &ids, error);
    hsmq_rows_free(&self.from);
    if (!status)
        status = hsmq_agree(self.whole, hsmq_graph_from_rows(group, &self.to, copy, error), error);
    hsmq_rows_free(&self.to);
    if (status) {
        hsmq_ids_free(&ids);
        hsmq_graph_destroy(*copy);
        *copy = NULL;
        return status;
    }
    (*copy)->ids = ids;
    (*copy)->origin = graph->origin;
    return HSMQ_OK;
}
