/* How an SMQ worker sets its knobs. A knob that the user has set is never changed. */
#ifndef HSMQ_SCHED_SMQ_TUNING_H
#define HSMQ_SCHED_SMQ_TUNING_H

#include "sched/scheduler.h"

/* The paper's defaults. */
#define PAPER_STEAL_PROB 0.125
#define PAPER_STEAL_SIZE 4
#define PAPER_NUMA_K 8.0

/* A number of tasks: `usual`, or up to `most` from a queue that holds `ample` times as many. */
typedef struct hsmq_smq_size {
    size_t usual, most, ample;
} hsmq_smq_size;

typedef struct hsmq_smq_tuning {
    double steal_prob, numa_k;
    hsmq_smq_size offer, batch;
    size_t portions, begged_portions; /* a batch is at most one of so many parts of its queue */
    size_t slack;                     /* of the local queue */
    size_t largest_batch;             /* that either size can ever reach */
    bool tops_up;                     /* stolen tasks with its own, to a whole batch */
} hsmq_smq_tuning;

hsmq_smq_tuning hsmq_smq_paper_tuning(const hsmq_sched_config *config);

/* What `smq` starts a run with, and keeps if the handler reports nothing. */
hsmq_smq_tuning hsmq_smq_first_tuning(const hsmq_sched_config *config);

/* Looser while little work is wasted, and stricter once much is or the queue is very long. */
hsmq_smq_tuning hsmq_smq_adapted(hsmq_smq_tuning tuning, const hsmq_sched_config *config,
                                 double waste, size_t queued);

/* For a queue that is not long and does not grow, as when workers share the frontier of a map.
 * Each must then take much of its queue and offer little, or its batches would be too small to
 * overlap their cache misses. It steals less only where waste would show if that did harm. */
#define HSMQ_UNKNOWN_WASTE (-1.0)
bool hsmq_smq_may_thin(const hsmq_sched_config *config);
hsmq_smq_tuning hsmq_smq_thinned(hsmq_smq_tuning tuning, const hsmq_sched_config *config,
                                 double waste);

#endif
