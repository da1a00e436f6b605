/* A map of a graph with coordinates, with a colour for each part. */
#ifndef CLI_PICTURE_H
#define CLI_PICTURE_H

#include "session.h"

/* Collective. Appends a PNG to `output`. The graph has points; without parts, ranks stand in. */
hsmq_status picture_write(session *run, const hsmq_graph *graph, hsmq_output *output,
                          hsmq_error *error);

#endif
