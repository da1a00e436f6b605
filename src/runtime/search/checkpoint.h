/* A checkpoint is a directory of sealed files; docs/long-searches.md gives the format. Each rank
 * writes a part. The manifest names them, and replacing it is what makes them count. */
#ifndef HSMQ_RUNTIME_SEARCH_CHECKPOINT_H
#define HSMQ_RUNTIME_SEARCH_CHECKPOINT_H

#include "runtime/search/sealed.h"
#include "runtime/search/search.h"

#include <inttypes.h>
#include <stdio.h>

#define HSMQ_MANIFEST "manifest"
#define HSMQ_PART_PREFIX "tasks-"
#define HSMQ_MANIFEST_LABEL UINT64_C(0x68637273716d7368) /* "hsmqsrch" */

enum {
    HSMQ_CHECKPOINT_VERSION = 1
};

/* The manifest is one block: this, each part's last checksum, the solution and the note. */
typedef struct hsmq_manifest {
    uint64_t version, identity, task_size;
    uint64_t generation, parts;
    uint64_t bound;
    uint64_t solution_value, solution_size;
    uint64_t note_size;
    uint64_t rest[];
} hsmq_manifest;

/* Its blocks hold packed tasks, and are labelled with their hsmq_task_kind. */
static inline void hsmq_part_open(hsmq_sealed *sealed, const char *directory, uint64_t generation,
                                  uint64_t part, bool writes)
{
    char name[64];
    (void)snprintf(name, sizeof name, HSMQ_PART_PREFIX "%" PRIu64 "-%" PRIu64, generation, part);
    hsmq_sealed_open(sealed, directory, name, writes);
}

#endif
