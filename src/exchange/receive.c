/* What a worker does with the records that it reads, and with the claims that they leave. */
#include "base/jitter.h"
#include "exchange/state.h"

enum {
    POLL_WORDS = 8192 /* after so many, the worker's own tasks have their turn */
};

static void run_out_of_memory(hsmq_exchange *exchange)
{
    atomic_store_explicit(&exchange->out_of_memory, true, memory_order_relaxed);
    atomic_store_explicit(exchange->config.stopping, true, memory_order_relaxed);
}

static void deliver(hsmq_exchange *exchange, hsmq_exchange_worker *worker,
                    const hsmq_record *record)
{
    const hsmq_exchange_client *client = &exchange->config.client;
    bool relayed = record->kind == HSMQ_RECORD_RELAYED;
    bool movable = record->kind == HSMQ_RECORD_MOVABLE;
    size_t count = record->words / (exchange->config.words + relayed);
    hsmq_jitter();
    if (relayed && exchange->config.keeps_tasks) {
        uint64_t least = hsmq_record_least(record, exchange->config.words);
        worker->least_relayed = HSMQ_MIN_OF(worker->least_relayed, least);
    }
    if (!hsmq_exchange_drops(exchange)) {
        if (!relayed)
            client->deliver(client->self, worker->index, record->items, count, movable);
        else if (!hsmq_exchange_post(exchange, worker->index, record->items, count))
            run_out_of_memory(exchange);
    }
    hsmq_jitter();
    hsmq_exchange_count(&worker->received, count);
    hsmq_exchange_count(&worker->tasks, relayed ? 0 : count);
    hsmq_exchange_count(&worker->moved_tasks, movable ? count : 0);
    hsmq_exchange_count(&worker->batches, 1);
    hsmq_exchange_count(&worker->bytes, record->words * sizeof *record->items);
}

static void take_in(hsmq_exchange *exchange, hsmq_exchange_worker *worker, hsmq_link *from,
                    const hsmq_record *record)
{
    switch (record->kind) {
    case HSMQ_RECORD_MOVABLE:
        hsmq_claims_note_met(&exchange->claims, from, worker->outboxes.now);
        /* fall through */
    case HSMQ_RECORD_OWNED:
    case HSMQ_RECORD_RELAYED:
        deliver(exchange, worker, record);
        break;
    case HSMQ_RECORD_CLAIM:
        hsmq_claims_hear(from, record);
        break;
    case HSMQ_RECORD_BOUND:
    case HSMQ_RECORD_STOP:
        hsmq_news_hear(&exchange->news, from, record);
        break;
    case HSMQ_RECORD_FLOOD:
        hsmq_flood_hear(from, record);
        break;
    }
}

/* Each worker starts at a link of chance, so that none starves and workers seldom meet. */
static hsmq_link *any_link(hsmq_exchange_worker *worker, const hsmq_channel *channel)
{
    return &channel->links[hsmq_random_below(&worker->outboxes.random, (uint32_t)channel->count)];
}

static hsmq_link *next_link(const hsmq_channel *channel, hsmq_link *link)
{
    return link + 1 < channel->links + channel->count ? link + 1 : channel->links;
}

bool hsmq_exchange_receive(hsmq_exchange *exchange, hsmq_exchange_worker *worker,
                           hsmq_channel *channel, bool *more)
{
    size_t words = 0;
    hsmq_link *link = any_link(worker, channel);
    for (size_t i = 0; i < channel->count; i++, link = next_link(channel, link)) {
        for (hsmq_record record; words < POLL_WORDS && hsmq_link_may_have_record(link) &&
                                 hsmq_link_read(link, worker->items, &record);) {
            take_in(exchange, worker, link, &record);
            words += HSMQ_RECORD_HEADER_WORDS + record.words;
        }
    }
    *more = words >= POLL_WORDS;
    return words > 0;
}

/* Returns whether the worker had any tasks to spare. */
static bool give(hsmq_exchange *exchange, hsmq_exchange_worker *worker, const hsmq_link *to,
                 size_t owed)
{
    const hsmq_exchange_client *client = &exchange->config.client;
    size_t most = HSMQ_MIN_OF(owed, HSMQ_DEALT_WORDS / 2 / exchange->config.words);
    size_t count = client->spare(client->self, worker->index, worker->items, most);
    const uint64_t *items = worker->items;
    if (client->wrap)
        count = client->wrap(client->self, worker->index, &items, count);
    size_t given =
        hsmq_outboxes_give(&worker->outboxes, (size_t)(to - exchange->network.links), items, count);
    hsmq_exchange_count(&worker->sent, given);
    if (given < count)
        run_out_of_memory(exchange);
    return count > 0;
}

bool hsmq_exchange_share(hsmq_exchange *exchange, hsmq_exchange_worker *worker,
                         hsmq_channel *channel)
{
    bool gave = false, stands = false;
    hsmq_link *link = any_link(worker, channel);
    for (size_t i = 0; i < channel->count; i++, link = next_link(channel, link)) {
        size_t owed = hsmq_claims_take(link, hsmq_hint_read(&channel->top), &stands);
        if (owed == 0)
            continue;
        if (!give(exchange, worker, link, owed)) {
            if (stands)
                hsmq_claims_restore(link);
            break;
        }
        gave = true;
    }
    return gave;
}
