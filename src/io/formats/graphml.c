/* GraphML, through Expat. Entities are refused, so a file can neither swell nor lead to another. */
#include "comm/collective.h"
#include "io/document.h"

#include <expat.h>

#define STEP_BYTES ((size_t)1 << 20)
#define MOST_DEPTH 64
#define MOST_VALUE_BYTES 512

typedef enum element {
    OUTSIDE,
    ROOT,
    KEY,
    DEFAULT,
    GRAPH,
    NODE,
    EDGE,
    DATA,
    IGNORED
} element;

typedef struct level {
    element kind;
    bool undirected; /* the default of the graph around it */
} level;

typedef struct reader {
    hsmq_document document;
    XML_Parser xml;
    hsmq_error failure;
    level levels[MOST_DEPTH + 1];
    size_t depth, graphs;
    hsmq_dictionary keys, titles; /* of edges' attributes; a key's `key` is its title's entry */
    uint32_t title;               /* of the key or the data at hand */
    uint32_t ends[2];             /* of the edge at hand */
    char value[MOST_VALUE_BYTES];
    size_t value_size;
} reader;

/* Without the prefix of its namespace. */
static bool is_named(const char *name, const char *wanted)
{
    const char *colon = strchr(name, ':');
    return strcmp(colon ? colon + 1 : name, wanted) == 0;
}

static const char *attribute(const char **attributes, const char *name, const char *fallback)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return fallback;
}

static hsmq_status take_vertex(reader *self, const char **attributes, const char *name,
                               uint32_t *vertex)
{
    const char *id = attribute(attributes, name, NULL);
    if (!id)
        return HSMQ_BAD_INPUT(&self->failure, "the element lacks its attribute '%s'", name);
    return hsmq_document_vertex(&self->document, hsmq_span_of(id), vertex, &self->failure);
}

static hsmq_status start_key(reader *self, const char **attributes, level *own)
{
    const char *id = attribute(attributes, "id", ""),
               *title = attribute(attributes, "attr.name", id);
    if (!hsmq_span_is(hsmq_span_of(attribute(attributes, "for", "all")), "edge all"))
        return HSMQ_OK;
    own->kind = KEY;
    self->title = hsmq_dictionary_add_name(&self->titles, title, strlen(title), 0);
    if (self->title == HSMQ_NO_ENTRY ||
        hsmq_dictionary_add_name(&self->keys, id, strlen(id), self->title) == HSMQ_NO_ENTRY)
        return hsmq_out_of_memory(&self->failure, "the file's keys");
    return HSMQ_OK;
}

/* A key that is not declared is its own title. */
static hsmq_status start_data(reader *self, const char **attributes, level *own)
{
    const char *id = attribute(attributes, "key", "");
    uint32_t key = hsmq_dictionary_find_name(&self->keys, id, strlen(id));
    own->kind = DATA;
    self->value_size = 0;
    self->title = key != HSMQ_NO_ENTRY ? (uint32_t)self->keys.keys[key]
                                       : hsmq_dictionary_add_name(&self->titles, id, strlen(id), 0);
    return self->title == HSMQ_NO_ENTRY ? hsmq_out_of_memory(&self->failure, "the file's keys")
                                        : HSMQ_OK;
}

static hsmq_status start_graph(reader *self, const char **attributes, element parent, level *own)
{
    if (parent == ROOT && self->graphs++ > 0)
        return HSMQ_BAD_INPUT(&self->failure, "a second graph starts; save each in its own file");
    if (parent != ROOT && parent != NODE)
        return HSMQ_BAD_INPUT(&self->failure, "only a node may hold another graph");
    const char *rule = attribute(attributes, "edgedefault", NULL);
    if (!rule && parent == ROOT)
        hsmq_remark(self->document.source, HSMQ_LOG_WARNING,
                    "the graph has no edgedefault, so edges are taken as directed; --undirected "
                    "says otherwise");
    if (rule && !hsmq_span_is(hsmq_span_of(rule), "directed undirected"))
        return HSMQ_BAD_INPUT(&self->failure, "edgedefault must be directed or undirected");
    *own = (level){GRAPH, rule ? hsmq_span_is(hsmq_span_of(rule), "undirected") : own->undirected};
    return HSMQ_OK;
}

static hsmq_status start_edge(reader *self, const char **attributes, level *own)
{
    hsmq_span directed =
        hsmq_span_of(attribute(attributes, "directed", own->undirected ? "false" : "true"));
    if (!hsmq_span_is(directed, "true 1 false 0"))
        return HSMQ_BAD_INPUT(&self->failure, "an edge's `directed` must be true or false");
    *own = (level){EDGE, hsmq_span_is(directed, "false 0")};
    hsmq_status status = take_vertex(self, attributes, "source", &self->ends[0]);
    return status == HSMQ_OK ? take_vertex(self, attributes, "target", &self->ends[1]) : status;
}

static hsmq_status start(reader *self, const char *name, const char **attributes)
{
    if (self->depth == MOST_DEPTH)
        return HSMQ_BAD_INPUT(&self->failure, "elements nest deeper than the limit of %d",
                              MOST_DEPTH);
    level parent = self->levels[self->depth], *own = &self->levels[++self->depth];
    *own = (level){parent.kind == OUTSIDE ? ROOT : IGNORED, parent.undirected};
    if (parent.kind == OUTSIDE && !is_named(name, "graphml"))
        return HSMQ_BAD_INPUT(&self->failure, "expected <graphml> but found <%s>",
                              hsmq_excerpt_of(hsmq_span_of(name)).text);
    if (parent.kind == DATA || parent.kind == DEFAULT || parent.kind == IGNORED)
        return HSMQ_OK;
    if (parent.kind == EDGE && is_named(name, "data"))
        return start_data(self, attributes, own);
    if (parent.kind == GRAPH && is_named(name, "edge"))
        return start_edge(self, attributes, own);
    if (parent.kind == GRAPH && is_named(name, "node")) {
        own->kind = NODE;
        return take_vertex(self, attributes, "id", &(uint32_t){0});
    }
    if (parent.kind == ROOT && is_named(name, "key"))
        return start_key(self, attributes, own);
    if (is_named(name, "graph"))
        return start_graph(self, attributes, parent.kind, own);
    if (is_named(name, "hyperedge") || is_named(name, "locator") || is_named(name, "edge"))
        return HSMQ_BAD_INPUT(&self->failure,
                              "<%s> cannot be read here; a graph may hold nodes and plain edges",
                              hsmq_excerpt_of(hsmq_span_of(name)).text);
    if (parent.kind == KEY && is_named(name, "default")) {
        own->kind = DEFAULT;
        self->value_size = 0;
    }
    return HSMQ_OK;
}

static void on_start(void *user, const char *name, const char **attributes)
{
    reader *self = user;
    if (self->failure.status == HSMQ_OK && start(self, name, attributes) != HSMQ_OK)
        XML_StopParser(self->xml, XML_FALSE);
}

static void on_end(void *user, const char *name)
{
    (void)name;
    reader *self = user;
    if (self->failure.status != HSMQ_OK)
        return;
    level own = self->levels[self->depth--];
    if (own.kind == DATA || own.kind == DEFAULT)
        hsmq_document_attribute(
            &self->document, hsmq_span_of(hsmq_dictionary_name(&self->titles, self->title)),
            (hsmq_span){self->value, self->value + self->value_size}, own.kind == DEFAULT);
    if (own.kind == EDGE &&
        hsmq_document_edge(&self->document, self->ends, own.undirected, &self->failure) != HSMQ_OK)
        XML_StopParser(self->xml, XML_FALSE);
}

/* Keeps the start of a value, with each run of white space as one blank. No number is longer. */
static void on_text(void *user, const char *text, int size)
{
    reader *self = user;
    element kind = self->levels[self->depth].kind;
    for (int i = 0; (kind == DATA || kind == DEFAULT) && i < size; i++) {
        bool blank = (unsigned char)text[i] <= ' ';
        if (self->value_size == MOST_VALUE_BYTES)
            self->value[MOST_VALUE_BYTES - 1] = '?';
        else if (!blank || (self->value_size > 0 && self->value[self->value_size - 1] != ' '))
            self->value[self->value_size++] = (char)(blank ? ' ' : text[i]);
    }
}

static void on_skipped_entity(void *user, const char *name, int is_parameter)
{
    (void)is_parameter;
    reader *self = user;
    hsmq_error_set(&self->failure, HSMQ_ERROR_INPUT,
                   "it uses the entity '%s', and entities are not read; write their text out",
                   hsmq_excerpt_of(hsmq_span_of(name)).text);
    XML_StopParser(self->xml, XML_FALSE);
}

static void on_entity(void *user, const char *name, int is_parameter, const char *value, int size,
                      const char *base, const char *system_id, const char *public_id,
                      const char *notation)
{
    (void)value, (void)size, (void)base, (void)system_id, (void)public_id, (void)notation;
    on_skipped_entity(user, name, is_parameter);
}

/* The source has made UTF-8 of wide text, whatever its declaration still says. */
static XML_Parser create_parser(reader *self, hsmq_span first_line)
{
    size_t length = HSMQ_MIN_OF(hsmq_span_length(first_line), 100);
    bool declares_latin = memmem(first_line.at, length, "8859-1", strlen("8859-1"));
    XML_Parser xml = XML_ParserCreate(declares_latin ? NULL : "UTF-8");
    if (!xml)
        return NULL;
    XML_SetUserData(xml, self);
    XML_SetElementHandler(xml, on_start, on_end);
    XML_SetCharacterDataHandler(xml, on_text);
    XML_SetEntityDeclHandler(xml, on_entity);
    XML_SetSkippedEntityHandler(xml, on_skipped_entity);
    return xml;
}

static hsmq_status feed(reader *self, const char *bytes, size_t size, bool last, hsmq_error *error)
{
    const hsmq_source *source = self->document.source;
    if (XML_Parse(self->xml, bytes, (int)size, last) == XML_STATUS_OK)
        return last && self->graphs == 0
                   ? HSMQ_BAD_INPUT(error, "%s: it has no <graph>", source->path)
                   : HSMQ_OK;
    enum XML_Error code = XML_GetErrorCode(self->xml);
    if (code == XML_ERROR_NO_MEMORY)
        return hsmq_out_of_memory(error, "the file's XML");
    hsmq_status status =
        self->failure.status != HSMQ_OK
            ? hsmq_error_set(error, self->failure.status, "%s", self->failure.message)
            : HSMQ_BAD_INPUT(error, "the XML is truncated or damaged, or not UTF-8 (%s)",
                             XML_ErrorString(code));
    return hsmq_locate(source, XML_GetCurrentLineNumber(self->xml), status, error);
}

/* Collective. */
static hsmq_status parse(reader *self, hsmq_source *source, hsmq_error *error)
{
    hsmq_context *context = source->context;
    hsmq_lines lines = hsmq_lines_of(source->head, source->head_size);
    hsmq_span first;
    hsmq_next_content(&lines, "", &first);
    size_t step = HSMQ_MIN_OF(STEP_BYTES - 1, source->size) + 1;
    char *buffer = malloc(step);
    self->xml = create_parser(self, first);
    hsmq_status status =
        hsmq_agree_on_memory(context, buffer && self->xml, "the file's XML", error);
    for (size_t given = step; status == HSMQ_OK && given == step;) {
        status = hsmq_source_next(source, buffer, step, &given, error);
        if (status == HSMQ_OK && context->rank == 0)
            status = feed(self, buffer, given, given < step, error);
        status = hsmq_agree(context, status, error);
    }
    free(buffer);
    if (self->xml)
        XML_ParserFree(self->xml);
    return status;
}

static hsmq_status read_graphml(hsmq_source *source, const hsmq_graph_options *options,
                                hsmq_input *input, hsmq_error *error)
{
    reader self = {0};
    hsmq_status status = hsmq_document_open(source, options, &self.document, error);
    self.document.ids = "the nodes' ids";
    self.document.direction = "as edgedefault and the edges say";
    if (status == HSMQ_OK)
        status = parse(&self, source, error);
    hsmq_dictionary_free(&self.keys);
    hsmq_dictionary_free(&self.titles);
    return hsmq_document_finish(&self.document, status, input, error);
}

static bool detect_graphml(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_lines_of(source->head, source->head_size);
    hsmq_span first;
    hsmq_next_content(&lines, "", &first);
    return hsmq_starts_with_any(first, "<") && strncasecmp(first.at, "<!doctype html", 14) != 0 &&
           (strstr(first.at, "<graphml") || strstr(first.at, ":graphml "));
}

const hsmq_format hsmq_format_graphml = {"graphml", ".graphml", detect_graphml, read_graphml, NULL};
