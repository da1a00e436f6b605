/* A file that makes sense only from its start on, such as GraphML. Rank 0 parses it, and holds its
 * vertices and arcs until the end. Only the first and the last function are collective. */
#ifndef HSMQ_IO_DOCUMENT_H
#define HSMQ_IO_DOCUMENT_H

#include "io/numbering.h"

/* How well an attribute's title suits the weights. */
typedef enum hsmq_suitability {
    HSMQ_UNSUITED,
    HSMQ_LIKE_WEIGHT,
    HSMQ_NAMED_WEIGHT
} hsmq_suitability;

typedef struct hsmq_attribute {
    hsmq_suitability suitability;
    hsmq_excerpt title, rival; /* the second is another that suits as well */
    hsmq_excerpt text;
    const char *fault; /* of the text; NULL if it is `value` */
    hsmq_value value;
} hsmq_attribute;

typedef struct hsmq_document {
    hsmq_source *source;
    const hsmq_graph_options *options;
    hsmq_scan scan;
    hsmq_parser *parser;

    /* For the format to set. Unless `numbered`, vertices come from hsmq_document_vertex. */
    bool numbered;
    uint64_t vertices, first_id;
    bool undirected;             /* the whole graph is */
    const char *ids, *label_ids; /* what vertices are called by, without and with labels */
    const char *weights;         /* where they are, unless in attributes */
    const char *direction;       /* what decides it */

    hsmq_dictionary labels; /* of the first vertices, all distinct */
    bool has_unfit_label;
    hsmq_attribute usual, weight, chosen; /* the default; of the edge at hand; of the first edge */
    hsmq_excerpt other_number;            /* the title of an attribute that might be wanted */
    uint64_t edges, undirected_edges, unweighted_edges;
} hsmq_document;

/* Collective. Call hsmq_document_finish after a failure too. */
hsmq_status hsmq_document_open(hsmq_source *source, const hsmq_graph_options *options,
                               hsmq_document *document, hsmq_error *error);

/* The vertex of that id, new or known. They count from 0. */
hsmq_status hsmq_document_vertex(hsmq_document *document, hsmq_span id, uint32_t *vertex,
                                 hsmq_error *error);

/* Labels replace the ids if each vertex gets one of its own, in order. */
hsmq_status hsmq_document_label(hsmq_document *document, uint64_t vertex, hsmq_span label,
                                hsmq_error *error);

/* Offers an attribute of the next edge for its weight; with `as_default`, of all later ones. */
void hsmq_document_attribute(hsmq_document *document, hsmq_span title, hsmq_span text,
                             bool as_default);

/* Adds an edge that weighs what its attributes said. */
hsmq_status hsmq_document_edge(hsmq_document *document, const uint32_t ends[2], bool both_ways,
                               hsmq_error *error);

hsmq_status hsmq_document_weighted_edge(hsmq_document *document, const uint32_t ends[2],
                                        hsmq_value weight, bool both_ways, hsmq_error *error);

/* Collective. Unless some rank's `status` is a failure, fills in the input. Closes the document. */
hsmq_status hsmq_document_finish(hsmq_document *document, hsmq_status status, hsmq_input *input,
                                 hsmq_error *error);

#endif
