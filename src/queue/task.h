/* Inside the library a task is `words` 64-bit words, of which the first is its priority. */
#ifndef HSMQ_QUEUE_TASK_H
#define HSMQ_QUEUE_TASK_H

#include "base/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The top of something empty. A task may have this priority too, so it never proves emptiness. */
#define HSMQ_NO_TOP UINT64_MAX

/* A priority that is worse by `rise`, but at most HSMQ_NO_TOP. */
static inline uint64_t hsmq_priority_plus(uint64_t priority, uint64_t rise)
{
    return priority + HSMQ_MIN_OF(rise, HSMQ_NO_TOP - priority);
}

HSMQ_INLINE void hsmq_task_copy(uint64_t *to, const uint64_t *from, size_t words)
{
    if (words == 1)
        memcpy(to, from, sizeof *to);
    else if (words == 2)
        memcpy(to, from, 2 * sizeof *to);
    else
        memcpy(to, from, words * sizeof *to);
}

/* Of `count` tasks, each `stride` words after the last. */
static inline uint64_t hsmq_least_priority(const uint64_t *tasks, size_t count, size_t stride)
{
    uint64_t least = HSMQ_NO_TOP;
    for (size_t i = 0; i < count; i++)
        least = HSMQ_MIN_OF(least, tasks[i * stride]);
    return least;
}

#endif
