/* What hsmq partition and hsmq info say about a partition. Both calls are collective. */
#ifndef CLI_PARTS_H
#define CLI_PARTS_H

#include "session.h"

#define PARTS_OPTION(what)                                                                         \
    {                                                                                              \
        .name = "parts", .kind = OPTION_INTEGER, .value_name = "N", .help = (what), .least = 1,    \
        .most = INT32_MAX                                                                          \
    }

#define PICTURE_OPTION                                                                             \
    {                                                                                              \
        .name = "picture", .value_name = "FILE",                                                   \
        .help = "draw the parts of a graph with coordinates, as a PNG"                             \
    }

/* Loads the graph, cut into --parts parts if that is given, and with as much care as a partition
 * that is kept deserves. */
hsmq_status parts_load_graph(session *run, hsmq_graph **graph, hsmq_error *error);

/* Likewise, then reports cut_arcs and balance, and draws any --picture. */
hsmq_status parts_load_and_report(session *run, hsmq_graph **graph, hsmq_error *error);

#endif
