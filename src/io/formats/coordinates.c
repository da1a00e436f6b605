/* The 9th DIMACS Challenge's .co: `p aux sp co n`, then `v id x y` for each vertex. Its ids count
 * from 1 where the graph's run from 0 or 1 without gaps, and else are the graph's own. */
#include "io/formats/points.h"
#include "io/write/writer.h"

#include <math.h>
#include <stdlib.h>

#define PER_DEGREE 1e6

enum {
    POINTS,
    OFF_THE_GLOBE, /* fractional, or beyond the range of longitude or latitude */
    BEYOND_A_DEGREE
};

_Static_assert(sizeof(hsmq_point) == 2 * sizeof(double), "points arrive as pairs of values");

typedef struct layout {
    const hsmq_ids *ids;
    uint64_t vertices;
    bool own_ids;
} layout;

static bool has_vertex_zero(hsmq_lines lines)
{
    for (hsmq_span line, words[2]; hsmq_next_content(&lines, HSMQ_DIMACS_COMMENT_MARKS, &line);)
        if (hsmq_split_words(line, words, 2) > 2 && hsmq_span_is(words[1], "0"))
            return true;
    return false;
}

static hsmq_status parse_header(hsmq_span line, layout *file, hsmq_error *error)
{
    hsmq_span words[5];
    size_t count = hsmq_split_words(line, words, 5);
    /* The challenge's own sample lacks the word aux. */
    if (count < 4 || count > 5 || !hsmq_span_is(words[0], "p") ||
        !hsmq_span_is(words[count - 2], "co"))
        return HSMQ_BAD_INPUT(error, "expected DIMACS's 'p aux sp co VERTICES' but found '%s'",
                              hsmq_excerpt_of(line).text);
    hsmq_status status = hsmq_parse_count(words[count - 1], "vertices", &file->vertices, error);
    if (status == HSMQ_OK && !file->own_ids && file->vertices != file->ids->vertices)
        return HSMQ_BAD_INPUT(
            error, "these are the coordinates of %" PRIu64 " vertices, but the graph has %" PRIu64,
            file->vertices, file->ids->vertices);
    return status;
}

static hsmq_status add_point(hsmq_parser *parser, hsmq_span id, hsmq_point point, hsmq_error *error)
{
    const layout *file = parser->layout;
    if (file->own_ids)
        return hsmq_add_point(parser, file->ids, (hsmq_field){id, false}, ' ', point, error);
    uint32_t vertex;
    hsmq_status status = hsmq_parse_vertex(id, file->vertices, &vertex, error);
    if (status == HSMQ_OK)
        status = hsmq_add_item(parser, 2 * (uint64_t)vertex, point.x, error);
    return status == HSMQ_OK ? hsmq_add_item(parser, 2 * (uint64_t)vertex + 1, point.y, error)
                             : status;
}

static hsmq_status parse_point(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    hsmq_span words[4];
    size_t count = hsmq_split_words(line, words, 4);
    if (count == 0 || hsmq_starts_with_any(words[0], HSMQ_DIMACS_COMMENT_MARKS))
        return HSMQ_OK;
    if (count != 4 || hsmq_span_length(words[0]) != 1 || *words[0].at != 'v')
        return HSMQ_BAD_INPUT(error, "expected 'v ID X Y' but found '%s'",
                              hsmq_excerpt_of(line).text);
    hsmq_value values[2];
    for (size_t axis = 0; axis < 2; axis++) {
        const char *fault = hsmq_parse_value(words[2 + axis], '.', &values[axis]);
        if (fault)
            return HSMQ_BAD_INPUT(error, "the coordinate '%s' %s",
                                  hsmq_excerpt_of(words[2 + axis]).text, fault);
        double degrees = fabs(values[axis].real) / PER_DEGREE;
        parser->tallies[OFF_THE_GLOBE] += values[axis].is_real || degrees > (axis == 0 ? 180 : 90);
        parser->tallies[BEYOND_A_DEGREE] += degrees > 1;
    }
    parser->tallies[POINTS]++;
    return add_point(parser, words[1], (hsmq_point){values[0].real, values[1].real}, error);
}

static hsmq_status collect_points(const hsmq_source *source, hsmq_scan *scan, hsmq_rows slice,
                                  hsmq_point **points, hsmq_error *error)
{
    uint64_t first = 2 * (uint64_t)slice.first, count = 2 * (uint64_t)slice.count;
    double *values;
    hsmq_status status = hsmq_scan_deliver(scan, first, count, &values, error);
    for (uint64_t i = 0; status == HSMQ_OK && i < count; i++)
        if (isnan(values[i]))
            status = HSMQ_BAD_INPUT(error, "%s: it lacks vertex %" PRIu64 ", and has another twice",
                                    source->path, (first + i) / 2 + 1);
    *points = (hsmq_point *)values;
    return hsmq_agree(source->context, status, error);
}

static hsmq_status read_dimacs(hsmq_source *source, const hsmq_ids *ids, hsmq_point **points,
                               bool *geographic, hsmq_error *error)
{
    hsmq_lines body = hsmq_head_lines(source);
    hsmq_span line;
    hsmq_next_content(&body, HSMQ_DIMACS_COMMENT_MARKS, &line);
    layout file = {ids, .own_ids = ids->kind != HSMQ_IDS_DENSE || ids->first_id > 1 ||
                                   (ids->first_id == 0 && has_vertex_zero(body))};
    hsmq_status status = hsmq_locate(source, body.number, parse_header(line, &file, error), error);
    if (status != HSMQ_OK)
        return status;
    hsmq_scan scan;
    hsmq_grammar grammar = {.parse_line = parse_point, .layout = &file};
    status = hsmq_scan_open(source->context, (hsmq_weight_rule){0}, &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&scan, source, &body, &grammar, error);
    if (status == HSMQ_OK)
        status = hsmq_check_count(source, "vertices", file.vertices, scan.tallies[POINTS], error);
    *geographic = scan.tallies[OFF_THE_GLOBE] == 0 && scan.tallies[BEYOND_A_DEGREE] > 0;
    hsmq_rows slice = hsmq_rows_slice(source->context, ids->vertices);
    if (status == HSMQ_OK)
        status = file.own_ids ? hsmq_match_points(source, &scan, ids, points, error)
                              : collect_points(source, &scan, slice, points, error);
    hsmq_scan_close(&scan);
    if (status != HSMQ_OK || !*geographic)
        return status;
    for (hsmq_point *point = *points; point < *points + slice.count; point++)
        *point = (hsmq_point){point->x / PER_DEGREE, point->y / PER_DEGREE};
    hsmq_remark(source, HSMQ_LOG_NOTE,
                "taken as longitude and latitude, in millionths of a degree");
    return HSMQ_OK;
}

static bool is_dimacs(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_head_lines(source);
    hsmq_span line, word;
    hsmq_next_content(&lines, HSMQ_DIMACS_COMMENT_MARKS, &line);
    return hsmq_split_words(line, &word, 1) > 3 && hsmq_span_is(word, "p v");
}

hsmq_status hsmq_read_points(hsmq_context *context, const char *path, const hsmq_ids *ids,
                             hsmq_point **points, bool *geographic, hsmq_error *error)
{
    *points = NULL;
    hsmq_source source;
    hsmq_status status = hsmq_source_open(context, path, &source, error);
    if (status != HSMQ_OK)
        return status;
    status = (is_dimacs(&source) ? read_dimacs : hsmq_read_node_table)(&source, ids, points,
                                                                       geographic, error);
    hsmq_source_close(&source);
    if (status != HSMQ_OK) {
        free(*points);
        *points = NULL;
    }
    return status;
}

static void print_points(const void *argument, uint64_t begin, uint64_t end, hsmq_array *page)
{
    const hsmq_rows *rows = ((const hsmq_writer *)argument)->rows;
    for (uint64_t row = begin; row < end; row++) {
        hsmq_print_text(page, "v ");
        hsmq_print_natural(page, rows->first + row + 1);
        double coordinates[] = {rows->points[row].x, rows->points[row].y};
        for (size_t axis = 0; axis < 2; axis++) {
            hsmq_value value = hsmq_real_value(
                rows->geographic ? round(coordinates[axis] * PER_DEGREE) : coordinates[axis]);
            hsmq_print_char(page, ' ');
            if (value.is_real)
                hsmq_print_real(page, value.real);
            else
                hsmq_print_integer(page, value.integer);
        }
        hsmq_print_char(page, '\n');
    }
}

static hsmq_status write_points(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                                hsmq_output *output, hsmq_error *error)
{
    if (!rows->points)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "the graph has no coordinates to write");
    hsmq_writer writer = {.context = context, .rows = rows, .ids = ids, .output = output};
    hsmq_writer_head(&writer, "p aux sp co %" PRIu64 "\n", rows->total_vertices);
    return hsmq_write_numbered(&writer, print_points, error);
}

const hsmq_format hsmq_format_coordinates = {"co", ".co", NULL, NULL, write_points};
