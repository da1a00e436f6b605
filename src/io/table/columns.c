/* What the columns of a table mean, judging by its header and its first rows. */
#include "io/table/table.h"

/* In lower case and without punctuation; the surest first. */
static const struct {
    const char *tail, *head;
} end_words[] = {
    {"source", "target destination dest"},
    {"src", "dst dest"},
    {"from", "to"},
    {"sourceid sourcenode sourcevertex", "targetid targetnode targetvertex destid"},
    {"srcid", "dstid destid"},
    {"fromid fromnode fromnodeid", "toid tonode tonodeid"},
    {"u", "v"},
    {"node1 vertex1", "node2 vertex2"},
    {"startnode startid", "endnode endid"},
    {"origin", "destination dest"},
    {"tail", "head"},
    {"start", "end"},
};
static const char other_weight_words[] = "w wt weights cost length distance dist value";
static const char never_weight_words[] = "id index unnamed0 key edgeid label timestamp date year";

static bool is_called(hsmq_span title, const char *words)
{
    char bare[24];
    size_t length = 0;
    for (const char *at = title.at; at < title.end && length < sizeof bare; at++)
        if (hsmq_is_digit(*at) || (*at & 0x80) || (unsigned)((*at | 0x20) - 'a') < 26)
            bare[length++] = *at;
    return hsmq_span_is((hsmq_span){bare, bare + length}, words);
}

static size_t find_column(const hsmq_row *header, const char *words, size_t from)
{
    for (size_t column = from; column < header->count; column++)
        if (is_called(header->fields[column].text, words))
            return column;
    return HSMQ_NO_COLUMN;
}

/* Looks for both words of a pair, from the pair at `*pair` on, which it leaves at the one found. */
static bool find_pair(const hsmq_row *header, size_t *pair, size_t *tail, size_t *head)
{
    for (; *pair < HSMQ_COUNT_OF(end_words); ++*pair) {
        *tail = find_column(header, end_words[*pair].tail, 0);
        *head = find_column(header, end_words[*pair].head, 0);
        if (*tail != HSMQ_NO_COLUMN && *head != HSMQ_NO_COLUMN)
            return true;
    }
    return false;
}

/* Words that belong together come first, for `source` may also say where the data is from. */
bool hsmq_find_ends(const hsmq_row *header, size_t *tail, size_t *head)
{
    if (find_pair(header, &(size_t){0}, tail, head))
        return true;
    *tail = *head = HSMQ_NO_COLUMN;
    for (size_t i = 0; i < HSMQ_COUNT_OF(end_words); i++) {
        *tail = *tail == HSMQ_NO_COLUMN ? find_column(header, end_words[i].tail, 0) : *tail;
        *head = *head == HSMQ_NO_COLUMN ? find_column(header, end_words[i].head, 0) : *head;
    }
    return *tail != HSMQ_NO_COLUMN && *head != HSMQ_NO_COLUMN;
}

/* Where a second pair competes, or the head comes first, from which knowledge graphs' arcs leave.
 */
static bool has_doubtful_ends(const hsmq_row *header)
{
    size_t pair = 0, tail, head;
    if (!find_pair(header, &pair, &tail, &head) || pair == 0)
        return false;
    if (head < tail && is_called(header->fields[head].text, "head"))
        return true;
    pair++;
    return find_pair(header, &pair, &tail, &head);
}

/* The first two columns, but for a weight, and for the unnamed index that pandas and R write. */
static void guess_ends(const hsmq_row *header, hsmq_table *table)
{
    size_t ends[] = {0, 1}, found = 0;
    for (size_t column = 0; header->count > 2 && column < header->count && found < 2; column++) {
        hsmq_span title = header->fields[column].text;
        if (title.at < title.end && !is_called(title, "unnamed0 weight"))
            ends[found++] = column;
    }
    table->tail = found == 2 ? ends[0] : 0;
    table->head = found == 2 ? ends[1] : 1;
}

static void choose_ends(const hsmq_source *source, const hsmq_row *header, hsmq_table *table)
{
    if (!hsmq_find_ends(header, &table->tail, &table->head))
        guess_ends(header, table);
    else if (!has_doubtful_ends(header))
        return;
    hsmq_remark(source, HSMQ_LOG_WARNING,
                "line %" PRIu64 " is taken for a header, with arcs from '%s' to '%s'; "
                "call the columns source and target to be sure",
                table->body.number, hsmq_excerpt_of(hsmq_row_text(header, table->tail)).text,
                hsmq_excerpt_of(hsmq_row_text(header, table->head)).text);
}

static void add_untitled_column(const hsmq_source *source, hsmq_row *header)
{
    memmove(header->fields + 1, header->fields, header->count++ * sizeof *header->fields);
    header->fields[0].text.end = header->fields[0].text.at;
    hsmq_remark(source, HSMQ_LOG_WARNING,
                "the header is one short, so the first column is taken for R's row names and "
                "ignored; write the table with row.names = FALSE to be sure");
}

static hsmq_status take_option(const char *option, const hsmq_row *header, hsmq_table *table,
                               hsmq_error *error)
{
    size_t length = strlen(option);
    for (size_t column = header->count; column-- > 0;)
        if (hsmq_span_length(header->fields[column].text) == length &&
            strncasecmp(header->fields[column].text.at, option, length) == 0)
            table->weight = column;
    uint64_t position;
    if (table->weight == HSMQ_NO_COLUMN && hsmq_parse_natural(hsmq_span_of(option), &position) &&
        position - 1 < table->columns)
        table->weight = position - 1;
    if (table->weight == HSMQ_NO_COLUMN)
        return HSMQ_BAD_INPUT(error, "--weight-column %s: there are %zu columns, %s%s", option,
                              table->columns, header->count ? "called " : "without a header",
                              hsmq_excerpt_of(table->header).text);
    if (table->weight == table->tail || table->weight == table->head)
        return HSMQ_BAD_INPUT(error, "--weight-column %s: that column has the arcs' ends", option);
    return HSMQ_OK;
}

static size_t find_numbers(const hsmq_row *header, const hsmq_row *first, const hsmq_table *table,
                           size_t from)
{
    for (size_t column = from; column < header->count; column++) {
        hsmq_span title = header->fields[column].text;
        if (column != table->tail && column != table->head && title.at < title.end &&
            !is_called(title, never_weight_words) && hsmq_is_number(hsmq_row_text(first, column)))
            return column;
    }
    return HSMQ_NO_COLUMN;
}

/* A column called weight; else the only one with a like name; else the only one of numbers. */
static hsmq_status find_weights(const hsmq_source *source, const hsmq_row *header,
                                const hsmq_row *first, hsmq_table *table, hsmq_error *error)
{
    const char *words =
        find_column(header, "weight", 0) != HSMQ_NO_COLUMN ? "weight" : other_weight_words;
    size_t column = find_column(header, words, 0);
    bool named = column != HSMQ_NO_COLUMN && column != table->tail && column != table->head;
    column = named ? column : find_numbers(header, first, table, 0);
    if (column == HSMQ_NO_COLUMN) {
        if (header->count > 2)
            hsmq_remark(source, HSMQ_LOG_NOTE,
                        "no column looks like weights, so each is 1; --weight-column names one");
        return HSMQ_OK;
    }
    size_t rival = named ? find_column(header, words, column + 1)
                         : find_numbers(header, first, table, column + 1);
    hsmq_excerpt title = hsmq_excerpt_of(header->fields[column].text);
    if (rival != HSMQ_NO_COLUMN)
        return HSMQ_BAD_INPUT(error,
                              "both '%s' and '%s' could be the weights; choose with "
                              "--weight-column NAME, or none",
                              title.text, hsmq_excerpt_of(header->fields[rival].text).text);
    if (!named)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "the column '%s' is taken for the weights; --weight-column settles it",
                    title.text);
    table->weight = column;
    return HSMQ_OK;
}

hsmq_status hsmq_table_choose_columns(const hsmq_source *source, const char *weight_column,
                                      hsmq_weight_rule rule, hsmq_table *table, hsmq_error *error)
{
    hsmq_row header = {0}, first = {0};
    hsmq_lines lines = table->body;
    hsmq_next_row(&lines, table->separator, &first);
    table->tail = 0;
    table->head = 1;
    table->weight = table->direction = HSMQ_NO_COLUMN;
    table->columns = HSMQ_MAX_OF(first.count, 2);
    if (table->header.at) {
        hsmq_split_row(table->header, table->separator, &header);
        if (hsmq_has_row_names(&header, &first))
            add_untitled_column(source, &header);
        table->columns = header.count;
        choose_ends(source, &header, table);
        size_t type = find_column(&header, "type", 0);
        if (hsmq_span_is(hsmq_row_text(&first, type), "directed undirected"))
            table->direction = type;
    }

    hsmq_status status = HSMQ_OK;
    if (weight_column && strcasecmp(weight_column, "none") == 0)
        table->columns = table->header.at ? table->columns : HSMQ_MAX_COLUMNS;
    else if (first.attributes.at)
        table->attribute = weight_column ? weight_column : "weight";
    else if (weight_column)
        status = take_option(weight_column, &header, table, error);
    else if (table->header.at && !rule.skip)
        status = find_weights(source, &header, &first, table, error);
    else if (!table->header.at && first.count > 2 &&
             (!rule.skip || hsmq_is_number(first.fields[2].text)))
        table->weight = 2;
    else if (!table->header.at && first.count > 2)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "of %zu columns, the first two are taken for the ends, and '%s' is ignored; "
                    "--weight-column none confirms it, and a header names other ends",
                    first.count, hsmq_excerpt_of(first.fields[2].text).text);
    if (!weight_column && !rule.skip && !table->header.at && first.count > 3)
        hsmq_remark(source, HSMQ_LOG_NOTE,
                    "of %zu columns, the third is taken for the weights; --weight-column names "
                    "another",
                    first.count);
    return hsmq_locate(source, 0, status, error);
}
