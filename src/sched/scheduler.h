/* The one interface to a rank's scheduler. Each call that names a worker is made by one thread at
 * a time for that worker, concurrently with the calls for others. */
#ifndef HSMQ_SCHED_SCHEDULER_H
#define HSMQ_SCHED_SCHEDULER_H

#include "queue/task.h"

/* The user's knobs. A negative one is unset, and each scheduler then picks its own default. */
typedef struct hsmq_sched_knobs {
    double steal_prob;
    int64_t steal_size;
    double numa_k;
    int64_t batch; /* most tasks per call of the handler */
    int64_t queues_per_thread;
    int64_t insert_batch, delete_batch;  /* the Multi-Queue's task batching */
    double insert_switch, delete_switch; /* its temporal locality: chance of another queue */
    int64_t delta;                       /* log2 of the width of an OBIM or PMOD bag */
    int64_t chunk_size;
} hsmq_sched_knobs;

#define HSMQ_SCHED_KNOBS_UNSET                                                                     \
    {                                                                                              \
        -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1                                                 \
    }

typedef struct hsmq_sched_config {
    unsigned workers;
    size_t words;
    unsigned tag_bits;     /* low bits of a priority that need no order */
    unsigned standing_by;  /* workers that seldom take part; a hint for tuning */
    const unsigned *nodes; /* each worker's NUMA node; outlives the scheduler */
    uint64_t seed;
    hsmq_sched_knobs knobs;
} hsmq_sched_config;

typedef struct hsmq_sched_ops {
    /* NULL when out of memory. */
    void *(*create)(const hsmq_sched_config *config);

    /* Optional. Allocates a worker's own memory, on its own thread and so on its own node. Called
     * once for every worker before any call below. False when out of memory. */
    bool (*attach)(void *self, unsigned worker);

    /* Also after a failed attach. */
    void (*destroy)(void *self);

    /* Drops all tasks. Called after every run, while no worker is inside, so it must be cheap. */
    void (*clear)(void *self);

    /* False when out of memory; the run then fails, and tasks may be lost. */
    bool (*push)(void *self, unsigned worker, const uint64_t *tasks, size_t count);

    /* Hands out a batch, valid until this worker's next pop, across its pushes. Termination rests
     * on this: 0 means that every task which this worker pushed or took over has been handed out,
     * or taken over by another worker. Tasks must be left behind a release and taken with an
     * acquire. */
    size_t (*pop)(void *self, unsigned worker, const uint64_t **tasks);

    /* About the best priority that this worker would pop next; HSMQ_NO_TOP if it knows of none. */
    uint64_t (*top)(void *self, unsigned worker);

    /* Whether an idle worker's pop may find something. A hint that writes nothing shared. */
    bool (*has_work)(void *self, unsigned worker);

    /* Optional. The share of recent work that was wasted, from 0 to 1. */
    void (*adapt)(void *self, unsigned worker, double waste);

    /* Optional, as a pair. From now on, until a clear, this worker is to get only tasks up to about
     * `limit`, in order to within `window`. HSMQ_NO_TOP lifts both. While it has a limit, it is not
     * 0 from pop but false from `holds` on which termination rests. */
    void (*restrain)(void *self, unsigned worker, uint64_t limit, uint64_t window);
    bool (*holds)(void *self, unsigned worker);

    /* Optional. Batches that this worker has taken from others since the last clear. */
    uint64_t (*steals)(void *self, unsigned worker);
} hsmq_sched_ops;

typedef struct hsmq_scheduler {
    const char *name;
    const hsmq_sched_ops *ops;
    const char *knobs; /* that it heeds and some others do not: settings' names, between spaces */
} hsmq_scheduler;

/* The schedulers by index from 0, the default first; NULL past the last. */
const hsmq_scheduler *hsmq_scheduler_at(size_t index);

extern const hsmq_sched_ops hsmq_smq_ops, hsmq_smq_heap_ops, hsmq_smq_skiplist_ops;

#endif
