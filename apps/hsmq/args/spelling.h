/* Finds the word that a mistyped one was meant to be. */
#ifndef CLI_SPELLING_H
#define CLI_SPELLING_H

#include <stddef.h>

typedef struct spelling {
    const char *typed;
    const char *best; /* NULL while no candidate has come close */
    size_t distance;
} spelling;

void spelling_consider(spelling *guess, const char *candidate);

#endif
