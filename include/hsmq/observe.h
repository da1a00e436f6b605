/* Watching runs from outside: for timelines, profiles and replays. Costs nothing when off. */
#ifndef HSMQ_OBSERVE_H
#define HSMQ_OBSERVE_H

#include <hsmq/hsmq.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Those up to HSMQ_EVENT_END name what the worker does from now until the next of them. An observer
 * must pass over kinds that it does not know. */
typedef enum hsmq_event_kind {
    HSMQ_EVENT_WORK,     /* the handler runs `tasks` */
    HSMQ_EVENT_SCHEDULE, /* queueing, taking and stealing */
    HSMQ_EVENT_EXCHANGE, /* talking to other ranks */
    HSMQ_EVENT_IDLE,
    HSMQ_EVENT_END, /* the worker has left the run */
    HSMQ_EVENT_PUSH /* `tasks` were pushed, for any rank */
} hsmq_event_kind;

/* Only the library makes these, so members may be added. */
typedef struct hsmq_event {
    hsmq_event_kind kind;
    int worker;
    uint64_t nanoseconds; /* of the host's CLOCK_MONOTONIC */
    const void *tasks;
    size_t count;
    size_t task_size;
    unsigned tag_bits;
    bool arrival; /* HSMQ_EVENT_WORK: it is on_arrival that runs, not the handler */
} hsmq_event;

/* Called by each worker for its own events, so on many threads at once. The event and its tasks
 * last until it returns. */
typedef void hsmq_observer(const hsmq_event *event, void *user);

/* Shows `observer` the runs of all the context's pools; NULL turns it off. Outside any run. */
HSMQ_API void hsmq_observe(hsmq_context *context, hsmq_observer *observer, void *user);

/* This rank's counts and seconds, summed over all runs of the context's pools so far. Its
 * `network_seconds` also has the waits in collectives, once for each worker. The context owns the
 * result, and the next call overwrites it. Outside any run. */
HSMQ_API const hsmq_stats *hsmq_context_stats(hsmq_context *context);

#ifdef __cplusplus
}
#endif
#endif
