/* Tasks of varying size. Each lies in a parcel of its own, and queues hold only a ticket for it:
 * its priority and the parcel's address. Whoever holds the ticket owns the parcel. */
#ifndef HSMQ_QUEUE_PARCEL_H
#define HSMQ_QUEUE_PARCEL_H

#include "queue/task.h"

#include <stdlib.h>

enum {
    HSMQ_TICKET_WORDS = 2
};

typedef struct hsmq_parcel {
    uint64_t size;
    uint64_t words[]; /* the task, and zeros up to a whole word */
} hsmq_parcel;

static inline size_t hsmq_words_for(size_t bytes)
{
    return (bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t);
}

/* For a task of at least one word, with `extra` words to spare. NULL when out of memory. */
static inline hsmq_parcel *hsmq_parcel_create(size_t size, size_t extra)
{
    size_t words = hsmq_words_for(size) + extra;
    hsmq_parcel *parcel = malloc(sizeof *parcel + words * sizeof *parcel->words);
    if (parcel) {
        parcel->size = size;
        parcel->words[words - 1] = 0;
    }
    return parcel;
}

static inline void hsmq_ticket_issue(uint64_t ticket[HSMQ_TICKET_WORDS], hsmq_parcel *parcel)
{
    ticket[0] = parcel->words[0];
    ticket[1] = (uintptr_t)parcel;
}

static inline hsmq_parcel *hsmq_ticket_parcel(const uint64_t *ticket)
{
    return (hsmq_parcel *)(uintptr_t)ticket[1]; /* NOLINT(performance-no-int-to-ptr) */
}

static inline void hsmq_tickets_void(const uint64_t *tickets, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(hsmq_ticket_parcel(tickets + i * HSMQ_TICKET_WORDS));
}

#endif
