#include "io/parser.h"

#include "base/memory.h"

#include <stdio.h>

hsmq_weight_rule hsmq_weight_rule_of(const hsmq_graph_options *options)
{
    bool none = options->weight_column && strcasecmp(options->weight_column, "none") == 0;
    return (hsmq_weight_rule){.skip = none || options->ignore_weights || options->random_weights,
                              .refuse_negative = options->refuse_negative};
}

hsmq_status hsmq_refuse_weight_column(const hsmq_source *source, const hsmq_graph_options *options,
                                      hsmq_error *error)
{
    if (!options->weight_column || strcasecmp(options->weight_column, "none") == 0)
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                          "%s: its format says where the weights are, so --weight-column can only "
                          "be none",
                          source->path);
}

hsmq_status hsmq_refuse_rival_weights(hsmq_span title, hsmq_span rival, hsmq_error *error)
{
    return HSMQ_BAD_INPUT(
        error, "both '%s' and '%s' could be the weights; choose with --weight-column NAME, or none",
        hsmq_excerpt_of(title).text, hsmq_excerpt_of(rival).text);
}

void hsmq_state_layout(hsmq_input *input, const hsmq_graph_options *options, const char *ends,
                       const char *weights, const char *direction)
{
    bool skip = hsmq_weight_rule_of(options).skip;
    (void)snprintf(input->layout, sizeof input->layout, "%s; %s%s; %s", ends,
                   skip       ? "weights not used"
                   : *weights ? "weights in "
                              : "no weights",
                   skip ? "" : weights,
                   options->undirected ? "both ways, as the run is undirected" : direction);
}

void hsmq_parser_free(hsmq_parser *parser)
{
    hsmq_sink_free(&parser->closed);
    hsmq_sink_free(&parser->sink);
    hsmq_dictionary_free(&parser->dictionary);
    free(parser->items);
    *parser = (hsmq_parser){0};
}

hsmq_status hsmq_parse_vertex(hsmq_span word, uint64_t vertices, uint32_t *number,
                              hsmq_error *error)
{
    uint64_t id;
    if (!hsmq_parse_natural(word, &id) || id - 1 >= vertices)
        return HSMQ_BAD_INPUT(error,
                              "'%s' is not a vertex: by the header, ids run from 1 to %" PRIu64,
                              hsmq_excerpt_of(word).text, vertices);
    *number = (uint32_t)(id - 1);
    return HSMQ_OK;
}

hsmq_status hsmq_admit_weight(hsmq_weight_rule rule, hsmq_value *weight, hsmq_error *error)
{
    if (rule.skip && !hsmq_is_closed(*weight))
        *weight = hsmq_integer_value(1);
    else if (rule.refuse_negative && weight->real < 0)
        return HSMQ_BAD_INPUT(error,
                              "the weight %.15g is negative, which shortest paths do not allow; "
                              "--weight-column none counts hops instead",
                              weight->real);
    return HSMQ_OK;
}

hsmq_status hsmq_parse_weight(hsmq_span word, char point, hsmq_weight_rule rule, hsmq_value *weight,
                              hsmq_error *error)
{
    const char *fault = hsmq_parse_value(word, point, weight);
    if (fault && hsmq_is_infinite(word))
        *weight = HSMQ_CLOSED;
    else if (fault)
        return HSMQ_BAD_INPUT(error, "the weight '%s' %s", hsmq_excerpt_of(word).text, fault);
    return hsmq_admit_weight(rule, weight, error);
}

hsmq_status hsmq_add_arc(hsmq_parser *parser, uint32_t tail, uint32_t head, hsmq_value weight,
                         hsmq_error *error)
{
    bool added = hsmq_is_closed(weight)
                     ? hsmq_sink_add(&parser->closed, tail, head, hsmq_integer_value(1))
                     : hsmq_sink_add(&parser->sink, tail, head, weight);
    return added ? HSMQ_OK : hsmq_out_of_memory(error, "the file's arcs");
}

hsmq_status hsmq_add_item(hsmq_parser *parser, uint64_t index, double value, hsmq_error *error)
{
    if (!hsmq_reserve(&parser->items, &parser->item_capacity, parser->item_count + 1,
                      sizeof *parser->items))
        return hsmq_out_of_memory(error, "the file's numbers");
    parser->items[parser->item_count++] = (hsmq_item){index, value};
    return HSMQ_OK;
}

hsmq_status hsmq_take_arc(hsmq_parser *parser, const hsmq_span words[3], uint64_t vertices,
                          hsmq_error *error)
{
    uint32_t tail, head;
    hsmq_value weight = hsmq_integer_value(1);
    hsmq_status status = hsmq_parse_vertex(words[0], vertices, &tail, error);
    if (status == HSMQ_OK)
        status = hsmq_parse_vertex(words[1], vertices, &head, error);
    if (status == HSMQ_OK && hsmq_span_length(words[2]) > 0)
        status = hsmq_parse_weight(words[2], '.', parser->weights, &weight, error);
    parser->tallies[0]++;
    return status == HSMQ_OK ? hsmq_add_arc(parser, tail, head, weight, error) : status;
}

hsmq_status hsmq_check_vertex_count(uint64_t vertices, hsmq_error *error)
{
    if (vertices <= HSMQ_MAX_VERTICES)
        return HSMQ_OK;
    return HSMQ_BAD_INPUT(error, "%" PRIu64 " vertices are more than the limit of %" PRIu64,
                          vertices, HSMQ_MAX_VERTICES);
}

hsmq_status hsmq_parse_count(hsmq_span word, const char *what, uint64_t *count, hsmq_error *error)
{
    if (hsmq_parse_natural(word, count))
        return HSMQ_OK;
    return HSMQ_BAD_INPUT(error, "the header has '%s' for its count of %s",
                          hsmq_excerpt_of(word).text, what);
}

hsmq_status hsmq_parse_vertex_count(hsmq_span word, uint64_t *vertices, hsmq_error *error)
{
    hsmq_status status = hsmq_parse_count(word, "vertices", vertices, error);
    return status == HSMQ_OK ? hsmq_check_vertex_count(*vertices, error) : status;
}

hsmq_status hsmq_check_count(const hsmq_source *source, const char *what, uint64_t promised,
                             uint64_t found, hsmq_error *error)
{
    if (found == promised)
        return HSMQ_OK;
    return HSMQ_BAD_INPUT(
        error, "%s: the header promises %" PRIu64 " %s but the file has %" PRIu64 "; %s",
        source->path, promised, what, found,
        found < promised ? "it is truncated, or the header is wrong" : "correct the header");
}
