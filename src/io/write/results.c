/* Results as tab-separated lines. Each goes to the rank whose slice holds its vertex, which knows
 * the id and the order. */
#include "comm/collective.h"
#include "comm/route.h"
#include "graph/given.h"
#include "graph/graph.h"
#include "io/write/output.h"
#include "io/write/print.h"

#define WHAT "the results"

/* Prints the ids of a slice, and of a list of any other numbers. */
typedef struct namer {
    const hsmq_ids *ids;
    uint64_t slice_start;
    const hsmq_number *others;
    char **other_ids; /* NULL where ids are dense */
    bool for_spreadsheet;
} namer;

static hsmq_status fetch_other_ids(const hsmq_graph *graph, namer *self, size_t count,
                                   hsmq_error *error)
{
    if (graph->ids.kind == HSMQ_IDS_DENSE)
        return HSMQ_OK;
    hsmq_number *numbers = hsmq_alloc(count, sizeof *numbers);
    hsmq_status status = hsmq_agree_on_memory(graph->context, numbers, WHAT, error);
    for (size_t i = 0; !status && i < count; i++)
        numbers[i] = self->others[i] == HSMQ_NO_NUMBER ? self->slice_start : self->others[i];
    if (!status)
        status = hsmq_graph_ids(graph, numbers, count, &self->other_ids, error);
    free(numbers);
    return status;
}

static void print_own_id(hsmq_array *page, const namer *self, hsmq_number number)
{
    if (self->ids->kind == HSMQ_IDS_DENSE) {
        hsmq_print_natural(page, self->ids->first_id + number);
    } else {
        hsmq_id_digits digits;
        size_t length;
        hsmq_print_name(page, hsmq_ids_text(self->ids, self->slice_start, number, &digits, &length),
                        self->for_spreadsheet);
    }
}

static void print_other_id(hsmq_array *page, const namer *self, size_t place)
{
    if (self->others[place] == HSMQ_NO_NUMBER)
        hsmq_print_char(page, '-');
    else if (self->other_ids)
        hsmq_print_name(page, self->other_ids[place], self->for_spreadsheet);
    else
        print_own_id(page, self, self->others[place]);
}

enum {
    ID_COLUMNS = 2 /* after the value: the source, and the parent */
};

typedef struct value_table {
    hsmq_vertex_values columns; /* of the slice */
    namer namers[ID_COLUMNS];
} value_table;

static void print_value(hsmq_array *page, uint64_t value, bool real)
{
    double number;
    memcpy(&number, &value, sizeof number);
    if (value == UINT64_MAX)
        hsmq_print_text(page, "inf");
    else if (real)
        hsmq_print_real(page, number);
    else
        hsmq_print_natural(page, value);
}

static void print_values(const void *argument, uint64_t begin, uint64_t end, hsmq_array *page)
{
    const value_table *self = argument;
    for (uint64_t row = begin; row < end; row++) {
        if (self->columns.prefix) {
            hsmq_print_name(page, self->columns.prefix, self->namers->for_spreadsheet);
            hsmq_print_char(page, '\t');
        }
        print_own_id(page, self->namers, self->namers->slice_start + row);
        hsmq_print_char(page, '\t');
        print_value(page, self->columns.values[row], self->columns.real);
        for (const namer *column = self->namers; column < self->namers + ID_COLUMNS; column++)
            if (column->others) {
                hsmq_print_char(page, '\t');
                print_other_id(page, column, row);
            }
        hsmq_print_char(page, '\n');
    }
}

/* Gives each rank, in `*sliced`, the values of its slice. The caller frees them in either case. */
static hsmq_status bring_to_slices(const hsmq_graph *graph, const hsmq_rows *slice,
                                   const uint64_t *values, uint64_t **sliced, hsmq_error *error)
{
    const hsmq_rows *rows = &graph->rows;
    hsmq_route *route = NULL;
    uint32_t *numbers = NULL;
    uint64_t *arrived = NULL;
    hsmq_status status = hsmq_route_to_slices(graph->context, rows->total_vertices, rows->numbers,
                                              rows->count, &route, error);
    if (!status)
        status = hsmq_route_send(route, rows->numbers, sizeof *numbers, &numbers, error);
    if (!status)
        status = hsmq_route_send(route, values, sizeof *values, &arrived, error);
    hsmq_route_destroy(route);
    if (!status) {
        *sliced = hsmq_alloc(slice->count, sizeof **sliced);
        status = hsmq_agree_on_memory(graph->context, *sliced, WHAT, error);
    }
    for (uint32_t i = 0; !status && i < slice->count; i++)
        (*sliced)[numbers[i] - slice->first] = arrived[i];
    hsmq_release(numbers);
    hsmq_release(arrived);
    return status;
}

/* A rank without vertices may pass no arrays, so the ranks decide together which columns there are.
 */
static hsmq_status check_columns(const hsmq_graph *graph, const hsmq_vertex_values *given,
                                 hsmq_vertex_values *columns, uint64_t present[ID_COLUMNS],
                                 hsmq_error *error)
{
    hsmq_status status = hsmq_options_read(columns, sizeof *columns, given, error);
    present[0] = columns->sources != NULL;
    present[1] = columns->parents != NULL;
    hsmq_status reduced = hsmq_reduce(graph->context, HSMQ_MAX, present, ID_COLUMNS, error);
    if (!status && graph->rows.count > 0 &&
        (!columns->values || (present[0] && !columns->sources) ||
         (present[1] && !columns->parents)))
        status = hsmq_error_set(error, HSMQ_ERROR_USAGE, "rank %d has no values or no %s",
                                graph->context->rank,
                                present[1] && !columns->parents ? "parents" : "sources");
    return reduced ? reduced : hsmq_agree(graph->context, status, error);
}

hsmq_status hsmq_graph_write_values(const hsmq_graph *graph, const hsmq_vertex_values *values,
                                    hsmq_output *output, hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(graph->context, graph->rows.total_vertices);
    const namer plain = {.ids = &graph->ids,
                         .slice_start = slice.first,
                         .for_spreadsheet = hsmq_is_for_spreadsheet(output)};
    value_table table = {.namers = {plain, plain}};
    hsmq_vertex_values *columns = &table.columns;
    uint64_t present[ID_COLUMNS], *sliced_values = NULL, *sliced[ID_COLUMNS] = {NULL, NULL};
    hsmq_status status = check_columns(graph, values, columns, present, error);
    if (!status && graph->rows.numbers) {
        status = bring_to_slices(graph, &slice, columns->values, &sliced_values, error);
        columns->values = sliced_values;
    }
    const hsmq_number *given[ID_COLUMNS] = {columns->sources, columns->parents};
    for (int i = 0; i < ID_COLUMNS; i++) {
        if (!status && present[i] && graph->rows.numbers)
            status = bring_to_slices(graph, &slice, given[i], &sliced[i], error);
        table.namers[i].others = graph->rows.numbers ? sliced[i] : given[i];
        if (!status && present[i])
            status = fetch_other_ids(graph, &table.namers[i],
                                     table.namers[i].others ? slice.count : 0, error);
    }
    if (!status)
        status = hsmq_print_lines(graph->context, slice.count, print_values, &table, output, error);
    for (int i = 0; i < ID_COLUMNS; i++) {
        free(table.namers[i].other_ids);
        free(sliced[i]);
    }
    free(sliced_values);
    return status;
}

typedef struct arc_table {
    hsmq_rows rows;
    namer namer;
} arc_table;

static void print_arcs(const void *argument, uint64_t begin, uint64_t end, hsmq_array *page)
{
    const arc_table *self = argument;
    const hsmq_rows *rows = &self->rows;
    for (uint64_t row = begin; row < end; row++)
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++) {
            print_own_id(page, &self->namer, rows->first + row);
            hsmq_print_char(page, '\t');
            print_other_id(page, &self->namer, arc);
            hsmq_print_char(page, '\t');
            hsmq_print_weight(page, rows->weights, rows->weight_type, arc);
            hsmq_print_char(page, '\n');
        }
}

static hsmq_status print_rows(const hsmq_graph *graph, arc_table *table, hsmq_output *output,
                              hsmq_error *error)
{
    const hsmq_rows *rows = &table->rows;
    uint64_t count = hsmq_rows_arcs(rows);
    hsmq_number *heads = hsmq_alloc(count, sizeof *heads);
    hsmq_status status = hsmq_agree_on_memory(graph->context, heads, WHAT, error);
    for (uint64_t arc = 0; !status && arc < count; arc++)
        heads[arc] = rows->heads[arc];
    table->namer = (namer){.ids = &graph->ids,
                           .slice_start = rows->first,
                           .others = heads,
                           .for_spreadsheet = hsmq_is_for_spreadsheet(output)};
    if (!status)
        status = fetch_other_ids(graph, &table->namer, count, error);
    if (!status)
        status = hsmq_print_lines(graph->context, rows->count, print_arcs, table, output, error);
    free(table->namer.other_ids);
    free(heads);
    return status;
}

hsmq_status hsmq_graph_write_arcs(const hsmq_graph *graph, const hsmq_arc_list *arcs,
                                  hsmq_output *output, hsmq_error *error)
{
    arc_table table = {0};
    hsmq_status status = hsmq_rows_from_list(graph->context, graph->rows.total_vertices, arcs,
                                             false, &table.rows, error);
    if (!status)
        status = hsmq_rows_sort(graph->context, &table.rows, error);
    if (!status)
        status = print_rows(graph, &table, output, error);
    hsmq_rows_free(&table.rows);
    return status;
}
