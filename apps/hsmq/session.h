/* What a running command has at hand. Functions that return a status are collective. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "args/arguments.h"
#include "command.h"
#include "report/effort.h"
#include "report/ledger.h"

#include <hsmq/graph.h>
#include <hsmq/hsmq.h>

struct session {
    hsmq_context *context;
    const arguments *arguments;
    report *report; /* already holds the command, version, ranks, threads and scheduler */

    /* With TAKES_OUTPUT: what -o names, or NULL. It is opened before the command runs, and is
     * committed if that succeeds. */
    hsmq_output *output;

    ledger *ledger; /* NULL without --breakdown or --trace */
};

/* Fails with HSMQ_ERROR_INTERRUPTED once a signal has reached any rank. The library's runs and
 * loads notice signals themselves; this is for long loops that make neither. */
hsmq_status session_check_signals(session *run, hsmq_error *error);

/* Whether `path` is "-", a pipe or a device, which cannot be opened twice. */
hsmq_status session_detect_stream(session *run, const char *path, bool *stream, hsmq_error *error);

/* What the command line says about reading a graph, with --trials as the expected queries. */
hsmq_graph_options session_graph_options(const session *run);

/* Loads the graph that the first operand names, and reports it. */
hsmq_status session_load_graph(session *run, const hsmq_graph_options *options, hsmq_graph **graph,
                               hsmq_error *error);

/* Reports vertices, arcs, load_seconds, partition_seconds and the partitioner. */
hsmq_status session_report_graph(session *run, const hsmq_graph *graph, hsmq_error *error);

/* Seconds on a clock that never steps. */
double session_clock(void);

typedef hsmq_status session_step(void *user, hsmq_error *error);

/* Starts the collective `step` on all ranks together, and gives the time of the slowest. */
hsmq_status session_time(session *run, session_step *step, void *user, double *seconds,
                         hsmq_error *error);

/* The value of --trials. */
size_t session_trials(const session *run);

/* The value of --teams, or 0 for auto. A trace and a breakdown are of one team. */
uint64_t session_teams(const session *run);

/* Checks --teams, and says whether so many queries will have several, if memory allows. */
hsmq_status session_expect_teams(const session *run, uint64_t queries, bool *several,
                                 hsmq_error *error);

void session_report_teams(session *run, uint64_t teams);

/* Times `step` once per trial, and reports trial_seconds. */
hsmq_status session_run_trials(session *run, session_step *step, void *user, hsmq_error *error);

/* Reports trial_seconds, for a command that times its trials itself. */
void session_report_trials(session *run, const double *seconds, size_t count);

#endif
