/* The paper's weighted choice: members of one's own node weigh 1, all others 1/K. */
#ifndef HSMQ_SCHED_VICTIMS_H
#define HSMQ_SCHED_VICTIMS_H

#include "base/random.h"

typedef struct hsmq_victims {
    unsigned *members; /* the near ones first */
    unsigned near, count;
    double near_chance;
} hsmq_victims;

/* The choice of member `self` among `count`, of which member i is on `nodes[i]`. False when out
 * of memory. */
bool hsmq_victims_init(hsmq_victims *victims, const unsigned *nodes, unsigned count, unsigned self,
                       bool include_self, double k);
void hsmq_victims_release(hsmq_victims *victims);

/* There must be at least one member to choose from. */
static inline unsigned hsmq_victims_pick(const hsmq_victims *victims, hsmq_random *random)
{
    unsigned far = victims->count - victims->near;
    if (far == 0 || hsmq_random_chance(random, victims->near_chance))
        return victims->members[hsmq_random_below(random, victims->near)];
    return victims->members[victims->near + hsmq_random_below(random, far)];
}

/* A visit to every member, the near ones first, each kind from a place of chance. */
typedef struct hsmq_tour {
    unsigned start, step;
} hsmq_tour;

static inline hsmq_tour hsmq_victims_tour(hsmq_random *random)
{
    return (hsmq_tour){.start = hsmq_random_below(random, INT32_MAX)};
}

/* While `step` is below the victims' count. */
static inline unsigned hsmq_victims_next(const hsmq_victims *victims, hsmq_tour *tour)
{
    unsigned step = tour->step++, far = victims->count - victims->near;
    return victims->members[step < victims->near ? (tour->start + step) % victims->near
                                                 : victims->near + (tour->start + step) % far];
}

#endif
