/* Threads as fibers of one real thread, each with a clock of its own. The earliest runs, so results
 * depend on nothing but the input. Times are in nanoseconds. */
#ifndef HSMQ_TESTS_SIMULATION_FIBERS_H
#define HSMQ_TESTS_SIMULATION_FIBERS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct fiber fiber;

/* The fiber that runs, as those need it that are called too often for a call of their own. */
typedef struct running {
    fiber *self;
    int rank, core; /* cores are numbered across all ranks */
    bool overlaps;  /* it is in a kernel, whose cache misses overlap */
    double now;
    double horizon; /* past which it must let another run */
} running;

extern running current;

/* Runs `body` as each rank, which has so many cores for its threads. */
void fibers_run(int ranks, int cores, void *(*body)(void *));

int fiber_ranks(void);

static inline int fiber_rank(void)
{
    return current.rank;
}

static inline double fiber_now(void)
{
    return current.now;
}

/* Lets others run until `time`, which may be INFINITY, or until one of them wakes this fiber. */
void fiber_sleep_until(double time);
void fiber_wake(fiber *sleeper, double time);

static inline void fiber_spend(double time)
{
    current.now += time;
    if (current.now > current.horizon)
        fiber_sleep_until(current.now);
}

/* Another thread of this rank, on the next of its cores. */
fiber *fiber_start(void *(*body)(void *), void *argument);
void fiber_join(fiber *ending);
bool fiber_is_main(void);

/* Calls `event` at `time`, outside any fiber. */
void fiber_at(double time, void (*event)(void *), void *argument);

/* Zeroed memory, or the end of the program. */
void *must_alloc(size_t count, size_t size);

#endif
