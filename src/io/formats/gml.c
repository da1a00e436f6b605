/* GML: keys, each followed by a number, a string or a list in brackets. The list `graph` has a list
 * for each `node` and `edge`. NetworkX calls a node by its `label`, and igraph by its `name`. */
#include "io/document.h"

#include <hsmq/array.h>

#define MOST_PREFACE_TOKENS 32
#define NO_VERTEX UINT32_MAX

typedef enum token_kind {
    WORD,
    STRING,
    OPEN,
    CLOSE
} token_kind;

typedef struct token {
    token_kind kind;
    hsmq_span text;
} token;

typedef enum list_kind {
    OTHER,
    NODE,
    EDGE
} list_kind;

typedef struct reader {
    hsmq_document document;
    bool in_string; /* one that an earlier line began */
    bool has_key;
    char key[128];
    uint64_t depth, graphs;
    bool in_graph, directed;
    list_kind item;
    uint32_t ends[2]; /* of the edge at hand; the first is also the node at hand */
    hsmq_array label, text;
    bool has_label, has_name;
} reader;

/* A string that goes on in the next line ends with its newline here. */
static bool next_token(hsmq_span *line, bool *in_string, token *next)
{
    if (*in_string) {
        const char *quote = memchr(line->at, '"', hsmq_span_length(*line));
        *in_string = !quote;
        line->at = quote ? quote + 1 : line->end;
    }
    *line = hsmq_trim(*line);
    const char *at = line->at;
    if (at == line->end || *at == '#')
        return false;
    if (*at == '"') {
        const char *quote = memchr(at + 1, '"', hsmq_span_length(*line) - 1);
        *next = (token){STRING, quote ? (hsmq_span){at + 1, quote} : hsmq_span_of("\n")};
        *in_string = !quote;
        line->at = quote ? quote + 1 : line->end;
        return true;
    }
    token_kind kind = *at == '[' ? OPEN : *at == ']' ? CLOSE : WORD;
    do
        line->at++;
    while (kind == WORD && line->at < line->end && !hsmq_starts_with_any(*line, " \t[]\""));
    *next = (token){kind, {at, line->at}};
    return true;
}

static void append_character(hsmq_array *text, uint32_t code)
{
    size_t more = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    unsigned char bytes[4] = {(unsigned char)((more ? 0xff80 >> more : 0) | code >> 6 * more)};
    for (size_t i = 1; i <= more; i++)
        bytes[i] = 0x80 | (code >> 6 * (more - i) & 0x3f);
    hsmq_array_append(text, bytes, more + 1, 1);
}

/* The character that `&name;` stands for, or 0. */
static uint32_t find_character(hsmq_span name)
{
    static const char *const names[] = {"&amp", "\"quot", "<lt", ">gt", "'apos"};
    for (size_t i = 0; i < HSMQ_COUNT_OF(names); i++)
        if (hsmq_span_is(name, names[i] + 1))
            return (uint32_t)*names[i];
    if (!hsmq_starts_with_any(name, "#"))
        return 0;
    bool is_hexadecimal = name.at[1] == 'x';
    char *end;
    unsigned long code = strtoul(name.at + 1 + is_hexadecimal, &end, is_hexadecimal ? 16 : 10);
    return end == name.end && code <= 0x10ffff ? (uint32_t)code : 0;
}

static hsmq_status decode(hsmq_span string, hsmq_array *text, hsmq_error *error)
{
    text->count = 0;
    hsmq_array_reserve(text, hsmq_span_length(string) + 1, 1);
    for (const char *at = string.at; at < string.end; at++) {
        const char *end =
            *at == '&' ? memchr(at, ';', HSMQ_MIN_OF((size_t)(string.end - at), 12)) : NULL;
        uint32_t code = end ? find_character((hsmq_span){at + 1, end}) : 0;
        if (code) {
            append_character(text, code);
            at = end;
        } else {
            hsmq_array_append(text, at, 1, 1);
        }
    }
    return text->failed ? hsmq_out_of_memory(error, "the vertices' labels") : HSMQ_OK;
}

static hsmq_span span_of(const hsmq_array *text)
{
    return (hsmq_span){text->items, (const char *)text->items + text->count};
}

static bool has_key(const reader *self, const char *key)
{
    return strcmp(self->key, key) == 0;
}

static hsmq_status take_vertex(reader *self, hsmq_span id, size_t end, hsmq_error *error)
{
    if (self->ends[end] != NO_VERTEX)
        return HSMQ_BAD_INPUT(error, "the list has a second '%s'", self->key);
    hsmq_status status = decode(id, &self->text, error);
    return status == HSMQ_OK ? hsmq_document_vertex(&self->document, span_of(&self->text),
                                                    &self->ends[end], error)
                             : status;
}

static hsmq_status take_value(reader *self, hsmq_span value, hsmq_error *error)
{
    if (self->in_graph && self->depth == 1 && has_key(self, "directed")) {
        self->directed = hsmq_span_is(value, "1 true");
        self->document.direction = "as `directed` says";
        if (!self->directed && !hsmq_span_is(value, "0 false"))
            return HSMQ_BAD_INPUT(error, "`directed` must be 0 or 1");
    }
    if (self->depth != 2 || self->item == OTHER)
        return HSMQ_OK;
    if (has_key(self, self->item == NODE ? "id" : "source"))
        return take_vertex(self, value, 0, error);
    if (self->item == EDGE && has_key(self, "target"))
        return take_vertex(self, value, 1, error);
    if (self->item == EDGE) {
        hsmq_document_attribute(&self->document, hsmq_span_of(self->key), value, false);
    } else if (has_key(self, "label") || (has_key(self, "name") && !self->has_label)) {
        *(has_key(self, "label") ? &self->has_label : &self->has_name) = true;
        return decode(value, &self->label, error);
    }
    return HSMQ_OK;
}

static hsmq_status open_list(reader *self, hsmq_error *error)
{
    if (self->depth == 0) {
        self->in_graph = has_key(self, "graph");
        if (self->in_graph && self->graphs++ > 0)
            return HSMQ_BAD_INPUT(error, "a second graph starts; save each in its own file");
    } else if (self->depth == 1 && self->in_graph) {
        self->item = has_key(self, "node") ? NODE : has_key(self, "edge") ? EDGE : OTHER;
        self->ends[0] = self->ends[1] = NO_VERTEX;
        self->has_label = self->has_name = false;
    }
    self->depth++;
    return HSMQ_OK;
}

static hsmq_status close_list(reader *self, hsmq_error *error)
{
    if (self->depth == 0)
        return HSMQ_BAD_INPUT(error, "a ] closes no list");
    list_kind item = self->item;
    if (--self->depth != 1 || item == OTHER)
        return HSMQ_OK;
    self->item = OTHER;
    if (self->ends[0] == NO_VERTEX || (item == EDGE && self->ends[1] == NO_VERTEX))
        return HSMQ_BAD_INPUT(error, "%s",
                              item == EDGE ? "the edge lacks its source or its target"
                                           : "the node lacks its id");
    if (item == EDGE)
        return hsmq_document_edge(&self->document, self->ends, false, error);
    if (!self->has_label && !self->has_name)
        return HSMQ_OK;
    if (!self->has_label)
        self->document.label_ids = "the nodes' names";
    return hsmq_document_label(&self->document, self->ends[0], span_of(&self->label), error);
}

static hsmq_status take_token(reader *self, token next, hsmq_error *error)
{
    if (self->has_key) {
        self->has_key = false;
        if (next.kind == CLOSE)
            return HSMQ_BAD_INPUT(error, "the key '%s' lacks its value",
                                  hsmq_excerpt_of(hsmq_span_of(self->key)).text);
        return next.kind == OPEN ? open_list(self, error) : take_value(self, next.text, error);
    }
    if (next.kind == CLOSE)
        return close_list(self, error);
    if (next.kind != WORD || hsmq_starts_with_any(next.text, "+-.0123456789"))
        return HSMQ_BAD_INPUT(error,
                              "expected a key but found '%s'; a string needs quotes around it, and "
                              "&quot; for those inside",
                              hsmq_excerpt_of(next.text).text);
    size_t length = HSMQ_MIN_OF(hsmq_span_length(next.text), sizeof self->key - 1);
    *(char *)mempcpy(self->key, next.text.at, length) = '\0';
    self->has_key = true;
    return HSMQ_OK;
}

static hsmq_status parse_line(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    reader *self = parser->state;
    hsmq_status status = HSMQ_OK;
    for (token next; status == HSMQ_OK && next_token(&line, &self->in_string, &next);)
        status = take_token(self, next, error);
    return status;
}

static hsmq_status read_gml(hsmq_source *source, const hsmq_graph_options *options,
                            hsmq_input *input, hsmq_error *error)
{
    reader self = {0};
    hsmq_status status = hsmq_document_open(source, options, &self.document, error);
    self.document.ids = "the nodes' ids";
    self.document.label_ids = "the nodes' labels";
    self.document.direction = "as the graph has no `directed 1`";
    hsmq_lines body = hsmq_head_lines(source);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&self.document.scan, source, &body,
                               &(hsmq_grammar){.parse_line = parse_line, .state = &self}, error);
    if (status == HSMQ_OK && source->context->rank == 0 &&
        (self.graphs == 0 || self.depth > 0 || self.has_key || self.in_string))
        status = HSMQ_BAD_INPUT(error, "%s: %s", source->path,
                                self.graphs == 0 ? "it has no list called graph"
                                                 : "it ends inside a list; it is truncated");
    self.document.undirected = !self.directed;
    free(self.label.items);
    free(self.text.items);
    return hsmq_document_finish(&self.document, status, input, error);
}

/* A few keys, such as Creator and Version, may come first. */
static bool detect_gml(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_lines_of(source->head, source->head_size);
    bool in_string = false, after_graph = false;
    size_t count = 0;
    for (hsmq_span line; hsmq_next_line(&lines, &line);) {
        for (token next; next_token(&line, &in_string, &next);) {
            if (next.kind == OPEN || ++count > MOST_PREFACE_TOKENS)
                return next.kind == OPEN && after_graph;
            after_graph = next.kind == WORD && hsmq_span_is(next.text, "graph");
        }
    }
    return false;
}

const hsmq_format hsmq_format_gml = {"gml", ".gml", detect_gml, read_gml, NULL};
