#include "system.h"

#include "caches.h"
#include "fibers.h"
#include "prices.h"

#include <errno.h>
#include <pthread.h>
#include <time.h>

enum {
    SECOND = 1000000000,
    UNTIMED_CLOCK_PRICE = 100000
};

/* In the bytes of a pthread_cond_t, which start as zeros here. */
typedef struct waiter {
    fiber *sleeper; /* NULL once it has been signalled */
    struct waiter *next;
} waiter;

static bool is_timed;

void system_set_timed(bool timed)
{
    is_timed = timed;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
int __real_pthread_mutex_trylock(pthread_mutex_t *mutex);

static double nanoseconds(const struct timespec *time)
{
    return (double)time->tv_sec * SECOND + (double)time->tv_nsec;
}

int __wrap_clock_gettime(clockid_t clock, struct timespec *time)
{
    (void)clock;
    fiber_spend(is_timed || fiber_is_main() ? CLOCK_PRICE : UNTIMED_CLOCK_PRICE);
    uint64_t now = (uint64_t)fiber_now();
    *time = (struct timespec){(time_t)(now / SECOND), (long)(now % SECOND)};
    return 0;
}

int __wrap_nanosleep(const struct timespec *time, struct timespec *left)
{
    (void)left;
    fiber_spend(nanoseconds(time) + TIMER_SLACK);
    return 0;
}

int __wrap_sched_yield(void)
{
    fiber_spend(YIELD_PRICE);
    return 0;
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*body)(void *), void *argument)
{
    (void)attributes;
    *thread = (pthread_t)fiber_start(body, argument);
    return 0;
}

int __wrap_pthread_join(pthread_t thread, void **result)
{
    (void)result;
    fiber_join((fiber *)thread);
    return 0;
}

int __wrap_pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return __real_pthread_mutex_trylock(cache_touch(mutex, CACHE_UPDATE, memory_order_acquire));
}

int __wrap_pthread_mutex_lock(pthread_mutex_t *mutex)
{
    while (__wrap_pthread_mutex_trylock(mutex) != 0)
        fiber_spend(YIELD_PRICE);
    return 0;
}

static waiter **waiters_of(pthread_cond_t *condition)
{
    return (waiter **)(void *)condition;
}

int __wrap_pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes)
{
    (void)attributes;
    *waiters_of(condition) = NULL;
    return 0;
}

static int wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline)
{
    waiter **link = waiters_of(condition), self = {current.self, *link};
    *link = &self;
    pthread_mutex_unlock(mutex);
    fiber_sleep_until(deadline);
    if (self.sleeper) {
        while (*link != &self)
            link = &(*link)->next;
        *link = self.next;
    }
    __wrap_pthread_mutex_lock(mutex);
    return self.sleeper ? ETIMEDOUT : 0; /* NOLINT(clang-analyzer-core.StackAddressEscape) */
}

int __wrap_pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return wait_until(condition, mutex, INFINITY);
}

int __wrap_pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                  const struct timespec *deadline)
{
    return wait_until(condition, mutex, fmax(nanoseconds(deadline), fiber_now()) + TIMER_SLACK);
}

int __wrap_pthread_cond_broadcast(pthread_cond_t *condition)
{
    for (waiter *each = *waiters_of(condition); each; each = each->next) {
        fiber_wake(each->sleeper, fiber_now() + WAKE_UP_PRICE);
        each->sleeper = NULL;
    }
    *waiters_of(condition) = NULL;
    return 0;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
