/* What else is written as rows and columns, and would pass for a list of arcs. The likely is
 * refused, and the possible draws a warning. */
#include "io/table/table.h"

#include <stdlib.h>

#define JUDGED_COLUMNS 3
#define WIDEST_LIST 64

/* Where the diagonal of a matrix would be. */
enum {
    BELOW_LABELS,
    UNLABELLED,
    BESIDE_LABELS,
    DIAGONALS
};

/* How the values of one column look. */
typedef struct column {
    size_t integers, numbers, distinct;
    uint64_t hashes[HSMQ_SAMPLE_ROWS]; /* of the distinct values, in order */
} column;

typedef struct sample {
    size_t rows;
    bool whole; /* the file has no more */
    size_t widths[HSMQ_SAMPLE_ROWS], narrowest, widest;
    size_t words, fractions; /* beyond the first row and column */
    size_t zeros[DIAGONALS];
    uint64_t first_id;
    size_t counted, steps; /* rows in which column 1 is first_id + row; column 2 is that + 1 */
    bool has_attributes;
    column columns[JUDGED_COLUMNS];
} sample;

typedef enum verdict {
    UNLIKELY,
    POSSIBLE,
    LIKELY
} verdict;

static void sample_field(sample *self, size_t index, hsmq_span text)
{
    uint64_t id;
    bool is_integer = hsmq_parse_natural(text, &id) || hsmq_parse_floating_id(text, &id);
    bool is_number = is_integer || hsmq_is_number(text);
    if (index > 0 && self->rows > 0) {
        self->words += !is_number && text.at < text.end && !hsmq_is_missing(text);
        self->fractions += is_number && !is_integer;
    }
    size_t diagonal = UNLABELLED + index - self->rows;
    if (diagonal < DIAGONALS)
        self->zeros[diagonal] += is_integer ? id == 0 : text.at == text.end;
    if (index >= JUDGED_COLUMNS)
        return;
    column *own = &self->columns[index];
    own->integers += is_integer;
    own->numbers += is_number;
    own->hashes[own->distinct++] = hsmq_hash_name(text.at, hsmq_span_length(text));
    if (is_integer && index == 0 && self->rows == 0)
        self->first_id = id;
    self->counted += is_integer && index == 0 && id == self->first_id + self->rows;
    self->steps += is_integer && index == 1 && id == self->first_id + self->rows + 1;
}

static int compare_hashes(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static void drop_repeats(column *own)
{
    qsort(own->hashes, own->distinct, sizeof *own->hashes, compare_hashes);
    size_t kept = 0;
    for (size_t i = 0; i < own->distinct; i++)
        if (kept == 0 || own->hashes[i] != own->hashes[kept - 1])
            own->hashes[kept++] = own->hashes[i];
    own->distinct = kept;
}

static bool share_values(const column *one, const column *other)
{
    for (size_t i = 0; i < one->distinct; i++)
        if (bsearch(&one->hashes[i], other->hashes, other->distinct, sizeof *other->hashes,
                    compare_hashes))
            return true;
    return false;
}

static void take_sample(const hsmq_source *source, const hsmq_table *table, sample *self)
{
    *self = (sample){.narrowest = SIZE_MAX};
    hsmq_lines lines = table->body;
    for (hsmq_row row;
         self->rows < HSMQ_SAMPLE_ROWS && hsmq_next_row(&lines, table->separator, &row);
         self->rows++) {
        hsmq_fields fields = hsmq_fields_of(row.line, table->separator);
        size_t width = 0;
        for (hsmq_field field; hsmq_next_field(&fields, &field);) {
            sample_field(self, fields.count - 1, field.text);
            width = field.text.at < field.text.end ? fields.count : width;
        }
        self->widths[self->rows] = width;
        self->narrowest = HSMQ_MIN_OF(self->narrowest, width);
        self->widest = HSMQ_MAX_OF(self->widest, width);
        self->has_attributes |= fields.attributes.at != NULL;
    }
    self->whole = source->size == source->head_size && self->rows < HSMQ_SAMPLE_ROWS;
    for (size_t i = 0; i < JUDGED_COLUMNS; i++)
        drop_repeats(&self->columns[i]);
}

static bool has_words_only(const sample *self, size_t index)
{
    return self->columns[index].numbers == 0 && self->narrowest > index;
}

static bool have_like_ids(const sample *self, size_t one, size_t other)
{
    return (has_words_only(self, one) && has_words_only(self, other)) ||
           (self->columns[one].integers == self->rows &&
            self->columns[other].integers == self->rows);
}

static verdict is_matrix(const sample *self)
{
    size_t diagonal = UNLABELLED + self->widest - self->rows;
    size_t order = HSMQ_MIN_OF(self->widest, self->rows);
    if (self->words > 0 || !self->whole || order < 3 || diagonal >= DIAGONALS)
        return UNLIKELY;
    bool has_labels = diagonal == BESIDE_LABELS && has_words_only(self, 0);
    if (self->zeros[diagonal] == order)
        return order > 3 || has_labels ? LIKELY : POSSIBLE;
    if (order > 8)
        return LIKELY;
    return order > (diagonal == BELOW_LABELS ? 5 : 3) || has_labels ? POSSIBLE : UNLIKELY;
}

static verdict is_on_its_side(const sample *self)
{
    if (!self->whole || self->rows < 2 || self->rows > 3 || self->narrowest != self->widest ||
        self->widest < 4 || (self->words > 0 && (self->rows > 2 || !have_like_ids(self, 0, 2))))
        return UNLIKELY;
    return self->widest > 4 && self->words == 0 ? LIKELY : POSSIBLE;
}

static verdict is_too_wide(const sample *self)
{
    return self->words == 0 && self->widest > WIDEST_LIST ? LIKELY : UNLIKELY;
}

static size_t count_other_widths(const sample *self, size_t row)
{
    size_t count = 0;
    for (size_t i = 0; i < self->rows; i++)
        count += self->widths[i] != self->widths[row];
    return count;
}

/* A single odd row is more likely damage, which will be refused with its line. */
static verdict is_adjacency(const sample *self)
{
    if (self->narrowest == self->widest || self->columns[0].distinct < self->rows ||
        self->fractions > 0)
        return UNLIKELY;
    return count_other_widths(self, 0) > 1 && count_other_widths(self, 1) > 1 ? LIKELY : POSSIBLE;
}

/* A tree or a path has as many tails as arcs too, so three columns never make it likely. */
static verdict has_edge_ids(const sample *self)
{
    const column *columns = self->columns;
    if (self->rows < 2 || columns[0].distinct < self->rows || !have_like_ids(self, 1, 2))
        return UNLIKELY;
    bool counts_rows = self->counted == self->rows;
    if (counts_rows && (has_words_only(self, 1) ||
                        (self->narrowest > 3 && self->rows > 2 && 2 * self->steps < self->rows)))
        return LIKELY;
    if (self->narrowest == 3)
        return counts_rows && self->rows > 2 && 2 * self->steps < self->rows ? POSSIBLE : UNLIKELY;
    return (counts_rows && self->first_id <= 1) || (share_values(&columns[1], &columns[2]) &&
                                                    2 * columns[2].distinct >= columns[1].distinct)
               ? POSSIBLE
               : UNLIKELY;
}

/* A few words between two columns of ids. */
static bool has_triples(const sample *self)
{
    const column *columns = self->columns;
    return self->narrowest == self->widest && has_words_only(self, 1) &&
           have_like_ids(self, 0, 2) && !share_values(&columns[1], &columns[0]) &&
           !share_values(&columns[1], &columns[2]) &&
           columns[1].distinct < columns[2].distinct + share_values(&columns[0], &columns[2]);
}

static const struct {
    verdict (*judge)(const sample *self);
    const char *what;
} doubts[] = {
    {is_matrix, "it has as many rows as columns, like an adjacency matrix, which --format matrix "
                "reads"},
    {is_on_its_side, "it seems to have all tails in one row and all heads in the next; transpose "
                     "it, so that each arc has a row"},
    {is_too_wide, "its rows are long, like those of a matrix or of adjacency lists, which --format "
                  "matrix and --format adjlist read, or like a row of all tails, which you must "
                  "transpose"},
    {is_adjacency, "its rows differ in length, like adjacency lists, which --format adjlist reads, "
                   "or like names with blanks, which need tabs between them"},
    {has_edge_ids, "column 1 never repeats, like an id of the edge, for which give --ends 2,3, or "
                   "like the vertex of an adjacency list, which --format adjlist reads"},
};

/* In LGL a line `# vertex` comes before the lines `neighbour [weight]`. */
static bool is_like_lgl(const hsmq_source *source, const sample *self)
{
    hsmq_lines lines = hsmq_head_lines(source);
    size_t vertices = 0;
    bool numbered = false;
    for (hsmq_span line, words[2]; hsmq_next_content(&lines, "", &line);) {
        bool is_vertex = hsmq_split_words(line, words, 2) == 2 && hsmq_span_is(words[0], "#");
        if (!is_vertex && (vertices == 0 || *line.at == '#'))
            return false;
        vertices += is_vertex;
        numbered |= is_vertex && hsmq_is_number(words[1]);
    }
    return self->widest <= 2 && (self->widest == 1 || self->columns[1].numbers > 0) &&
           (vertices > 1 || numbered || self->widest == 1 || has_words_only(self, 0));
}

static void doubt_first_row(const hsmq_source *source, const hsmq_table *table, const sample *self)
{
    hsmq_lines lines = table->body;
    hsmq_row first;
    hsmq_next_row(&lines, table->separator, &first);
    if (table->separator != ' ' && hsmq_numbers_columns(&first, 0) && self->rows > 1 &&
        (first.count > 2 || table->separator == ',' || self->columns[0].integers == 1))
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "line %" PRIu64 " is taken for an arc, but could number the columns, as pandas "
                    "does; if so, put # before it, and else confirm it with --ends 1,2",
                    lines.number);
}

/* Reports the first of the likeliest among the first `count` doubts. */
static hsmq_status report(const hsmq_source *source, const sample *self, size_t count,
                          hsmq_error *error)
{
    verdict worst = UNLIKELY;
    const char *what = NULL;
    for (size_t i = 0; i < count; i++) {
        verdict found = doubts[i].judge(self);
        what = found > worst ? doubts[i].what : what;
        worst = HSMQ_MAX_OF(worst, found);
    }
    if (worst == LIKELY)
        return HSMQ_BAD_INPUT(error, "%s: %s; if each row is an arc, say so with --ends 1,2",
                              source->path, what);
    if (worst == POSSIBLE)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "%s; each row is taken for an arc, which --ends 1,2 confirms", what);
    return HSMQ_OK;
}

hsmq_status hsmq_table_doubt(const hsmq_source *source, const char *weight_column,
                             hsmq_table *table, hsmq_error *error)
{
    hsmq_row header;
    hsmq_table_titles(table, &header);
    sample self;
    take_sample(source, table, &self);
    if (hsmq_find_ends(&header, &(hsmq_titled_ends){0}) || self.has_attributes || self.rows == 0)
        return HSMQ_OK;
    if (table->header.at)
        return report(source, &self, 1, error);
    if (is_like_lgl(source, &self)) {
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "it looks like LGL, where `# VERTEX` comes before the neighbours, but each row "
                    "is taken for an arc; save it as NCOL, or confirm the arcs with --ends 1,2");
        return HSMQ_OK;
    }
    bool has_column = weight_column && strcasecmp(weight_column, "none") != 0;
    if (!has_column && has_triples(&self)) {
        table->head = 2;
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "column 2 looks like the relation of a triple, so arcs go from column 1 to "
                    "column 3; --ends 1,3 confirms it or names others");
        return HSMQ_OK;
    }
    if (!has_column)
        doubt_first_row(source, table, &self);
    return report(source, &self, HSMQ_COUNT_OF(doubts), error);
}
