/* A sequential priority queue, as the SMQ keeps one per worker. */
#ifndef HSMQ_QUEUE_QUEUE_H
#define HSMQ_QUEUE_QUEUE_H

#include "queue/task.h"

typedef void hsmq_queue_visitor(const uint64_t *tasks, size_t count, void *user);

typedef struct hsmq_queue_ops {
    /* NULL when out of memory. The low `tag_bits` of a priority need no order. */
    void *(*create)(size_t words, unsigned tag_bits, uint64_t seed);
    void (*destroy)(void *queue);
    void (*clear)(void *queue);

    /* False when out of memory; the queue is then fit only to be cleared or destroyed. */
    bool (*push)(void *queue, const uint64_t *tasks, size_t count);

    /* Moves up to `most` of the best tasks to `tasks`, best first; 0 only when empty. */
    size_t (*pop)(void *queue, uint64_t *tasks, size_t most);

    uint64_t (*top)(const void *queue);
    size_t (*size)(const void *queue);

    /* Optional. So many tasks in a row may be popped in any order, where that is faster. */
    void (*set_slack)(void *queue, size_t tasks);

    /* Optional. Until a clear, pop stops at about `limit`, and so may give 0 from a queue that is
     * not empty, but only if its top is beyond. Order is kept to within `window`. */
    void (*restrain)(void *queue, uint64_t limit, uint64_t window);

    /* Optional. A priority that no task is better than, where `top` is only about the best. */
    uint64_t (*least)(const void *queue);

    /* Optional. Shows all tasks, in any order. */
    void (*visit)(const void *queue, hsmq_queue_visitor *visitor, void *user);
} hsmq_queue_ops;

extern const hsmq_queue_ops hsmq_bucket_queue; /* in order up to the width of a bucket */
extern const hsmq_queue_ops hsmq_heap_queue;
extern const hsmq_queue_ops hsmq_oldest_first_queue, hsmq_newest_first_queue; /* among equals */

#endif
