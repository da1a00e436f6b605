/* The 9th DIMACS Challenge's .co: `p aux sp co n`, then `v id x y` for each vertex. */
#include "io/scan.h"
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

static hsmq_status parse_header(hsmq_span line, const hsmq_ids *ids, hsmq_error *error)
{
    hsmq_span words[5];
    size_t count = hsmq_split_words(line, words, 5);
    /* The challenge's own sample lacks the word aux. */
    if (count < 4 || count > 5 || !hsmq_span_is(words[0], "p") ||
        !hsmq_span_is(words[count - 2], "co"))
        return HSMQ_BAD_INPUT(error, "expected DIMACS's 'p aux sp co VERTICES' but found '%s'",
                              hsmq_excerpt_of(line).text);
    uint64_t vertices;
    hsmq_status status = hsmq_parse_count(words[count - 1], "vertices", &vertices, error);
    if (status == HSMQ_OK && vertices != ids->vertices)
        return HSMQ_BAD_INPUT(
            error, "these are the coordinates of %" PRIu64 " vertices, but the graph has %" PRIu64,
            vertices, ids->vertices);
    if (status == HSMQ_OK && (ids->kind != HSMQ_IDS_DENSE || ids->first_id > 1))
        return HSMQ_BAD_INPUT(error,
                              "coordinates need a graph whose ids run from 0 or 1 without gaps");
    return status;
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
    uint32_t vertex;
    hsmq_status status =
        hsmq_parse_vertex(words[1], ((const hsmq_ids *)parser->layout)->vertices, &vertex, error);
    for (size_t axis = 0; status == HSMQ_OK && axis < 2; axis++) {
        hsmq_value value;
        const char *fault = hsmq_parse_value(words[2 + axis], '.', &value);
        if (fault)
            return HSMQ_BAD_INPUT(error, "the coordinate '%s' %s",
                                  hsmq_excerpt_of(words[2 + axis]).text, fault);
        double degrees = fabs(value.real) / PER_DEGREE;
        parser->tallies[OFF_THE_GLOBE] += value.is_real || degrees > (axis == 0 ? 180 : 90);
        parser->tallies[BEYOND_A_DEGREE] += degrees > 1;
        status = hsmq_add_item(parser, 2 * (uint64_t)vertex + axis, value.real, error);
    }
    parser->tallies[POINTS]++;
    return status;
}

static hsmq_status collect_points(const hsmq_source *source, hsmq_scan *scan, uint64_t vertices,
                                  bool geographic, double **values, hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(source->context, vertices);
    uint64_t first = 2 * (uint64_t)slice.first, count = 2 * (uint64_t)slice.count;
    hsmq_status status = hsmq_scan_deliver(scan, first, count, values, error);
    for (uint64_t i = 0; status == HSMQ_OK && i < count; i++) {
        if (isnan((*values)[i]))
            status = HSMQ_BAD_INPUT(error, "%s: it lacks vertex %" PRIu64 ", and has another twice",
                                    source->path, (first + i) / 2 + 1);
        (*values)[i] /= geographic ? PER_DEGREE : 1;
    }
    return hsmq_agree(source->context, status, error);
}

static hsmq_status read_points(hsmq_source *source, const hsmq_ids *ids, double **values,
                               bool *geographic, hsmq_error *error)
{
    hsmq_lines body = hsmq_head_lines(source);
    hsmq_span line;
    hsmq_next_content(&body, HSMQ_DIMACS_COMMENT_MARKS, &line);
    hsmq_status status = hsmq_locate(source, body.number, parse_header(line, ids, error), error);
    if (status != HSMQ_OK)
        return status;
    hsmq_scan scan;
    hsmq_grammar grammar = {.parse_line = parse_point, .layout = ids};
    status = hsmq_scan_open(source->context, (hsmq_weight_rule){0}, &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&scan, source, &body, &grammar, error);
    if (status == HSMQ_OK)
        status = hsmq_check_count(source, "vertices", ids->vertices, scan.tallies[POINTS], error);
    *geographic = scan.tallies[OFF_THE_GLOBE] == 0 && scan.tallies[BEYOND_A_DEGREE] > 0;
    if (status == HSMQ_OK)
        status = collect_points(source, &scan, ids->vertices, *geographic, values, error);
    if (status == HSMQ_OK && *geographic)
        hsmq_remark(source, HSMQ_LOG_NOTE,
                    "taken as longitude and latitude, in millionths of a degree");
    hsmq_scan_close(&scan);
    return status;
}

hsmq_status hsmq_read_points(hsmq_context *context, const char *path, const hsmq_ids *ids,
                             hsmq_point **points, bool *geographic, hsmq_error *error)
{
    *points = NULL;
    hsmq_source source;
    hsmq_status status = hsmq_source_open(context, path, &source, error);
    if (status != HSMQ_OK)
        return status;
    double *values = NULL;
    status = read_points(&source, ids, &values, geographic, error);
    hsmq_source_close(&source);
    if (status == HSMQ_OK)
        *points = (hsmq_point *)values;
    else
        free(values);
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
