#include "io/partition_file.h"

#include "comm/collective.h"
#include "io/bytes/section.h"
#include "io/text.h"
#include "io/write/print.h"

#include <inttypes.h>

#define MAGIC "\x89HSP\r\n\x1a\n"

enum {
    VERSION = 1,
    TEXT_STEP = 1 << 20
};

/* A 32-bit part for each vertex follows. */
typedef struct header {
    char magic[8];
    uint32_t version, part_count;
    uint64_t vertices, fingerprint;
    hsmq_checksum parts;
    hsmq_checksum own; /* of all before it */
} header;

_Static_assert(sizeof(header) == 64, "the header has no padding");

static hsmq_status check_vertices(const hsmq_source *source, uint64_t vertices,
                                  const hsmq_rows *rows, hsmq_error *error)
{
    if (vertices == rows->total_vertices)
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                          "%s: it is a partition of another graph, of %" PRIu64
                          " vertices and not %" PRIu64 "; make one with hsmq partition",
                          source->path, vertices, rows->total_vertices);
}

/* A partition serves its graph with or without the reverse arcs, which double the fingerprint. */
static hsmq_status check_graph(const hsmq_source *source, const header *head, const hsmq_rows *rows,
                               hsmq_error *error)
{
    uint64_t own = 0;
    hsmq_status status = check_vertices(source, head->vertices, rows, error);
    if (!status)
        status = hsmq_rows_fingerprint(source->context, rows, &own, error);
    uint64_t stored = head->fingerprint;
    if (status || own == stored || own == 2 * stored || 2 * own == stored)
        return status;
    return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                          "%s: it is a partition of another graph, with as many vertices but other "
                          "arcs; make one with hsmq partition",
                          source->path);
}

static hsmq_status read_ours(hsmq_source *source, hsmq_rows *rows, hsmq_error *error)
{
    header head;
    hsmq_status status = hsmq_header_read(source, VERSION, &head, sizeof head, error);
    if (status)
        return status;
    if (head.part_count == 0 || head.part_count > HSMQ_MAX_PARTS)
        return hsmq_damaged(source, "header", "holds impossible values", error);
    rows->part_count = head.part_count;
    hsmq_section parts = {"parts",     sizeof head, sizeof *rows->parts, rows->first,
                          rows->count, &head.parts, hsmq_all_below,      head.part_count};
    uint64_t size = sizeof head + head.vertices * sizeof *rows->parts;
    status = check_graph(source, &head, rows, error);
    if (!status && source->file >= 0)
        status = hsmq_source_expect_end(source, size, error);
    if (!status)
        status = hsmq_section_read(source, &parts, &rows->parts, error);
    return status ? status : hsmq_source_expect_end(source, size, error);
}

/* Every rank follows the whole text, which is short beside the graph, and keeps its own parts. */
typedef struct part_reader {
    hsmq_rows *rows;
    uint64_t line, vertices;
    uint32_t part;
    bool in_number, line_has_number;
} part_reader;

static void end_number(part_reader *self)
{
    hsmq_rows *rows = self->rows;
    if (self->vertices - rows->first < rows->count)
        rows->parts[self->vertices - rows->first] = self->part;
    rows->part_count = HSMQ_MAX_OF(rows->part_count, self->part + 1);
    self->vertices++;
    self->part = 0;
    self->in_number = false;
    self->line_has_number = true;
}

static bool take_text(part_reader *self, const char *text, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        char next = text[i];
        if (next >= '0' && next <= '9') {
            self->part = 10 * self->part + (uint32_t)(next - '0');
            self->in_number = true;
            if (self->part >= HSMQ_MAX_PARTS || self->line_has_number)
                return false;
            continue;
        }
        if (next != '\n' && next != '\r' && next != ' ' && next != '\t')
            return false;
        if (self->in_number)
            end_number(self);
        self->line += next == '\n';
        self->line_has_number &= next != '\n' && next != '\r';
    }
    return true;
}

static hsmq_status read_gpmetis(hsmq_source *source, hsmq_rows *rows, hsmq_error *error)
{
    part_reader self = {.rows = rows, .line = 1};
    char *text = malloc(TEXT_STEP);
    rows->parts = hsmq_alloc(rows->count, sizeof *rows->parts);
    rows->part_count = 1;
    hsmq_status status =
        hsmq_agree_on_memory(source->context, text && rows->parts, "the partition", error);
    for (size_t size = TEXT_STEP; !status && size == TEXT_STEP;) {
        status = hsmq_source_next(source, text, TEXT_STEP, &size, error);
        bool first = source->position == size;
        const char *start = first && !status ? hsmq_lines_of(text, size).next : text;
        if (!status && !take_text(&self, start, size - (size_t)(start - text)))
            status = hsmq_error_set(error, HSMQ_ERROR_INPUT,
                                    "%s: line %" PRIu64 ": expected one part, from 0 to %" PRIu32
                                    ", as gpmetis writes, or a file from hsmq partition",
                                    source->path, self.line, HSMQ_MAX_PARTS - 1);
    }
    free(text);
    if (!status && self.in_number)
        end_number(&self);
    return status ? status : check_vertices(source, self.vertices, rows, error);
}

bool hsmq_is_partition_file(const hsmq_source *source)
{
    return hsmq_has_magic(source, MAGIC);
}

hsmq_status hsmq_partition_file_read(hsmq_source *source, hsmq_rows *rows, hsmq_error *error)
{
    return hsmq_is_partition_file(source) ? read_ours(source, rows, error)
                                          : read_gpmetis(source, rows, error);
}

static hsmq_status write_ours(hsmq_context *context, const hsmq_rows *rows, hsmq_output *output,
                              hsmq_error *error)
{
    header head = {
        .version = VERSION, .part_count = rows->part_count, .vertices = rows->total_vertices};
    size_t size = rows->count * sizeof *rows->parts;
    hsmq_status status = hsmq_rows_fingerprint(context, rows, &head.fingerprint, error);
    if (!status)
        status = hsmq_section_checksum(context, rows->parts, size, &head.parts, error);
    if (!status)
        status = hsmq_header_write(context, MAGIC, &head, sizeof head, output, error);
    return status ? status : hsmq_output_write(output, rows->parts, size, error);
}

static void print_parts(const void *argument, uint64_t begin, uint64_t end, hsmq_array *page)
{
    for (uint64_t row = begin; row < end; row++) {
        hsmq_print_natural(page, ((const uint32_t *)argument)[row]);
        hsmq_print_char(page, '\n');
    }
}

hsmq_status hsmq_partition_file_write(hsmq_context *context, const hsmq_rows *rows,
                                      const char *format, hsmq_output *output, hsmq_error *error)
{
    if (!format || strcmp(format, "hsmq") == 0)
        return write_ours(context, rows, output, error);
    if (strcmp(format, "metis") == 0)
        return hsmq_print_lines(context, rows->count, print_parts, rows->parts, output, error);
    return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                          "no partition format is called '%s'; there are hsmq and metis", format);
}
