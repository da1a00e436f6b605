/* One query on one graph, for the commands that run it under many settings. All collective. */
#ifndef CLI_WORKLOAD_H
#define CLI_WORKLOAD_H

#include "solver.h"

/* The rows of a command's options that choose the workload. */
/* clang-format off */
#define WORKLOAD_OPTIONS                                                                           \
    {.name = "app", .kind = OPTION_CHOICE, .value_name = "sssp|bfs|astar|mst",                     \
     .help = "the application to run (default: sssp)"},                                            \
    {.name = "source", .value_name = "ID", .help = "where to start (default: the first vertex)"},  \
    {.name = "target", .value_name = "ID", .help = "where astar goes"}
/* clang-format on */

#define WORKLOAD_GROUPS                                                                            \
    (TAKES_GRAPH | TAKES_COORDINATES | TAKES_SEED | TAKES_PARTITION | TAKES_SETTING_LISTS |        \
     TAKES_SCHEDULER_ONLY)

typedef struct workload {
    session *run;
    solver solver; /* its source and target are 0 where there is none */
} workload;

typedef struct outcome {
    double seconds;
    effort work;
    double work_increase;
    uint64_t answer; /* a checksum that no setting and no partition changes */
} outcome;

/* Loads the graph. Close the workload even if this fails. */
hsmq_status workload_open(session *run, workload *job, hsmq_error *error);
void workload_close(workload *job);

/* Runs the query under the library's present settings. With `warm`, an untimed run comes first,
 * which starts the workers and touches their memory. */
hsmq_status workload_run(workload *job, bool warm, outcome *result, hsmq_error *error);

/* A checksum of the arcs and the query, the same at any rank count. */
hsmq_status workload_fingerprint(const workload *job, uint64_t *fingerprint, hsmq_error *error);

#endif
