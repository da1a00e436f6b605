/* A sweep's CSV file: a row per run, appended as the run ends. A row starts with a key that names
 * the run, by which a later sweep finds it. Functions that return a status are collective. */
#ifndef CLI_SWEEP_TABLE_H
#define CLI_SWEEP_TABLE_H

#include "grid.h"
#include "report/text.h"
#include "workload.h"

typedef struct sweep_table {
    session *run;
    const char *path;
    FILE *file;        /* on rank 0 */
    text content;      /* as it was found, on every rank, with each newline made a zero */
    const char **rows; /* sorted */
    size_t row_count;
    text workload_key;
} sweep_table;

/* Without a `path` the table holds and keeps nothing. Close it even if this fails. */
hsmq_status sweep_table_open(session *run, const char *path, const grid *points, sweep_table *table,
                             hsmq_error *error);
void sweep_table_close(sweep_table *table);

/* Names the workload of the rows that the calls below concern. */
hsmq_status sweep_table_choose(sweep_table *table, const workload *job, hsmq_error *error);

typedef struct sweep_key {
    const grid *point;
    uint64_t threads;
    size_t trial;
} sweep_key;

/* Looks for a row that was there at the opening. Of the statistics, fills in none. */
hsmq_status sweep_table_find(sweep_table *table, sweep_key key, bool *found, outcome *result,
                             hsmq_error *error);

hsmq_status sweep_table_add(sweep_table *table, sweep_key key, const outcome *result,
                            hsmq_error *error);

#endif
