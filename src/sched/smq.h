/* The SMQ on queues that its caller makes, as a search needs. */
#ifndef HSMQ_SCHED_SMQ_H
#define HSMQ_SCHED_SMQ_H

#include "queue/queue.h"
#include "sched/scheduler.h"

/* Has no `create`. */
extern const hsmq_sched_ops hsmq_smq_on_queues_ops;

/* It takes its tasks in batches, or else one at a time. NULL when out of memory. */
void *hsmq_smq_create_on(const hsmq_sched_config *config, const hsmq_queue_ops *queue_ops,
                         bool in_batches);

/* Before that worker's attach, a queue whose push never returns false. The scheduler owns the queue
 * from then on. */
void hsmq_smq_adopt_queue(void *self, unsigned worker, void *queue);

/* Puts the worker's hand and its offer back in its queue, and ends the life of its last batch.
 * Returns the best priority that it has stolen since the last call. */
uint64_t hsmq_smq_recall(void *self, unsigned worker);

#endif
