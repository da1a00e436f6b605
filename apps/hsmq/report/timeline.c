#include "timeline.h"

static uint64_t span_length(const span *stretch)
{
    uint64_t length = 0;
    for (int kind = 0; kind <= ACTIVITY_COUNT; kind++)
        length += stretch->nanoseconds[kind];
    return length;
}

static void span_add(span *sum, const span *stretch)
{
    for (int kind = 0; kind <= ACTIVITY_COUNT; kind++)
        sum->nanoseconds[kind] += stretch->nanoseconds[kind];
    sum->tasks += stretch->tasks;
}

static void append(timeline *line, span stretch)
{
    if (line->count > 0 && span_length(&line->spans[line->count - 1]) < line->resolution)
        span_add(&line->spans[line->count - 1], &stretch);
    else
        line->spans[line->count++] = stretch;
}

static void coarsen(timeline *line)
{
    while (line->count > line->capacity / 4 * 3) {
        size_t count = line->count;
        line->resolution = line->resolution ? 2 * line->resolution : 1000;
        line->count = 0;
        for (size_t i = 0; i < count; i++)
            append(line, line->spans[i]);
    }
}

void timeline_record(timeline *line, const hsmq_event *event)
{
    if (event->kind > HSMQ_EVENT_END)
        return;
    if (line->start == 0) {
        line->start = event->nanoseconds;
    } else {
        span ended = {.tasks = line->running};
        ended.nanoseconds[line->doing] = event->nanoseconds - line->since;
        span_add(&line->total, &ended);
        if (line->capacity > 0)
            append(line, ended);
        if (line->count == line->capacity)
            coarsen(line);
    }
    line->doing = event->kind;
    line->since = event->nanoseconds;
    line->running = event->kind == HSMQ_EVENT_WORK && !event->arrival ? event->count : 0;
}
