/* The SprayList (Alistarh, Kopinsky, Li and Shavit).
 *
 * All workers share one lock-free skip list. So that they do not all fight for its first task,
 * each takes a random walk from the head, the spray, which for p workers lands among the first
 * O(p log^3 p) tasks. */
#include "base/memory.h"
#include "base/random.h"
#include "sched/baselines/baselines.h"
#include "sched/baselines/epochs.h"
#include "sched/baselines/towers.h"

typedef struct sprayer {
    hsmq_depot depot;
    hsmq_random random;
    uint64_t *batch;
} sprayer;

typedef struct spraylist {
    hsmq_towers towers;
    hsmq_epochs epochs;
    sprayer *sprayers;
    size_t words, batch;
    unsigned workers;
    unsigned spray_height; /* log p + 1 levels, with up to as many steps on each */
    unsigned padding;      /* imaginary tasks before the first, which a spray would seldom hit */
} spraylist;

static bool spraylist_push(void *self, unsigned worker, const uint64_t *tasks, size_t count)
{
    spraylist *list = self;
    sprayer *me = &list->sprayers[worker];
    for (size_t i = 0; i < count; i++, tasks += list->words) {
        hsmq_tower *tower = hsmq_tower_make(&me->depot, &me->random, tasks, list->words);
        if (!tower)
            return false;
        hsmq_epochs_enter(&list->epochs, worker);
        hsmq_towers_insert(&list->towers, tower);
        hsmq_epochs_leave(&list->epochs, worker);
    }
    return true;
}

/* NULL if the walk ends in the padding. */
static hsmq_tower *spray(spraylist *list, sprayer *me)
{
    hsmq_link *links = list->towers.head;
    hsmq_tower *landing = NULL;
    unsigned padding_passed = 0;
    for (unsigned level = list->spray_height; level-- > 0;) {
        unsigned steps = hsmq_random_below(&me->random, list->spray_height + 1);
        for (; steps > 0 && padding_passed < list->padding; steps--)
            padding_passed += 1U << level;
        for (; steps > 0; steps--) {
            hsmq_tower *next = hsmq_towers_follow(&links[level]);
            if (!next)
                break;
            landing = next;
            links = landing->next;
        }
    }
    return landing;
}

/* One delete in p is exact, so that no task lingers at the head. So is one whose spray found
 * nothing: only a walk along the whole list shows that our own pushes have left it. */
static hsmq_tower *claim(spraylist *list, sprayer *me)
{
    hsmq_tower *tower = NULL;
    if (hsmq_random_below(&me->random, list->workers) != 0)
        tower = hsmq_towers_claim(&list->towers, spray(list, me));
    return tower ? tower
                 : hsmq_towers_claim(&list->towers, hsmq_towers_follow(&list->towers.head[0]));
}

static size_t spraylist_pop(void *self, unsigned worker, const uint64_t **tasks)
{
    spraylist *list = self;
    sprayer *me = &list->sprayers[worker];
    size_t count = 0;
    for (uint64_t *task = me->batch; count < list->batch; count++, task += list->words) {
        hsmq_epochs_enter(&list->epochs, worker);
        hsmq_tower *tower = claim(list, me);
        hsmq_epochs_leave(&list->epochs, worker);
        if (!tower)
            break;
        hsmq_tower_read(tower, task, list->words);
        hsmq_epochs_retire(&list->epochs, worker, &me->depot, &tower->block);
    }
    *tasks = me->batch;
    return count;
}

static uint64_t spraylist_top(void *self, unsigned worker)
{
    spraylist *list = self;
    hsmq_epochs_enter(&list->epochs, worker);
    const hsmq_tower *first = hsmq_towers_follow(&list->towers.head[0]);
    uint64_t top = first ? first->priority : HSMQ_NO_TOP;
    hsmq_epochs_leave(&list->epochs, worker);
    return top;
}

static bool spraylist_has_work(void *self, unsigned worker)
{
    (void)worker;
    return hsmq_towers_follow(&((spraylist *)self)->towers.head[0]) != NULL;
}

static void spraylist_clear(void *self)
{
    spraylist *list = self;
    list->towers = (hsmq_towers){0};
    hsmq_epochs_reset(&list->epochs);
    for (unsigned i = 0; i < list->workers; i++)
        hsmq_depot_reset(&list->sprayers[i].depot);
}

static void spraylist_destroy(void *self)
{
    spraylist *list = self;
    for (unsigned i = 0; list->sprayers && i < list->workers; i++) {
        hsmq_depot_release(&list->sprayers[i].depot);
        free(list->sprayers[i].batch);
    }
    hsmq_epochs_release(&list->epochs);
    free(list->sprayers);
    free(list);
}

static bool spraylist_attach(void *self, unsigned worker)
{
    spraylist *list = self;
    list->sprayers[worker].batch = hsmq_alloc(list->batch, list->words * sizeof(uint64_t));
    return list->sprayers[worker].batch != NULL;
}

static void *spraylist_create(const hsmq_sched_config *config)
{
    spraylist *list = hsmq_alloc_zeroed(1, sizeof *list);
    if (!list)
        return NULL;
    unsigned log_workers = hsmq_log2(config->workers);
    list->words = config->words;
    list->batch = hsmq_count_or(config->knobs.batch, 1);
    list->workers = config->workers;
    list->spray_height = log_workers + 1;
    list->padding = config->workers * log_workers / 2;
    list->sprayers = hsmq_alloc_zeroed(config->workers, sizeof *list->sprayers);
    if (!list->sprayers || !hsmq_epochs_init(&list->epochs, config->workers)) {
        spraylist_destroy(list);
        return NULL;
    }
    for (unsigned i = 0; i < config->workers; i++)
        list->sprayers[i].random = hsmq_random_stream(config->seed, i);
    return list;
}

const hsmq_sched_ops hsmq_spraylist_ops = {
    .create = spraylist_create,
    .attach = spraylist_attach,
    .destroy = spraylist_destroy,
    .clear = spraylist_clear,
    .push = spraylist_push,
    .pop = spraylist_pop,
    .top = spraylist_top,
    .has_work = spraylist_has_work,
};
