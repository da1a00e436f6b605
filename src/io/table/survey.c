/* How a table is laid out, judging by its first rows. */
#include "io/table/table.h"

#define MOST_PREAMBLE_ROWS 16

static const char separators[] = "\t;,| ";

bool hsmq_next_row(hsmq_lines *lines, char separator, hsmq_row *row)
{
    for (hsmq_span line; hsmq_next_record(lines, separator, &line);) {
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
    return !hsmq_parse_value(text, '.', &value) || !hsmq_parse_value(text, ',', &value) ||
           hsmq_is_infinite(text);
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

/* Whether the rows start with a column that the header lacks, as R and pandas write them: quoted,
 * or counting the rows. With commas, that could be the work of a decimal comma. */
static bool has_row_names(const hsmq_row *header, hsmq_lines lines, char separator)
{
    hsmq_row row;
    uint64_t first, name;
    if (header->count < 2 || !hsmq_next_row(&lines, separator, &row) ||
        row.count != header->count + 1 || !hsmq_parse_natural(row.fields[0].text, &first))
        return false;
    if (header->fields[0].quoted && row.fields[0].quoted)
        return true;
    for (size_t rows = 1; rows < HSMQ_SAMPLE_ROWS && hsmq_next_row(&lines, separator, &row); rows++)
        if (!hsmq_parse_natural(hsmq_row_text(&row, 0), &name) || name != first + rows)
            return false;
    return separator != ',' && first <= 1;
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
    hsmq_span first = row->fields[0].text, words[3];
    if (row->fields[0].quoted)
        return true;
    if (hsmq_ends_in_quotes(first, ' ', false))
        return false;
    size_t count = hsmq_split_words(first, words, 3);
    return count < 3 ||
           !(memmem(first.at, hsmq_span_length(first), " {", 2) ||
             (count == 3 && row->count == 2 && is_integer(words[2]) && integer_ends(row) == 1));
}

static bool splits_most_rows(hsmq_lines lines, char separator)
{
    size_t rows = 0, good = 0;
    for (hsmq_row row; rows < HSMQ_SAMPLE_ROWS && hsmq_next_row(&lines, separator, &row); rows++)
        good += splits_well(&row);
    return good > 0 && 2 * good >= rows;
}

char hsmq_find_separator(hsmq_lines lines)
{
    const char *separator = separators;
    while (*separator != ' ' && !splits_most_rows(lines, *separator))
        separator++;
    return *separator;
}

size_t hsmq_take_counts(hsmq_lines *lines, uint64_t counts[2])
{
    size_t taken = 0;
    hsmq_lines ahead = *lines;
    hsmq_span line;
    while (taken < 2 && hsmq_next_content(&ahead, HSMQ_COMMENT_MARKS, &line)) {
        while (line.at < line.end && line.end[-1] && strchr(separators, line.end[-1]))
            line.end--; /* a spreadsheet pads it */
        if (!hsmq_parse_natural(line, &counts[taken]))
            break;
        taken++;
        *lines = ahead;
    }
    return taken;
}

static bool names_ends(const hsmq_row *row, const char *ends)
{
    return (ends && hsmq_find_named_ends(row, 0, ends, (size_t[2]){0})) ||
           hsmq_find_ends(row, &(hsmq_titled_ends){0});
}

/* Looks for a row with the words for an arc's ends, above the first that has a number. */
static bool find_known_header(hsmq_lines lines, char separator, const char *ends, hsmq_table *table)
{
    hsmq_row row, next;
    size_t rows = 0;
    for (hsmq_span line; rows < MOST_PREAMBLE_ROWS && hsmq_next_record(&lines, separator, &line);) {
        bool commented = hsmq_starts_with_any(line, HSMQ_COMMENT_MARKS);
        line.at += commented;
        line = commented ? hsmq_trim(line) : line;
        hsmq_split_row(line, separator, &row);
        hsmq_lines rest = lines;
        if (row.count >= 2 && !has_number(&row) && names_ends(&row, ends) &&
            (!commented || (hsmq_next_row(&rest, separator, &next) && next.count == row.count &&
                            !names_ends(&next, ends)))) {
            table->body = lines;
            table->header = line;
            table->commented_header = commented;
            table->separator = separator;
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
    for (; rows < HSMQ_SAMPLE_ROWS && hsmq_next_row(&counted, separator, &row); rows++) {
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
static bool is_generated_header(const hsmq_row *row, hsmq_lines rest, char separator)
{
    return (!has_number(row) && has_row_names(row, rest, separator) && row->fields[0].quoted) ||
           (hsmq_span_length(hsmq_row_text(row, 0)) == 0 && hsmq_numbers_columns(row, 1));
}

/* With the empty ones at the end of the next row. */
static size_t count_next_fields(hsmq_lines lines, char separator)
{
    hsmq_row row;
    if (!hsmq_next_row(&lines, separator, &row))
        return 0;
    hsmq_fields fields = hsmq_fields_of(row.line, separator);
    for (hsmq_field field; hsmq_next_field(&fields, &field);)
        continue;
    return fields.count;
}

static void skip_preamble(hsmq_table *table)
{
    pattern usual = find_pattern(table->body, table->separator);
    hsmq_lines lines = table->body;
    hsmq_row row;
    for (size_t rows = 0; rows < MOST_PREAMBLE_ROWS && usual.columns >= 2 &&
                          hsmq_next_row(&lines, table->separator, &row);
         rows++) {
        bool is_header = is_generated_header(&row, lines, table->separator);
        if (!is_header && !is_preamble(&row, usual))
            return;
        is_header |=
            !has_number(&row) && (row.count == usual.columns ||
                                  (row.count > usual.columns &&
                                   row.count == count_next_fields(lines, table->separator)));
        table->header = is_header ? row.line : (hsmq_span){NULL, NULL};
        table->body = lines;
    }
}

static void report_titles(const hsmq_source *source, hsmq_lines lines, const hsmq_table *table)
{
    uint64_t end = table->body.number + !table->header.at;
    for (hsmq_row row; hsmq_next_row(&lines, table->separator, &row) && lines.number < end;)
        hsmq_report_title(source, lines.number, row.line);
}

static hsmq_status refuse_empty(const hsmq_source *source, const hsmq_table *table,
                                hsmq_error *error)
{
    if (source->size == source->head_size)
        return HSMQ_BAD_INPUT(error, "%s: it has no arcs", source->path);
    return HSMQ_BAD_INPUT(
        error,
        "%s: it has no arcs in its first MiB, which is the limit for comments "
        "and a first line%s",
        source->path,
        hsmq_is_digit(*table->body.end) ? "; if it has all tails in one row, transpose it" : "");
}

hsmq_status hsmq_table_survey(const hsmq_source *source, bool bare, const char *ends,
                              hsmq_table *table, hsmq_error *error)
{
    *table = (hsmq_table){.body = hsmq_head_lines(source), .head = 1, .point = '.'};
    table->weight = table->back_weight = table->cost = table->back_cost = table->direction =
        HSMQ_NO_COLUMN;
    table->count_lines = bare ? 0 : hsmq_take_counts(&table->body, table->counts);
    hsmq_lines start = table->body;
    const char *separator = separators;
    while (!bare && *separator && !find_known_header(start, *separator, ends, table))
        separator++;
    if (!table->header.at) {
        table->separator = hsmq_find_separator(start);
        if (!bare)
            skip_preamble(table);
    }
    /* Where the header is a comment, or uses other blanks than the rows, the rows decide. */
    if (table->separator == '\t' && !splits_most_rows(table->body, '\t') &&
        splits_most_rows(table->body, ' '))
        table->separator = ' ';
    report_titles(source, start, table);
    if (!bare && table->count_lines == 0)
        table->count_lines = hsmq_take_counts(&table->body, table->counts);

    hsmq_row header, first;
    hsmq_table_titles(table, &header);
    table->row_names = has_row_names(&header, table->body, table->separator);
    hsmq_lines rest = table->body;
    bool has_rows = hsmq_next_row(&rest, table->separator, &first);
    table->columns =
        table->header.at ? header.count + table->row_names : HSMQ_MAX_OF(first.count, 2);
    if (has_rows || bare ||
        (table->header.at && !table->commented_header && table->body.next < table->body.end))
        return HSMQ_OK;
    return refuse_empty(source, table, error);
}
