/* Pajek: `*Vertices n` and lines `number label ...`, then sections of links between the numbers. A
 * project file goes on with partitions and vectors, which are skipped. */
#include "io/document.h"

typedef enum section {
    PREFACE,
    VERTICES,
    PAIRS,  /* `from to [weight]` */
    LISTS,  /* `from to to ...` */
    MATRIX, /* n rows of n weights */
    SKIPPED
} section;

typedef struct reader {
    hsmq_document document;
    section section;
    bool has_vertices, two_mode, both_ways;
    uint64_t cells; /* of the matrix so far */
} reader;

static const struct {
    const char *words;
    section section;
    bool both_ways;
} sections[] = {
    {"*vertices", VERTICES, false},
    {"*arcs", PAIRS, false},
    {"*edges", PAIRS, true},
    {"*arcslist", LISTS, false},
    {"*edgeslist", LISTS, true},
    {"*matrix", MATRIX, false},
    {"*network *description", PREFACE, false},
    {"*partition *vector *permutation *cluster *hierarchy", SKIPPED, false},
};

static hsmq_status end_section(const reader *self, hsmq_error *error)
{
    uint64_t order = self->document.vertices;
    if (self->section != MATRIX || self->cells == order * order)
        return HSMQ_OK;
    return HSMQ_BAD_INPUT(
        error, "the matrix has %" PRIu64 " entries, but %" PRIu64 " vertices need %" PRIu64,
        self->cells, order, order * order);
}

static hsmq_status start_section(reader *self, hsmq_span line, hsmq_error *error)
{
    hsmq_span words[3];
    hsmq_split_words(line, words, 3);
    size_t i = 0;
    while (i < HSMQ_COUNT_OF(sections) && !hsmq_span_is(words[0], sections[i].words))
        i++;
    if (i == HSMQ_COUNT_OF(sections))
        return HSMQ_BAD_INPUT(error,
                              "the section '%s' is none of *Vertices, *Arcs, *Edges, *Arcslist, "
                              "*Edgeslist and *Matrix",
                              hsmq_excerpt_of(words[0]).text);
    section next = sections[i].section;
    if (self->section == SKIPPED && next == VERTICES)
        return HSMQ_OK;
    hsmq_status status = end_section(self, error);
    if (status != HSMQ_OK)
        return status;
    if (self->has_vertices && (next == VERTICES || hsmq_span_is(words[0], "*network")))
        return HSMQ_BAD_INPUT(error, "a second network starts; save each in its own file");
    if (!self->has_vertices && (next == PAIRS || next == LISTS || next == MATRIX))
        return HSMQ_BAD_INPUT(error, "the line '*Vertices COUNT' must come first");
    if (self->two_mode && next == MATRIX)
        return HSMQ_BAD_INPUT(error,
                              "the matrix of a two-mode network is not read; save it with *Edges");
    self->section = next;
    self->both_ways = sections[i].both_ways;
    self->cells = 0;
    if (next != VERTICES)
        return HSMQ_OK;
    self->has_vertices = true;
    self->two_mode = hsmq_parse_natural(words[2], &(uint64_t){0});
    return hsmq_parse_vertex_count(words[1], &self->document.vertices, error);
}

static hsmq_status parse_vertex(reader *self, hsmq_span line, hsmq_error *error)
{
    hsmq_span number, label;
    uint32_t vertex;
    hsmq_next_word(&line, &number);
    hsmq_status status = hsmq_parse_vertex(number, self->document.vertices, &vertex, error);
    if (status != HSMQ_OK || !hsmq_next_word(&line, &label))
        return status;
    if (*label.at == '"') {
        const char *quote = ++label.at;
        /* Writers leave quotes inside a label as they are. */
        while (quote < line.end &&
               (*quote != '"' || (quote + 1 < line.end && !hsmq_is_blank(quote[1]))))
            quote++;
        if (quote == line.end)
            return HSMQ_BAD_INPUT(error, "the quote before the label is not closed");
        label.end = quote;
    }
    return hsmq_document_label(&self->document, vertex, label, error);
}

/* A link may lack its weight, and go on with how it is drawn, such as `c Blue`. */
static hsmq_status parse_weight(reader *self, hsmq_span line, hsmq_value *weight, hsmq_error *error)
{
    hsmq_span word, value;
    if (!hsmq_next_word(&line, &word) ||
        ((*word.at | 0x20) >= 'a' && !hsmq_span_is(word, "inf infinity nan") &&
         hsmq_next_word(&line, &value)))
        return HSMQ_OK;
    self->document.weights = "the links' third numbers";
    return hsmq_parse_weight(word, '.', self->document.parser->weights, weight, error);
}

static hsmq_status parse_links(reader *self, hsmq_span line, hsmq_error *error)
{
    hsmq_document *document = &self->document;
    hsmq_span word;
    uint32_t ends[2];
    hsmq_next_word(&line, &word);
    hsmq_status status = hsmq_parse_vertex(word, document->vertices, &ends[0], error);
    while (status == HSMQ_OK && (hsmq_next_word(&line, &word) || self->section == PAIRS)) {
        hsmq_value weight = hsmq_integer_value(1);
        status = hsmq_parse_vertex(word, document->vertices, &ends[1], error);
        if (status == HSMQ_OK && self->section == PAIRS)
            status = parse_weight(self, line, &weight, error);
        if (status == HSMQ_OK)
            status = hsmq_document_weighted_edge(document, ends, weight, self->both_ways, error);
        if (self->section == PAIRS)
            break;
    }
    return status;
}

static hsmq_status parse_cells(reader *self, hsmq_span line, hsmq_error *error)
{
    hsmq_document *document = &self->document;
    uint64_t order = document->vertices;
    document->weights = "the matrix";
    hsmq_status status = HSMQ_OK;
    for (hsmq_span word; status == HSMQ_OK && hsmq_next_word(&line, &word);) {
        uint64_t cell = self->cells++;
        if (cell >= order * order || hsmq_is_zero(word))
            continue;
        hsmq_value weight;
        status = hsmq_parse_weight(word, '.', document->parser->weights, &weight, error);
        if (status == HSMQ_OK)
            status = hsmq_document_weighted_edge(
                document, (uint32_t[]){(uint32_t)(cell / order), (uint32_t)(cell % order)}, weight,
                false, error);
    }
    return status;
}

static hsmq_status parse_line(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    reader *self = parser->state;
    line = hsmq_trim(line);
    if (line.at == line.end || hsmq_starts_with_any(line, HSMQ_COMMENT_MARKS))
        return HSMQ_OK;
    if (*line.at == '*')
        return start_section(self, line, error);
    switch (self->section) {
    case VERTICES:
        return parse_vertex(self, line, error);
    case PAIRS:
    case LISTS:
        return parse_links(self, line, error);
    case MATRIX:
        return parse_cells(self, line, error);
    case PREFACE:
        return HSMQ_BAD_INPUT(error, "expected '*Vertices COUNT' but found '%s'",
                              hsmq_excerpt_of(line).text);
    default:
        return HSMQ_OK;
    }
}

static bool is_first_line(hsmq_span line)
{
    hsmq_span word;
    return hsmq_next_word(&line, &word) && hsmq_span_is(word, "*vertices *network");
}

static hsmq_status read_pajek(hsmq_source *source, const hsmq_graph_options *options,
                              hsmq_input *input, hsmq_error *error)
{
    reader self = {0};
    hsmq_status status = hsmq_document_open(source, options, &self.document, error);
    self.document.numbered = true;
    self.document.first_id = 1;
    self.document.ids = "their numbers";
    self.document.label_ids = "their labels";
    self.document.direction = "as *Arcs and *Edges say";
    hsmq_lines body = hsmq_head_lines(source);
    hsmq_skip_titles(source, &body, HSMQ_COMMENT_MARKS, is_first_line);
    if (status == HSMQ_OK)
        status = hsmq_refuse_weight_column(source, options, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&self.document.scan, source, &body,
                               &(hsmq_grammar){.parse_line = parse_line, .state = &self}, error);
    if (status == HSMQ_OK && source->context->rank == 0)
        status = hsmq_locate(source, 0,
                             self.has_vertices
                                 ? end_section(&self, error)
                                 : HSMQ_BAD_INPUT(error, "it lacks the line '*Vertices COUNT'"),
                             error);
    return hsmq_document_finish(&self.document, status, input, error);
}

static bool detect_pajek(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_head_lines(source);
    hsmq_span line;
    hsmq_skip_titles(NULL, &lines, HSMQ_COMMENT_MARKS, is_first_line);
    return hsmq_next_content(&lines, HSMQ_COMMENT_MARKS, &line) && is_first_line(line);
}

const hsmq_format hsmq_format_pajek = {"pajek", ".net .paj", detect_pajek, read_pajek, NULL};
