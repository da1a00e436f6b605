/* Edges between components, of which only the lightest of their kind are kept. */
#ifndef HSMQ_KERNELS_MST_LINKS_H
#define HSMQ_KERNELS_MST_LINKS_H

#include "edge.h"
#include "kernels/kernel.h"

typedef struct mst_link {
    hsmq_home from, to;
    mst_edge edge;
} mst_link;

enum {
    LINKS_PENDING = 32
};

/* A hash table. Empty when zeroed. */
typedef struct link_table {
    mst_link *slots;
    size_t count, capacity;
    mst_link pending[LINKS_PENDING]; /* offers wait here while their slots are fetched */
    size_t pending_count;
    bool one_per_component; /* links are of one kind if `from` agrees, whatever `to` is */
    bool failed;            /* for lack of memory */
} link_table;

void hsmq_link_table_offer(link_table *table, mst_link link);

/* Moves the table's links to a list, which has then failed if the table has. */
void hsmq_link_table_drain(link_table *table, hsmq_array *links);

/* Collective. Sets `found[i]` to `table[homes[i].vertex]` of the rank that `homes[i]` names. Items
 * have `size` bytes, no more than a home. */
hsmq_status hsmq_mst_look_up(hsmq_context *context, const void *table, size_t size,
                             const hsmq_home *homes, size_t count, void *found, hsmq_error *error);

/* The same for a table of homes, which replace those that were asked for. */
static inline hsmq_status hsmq_mst_follow(hsmq_context *context, const hsmq_home *table,
                                          hsmq_home *homes, size_t count, hsmq_error *error)
{
    return hsmq_mst_look_up(context, table, sizeof *table, homes, count, homes, error);
}

#endif
