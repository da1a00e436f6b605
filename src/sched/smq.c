/* The Stealing Multi-Queue of Postnikova, Koval, Nadiradze and Alistarh.
 *
 * Each worker owns a sequential queue, and offers its best few tasks in a stealing buffer. Tasks
 * mostly move in batches, and the knobs adapt. baselines/paper_smq.c has the paper's own variants.
 */
#include "sched/smq.h"

#include "base/memory.h"
#include "sched/smq_tuning.h"
#include "sched/steal_buffer.h"
#include "sched/victims.h"

#include <stdalign.h>

enum {
    RECENT_TASKS = 256,
    LONG_QUEUE = 8192
};

typedef struct smq_worker {
    alignas(HSMQ_CACHE_LINE) hsmq_steal_buffer buffer;
    atomic_bool begged; /* by a thief that had nothing else to do */

    /* The rest is the owner's alone. */
    alignas(HSMQ_CACHE_LINE) void *queue;
    uint64_t *offer; /* a copy of what it last put in the buffer */
    size_t offered;
    uint64_t *hand; /* tasks that it has taken, and runs before any others */
    size_t hand_next, hand_end;
    size_t stride;         /* the most that its next batch may hold */
    uint64_t limit;        /* it starts no batch beyond this priority */
    size_t pushed, handed; /* lately */
    hsmq_smq_tuning usual, thinned;
    const hsmq_smq_tuning *tuning; /* one of those */
    hsmq_victims victims;
    hsmq_random random;
    uint64_t steals;
    uint64_t least_stolen; /* since the last recall */
} smq_worker;

typedef struct smq {
    const hsmq_queue_ops *queue_ops;
    hsmq_sched_config config;
    hsmq_smq_tuning first_tuning;
    bool adaptive, may_thin;
    bool recalls; /* so it notes what it steals */
    smq_worker *workers;

    /* Shared, because one worker's running ahead shows as waste on another. */
    alignas(HSMQ_CACHE_LINE) _Atomic double waste;
} smq;

static uint64_t own_top(const smq *sched, const smq_worker *me)
{
    uint64_t queued = sched->queue_ops->top(me->queue);
    uint64_t offered = hsmq_steal_buffer_top(&me->buffer);
    return HSMQ_MIN_OF(queued, offered);
}

/* Of a short queue a worker takes only a part, which keeps order and leaves work for others. */
static size_t portion(const smq *sched, const smq_worker *me, hsmq_smq_size size, size_t parts)
{
    if (!sched->adaptive)
        return size.usual;
    size_t queued = sched->queue_ops->size(me->queue);
    if (queued < size.usual * parts)
        return queued / parts + 1;
    return queued <= size.usual * size.ample ? size.usual
                                             : HSMQ_MIN_OF(queued / size.ample, size.most);
}

/* An offer is renewed only between batches, so these shrink while other workers go hungry. */
static void set_stride(const smq *sched, smq_worker *me)
{
    if (sched->adaptive && atomic_load_explicit(&me->begged, memory_order_relaxed)) {
        atomic_store_explicit(&me->begged, false, memory_order_relaxed);
        me->stride = 1;
    } else {
        me->stride = HSMQ_MIN_OF(me->stride + 1, me->tuning->batch.most);
    }
}

static void renew_offer(const smq *sched, smq_worker *me)
{
    if (sched->config.workers == 1 || hsmq_steal_buffer_full(&me->buffer))
        return;
    size_t parts = me->stride == 1 ? me->tuning->begged_portions : me->tuning->portions;
    size_t most = portion(sched, me, me->tuning->offer, parts);
    me->offered = sched->queue_ops->pop(me->queue, me->offer, most);
    if (me->offered)
        hsmq_steal_buffer_fill(&me->buffer, me->offer, me->offered * sched->config.words);
}

static size_t reclaim(const smq *sched, smq_worker *me, size_t in_hand)
{
    if (!hsmq_steal_buffer_reclaim(&me->buffer))
        return 0;
    size_t words = sched->config.words;
    memcpy(me->hand + in_hand * words, me->offer, me->offered * words * sizeof *me->offer);
    return me->offered;
}

/* A batch always starts with the offer: one better task in the queue must not let a whole batch of
 * worse ones overtake it. */
static size_t take_own(const smq *sched, smq_worker *me, size_t in_hand)
{
    size_t count = in_hand;
    if (hsmq_steal_buffer_full(&me->buffer) && me->offer[0] <= me->limit &&
        (me->stride > 1 || me->offer[0] <= sched->queue_ops->top(me->queue)))
        count += reclaim(sched, me, count);
    size_t most = portion(sched, me, me->tuning->batch, me->tuning->portions);
    most = HSMQ_MIN_OF(most, me->stride);
    if (count < most)
        count +=
            sched->queue_ops->pop(me->queue, me->hand + count * sched->config.words, most - count);
    return count - in_hand;
}

static bool is_tempting(const smq_worker *me, const smq_worker *victim)
{
    return hsmq_steal_buffer_full(&victim->buffer) &&
           (me->limit == HSMQ_NO_TOP || hsmq_steal_buffer_top(&victim->buffer) <= me->limit);
}

static size_t steal(const smq *sched, smq_worker *me, smq_worker *victim)
{
    if (!is_tempting(me, victim))
        return 0;
    size_t words = hsmq_steal_buffer_steal(&victim->buffer, me->hand);
    if (words == 0)
        return 0;
    size_t count = words / sched->config.words;
    me->steals++;
    if (sched->recalls) {
        uint64_t least = hsmq_least_priority(me->hand, count, sched->config.words);
        me->least_stolen = HSMQ_MIN_OF(me->least_stolen, least);
    }
    return count;
}

static size_t steal_if_better(const smq *sched, smq_worker *me)
{
    smq_worker *victim = &sched->workers[hsmq_victims_pick(&me->victims, &me->random)];
    return hsmq_steal_buffer_top(&victim->buffer) < own_top(sched, me) ? steal(sched, me, victim)
                                                                       : 0;
}

static size_t steal_from_anyone(const smq *sched, smq_worker *me)
{
    for (hsmq_tour tour = hsmq_victims_tour(&me->random); tour.step < me->victims.count;) {
        smq_worker *victim = &sched->workers[hsmq_victims_next(&me->victims, &tour)];
        size_t count = steal(sched, me, victim);
        if (count) {
            atomic_store_explicit(&victim->begged, true, memory_order_relaxed);
            return count;
        }
    }
    return 0;
}

/* The paper's rule. Fills the worker's empty hand and returns how many tasks it holds. */
static size_t take(const smq *sched, smq_worker *me)
{
    bool alone = sched->config.workers == 1;
    size_t count = 0;
    if (!alone && hsmq_random_chance(&me->random, me->tuning->steal_prob))
        count = steal_if_better(sched, me);
    if (count == 0 || me->tuning->tops_up)
        count += take_own(sched, me, count);
    if (count == 0 && !alone)
        count = steal_from_anyone(sched, me);
    return count;
}

static void retune(const smq *sched, smq_worker *me, const hsmq_smq_tuning *tuning)
{
    me->tuning = tuning;
    if (sched->queue_ops->set_slack)
        sched->queue_ops->set_slack(me->queue, tuning->slack);
}

/* Tasks that fan out are costly enough alone, and running many early would waste much. */
static void choose_tuning(const smq *sched, smq_worker *me)
{
    if (me->handed > RECENT_TASKS) {
        me->handed /= 2;
        me->pushed /= 2;
    }
    bool thin =
        me->pushed < me->handed + me->handed / 2 && sched->queue_ops->size(me->queue) < LONG_QUEUE;
    const hsmq_smq_tuning *fitting = thin ? &me->thinned : &me->usual;
    if (fitting != me->tuning)
        retune(sched, me, fitting);
}

static size_t smq_pop(void *self, unsigned worker, const uint64_t **tasks)
{
    const smq *sched = self;
    smq_worker *me = &sched->workers[worker];
    if (sched->may_thin)
        choose_tuning(sched, me);
    set_stride(sched, me);
    if (me->hand_next == me->hand_end) {
        me->hand_next = 0;
        me->hand_end = take(sched, me);
    }
    renew_offer(sched, me);

    size_t count = HSMQ_MIN_OF(me->hand_end - me->hand_next, me->stride);
    *tasks = me->hand + me->hand_next * sched->config.words;
    me->hand_next += count;
    me->handed += count;
    return count;
}

static bool smq_push(void *self, unsigned worker, const uint64_t *tasks, size_t count)
{
    const smq *sched = self;
    sched->workers[worker].pushed += count;
    return sched->queue_ops->push(sched->workers[worker].queue, tasks, count);
}

static uint64_t smq_top(void *self, unsigned worker)
{
    const smq *sched = self;
    const smq_worker *me = &sched->workers[worker];
    return me->hand_next < me->hand_end ? me->hand[me->hand_next * sched->config.words]
                                        : own_top(sched, me);
}

static bool smq_has_work(void *self, unsigned worker)
{
    const smq *sched = self;
    const smq_worker *me = &sched->workers[worker];
    for (unsigned i = 0; i < sched->config.workers; i++)
        if (is_tempting(me, &sched->workers[i]))
            return true;
    return me->hand_next < me->hand_end ||
           (sched->queue_ops->size(me->queue) > 0 && sched->queue_ops->top(me->queue) <= me->limit);
}

static void smq_restrain(void *self, unsigned worker, uint64_t limit, uint64_t window)
{
    const smq *sched = self;
    sched->workers[worker].limit = limit;
    sched->queue_ops->restrain(sched->workers[worker].queue, limit, window);
}

static bool smq_holds(void *self, unsigned worker)
{
    const smq *sched = self;
    const smq_worker *me = &sched->workers[worker];
    return me->hand_next < me->hand_end || sched->queue_ops->size(me->queue) > 0 ||
           hsmq_steal_buffer_full(&me->buffer);
}

static void adopt(const smq *sched, smq_worker *me, hsmq_smq_tuning usual, double waste)
{
    me->usual = usual;
    me->thinned = sched->may_thin ? hsmq_smq_thinned(usual, &sched->config, waste) : usual;
    retune(sched, me, &me->usual);
}

static void smq_adapt(void *self, unsigned worker, double waste)
{
    smq *sched = self;
    smq_worker *me = &sched->workers[worker];
    /* An estimate only, so a lost update does no harm. */
    double shared = atomic_load_explicit(&sched->waste, memory_order_relaxed);
    shared += (waste - shared) / (2.0 * sched->config.workers);
    atomic_store_explicit(&sched->waste, shared, memory_order_relaxed);
    size_t queued = sched->queue_ops->size(me->queue);
    adopt(sched, me, hsmq_smq_adapted(me->usual, &sched->config, shared, queued), shared);
}

static uint64_t smq_steals(void *self, unsigned worker)
{
    return ((const smq *)self)->workers[worker].steals;
}

static void restart(const smq *sched, smq_worker *me)
{
    hsmq_steal_buffer_reclaim(&me->buffer);
    atomic_store_explicit(&me->begged, false, memory_order_relaxed);
    me->hand_next = me->hand_end = 0;
    me->stride = sched->first_tuning.batch.usual;
    me->steals = 0;
    me->limit = HSMQ_NO_TOP;
    me->pushed = me->handed = 0;
    adopt(sched, me, sched->first_tuning, HSMQ_UNKNOWN_WASTE);
}

static void smq_clear(void *self)
{
    smq *sched = self;
    atomic_store_explicit(&sched->waste, 0, memory_order_relaxed);
    for (unsigned i = 0; i < sched->config.workers; i++) {
        smq_worker *worker = &sched->workers[i];
        sched->queue_ops->clear(worker->queue);
        restart(sched, worker);
    }
}

static bool smq_attach(void *self, unsigned worker)
{
    const smq *sched = self;
    const hsmq_sched_config *config = &sched->config;
    smq_worker *me = &sched->workers[worker];
    size_t words = sched->first_tuning.largest_batch * config->words;

    me->random = hsmq_random_stream(config->seed, worker);
    if (!me->queue)
        me->queue = sched->queue_ops->create(config->words, config->tag_bits,
                                             hsmq_random_next(&me->random));
    me->buffer.slots = hsmq_alloc_zeroed(words, sizeof *me->buffer.slots);
    me->offer = hsmq_alloc(words, sizeof *me->offer);
    me->hand = hsmq_alloc(2 * words, sizeof *me->hand); /* another's offer, and its own */
    if (!me->queue || !me->buffer.slots || !me->offer || !me->hand)
        return false;
    restart(sched, me);
    return hsmq_victims_init(&me->victims, config->nodes, config->workers, worker, false,
                             me->tuning->numa_k);
}

static void smq_destroy(void *self)
{
    smq *sched = self;
    for (unsigned i = 0; i < sched->config.workers; i++) {
        smq_worker *worker = &sched->workers[i];
        if (worker->queue)
            sched->queue_ops->destroy(worker->queue);
        hsmq_victims_release(&worker->victims);
        free((void *)worker->buffer.slots);
        free(worker->offer);
        free(worker->hand);
    }
    free(sched->workers);
    free(sched);
}

static void *create(const hsmq_sched_config *config, const hsmq_queue_ops *queue_ops, bool adaptive)
{
    smq *sched = hsmq_alloc_zeroed(1, sizeof *sched);
    smq_worker *workers = hsmq_alloc_zeroed(config->workers, sizeof *workers);
    if (!sched || !workers) {
        free(sched);
        free(workers);
        return NULL;
    }
    sched->queue_ops = queue_ops;
    sched->config = *config;
    sched->adaptive = adaptive;
    sched->may_thin = adaptive && hsmq_smq_may_thin(config);
    sched->first_tuning = adaptive ? hsmq_smq_first_tuning(config) : hsmq_smq_paper_tuning(config);
    sched->workers = workers;
    return sched;
}

static void *create_on_buckets(const hsmq_sched_config *config)
{
    return create(config, &hsmq_bucket_queue, true);
}

void *hsmq_smq_create_on(const hsmq_sched_config *config, const hsmq_queue_ops *queue_ops,
                         bool in_batches)
{
    smq *sched = create(config, queue_ops, in_batches);
    if (sched)
        sched->recalls = true;
    return sched;
}

void hsmq_smq_adopt_queue(void *self, unsigned worker, void *queue)
{
    ((smq *)self)->workers[worker].queue = queue;
}

uint64_t hsmq_smq_recall(void *self, unsigned worker)
{
    const smq *sched = self;
    smq_worker *me = &sched->workers[worker];
    sched->queue_ops->push(me->queue, me->hand + me->hand_next * sched->config.words,
                           me->hand_end - me->hand_next);
    me->hand_next = me->hand_end;
    if (hsmq_steal_buffer_reclaim(&me->buffer))
        sched->queue_ops->push(me->queue, me->offer, me->offered);
    uint64_t least = me->least_stolen;
    me->least_stolen = HSMQ_NO_TOP;
    return least;
}

#define SMQ_PROTOCOL                                                                               \
    .attach = smq_attach, .destroy = smq_destroy, .clear = smq_clear, .push = smq_push,            \
    .pop = smq_pop, .top = smq_top, .has_work = smq_has_work, .steals = smq_steals

const hsmq_sched_ops hsmq_smq_ops = {SMQ_PROTOCOL, .create = create_on_buckets, .adapt = smq_adapt,
                                     .restrain = smq_restrain, .holds = smq_holds};
const hsmq_sched_ops hsmq_smq_on_queues_ops = {SMQ_PROTOCOL};
