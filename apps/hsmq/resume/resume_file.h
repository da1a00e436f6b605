/* The file in which one rank lists a run's finished queries.
 *
 * It is made of little-endian 64-bit words: "hsmqdone", the version (1), the run's identity and
 * the words per record; then for each query its record, the size of the results so far, and a
 * checksum of the two. An entry that a crash cut short is dropped, with all after it. */
#ifndef CLI_RESUME_FILE_H
#define CLI_RESUME_FILE_H

#include "report/text.h"

#include <limits.h>

typedef struct resume_file {
    /* Set by the caller. */
    uint64_t identity;
    size_t record_size;

    char path[PATH_MAX];
    int descriptor;
    uint64_t finished;     /* queries */
    uint64_t results_size; /* bytes that they wrote */
} resume_file;

/* Opens or creates `results_path`.resume, and keeps other runs out of it. With `resume` it appends
 * the finished queries' records to `records`; without, it forgets them. */
hsmq_status resume_file_open(resume_file *file, const char *results_path, bool resume,
                             text *records, hsmq_error *error);

hsmq_status resume_file_add(resume_file *file, const void *record, uint64_t results_size,
                            hsmq_error *error);

/* For a file that was opened. */
void resume_file_close(resume_file *file, bool remove);

#endif
