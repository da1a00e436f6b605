#include "io/document.h"

#include "comm/collective.h"
#include "io/table/titles.h"

#include <stdio.h>

/* What rank 0 tells the others. */
typedef struct summary {
    bool numbered, mirror, symmetric;
    uint64_t vertices, first_id;
    char layout[HSMQ_LAYOUT_BYTES];
} summary;

hsmq_status hsmq_document_open(hsmq_source *source, const hsmq_graph_options *options,
                               hsmq_document *document, hsmq_error *error)
{
    *document = (hsmq_document){.source = source, .options = options};
    hsmq_status status =
        hsmq_scan_open(source->context, hsmq_weight_rule_of(options), &document->scan, error);
    document->parser = document->scan.parsers;
    return status;
}

hsmq_status hsmq_document_vertex(hsmq_document *document, hsmq_span id, uint32_t *vertex,
                                 hsmq_error *error)
{
    hsmq_parser *parser = document->parser;
    return hsmq_code_name(parser, (hsmq_field){id, false}, ' ', parser->dictionary.count, vertex,
                          error);
}

hsmq_status hsmq_document_label(hsmq_document *document, uint64_t vertex, hsmq_span label,
                                hsmq_error *error)
{
    hsmq_name_room room;
    hsmq_dictionary *labels = &document->labels;
    if (vertex == labels->count &&
        hsmq_field_name((hsmq_field){label, false}, ' ', &room, &label, NULL) == HSMQ_OK &&
        hsmq_dictionary_add_name(labels, label.at, hsmq_span_length(label), vertex) ==
            HSMQ_NO_ENTRY)
        return hsmq_out_of_memory(error, "the vertices' labels");
    document->has_unfit_label |= labels->count != vertex + 1;
    return HSMQ_OK;
}

static hsmq_suitability suitability_of(hsmq_span title, const char *option)
{
    if (!option)
        return hsmq_is_called(title, "weight")                   ? HSMQ_NAMED_WEIGHT
               : hsmq_is_called(title, HSMQ_OTHER_WEIGHT_TITLES) ? HSMQ_LIKE_WEIGHT
                                                                 : HSMQ_UNSUITED;
    bool is_named = hsmq_span_length(title) == strlen(option) &&
                    strncasecmp(title.at, option, strlen(option)) == 0;
    return is_named && strcasecmp(option, "none") != 0 ? HSMQ_NAMED_WEIGHT : HSMQ_UNSUITED;
}

void hsmq_document_attribute(hsmq_document *document, hsmq_span title, hsmq_span text,
                             bool as_default)
{
    hsmq_attribute *best = &document->weight;
    hsmq_suitability suitability = suitability_of(title, document->options->weight_column);
    text = hsmq_trim(text);
    if (suitability == HSMQ_UNSUITED && !*document->other_number.text && !hsmq_is_id_title(title) &&
        !hsmq_parse_value(text, '.', &(hsmq_value){0}))
        document->other_number = hsmq_excerpt_of(title);
    if (suitability == HSMQ_UNSUITED || suitability < best->suitability)
        return;
    hsmq_excerpt name = hsmq_excerpt_of(title);
    if (suitability > best->suitability)
        *best = (hsmq_attribute){.suitability = suitability, .title = name};
    if (strcmp(best->title.text, name.text) != 0) {
        best->rival = name;
    } else {
        best->text = hsmq_excerpt_of(text);
        best->value = HSMQ_CLOSED;
        best->fault = hsmq_is_infinite(text) ? NULL : hsmq_parse_value(text, '.', &best->value);
    }
    if (as_default)
        document->usual = *best;
}

/* All edges must take their weights from the attribute that the first did. */
static hsmq_status weigh(hsmq_document *document, const hsmq_attribute *own, hsmq_value *weight,
                         hsmq_error *error)
{
    hsmq_attribute *chosen = &document->chosen;
    if (chosen->suitability == HSMQ_UNSUITED)
        *chosen = *own;
    *weight = hsmq_integer_value(1);
    if (own->suitability == HSMQ_UNSUITED || own->suitability < chosen->suitability) {
        document->unweighted_edges++;
        return HSMQ_OK;
    }
    const char *rival =
        strcmp(own->title.text, chosen->title.text) != 0 ? own->title.text : own->rival.text;
    hsmq_weight_rule rule = document->parser->weights;
    if (rule.skip && (*rival || own->fault))
        return HSMQ_OK;
    if (*rival)
        return hsmq_refuse_rival_weights(hsmq_span_of(chosen->title.text), hsmq_span_of(rival),
                                         error);
    if (own->fault)
        return HSMQ_BAD_INPUT(error,
                              "the weight '%s' in the attribute '%s' %s; --weight-column names "
                              "another, or none",
                              own->text.text, own->title.text, own->fault);
    *weight = own->value;
    return hsmq_admit_weight(rule, weight, error);
}

hsmq_status hsmq_document_edge(hsmq_document *document, const uint32_t ends[2], bool both_ways,
                               hsmq_error *error)
{
    hsmq_value weight;
    hsmq_status status = weigh(document, &document->weight, &weight, error);
    document->weight = document->usual;
    return status == HSMQ_OK ? hsmq_document_weighted_edge(document, ends, weight, both_ways, error)
                             : status;
}

hsmq_status hsmq_document_weighted_edge(hsmq_document *document, const uint32_t ends[2],
                                        hsmq_value weight, bool both_ways, hsmq_error *error)
{
    document->edges++;
    document->undirected_edges += both_ways;
    hsmq_status status = hsmq_add_arc(document->parser, ends[0], ends[1], weight, error);
    if (status == HSMQ_OK && both_ways && ends[0] != ends[1])
        status = hsmq_add_arc(document->parser, ends[1], ends[0], weight, error);
    return status;
}

static hsmq_status doubt_weights(const hsmq_document *document, hsmq_error *error)
{
    const hsmq_source *source = document->source;
    const char *option = document->options->weight_column, *other = document->other_number.text;
    bool found = document->chosen.suitability != HSMQ_UNSUITED;
    if (document->parser->weights.skip || document->unweighted_edges == 0)
        return HSMQ_OK;
    if (!found && option)
        return HSMQ_BAD_INPUT(error, "%s: --weight-column %.200s: no edge has that attribute",
                              source->path, option);
    if (found)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "%" PRIu64 " of %" PRIu64 " edges have no attribute '%s', and weigh 1; "
                    "--weight-column names another",
                    document->unweighted_edges, document->edges, document->chosen.title.text);
    else if (*other)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "no attribute is called weight or the like, so each edge weighs 1; "
                    "--weight-column names one, such as '%s', or none",
                    other);
    return HSMQ_OK;
}

/* Returns whether the labels became the ids. */
static bool adopt_labels(hsmq_document *document)
{
    hsmq_dictionary *ids = &document->parser->dictionary, *labels = &document->labels;
    uint64_t vertices = document->numbered ? document->vertices : ids->count;
    if (labels->count == 0 || labels->count != vertices) {
        if (labels->count > 0 || document->has_unfit_label)
            hsmq_remark(document->source, HSMQ_LOG_WARNING,
                        "not every vertex has a label of its own, so they are called by %s",
                        document->ids);
        return false;
    }
    hsmq_dictionary_free(ids);
    *ids = *labels;
    *labels = (hsmq_dictionary){0};
    return true;
}

static void summarise(hsmq_document *document, hsmq_input *input, summary *facts)
{
    bool labelled = adopt_labels(document);
    bool both = document->undirected ||
                (document->edges > 0 && document->undirected_edges == document->edges);
    *facts = (summary){.numbered = document->numbered && !labelled,
                       .mirror = document->undirected,
                       .symmetric = both && !document->undirected,
                       .vertices = document->vertices,
                       .first_id = document->first_id};
    char ends[128], weights[128], direction[128];
    (void)snprintf(ends, sizeof ends, "vertices by %s",
                   labelled ? document->label_ids : document->ids);
    if (document->chosen.suitability != HSMQ_UNSUITED)
        (void)snprintf(weights, sizeof weights, "the attribute '%s'", document->chosen.title.text);
    else
        (void)snprintf(weights, sizeof weights, "%s", document->weights ? document->weights : "");
    (void)snprintf(direction, sizeof direction, "%s, %s",
                   both                             ? "both ways"
                   : document->undirected_edges > 0 ? "one way or both"
                                                    : "one way",
                   document->direction);
    hsmq_state_layout(input, document->options, ends, weights, direction);
    memcpy(facts->layout, input->layout, sizeof facts->layout);
}

hsmq_status hsmq_document_finish(hsmq_document *document, hsmq_status status, hsmq_input *input,
                                 hsmq_error *error)
{
    hsmq_context *context = document->source->context;
    summary facts = {0};
    if (status == HSMQ_OK && context->rank == 0) {
        status = doubt_weights(document, error);
        summarise(document, input, &facts);
    }
    hsmq_dictionary_free(&document->labels);
    status = hsmq_agree(context, status, error);
    if (status == HSMQ_OK)
        status = hsmq_broadcast(context, 0, &facts, sizeof facts, error);
    memcpy(input->layout, facts.layout, sizeof input->layout);
    input->arcs.mirror = facts.mirror;
    input->arcs.symmetric = facts.symmetric;
    if (status == HSMQ_OK && facts.numbered)
        input->ids = hsmq_ids_dense(facts.vertices, facts.first_id);
    else if (status == HSMQ_OK)
        status = hsmq_number_words(&document->scan, &input->ids, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_finish(&document->scan, input, error);
    hsmq_scan_close(&document->scan);
    return status;
}
