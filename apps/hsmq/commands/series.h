/* Queries on one graph, answered in turn, under --trials, --verify and --resume. */
#ifndef CLI_SERIES_H
#define CLI_SERIES_H

#include "resume/journal.h"
#include "solver.h"

typedef struct series {
    /* Set by the command; `record_size` and `question` are as for journal_open. */
    solver *solver;
    const hsmq_number *sources, *targets; /* the latter may be NULL */
    size_t count, record_size;
    uint64_t question;

    /* Collective. After the current query's last trial: fills its record in, and writes its lines.
     */
    session_step *conclude;
    void *user;

    size_t current;
    double fastest;        /* trial of the current query, in seconds */
    size_t resumed;        /* the first queries, which an earlier run answered */
    void *records;         /* of all queries, zero at first */
    double *trial_seconds; /* each summed over the queries that were not resumed */
    effort work;           /* of their last trials */
} series;

/* Collective. */
hsmq_status series_run(session *run, series *queries, hsmq_error *error);

/* Reports resumed_queries, trial_seconds, verified and the work. */
void series_report(session *run, const series *queries);

void series_release(series *queries);

#endif
