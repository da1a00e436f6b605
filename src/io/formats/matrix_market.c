/* NIST's Matrix Market. The entry in row i and column j is an arc from i to j, unless it is
 * a zero of a dense matrix. */
#include "io/scan.h"
#include "io/write/writer.h"

#include <math.h>

typedef enum symmetry {
    GENERAL,
    SYMMETRIC, /* one triangle is stored, with the diagonal */
    SKEW       /* likewise, but the other is its negative, and an array omits the diagonal */
} symmetry;

typedef struct matrix {
    bool array;
    size_t values; /* per entry */
    symmetry symmetry;
    uint64_t order, entries;
} matrix;

/* Also where the banner is spoilt, lest the size line pass for an arc. */
static bool detect_matrix(const hsmq_source *source)
{
    char start[1024];
    size_t size = HSMQ_MIN_OF(source->head_size, sizeof start - 1);
    *(char *)mempcpy(start, source->head, size) = '\0';
    return strcasestr(start, "%MatrixMarket") != NULL;
}

/* The Network Repository's banners have a single percent sign. */
static bool is_banner(hsmq_span line)
{
    hsmq_span word;
    return hsmq_next_word(&line, &word) && hsmq_span_is(word, "%%matrixmarket %matrixmarket");
}

static hsmq_status parse_banner(hsmq_span line, bool skip_weights, matrix *header,
                                hsmq_error *error)
{
    hsmq_span words[5];
    hsmq_split_words(line, words, 5);
    if (!is_banner(line) || !hsmq_span_is(words[1], "matrix") ||
        !hsmq_span_is(words[2], "coordinate array") ||
        !hsmq_span_is(words[3], "real double integer unsigned-integer pattern complex") ||
        !hsmq_span_is(words[4], "general symmetric skew-symmetric hermitian"))
        return HSMQ_BAD_INPUT(error, "expected '%%%%MatrixMarket matrix coordinate|array "
                                     "real|integer|pattern general|symmetric|skew-symmetric'");
    header->array = hsmq_span_is(words[2], "array");
    header->values = hsmq_span_is(words[3], "pattern")   ? 0
                     : hsmq_span_is(words[3], "complex") ? 2
                                                         : 1;
    header->symmetry = hsmq_span_is(words[4], "general")          ? GENERAL
                       : hsmq_span_is(words[4], "skew-symmetric") ? SKEW
                                                                  : SYMMETRIC;
    if (header->values == 0 && (header->array || header->symmetry == SKEW))
        return HSMQ_BAD_INPUT(error, "a pattern cannot be an array, or skew-symmetric");
    if (header->values == 2 && !skip_weights)
        return HSMQ_BAD_INPUT(error, "complex entries are no weights; --weight-column none reads "
                                     "the pattern alone");
    return HSMQ_OK;
}

static uint64_t triangle(uint64_t side)
{
    return side * (side + 1) / 2;
}

static hsmq_status parse_size(hsmq_span line, matrix *header, hsmq_error *error)
{
    hsmq_span words[3];
    if (hsmq_split_words(line, words, 3) != (header->array ? 2 : 3))
        return HSMQ_BAD_INPUT(error, "expected 'ROWS COLUMNS%s' but found '%s'",
                              header->array ? "" : " ENTRIES", hsmq_excerpt_of(line).text);
    uint64_t columns;
    hsmq_status status = hsmq_parse_vertex_count(words[0], &header->order, error);
    if (status == HSMQ_OK)
        status = hsmq_parse_count(words[1], "columns", &columns, error);
    if (status != HSMQ_OK)
        return status;
    if (columns != header->order)
        return HSMQ_BAD_INPUT(error,
                              "the matrix is %" PRIu64 " x %" PRIu64 ", but a graph's is square",
                              header->order, columns);
    if (!header->array)
        return hsmq_parse_count(words[2], "entries", &header->entries, error);
    header->entries = header->symmetry == GENERAL ? columns * columns
                                                  : triangle(columns - (header->symmetry == SKEW));
    return HSMQ_OK;
}

/* The Network Repository has made some size lines comments, so that an entry comes first. */
static hsmq_status take_size(hsmq_lines *lines, matrix *header, hsmq_error *error)
{
    matrix commented = *header;
    hsmq_lines after_comment = {0};
    hsmq_span line;
    while (hsmq_next_content(lines, "", &line) && *line.at == '%') {
        matrix said = *header;
        if (!header->array &&
            parse_size((hsmq_span){line.at + 1, line.end}, &said, NULL) == HSMQ_OK) {
            commented = said;
            after_comment = *lines;
        }
    }
    bool is_size = parse_size(line, header, NULL) == HSMQ_OK;
    bool is_entry = hsmq_split_words(line, NULL, 0) == 2 + header->values &&
                    (!is_size || header->order < commented.order);
    if (!after_comment.next || !is_entry)
        return parse_size(line, header, error);
    *header = commented;
    *lines = after_comment;
    return HSMQ_OK;
}

/* An array lists its entries column by column. */
static void locate_entry(const matrix *header, uint64_t entry, uint32_t *row, uint32_t *column)
{
    if (header->symmetry == GENERAL) {
        *row = (uint32_t)(entry % header->order);
        *column = (uint32_t)(entry / header->order);
        return;
    }
    uint64_t later = header->entries - 1 - entry;
    uint64_t side = (uint64_t)sqrt(2 * (double)later); /* of the triangle of later columns */
    while (triangle(side) > later)
        side--;
    *row = (uint32_t)(header->order - 1 - (later - triangle(side)));
    *column = (uint32_t)(header->order - 1 - side - (header->symmetry == SKEW));
}

static hsmq_status add_entry(hsmq_parser *parser, uint32_t row, uint32_t column, hsmq_span word,
                             hsmq_error *error)
{
    const matrix *header = parser->layout;
    hsmq_value weight = hsmq_integer_value(1);
    hsmq_status status =
        header->values ? hsmq_parse_weight(word, '.', parser->weights, &weight, error) : HSMQ_OK;
    if (status == HSMQ_OK)
        status = hsmq_add_arc(parser, row, column, weight, error);
    if (status != HSMQ_OK || header->symmetry != SKEW || row == column || hsmq_is_closed(weight))
        return status;
    hsmq_value opposite = {weight.is_real, -weight.integer, -weight.real};
    status = hsmq_admit_weight(parser->weights, &opposite, error);
    if (status != HSMQ_OK)
        return hsmq_error_set(error, status, "in the other half of this skew-symmetric matrix, %s",
                              error->message);
    return hsmq_add_arc(parser, column, row, opposite, error);
}

static uint64_t count_entries(hsmq_span line)
{
    line = hsmq_trim(line);
    return line.at < line.end && *line.at != '%';
}

static hsmq_status parse_entry(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    const matrix *header = parser->layout;
    if (count_entries(line) == 0)
        return HSMQ_OK;
    hsmq_span words[3];
    size_t indices = header->array ? 0 : 2;
    if (hsmq_split_words(line, words, 3) != indices + header->values)
        return HSMQ_BAD_INPUT(error, "by the banner an entry has %zu numbers, but this is '%s'",
                              indices + header->values, hsmq_excerpt_of(line).text);
    parser->tallies[0]++;
    uint32_t row, column;
    hsmq_status status = HSMQ_OK;
    if (header->array) {
        if (parser->record >= header->entries)
            return HSMQ_OK; /* the count will show it */
        locate_entry(header, parser->record++, &row, &column);
    } else {
        status = hsmq_parse_vertex(words[0], header->order, &row, error);
        if (status == HSMQ_OK)
            status = hsmq_parse_vertex(words[1], header->order, &column, error);
    }
    if (header->array && hsmq_is_zero(words[0]) && (header->values == 1 || hsmq_is_zero(words[1])))
        return HSMQ_OK;
    return status == HSMQ_OK ? add_entry(parser, row, column, words[indices], error) : status;
}

static hsmq_status read_matrix(hsmq_source *source, const hsmq_graph_options *options,
                               hsmq_input *input, hsmq_error *error)
{
    hsmq_lines body = hsmq_head_lines(source);
    hsmq_span line;
    matrix header = {0};
    hsmq_skip_titles(source, &body, "#%", is_banner);
    hsmq_next_content(&body, "", &line);
    hsmq_status status = parse_banner(line, hsmq_weight_rule_of(options).skip, &header, error);
    if (status == HSMQ_OK)
        status = take_size(&body, &header, error);
    if (status != HSMQ_OK)
        return hsmq_locate(source, body.number, status, error);

    input->ids = hsmq_ids_dense(header.order, 1);
    input->arcs.mirror = header.symmetry == SYMMETRIC;
    hsmq_easy_line easy = {0, ' ', header.values == 1, 1, header.order};
    bool is_easy = !header.array && header.values < 2 && header.symmetry != SKEW;
    hsmq_grammar grammar = {.parse_line = parse_entry,
                            .count_records = header.array ? count_entries : NULL,
                            .easy_line = is_easy ? &easy : NULL,
                            .layout = &header};
    uint64_t tallies[HSMQ_TALLIES];
    status = hsmq_scan_arcs(source, options, &body, &grammar, input, tallies, error);
    return status == HSMQ_OK
               ? hsmq_check_count(source, "entries", header.entries, tallies[0], error)
               : status;
}

static hsmq_status write_matrix(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                                hsmq_output *output, hsmq_error *error)
{
    hsmq_writer writer;
    hsmq_status status = hsmq_writer_open(&writer, context, rows, ids, output, error);
    if (status != HSMQ_OK)
        return status;
    writer.weighted = rows->weight_type != HSMQ_WEIGHT_UNIT;
    const char *field = rows->weight_type == HSMQ_WEIGHT_F64 ? "real" : "integer";
    hsmq_writer_head(&writer,
                     "%%%%MatrixMarket matrix coordinate %s general\n%" PRIu64 " %" PRIu64
                     " %" PRIu64 "\n",
                     writer.weighted ? field : "pattern", rows->total_vertices,
                     rows->total_vertices, writer.total_arcs);
    return hsmq_write_numbered(&writer, hsmq_print_arcs, error);
}

const hsmq_format hsmq_format_matrix_market = {"mtx", ".mtx .mm", detect_matrix, read_matrix,
                                               write_matrix};
