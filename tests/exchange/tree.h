/* A random tree of tasks whose shape no schedule changes, so that its checksum is known. */
#ifndef HSMQ_TESTS_EXCHANGE_TREE_H
#define HSMQ_TESTS_EXCHANGE_TREE_H

#include <hsmq/hsmq.h>

typedef enum tree_kind {
    TREE_OWNED,
    TREE_MOVABLE,
    TREE_MIXED
} tree_kind;

typedef struct tree_sums {
    uint64_t tasks, checksum;
    uint64_t faults;  /* tasks that ran on the wrong rank or arrived damaged */
    uint64_t workers; /* that ran any */
} tree_sums;

typedef struct tree {
    hsmq_context *context;
    hsmq_pool *pool;
    tree_kind kind;
    size_t task_size; /* at least 24 */
    bool depth_first;
    bool yields; /* after each batch, so that workers mix who share a core */
} tree;

/* Collective. Makes the pool of a tree whose other members are set. */
hsmq_status tree_create(tree *grown, hsmq_error *error);

/* Collective. Grows `size` tasks from one on rank 0, and gives this rank's sums. */
hsmq_status tree_run(tree *grown, uint64_t seed, uint64_t size, tree_sums *sums, hsmq_error *error);

/* The checksum, by plain recursion. */
uint64_t tree_checksum(uint64_t seed, uint64_t size);

#endif
