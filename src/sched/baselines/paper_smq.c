#include "sched/baselines/paper_smq.h"

#include "base/memory.h"
#include "sched/smq_tuning.h"
#include "sched/victims.h"

#include <stdalign.h>

typedef struct thread {
    alignas(HSMQ_CACHE_LINE) hsmq_hand stolen;
    uint64_t *loot;  /* which `stolen` points into */
    uint64_t *batch; /* for the handler */
    hsmq_victims victims;
    hsmq_random random;
    uint64_t steals;
} thread;

typedef struct paper_smq {
    const hsmq_paper_queues *ops;
    void *queues;
    hsmq_sched_config config;
    double steal_prob;
    size_t steal_size, batch;
    thread *threads;
} paper_smq;

static bool take_stolen(const paper_smq *sched, thread *me, uint64_t *task)
{
    const uint64_t *first;
    if (!hsmq_hand_out(&me->stolen, 1, sched->config.words, &first))
        return false;
    memcpy(task, first, sched->config.words * sizeof *task);
    return true;
}

/* The paper's trySteal. */
static bool try_steal(const paper_smq *sched, unsigned worker, uint64_t *task)
{
    thread *me = &sched->threads[worker];
    if (sched->config.workers == 1)
        return false;
    unsigned victim = hsmq_victims_pick(&me->victims, &me->random);
    uint64_t theirs, own;
    if (!sched->ops->peek(sched->queues, worker, victim, &theirs) ||
        (sched->ops->peek(sched->queues, worker, worker, &own) && own <= theirs))
        return false;
    me->stolen = (hsmq_hand){me->loot, sched->ops->steal(sched->queues, worker, victim, me->loot)};
    me->steals += me->stolen.count > 0;
    return take_stolen(sched, me, task);
}

/* The paper's delete. */
static bool take(const paper_smq *sched, unsigned worker, uint64_t *task)
{
    thread *me = &sched->threads[worker];
    if (take_stolen(sched, me, task))
        return true;
    if (hsmq_random_chance(&me->random, sched->steal_prob) && try_steal(sched, worker, task))
        return true;
    return sched->ops->extract(sched->queues, worker, task) || try_steal(sched, worker, task);
}

static size_t paper_pop(void *self, unsigned worker, const uint64_t **tasks)
{
    const paper_smq *sched = self;
    uint64_t *batch = sched->threads[worker].batch;
    size_t count = 0;
    while (count < sched->batch && take(sched, worker, batch + count * sched->config.words))
        count++;
    *tasks = batch;
    return count;
}

static bool paper_push(void *self, unsigned worker, const uint64_t *tasks, size_t count)
{
    const paper_smq *sched = self;
    return sched->ops->push(sched->queues, worker, tasks, count);
}

static uint64_t paper_top(void *self, unsigned worker)
{
    const paper_smq *sched = self;
    const hsmq_hand *stolen = &sched->threads[worker].stolen;
    uint64_t top;
    if (stolen->count > 0)
        return stolen->next[0];
    return sched->ops->peek(sched->queues, worker, worker, &top) ? top : HSMQ_NO_TOP;
}

static bool paper_has_work(void *self, unsigned worker)
{
    const paper_smq *sched = self;
    for (unsigned owner = 0; owner < sched->config.workers; owner++)
        if (sched->ops->peek(sched->queues, worker, owner, NULL))
            return true;
    return sched->threads[worker].stolen.count > 0;
}

static uint64_t paper_steals(void *self, unsigned worker)
{
    return ((const paper_smq *)self)->threads[worker].steals;
}

static void paper_clear(void *self)
{
    const paper_smq *sched = self;
    sched->ops->clear(sched->queues);
    for (unsigned i = 0; i < sched->config.workers; i++) {
        sched->threads[i].stolen.count = 0;
        sched->threads[i].steals = 0;
    }
}

static bool paper_attach(void *self, unsigned worker)
{
    const paper_smq *sched = self;
    const hsmq_sched_config *config = &sched->config;
    thread *me = &sched->threads[worker];
    me->random = hsmq_random_stream(config->seed, worker);
    me->loot = hsmq_alloc(sched->steal_size, config->words * sizeof *me->loot);
    me->batch = hsmq_alloc(sched->batch, config->words * sizeof *me->batch);
    return me->loot && me->batch &&
           (!sched->ops->attach || sched->ops->attach(sched->queues, worker)) &&
           hsmq_victims_init(&me->victims, config->nodes, config->workers, worker, false,
                             config->knobs.numa_k > 0 ? config->knobs.numa_k : PAPER_NUMA_K);
}

static void paper_destroy(void *self)
{
    paper_smq *sched = self;
    if (sched->queues)
        sched->ops->destroy(sched->queues);
    for (unsigned i = 0; sched->threads && i < sched->config.workers; i++) {
        hsmq_victims_release(&sched->threads[i].victims);
        free(sched->threads[i].loot);
        free(sched->threads[i].batch);
    }
    free(sched->threads);
    free(sched);
}

static void *create(const hsmq_sched_config *config, const hsmq_paper_queues *ops)
{
    paper_smq *sched = hsmq_alloc(1, sizeof *sched);
    if (!sched)
        return NULL;
    const hsmq_sched_knobs *knobs = &config->knobs;
    size_t steal_size = hsmq_count_or(knobs->steal_size, PAPER_STEAL_SIZE);
    *sched =
        (paper_smq){.ops = ops,
                    .queues = ops->create(config, steal_size),
                    .config = *config,
                    .steal_prob = knobs->steal_prob >= 0 ? knobs->steal_prob : PAPER_STEAL_PROB,
                    .steal_size = steal_size,
                    .batch = hsmq_count_or(knobs->batch, 1),
                    .threads = hsmq_alloc_zeroed(config->workers, sizeof(thread))};
    if (sched->queues && sched->threads)
        return sched;
    paper_destroy(sched);
    return NULL;
}

static void *create_on_heaps(const hsmq_sched_config *config)
{
    return create(config, &hsmq_paper_heaps);
}

static void *create_on_skiplists(const hsmq_sched_config *config)
{
    return create(config, &hsmq_paper_skiplists);
}

#define PAPER_RULE                                                                                 \
    .attach = paper_attach, .destroy = paper_destroy, .clear = paper_clear, .push = paper_push,    \
    .pop = paper_pop, .top = paper_top, .has_work = paper_has_work, .steals = paper_steals

const hsmq_sched_ops hsmq_smq_heap_ops = {PAPER_RULE, .create = create_on_heaps};
const hsmq_sched_ops hsmq_smq_skiplist_ops = {PAPER_RULE, .create = create_on_skiplists};
