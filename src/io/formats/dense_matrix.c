/* A matrix as spreadsheets, pandas and R save it, perhaps with labels above it, beside it or both.
 * The entry in row i and column j is an arc from i to j, unless it is 0, empty or infinite. */
#include "base/random.h"
#include "io/document.h"
#include "io/table/table.h"

#define MOST_TITLES 4

typedef struct shape {
    hsmq_lines body;
    char separator;
    hsmq_fields top;  /* the labels above the columns; `rest` is NULL without them */
    bool left;        /* each row starts with a label */
    bool same_labels; /* the first row's is that of a column */
    uint64_t order;
} shape;

typedef struct reader {
    hsmq_document document;
    shape shape;
    bool uses_left; /* its labels name the vertices, in order */
    uint64_t rows;
    uint64_t row_sum; /* of a hash of each row's vertex, less that of its place */
} reader;

static bool is_entry(hsmq_span text)
{
    return text.at == text.end || hsmq_is_number(text) || hsmq_is_missing(text) ||
           hsmq_span_is(text, "-");
}

static bool has_entries_only(hsmq_fields fields)
{
    for (hsmq_field field; hsmq_next_field(&fields, &field);)
        if (!is_entry(field.text))
            return false;
    return true;
}

typedef struct width {
    size_t all, empty; /* the fields left, and those of them after the last that has text */
} width;

static width measure(hsmq_fields fields)
{
    width found = {0};
    for (hsmq_field field; hsmq_next_field(&fields, &field); found.all++)
        found.empty = field.text.at == field.text.end ? found.empty + 1 : 0;
    return found;
}

static bool has_field(hsmq_fields fields, hsmq_span text)
{
    for (hsmq_field field; hsmq_next_field(&fields, &field);)
        if (hsmq_same_text(field.text, text))
            return true;
    return false;
}

static size_t count_rows(hsmq_lines lines, char separator)
{
    size_t rows = 0;
    for (hsmq_row row; hsmq_next_row(&lines, separator, &row);)
        rows++;
    return rows;
}

/* Empty entries hide the separator from the rule for lists of arcs. */
static char find_separator(hsmq_lines lines)
{
    char usual = hsmq_find_separator(lines);
    hsmq_span first, second;
    if (usual != ' ' || !hsmq_next_line(&lines, &first) || !hsmq_next_line(&lines, &second))
        return usual;
    for (const char *separator = ";,"; *separator; separator++) {
        width upper = measure(hsmq_fields_of(first, *separator));
        hsmq_fields entries = hsmq_fields_of(second, *separator);
        if (upper.all > 2 && hsmq_next_field(&entries, &(hsmq_field){0}) &&
            upper.all == 1 + measure(entries).all && has_entries_only(entries))
            return *separator;
    }
    return usual;
}

/* Takes the first row that is no title. Warns of each title, unless `source` is NULL. */
static bool take_first_row(const hsmq_source *source, shape *self, hsmq_lines *after, hsmq_row *row)
{
    *after = self->body;
    for (size_t titles = 0; hsmq_next_row(after, self->separator, row); titles++) {
        if (row->count != 1 || hsmq_is_number(row->fields[0].text) || titles == MOST_TITLES)
            return true;
        if (source)
            hsmq_report_title(source, after->number, row->line);
        self->body = *after;
    }
    return false;
}

/* From the first two rows. False if there is none. */
static bool find_shape(const hsmq_source *source, bool report_titles, shape *self)
{
    *self = (shape){.body = hsmq_head_lines(source)};
    hsmq_take_counts(&self->body, (uint64_t[2]){0});
    char separator = self->separator = find_separator(self->body);
    hsmq_lines after_first;
    hsmq_row first, second;
    if (!take_first_row(report_titles ? source : NULL, self, &after_first, &first))
        return false;
    hsmq_lines rest = after_first;
    bool alone = !hsmq_next_row(&rest, separator, &second);
    hsmq_fields above = hsmq_fields_of(first.line, separator), beyond_corner = above;
    hsmq_field corner;
    if (!hsmq_next_field(&beyond_corner, &corner))
        return false;
    width upper = measure(above);
    width lower = alone ? upper : measure(hsmq_fields_of(second.line, separator));
    size_t padding = HSMQ_MIN_OF(upper.empty, lower.empty);
    size_t top_width = upper.all - padding, row_width = lower.all - padding;
    hsmq_span label = hsmq_row_text(alone ? &first : &second, 0);

    bool has_word_labels = !is_entry(label), has_word_titles = !has_entries_only(beyond_corner);
    bool has_corner = row_width <= top_width &&
                      (corner.text.at == corner.text.end ||
                       (!has_word_labels && !has_word_titles && !is_entry(corner.text)));
    self->left = has_word_labels || has_corner || row_width == top_width + 1;
    bool has_top = has_word_titles || has_corner || row_width == top_width + 1 ||
                   (!self->left && source->size == source->head_size &&
                    count_rows(self->body, separator) == row_width + 1);
    self->order = top_width - (self->left && row_width <= top_width);
    if (has_top) {
        self->top = self->order < top_width ? beyond_corner : above;
        self->body = after_first;
        self->same_labels = self->left && has_field(self->top, label);
    }
    return self->order > 0;
}

/* Only where the rows have the labels of the columns. With numbers for those, pandas writes a short
 * list of arcs alike. */
static bool detect_matrix(const hsmq_source *source)
{
    shape found;
    if (!find_shape(source, false, &found) || !found.same_labels || found.order < 2)
        return false;
    bool has_words = !has_entries_only(found.top), has_loops = false, has_numbers = false;
    size_t rows = 0;
    for (hsmq_row row; hsmq_next_row(&found.body, found.separator, &row);) {
        hsmq_field title;
        if (!hsmq_next_field(&found.top, &title) ||
            !hsmq_same_text(hsmq_row_text(&row, 0), title.text))
            return false;
        has_loops |= !hsmq_is_zero(hsmq_row_text(&row, ++rows));
        for (size_t column = 1; column < row.count; column++)
            has_numbers |= hsmq_is_number(row.fields[column].text);
        if (has_words && rows == 2)
            return has_numbers;
    }
    return (rows == found.order || source->size != source->head_size) &&
           (found.order > 3 || !has_loops);
}

static hsmq_status take_label(reader *self, hsmq_field field, uint64_t vertex, hsmq_error *error)
{
    hsmq_name_room room;
    hsmq_span name;
    hsmq_status status = hsmq_field_name(field, self->shape.separator, &room, &name, error);
    return status == HSMQ_OK ? hsmq_document_label(&self->document, vertex, name, error) : status;
}

/* Rows may come in another order than the columns. */
static hsmq_status find_row(reader *self, hsmq_field field, uint32_t *tail, hsmq_error *error)
{
    hsmq_name_room room;
    hsmq_span name;
    hsmq_status status = hsmq_field_name(field, self->shape.separator, &room, &name, error);
    if (status != HSMQ_OK || self->document.has_unfit_label)
        return status;
    *tail = hsmq_dictionary_find_name(&self->document.labels, name.at, hsmq_span_length(name));
    if (*tail == HSMQ_NO_ENTRY)
        return HSMQ_BAD_INPUT(
            error,
            "the row '%s' has no column, but a graph's matrix has the same vertices on both sides",
            hsmq_excerpt_of(name).text);
    return HSMQ_OK;
}

static hsmq_status take_entry(reader *self, const uint32_t ends[2], hsmq_span text,
                              hsmq_error *error)
{
    if (is_entry(text) && (!hsmq_is_number(text) || hsmq_is_zero(text)))
        return HSMQ_OK;
    bool has_comma = self->shape.separator == ';' && memchr(text.at, ',', hsmq_span_length(text));
    hsmq_value weight;
    hsmq_status status = hsmq_parse_weight(text, has_comma ? ',' : '.',
                                           self->document.parser->weights, &weight, error);
    return status == HSMQ_OK
               ? hsmq_document_weighted_edge(&self->document, ends, weight, false, error)
               : status;
}

static hsmq_status parse_row(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    reader *self = parser->state;
    const shape *form = &self->shape;
    hsmq_row row;
    if (!hsmq_next_row(&(hsmq_lines){.next = line.at, .end = line.end}, form->separator, &row))
        return HSMQ_OK;
    hsmq_fields fields = hsmq_fields_of(line, form->separator);
    hsmq_field field;
    uint32_t ends[2] = {(uint32_t)self->rows, 0};
    if (self->rows++ >= form->order)
        return HSMQ_OK; /* the count will show it */
    hsmq_status status = HSMQ_OK;
    if (form->left && hsmq_next_field(&fields, &field))
        status = form->same_labels ? find_row(self, field, &ends[0], error)
                 : self->uses_left ? take_label(self, field, ends[0], error)
                                   : HSMQ_OK;
    self->row_sum += hsmq_mix(ends[0]) - hsmq_mix(self->rows - 1);
    width found = measure(fields);
    if (status == HSMQ_OK && (found.all < form->order || found.all - found.empty > form->order))
        return HSMQ_BAD_INPUT(error,
                              "the row has %zu entries but the matrix has %" PRIu64
                              " columns; write 0 for no arc",
                              found.all, form->order);
    for (; status == HSMQ_OK && hsmq_next_field(&fields, &field); ends[1]++)
        status = take_entry(self, ends, field.text, error);
    return status;
}

/* Where the two sides differ, one has the numbers that pandas or R made up. */
static hsmq_status choose_labels(reader *self, hsmq_error *error)
{
    const shape *form = &self->shape;
    hsmq_lines lines = form->body;
    hsmq_row first;
    hsmq_next_row(&lines, form->separator, &first);
    self->uses_left = form->left && !form->same_labels &&
                      (!form->top.rest.at || !hsmq_is_number(hsmq_row_text(&first, 0)));
    if (form->left && form->top.rest.at && !form->same_labels)
        hsmq_remark(self->document.source, HSMQ_LOG_WARNING,
                    "rows and columns have different labels, but are taken for the same vertices, "
                    "with those of the %s; give both sides the same labels to be sure",
                    self->uses_left ? "rows" : "columns");
    hsmq_fields top = form->top;
    hsmq_status status = HSMQ_OK;
    hsmq_field field;
    for (uint64_t column = 0; status == HSMQ_OK && !self->uses_left && column < form->order &&
                              hsmq_next_field(&top, &field);
         column++)
        status = take_label(self, field, column, error);
    return hsmq_locate(self->document.source, form->body.number, status, error);
}

static hsmq_status read_matrix(hsmq_source *source, const hsmq_graph_options *options,
                               hsmq_input *input, hsmq_error *error)
{
    reader self = {0};
    if (!find_shape(source, true, &self.shape))
        return HSMQ_BAD_INPUT(error, "%s: it has no row of a matrix in its first MiB",
                              source->path);
    hsmq_document *document = &self.document;
    hsmq_status status = hsmq_document_open(source, options, document, error);
    document->numbered = true;
    document->vertices = self.shape.order;
    document->ids = "their rows, from 0";
    document->label_ids = "their labels";
    document->weights = "the entries but 0";
    document->direction = "from row to column";
    if (status == HSMQ_OK)
        status = hsmq_refuse_weight_column(source, options, error);
    if (status == HSMQ_OK)
        status = hsmq_agree(source->context, choose_labels(&self, error), error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&document->scan, source, &self.shape.body,
                               &(hsmq_grammar){.parse_line = parse_row, .state = &self}, error);
    if (status == HSMQ_OK && source->context->rank == 0 && self.rows != self.shape.order)
        status = HSMQ_BAD_INPUT(
            error, "%s: the matrix is %" PRIu64 " x %" PRIu64 ", but a graph's is square",
            source->path, self.rows, self.shape.order);
    if (status == HSMQ_OK && self.row_sum != 0)
        status = HSMQ_BAD_INPUT(error, "%s: two rows have the same label", source->path);
    return hsmq_document_finish(document, status, input, error);
}

const hsmq_format hsmq_format_dense_matrix = {"matrix", "", detect_matrix, read_matrix, NULL};
