/* The results so far, as the one rank that lists them reads them back. */
#ifndef CLI_PARTIAL_H
#define CLI_PARTIAL_H

#include <stdbool.h>
#include <stdint.h>

#define PARTIAL_SUFFIX ".partial"

/* The first bytes of the results. */
typedef struct prefix {
    uint64_t size;
    uint64_t checksum; /* CRC-32 */
    bool has_zeros;    /* which no text has */
} prefix;

/* Each returns false if it fails, with errno set. */

/* Reads on, up to `size`. */
bool partial_extend(int file, uint64_t size, prefix *known);

/* Makes a file at `path` of the first `size` bytes of another. */
bool partial_copy(int file, uint64_t size, const char *path);

#endif
