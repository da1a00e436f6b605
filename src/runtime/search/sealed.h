/* A file of sealed blocks of words. Each block follows its length, a label and a checksum, which
 * covers those, the words and all blocks before it. Words are in the writer's byte order.
 *
 * The first failure stays, and makes all later calls do nothing. */
#ifndef HSMQ_RUNTIME_SEARCH_SEALED_H
#define HSMQ_RUNTIME_SEARCH_SEALED_H

#include <hsmq/array.h>

#include <limits.h>

typedef struct hsmq_sealed {
    char path[PATH_MAX];
    int file;
    bool writes;
    uint64_t offset, size; /* bytes */
    uint64_t checksum;     /* of the last block */
    hsmq_error failure;
} hsmq_sealed;

/* Returns false if a file that is to be read is absent, which is also a failure. */
bool hsmq_sealed_open(hsmq_sealed *sealed, const char *directory, const char *name, bool writes);

void hsmq_sealed_write(hsmq_sealed *sealed, uint64_t label, const uint64_t *words, size_t count);

/* Replaces `words` by the next block. False at the end of the file, and after a failure. */
bool hsmq_sealed_read(hsmq_sealed *sealed, uint64_t *label, hsmq_array *words);

/* Fails it as damaged, for this reason. */
void hsmq_sealed_reject(hsmq_sealed *sealed, const char *reason);

/* Brings what was written safely to disk. Returns the first failure. */
hsmq_status hsmq_sealed_close(hsmq_sealed *sealed, hsmq_error *error);

#endif
