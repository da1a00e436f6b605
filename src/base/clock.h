/* Monotonic time. */
#ifndef HSMQ_BASE_CLOCK_H
#define HSMQ_BASE_CLOCK_H

#include <stdint.h>
#include <time.h>

static inline uint64_t hsmq_clock_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static inline double hsmq_clock_seconds(void)
{
    return (double)hsmq_clock_nanoseconds() * 1e-9;
}

/* The time so many seconds from now, in nanoseconds. UINT64_MAX, or never, for 0 and for ages. */
static inline uint64_t hsmq_clock_after(double seconds)
{
    return seconds > 0 && seconds < 1e9 ? hsmq_clock_nanoseconds() + (uint64_t)(seconds * 1e9)
                                        : UINT64_MAX;
}

#endif
