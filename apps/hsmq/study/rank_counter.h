/* How many tasks wait at each place of an order, and how many before it: a Fenwick tree. */
#ifndef CLI_RANK_COUNTER_H
#define CLI_RANK_COUNTER_H

#include <stddef.h>
#include <stdint.h>

typedef struct rank_counter {
    int64_t *sums; /* one per place, zero at first */
    size_t places;
} rank_counter;

static inline void rank_counter_add(rank_counter *counter, size_t place, int64_t change)
{
    for (; place < counter->places; place |= place + 1)
        counter->sums[place] += change;
}

static inline uint64_t rank_counter_before(const rank_counter *counter, size_t place)
{
    int64_t sum = 0;
    for (; place > 0; place &= place - 1)
        sum += counter->sums[place - 1];
    return (uint64_t)sum;
}

/* The ranks of some tasks. A task's rank is the number of better ones that wait: 0 is exact. */
typedef struct rank_summary {
    uint64_t count, greatest;
    double sum;
} rank_summary;

static inline void rank_summary_add(rank_summary *summary, uint64_t rank)
{
    summary->count++;
    summary->sum += (double)rank;
    summary->greatest = rank > summary->greatest ? rank : summary->greatest;
}

static inline double rank_summary_mean(const rank_summary *summary)
{
    return summary->count ? summary->sum / (double)summary->count : 0;
}

#endif
