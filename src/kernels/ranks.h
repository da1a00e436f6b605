/* Steps that all ranks take together, between runs: sending records and looking values up. */
#ifndef HSMQ_KERNELS_RANKS_H
#define HSMQ_KERNELS_RANKS_H

#include "kernel.h"

static inline bool same_home(hsmq_home a, hsmq_home b)
{
    return a.rank == b.rank && a.vertex == b.vertex;
}

/* An array that grows. Empty when zeroed; release `items` with free. */
typedef struct list {
    void *items;
    size_t count, capacity;
    bool failed; /* for lack of memory; later items are dropped */
} list;

void hsmq_list_append(list *array, const void *item, size_t size);

/* Collective. Sends each record, which starts with an hsmq_home, to the rank of that home, and
 * replaces the list with what arrives. Fails on all ranks if any rank's list has `failed`. */
hsmq_status hsmq_ranks_send(hsmq_context *context, list *records, size_t size, hsmq_error *error);

/* Collective. Replaces each of `homes` with `table[home.vertex]` of the rank that it names. */
hsmq_status hsmq_ranks_follow(hsmq_context *context, const hsmq_home *table, hsmq_home *homes,
                              size_t count, hsmq_error *error);

#endif
