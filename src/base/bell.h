/* Waiting for other threads without burning a core. */
#ifndef HSMQ_BASE_BELL_H
#define HSMQ_BASE_BELL_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define HSMQ_FOREVER UINT64_MAX

/* Counts its rings. What a thread wrote before it rang is visible to one that sees the new count.
 */
typedef struct hsmq_bell {
    _Atomic unsigned rings, sleepers;
    pthread_mutex_t mutex;
    pthread_cond_t rung;
} hsmq_bell;

void hsmq_bell_init(hsmq_bell *bell);
void hsmq_bell_destroy(hsmq_bell *bell);
void hsmq_bell_ring(hsmq_bell *bell);

static inline unsigned hsmq_bell_rings(const hsmq_bell *bell)
{
    return atomic_load_explicit(&bell->rings, memory_order_acquire);
}

/* Sleeps until the count differs from `rings`, which it returns, or for `nanoseconds`. */
bool hsmq_bell_sleep(hsmq_bell *bell, unsigned rings, uint64_t nanoseconds);

/* Waits until the count differs from `rings`, spinning at first, as most waits are short. */
void hsmq_bell_await(hsmq_bell *bell, unsigned rings, bool crowded);

/* One turn of a spin loop. Where cores are `crowded`, it lets the awaited thread run. */
void hsmq_spin(bool crowded);

#endif
