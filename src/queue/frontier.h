/* One worker's queue in a search. It wraps a queue in memory, and adds a disk for the tasks beyond
 * its limit, the care of parcels, and dropping tasks that the bound has overtaken. */
#ifndef HSMQ_QUEUE_FRONTIER_H
#define HSMQ_QUEUE_FRONTIER_H

#include "queue/packing.h"
#include "queue/queue.h"

#include <stdatomic.h>

typedef struct hsmq_frontier hsmq_frontier;

typedef struct hsmq_frontier_config {
    const hsmq_queue_ops *queue; /* has `least` and `visit`; for tickets, pushes all or none */
    size_t task_size;            /* 0 if it varies */
    unsigned tag_bits;
    size_t memory_limit;           /* 0 for none */
    const char *directory;         /* for the tasks beyond it */
    const _Atomic uint64_t *bound; /* tasks from this priority on may be dropped; NULL for none */

    /* Hears the errno of a failure, which may lose tasks. Further ones are dropped until a clear.
     */
    void (*fail)(void *user, int cause);
    void *user;
} hsmq_frontier_config;

/* Returns 0 or an errno. Destroy what it makes also after a failure. */
int hsmq_frontier_create(const hsmq_frontier_config *config, hsmq_frontier **made);

/* Has no `create`, and its `push` reports through `fail`. */
extern const hsmq_queue_ops hsmq_frontier_queue;

/* Queues a copy. */
void hsmq_frontier_add(hsmq_frontier *frontier, hsmq_task_view task);

/* Shows every task, in any order. */
typedef void hsmq_frontier_visitor(hsmq_task_view task, void *user);
void hsmq_frontier_visit(hsmq_frontier *frontier, hsmq_frontier_visitor *visitor, void *user);

/* Drops all tasks if the bound has overtaken them all. */
void hsmq_frontier_prune(hsmq_frontier *frontier);

typedef struct hsmq_frontier_counts {
    uint64_t tasks, bytes, spilled_bytes, pruned_tasks;
} hsmq_frontier_counts;

hsmq_frontier_counts hsmq_frontier_count(const hsmq_frontier *frontier);

static inline bool hsmq_is_overtaken(uint64_t priority, uint64_t bound)
{
    return priority >= bound && bound != UINT64_MAX;
}

#endif
