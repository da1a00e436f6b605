/* The digest and the lines of one query of sssp or bfs. */
#ifndef CLI_DISTANCES_H
#define CLI_DISTANCES_H

#include "report/digest.h"
#include "series.h"

/* Collective over the query's team. Each line starts with `prefix`, unless that is NULL. */
hsmq_status distances_conclude(const solved_query *query, const char *prefix, digest *figures,
                               hsmq_error *error);

#endif
