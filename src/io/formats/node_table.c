/* Coordinates in a table with a row for each vertex, as OSMnx, GMNS, GTFS and TNTP have them.
 * Without a header its columns are the id, x and y. */
#include "io/formats/points.h"
#include "io/table/table.h"

#define MOST_TITLE_ROWS 4
#define LONGITUDES "lon long lng longitude stoplon"
#define LATITUDES "lat latitude stoplat"

enum {
    POINTS,
    OFF_THE_GLOBE
};

typedef struct node_table {
    const hsmq_ids *ids;
    hsmq_lines body;
    char separator;
    size_t id, axes[2];
    bool in_degrees;
} node_table;

static bool find_axes(const hsmq_row *header, node_table *self)
{
    self->axes[0] = hsmq_find_column(header, LONGITUDES, 0);
    self->axes[1] = hsmq_find_column(header, LATITUDES, 0);
    self->in_degrees = self->axes[0] != HSMQ_NO_COLUMN && self->axes[1] != HSMQ_NO_COLUMN;
    if (self->in_degrees)
        return true;
    self->axes[0] = hsmq_find_column(header, "x xcoord coordx posx easting", 0);
    self->axes[1] = hsmq_find_column(header, "y ycoord coordy posy northing", 0);
    self->in_degrees = hsmq_find_column(header, "osmid", 0) != HSMQ_NO_COLUMN;
    return self->axes[0] != HSMQ_NO_COLUMN && self->axes[1] != HSMQ_NO_COLUMN;
}

/* The column with the surest title; else the first other one, but for an unnamed index. */
static size_t find_ids(const hsmq_row *header, const size_t axes[2])
{
    static const char *const titles[] = {"nodeid vertexid stopid", "id", "osmid", "node vertex"};
    size_t column = HSMQ_NO_COLUMN;
    for (size_t i = 0; column == HSMQ_NO_COLUMN && i < HSMQ_COUNT_OF(titles); i++)
        column = hsmq_find_column(header, titles[i], 0);
    for (size_t i = 0; column == HSMQ_NO_COLUMN && i < header->count; i++)
        if (i != axes[0] && i != axes[1] &&
            (header->count == 3 || hsmq_span_length(header->fields[i].text) > 0))
            column = i;
    return column;
}

/* TNTP ends a row with a semicolon. */
static hsmq_span coordinate_of(const node_table *self, const hsmq_row *row, size_t axis)
{
    return hsmq_trim(hsmq_before(hsmq_row_text(row, self->axes[axis]), ';'));
}

static bool has_point(const node_table *self)
{
    hsmq_lines lines = self->body;
    hsmq_row row;
    hsmq_next_row(&lines, self->separator, &row);
    return hsmq_is_number(coordinate_of(self, &row, 0)) &&
           hsmq_is_number(coordinate_of(self, &row, 1));
}

/* Tabs may only align the columns, so a separator that `fits` the first row is better. */
static bool find_header(const hsmq_source *source, bool fits, node_table *self)
{
    for (const char *separator = "\t;,| "; *separator; separator++) {
        hsmq_lines lines = hsmq_head_lines(source);
        hsmq_span line;
        for (size_t rows = 0;
             rows <= MOST_TITLE_ROWS && hsmq_next_record(&lines, *separator, &line);) {
            bool commented = hsmq_starts_with_any(line, HSMQ_COMMENT_MARKS "~");
            hsmq_row header;
            hsmq_split_row(commented ? hsmq_trim((hsmq_span){line.at + 1, line.end}) : line,
                           *separator, &header);
            rows += !commented && header.count > 0;
            if (!find_axes(&header, self) ||
                (self->id = find_ids(&header, self->axes)) == HSMQ_NO_COLUMN)
                continue;
            self->body = lines;
            self->separator = *separator;
            if (fits && !has_point(self))
                break;
            hsmq_remark(source, HSMQ_LOG_NOTE,
                        "ids are taken from column %zu, x from '%s' and y from '%s'", self->id + 1,
                        hsmq_excerpt_of(header.fields[self->axes[0]].text).text,
                        hsmq_excerpt_of(header.fields[self->axes[1]].text).text);
            return true;
        }
    }
    return false;
}

static hsmq_status lay_out(const hsmq_source *source, node_table *self, hsmq_error *error)
{
    if (find_header(source, true, self) || find_header(source, false, self))
        return HSMQ_OK;
    *self = (node_table){self->ids, hsmq_head_lines(source), .axes = {1, 2}};
    hsmq_take_counts(&self->body, (uint64_t[2]){0});
    self->separator = hsmq_find_separator(self->body);
    hsmq_lines lines = self->body;
    hsmq_row first;
    hsmq_next_row(&lines, self->separator, &first);
    if (first.count != 3 || !hsmq_is_number(first.fields[1].text) ||
        !hsmq_is_number(first.fields[2].text))
        return HSMQ_BAD_INPUT(error,
                              "%s: expected a table with the columns id, x and y, or id, lon and "
                              "lat, or DIMACS's 'p aux sp co VERTICES'",
                              source->path);
    hsmq_remark(source, HSMQ_LOG_NOTE, "without a header, the columns are taken for id, x and y");
    return HSMQ_OK;
}

static hsmq_status parse_node(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    const node_table *self = parser->layout;
    hsmq_row row;
    if (!hsmq_next_row(&(hsmq_lines){.next = line.at, .end = line.end}, self->separator, &row))
        return HSMQ_OK;
    if (row.fault || row.count <= self->id)
        return HSMQ_BAD_INPUT(error, "%s", row.fault ? row.fault : "the row lacks its id");
    hsmq_value values[2];
    for (size_t axis = 0; axis < 2; axis++) {
        hsmq_span text = coordinate_of(self, &row, axis);
        if (text.at == text.end || hsmq_is_missing(text))
            return HSMQ_OK; /* it matters only if the graph has this vertex */
        const char *fault = hsmq_parse_value(
            text, memchr(text.at, ',', hsmq_span_length(text)) ? ',' : '.', &values[axis]);
        if (fault)
            return HSMQ_BAD_INPUT(error, "the coordinate '%s' %s", hsmq_excerpt_of(text).text,
                                  fault);
        parser->tallies[OFF_THE_GLOBE] += fabs(values[axis].real) > (axis == 0 ? 180 : 90);
    }
    parser->tallies[POINTS]++;
    return hsmq_add_point(parser, self->ids, row.fields[self->id], self->separator,
                          (hsmq_point){values[0].real, values[1].real}, error);
}

hsmq_status hsmq_read_node_table(hsmq_source *source, const hsmq_ids *ids, hsmq_point **points,
                                 bool *geographic, hsmq_error *error)
{
    node_table self = {.ids = ids};
    hsmq_scan scan = {0};
    hsmq_status status = lay_out(source, &self, error);
    hsmq_grammar grammar = {.parse_line = parse_node, .layout = &self, .separator = self.separator};
    if (status == HSMQ_OK)
        status = hsmq_scan_open(source->context, (hsmq_weight_rule){0}, &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&scan, source, &self.body, &grammar, error);
    *geographic = self.in_degrees && scan.tallies[OFF_THE_GLOBE] == 0;
    if (status == HSMQ_OK)
        status = hsmq_match_points(source, &scan, ids, points, error);
    hsmq_scan_close(&scan);
    return status;
}
