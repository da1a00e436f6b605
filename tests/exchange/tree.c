#include "tree.h"

#include "base/random.h"

#include <sched.h>

enum {
    PRIORITY,
    NAME,
    SIZE, /* of the subtree; any further words repeat the name */
    MOST_WORDS = HSMQ_MAX_TASK_SIZE / sizeof(uint64_t)
};

static uint64_t child_name(uint64_t name, uint64_t side)
{
    return hsmq_mix(name + 1 + side);
}

static uint64_t child_size(uint64_t name, uint64_t size, uint64_t side)
{
    uint64_t left = name % size;
    return side == 0 ? left : size - 1 - left;
}

uint64_t tree_checksum(uint64_t seed, uint64_t size)
{
    if (size == 0)
        return 0;
    return seed + tree_checksum(child_name(seed, 0), child_size(seed, size, 0)) +
           tree_checksum(child_name(seed, 1), child_size(seed, size, 1));
}

static bool is_movable(const tree *grown, uint64_t name)
{
    return grown->kind == TREE_MOVABLE || (grown->kind == TREE_MIXED && name >> 63);
}

static int owner(const tree *grown, uint64_t name)
{
    return (int)((name >> 32) % (uint64_t)hsmq_ranks(grown->context));
}

static void push(hsmq_worker *worker, const tree *grown, uint64_t priority, uint64_t name,
                 uint64_t size)
{
    if (size == 0)
        return;
    uint64_t task[MOST_WORDS];
    task[PRIORITY] = priority;
    task[NAME] = name;
    task[SIZE] = size;
    for (size_t i = SIZE + 1; i < grown->task_size / sizeof *task; i++)
        task[i] = name;
    if (is_movable(grown, name))
        hsmq_push_movable(worker, task, grown->task_size);
    else
        hsmq_push_to(worker, owner(grown, name), task, grown->task_size);
}

static void grow(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const tree *grown = user;
    tree_sums *sums = hsmq_worker_state(worker);
    size_t words = grown->task_size / sizeof(uint64_t);
    for (const uint64_t *task = tasks; count > 0; count--, task += words) {
        uint64_t name = task[NAME];
        sums->tasks++;
        sums->checksum += name;
        sums->faults += !is_movable(grown, name) && owner(grown, name) != hsmq_rank(grown->context);
        sums->faults += words > SIZE + 1 && task[words - 1] != name;
        uint64_t priority = grown->depth_first ? task[PRIORITY] - 1 : task[PRIORITY] + 1;
        for (uint64_t side = 0; side < 2; side++)
            push(worker, grown, priority, child_name(name, side),
                 child_size(name, task[SIZE], side));
    }
    if (grown->yields)
        sched_yield();
}

hsmq_status tree_create(tree *grown, hsmq_error *error)
{
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = grown->task_size,
                                 .handler = grow,
                                 .user = grown,
                                 .worker_state_size = sizeof(tree_sums)};
    return hsmq_pool_create(grown->context, &options, &grown->pool, error);
}

hsmq_status tree_run(tree *grown, uint64_t seed, uint64_t size, tree_sums *sums, hsmq_error *error)
{
    if (hsmq_rank(grown->context) == 0)
        push(hsmq_pool_seeder(grown->pool), grown, UINT32_MAX, seed, size);
    hsmq_status status = hsmq_pool_run(grown->pool, error);
    *sums = (tree_sums){0};
    tree_sums *part;
    for (int i = 0; (part = hsmq_pool_worker_state(grown->pool, i)); i++) {
        sums->tasks += part->tasks;
        sums->checksum += part->checksum;
        sums->faults += part->faults;
        sums->workers += part->tasks > 0;
        *part = (tree_sums){0};
    }
    return status;
}
