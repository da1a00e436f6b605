/* A binary tree of tasks, numbered as in a heap. Each is local, addressed or movable by its number,
 * and no better than its parent. The sum of hashes tells whether each ran exactly once. */
#ifndef TESTS_SEARCH_TREE_H
#define TESTS_SEARCH_TREE_H

#include <hsmq/search.h>

#include <stdatomic.h>

typedef struct node {
    uint64_t priority, number;
} node;

typedef struct tree {
    const hsmq_context *context;
    uint64_t nodes;
    _Atomic uint64_t count, sum; /* of the tasks that this rank has run */
    _Atomic uint64_t misplaced;
    void (*hook)(hsmq_worker *worker, const node *task, struct tree *self); /* or NULL */
    void *user;
} tree;

uint64_t tree_hash(uint64_t number);
uint64_t tree_sum(uint64_t nodes);
uint64_t tree_priority(uint64_t number);
bool tree_is_movable(uint64_t number);

hsmq_pool_options tree_options(tree *self);
void tree_seed(hsmq_pool *pool, const tree *self);
hsmq_task_owner tree_owner;

#endif
