/* The brake on waste.
 *
 * While it is on, a worker runs only tasks within a window above the best priority that its rank or
 * a linked one holds. Work that is wasted beyond a tolerated share narrows the window, down to
 * exact order, and useful work widens it again. Until there is such waste, it costs a load for each
 * batch.
 */
#ifndef HSMQ_RUNTIME_BRAKE_H
#define HSMQ_RUNTIME_BRAKE_H

#include "runtime/pool.h"

/* Takes in how the worker's last batches went. */
void hsmq_brake_weigh(hsmq_worker *worker, uint64_t work, uint64_t wasted);

typedef enum hsmq_hold {
    HSMQ_HOLD_NONE,
    HSMQ_HOLD_BY_WORKER,
    HSMQ_HOLD_BY_RANK /* all of this rank's tasks lie beyond the window */
} hsmq_hold;

/* Gives the worker's schedulers the present limit, and tells what keeps a task at `top` back. */
hsmq_hold hsmq_brake_apply(hsmq_worker *worker, uint64_t top);

/* Widens the window by the work that a held worker could have done, so that waiting costs no more
 * than the waste did. Within a rank that holds only while the run's waste is within a budget. */
void hsmq_brake_charge_wait(hsmq_worker *worker, hsmq_hold hold, uint64_t nanoseconds);

#define HSMQ_BRAKE_SCALE 65536.0

/* How often the window has been halved. */
static inline double hsmq_brake_level(const hsmq_pool *pool)
{
    int64_t level = atomic_load_explicit(&pool->brake.level, memory_order_relaxed);
    return level > 0 ? (double)level / HSMQ_BRAKE_SCALE : 0;
}

static inline void hsmq_brake_release(hsmq_pool *pool)
{
    atomic_store_explicit(&pool->brake.level, 0, memory_order_relaxed);
}

/* A window of so few halvings would hold nothing back. */
static inline bool hsmq_brake_is_on(const hsmq_pool *pool)
{
    return hsmq_brake_level(pool) > 2;
}

#endif
