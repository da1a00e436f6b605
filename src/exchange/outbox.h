/* One worker's tasks for other ranks, and the rule for when they go. */
#ifndef HSMQ_EXCHANGE_OUTBOX_H
#define HSMQ_EXCHANGE_OUTBOX_H

#include "exchange/network.h"

/* There is one for each way. */
typedef struct hsmq_outbox {
    uint64_t *words;
    size_t end;   /* the words from `first` to here are waiting */
    size_t limit; /* at this `end` the outbox is empty, has just filled, or must grow */
    uint64_t best;
    size_t first, capacity;
    size_t full;       /* words */
    uint64_t deadline; /* 0 once it is to go */
    uint64_t moved_at; /* when its first task came, or some last went */
} hsmq_outbox;

typedef struct hsmq_outboxes {
    const hsmq_network *network;
    size_t task_words;
    size_t most_backlog; /* words, for peers that are away */
    hsmq_outbox *boxes;
    uint32_t *filled; /* the ways whose outboxes hold tasks */
    uint32_t filled_count;
    uint64_t now;      /* when the worker last looked */
    uint64_t deadline; /* the earliest */
    double waste;      /* the share of the worker's recent work; 1 until it is known */
    bool congested;
    bool spares_flooded; /* peers get nothing */
    hsmq_random random;
} hsmq_outboxes;

/* False when out of memory; release them all the same. */
bool hsmq_outboxes_init(hsmq_outboxes *outboxes, const hsmq_network *network,
                        const hsmq_exchange_config *config, hsmq_random random);
void hsmq_outboxes_release(hsmq_outboxes *outboxes);

/* Each task follows a word that holds its rank. Returns how many it took: all, unless memory ran
 * out. */
size_t hsmq_outboxes_post(hsmq_outboxes *outboxes, const uint64_t *addressed, size_t count);

/* Likewise for movable tasks, which are due at once. */
size_t hsmq_outboxes_give(hsmq_outboxes *outboxes, size_t link, const uint64_t *tasks,
                          size_t count);

/* Whether any outbox should go now. */
bool hsmq_outboxes_due(hsmq_outboxes *outboxes, uint64_t now, bool all);

/* Writes those that are due, or all, to their links, as far as these take them. Returns whether
 * anything went. */
bool hsmq_outboxes_send(hsmq_outboxes *outboxes, bool all);

/* Empties them, and returns how many tasks they held. */
size_t hsmq_outboxes_drop(hsmq_outboxes *outboxes);

#endif
