/* The file in which one rank lists a run's finished queries.
 *
 * It is made of little-endian 64-bit words. The header is "hsmqdone", the version (2), the run's
 * identity, the words per record, and a hash of the graph's ids. Each query then has its record,
 * the size and the CRC-32 of the results so far, and a checksum of all that. The size is all ones
 * where the query's lines were written with those of the next. Version 1 lacks the ids and the CRC.
 *
 * An entry counts only if it is whole and the results match it, and so do all before it. */
#ifndef CLI_RESUME_FILE_H
#define CLI_RESUME_FILE_H

#include "args/files.h"
#include "partial.h"
#include "report/text.h"

#define RESUME_SUFFIX ".resume"

typedef struct resume_file {
    /* Set by the caller. */
    uint64_t identity, ids;
    size_t record_size;

    uint64_t finished;  /* queries that the file lists */
    uint64_t forgotten; /* those that it listed before, but whose results were damaged */
    bool started_over;  /* without `resume`, though there was a list */
    prefix results;     /* of all queries, the waiting ones too */

    file_path path, partial_path;
    int descriptor, partial;
    text waiting; /* entries whose results may not be on the disk yet */
    double next_sync;
} resume_file;

/* Fails if a run is keeping its queries for that output. */
hsmq_status resume_file_check_free(const char *results_path, hsmq_error *error);

/* Opens or creates the list for an output, and keeps other runs out of it. With `resume` it appends
 * the finished queries' records to `records`; without, it forgets them. */
hsmq_status resume_file_open(resume_file *file, const char *results_path, bool resume,
                             text *records, hsmq_error *error);

/* Adds `count` queries, after which the results have that size. They are listed at a later call if
 * syncing now would take too much of the time. */
hsmq_status resume_file_add(resume_file *file, const void *records, size_t count,
                            uint64_t results_size, hsmq_error *error);

/* Syncs the results, and then lists the queries that wait. */
hsmq_status resume_file_sync(resume_file *file, hsmq_error *error);

/* For a file that was opened. */
void resume_file_close(resume_file *file, bool remove);

#endif
