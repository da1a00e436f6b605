/* Copies of a graph, each for a group of its ranks. */
#ifndef HSMQ_GRAPH_COPY_H
#define HSMQ_GRAPH_COPY_H

#include "graph/graph.h"

/* What copies may take, as in hsmq_teams_options. Zeroed, it stands for the defaults. */
typedef struct hsmq_budget {
    double team_bytes, memory;
} hsmq_budget;

/* How many teams fit on this rank if so many `ranks` hold each copy. May be 0. */
uint64_t hsmq_teams_that_fit(const hsmq_graph *graph, hsmq_budget budget, int ranks);

/* Collective. Lowers `*copies`, which is at most the ranks, until they fit. 1 stands for the graph
 * itself. */
hsmq_status hsmq_fit_copies(const hsmq_graph *graph, hsmq_budget budget, uint64_t *copies,
                            hsmq_error *error);

/* Collective over the published graph's ranks, each of which names the context of its group. Gives
 * each group the graph in slices, yet to be placed. */
hsmq_status hsmq_graph_copy(const hsmq_graph *graph, hsmq_context *group, hsmq_graph **copy,
                            hsmq_error *error);

#endif
