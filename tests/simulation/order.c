#include "order.h"

#include <string.h>

enum {
    LEVELS = 256
};

static uint64_t first_priority, waiting[LEVELS], tasks, errors;

void order_observe(const hsmq_event *event, void *user)
{
    (void)user;
    for (size_t i = 0; i < event->count; i++) {
        uint64_t priority;
        memcpy(&priority, (const char *)event->tasks + i * event->task_size, sizeof priority);
        first_priority = first_priority ? first_priority : priority;
        size_t level = (priority - first_priority) % LEVELS;
        if (event->kind == HSMQ_EVENT_PUSH) {
            waiting[level]++;
            continue;
        }
        waiting[level]--;
        tasks++;
        for (size_t better = 0; better < level; better++)
            errors += waiting[better];
    }
}

double order_take_rank_error(void)
{
    double mean = tasks ? (double)errors / (double)tasks : 0;
    first_priority = tasks = errors = 0;
    return mean;
}
