/* The vertices that --source, --sources or --samples names. All calls but the last are collective.
 */
#ifndef CLI_SOURCES_H
#define CLI_SOURCES_H

#include "session.h"

#include <hsmq/queries.h>

typedef struct sources {
    size_t count;
    const char *const *ids; /* as the user wrote them; once located, as the graph does */
    hsmq_number *numbers;
    bool listed;        /* by --sources or --samples, even if there is just one */
    hsmq_queries *file; /* NULL without --sources */
    char **own_ids;
} sources;

/* Finds the count, and any fault of the file, before the graph takes its time to load. */
hsmq_status sources_read(session *run, sources *list, hsmq_error *error);

/* The same for --targets, which leaves the list empty if it is not given. */
hsmq_status sources_read_targets(session *run, sources *list, hsmq_error *error);

/* Finds the numbers, and the graph's own ids. Without any option, takes the first vertex. */
hsmq_status sources_locate(session *run, const hsmq_graph *graph, sources *list, hsmq_error *error);

void sources_release(sources *list);

#endif
