#include "base/bell.h"

#include "base/clock.h"
#include "base/compiler.h"

#include <sched.h>

enum {
    SPIN_NANOSECONDS = 200000, /* a few times the cost of sleeping and waking */
    PAUSES_PER_SPIN = 8,
    NANOSECONDS_PER_SECOND = 1000000000
};

void hsmq_bell_init(hsmq_bell *bell)
{
    *bell = (hsmq_bell){.mutex = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&bell->rung, &attributes);
    pthread_condattr_destroy(&attributes);
}

void hsmq_bell_destroy(hsmq_bell *bell)
{
    pthread_cond_destroy(&bell->rung);
    pthread_mutex_destroy(&bell->mutex);
}

void hsmq_bell_ring(hsmq_bell *bell)
{
    /* Sequentially consistent, as in hsmq_bell_sleep: one side must see the other's count. */
    atomic_fetch_add(&bell->rings, 1);
    if (atomic_load(&bell->sleepers) == 0)
        return;
    pthread_mutex_lock(&bell->mutex);
    pthread_cond_broadcast(&bell->rung);
    pthread_mutex_unlock(&bell->mutex);
}

bool hsmq_bell_sleep(hsmq_bell *bell, unsigned rings, uint64_t nanoseconds)
{
    uint64_t end = hsmq_clock_nanoseconds() + nanoseconds;
    struct timespec deadline = {.tv_sec = (time_t)(end / NANOSECONDS_PER_SECOND),
                                .tv_nsec = (long)(end % NANOSECONDS_PER_SECOND)};
    pthread_mutex_lock(&bell->mutex);
    atomic_fetch_add(&bell->sleepers, 1);
    for (int late = 0; !late && atomic_load(&bell->rings) == rings;)
        late = nanoseconds == HSMQ_FOREVER
                   ? pthread_cond_wait(&bell->rung, &bell->mutex)
                   : pthread_cond_timedwait(&bell->rung, &bell->mutex, &deadline);
    atomic_fetch_sub(&bell->sleepers, 1);
    pthread_mutex_unlock(&bell->mutex);
    return hsmq_bell_rings(bell) != rings;
}

void hsmq_bell_await(hsmq_bell *bell, unsigned rings, bool crowded)
{
    uint64_t start = hsmq_clock_nanoseconds();
    while (hsmq_bell_rings(bell) == rings) {
        if (hsmq_clock_nanoseconds() - start < SPIN_NANOSECONDS)
            hsmq_spin(crowded);
        else
            hsmq_bell_sleep(bell, rings, HSMQ_FOREVER);
    }
}

void hsmq_spin(bool crowded)
{
    if (crowded)
        sched_yield();
    else
        for (int i = 0; i < PAUSES_PER_SPIN; i++)
            hsmq_cpu_relax();
}
