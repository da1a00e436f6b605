#include "io/write/print.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/progress.h"
#include "io/table/row.h"
#include "io/write/output.h"

#include <math.h>

void hsmq_print_natural(hsmq_array *page, uint64_t value)
{
    char digits[20];
    size_t first = sizeof digits;
    do {
        digits[--first] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    hsmq_print(page, digits + first, sizeof digits - first);
}

void hsmq_print_integer(hsmq_array *page, int64_t value)
{
    if (value < 0)
        hsmq_print_char(page, '-');
    hsmq_print_natural(page, value < 0 ? -(uint64_t)value : (uint64_t)value);
}

void hsmq_print_real(hsmq_array *page, double value)
{
    if (fabs(value) < 1e15 && value == (double)(int64_t)value) {
        hsmq_print_integer(page, (int64_t)value);
        return;
    }
    char text[HSMQ_REAL_SIZE];
    hsmq_print(page, text, hsmq_format_real(value, text));
}

void hsmq_print_weight(hsmq_array *page, const void *weights, hsmq_weight_type type, uint64_t arc)
{
    if (type == HSMQ_WEIGHT_F64)
        hsmq_print_real(page, hsmq_real_weight(weights, type, arc));
    else
        hsmq_print_integer(page, hsmq_integer_weight(weights, type, arc));
}

void hsmq_print_field(hsmq_array *page, const char *id, const char *separators, bool guarded)
{
    bool quoted = strpbrk(id, "\"\r\n") || strpbrk(id, separators);
    if (quoted)
        hsmq_print_char(page, '"');
    if (guarded && hsmq_is_formula(hsmq_span_of(id)))
        hsmq_print_char(page, '\'');
    if (!quoted) {
        hsmq_print_text(page, id);
        return;
    }
    for (; *id; id++) {
        if (*id == '"')
            hsmq_print_char(page, '"');
        hsmq_print_char(page, *id);
    }
    hsmq_print_char(page, '"');
}

bool hsmq_is_for_spreadsheet(const hsmq_output *output)
{
    for (const char *dot = hsmq_output_path(output); (dot = strchr(dot, '.')); dot++)
        if (strcasecmp(dot, ".csv") == 0 || strcasecmp(dot, ".csv.gz") == 0)
            return true;
    return false;
}

void hsmq_print_id(hsmq_array *line, const char *id, const hsmq_output *output)
{
    hsmq_print_name(line, id, hsmq_is_for_spreadsheet(output));
}

typedef struct printing {
    hsmq_printer *printer;
    const void *argument;
    hsmq_bytes *pieces; /* one for each chunk */
    hsmq_progress progress;
    atomic_bool failed;
} printing;

static void print_chunk(void *argument, uint64_t begin, uint64_t end)
{
    printing *self = argument;
    hsmq_array page = {0};
    self->printer(self->argument, begin, end, &page);
    self->pieces[begin / HSMQ_GRAIN] = (hsmq_bytes){page.items, page.count};
    if (page.failed)
        self->failed = true;
    hsmq_progress_advance(&self->progress, end - begin);
}

hsmq_status hsmq_print_lines(hsmq_context *context, uint64_t count, hsmq_printer *printer,
                             const void *argument, hsmq_output *output, hsmq_error *error)
{
    size_t chunks = (count + HSMQ_GRAIN - 1) / HSMQ_GRAIN;
    printing self = {.printer = printer,
                     .argument = argument,
                     .pieces = hsmq_alloc_zeroed(chunks, sizeof *self.pieces)};
    hsmq_progress_start(&self.progress, context, "formatting", "records", count);
    if (self.pieces)
        hsmq_for_chunks(context, count, HSMQ_GRAIN, print_chunk, &self);
    hsmq_progress_end(&self.progress);
    hsmq_status status =
        hsmq_agree_on_memory(context, self.pieces && !self.failed, "the output's text", error);
    if (!status)
        status = hsmq_output_write_pieces(output, self.pieces, chunks, error);
    for (size_t i = 0; self.pieces && i < chunks; i++)
        free((void *)self.pieces[i].data);
    free(self.pieces);
    return status;
}
