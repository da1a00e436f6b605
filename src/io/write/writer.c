#include "io/write/writer.h"

#include "comm/route.h"
#include "io/table/row.h"
#include "io/write/output.h"

#include <stdarg.h>
#include <stdio.h>

hsmq_status hsmq_writer_open(hsmq_writer *writer, hsmq_context *context, const hsmq_rows *rows,
                             const hsmq_ids *ids, hsmq_output *output, hsmq_error *error)
{
    *writer = (hsmq_writer){.context = context,
                            .rows = rows,
                            .ids = ids,
                            .output = output,
                            .total_arcs = hsmq_rows_arcs(rows),
                            .prefix = "",
                            .separator = ' ',
                            .weighted = true};
    if (rows->points)
        hsmq_writer_warn(writer,
                         "this format has no place for coordinates; a .hsg or a .co keeps them");
    return hsmq_reduce(context, HSMQ_SUM, &writer->total_arcs, 1, error);
}

void hsmq_writer_head(hsmq_writer *writer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(writer->head, sizeof writer->head, format, arguments);
    va_end(arguments);
}

void hsmq_writer_warn(const hsmq_writer *writer, const char *format, ...)
{
    if (writer->context->rank != 0)
        return;
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    hsmq_log(writer->context, HSMQ_LOG_WARNING, "%s: %s", hsmq_output_path(writer->output),
             message);
}

void hsmq_writer_print_weight(const hsmq_writer *writer, uint64_t arc, hsmq_array *page)
{
    if (!writer->weighted)
        return;
    hsmq_print_char(page, writer->separator);
    hsmq_print_weight(page, writer->rows->weights, writer->rows->weight_type, arc);
}

/* `id` is NULL where the number gives it. */
static void print_end(const hsmq_writer *writer, uint64_t number, const char *id, hsmq_array *page)
{
    if (id)
        hsmq_print_field(page, id, " \t,;|#%{", writer->separator != ' ');
    else
        hsmq_print_natural(page, number + (writer->keeps_ids ? writer->ids->first_id : 1));
}

void hsmq_print_arcs(const void *argument, uint64_t begin, uint64_t end, hsmq_array *page)
{
    const hsmq_writer *writer = argument;
    const hsmq_rows *rows = writer->rows;
    char **head_ids = writer->head_ids;
    for (uint64_t row = begin; row < end; row++) {
        hsmq_id_digits digits;
        size_t length;
        uint64_t tail = rows->first + row;
        const char *id =
            head_ids ? hsmq_ids_text(writer->ids, rows->first, tail, &digits, &length) : NULL;
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++) {
            hsmq_print_text(page, writer->prefix);
            print_end(writer, tail, id, page);
            hsmq_print_char(page, writer->separator);
            print_end(writer, rows->heads[arc], head_ids ? head_ids[arc] : NULL, page);
            hsmq_writer_print_weight(writer, arc, page);
            hsmq_print_char(page, '\n');
        }
    }
}

static hsmq_status write_text(const hsmq_writer *writer, hsmq_printer *printer, hsmq_error *error)
{
    size_t size = writer->context->rank == 0 ? strlen(writer->head) : 0;
    hsmq_status status = hsmq_output_write(writer->output, writer->head, size, error);
    if (status != HSMQ_OK)
        return status;
    return hsmq_print_lines(writer->context, writer->rows->count, printer, writer, writer->output,
                            error);
}

hsmq_status hsmq_write_numbered(const hsmq_writer *writer, hsmq_printer *printer, hsmq_error *error)
{
    if (writer->ids->kind != HSMQ_IDS_DENSE || writer->ids->first_id != 1)
        hsmq_writer_warn(writer, "this format counts vertices from 1, so the ids change, keeping "
                                 "their order; .hsg and edge lists keep them");
    return write_text(writer, printer, error);
}

/* Collective. Counts the vertices that no arc leaves or enters. */
static hsmq_status count_isolated(const hsmq_writer *writer, uint64_t *isolated, hsmq_error *error)
{
    hsmq_context *context = writer->context;
    const hsmq_rows *rows = writer->rows;
    bool *entered = hsmq_alloc_zeroed(rows->count, sizeof *entered);
    hsmq_route *route = NULL;
    uint32_t *heads = NULL;
    hsmq_status status = hsmq_agree_on_memory(context, entered != NULL, "writing the graph", error);
    if (status == HSMQ_OK)
        status = hsmq_route_to_slices(context, rows->total_vertices, rows->heads,
                                      rows->symmetric ? 0 : hsmq_rows_arcs(rows), &route, error);
    if (status == HSMQ_OK)
        status = hsmq_route_send(route, rows->heads, sizeof *heads, &heads, error);
    for (size_t i = 0; status == HSMQ_OK && i < route->arrivals; i++)
        entered[heads[i] - rows->first] = true;
    *isolated = 0;
    for (uint32_t row = 0; status == HSMQ_OK && row < rows->count; row++)
        *isolated += !entered[row] && rows->first_arc[row] == rows->first_arc[row + 1];
    hsmq_route_destroy(route);
    free(heads);
    free(entered);
    return status == HSMQ_OK ? hsmq_reduce(context, HSMQ_SUM, isolated, 1, error) : status;
}

/* Collective. */
static hsmq_status fetch_head_ids(hsmq_writer *writer, hsmq_error *error)
{
    uint64_t arcs = hsmq_rows_arcs(writer->rows);
    hsmq_number *heads = hsmq_alloc(arcs, sizeof *heads);
    hsmq_status status = hsmq_agree_on_memory(writer->context, heads != NULL, "vertex ids", error);
    for (uint64_t arc = 0; status == HSMQ_OK && arc < arcs; arc++)
        heads[arc] = writer->rows->heads[arc];
    if (status == HSMQ_OK)
        status =
            hsmq_ids_fetch(writer->context, writer->ids, heads, arcs, &writer->head_ids, error);
    free(heads);
    return status;
}

hsmq_status hsmq_write_arc_list(hsmq_writer *writer, hsmq_error *error)
{
    writer->keeps_ids = true;
    uint64_t isolated;
    hsmq_status status = count_isolated(writer, &isolated, error);
    if (status == HSMQ_OK && isolated > 0)
        hsmq_writer_warn(writer,
                         "%" PRIu64 " vertices have no arcs, and so no place in a list of arcs",
                         isolated);
    if (status == HSMQ_OK && writer->ids->kind != HSMQ_IDS_DENSE)
        status = fetch_head_ids(writer, error);
    if (status == HSMQ_OK)
        status = write_text(writer, hsmq_print_arcs, error);
    free(writer->head_ids);
    return status;
}
