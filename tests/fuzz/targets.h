/* Each of our parsers as a function of bytes. It aborts if the parser breaks a promise. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct fuzz_target {
    const char *name;
    bool (*run)(const char *name, const char *data, size_t size); /* whether it took the input */
} fuzz_target;

extern const fuzz_target fuzz_targets[]; /* up to one without a name */

/* Starts MPI and makes a scratch directory, which both end with the process. */
void fuzz_start(void);

/* Runs by itself at the exit. */
void fuzz_finish(void);

#endif
