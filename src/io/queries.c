/* Every rank parses the whole of these small files. */
#include <hsmq/queries.h>

#include "comm/collective.h"
#include "io/table/table.h"
#include "io/write/print.h"

typedef struct list {
    size_t ends; /* per query: 1 or 2 */
    size_t count, doubtful_comments;
    hsmq_array ids;     /* each ended by a zero byte */
    hsmq_array lengths; /* doubles */
    hsmq_array lines;   /* the number of each query's */
} list;

typedef struct packed_queries {
    hsmq_queries queries;
    char *ids, *lengths;
    uint64_t *lines;
    char *path;
    const char *pointers[];
} packed_queries;

static void end_query(list *self, const hsmq_lines *lines)
{
    hsmq_array_append(&self->lines, &lines->number, 1, sizeof lines->number);
    self->count++;
}

static void add_id(list *self, hsmq_span id)
{
    hsmq_print(&self->ids, id.at, hsmq_span_length(id));
    hsmq_print_char(&self->ids, '\0');
}

static hsmq_status add_field(list *self, hsmq_field field, char separator, hsmq_error *error)
{
    hsmq_name_room room;
    hsmq_span id;
    hsmq_status status = hsmq_field_name(field, separator, &room, &id, error);
    if (status == HSMQ_OK)
        add_id(self, id);
    return status;
}

/* `p aux sp ss n` and lines `s id`, or `p aux sp p2p n` and lines `q source target`. */
static hsmq_status parse_dimacs(list *self, hsmq_lines *lines, uint64_t *promised,
                                hsmq_error *error)
{
    bool pairs = self->ends == 2;
    hsmq_span line, words[5];
    hsmq_next_content(lines, HSMQ_DIMACS_COMMENT_MARKS, &line);
    if (hsmq_split_words(line, words, 5) != 5 || !hsmq_span_is(words[3], pairs ? "p2p" : "ss"))
        return HSMQ_BAD_INPUT(error, "expected 'p aux sp %s COUNT' but found '%s'",
                              pairs ? "p2p" : "ss", hsmq_excerpt_of(line).text);
    hsmq_status status = hsmq_parse_count(words[4], "queries", promised, error);
    for (; status == HSMQ_OK && hsmq_next_content(lines, HSMQ_DIMACS_COMMENT_MARKS, &line);
         end_query(self, lines)) {
        if (hsmq_split_words(line, words, 3) != 1 + self->ends ||
            !hsmq_span_is(words[0], pairs ? "q" : "s"))
            return HSMQ_BAD_INPUT(error, "expected '%s' but found '%s'",
                                  pairs ? "q SOURCE TARGET" : "s SOURCE",
                                  hsmq_excerpt_of(line).text);
        for (size_t end = 1; status == HSMQ_OK && end <= self->ends; end++)
            status = add_field(self, (hsmq_field){words[end], false}, ' ', error);
    }
    return status;
}

/* A bucket and the map's name, which may have blanks, then these. */
enum {
    WIDTH,
    HEIGHT,
    SOURCE_X,
    SOURCE_Y,
    TARGET_X,
    TARGET_Y,
    LENGTH,
    SCENARIO_NUMBERS
};

/* `map` gets the map's name and size. */
static bool add_scenario(list *self, hsmq_span line, hsmq_span *map)
{
    size_t count = hsmq_split_words(line, NULL, 0);
    hsmq_span words[SCENARIO_NUMBERS];
    if (count < SCENARIO_NUMBERS + 2)
        return false;
    hsmq_next_word(&line, words);
    map->at = line.at;
    for (count--; count > SCENARIO_NUMBERS; count--)
        hsmq_next_word(&line, words);
    hsmq_split_words(line, words, SCENARIO_NUMBERS);
    map->end = words[HEIGHT].end;
    uint64_t numbers[LENGTH];
    for (size_t i = 0; i < LENGTH; i++)
        if (!hsmq_parse_natural(words[i], &numbers[i]) ||
            numbers[i] >= (i < SOURCE_X ? UINT32_MAX : numbers[i % 2]))
            return false;
    hsmq_value length;
    if (hsmq_parse_value(words[LENGTH], '.', &length))
        return false;
    for (size_t x = SOURCE_X; x <= TARGET_X; x += 2) {
        hsmq_print_natural(&self->ids, numbers[x + 1] * numbers[WIDTH] + numbers[x]);
        hsmq_print_char(&self->ids, '\0');
    }
    hsmq_print(&self->lengths, &length.real, sizeof length.real);
    return true;
}

static bool have_same_words(hsmq_span one, hsmq_span other)
{
    hsmq_span a, b;
    while (hsmq_next_word(&one, &a))
        if (!hsmq_next_word(&other, &b) || !hsmq_same_text(a, b))
            return false;
    return !hsmq_next_word(&other, &b);
}

static hsmq_status parse_scenarios(list *self, hsmq_lines *lines, hsmq_error *error)
{
    hsmq_span line;
    hsmq_next_content(lines, "", &line);
    if (self->ends == 1)
        return HSMQ_BAD_INPUT(error, "a MovingAI scenario lists pairs, not sources");
    for (hsmq_span map, first_map = line; hsmq_next_content(lines, "", &line);
         end_query(self, lines)) {
        if (!add_scenario(self, line, &map))
            return HSMQ_BAD_INPUT(error,
                                  "expected 'BUCKET MAP WIDTH HEIGHT X Y X Y LENGTH', with both "
                                  "cells inside the map, but found '%s'",
                                  hsmq_excerpt_of(line).text);
        if (self->count == 0)
            first_map = map;
        else if (!have_same_words(map, first_map))
            return HSMQ_BAD_INPUT(error, "this query is for another map than the first, but a run "
                                         "has one graph; split the file by map");
    }
    return HSMQ_OK;
}

/* Like hsmq_next_row, but counts the comments that could be rows of `fields` or more. */
static bool next_query_row(list *self, hsmq_lines *lines, char separator, size_t fields,
                           hsmq_row *row)
{
    for (hsmq_span line; hsmq_next_record(lines, separator, &line);) {
        hsmq_split_row(line, separator, row);
        line = hsmq_trim(line);
        if (hsmq_starts_with_any(line, HSMQ_COMMENT_MARKS))
            self->doubtful_comments +=
                row->count >= fields && hsmq_span_length(line) > 1 && !hsmq_is_blank(line.at[1]);
        else if (row->count > 0 || row->fault)
            return true;
    }
    return false;
}

/* Takes the first row off `lines` if it is a header, and more follows. */
static bool take_source_header(hsmq_lines *lines, char *separator, size_t *column)
{
    static const char *const titles[] = {"source sources", "vertex node", "id"};
    for (size_t i = 0; i < HSMQ_COUNT_OF(titles); i++) {
        for (const char *mark = "\t;,"; *mark; mark++) {
            hsmq_lines rest = *lines;
            hsmq_row row;
            hsmq_next_row(&rest, *mark, &row);
            for (size_t field = 0; field < row.count && rest.next < rest.end; field++) {
                if (!hsmq_span_is(row.fields[field].text, titles[i]))
                    continue;
                if (memchr(row.line.at, *mark, hsmq_span_length(row.line)))
                    *separator = *mark;
                *column = field;
                *lines = rest;
                return true;
            }
        }
    }
    return false;
}

/* Unless a header has several columns, the whole line is the id, so a name may have blanks. */
static hsmq_status parse_sources(list *self, const hsmq_source *source, hsmq_lines *lines,
                                 hsmq_error *error)
{
    char separator = '\n';
    size_t column = 0;
    if (take_source_header(lines, &separator, &column))
        hsmq_remark(source, HSMQ_LOG_NOTE,
                    "line %" PRIu64 " is taken for a header, with the sources in column %zu",
                    lines->number, column + 1);
    hsmq_status status = HSMQ_OK;
    for (hsmq_row row;
         status == HSMQ_OK && next_query_row(self, lines, separator, column + 1, &row);) {
        if (row.fault || row.count <= column)
            return HSMQ_BAD_INPUT(error, "%s", row.fault ? row.fault : "the row lacks its source");
        status = add_field(self, row.fields[column], separator == '\n' ? ' ' : separator, error);
        end_query(self, lines);
    }
    return status;
}

/* `table` is laid out over the source's head, and `lines` are the same text in full. */
static hsmq_status parse_pairs(list *self, const hsmq_table *table, hsmq_lines *lines,
                               hsmq_error *error)
{
    for (hsmq_span line; lines->number < table->body.number;)
        hsmq_next_line(lines, &line);
    hsmq_status status = HSMQ_OK;
    size_t fields = HSMQ_MAX_OF(table->tail, table->head) + 1;
    for (hsmq_row row;
         status == HSMQ_OK && next_query_row(self, lines, table->separator, fields, &row);) {
        if (row.fault || row.count < fields)
            return HSMQ_BAD_INPUT(error, "expected a source and a target but found '%s'",
                                  hsmq_excerpt_of(row.line).text);
        status = add_field(self, row.fields[table->tail], table->separator, error);
        if (status == HSMQ_OK)
            status = add_field(self, row.fields[table->head], table->separator, error);
        end_query(self, lines);
    }
    return status;
}

static hsmq_status parse_list(list *self, const hsmq_source *source, hsmq_lines lines,
                              hsmq_error *error)
{
    hsmq_lines ahead = lines;
    hsmq_span line, words[2];
    hsmq_next_content(&ahead, HSMQ_DIMACS_COMMENT_MARKS, &line);
    size_t count = hsmq_split_words(line, words, 2);
    uint64_t promised = UINT64_MAX;
    hsmq_table table;
    hsmq_status status = HSMQ_OK;
    if (count > 2 && hsmq_span_is(words[0], "p") && hsmq_span_is(words[1], "aux sp")) {
        status = parse_dimacs(self, &lines, &promised, error);
    } else if (count == 2 && hsmq_span_is(words[0], "version") && hsmq_span_is(words[1], "1 1.0")) {
        status = parse_scenarios(self, &lines, error);
    } else if (self->ends == 1) {
        status = parse_sources(self, source, &lines, error);
    } else if (hsmq_table_survey(source, false, NULL, &table, NULL) == HSMQ_OK &&
               hsmq_table_choose_ends(source, NULL, false, &table, NULL) == HSMQ_OK) {
        status = parse_pairs(self, &table, &lines, error);
    }
    if (status != HSMQ_OK)
        return hsmq_locate(source, lines.number, status, error);
    if (self->doubtful_comments > 0)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "%zu lines that start with # or %% look like queries but are taken for "
                    "comments; put quotes around such names",
                    self->doubtful_comments);
    if (promised != UINT64_MAX && promised != self->count)
        return hsmq_check_count(source, "queries", promised, self->count, error);
    return self->count > 0 ? HSMQ_OK
                           : HSMQ_BAD_INPUT(error, "%s: it lists no %s", source->path,
                                            self->ends == 1 ? "sources" : "pairs");
}

/* Takes over the list's memory and the source's path, unless it returns NULL. */
static hsmq_queries *pack(list *self, hsmq_source *source)
{
    packed_queries *packed =
        malloc(sizeof *packed + self->count * self->ends * sizeof *packed->pointers);
    if (!packed || !self->ids.items || self->ids.failed || self->lengths.failed ||
        self->lines.failed) {
        free(packed);
        return NULL;
    }
    const char *id = packed->ids = self->ids.items;
    packed->lengths = self->lengths.items;
    for (size_t i = 0; i < self->count * self->ends; i++, id += strlen(id) + 1)
        packed->pointers[i % self->ends * self->count + i / self->ends] = id;
    packed->queries =
        (hsmq_queries){.count = self->count,
                       .sources = packed->pointers,
                       .targets = self->ends == 2 ? packed->pointers + self->count : NULL,
                       .lengths = (const double *)packed->lengths};
    packed->lines = self->lines.items;
    packed->path = source->path;
    source->path = NULL;
    *self = (list){0};
    return &packed->queries;
}

static hsmq_status read_list(hsmq_context *context, const char *path, size_t ends,
                             hsmq_queries **queries, hsmq_error *error)
{
    *queries = NULL;
    hsmq_source source;
    hsmq_status status = hsmq_source_open(context, path, &source, error);
    if (status != HSMQ_OK)
        return status;
    list self = {.ends = ends};
    char *text;
    size_t size;
    status = hsmq_source_read_all(&source, &text, &size, error);
    if (status == HSMQ_OK)
        status = parse_list(&self, &source, hsmq_lines_of(text, size), error);
    if (status == HSMQ_OK) {
        *queries = pack(&self, &source);
        status = *queries ? HSMQ_OK : hsmq_out_of_memory(error, "the queries");
    }
    status = hsmq_agree(context, status, error);
    if (status != HSMQ_OK) {
        hsmq_queries_destroy(*queries);
        *queries = NULL;
    }
    free(self.ids.items);
    free(self.lengths.items);
    free(self.lines.items);
    free(text);
    hsmq_source_close(&source);
    return status;
}

hsmq_status hsmq_sources_read(hsmq_context *context, const char *path, hsmq_queries **queries,
                              hsmq_error *error)
{
    return read_list(context, path, 1, queries, error);
}

hsmq_status hsmq_pairs_read(hsmq_context *context, const char *path, hsmq_queries **queries,
                            hsmq_error *error)
{
    return read_list(context, path, 2, queries, error);
}

hsmq_status hsmq_queries_find(const hsmq_queries *queries, const hsmq_graph *graph,
                              hsmq_number *numbers, hsmq_error *error)
{
    const packed_queries *packed = (const packed_queries *)queries;
    size_t count = queries->targets ? 2 * queries->count : queries->count;
    hsmq_status status = hsmq_graph_find(graph, packed->pointers, count, numbers, error);
    for (size_t i = 0; status == HSMQ_ERROR_INPUT && error && i < count; i++)
        if (numbers[i] == HSMQ_NO_NUMBER)
            return hsmq_error_set(error, status, "%s: line %" PRIu64 ": %s", packed->path,
                                  packed->lines[i % queries->count], error->message);
    return status;
}

void hsmq_queries_destroy(hsmq_queries *queries)
{
    packed_queries *packed = (packed_queries *)queries;
    if (!packed)
        return;
    free(packed->ids);
    free(packed->lengths);
    free(packed->lines);
    free(packed->path);
    free(packed);
}

hsmq_status hsmq_text_read(hsmq_context *context, const char *path, char **text, size_t *size,
                           hsmq_error *error)
{
    *text = NULL;
    hsmq_source source;
    hsmq_status status = hsmq_source_open(context, path, &source, error);
    if (status != HSMQ_OK)
        return status;
    status = hsmq_source_read_all(&source, text, size, error);
    hsmq_source_close(&source);
    if (status == HSMQ_OK) {
        hsmq_lines lines = hsmq_lines_of(*text, *size);
        *size = (size_t)(lines.end - lines.next);
        memmove(*text, lines.next, *size + 1);
    }
    return status;
}
