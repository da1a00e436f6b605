/* One thread's state while it parses its lines, and what the text formats have in common. */
#ifndef HSMQ_IO_PARSER_H
#define HSMQ_IO_PARSER_H

#include "base/compiler.h"
#include "graph/dictionary.h"
#include "io/sink.h"

#include <math.h>

/* So many bytes after a parser's lines can be read. */
#define HSMQ_LINES_PADDING 16

#define HSMQ_TALLIES 10

/* An infinite weight, which closes an arc. */
#define HSMQ_CLOSED ((hsmq_value){.is_real = true, .real = INFINITY})

static inline bool hsmq_is_closed(hsmq_value weight)
{
    return weight.real == INFINITY;
}

typedef struct hsmq_weight_rule {
    bool skip; /* every weight becomes 1 */
    bool refuse_negative;
} hsmq_weight_rule;

hsmq_weight_rule hsmq_weight_rule_of(const hsmq_graph_options *options);

/* For a format that is no table: fails if the options name a column of weights. */
hsmq_status hsmq_refuse_weight_column(const hsmq_source *source, const hsmq_graph_options *options,
                                      hsmq_error *error);

hsmq_status hsmq_refuse_rival_weights(hsmq_span title, hsmq_span rival, hsmq_error *error);

#define HSMQ_ONE_WAY_BY_DEFAULT "one way, as nothing says otherwise"

/* Sets the input's layout. `weights` says where those are, and is empty if there are none. */
void hsmq_state_layout(hsmq_input *input, const hsmq_graph_options *options, const char *ends,
                       const char *weights, const char *direction);

/* A value that waits to be sent to its rank. */
typedef struct hsmq_item {
    uint64_t index;
    double value;
} hsmq_item;

typedef struct hsmq_parser {
    _Alignas(HSMQ_CACHE_LINE) hsmq_lines lines; /* at hand; the last ends with a newline */
    uint64_t end_offset;                        /* of `lines.end` in the text */
    const void *layout;                         /* what the format learned from its header */
    void *state;                                /* of a serial grammar */
    hsmq_weight_rule weights;

    uint64_t record;                /* the index of the next one, where the grammar counts them */
    uint64_t tallies[HSMQ_TALLIES]; /* the first counts records; the format may use the others */

    hsmq_sink sink;
    hsmq_sink closed; /* no arcs, but their ends are vertices */
    hsmq_dictionary dictionary;
    hsmq_item *items;
    size_t item_count, item_capacity;
} hsmq_parser;

void hsmq_parser_free(hsmq_parser *parser);

/* The offset in the text of a byte of the lines at hand. */
static inline uint64_t hsmq_place_of(const hsmq_parser *parser, const char *at)
{
    return parser->end_offset - (uint64_t)(parser->lines.end - at);
}

/* The commonest line of a format: two or three unsigned integers, with single separators. */
typedef struct hsmq_easy_line {
    char prefix;    /* a letter before the first separator, or 0 */
    char separator; /* a space stands for a tab too */
    bool weighted;
    uint64_t first_id, id_count; /* an id less `first_id` is stored, if it is below `id_count` */
} hsmq_easy_line;

/* Takes easy lines as arcs and records until one needs more care. Cannot fail. */
void hsmq_take_easy_lines(hsmq_parser *parser, const hsmq_easy_line *shape);

/* These report the cause alone, to which the scan adds the file and the line. */

/* Turns an id from 1 to `vertices` into its number. */
hsmq_status hsmq_parse_vertex(hsmq_span word, uint64_t vertices, uint32_t *number,
                              hsmq_error *error);

hsmq_status hsmq_parse_weight(hsmq_span word, char point, hsmq_weight_rule rule, hsmq_value *weight,
                              hsmq_error *error);

/* Applies the rule to a weight. */
hsmq_status hsmq_admit_weight(hsmq_weight_rule rule, hsmq_value *weight, hsmq_error *error);

hsmq_status hsmq_add_arc(hsmq_parser *parser, uint32_t tail, uint32_t head, hsmq_value weight,
                         hsmq_error *error);
hsmq_status hsmq_add_item(hsmq_parser *parser, uint64_t index, double value, hsmq_error *error);

/* Takes `tail head`, and `weight` unless that word is empty, as an arc and a record. */
hsmq_status hsmq_take_arc(hsmq_parser *parser, const hsmq_span words[3], uint64_t vertices,
                          hsmq_error *error);

/* Reads a header's count of vertices, and checks that we can number so many. */
hsmq_status hsmq_parse_vertex_count(hsmq_span word, uint64_t *vertices, hsmq_error *error);
hsmq_status hsmq_check_vertex_count(uint64_t vertices, hsmq_error *error);

/* Reads a header's count of `what`, such as "arcs". */
hsmq_status hsmq_parse_count(hsmq_span word, const char *what, uint64_t *count, hsmq_error *error);

/* Fails, naming the file and both counts, unless it has as many of `what` as its header says. */
hsmq_status hsmq_check_count(const hsmq_source *source, const char *what, uint64_t promised,
                             uint64_t found, hsmq_error *error);

#endif
