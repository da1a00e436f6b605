/* What programs read besides graphs: lists of sources, pairs of a source and a target, and other
 * text. Like a graph, each may be compressed, in UTF-16, or on standard input for "-". */
#ifndef HSMQ_QUERIES_H
#define HSMQ_QUERIES_H

#include <hsmq/graph.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Only the library makes these, so members may be added. Ids are text, for hsmq_graph_find. */
typedef struct hsmq_queries {
    size_t count; /* at least 1 */
    const char *const *sources;
    const char *const *targets; /* NULL in a list of sources */
    const double *lengths;      /* the optimal ones, as rounded in a MovingAI .scen; else NULL */
} hsmq_queries;

/* Collective; every rank gets the whole list. Reads a DIMACS .ss file, or one id per line.
 * Fails with HSMQ_ERROR_INPUT for a file that is missing, malformed or empty. */
HSMQ_API hsmq_status hsmq_sources_read(hsmq_context *context, const char *path,
                                       hsmq_queries **queries, hsmq_error *error);

/* Likewise for a DIMACS .p2p file, a MovingAI .scen file, or two ids per line. */
HSMQ_API hsmq_status hsmq_pairs_read(hsmq_context *context, const char *path,
                                     hsmq_queries **queries, hsmq_error *error);

/* Collective. Like hsmq_graph_find for the sources and then any targets, whose numbers follow each
 * other in `numbers`. The message for an id that the graph lacks names the list's file and line. */
HSMQ_API hsmq_status hsmq_queries_find(const hsmq_queries *queries, const hsmq_graph *graph,
                                       hsmq_number *numbers, hsmq_error *error);

/* Releases the list with its ids. Each rank calls it, in its own time. Accepts NULL. */
HSMQ_API void hsmq_queries_destroy(hsmq_queries *queries);

/* Collective. Gives every rank the whole file, up to 4 GiB, without its byte-order mark and with a
 * zero byte after it. The caller frees `*text`. Fails with HSMQ_ERROR_INPUT. */
HSMQ_API hsmq_status hsmq_text_read(hsmq_context *context, const char *path, char **text,
                                    size_t *size, hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
