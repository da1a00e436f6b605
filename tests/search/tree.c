#include "tree.h"

#include "base/random.h"

uint64_t tree_hash(uint64_t number)
{
    return hsmq_mix(number);
}

uint64_t tree_sum(uint64_t nodes)
{
    uint64_t sum = 0;
    for (uint64_t number = 1; number <= nodes; number++)
        sum += tree_hash(number);
    return sum;
}

static uint64_t step_to(uint64_t number)
{
    return tree_hash(number) % 1000;
}

uint64_t tree_priority(uint64_t number)
{
    uint64_t priority = 0;
    for (; number > 1; number /= 2)
        priority += step_to(number);
    return priority;
}

bool tree_is_movable(uint64_t number)
{
    return number % 3 == 0;
}

static bool is_addressed(uint64_t number)
{
    return number % 3 == 1;
}

static int rank_of(const tree *self, uint64_t number)
{
    return (int)(number / 3 % (uint64_t)hsmq_ranks(self->context));
}

int tree_owner(const void *task, size_t size, int old_rank, int old_ranks, void *user)
{
    (void)size, (void)old_rank, (void)old_ranks;
    return rank_of(user, ((const node *)task)->number);
}

static void push(hsmq_worker *worker, const tree *self, node task)
{
    if (tree_is_movable(task.number))
        hsmq_push_movable(worker, &task, sizeof task);
    else if (is_addressed(task.number))
        hsmq_push_to(worker, rank_of(self, task.number), &task, sizeof task);
    else
        hsmq_push(worker, &task, sizeof task);
}

static void grow(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    tree *self = user;
    uint64_t sum = 0;
    for (const node *task = tasks; task < (const node *)tasks + count; task++) {
        sum += tree_hash(task->number);
        if (is_addressed(task->number) && rank_of(self, task->number) != hsmq_rank(self->context))
            self->misplaced++;
        for (uint64_t child = 2 * task->number; child <= self->nodes && child / 2 == task->number;
             child++)
            push(worker, self, (node){task->priority + step_to(child), child});
        if (self->hook)
            self->hook(worker, task, self);
    }
    self->sum += sum;
    self->count += count;
}

hsmq_pool_options tree_options(tree *self)
{
    return (hsmq_pool_options){.size = sizeof(hsmq_pool_options),
                               .task_size = sizeof(node),
                               .handler = grow,
                               .user = self};
}

/* From the last rank to rank 0, so that it starts in an outbox. */
void tree_seed(hsmq_pool *pool, const tree *self)
{
    if (hsmq_rank(self->context) == hsmq_ranks(self->context) - 1)
        push(hsmq_pool_seeder(pool), self, (node){0, 1});
}
