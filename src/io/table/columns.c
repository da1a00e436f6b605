/* What the columns of a table mean, judging by its header and its first row. */
#include "io/table/table.h"

#include <stdio.h>

#define NEVER_WEIGHT_TITLES "label timestamp date year"
#define DIRECTION_WORDS "oneway twoway bothway direction reverse backward dirflag"

void hsmq_table_titles(const hsmq_table *table, hsmq_row *header)
{
    hsmq_split_row(table->header.at ? table->header : hsmq_span_of(""), table->separator, header);
    if (!table->row_names)
        return;
    memmove(header->fields + 1, header->fields, header->count++ * sizeof *header->fields);
    header->fields[0].text.end = header->fields[0].text.at;
}

static hsmq_excerpt title_of(const hsmq_row *header, size_t column)
{
    return hsmq_excerpt_of(hsmq_row_text(header, column));
}

static void take_first_row(const hsmq_table *table, hsmq_row *first)
{
    hsmq_lines lines = table->body;
    hsmq_next_row(&lines, table->separator, first);
}

static hsmq_status refuse_option(const hsmq_table *table, const char *option, const char *value,
                                 const char *wanted, hsmq_error *error)
{
    return HSMQ_BAD_INPUT(error, "%s %.200s: it must name %s; there are %zu columns, %s%s", option,
                          value, wanted, table->columns,
                          table->header.at ? "called " : "without a header",
                          hsmq_excerpt_of(table->header).text);
}

static void doubt_ends(const hsmq_source *source, const hsmq_row *header, const hsmq_table *table,
                       const size_t rivals[2], bool has_option)
{
    hsmq_excerpt tail = title_of(header, table->tail), head = title_of(header, table->head);
    char others[2 * sizeof tail.text + 32] = "";
    if (rivals[0] != HSMQ_NO_COLUMN)
        (void)snprintf(others, sizeof others, " rather than from '%s' to '%s'",
                       title_of(header, rivals[0]).text, title_of(header, rivals[1]).text);
    hsmq_remark(source, HSMQ_LOG_WARNING,
                "line %" PRIu64 " is taken for a header, with arcs from '%s' to '%s'%s; %s",
                table->body.number, tail.text, head.text, others,
                has_option ? "--ends TAIL,HEAD settles it"
                           : "call the columns source and target to be sure");
}

static void find_ends(const hsmq_source *source, const hsmq_row *header, bool has_option,
                      hsmq_table *table)
{
    hsmq_titled_ends found;
    bool titled = hsmq_find_ends(header, &found);
    if (titled || hsmq_guess_ends(header, header->count, found.ends)) {
        table->tail = found.ends[0];
        table->head = found.ends[1];
    }
    /* The arcs of knowledge graphs leave their heads. */
    if (titled && table->head < table->tail &&
        hsmq_title_mentions(header->fields[table->head].text, "head"))
        memcpy(found.rivals, (size_t[]){table->head, table->tail}, sizeof found.rivals);
    if (!titled || found.rivals[0] != HSMQ_NO_COLUMN)
        doubt_ends(source, header, table, found.rivals, has_option);
}

hsmq_status hsmq_table_choose_ends(const hsmq_source *source, const char *ends, bool has_option,
                                   hsmq_table *table, hsmq_error *error)
{
    hsmq_row header;
    hsmq_table_titles(table, &header);
    if (table->row_names)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "the header is one short, so the first column is taken for row names and "
                    "ignored; write the table with R's row.names = FALSE, or pandas's index=False, "
                    "to be sure");
    if (!ends) {
        if (table->header.at)
            find_ends(source, &header, has_option, table);
        return HSMQ_OK;
    }
    size_t named[2];
    if (!hsmq_find_named_ends(&header, table->columns, ends, named))
        return hsmq_locate(source, 0,
                           refuse_option(table, "--ends", ends, "two columns, as TAIL,HEAD", error),
                           error);
    table->tail = named[0];
    table->head = named[1];
    return HSMQ_OK;
}

static bool is_end(const hsmq_table *table, size_t column)
{
    return column == table->tail || column == table->head;
}

static bool is_read(const hsmq_table *table, size_t column)
{
    return is_end(table, column) || column == table->weight || column == table->back_weight ||
           column == table->cost || column == table->back_cost || column == table->direction;
}

static bool may_tell_direction(hsmq_span title)
{
    return hsmq_title_mentions(title, DIRECTION_WORDS) || hsmq_is_called(title, "dir");
}

/* Makes `column` the cost that opens or closes an arc, if it has a twin for the way back. */
static bool try_costs(const hsmq_row *header, size_t column, hsmq_table *table)
{
    size_t back = hsmq_find_way_back(header, column);
    if (back == HSMQ_NO_COLUMN || is_end(table, column) || is_end(table, back))
        return false;
    table->cost = column;
    table->back_cost = back;
    return true;
}

/* pgRouting's two costs, GMNS's `directed`, GTFS's `is_bidirectional` or Gephi's `Type`. */
static void find_direction(const hsmq_row *header, const hsmq_row *first, hsmq_table *table)
{
    if (try_costs(header, hsmq_find_column(header, "cost", 0), table))
        return;
    for (size_t column = 0; column < header->count; column++)
        if (hsmq_is_number(hsmq_row_text(first, column)) && try_costs(header, column, table))
            return;
    for (size_t column = 0; column < header->count; column++) {
        hsmq_span title = header->fields[column].text;
        table->yes_is_both_ways =
            hsmq_is_called(title, "bidirectional isbidirectional undirected isundirected");
        if (!is_end(table, column) &&
            (table->yes_is_both_ways || hsmq_is_called(title, "directed isdirected") ||
             (hsmq_is_called(title, "type") &&
              hsmq_span_is(hsmq_row_text(first, column), "directed undirected")))) {
            table->direction = column;
            return;
        }
    }
}

static void doubt_direction(const hsmq_source *source, const hsmq_row *header,
                            const hsmq_table *table)
{
    size_t column = 0;
    while (column < header->count &&
           (is_read(table, column) || !may_tell_direction(header->fields[column].text)))
        column++;
    if (column == header->count)
        return;
    if (hsmq_find_column(header, "u", 0) == table->tail &&
        hsmq_find_column(header, "key", 0) != HSMQ_NO_COLUMN)
        hsmq_remark(source, HSMQ_LOG_NOTE,
                    "the column '%s' is not used, as OSMnx lists both ways of a street",
                    title_of(header, column).text);
    else
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "the column '%s' is not used, so each row is one arc; that is right if ways "
                    "back have rows of their own, and else call the column `directed` or "
                    "`bidirectional`, whichever its yes means, or give --undirected",
                    title_of(header, column).text);
}

static size_t find_numbers(const hsmq_row *header, const hsmq_row *first, const hsmq_table *table,
                           size_t from)
{
    for (size_t column = from; column < header->count; column++) {
        hsmq_span title = header->fields[column].text;
        if (!is_read(table, column) && !hsmq_is_id_title(title) && !may_tell_direction(title) &&
            !hsmq_is_called(title, NEVER_WEIGHT_TITLES) &&
            hsmq_is_number(hsmq_row_text(first, column)))
            return column;
    }
    return HSMQ_NO_COLUMN;
}

static size_t find_titled(const hsmq_row *header, const char *words, const hsmq_table *table,
                          size_t from)
{
    size_t column = hsmq_find_column(header, words, from);
    while (column != HSMQ_NO_COLUMN && is_end(table, column))
        column = hsmq_find_column(header, words, column + 1);
    return column;
}

/* A column called weight; else a cost with a way back; else the only one with a like name; else the
 * only one of numbers. Weights that are skipped still close arcs, but are worth no message. */
static hsmq_status find_weights(const hsmq_source *source, const hsmq_row *header,
                                const hsmq_row *first, bool skip, hsmq_table *table,
                                hsmq_error *error)
{
    bool has_weight = find_titled(header, "weight", table, 0) != HSMQ_NO_COLUMN;
    if (!has_weight && table->cost != HSMQ_NO_COLUMN) {
        table->weight = table->cost;
        return HSMQ_OK;
    }
    const char *words = has_weight ? "weight" : HSMQ_OTHER_WEIGHT_TITLES;
    size_t column = find_titled(header, words, table, 0);
    bool named = column != HSMQ_NO_COLUMN;
    column = named ? column : find_numbers(header, first, table, 0);
    if (column == HSMQ_NO_COLUMN) {
        if (header->count > 2 && !skip)
            hsmq_remark(source, HSMQ_LOG_NOTE,
                        "no column looks like weights, so each is 1; --weight-column names one");
        return HSMQ_OK;
    }
    size_t rival = named ? find_titled(header, words, table, column + 1)
                         : find_numbers(header, first, table, column + 1);
    if (rival != HSMQ_NO_COLUMN)
        return skip ? HSMQ_OK
                    : hsmq_refuse_rival_weights(header->fields[column].text,
                                                header->fields[rival].text, error);
    if (!named && !skip)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "the column '%s' is taken for the weights; --weight-column settles it",
                    title_of(header, column).text);
    table->weight = column;
    return HSMQ_OK;
}

/* Without a header, the weights follow the ends. */
static void place_weights(const hsmq_source *source, const hsmq_row *first,
                          const hsmq_graph_options *options, hsmq_table *table)
{
    size_t next = HSMQ_MAX_OF(table->tail, table->head) + 1;
    hsmq_span text = hsmq_row_text(first, next);
    bool are_first = table->tail == 0 && table->head == 1 && !options->ends;
    if (hsmq_is_number(text) || (next < first->count && !hsmq_weight_rule_of(options).skip &&
                                 !hsmq_same_text(text, hsmq_span_of("."))))
        table->weight = next;
    else if (next < first->count && are_first)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "of %zu columns, the first two are taken for the ends, and '%s' is ignored; "
                    "--ends 1,2 confirms it or names others, and names with blanks need tabs "
                    "between them",
                    first->count, hsmq_excerpt_of(text).text);
}

static hsmq_status take_option(const char *option, const hsmq_row *header, hsmq_table *table,
                               hsmq_error *error)
{
    table->weight = hsmq_find_named_column(header, table->columns, hsmq_span_of(option));
    if (table->weight == HSMQ_NO_COLUMN)
        return refuse_option(table, "--weight-column", option, "a column", error);
    if (is_end(table, table->weight))
        return HSMQ_BAD_INPUT(error,
                              "--weight-column %s: that column is taken for one of the arcs' ends; "
                              "--ends names others",
                              option);
    return HSMQ_OK;
}

static bool has_free_text(const hsmq_table *table, const hsmq_row *first)
{
    for (size_t column = 0; column < table->columns; column++)
        if (!is_read(table, column) &&
            (table->header.at || !hsmq_is_number(hsmq_row_text(first, column))))
            return true;
    /* A row's last fields do not count while they are empty. */
    return first->count > 0 && table->separator != ' ' && first->line.end[-1] == table->separator;
}

hsmq_status hsmq_table_choose_columns(const hsmq_source *source, const char *weight_column,
                                      const hsmq_graph_options *options, hsmq_table *table,
                                      hsmq_error *error)
{
    hsmq_row header, first;
    hsmq_table_titles(table, &header);
    take_first_row(table, &first);
    find_direction(&header, &first, table);

    bool none = weight_column && strcasecmp(weight_column, "none") == 0;
    hsmq_status status = HSMQ_OK;
    if (!none && first.attributes.at)
        table->attribute = weight_column ? weight_column : "weight";
    else if (!none && weight_column)
        status = take_option(weight_column, &header, table, error);
    else if (!none && table->header.at)
        status =
            find_weights(source, &header, &first, hsmq_weight_rule_of(options).skip, table, error);
    else if (!none)
        place_weights(source, &first, options, table);
    if (status != HSMQ_OK)
        return hsmq_locate(source, 0, status, error);

    table->back_weight =
        try_costs(&header, table->weight, table) ? table->back_cost : table->weight;
    if (table->cost != HSMQ_NO_COLUMN)
        table->direction = HSMQ_NO_COLUMN;
    else if (table->direction == HSMQ_NO_COLUMN && !options->undirected)
        doubt_direction(source, &header, table);
    table->has_free_text = has_free_text(table, &first);
    if (!table->header.at && (none || options->ends))
        table->columns = HSMQ_MAX_COLUMNS;
    return HSMQ_OK;
}

typedef struct column_name {
    char text[sizeof(hsmq_excerpt) + 32];
} column_name;

static column_name name_of(const hsmq_row *header, size_t column)
{
    column_name name;
    hsmq_excerpt title = title_of(header, column);
    if (*title.text)
        (void)snprintf(name.text, sizeof name.text, "'%s'", title.text);
    else
        (void)snprintf(name.text, sizeof name.text, "column %zu", column + 1);
    return name;
}

void hsmq_table_state(const hsmq_table *table, const hsmq_graph_options *options,
                      const char *direction, hsmq_input *input)
{
    hsmq_row header;
    hsmq_table_titles(table, &header);
    char ends[3 * sizeof(column_name)], weights[sizeof ends] = "", ways[sizeof ends];
    (void)snprintf(ends, sizeof ends, "from %s to %s", name_of(&header, table->tail).text,
                   name_of(&header, table->head).text);
    if (table->attribute)
        (void)snprintf(weights, sizeof weights, "the attribute '%.64s'", table->attribute);
    else if (table->back_weight != table->weight)
        (void)snprintf(weights, sizeof weights, "%s and %s", name_of(&header, table->weight).text,
                       name_of(&header, table->back_weight).text);
    else if (table->weight != HSMQ_NO_COLUMN)
        (void)snprintf(weights, sizeof weights, "%s", name_of(&header, table->weight).text);

    if (table->cost != HSMQ_NO_COLUMN)
        (void)snprintf(ways, sizeof ways, "forth unless %s is negative, and back unless %s is",
                       name_of(&header, table->cost).text, name_of(&header, table->back_cost).text);
    else if (table->direction != HSMQ_NO_COLUMN)
        (void)snprintf(ways, sizeof ways, "one way or both, as %s says",
                       name_of(&header, table->direction).text);
    else
        (void)snprintf(ways, sizeof ways, "%s", direction ? direction : HSMQ_ONE_WAY_BY_DEFAULT);
    hsmq_state_layout(input, options, ends, weights, ways);
}
