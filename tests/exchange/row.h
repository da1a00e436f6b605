/* One rank in a row of three, whose links to the other two are plain memory. */
#ifndef HSMQ_TESTS_EXCHANGE_ROW_H
#define HSMQ_TESTS_EXCHANGE_ROW_H

#include "exchange/network.h"

enum {
    FAST,
    SLOW,
    LINKS,
    RING_WORDS = 16
};

typedef struct row {
    hsmq_network network;
    hsmq_link links[LINKS];
    hsmq_link_status ours[LINKS], theirs[LINKS];
    uint64_t rings[LINKS][RING_WORDS];
    uint32_t ways[LINKS];
    unsigned hosts[LINKS + 1];
} row;

static inline void row_open(row *self, hsmq_exchange_knobs knobs)
{
    *self = (row){.network = {.links = self->links,
                              .count = LINKS,
                              .ring_words = RING_WORDS,
                              .hosts = self->hosts,
                              .ways = self->ways}};
    hsmq_channel *channel = &self->network.channels[HSMQ_NEAR];
    channel->links = self->links;
    channel->count = LINKS;
    channel->tempo =
        (hsmq_tempo){HSMQ_LEAST_LATENCY, HSMQ_LEAST_COST, LINKS, 1, RING_WORDS, 1, knobs};
    for (size_t i = 0; i < LINKS; i++) {
        self->ways[i] = hsmq_way_over(i, HSMQ_RECORD_OWNED);
        self->links[i] = (hsmq_link){.channel = channel,
                                     .in_row = true,
                                     .out = {self->rings[i], RING_WORDS},
                                     .ours = &self->ours[i],
                                     .theirs = &self->theirs[i],
                                     .best_unread = HSMQ_NO_TOP};
    }
}

/* The peer catches up with what was written for it. */
static inline void row_read_all(row *self, int link)
{
    self->theirs[link].read = self->links[link].written;
    self->theirs[link].read_check = hsmq_mix(self->links[link].written);
}

/* The record that was written for the peer at `position`; its kind is -1 if there is none. */
static inline hsmq_record row_record(const row *self, int link, uint64_t position)
{
    static uint64_t items[HSMQ_MOST_RECORD_WORDS];
    hsmq_record record;
    return hsmq_ring_read(self->links[link].out, position, items, &record)
               ? record
               : (hsmq_record){.kind = (hsmq_record_kind)-1};
}

#endif
