/* A lock-free skip list in the manner of Fraser, whose nodes are called towers.
 *
 * A tower is built bottom up, can be claimed only once it stands, and is then marked top down by
 * its one claimant. So building never races with removal, and a removed tower stays out. Marks
 * live in the low bit of a tower's own links, and freeze them. Every access is seq_cst, as the
 * epochs require. */
#ifndef HSMQ_SCHED_BASELINES_TOWERS_H
#define HSMQ_SCHED_BASELINES_TOWERS_H

#include "base/random.h"
#include "sched/baselines/depot.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    HSMQ_TOWER_MAX_HEIGHT = 28 /* half of the towers reach each next level */
};

typedef atomic_uintptr_t hsmq_link;

typedef struct hsmq_tower {
    hsmq_block block; /* its kind is the tower's height */
    uint64_t priority;
    atomic_bool claimable;
    hsmq_link next[]; /* followed by the rest of the task */
} hsmq_tower;

/* All zero is an empty list. */
typedef struct hsmq_towers {
    alignas(HSMQ_CACHE_LINE) hsmq_link head[HSMQ_TOWER_MAX_HEIGHT];
    alignas(HSMQ_CACHE_LINE) atomic_uint height; /* no tower is higher */
} hsmq_towers;

/* The tower behind a link, marked or not; NULL at the end. */
hsmq_tower *hsmq_towers_follow(hsmq_link *link);

/* A tower of a random height that holds `task`. NULL when out of memory. */
hsmq_tower *hsmq_tower_make(hsmq_depot *own, hsmq_random *random, const uint64_t *task,
                            size_t words);
void hsmq_tower_read(const hsmq_tower *tower, uint64_t *task, size_t words);

void hsmq_towers_insert(hsmq_towers *list, hsmq_tower *tower);

/* Takes the first tower from `tower` on that nobody else has, or gives NULL. It is then out of the
 * list, but others may still be looking at it. */
hsmq_tower *hsmq_towers_claim(hsmq_towers *list, hsmq_tower *tower);

#endif
