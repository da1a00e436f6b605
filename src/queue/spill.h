/* Blocks of packed tasks on disk, which come back in the order of their best tasks. The file has no
 * name, so it goes with the process. Calls that return an int give 0 or an errno. */
#ifndef HSMQ_QUEUE_SPILL_H
#define HSMQ_QUEUE_SPILL_H

#include "queue/heap.h"

#include <hsmq/array.h>

enum {
    HSMQ_PLACE_SIZES = 48
};

typedef struct hsmq_block {
    uint64_t least; /* priority; first, for the heap */
    uint64_t offset, words, tasks;
} hsmq_block;

typedef struct hsmq_spill {
    int file;
    uint64_t end;
    hsmq_heap blocks;
    uint64_t tasks, words;
    hsmq_array vacant[HSMQ_PLACE_SIZES]; /* the offsets of free places of 2^i words */
} hsmq_spill;

/* Without a directory, it stays empty. Close it also after a failure. */
int hsmq_spill_open(hsmq_spill *spill, const char *directory);
void hsmq_spill_close(hsmq_spill *spill);
void hsmq_spill_clear(hsmq_spill *spill);

/* `block` gives all but the offset. */
int hsmq_spill_put(hsmq_spill *spill, hsmq_block block, const uint64_t *words);

/* Copies one of the `blocks.size` blocks to `words`. The first is the best. */
int hsmq_spill_read(const hsmq_spill *spill, size_t index, hsmq_array *words);
void hsmq_spill_drop_best(hsmq_spill *spill);

#endif
