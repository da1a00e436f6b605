/* What each rank did and lost over all of a kernel's runs, for --breakdown. Without that there is
 * no ledger, and every call accepts NULL. */
#ifndef CLI_LEDGER_H
#define CLI_LEDGER_H

#include "report.h"

#include <hsmq/graph.h>

typedef struct ledger ledger;

/* NULL if there is no memory. Release it with free. */
ledger *ledger_create(hsmq_context *context);

void ledger_note_graph(ledger *book, const hsmq_graph *graph);

/* Counts the arcs out of the owned vertices that a query has reached, once for all its trials. */
void ledger_note_reach(ledger *book, const hsmq_graph *graph, const uint64_t *distances);

/* Calls `run`, and books what happens meanwhile. */
hsmq_status ledger_run(ledger *book, hsmq_status (*run)(void *, hsmq_error *), void *user,
                       hsmq_error *error);

/* Collective. Reports per_rank, if some run was booked. */
hsmq_status ledger_report(const ledger *book, report *facts, hsmq_error *error);

#endif
