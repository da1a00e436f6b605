/* How a table is laid out, judging by its first rows. */
#include "io/table/table.h"

#define SAMPLE_ROWS 1000
#define MOST_PREAMBLE_ROWS 16

static const char separators[] = "\t;,| ";

bool hsmq_next_row(hsmq_lines *lines, char separator, hsmq_row *row)
{
    for (hsmq_span line; hsmq_next_line(lines, &line);) {
        hsmq_span trimmed = hsmq_trim(line);
        if (trimmed.at == trimmed.end || *trimmed.at == '#' || *trimmed.at == '%')
            continue;
        hsmq_split_row(line, separator, row);
        if (row->count > 0 || row->fault)
            return true;
    }
    row->count = 0;
    return false;
}

bool hsmq_is_number(hsmq_span text)
{
    hsmq_value value;
    return !hsmq_parse_value(text, '.', &value) || !hsmq_parse_value(text, ',', &value);
}

static bool is_integer(hsmq_span text)
{
    uint64_t value;
    return hsmq_parse_natural(text, &value);
}

static size_t integer_ends(const hsmq_row *row)
{
    return (size_t)is_integer(hsmq_row_text(row, 0)) + is_integer(hsmq_row_text(row, 1));
}

bool hsmq_has_row_names(const hsmq_row *header, const hsmq_row *first)
{
    return header->count >= 2 && header->count + 1 == first->count && header->fields[0].quoted &&
           first->fields[0].quoted && is_integer(first->fields[0].text);
}

bool hsmq_numbers_columns(const hsmq_row *row, size_t first)
{
    for (size_t column = first; column < row->count; column++) {
        uint64_t number;
        if (!hsmq_parse_natural(row->fields[column].text, &number) || number != column - first)
            return false;
    }
    return row->count >= first + 2;
}

static bool has_number(const hsmq_row *row)
{
    for (size_t column = 0; column < row->count; column++)
        if (hsmq_is_number(row->fields[column].text))
            return true;
    return false;
}

static bool starts_with_two_numbers(hsmq_field field)
{
    hsmq_span words[2];
    return !field.quoted && hsmq_split_words(field.text, words, 2) >= 2 && is_integer(words[0]) &&
           hsmq_is_number(words[1]);
}

/* False where blanks do the separating and the mark is a decimal comma, say, or pads the row. */
static bool splits_well(const hsmq_row *row)
{
    if (row->count < 2 || hsmq_span_length(row->fields[1].text) == 0 ||
        starts_with_two_numbers(row->fields[0]) || starts_with_two_numbers(row->fields[1]))
        return false;
    hsmq_span words[3];
    size_t count = row->fields[0].quoted ? 1 : hsmq_split_words(row->fields[0].text, words, 3);

    return count < 3 || !(*words[2].at == '{' || (count == 3 && row->count == 2 &&
                                                  is_integer(words[2]) && integer_ends(row) == 1));
}

static bool splits_most_rows(hsmq_lines lines, char separator)
{
    size_t rows = 0, good = 0;
    for (hsmq_row row; rows < SAMPLE_ROWS && hsmq_next_row(&lines, separator, &row); rows++)
        good += splits_well(&row);
    return good > 0 && 2 * good >= rows;
}

/* Looks for a row with the usual words for an arc's ends, above the first that has a number. */
static bool find_known_header(hsmq_lines lines, char separator, hsmq_table *table)
{
    hsmq_row row, next;
    size_t rows = 0;
    for (hsmq_span line; rows < MOST_PREAMBLE_ROWS && hsmq_next_line(&lines, &line);) {
        bool commented = line.at < line.end && (*line.at == '#' || *line.at == '%');
        line.at += commented;
        line = commented ? hsmq_trim(line) : line;
        hsmq_split_row(line, separator, &row);
        hsmq_lines rest = lines;
        size_t tail, head;
        if (!has_number(&row) && hsmq_find_ends(&row, &tail, &head) &&
            (!commented || (hsmq_next_row(&rest, separator, &next) && next.count == row.count &&
                            !hsmq_find_ends(&next, &tail, &head)))) {
            *table = (hsmq_table){.body = lines,
                                  .header = line,
                                  .commented_header = commented,
                                  .separator = separator};
            return true;
        }
        if (!commented && row.count >= 2 && (integer_ends(&row) == 2 || rows++ >= 2))
            return false;
    }
    return false;
}

/* What most rows look like. */
typedef struct pattern {
    size_t columns;
    bool has_number, integer_ends;
} pattern;

static pattern find_pattern(hsmq_lines lines, char separator)
{
    hsmq_row row;
    hsmq_lines counted = lines;
    size_t rows = 0, ends = 0, integers = 0;
    for (; rows < SAMPLE_ROWS && hsmq_next_row(&counted, separator, &row); rows++) {
        integers += integer_ends(&row);
        ends += integers > 0 ? 2 : 0;
    }
    for (size_t skipped = 0; skipped <= rows * 2 / 3; skipped++)
        hsmq_next_row(&lines, separator, &row);
    return (pattern){row.count, has_number(&row),
                     integer_ends(&row) == 2 && 3 * integers > 2 * ends};
}

/* Whether a leading row is a title or a header, rather than an arc. */
static bool is_preamble(const hsmq_row *row, pattern usual)
{
    if (row->fault || integer_ends(row) > 0 || row->attributes.at ||
        starts_with_two_numbers(row->fields[0]))
        return false;
    if (row->count < 2 || usual.integer_ends)
        return true;
    return !has_number(row) &&
           (row->count > usual.columns || (row->count == usual.columns && usual.has_number));
}

/* The headers that R and pandas put over rows that start with their own index. */
static bool is_generated_header(const hsmq_row *row, const hsmq_row *next)
{
    return (hsmq_has_row_names(row, next) && !has_number(row)) ||
           (hsmq_span_length(hsmq_row_text(row, 0)) == 0 && hsmq_numbers_columns(row, 1));
}

static void skip_preamble(hsmq_table *table)
{
    pattern usual = find_pattern(table->body, table->separator);
    hsmq_lines lines = table->body;
    hsmq_row row, next;
    for (size_t rows = 0; rows < MOST_PREAMBLE_ROWS && usual.columns >= 2 &&
                          hsmq_next_row(&lines, table->separator, &row);
         rows++) {
        hsmq_lines rest = lines;
        hsmq_next_row(&rest, table->separator, &next);
        bool is_header = is_generated_header(&row, &next);
        if (!is_header && !is_preamble(&row, usual))
            return;
        is_header |= row.count == usual.columns && !has_number(&row);
        table->header = is_header ? row.line : (hsmq_span){NULL, NULL};
        table->body = lines;
    }
}

static void report_titles(const hsmq_source *source, const hsmq_table *table)
{
    hsmq_lines lines = hsmq_head_lines(source);
    uint64_t end = table->body.number + !table->header.at;
    for (hsmq_row row; hsmq_next_row(&lines, table->separator, &row) && lines.number < end;)
        hsmq_report_title(source, lines.number, row.line);
}

hsmq_status hsmq_table_survey(const hsmq_source *source, bool bare, hsmq_table *table,
                              hsmq_error *error)
{
    hsmq_lines lines = hsmq_head_lines(source);
    const char *separator = separators;
    while (!bare && *separator && !find_known_header(lines, *separator, table))
        separator++;
    if (bare || !*separator) {
        for (separator = separators; *separator != ' ' && !splits_most_rows(lines, *separator);)
            separator++;
        *table = (hsmq_table){.body = lines, .separator = *separator};
        if (!bare)
            skip_preamble(table);
    }
    /* Where the header is a comment, or uses other blanks than the rows, the rows decide. */
    if (table->separator == '\t' && !splits_most_rows(table->body, '\t') &&
        splits_most_rows(table->body, ' '))
        table->separator = ' ';
    report_titles(source, table);
    hsmq_lines rest = table->body;
    hsmq_row first;
    if (hsmq_next_row(&rest, table->separator, &first) || bare ||
        (table->header.at && !table->commented_header && table->body.next < table->body.end))
        return HSMQ_OK;
    return HSMQ_BAD_INPUT(
        error, "%s: it has no arcs%s", source->path,
        source->size == source->head_size
            ? ""
            : " in its first MiB, which is the limit for comments and a first line");
}
