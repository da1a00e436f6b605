/* TNTP's transport networks: lines `<KEY> value`, then a link on each line, ended by a semicolon. A
 * comment, which starts with ~, may give the columns their titles. */
#include "io/numbering.h"
#include "io/table/titles.h"

#include <stdio.h>

#define USUAL_TITLES                                                                               \
    "init_node term_node capacity length free_flow_time b power speed toll link_type"

enum {
    LINKS,
    UNCOUNTED_IDS /* outside 1 to the number of nodes */
};

typedef struct network {
    hsmq_lines body;
    uint64_t nodes, links, first_through_node;
    hsmq_span titles;
    size_t weight;
} network;

/* The value of a line `<key> value`, whatever the key's case and blanks. */
static bool split_metadata(hsmq_span line, hsmq_span *key, hsmq_span *value)
{
    line = hsmq_trim(line);
    const char *end =
        hsmq_starts_with_any(line, "<") ? memchr(line.at, '>', hsmq_span_length(line)) : NULL;
    if (!end)
        return false;
    *key = (hsmq_span){line.at + 1, end};
    *value = hsmq_trim((hsmq_span){end + 1, line.end});
    return true;
}

static bool is_first_line(hsmq_span line)
{
    hsmq_span key, value;
    return split_metadata(line, &key, &value) &&
           hsmq_is_called(key, "numberofzones numberofnodes numberoflinks firstthrunode");
}

static bool detect_tntp(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_head_lines(source);
    hsmq_span line;
    hsmq_skip_titles(NULL, &lines, "~#", is_first_line);
    return hsmq_next_content(&lines, "~#", &line) && is_first_line(line);
}

static hsmq_status read_metadata(const hsmq_source *source, network *self, hsmq_error *error)
{
    *self = (network){.body = hsmq_head_lines(source), .links = UINT64_MAX};
    hsmq_skip_titles(source, &self->body, "~#", is_first_line);
    hsmq_lines lines = self->body;
    for (hsmq_span line, key, value; hsmq_next_content(&lines, "#", &line); self->body = lines) {
        hsmq_status status = HSMQ_OK;
        if (*line.at == '~')
            self->titles = hsmq_trim((hsmq_span){line.at + 1, line.end});
        else if (!split_metadata(line, &key, &value))
            break;
        else if (hsmq_is_called(key, "numberofnodes"))
            status = hsmq_parse_vertex_count(value, &self->nodes, error);
        else if (hsmq_is_called(key, "numberoflinks"))
            status = hsmq_parse_count(value, "links", &self->links, error);
        else if (hsmq_is_called(key, "firstthrunode"))
            hsmq_parse_natural(value, &self->first_through_node);
        if (status != HSMQ_OK)
            return hsmq_locate(source, lines.number, status, error);
    }
    if (self->links != UINT64_MAX)
        return HSMQ_OK;
    return HSMQ_BAD_INPUT(error,
                          "%s: it has no <NUMBER OF LINKS>, like TNTP's tables of trips; name the "
                          "network, whose file ends in _net.tntp",
                          source->path);
}

static size_t find_title(const hsmq_row *titles, const char *name)
{
    hsmq_bare_title wanted = hsmq_bare_title_of(hsmq_span_of(name));
    for (size_t column = 2; column < titles->count; column++) {
        hsmq_span title = titles->fields[column].text;
        const char *unit = memchr(title.at, '(', hsmq_span_length(title));
        if (hsmq_is_called(title, wanted.text) ||
            (unit && hsmq_is_called((hsmq_span){title.at, unit}, wanted.text)))
            return column;
    }
    return HSMQ_NO_COLUMN;
}

/* The file's own titles count only if each has a column; blanks may part them or their words. */
static void split_titles(const network *self, hsmq_row *titles)
{
    hsmq_lines lines = self->body;
    hsmq_span first, own = self->titles.at ? self->titles : hsmq_span_of("");
    hsmq_next_content(&lines, "~#", &first);
    size_t columns = hsmq_split_words(hsmq_before(first, ';'), NULL, 0);
    for (const char *separator = "\t "; *separator; separator++) {
        hsmq_split_row(hsmq_trim(hsmq_before(own, ';')), *separator, titles);
        if (titles->count == columns)
            return;
    }
    titles->count = 0;
}

static hsmq_status choose_weights(const hsmq_source *source, const hsmq_graph_options *options,
                                  network *self, hsmq_input *input, hsmq_error *error)
{
    const char *name = options->weight_column ? options->weight_column : "length";
    hsmq_row own, usual;
    split_titles(self, &own);
    hsmq_split_row(hsmq_span_of(USUAL_TITLES), ' ', &usual);
    self->weight = find_title(&own, name);
    bool is_own = self->weight != HSMQ_NO_COLUMN;
    if (!is_own)
        self->weight = find_title(&usual, name);
    if (self->weight == HSMQ_NO_COLUMN)
        self->weight = hsmq_find_named_column(&(hsmq_row){0}, HSMQ_MAX_COLUMNS, hsmq_span_of(name));
    if (self->weight < 2 || (self->weight == HSMQ_NO_COLUMN && strcasecmp(name, "none") != 0))
        return HSMQ_BAD_INPUT(error,
                              "%s: --weight-column %.200s: name a column from the third on; they "
                              "are usually " USUAL_TITLES,
                              source->path, name);
    char weights[128];
    (void)snprintf(weights, sizeof weights, "column %zu, '%s'", self->weight + 1,
                   hsmq_excerpt_of(hsmq_row_text(own.count ? &own : &usual, self->weight)).text);
    if (!is_own && own.count > 0 && !options->weight_column && !hsmq_weight_rule_of(options).skip)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "no column is called length, so %s, is taken for the weights; --weight-column "
                    "settles it",
                    weights);
    hsmq_state_layout(input, options, "from column 1 to column 2", weights, "one way");
    return HSMQ_OK;
}

static hsmq_status parse_link(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    const network *self = parser->layout;
    hsmq_span rest = hsmq_trim(hsmq_before(line, ';')), word = rest;
    if (rest.at == rest.end || hsmq_starts_with_any(rest, "~#"))
        return HSMQ_OK;
    uint32_t ends[2];
    for (size_t end = 0; end < 2; end++) {
        uint64_t id;
        if (!hsmq_next_word(&rest, &word) || !hsmq_parse_natural(word, &id))
            return HSMQ_BAD_INPUT(error, "expected 'FROM TO CAPACITY LENGTH ... ;' but found '%s'",
                                  hsmq_excerpt_of(hsmq_trim(line)).text);
        ends[end] = hsmq_code_integer(parser, id);
        if (ends[end] == HSMQ_NO_ENTRY)
            return hsmq_out_of_memory(error, "the vertices' ids");
        parser->tallies[UNCOUNTED_IDS] +=
            id - 1 >= HSMQ_MIN_OF(self->nodes, HSMQ_FIRST_LARGE_ID - 1);
    }
    parser->tallies[LINKS]++;
    hsmq_value weight = hsmq_integer_value(1);
    hsmq_status status = HSMQ_OK;
    if (self->weight != HSMQ_NO_COLUMN) {
        for (size_t column = 2; column <= self->weight; column++)
            if (!hsmq_next_word(&rest, &word))
                return HSMQ_BAD_INPUT(error,
                                      "the link ends before column %zu, which has the weights",
                                      self->weight + 1);
        status = hsmq_parse_weight(word, '.', parser->weights, &weight, error);
    }
    return status == HSMQ_OK ? hsmq_add_arc(parser, ends[0], ends[1], weight, error) : status;
}

static void count_from_zero(void *argument, hsmq_parser *parser, uint32_t *ends, size_t count)
{
    (void)argument, (void)parser;
    for (size_t i = 0; i < count; i++)
        ends[i]--;
}

/* Collective. Most networks number their nodes from 1, and a few have ids of their own. */
static hsmq_status settle_ids(const network *self, hsmq_scan *scan, hsmq_input *input,
                              hsmq_error *error)
{
    if (scan->tallies[UNCOUNTED_IDS] > 0)
        return hsmq_number_integers(scan, &input->ids, error);
    input->ids = hsmq_ids_dense(self->nodes, 1);
    hsmq_visit_ends(scan, count_from_zero, NULL);
    return HSMQ_OK;
}

static hsmq_status read_tntp(hsmq_source *source, const hsmq_graph_options *options,
                             hsmq_input *input, hsmq_error *error)
{
    network self;
    hsmq_scan scan = {0};
    hsmq_status status = read_metadata(source, &self, error);
    if (status == HSMQ_OK)
        status = choose_weights(source, options, &self, input, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_open(source->context, hsmq_weight_rule_of(options), &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&scan, source, &self.body,
                               &(hsmq_grammar){.parse_line = parse_link, .layout = &self}, error);
    if (status == HSMQ_OK)
        status = hsmq_check_count(source, "links", self.links, scan.tallies[LINKS], error);
    if (status == HSMQ_OK)
        status = settle_ids(&self, &scan, input, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_finish(&scan, input, error);
    hsmq_scan_close(&scan);
    if (status == HSMQ_OK && self.first_through_node > 1)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "by <FIRST THRU NODE>, no route passes through a node below %" PRIu64
                    ", but here paths may; drop the links that leave those zones to forbid it",
                    self.first_through_node);
    return status;
}

const hsmq_format hsmq_format_tntp = {"tntp", ".tntp", detect_tntp, read_tntp, NULL};
