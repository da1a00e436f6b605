/* The paper's other queue: a concurrent skip list, from which a thief takes tasks directly. */
#include "base/memory.h"
#include "sched/baselines/epochs.h"
#include "sched/baselines/paper_smq.h"
#include "sched/baselines/towers.h"

typedef struct queue {
    hsmq_towers towers;
    hsmq_depot depot;
    hsmq_random random;
} queue;

typedef struct skiplists {
    hsmq_epochs epochs;
    size_t words, steal_size;
    unsigned workers;
    queue queues[];
} skiplists;

static bool skiplists_push(void *self, unsigned worker, const uint64_t *tasks, size_t count)
{
    skiplists *all = self;
    queue *own = &all->queues[worker];
    for (size_t i = 0; i < count; i++, tasks += all->words) {
        hsmq_tower *tower = hsmq_tower_make(&own->depot, &own->random, tasks, all->words);
        if (!tower)
            return false;
        hsmq_epochs_enter(&all->epochs, worker);
        hsmq_towers_insert(&own->towers, tower);
        hsmq_epochs_leave(&all->epochs, worker);
    }
    return true;
}

static bool take_first(skiplists *all, unsigned worker, unsigned owner, uint64_t *task)
{
    hsmq_towers *list = &all->queues[owner].towers;
    hsmq_epochs_enter(&all->epochs, worker);
    hsmq_tower *tower = hsmq_towers_claim(list, hsmq_towers_follow(&list->head[0]));
    hsmq_epochs_leave(&all->epochs, worker);
    if (tower) {
        hsmq_tower_read(tower, task, all->words);
        hsmq_epochs_retire(&all->epochs, worker, &all->queues[worker].depot, &tower->block);
    }
    return tower != NULL;
}

static bool skiplists_extract(void *self, unsigned worker, uint64_t *task)
{
    return take_first(self, worker, worker, task);
}

static size_t skiplists_steal(void *self, unsigned worker, unsigned owner, uint64_t *tasks)
{
    skiplists *all = self;
    size_t count = 0;
    while (count < all->steal_size && take_first(all, worker, owner, tasks + count * all->words))
        count++;
    return count;
}

static bool skiplists_peek(void *self, unsigned worker, unsigned owner, uint64_t *top)
{
    skiplists *all = self;
    hsmq_link *head = &all->queues[owner].towers.head[0];
    if (!top)
        return hsmq_towers_follow(head) != NULL;
    hsmq_epochs_enter(&all->epochs, worker);
    const hsmq_tower *first = hsmq_towers_follow(head);
    *top = first ? first->priority : HSMQ_NO_TOP;
    hsmq_epochs_leave(&all->epochs, worker);
    return first != NULL;
}

static void skiplists_clear(void *self)
{
    skiplists *all = self;
    hsmq_epochs_reset(&all->epochs);
    for (unsigned i = 0; i < all->workers; i++) {
        all->queues[i].towers = (hsmq_towers){0};
        hsmq_depot_reset(&all->queues[i].depot);
    }
}

static void skiplists_destroy(void *self)
{
    skiplists *all = self;
    for (unsigned i = 0; i < all->workers; i++)
        hsmq_depot_release(&all->queues[i].depot);
    hsmq_epochs_release(&all->epochs);
    free(all);
}

static void *skiplists_create(const hsmq_sched_config *config, size_t steal_size)
{
    skiplists *all = hsmq_alloc_zeroed(1, sizeof *all + config->workers * sizeof(queue));
    if (!all || !hsmq_epochs_init(&all->epochs, config->workers)) {
        free(all);
        return NULL;
    }
    all->words = config->words;
    all->steal_size = steal_size;
    all->workers = config->workers;
    for (unsigned i = 0; i < config->workers; i++)
        all->queues[i].random = hsmq_random_stream(config->seed, config->workers + i);
    return all;
}

const hsmq_paper_queues hsmq_paper_skiplists = {
    .create = skiplists_create,
    .destroy = skiplists_destroy,
    .clear = skiplists_clear,
    .push = skiplists_push,
    .extract = skiplists_extract,
    .steal = skiplists_steal,
    .peek = skiplists_peek,
};
