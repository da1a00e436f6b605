#include "exchange/flood.h"

enum {
    GAUGE_NANOSECONDS = 1000000,
    HIGH_WATER = 96 << 20, /* bytes */
    LOW_WATER = 80 << 20
};

void hsmq_flood_gauge(hsmq_flood *flood, hsmq_network *network, const hsmq_exchange_client *client,
                      uint64_t now)
{
    if (now < flood->gauged_at + GAUGE_NANOSECONDS || !client->backlog)
        return;
    flood->gauged_at = now;
    uint64_t changes = hsmq_hint_read(&flood->changes), backlog = client->backlog(client->self);
    changes += hsmq_is_flooded(&flood->changes) ? backlog < LOW_WATER : backlog > HIGH_WATER;
    hsmq_hint_set(&flood->changes, changes);

    hsmq_record record = {.kind = HSMQ_RECORD_FLOOD, .items = &changes, .words = 1};
    for (hsmq_link *link = network->links; link < network->links + network->count; link++)
        if (link->known_flood != changes && hsmq_link_write(link, record, 1, HSMQ_NO_TOP))
            link->known_flood = changes;
}

/* Two workers may take two records in out of order. */
void hsmq_flood_hear(hsmq_link *from, const hsmq_record *record)
{
    uint64_t heard = hsmq_hint_read(&from->heard_flood), changes = record->items[0];
    while (heard < changes &&
           !atomic_compare_exchange_weak_explicit(&from->heard_flood, &heard, changes,
                                                  memory_order_relaxed, memory_order_relaxed))
        ;
}
