/* Reads the rows of a table whose layout is known. */
#include "io/table/table.h"

#include "base/memory.h"
#include "io/numbering.h"

enum {
    ROWS,
    UNDIRECTED_ROWS,
    DOUBTFUL_COMMENTS,
    ROWS_WITHOUT_ATTRIBUTE,
    FLOATING_IDS,
    ROWS_LIKE_HEADER
};

static hsmq_status code_name(hsmq_parser *parser, hsmq_field field, uint64_t place, uint32_t *code,
                             hsmq_error *error)
{
    const hsmq_table *table = parser->layout;
    hsmq_name_room room;
    hsmq_span name;
    hsmq_status status = hsmq_field_name(field, table->separator, &room, &name, error);
    if (status != HSMQ_OK)
        return status;
    *code = hsmq_dictionary_add_name(&parser->dictionary, name.at, hsmq_span_length(name), place);
    return *code == HSMQ_NO_ENTRY ? hsmq_out_of_memory(error, "the vertices' names") : HSMQ_OK;
}

static hsmq_status code_end(hsmq_parser *parser, hsmq_field field, uint64_t limit, uint64_t place,
                            uint32_t *code, hsmq_error *error)
{
    if (limit)
        return hsmq_parse_vertex(field.text, limit, code, error);
    if (((const hsmq_table *)parser->layout)->names)
        return code_name(parser, field, place, code, error);
    uint64_t id;
    bool is_integer = hsmq_parse_integer_id(field.text, &id);
    parser->tallies[FLOATING_IDS] += !is_integer;
    if (!is_integer && !hsmq_parse_floating_id(field.text, &id))
        return HSMQ_BAD_INPUT(error,
                              "'%s' is not an integer id like the others; correct it, or read "
                              "all ids as names with --format names",
                              hsmq_excerpt_of(field.text).text);
    *code = hsmq_code_integer(parser, id);
    return *code == HSMQ_NO_ENTRY ? hsmq_out_of_memory(error, "the vertices' ids") : HSMQ_OK;
}

/* NumPy prints its numbers as np.float64(2.5). */
static hsmq_span unwrap_numpy(hsmq_span value)
{
    const char *bracket = memchr(value.at, '(', hsmq_span_length(value));
    if (bracket && strncmp(value.at, "np.", strlen("np.")) == 0 && value.end[-1] == ')')
        return (hsmq_span){bracket + 1, value.end - 1};
    return value;
}

/* The value after 'key': in {'key': 3, ...}; NULL without the key. */
static hsmq_span find_attribute(hsmq_span attributes, const char *key)
{
    size_t length = strlen(key);
    for (const char *at = attributes.at; at && (size_t)(attributes.end - at) > length + 3; at++) {
        if (*at != '\'' || memcmp(at + 1, key, length) != 0 ||
            memcmp(at + 1 + length, "':", 2) != 0)
            continue;
        hsmq_span value = {at + length + 3, at + length + 3};
        while (*value.end != ',' && *value.end != '}')
            value.end++;
        return unwrap_numpy(hsmq_trim(value));
    }
    return (hsmq_span){NULL, NULL};
}

static hsmq_status parse_weight(hsmq_parser *parser, const hsmq_row *row, hsmq_value *weight,
                                hsmq_error *error)
{
    const hsmq_table *table = parser->layout;
    hsmq_span text = {NULL, NULL};
    if (table->attribute)
        text = find_attribute(row->attributes, table->attribute);
    else if (table->weight != HSMQ_NO_COLUMN)
        text = hsmq_row_text(row, table->weight);
    parser->tallies[ROWS_WITHOUT_ATTRIBUTE] += table->attribute && !text.at;
    *weight = hsmq_integer_value(1);
    if (!text.at)
        return HSMQ_OK;
    if (text.at == text.end)
        return HSMQ_BAD_INPUT(error,
                              "the weight is missing; fill it in, or use --weight-column none");
    const char *fault = hsmq_parse_value(text, table->point, weight);
    if (fault && hsmq_is_number(text))
        return HSMQ_BAD_INPUT(
            error,
            "the weight '%s' should have a decimal %s, judging by the first rows; "
            "save all weights so, without grouping",
            hsmq_excerpt_of(text).text, table->point == '.' ? "point" : "comma");
    if (fault)
        return HSMQ_BAD_INPUT(error,
                              "the weight '%s' %s; --weight-column names another column, or none",
                              hsmq_excerpt_of(text).text, fault);
    return hsmq_admit_weight(parser->weights, weight, error);
}

static hsmq_status check_shape(const hsmq_table *table, const hsmq_row *row, hsmq_error *error)
{
    if (row->fault)
        return HSMQ_BAD_INPUT(error, "%s", row->fault);
    if (row->count <= HSMQ_MAX_OF(table->tail, table->head))
        return HSMQ_BAD_INPUT(error,
                              "'%s' is not an arc, which needs two ends; if this is no list of "
                              "arcs, name its format with --format",
                              hsmq_excerpt_of(hsmq_row_text(row, table->tail)).text);
    if (row->count > table->columns && table->header.at)
        return HSMQ_BAD_INPUT(error,
                              "the row has %zu columns but the header has %zu; put quotes around "
                              "a field that contains the separator",
                              row->count, table->columns);
    if (row->count > table->columns)
        return HSMQ_BAD_INPUT(
            error,
            "the row has %zu columns but the first has %zu; put # before the "
            "first if it is no arc, or read just the ends with --weight-column none",
            row->count, table->columns);
    return HSMQ_OK;
}

/* Gephi's Type column makes single rows undirected. */
static hsmq_status add_reverse_if_undirected(hsmq_parser *parser, hsmq_span type,
                                             const uint32_t ends[2], hsmq_value weight,
                                             hsmq_error *error)
{
    if (hsmq_span_is(type, "directed"))
        return HSMQ_OK;
    if (!hsmq_span_is(type, "undirected"))
        return HSMQ_BAD_INPUT(error, "the type '%s' is neither Directed nor Undirected",
                              hsmq_excerpt_of(type).text);
    parser->tallies[UNDIRECTED_ROWS]++;
    return ends[0] == ends[1] ? HSMQ_OK
                              : hsmq_add_arc(&parser->sink, ends[1], ends[0], weight, error);
}

/* A name may start like a comment. Among names under a header, a row of the right shape is an arc.
 */
static bool is_comment(hsmq_parser *parser, hsmq_span line, const hsmq_row *row)
{
    const hsmq_table *table = parser->layout;
    line = hsmq_trim(line);
    if (*line.at != '#' && *line.at != '%')
        return false;
    if (row->count != table->columns || hsmq_is_blank(line.at[1]))
        return true;
    bool has_header = table->header.at && !table->commented_header;
    if (has_header && table->names)
        return false;
    parser->tallies[DOUBTFUL_COMMENTS] +=
        has_header || table->names ||
        (table->separator != ' ' && hsmq_is_number(row->fields[1].text));
    return true;
}

static hsmq_status parse_row(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    const hsmq_table *table = parser->layout;
    hsmq_row row;
    hsmq_split_row(line, table->separator, &row);
    if ((row.count == 0 && !row.fault) || is_comment(parser, line, &row))
        return HSMQ_OK;
    if (hsmq_repeats_header(table, line)) {
        if (!table->names || table->columns > 2)
            return HSMQ_OK;
        parser->tallies[ROWS_LIKE_HEADER]++; /* vertices may well be called source and target */
    }
    uint64_t place = 2 * (parser->end_offset - (uint64_t)(parser->lines.end - line.at));
    uint32_t ends[2];
    hsmq_value weight;
    hsmq_status status = check_shape(table, &row, error);
    if (status == HSMQ_OK)
        status =
            code_end(parser, row.fields[table->tail], table->tail_limit, place, &ends[0], error);
    if (status == HSMQ_OK)
        status = code_end(parser, row.fields[table->head], table->head_limit, place + 1, &ends[1],
                          error);
    if (status == HSMQ_OK)
        status = parse_weight(parser, &row, &weight, error);
    if (status == HSMQ_OK)
        status = hsmq_add_arc(&parser->sink, ends[0], ends[1], weight, error);
    if (status == HSMQ_OK && table->direction != HSMQ_NO_COLUMN)
        status = add_reverse_if_undirected(parser, hsmq_row_text(&row, table->direction), ends,
                                           weight, error);
    parser->tallies[ROWS]++;
    return status;
}

static void report_doubts(const hsmq_source *source, const hsmq_table *table, const hsmq_scan *scan)
{
    const uint64_t *tallies = scan->tallies;
    if (tallies[DOUBTFUL_COMMENTS] > 0)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "%" PRIu64 " lines that start with # or %% look like arcs but are taken for "
                    "comments; put quotes around such names",
                    tallies[DOUBTFUL_COMMENTS]);
    if (tallies[ROWS_WITHOUT_ATTRIBUTE] > 0 && !scan->parsers->weights.skip)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "%" PRIu64 " of %" PRIu64 " arcs have no attribute '%s', and weigh 1; "
                    "--weight-column names another",
                    tallies[ROWS_WITHOUT_ATTRIBUTE], tallies[ROWS], table->attribute);
    if (tallies[ROWS_LIKE_HEADER] > 0)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "%" PRIu64 " rows repeat the header but are taken for arcs; remove them, or "
                    "quote their names if that is right",
                    tallies[ROWS_LIKE_HEADER]);
    if (tallies[FLOATING_IDS] > 0)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "%" PRIu64 " ids are written like 12.0 or 1e+05, and are taken for integers; "
                    "--format names keeps them as they are",
                    tallies[FLOATING_IDS]);
}

hsmq_status hsmq_table_scan(hsmq_scan *scan, hsmq_source *source, const hsmq_table *table,
                            bool *symmetric, hsmq_error *error)
{
    hsmq_easy_line easy = {.separator = table->separator,
                           .weighted = table->weight == 2,
                           .first_id = table->tail_limit != 0,
                           .id_count = table->tail_limit
                                           ? HSMQ_MIN_OF(table->tail_limit, table->head_limit)
                                           : HSMQ_FIRST_LARGE_ID};
    bool is_easy = !table->names && !table->attribute && table->tail == 0 && table->head == 1 &&
                   table->direction == HSMQ_NO_COLUMN &&
                   (table->weight == 2 || table->weight == HSMQ_NO_COLUMN);
    hsmq_grammar grammar = {
        .parse_line = parse_row, .easy_line = is_easy ? &easy : NULL, .layout = table};
    hsmq_status status = hsmq_scan_run(scan, source, &table->body, &grammar, error);
    if (status != HSMQ_OK)
        return status;
    const uint64_t *tallies = scan->tallies;
    *symmetric = tallies[ROWS] > 0 && tallies[UNDIRECTED_ROWS] == tallies[ROWS];
    report_doubts(source, table, scan);
    return HSMQ_OK;
}
