/* Many queries on one graph, shared out among teams.
 *
 * A team is the workers that answer one query: anything from one thread to all ranks. It has a
 * context and a graph of its own, on which any kernel runs as usual. The teams of one rank share
 * their graph's memory, and teams of different ranks each hold a copy, with the same numbers and
 * ids.
 *
 * A team's callbacks run on one thread of each of its ranks, and many teams' at once. They may call
 * the collectives of the team's context, and no others. A lone team has the very context and graph
 * that it was given; other teams' runs are not observed, and log only warnings. */
#ifndef HSMQ_TEAMS_H
#define HSMQ_TEAMS_H

#include <hsmq/graph.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hsmq_teams hsmq_teams;

/* The same on all ranks, but for the pointers. */
typedef struct hsmq_teams_options {
    size_t size;      /* sizeof(hsmq_teams_options) */
    uint64_t queries; /* that are expected */

    /* By default there is a team for every four queries. There are never more than there are
     * workers or queries, or than memory allows. */
    uint64_t teams;
    uint64_t team_bytes; /* that a team needs beside the graph; by default 64 for each vertex */
    uint64_t memory;     /* bytes that a rank may use; by default half of its part of the job's */

    /* Each team has so many bytes of state on each of its ranks, which are zero at first. */
    size_t state_size;

    /* Makes what the team needs, such as its kernel. May be NULL, as may the next. */
    hsmq_status (*start)(hsmq_context *context, hsmq_graph *graph, void *state, void *user,
                         hsmq_error *error);
    void (*stop)(void *state, void *user); /* also after a failed start, or none */
    void *user;
} hsmq_teams_options;

/* Collective. Forms and starts the teams, under the context's current settings. The graph must
 * outlive them. Fails as `start` does, or with HSMQ_ERROR_INTERRUPTED. */
HSMQ_API hsmq_status hsmq_teams_create(hsmq_context *context, hsmq_graph *graph,
                                       const hsmq_teams_options *options, hsmq_teams **teams,
                                       hsmq_error *error);

/* Collective. Accepts NULL. */
HSMQ_API void hsmq_teams_destroy(hsmq_teams *teams);

/* Over all ranks. Any thread. */
HSMQ_API uint64_t hsmq_teams_count(const hsmq_teams *teams);

/* The state of one of this rank's teams, by index from 0; NULL past the last. Between jobs. */
HSMQ_API void *hsmq_teams_state(const hsmq_teams *teams, size_t index);

/* The same on all ranks, but for the pointers. */
typedef struct hsmq_teams_job {
    size_t size;         /* sizeof(hsmq_teams_job) */
    uint64_t first, end; /* the queries are numbered from `first` up to `end` */

    /* Answers a query: fills in its record, which counts as on the team's rank 0, and writes its
     * lines. `lines` belongs to the team's context, takes no flush, and is NULL without `output`.
     */
    hsmq_status (*answer)(void *state, uint64_t query, void *record, hsmq_output *lines, void *user,
                          hsmq_error *error);

    /* May be NULL. Called on all ranks, outside the teams, every so often and at the end: the
     * records and lines of the queries from `first` up to `end` have just been delivered. */
    hsmq_status (*delivered)(uint64_t first, uint64_t end, void *user, hsmq_error *error);
    void *user;

    hsmq_output *output; /* gets the lines, in order of query; may be NULL */
    size_t record_size;  /* may be 0 */
    void *records;       /* gets that of query q at index q, on `root` */
    int root;            /* a rank, or HSMQ_ALL_RANKS */
} hsmq_teams_job;

/* Collective. Answers each query once, on whichever team has time. Fails as the first query that
 * fails does, or `delivered`; with HSMQ_ERROR_USAGE for a bad job; or with HSMQ_ERROR_INTERRUPTED.
 */
HSMQ_API hsmq_status hsmq_teams_run(hsmq_teams *teams, const hsmq_teams_job *job,
                                    hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
