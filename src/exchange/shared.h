/* What several workers of a rank touch: hints, which order nothing, and locks that nobody awaits.
 */
#ifndef HSMQ_EXCHANGE_SHARED_H
#define HSMQ_EXCHANGE_SHARED_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef _Atomic uint64_t hsmq_hint;

static inline uint64_t hsmq_hint_read(const hsmq_hint *hint)
{
    return atomic_load_explicit(hint, memory_order_relaxed);
}

/* Leaves the cache line with its readers if nothing changes. */
static inline void hsmq_hint_set(hsmq_hint *hint, uint64_t value)
{
    if (hsmq_hint_read(hint) != value)
        atomic_store_explicit(hint, value, memory_order_relaxed);
}

/* Returns whether `value` was below it. */
static inline bool hsmq_hint_lower(hsmq_hint *hint, uint64_t value)
{
    uint64_t known = hsmq_hint_read(hint);
    while (value < known)
        if (atomic_compare_exchange_weak_explicit(hint, &known, value, memory_order_relaxed,
                                                  memory_order_relaxed))
            return true;
    return false;
}

/* Acquire, paired with the release below: the lock hands its data on from worker to worker. */
static inline bool hsmq_try_lock(atomic_bool *lock)
{
    return !atomic_load_explicit(lock, memory_order_relaxed) &&
           !atomic_exchange_explicit(lock, true, memory_order_acquire);
}

static inline void hsmq_unlock(atomic_bool *lock)
{
    atomic_store_explicit(lock, false, memory_order_release);
}

#endif
