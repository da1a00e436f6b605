#include "sched/smq_tuning.h"

#define SLIGHT_WASTE 0.025
#define TOLERATED_WASTE 0.05

enum {
    BATCH = 64,
    BATCH_RANGE = 4,
    STEAL_SIZE = 16,
    AMPLE_OFFERS =
        512, /* tasks on offer wait out of order, so only a very long queue offers more */
    STEAL_PROB_RANGE = 32, /* more stealing than so many times the least saves no more work */
    MOST_BEGGED_PORTIONS = 32,
    MOST_CROWDING = 4,
    SEVERAL_WORKERS = 4,
    MANY_WORKERS = 16
};

static unsigned running(const hsmq_sched_config *config)
{
    return config->workers - config->standing_by;
}

/* Above zero, so that the paper's bound on ranks holds. That bound grows with the workers, and
 * among many the good tasks must spread before any waste shows. */
static double least_steal_prob(const hsmq_sched_config *config)
{
    double share = HSMQ_MIN_OF((double)running(config) / MANY_WORKERS, 1.0);
    return share * share;
}

static hsmq_smq_size exactly(size_t tasks)
{
    return (hsmq_smq_size){.usual = tasks, .most = tasks, .ample = 1};
}

static hsmq_smq_tuning overridden(hsmq_smq_tuning tuning, const hsmq_sched_knobs *knobs)
{
    if (knobs->steal_prob >= 0)
        tuning.steal_prob = knobs->steal_prob;
    if (knobs->numa_k > 0)
        tuning.numa_k = knobs->numa_k;
    if (knobs->steal_size > 0)
        tuning.offer = exactly((size_t)knobs->steal_size);
    if (knobs->batch > 0)
        tuning.batch = exactly((size_t)knobs->batch);
    tuning.largest_batch = HSMQ_MAX_OF(tuning.largest_batch, tuning.offer.most);
    tuning.largest_batch = HSMQ_MAX_OF(tuning.largest_batch, tuning.batch.most);
    return tuning;
}

hsmq_smq_tuning hsmq_smq_paper_tuning(const hsmq_sched_config *config)
{
    hsmq_smq_tuning paper = {.steal_prob = PAPER_STEAL_PROB,
                             .numa_k = PAPER_NUMA_K,
                             .offer = exactly(PAPER_STEAL_SIZE),
                             .batch = exactly(1)};
    return overridden(paper, &config->knobs);
}

hsmq_smq_tuning hsmq_smq_first_tuning(const hsmq_sched_config *config)
{
    /* Ranks grow with the workers times the batch. */
    size_t batch = running(config) < MANY_WORKERS ? BATCH : BATCH / 2;
    size_t portions = 2 * (size_t)HSMQ_MAX_OF(running(config), 2);
    hsmq_smq_tuning first = {.steal_prob = HSMQ_MAX_OF(PAPER_STEAL_PROB, least_steal_prob(config)),
                             .portions = portions,
                             .begged_portions = HSMQ_MIN_OF(portions, MOST_BEGGED_PORTIONS),
                             .numa_k = PAPER_NUMA_K,
                             .offer = {STEAL_SIZE, batch, AMPLE_OFFERS},
                             .batch = {batch, batch, BATCH_RANGE * portions},
                             .largest_batch = (size_t)BATCH_RANGE * BATCH,
                             .slack = batch};
    return overridden(first, &config->knobs);
}

hsmq_smq_tuning hsmq_smq_adapted(hsmq_smq_tuning tuning, const hsmq_sched_config *config,
                                 double waste, size_t queued)
{
    double least = least_steal_prob(config), most = HSMQ_MIN_OF(STEAL_PROB_RANGE * least, 1.0);
    /* Work that fans out so widely has no regions that stealing could mix. */
    bool wide = queued > (size_t)STEAL_SIZE * AMPLE_OFFERS;
    if (waste > TOLERATED_WASTE || wide)
        tuning.steal_prob = HSMQ_MIN_OF(tuning.steal_prob * 2, most);
    else
        tuning.steal_prob = HSMQ_MAX_OF(tuning.steal_prob / 2, least);
    tuning.batch.most = tuning.batch.usual * (waste < SLIGHT_WASTE ? BATCH_RANGE : 1);
    return overridden(tuning, &config->knobs);
}

bool hsmq_smq_may_thin(const hsmq_sched_config *config)
{
    return running(config) >= SEVERAL_WORKERS;
}

hsmq_smq_tuning hsmq_smq_thinned(hsmq_smq_tuning tuning, const hsmq_sched_config *config,
                                 double waste)
{
    /* The more workers share the frontier, the more waste their batches are worth. */
    double crowding = (double)running(config) / MANY_WORKERS;
    bool wasteful = waste > TOLERATED_WASTE * HSMQ_MIN_OF(HSMQ_MAX_OF(crowding, 1), MOST_CROWDING);
    tuning.portions = tuning.begged_portions = wasteful ? 4 : 2;
    if (waste != HSMQ_UNKNOWN_WASTE) {
        tuning.steal_prob = HSMQ_MIN_OF(tuning.steal_prob, wasteful ? 1.0 : 0.5);
        tuning.offer.usual = STEAL_SIZE / 2;
        tuning.tops_up = true;
    }
    tuning.batch.usual = tuning.slack = BATCH;
    tuning.batch.most = HSMQ_MAX_OF(tuning.batch.most, (size_t)BATCH);
    return overridden(tuning, &config->knobs);
}
