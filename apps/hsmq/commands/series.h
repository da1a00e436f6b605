/* Queries on one graph, shared out among teams, under --trials, --verify and --resume. Functions
 * that return a status are collective. */
#ifndef CLI_SERIES_H
#define CLI_SERIES_H

#include "resume/journal.h"
#include "solver.h"

#include <hsmq/array.h>
#include <hsmq/teams.h>

/* A query whose last trial has just run. */
typedef struct solved_query {
    size_t index;
    const session *team; /* has the team's context, and takes the query's lines; no report */
    const solver *solver;
    hsmq_array *scratch; /* the team's own, from query to query */
    double fastest;      /* trial, in seconds */
    uint64_t reached;
    void *record;
} solved_query;

typedef struct series {
    /* Set by the command; `record_size` and `question` are as for journal_open. */
    const solver *model;                  /* of each team's */
    const hsmq_number *sources, *targets; /* the latter may be NULL */
    size_t count, record_size;
    uint64_t question;

    /* Collective over the team, and called by many teams at once: fills the record in, and writes
     * the lines. */
    hsmq_status (*conclude)(const solved_query *query, const void *user, hsmq_error *error);
    const void *user;

    size_t resumed; /* the first queries, which an earlier run answered */
    void *records;  /* of all queries, on rank 0 */

    session *run;
    hsmq_teams *teams;
    journal *kept;
} series;

/* Loads the solver's graph, for `count` queries. */
hsmq_status series_load(session *run, solver *model, size_t count, hsmq_error *error);

/* Forms the teams, and reports teams and prepare_seconds. */
hsmq_status series_start(session *run, series *queries, hsmq_error *error);

/* That of one of this rank's teams, once they have started. */
const solver *series_solver(const series *queries);

hsmq_status series_run(series *queries, hsmq_error *error);

/* Reports resumed_queries, trial_seconds, verified and the work. */
hsmq_status series_report(const series *queries, hsmq_error *error);

/* Collective too. Comes before the graph's end. */
void series_release(series *queries);

#endif
