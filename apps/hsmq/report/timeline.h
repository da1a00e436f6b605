/* What one worker did and when, in fixed memory: as it fills up, it keeps coarser time. */
#ifndef CLI_TIMELINE_H
#define CLI_TIMELINE_H

#include <hsmq/observe.h>

/* The kinds of event below HSMQ_EVENT_END, which itself starts the time between runs. */
#define ACTIVITY_COUNT ((int)HSMQ_EVENT_END)

/* Spans follow each other without gaps. One that was merged keeps its activities' totals, but not
 * their order. */
typedef struct span {
    uint64_t nanoseconds[ACTIVITY_COUNT + 1];
    uint64_t tasks;
} span;

typedef struct timeline {
    _Alignas(128) span total; /* no two workers share a cache line */
    span *spans;
    size_t count, capacity; /* a capacity of 0 keeps the total alone; otherwise at least 4 */
    uint64_t resolution;    /* spans are merged until they are this long */
    uint64_t start, since;  /* of the first event, and of the last */
    hsmq_event_kind doing;
    size_t running; /* the tasks of the last event */
} timeline;

void timeline_record(timeline *line, const hsmq_event *event);

#endif
