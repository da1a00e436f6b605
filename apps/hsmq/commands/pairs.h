/* The queries that --source and --target, or --queries, name. Functions that return a status are
 * collective. */
#ifndef CLI_PAIRS_H
#define CLI_PAIRS_H

#include "session.h"

#include <hsmq/queries.h>

/* Empty when zeroed. Points into itself, so it must not be moved. */
typedef struct pairs {
    size_t count;
    const char *const *sources; /* as the user wrote them; once located, as the graph does */
    const char *const *targets;
    hsmq_queries *file; /* NULL without --queries */
    const char *given[2];
    hsmq_number *numbers; /* of the sources, then of the targets */
    char **own_ids;       /* likewise */
} pairs;

/* Needs no graph, so that a mistake shows before the long load. */
hsmq_status pairs_read(session *run, pairs *queries, hsmq_error *error);
hsmq_status pairs_locate(session *run, const hsmq_graph *graph, pairs *queries, hsmq_error *error);
void pairs_release(pairs *queries);

#endif
