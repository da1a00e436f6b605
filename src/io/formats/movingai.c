/* The grid maps of Sturtevant's MovingAI benchmarks. The cell in column x and row y is vertex
 * y * width + x. It has edges to its eight neighbours, but none that cuts a corner. */
#include "comm/collective.h"
#include "io/format.h"
#include "io/parser.h"

#include <math.h>

typedef enum terrain {
    UNKNOWN,
    BLOCKED,
    LAND,
    WATER /* can be crossed, but not entered from land */
} terrain;

typedef struct map {
    uint64_t width, height;
    const char **rows;
} map;

static terrain terrain_of(char cell)
{
    static const unsigned char kinds[256] = {
        ['.'] = LAND,    ['G'] = LAND,    ['S'] = LAND,   ['W'] = WATER,
        ['@'] = BLOCKED, ['O'] = BLOCKED, ['T'] = BLOCKED};
    return kinds[(unsigned char)cell];
}

static bool detect_map(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_head_lines(source);
    hsmq_span first, second, word;
    return hsmq_next_content(&lines, "", &first) && hsmq_next_content(&lines, "", &second) &&
           hsmq_next_word(&first, &word) && hsmq_span_is(word, "type") &&
           hsmq_next_word(&second, &word) && hsmq_span_is(word, "height width");
}

static hsmq_status parse_header(hsmq_lines *lines, map *grid, hsmq_error *error)
{
    for (hsmq_span line, words[2];
         hsmq_next_content(lines, "", &line) && !hsmq_span_is(line, "map");) {
        uint64_t *side = NULL;
        if (hsmq_split_words(line, words, 2) == 2 && hsmq_span_is(words[0], "height width"))
            side = hsmq_span_is(words[0], "height") ? &grid->height : &grid->width;
        if (side ? !hsmq_parse_natural(words[1], side) || *side > HSMQ_MAX_VERTICES
                 : !hsmq_span_is(words[0], "type") || !hsmq_span_is(words[1], "octile"))
            return HSMQ_BAD_INPUT(
                error, "expected 'type octile', 'height N', 'width N' or 'map' but found '%s'",
                hsmq_excerpt_of(line).text);
    }
    if (grid->width == 0 || grid->height == 0)
        return HSMQ_BAD_INPUT(error, "the header lacks the height or the width");
    return hsmq_check_vertex_count(grid->width * grid->height, error);
}

static hsmq_status parse_rows(hsmq_lines *lines, map *grid, uint64_t *count, hsmq_error *error)
{
    size_t capacity = 0;
    for (hsmq_span line; hsmq_next_content(lines, "", &line); ++*count) {
        if (hsmq_span_length(line) != grid->width)
            return HSMQ_BAD_INPUT(error, "the row has %zu cells, but the width is %" PRIu64,
                                  hsmq_span_length(line), grid->width);
        for (const char *cell = line.at; cell < line.end; cell++)
            if (terrain_of(*cell) == UNKNOWN)
                return HSMQ_BAD_INPUT(error, "the cell '%s' is none of . G S W @ O T",
                                      hsmq_excerpt_of((hsmq_span){cell, cell + 1}).text);
        if (!hsmq_reserve(&grid->rows, &capacity, *count + 1, sizeof *grid->rows))
            return hsmq_out_of_memory(error, "the map");
        grid->rows[*count] = line.at;
    }
    return HSMQ_OK;
}

/* A step off the map wraps round to a huge coordinate. */
static terrain terrain_at(const map *grid, uint64_t x, uint64_t y)
{
    return x < grid->width && y < grid->height ? terrain_of(grid->rows[y][x]) : BLOCKED;
}

static bool add_steps(const map *grid, uint64_t x, uint64_t y, bool weighted, hsmq_sink *sink)
{
    terrain here = terrain_at(grid, x, y);
    for (uint64_t step = 0; here != BLOCKED && step < 9; step++) {
        uint64_t to_x = x + step % 3 - 1, to_y = y + step / 3 - 1;
        if ((to_x == x && to_y == y) || terrain_at(grid, to_x, to_y) != here ||
            terrain_at(grid, to_x, y) != here || terrain_at(grid, x, to_y) != here)
            continue;
        double length = weighted && to_x != x && to_y != y ? M_SQRT2 : 1;
        if (!hsmq_sink_add(sink, (uint32_t)(y * grid->width + x),
                           (uint32_t)(to_y * grid->width + to_x), hsmq_real_value(length)))
            return false;
    }
    return true;
}

static hsmq_status add_slice(hsmq_context *context, const map *grid, bool weighted,
                             hsmq_input *input, hsmq_error *error)
{
    input->ids = hsmq_ids_dense(grid->width * grid->height, 0);
    input->arcs.symmetric = true;
    hsmq_rows slice = hsmq_rows_slice(context, input->ids.vertices);
    input->points = hsmq_alloc(slice.count, sizeof *input->points);
    hsmq_sink sink = {0};
    bool allocated = input->points != NULL;
    for (uint32_t v = 0; allocated && grid->width && v < slice.count; v++) {
        uint64_t x = (slice.first + v) % grid->width, y = (slice.first + v) / grid->width;
        input->points[v] = (hsmq_point){(double)x, (double)y};
        allocated = add_steps(grid, x, y, weighted, &sink);
    }
    return hsmq_sink_finish(context, allocated ? HSMQ_OK : hsmq_out_of_memory(error, "the map"),
                            &sink, input, error);
}

/* Every rank reads the whole map, which takes one byte per vertex. */
static hsmq_status read_map(hsmq_source *source, const hsmq_graph_options *options,
                            hsmq_input *input, hsmq_error *error)
{
    char *text;
    size_t size;
    hsmq_status status = hsmq_refuse_weight_column(source, options, error);
    if (status == HSMQ_OK)
        status = hsmq_source_read_all(source, &text, &size, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_lines lines = hsmq_lines_of(text, size);
    map grid = {0};
    uint64_t rows = 0;
    status = parse_header(&lines, &grid, error);
    if (status == HSMQ_OK)
        status = parse_rows(&lines, &grid, &rows, error);
    status = hsmq_agree(source->context, hsmq_locate(source, lines.number, status, error), error);
    if (status == HSMQ_OK)
        status = hsmq_check_count(source, "rows", grid.height, rows, error);
    if (status == HSMQ_OK)
        status =
            add_slice(source->context, &grid, !hsmq_weight_rule_of(options).skip, input, error);
    free(grid.rows);
    free(text);
    return status;
}

const hsmq_format hsmq_format_movingai = {"movingai", ".map", detect_map, read_map, NULL};
