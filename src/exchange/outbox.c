#include "exchange/outbox.h"

#include "base/memory.h"
#include "exchange/flood.h"

enum {
    FIRST_CAPACITY = 64,         /* tasks */
    CONGESTED_RINGS = 4,         /* a backlog of so many rings' worth stops the worker, */
    AWAY_NANOSECONDS = 10000000, /* unless the peer has taken nothing for so long; */
    RANK_BACKLOG_WORDS = 1 << 23 /* then the rank may hold 64 MiB */
};

static hsmq_link *link_of(const hsmq_outboxes *outboxes, uint32_t way)
{
    return &outboxes->network->links[hsmq_way_link(way)];
}

static size_t rank_words(uint32_t way)
{
    return hsmq_way_kind(way) == HSMQ_RECORD_RELAYED;
}

static size_t item_words(const hsmq_outboxes *outboxes, uint32_t way)
{
    return outboxes->task_words + rank_words(way);
}

static size_t count_ways(const hsmq_network *network)
{
    return hsmq_way_over(network->count, HSMQ_RECORD_OWNED);
}

bool hsmq_outboxes_init(hsmq_outboxes *outboxes, const hsmq_network *network,
                        const hsmq_exchange_config *config, hsmq_random random)
{
    *outboxes =
        (hsmq_outboxes){.network = network,
                        .task_words = config->words,
                        .most_backlog = RANK_BACKLOG_WORDS / config->workers,
                        .boxes = hsmq_alloc_zeroed(count_ways(network), sizeof(hsmq_outbox)),
                        .filled = hsmq_alloc(count_ways(network), sizeof(uint32_t)),
                        .deadline = UINT64_MAX,
                        .random = random};
    return outboxes->boxes && outboxes->filled;
}

void hsmq_outboxes_release(hsmq_outboxes *outboxes)
{
    for (size_t i = 0; outboxes->boxes && i < count_ways(outboxes->network); i++)
        free(outboxes->boxes[i].words);
    free(outboxes->boxes);
    free(outboxes->filled);
}

static void set_deadline(hsmq_outboxes *outboxes, hsmq_outbox *box, uint64_t deadline)
{
    box->deadline = deadline;
    outboxes->deadline = HSMQ_MIN_OF(outboxes->deadline, deadline);
}

static bool make_room(hsmq_outbox *box, size_t item)
{
    if (box->end < box->capacity)
        return true;
    if (box->first > 0 && box->first >= box->end / 2) {
        box->end -= box->first;
        memmove(box->words, box->words + box->first, box->end * sizeof *box->words);
        box->first = 0;
        return true;
    }
    /* Doubling keeps the capacity a multiple of the item. */
    return hsmq_reserve(&box->words, &box->capacity,
                        HSMQ_MAX_OF(box->end + item, FIRST_CAPACITY * item), sizeof *box->words);
}

/* All that a post does only now and then, before it adds one more item. */
static bool pass_limit(hsmq_outboxes *outboxes, uint32_t way)
{
    hsmq_outbox *box = &outboxes->boxes[way];
    size_t item = item_words(outboxes, way);
    if (!make_room(box, item))
        return false;
    if (box->end == 0) {
        const hsmq_tempo *tempo = &link_of(outboxes, way)->channel->tempo;
        outboxes->filled[outboxes->filled_count++] = way;
        box->best = HSMQ_NO_TOP;
        box->full = hsmq_tempo_batch(tempo) * item;
        box->moved_at = outboxes->now;
        uint64_t leisure = hsmq_tempo_leisure(tempo, outboxes->waste);
        set_deadline(outboxes, box,
                     outboxes->now + hsmq_tempo_age(tempo, outboxes->filled_count, leisure));
    }
    bool fills = box->end + item >= box->full;
    if (fills)
        set_deadline(outboxes, box, 0);
    box->limit = fills ? box->capacity : HSMQ_MIN_OF(box->capacity, box->full - item);
    return true;
}

HSMQ_INLINE bool add(hsmq_outboxes *outboxes, uint32_t way, uint64_t rank, const uint64_t *task,
                     size_t words)
{
    hsmq_outbox *box = &outboxes->boxes[way];
    if (HSMQ_UNLIKELY(box->end == box->limit) && !pass_limit(outboxes, way))
        return false;
    /* A task that needs no relay overwrites its rank, which spares a branch. */
    size_t start = box->end + rank_words(way);
    uint64_t *slots = box->words;
    box->best = HSMQ_MIN_OF(box->best, *task);
    slots[box->end] = rank;
    hsmq_task_copy(slots + start, task, words);
    box->end = start + words;
    return true;
}

HSMQ_INLINE size_t post(hsmq_outboxes *outboxes, const uint64_t *item, size_t count, size_t words)
{
    const uint32_t *ways = outboxes->network->ways;
    for (size_t i = 0; i < count; i++, item += 1 + words)
        if (!add(outboxes, ways[*item], *item, item + 1, words))
            return i;
    return count;
}

size_t hsmq_outboxes_post(hsmq_outboxes *outboxes, const uint64_t *addressed, size_t count)
{
    if (outboxes->task_words == 1)
        return post(outboxes, addressed, count, 1);
    if (outboxes->task_words == 2)
        return post(outboxes, addressed, count, 2);
    return post(outboxes, addressed, count, outboxes->task_words);
}

size_t hsmq_outboxes_give(hsmq_outboxes *outboxes, size_t link, const uint64_t *tasks, size_t count)
{
    uint32_t way = hsmq_way_over(link, HSMQ_RECORD_MOVABLE);
    size_t given = 0, words = outboxes->task_words;
    while (given < count && add(outboxes, way, 0, tasks + given * words, words))
        given++;
    if (given > 0)
        set_deadline(outboxes, &outboxes->boxes[way], 0);
    return given;
}

/* The SMQ's take rule, for owned tasks: now and then pick a peer, and if we hold better work for it
 * than the best that it has, send the whole batch. A relay's top stands for those behind it. */
static void compare_tops(hsmq_outboxes *outboxes, uint64_t elapsed)
{
    hsmq_random *random = &outboxes->random;
    uint32_t way = outboxes->filled[hsmq_random_below(random, outboxes->filled_count)];
    hsmq_outbox *box = &outboxes->boxes[way];
    hsmq_link *peer = link_of(outboxes, way);
    const hsmq_tempo *tempo = &peer->channel->tempo;
    elapsed /= hsmq_tempo_leisure(tempo, outboxes->waste);
    if (hsmq_random_chance(random, hsmq_tempo_chance(tempo, elapsed)) &&
        box->best < hsmq_link_likely_top(peer))
        set_deadline(outboxes, box, 0);
}

bool hsmq_outboxes_due(hsmq_outboxes *outboxes, uint64_t now, bool all)
{
    uint64_t elapsed = now - outboxes->now;
    outboxes->now = now;
    if (outboxes->filled_count == 0)
        return false;
    compare_tops(outboxes, elapsed);
    return all || now >= outboxes->deadline;
}

static bool send(hsmq_outboxes *outboxes, uint32_t way)
{
    hsmq_outbox *box = &outboxes->boxes[way];
    hsmq_record record = {.kind = hsmq_way_kind(way),
                          .items = box->words + box->first,
                          .words = box->end - box->first};
    hsmq_link *link = link_of(outboxes, way);
    size_t sent = outboxes->spares_flooded && hsmq_is_flooded(&link->heard_flood)
                      ? 0
                      : hsmq_link_write(link, record, item_words(outboxes, way), box->best);
    box->first += sent;
    box->deadline = 0;
    if (sent > 0)
        box->moved_at = outboxes->now;
    return sent > 0;
}

/* Running on while a peer reads slowly would only add waste. One that is away is not waited for. */
static bool holds_worker_back(const hsmq_outboxes *outboxes, const hsmq_outbox *box)
{
    return box->end - box->first > CONGESTED_RINGS * outboxes->network->ring_words &&
           outboxes->now - box->moved_at < AWAY_NANOSECONDS;
}

static void empty(hsmq_outbox *box)
{
    box->first = box->end = box->limit = 0;
}

bool hsmq_outboxes_send(hsmq_outboxes *outboxes, bool all)
{
    bool moved = false, held_back = false;
    uint32_t kept = 0;
    size_t backlog = 0;
    outboxes->deadline = UINT64_MAX;
    for (uint32_t i = 0; i < outboxes->filled_count; i++) {
        uint32_t way = outboxes->filled[i];
        hsmq_outbox *box = &outboxes->boxes[way];
        if (all || box->deadline <= outboxes->now)
            moved |= send(outboxes, way);
        if (box->first == box->end) {
            empty(box);
            continue;
        }
        outboxes->filled[kept++] = way;
        set_deadline(outboxes, box, box->deadline);
        held_back |= box->deadline == 0 && holds_worker_back(outboxes, box);
        backlog += box->deadline == 0 ? box->end - box->first : 0;
    }
    outboxes->filled_count = kept;
    outboxes->congested = held_back || backlog > outboxes->most_backlog;
    return moved;
}

size_t hsmq_outboxes_drop(hsmq_outboxes *outboxes)
{
    size_t count = 0;
    while (outboxes->filled_count > 0) {
        uint32_t way = outboxes->filled[--outboxes->filled_count];
        hsmq_outbox *box = &outboxes->boxes[way];
        count += (box->end - box->first) / item_words(outboxes, way);
        empty(box);
    }
    outboxes->deadline = UINT64_MAX;
    outboxes->congested = false;
    return count;
}
