/* A rank that gets tasks far faster than it runs them asks its links to hold theirs back. It goes
 * on reading, so news still reaches it. Their outboxes then fill, which stops their workers.
 *
 * A rank that is flooded itself, or stopping, holds nothing back. So a flooded rank never waits for
 * this, and no cycle of waits can form. */
#ifndef HSMQ_EXCHANGE_FLOOD_H
#define HSMQ_EXCHANGE_FLOOD_H

#include "exchange/network.h"

typedef struct hsmq_flood {
    hsmq_hint changes; /* odd while the rank is flooded */
    uint64_t gauged_at;
} hsmq_flood;

static inline bool hsmq_is_flooded(const hsmq_hint *changes)
{
    return hsmq_hint_read(changes) % 2;
}

/* Now and then gauges the rank's backlog, and tells the links of a change. Needs the turn. */
void hsmq_flood_gauge(hsmq_flood *flood, hsmq_network *network, const hsmq_exchange_client *client,
                      uint64_t now);

/* Takes in a record of the kind HSMQ_RECORD_FLOOD. Any worker. */
void hsmq_flood_hear(hsmq_link *from, const hsmq_record *record);

#endif
