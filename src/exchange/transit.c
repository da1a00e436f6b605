/* The best of the tasks that are on their way, for a search's lower bound. */
#include "exchange/state.h"

uint64_t hsmq_exchange_least_unsent(const hsmq_exchange *exchange, unsigned worker)
{
    const hsmq_outboxes *outboxes = &exchange->workers[worker].outboxes;
    uint64_t least = HSMQ_NO_TOP;
    for (uint32_t i = 0; i < outboxes->filled_count; i++)
        least = HSMQ_MIN_OF(least, outboxes->boxes[outboxes->filled[i]].best);
    return least;
}

uint64_t hsmq_exchange_least_relayed(hsmq_exchange *exchange, unsigned worker)
{
    uint64_t least = exchange->workers[worker].least_relayed;
    exchange->workers[worker].least_relayed = HSMQ_NO_TOP;
    return least;
}

bool hsmq_exchange_least_unread(hsmq_exchange *exchange, uint64_t *least)
{
    for (size_t i = 0; i < exchange->network.count; i++)
        if (!hsmq_link_least_unread(&exchange->network.links[i], exchange->config.words,
                                    exchange->workers[0].items, least))
            return false;
    return true;
}
