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
    ROWS_LIKE_HEADER,
    MISSING_NAMES,
    INFINITE_WEIGHTS,
    ROWS_LIKE_TOTALS,
    ROWS_WITHOUT_DIRECTION
};

static hsmq_status code_end(hsmq_parser *parser, hsmq_field field, uint64_t limit, uint64_t place,
                            uint32_t *code, hsmq_error *error)
{
    const hsmq_table *table = parser->layout;
    if (limit)
        return hsmq_parse_vertex(field.text, limit, code, error);
    if (field.text.at == field.text.end)
        return HSMQ_BAD_INPUT(error, "an end is empty; fill it in, or drop the row");
    if (!field.quoted && !hsmq_is_digit(*field.text.at) && !table->asked_for_names &&
        hsmq_is_missing(field.text)) {
        if (!table->names || table->quotes_names)
            return HSMQ_BAD_INPUT(error,
                                  "an end is %s, which stands for a missing value; drop the row, "
                                  "or read it as a name with --format names",
                                  hsmq_excerpt_of(field.text).text);
        parser->tallies[MISSING_NAMES]++;
    }
    if (table->names)
        return hsmq_code_name(parser, field, table->separator, place, code, error);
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

static hsmq_status parse_number(const hsmq_table *table, hsmq_span text, hsmq_value *value,
                                hsmq_error *error)
{
    const char *fault = hsmq_parse_value(text, table->point, value);
    if (!fault)
        return HSMQ_OK;
    if (hsmq_is_infinite(text)) {
        *value = HSMQ_CLOSED;
        return HSMQ_OK;
    }
    if (text.at == text.end || hsmq_is_missing(text))
        return HSMQ_BAD_INPUT(
            error, "the weight is missing%s%s; fill it in, with inf for no arc%s",
            text.at == text.end ? "" : " or not finite: ", hsmq_excerpt_of(text).text,
            table->header.at ? ", or name another column with --weight-column"
                             : ", or read adjacency lists with --format adjlist");
    if (hsmq_is_number(text))
        return HSMQ_BAD_INPUT(
            error,
            "the weight '%s' should have a decimal %s, judging by the first rows; "
            "save all weights so, without grouping",
            hsmq_excerpt_of(text).text, table->point == '.' ? "point" : "comma");
    return HSMQ_BAD_INPUT(error, "the weight '%s' %s; --weight-column names another column%s",
                          hsmq_excerpt_of(text).text, fault,
                          table->header.at
                              ? ""
                              : " and --ends other ends, --format adjlist reads adjacency lists, "
                                "and names with blanks need tabs between them");
}

static hsmq_status parse_weight(hsmq_parser *parser, const hsmq_row *row, size_t column,
                                hsmq_value *weight, hsmq_error *error)
{
    const hsmq_table *table = parser->layout;
    hsmq_span text = {NULL, NULL};
    if (table->attribute)
        text = find_attribute(row->attributes, table->attribute);
    else if (column != HSMQ_NO_COLUMN)
        text = hsmq_row_text(row, column);
    parser->tallies[ROWS_WITHOUT_ATTRIBUTE] += table->attribute && !text.at;
    *weight = hsmq_integer_value(1);
    /* Without a header, a bad weight may be the only sign that this is no list of arcs. */
    if (!text.at || (parser->weights.skip && table->header.at && !hsmq_is_infinite(text)))
        return HSMQ_OK;
    hsmq_status status = parse_number(table, text, weight, error);
    parser->tallies[INFINITE_WEIGHTS] += hsmq_is_closed(*weight);
    return status == HSMQ_OK ? hsmq_admit_weight(parser->weights, weight, error) : status;
}

static hsmq_status check_shape(const hsmq_table *table, const hsmq_row *row, hsmq_error *error)
{
    if (row->fault)
        return HSMQ_BAD_INPUT(error, "%s", row->fault);
    if (row->count <= HSMQ_MAX_OF(table->tail, table->head))
        return HSMQ_BAD_INPUT(error,
                              "'%s' is not an arc, which needs two ends; if this is no list of "
                              "arcs, name its format with --format, such as adjlist",
                              hsmq_excerpt_of(row->line).text);
    if (row->attributes.at && row->count > HSMQ_MAX_OF(table->tail, table->head) + 1 &&
        !table->header.at)
        return HSMQ_BAD_INPUT(error,
                              "%zu words come before NetworkX's {...}, so a name has blanks; write "
                              "the list with delimiter='\\t', or as GraphML",
                              row->count);
    if (row->count > table->columns && table->header.at)
        return HSMQ_BAD_INPUT(error,
                              "the row has %zu columns but the header has %zu; put quotes around "
                              "a field that contains %s",
                              row->count, table->columns,
                              table->separator == ' ' ? "blanks" : "the separator");
    if (row->count > table->columns)
        return HSMQ_BAD_INPUT(error,
                              "the row has %zu columns but the first has %zu; put # before the "
                              "first if it is no arc, read adjacency lists with --format adjlist, "
                              "or put tabs between names with blanks",
                              row->count, table->columns);
    return HSMQ_OK;
}

static hsmq_status parse_direction(hsmq_parser *parser, hsmq_span text, bool *both_ways,
                                   hsmq_error *error)
{
    const hsmq_table *table = parser->layout;
    bool yes = hsmq_span_is(text, "1 true t yes y 1.0");
    if (yes || hsmq_span_is(text, "0 false f no n 0.0"))
        *both_ways = yes == table->yes_is_both_ways;
    else if (hsmq_span_is(text, "directed undirected"))
        *both_ways = hsmq_span_is(text, "undirected");
    else if (text.at == text.end)
        parser->tallies[ROWS_WITHOUT_DIRECTION]++;
    else
        return HSMQ_BAD_INPUT(error,
                              "the direction '%s' in column %zu is none of 1, 0, true, false, yes, "
                              "no, Directed and Undirected; correct it, or rename the column",
                              hsmq_excerpt_of(text).text, table->direction + 1);
    return HSMQ_OK;
}

/* Adds the arc of one way, unless its cost is negative or its weight infinite. */
static hsmq_status add_way(hsmq_parser *parser, const hsmq_row *row, uint32_t tail, uint32_t head,
                           size_t cost_column, size_t weight_column, hsmq_error *error)
{
    hsmq_value cost = {0}, weight = HSMQ_CLOSED;
    hsmq_status status = HSMQ_OK;
    if (cost_column != HSMQ_NO_COLUMN)
        status = parse_number(parser->layout, hsmq_row_text(row, cost_column), &cost, error);
    if (status == HSMQ_OK && cost.real >= 0 && !hsmq_is_closed(cost))
        status = parse_weight(parser, row, weight_column, &weight, error);
    return status == HSMQ_OK ? hsmq_add_arc(parser, tail, head, weight, error) : status;
}

static hsmq_status add_ways(hsmq_parser *parser, const hsmq_row *row, const uint32_t ends[2],
                            hsmq_error *error)
{
    const hsmq_table *table = parser->layout;
    bool both_ways = false;
    hsmq_status status = add_way(parser, row, ends[0], ends[1], table->cost, table->weight, error);
    if (status == HSMQ_OK && table->direction != HSMQ_NO_COLUMN)
        status = parse_direction(parser, hsmq_row_text(row, table->direction), &both_ways, error);
    parser->tallies[UNDIRECTED_ROWS] += both_ways;
    if (status == HSMQ_OK && (table->cost != HSMQ_NO_COLUMN || (both_ways && ends[0] != ends[1])))
        status =
            add_way(parser, row, ends[1], ends[0], table->back_cost, table->back_weight, error);
    return status;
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
    uint64_t place = 2 * hsmq_place_of(parser, line.at);
    uint32_t ends[2];
    hsmq_status status = check_shape(table, &row, error);
    if (status == HSMQ_OK)
        status =
            code_end(parser, row.fields[table->tail], table->tail_limit, place, &ends[0], error);
    if (status == HSMQ_OK)
        status = code_end(parser, row.fields[table->head], table->head_limit, place + 1, &ends[1],
                          error);
    if (status == HSMQ_OK)
        status = add_ways(parser, &row, ends, error);
    if (status == HSMQ_OK && table->tail > 0 && table->head > 0 &&
        hsmq_starts_with_any(line, "Tt\""))
        parser->tallies[ROWS_LIKE_TOTALS] += hsmq_span_is(row.fields[0].text, "total totals");
    parser->tallies[ROWS]++;
    return status;
}

static void report_doubts(const hsmq_source *source, const hsmq_table *table, const hsmq_scan *scan)
{
    static const char *const doubts[HSMQ_TALLIES] = {
        [DOUBTFUL_COMMENTS] = "lines that start with # or % look like arcs but are taken for "
                              "comments; put quotes around such names",
        [FLOATING_IDS] = "ids are written like 12.0 or 1e+05, and are taken for integers; --format "
                         "names keeps them as they are",
        [ROWS_LIKE_HEADER] = "rows repeat the header but are taken for arcs; remove them, or quote "
                             "their names if that is right",
        [MISSING_NAMES] = "ends are written like a missing value, such as NA or NULL, but are "
                          "taken for names; drop those rows, or confirm them with --format names",
        [ROWS_LIKE_TOTALS] =
            "rows that start with Total are taken for arcs; remove them if they hold sums",
        [ROWS_WITHOUT_DIRECTION] =
            "rows leave their direction empty, and are taken to go one way; fill it in to be sure",
    };
    const uint64_t *tallies = scan->tallies;
    for (size_t i = 0; i < HSMQ_TALLIES; i++)
        if (doubts[i] && tallies[i] > 0)
            hsmq_remark(source, HSMQ_LOG_WARNING, "%" PRIu64 " %s", tallies[i], doubts[i]);
    if (tallies[ROWS_WITHOUT_ATTRIBUTE] > 0 && !scan->parsers->weights.skip)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "%" PRIu64 " of %" PRIu64 " arcs have no attribute '%s', and weigh 1; "
                    "--weight-column names another",
                    tallies[ROWS_WITHOUT_ATTRIBUTE], tallies[ROWS], table->attribute);
    if (tallies[INFINITE_WEIGHTS] > 0)
        hsmq_remark(source, HSMQ_LOG_NOTE, "an infinite weight closes %" PRIu64 " of the arcs",
                    tallies[INFINITE_WEIGHTS]);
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
                   table->direction == HSMQ_NO_COLUMN && table->cost == HSMQ_NO_COLUMN &&
                   (table->weight == 2 || table->weight == HSMQ_NO_COLUMN);
    hsmq_grammar grammar = {.parse_line = parse_row,
                            .easy_line = is_easy ? &easy : NULL,
                            .separator = (char)(table->has_free_text ? table->separator : 0),
                            .layout = table};
    hsmq_status status = hsmq_scan_run(scan, source, &table->body, &grammar, error);
    if (status != HSMQ_OK)
        return status;
    const uint64_t *tallies = scan->tallies;
    *symmetric = tallies[ROWS] > 0 && tallies[UNDIRECTED_ROWS] == tallies[ROWS];
    report_doubts(source, table, scan);
    return HSMQ_OK;
}
