/* Ligra's and PBBS's adjacency graph: a keyword, n and m, then each vertex's first arc, each arc's
 * head and perhaps each arc's weight, all parted by any white space. Ids start at 0. */
#include "comm/collective.h"
#include "io/scan.h"

#include <math.h>

#define WEIGHTED "weightedadjacencygraph"
#define KEYWORDS "adjacencygraph " WEIGHTED

typedef struct layout {
    uint64_t vertices, arcs;
    uint64_t numbers; /* after the header */
    bool weighted;
} layout;

/* Takes a word, and leaves `lines` right after it, in the middle of its line. */
static hsmq_span next_word(hsmq_lines *lines)
{
    hsmq_span line, word;
    if (hsmq_next_content(lines, "", &line)) {
        hsmq_next_word(&line, &word);
        lines->next = word.end;
        lines->number--;
        return word;
    }
    return line;
}

static bool detect_ligra(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_head_lines(source);
    return hsmq_span_is(next_word(&lines), KEYWORDS);
}

static hsmq_status parse_header(hsmq_lines *lines, layout *header, hsmq_error *error)
{
    hsmq_span keyword = next_word(lines);
    if (!hsmq_span_is(keyword, KEYWORDS))
        return HSMQ_BAD_INPUT(error, "expected AdjacencyGraph or WeightedAdjacencyGraph");
    header->weighted = hsmq_span_is(keyword, WEIGHTED);
    hsmq_status status = hsmq_parse_vertex_count(next_word(lines), &header->vertices, error);
    if (status == HSMQ_OK)
        status = hsmq_parse_count(next_word(lines), "arcs", &header->arcs, error);
    if (status == HSMQ_OK && header->arcs >> 53)
        return HSMQ_BAD_INPUT(error, "%" PRIu64 " arcs are more than the limit of 2^53",
                              header->arcs);
    if (status == HSMQ_OK)
        header->numbers = header->vertices + header->arcs * (1 + header->weighted);
    return status;
}

static uint64_t count_numbers(hsmq_span line)
{
    return hsmq_split_words(line, NULL, 0);
}

static hsmq_status take_number(hsmq_parser *parser, uint64_t index, hsmq_span word,
                               hsmq_error *error)
{
    const layout *header = parser->layout;
    if (index >= header->numbers)
        return HSMQ_OK; /* the count will show it */
    if (index >= header->vertices + header->arcs) {
        hsmq_value weight;
        hsmq_status status = hsmq_parse_weight(word, '.', parser->weights, &weight, error);
        if (status == HSMQ_OK && !weight.is_real && fabs(weight.real) >= 0x1p53)
            return HSMQ_BAD_INPUT(error, "the weight %" PRId64 " is beyond 2^53, the limit here",
                                  weight.integer);
        return status == HSMQ_OK ? hsmq_add_item(parser, index, weight.real, error) : status;
    }
    bool is_offset = index < header->vertices;
    uint64_t number, limit = is_offset ? header->arcs + 1 : header->vertices;
    if (!hsmq_parse_natural(word, &number) || number >= limit)
        return HSMQ_BAD_INPUT(error, "'%s' is not %s: by the header, those are below %" PRIu64,
                              hsmq_excerpt_of(word).text, is_offset ? "an offset" : "a vertex",
                              limit);
    return hsmq_add_item(parser, index, (double)number, error);
}

static hsmq_status parse_line(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (hsmq_span word; status == HSMQ_OK && hsmq_next_word(&line, &word); parser->tallies[0]++)
        status = take_number(parser, parser->record++, word, error);
    return status;
}

/* The rank's slice of vertices, and their arcs. */
typedef struct share {
    hsmq_rows slice;
    double *offsets, *heads, *weights;
    uint64_t first_arc, end_arc;
} share;

/* Collective. A rank's arcs end where those of the next rank with a vertex begin. */
static hsmq_status find_arcs(const hsmq_source *source, const layout *header, share *own,
                             hsmq_error *error)
{
    hsmq_context *context = source->context;
    uint64_t first = own->slice.count ? (uint64_t)own->offsets[0] : UINT64_MAX, *firsts;
    hsmq_status status = hsmq_gather_values(context, &first, 1, &firsts, error);
    own->end_arc = header->arcs;
    for (int rank = context->ranks - 1; status == HSMQ_OK && rank > context->rank; rank--)
        own->end_arc = firsts[rank] == UINT64_MAX ? own->end_arc : firsts[rank];
    free(firsts);
    own->first_arc = own->slice.count ? first : own->end_arc;
    for (uint32_t v = 0; status == HSMQ_OK && v < own->slice.count; v++) {
        double end = v + 1 < own->slice.count ? own->offsets[v + 1] : (double)own->end_arc;
        if (own->offsets[v] > end || (own->slice.first + v == 0 && first != 0))
            status = HSMQ_BAD_INPUT(error, "%s: the offsets do not rise from 0, at vertex %" PRIu32,
                                    source->path, own->slice.first + v);
    }
    return hsmq_agree(context, status, error);
}

static hsmq_status add_arcs(hsmq_parser *parser, const share *own, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    uint32_t v = 0;
    for (uint64_t i = 0; status == HSMQ_OK && i < own->end_arc - own->first_arc; i++) {
        while (v + 1 < own->slice.count && (uint64_t)own->offsets[v + 1] <= own->first_arc + i)
            v++;
        status = hsmq_add_arc(parser, own->slice.first + v, (uint32_t)own->heads[i],
                              hsmq_real_value(own->weights ? own->weights[i] : 1), error);
    }
    return status;
}

/* Collective. The three lists were parsed wherever their bytes fell. */
static hsmq_status join_lists(const hsmq_source *source, const layout *header, hsmq_scan *scan,
                              hsmq_error *error)
{
    share own = {.slice = hsmq_rows_slice(source->context, header->vertices)};
    hsmq_status status =
        hsmq_scan_deliver(scan, own.slice.first, own.slice.count, &own.offsets, error);
    if (status == HSMQ_OK)
        status = find_arcs(source, header, &own, error);
    uint64_t first = header->vertices + own.first_arc, count = own.end_arc - own.first_arc;
    if (status == HSMQ_OK)
        status = hsmq_scan_deliver(scan, first, count, &own.heads, error);
    if (status == HSMQ_OK && header->weighted)
        status = hsmq_scan_deliver(scan, first + header->arcs, count, &own.weights, error);
    if (status == HSMQ_OK)
        status = hsmq_agree(source->context, add_arcs(scan->parsers, &own, error), error);
    free(own.offsets);
    free(own.heads);
    free(own.weights);
    return status;
}

static hsmq_status read_ligra(hsmq_source *source, const hsmq_graph_options *options,
                              hsmq_input *input, hsmq_error *error)
{
    hsmq_lines body = hsmq_head_lines(source);
    layout header;
    hsmq_status status = parse_header(&body, &header, error);
    if (status != HSMQ_OK)
        return hsmq_locate(source, body.number + 1, status, error);
    input->ids = hsmq_ids_dense(header.vertices, 0);
    hsmq_grammar grammar = {
        .parse_line = parse_line, .count_records = count_numbers, .layout = &header};
    hsmq_scan scan;
    status = hsmq_scan_open(source->context, hsmq_weight_rule_of(options), &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_refuse_weight_column(source, options, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&scan, source, &body, &grammar, error);
    if (status == HSMQ_OK)
        status = hsmq_check_count(source, "numbers", header.numbers, scan.tallies[0], error);
    if (status == HSMQ_OK)
        status = join_lists(source, &header, &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_finish(&scan, input, error);
    hsmq_scan_close(&scan);
    return status;
}

const hsmq_format hsmq_format_ligra = {"ligra", ".adj", detect_ligra, read_ligra, NULL};
