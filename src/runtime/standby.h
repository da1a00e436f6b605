/* Workers beyond a rank's processors stand by while tasks are quick, since taking turns would
 * add only cache misses. Slow tasks may be waiting for something, so then every worker joins in. */
#ifndef HSMQ_RUNTIME_STANDBY_H
#define HSMQ_RUNTIME_STANDBY_H

#include "runtime/pool.h"

enum {
    HSMQ_STANDBY_NANOSECONDS = 1000000,
    HSMQ_QUICK_TASK_NANOSECONDS = 2000
};

/* What an idle worker has seen of the others. All zero as it becomes idle. */
typedef struct hsmq_standby {
    uint64_t since, tasks;
} hsmq_standby;

static inline bool hsmq_has_free_seat(const hsmq_pool *pool)
{
    return pool->seats == pool->worker_count ||
           atomic_load_explicit(&pool->busy, memory_order_relaxed) < pool->seats;
}

/* Whether an idle worker should take up tasks that it sees. None depends on it: each task has a
 * busy worker, which will run it if nobody else does. */
static inline bool hsmq_standby_ends(hsmq_standby *watch, const hsmq_pool *pool)
{
    if (hsmq_has_free_seat(pool))
        return true;
    uint64_t now = hsmq_clock_nanoseconds();
    if (watch->since && now - watch->since < HSMQ_STANDBY_NANOSECONDS)
        return false;
    hsmq_standby before = *watch;
    *watch = (hsmq_standby){now, hsmq_pool_tally(pool).tasks};
    return before.since && (watch->tasks - before.tasks) * HSMQ_QUICK_TASK_NANOSECONDS <
                               (now - before.since) * pool->seats;
}

#endif
