/* How a table spells its ids and weights, judging by all the rows of its head. */
#include "io/table/table.h"

/* Seconds since 1970, from 1985 to 2033. */
#define EARLIEST_TIME 5e8
#define LATEST_TIME 2e9

/* Weights with one of the two decimal marks. */
typedef struct marked {
    size_t count;
    size_t grouped; /* those that could be whole numbers, with the mark before the thousands */
    hsmq_span example;
} marked;

typedef struct census {
    size_t rows, names, bare_names, times;
    bool starts_with_name;
    hsmq_span first_name;
    marked points, commas;
} census;

static void count_mark(hsmq_span text, char mark, marked *weights)
{
    const char *at = memchr(text.at, mark, hsmq_span_length(text));
    if (!at)
        return;
    weights->count++;
    const char *digits = text.at + (*text.at == '-');
    if (text.end - at == 4 && at > digits && at - digits <= 3 && *digits != '0') {
        weights->grouped++;
        weights->example = text;
    }
}

static bool could_be_time(hsmq_span text)
{
    uint64_t value;
    if (!hsmq_parse_natural(text, &value))
        return false;
    double seconds = (double)value > LATEST_TIME ? (double)value / 1000 : (double)value;
    return seconds >= EARLIEST_TIME && seconds < LATEST_TIME;
}

static void count_end(const hsmq_row *row, size_t column, census *counts)
{
    hsmq_span text = hsmq_row_text(row, column);
    uint64_t id;
    if (text.at == text.end || hsmq_parse_integer_id(text, &id) ||
        hsmq_parse_floating_id(text, &id) || (!row->fields[column].quoted && hsmq_is_missing(text)))
        return;
    counts->bare_names += !row->fields[column].quoted;
    if (counts->names++ == 0)
        counts->first_name = text;
    counts->starts_with_name |= counts->rows == 0;
}

static census take_census(const hsmq_table *table)
{
    census counts = {0};
    hsmq_lines lines = table->body;
    for (hsmq_row row; hsmq_next_row(&lines, table->separator, &row);) {
        if (hsmq_repeats_header(table, row.line))
            continue;
        count_end(&row, table->tail, &counts);
        count_end(&row, table->head, &counts);
        hsmq_span weight = hsmq_row_text(&row, table->weight);
        count_mark(weight, '.', &counts.points);
        count_mark(weight, ',', &counts.commas);
        if (table->back_cost != HSMQ_NO_COLUMN) {
            count_mark(hsmq_row_text(&row, table->back_cost), '.', &counts.points);
            count_mark(hsmq_row_text(&row, table->back_cost), ',', &counts.commas);
        }
        counts.times += could_be_time(weight);
        counts.rows++;
    }
    return counts;
}

/* A stray word among bare integers is more likely damage than a name, and will be refused. */
static bool has_names(const hsmq_source *source, const hsmq_table *table, const census *counts)
{
    if (3 * counts->names >= 2 * counts->rows)
        return true;
    bool has_header = table->header.at && !table->commented_header;
    if (!counts->starts_with_name && !(has_header && counts->names > 0))
        return false;
    hsmq_remark(source, HSMQ_LOG_WARNING,
                "most ids are integers, but '%s' is not, so all are taken for names; "
                "--format names confirms it",
                hsmq_excerpt_of(counts->first_name).text);
    return true;
}

hsmq_status hsmq_table_inspect_values(const hsmq_source *source, const char *weight_column,
                                      hsmq_weight_rule rule, hsmq_table *table, hsmq_error *error)
{
    census counts = take_census(table);
    table->names = table->names || has_names(source, table, &counts);
    table->quotes_names = counts.bare_names == 0;
    /* Spreadsheets separate with semicolons where the comma marks decimals. */
    bool expects_comma = table->separator == ';' && !table->attribute;
    const marked *usual = expects_comma ? &counts.commas : &counts.points;
    const marked *other = expects_comma ? &counts.points : &counts.commas;
    bool is_usual = usual->count >= other->count;
    table->point = is_usual == expects_comma ? ',' : '.';
    if (rule.skip)
        return HSMQ_OK;
    if (!is_usual && other->grouped == other->count)
        return HSMQ_BAD_INPUT(error,
                              "%s: the mark in the weight '%s' could part decimals or thousands; "
                              "save the weights without grouping, and with a decimal %s",
                              source->path, hsmq_excerpt_of(other->example).text,
                              expects_comma ? "comma" : "point");
    if (!weight_column && counts.times > 0 && counts.times == counts.rows)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "column %zu looks like Unix times but is taken for the weights; "
                    "--weight-column none ignores it, and --weight-column %zu confirms it",
                    table->weight + 1, table->weight + 1);
    return HSMQ_OK;
}
