/* The Stealing Multi-Queue as its paper has it, over either kind of queue. */
#ifndef HSMQ_SCHED_BASELINES_PAPER_SMQ_H
#define HSMQ_SCHED_BASELINES_PAPER_SMQ_H

#include "sched/baselines/baselines.h"

/* A queue for each worker. `worker` is the caller, and `owner` any worker. The first five calls are
 * as in hsmq_sched_ops. */
typedef struct hsmq_paper_queues {
    void *(*create)(const hsmq_sched_config *config, size_t steal_size);
    bool (*attach)(void *queues, unsigned worker);
    void (*destroy)(void *queues);
    void (*clear)(void *queues);
    bool (*push)(void *queues, unsigned worker, const uint64_t *tasks, size_t count);

    /* Takes the worker's best task. False only if its queue is empty. */
    bool (*extract)(void *queues, unsigned worker, uint64_t *task);

    /* Takes up to `steal_size` of another's best tasks, and returns how many. */
    size_t (*steal)(void *queues, unsigned worker, unsigned owner, uint64_t *tasks);

    /* Whether `worker` sees a task in that queue. If so, sets `*top` to the best priority. Without
     * `top` it writes nothing shared. */
    bool (*peek)(void *queues, unsigned worker, unsigned owner, uint64_t *top);
} hsmq_paper_queues;

extern const hsmq_paper_queues hsmq_paper_heaps, hsmq_paper_skiplists;

#endif
