/* Moving whole rows, within a rank and between ranks. */
#include "graph/rows.h"

#include "comm/chunks.h"
#include "comm/collective.h"

#include <string.h>

#define WHAT "moving vertices"

/* One of the rows' arrays. */
typedef struct column {
    void *address; /* of its pointer */
    size_t item_size;
    bool per_arc;
} column;

enum {
    COLUMNS = 5
};

/* Columns that the rows lack get a size of 0. */
static void list_columns(hsmq_rows *rows, column columns[COLUMNS])
{
    columns[0] = (column){&rows->heads, sizeof *rows->heads, true};
    columns[1] = (column){&rows->weights, hsmq_weight_size(rows->weight_type), true};
    columns[2] = (column){&rows->points, rows->points ? sizeof *rows->points : 0, false};
    columns[3] = (column){&rows->parts, rows->parts ? sizeof *rows->parts : 0, false};
    columns[4] = (column){&rows->numbers, rows->numbers ? sizeof *rows->numbers : 0, false};
}

static void *items_of(column self)
{
    void *items;
    memcpy(&items, self.address, sizeof items);
    return items;
}

static void replace_items(column self, void *items)
{
    hsmq_release(items_of(self));
    memcpy(self.address, &items, sizeof items);
}

typedef struct permutation {
    const uint32_t *order;
    const uint64_t *old_first_arc, *new_first_arc;
    column column;
    char *permuted;
} permutation;

HSMQ_INLINE void permute_items(const permutation *self, size_t size, uint64_t begin, uint64_t end)
{
    const char *items = items_of(self->column);
    for (uint64_t row = begin; row < end; row++)
        memcpy(self->permuted + row * size, items + self->order[row] * size, size);
}

static void permute_vertices(void *argument, uint64_t begin, uint64_t end)
{
    const permutation *self = argument;
    if (self->column.item_size == sizeof(uint32_t))
        permute_items(self, sizeof(uint32_t), begin, end);
    else if (self->column.item_size == sizeof(hsmq_point))
        permute_items(self, sizeof(hsmq_point), begin, end);
    else
        permute_items(self, self->column.item_size, begin, end);
}

/* Rows that stay neighbours are copied as one. */
static void permute_arcs(void *argument, uint64_t begin, uint64_t end)
{
    const permutation *self = argument;
    const char *items = items_of(self->column);
    size_t size = self->column.item_size;
    for (uint64_t row = begin, next; row < end; row = next) {
        for (next = row + 1; next < end && self->order[next] == self->order[next - 1] + 1;)
            next++;
        uint64_t from = self->old_first_arc[self->order[row]];
        uint64_t to = self->new_first_arc[row];
        uint64_t count = self->new_first_arc[next] - to;
        memcpy(self->permuted + to * size, items + from * size, count * size);
    }
}

hsmq_status hsmq_rows_permute(hsmq_context *context, hsmq_rows *rows, const uint32_t *order,
                              hsmq_error *error)
{
    uint64_t *first_arc = hsmq_alloc_spread(context, rows->count + (size_t)1, sizeof *first_arc);
    bool allocated = first_arc;
    if (allocated) {
        first_arc[0] = 0;
        for (uint32_t row = 0; row < rows->count; row++)
            first_arc[row + 1] = first_arc[row] + hsmq_rows_degree(rows, order[row]);
    }
    column columns[COLUMNS];
    list_columns(rows, columns);
    for (int i = 0; allocated && i < COLUMNS; i++) {
        if (columns[i].item_size == 0)
            continue;
        uint64_t count = columns[i].per_arc ? hsmq_rows_arcs(rows) : rows->count;
        permutation self = {order, rows->first_arc, first_arc, columns[i],
                            hsmq_alloc_spread(context, count, columns[i].item_size)};
        allocated = self.permuted;
        if (allocated)
            hsmq_for_chunks(context, rows->count, HSMQ_GRAIN,
                            columns[i].per_arc ? permute_arcs : permute_vertices, &self);
        replace_items(columns[i], self.permuted);
    }
    hsmq_release(rows->first_arc);
    rows->first_arc = first_arc;
    return hsmq_agree_on_memory(context, allocated, WHAT, error);
}

/* How many rows, or arcs, go to and come from each rank. */
typedef struct traffic {
    size_t *sent, *received;
    uint64_t arrivals;
} traffic;

static hsmq_status plan_traffic(hsmq_context *context, traffic *self, hsmq_error *error)
{
    hsmq_status status = hsmq_swap_counts(context, self->sent, self->received, error);
    self->arrivals = hsmq_total(self->received, context->ranks);
    return status;
}

static hsmq_status send_column(hsmq_context *context, column self, const traffic *plan,
                               hsmq_error *error)
{
    void *arrived = hsmq_alloc_spread(context, plan->arrivals, self.item_size);
    hsmq_status status = hsmq_agree_on_memory(context, arrived, WHAT, error);
    if (!status)
        status = hsmq_shuffle_into(context, items_of(self), plan->sent, self.item_size, arrived,
                                   plan->received, error);
    replace_items(self, arrived);
    return status;
}

/* The rows' starts travel as degrees. */
static hsmq_status send_starts(hsmq_context *context, hsmq_rows *rows, const traffic *plan,
                               hsmq_error *error)
{
    for (uint32_t row = 0; row < rows->count; row++)
        rows->first_arc[row] = hsmq_rows_degree(rows, row);
    column degrees = {&rows->first_arc, sizeof *rows->first_arc, false};
    hsmq_status status = send_column(context, degrees, plan, error);
    rows->count = (uint32_t)plan->arrivals;
    uint64_t start = 0;
    for (uint64_t row = 0; !status && row <= rows->count; row++) {
        uint64_t degree = rows->first_arc[row];
        rows->first_arc[row] = start;
        start += degree;
    }
    return status;
}

static hsmq_status send_columns(hsmq_context *context, hsmq_rows *rows, traffic *of_rows,
                                traffic *of_arcs, hsmq_error *error)
{
    const uint64_t *first_arc = rows->first_arc;
    for (int rank = 0; rank < context->ranks; first_arc += of_rows->sent[rank++])
        of_arcs->sent[rank] = first_arc[of_rows->sent[rank]] - first_arc[0];
    hsmq_status status = plan_traffic(context, of_rows, error);
    if (!status)
        status = plan_traffic(context, of_arcs, error);
    column columns[COLUMNS];
    list_columns(rows, columns);
    for (int i = 0; !status && i < COLUMNS; i++)
        if (columns[i].item_size > 0)
            status =
                send_column(context, columns[i], columns[i].per_arc ? of_arcs : of_rows, error);
    return status ? status : send_starts(context, rows, of_rows, error);
}

hsmq_status hsmq_rows_send(hsmq_context *context, hsmq_rows *rows, const size_t *counts,
                           hsmq_error *error)
{
    size_t ranks = context->ranks;
    size_t *tables = hsmq_alloc(4 * ranks, sizeof *tables);
    hsmq_status status = hsmq_agree_on_memory(context, tables, WHAT, error);
    if (!status) {
        traffic of_rows = {.sent = tables, .received = tables + ranks};
        traffic of_arcs = {.sent = tables + 2 * ranks, .received = tables + 3 * ranks};
        memcpy(of_rows.sent, counts, ranks * sizeof *counts);
        status = send_columns(context, rows, &of_rows, &of_arcs, error);
    }
    free(tables);
    return status;
}
