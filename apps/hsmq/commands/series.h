/* Queries on one graph, answered in turn, under --trials, --verify and --resume. */
#ifndef CLI_SERIES_H
#define CLI_SERIES_H

#include "resume/journal.h"

typedef struct series {
    /* Set by the command; `record_size` and `question` are as for journal_open. */
    const hsmq_graph *graph;
    size_t count, record_size;
    uint64_t question;

    /* Collective steps for the current query. Each trial is a timed `search`, then with --verify a
     * `verify`. After the last, `conclude` fills the record in and writes the result's lines. */
    session_step *search, *verify, *conclude;
    void *user;

    size_t current;
    double fastest;        /* trial of the current query, in seconds */
    size_t resumed;        /* the first queries, which an earlier run answered */
    void *records;         /* of all queries, zero at first */
    double *trial_seconds; /* each summed over the queries that were not resumed */
} series;

/* Collective. */
hsmq_status series_run(session *run, series *queries, hsmq_error *error);

/* Reports resumed_queries, trial_seconds and verified. */
void series_report(session *run, const series *queries);

void series_release(series *queries);

#endif
