#include "exchange/claims.h"

enum {
    NO_CLAIM = 0, /* as no task is better than this */
    FEWEST_TASKS = 16,
    FIRST_TASKS = 64,
    MOST_TASKS = 1 << 12,
    BEATS_PER_COMPARISON = 8, /* moving a batch costs more than sending one that must go anyway */
    BEATS_FED = 32            /* tasks that last for less were too few */
};

#define DEFAULT_HOST_K 8.0

bool hsmq_claims_init(hsmq_claims *claims, hsmq_network *network,
                      const hsmq_exchange_config *config, hsmq_random random)
{
    *claims = (hsmq_claims){.network = network, .config = config, .random = random};
    unsigned self = (unsigned)network->count;
    double k = config->knobs.host_k > 0 ? config->knobs.host_k : DEFAULT_HOST_K;
    return hsmq_victims_init(&claims->peers, network->hosts, self + 1, self, false, k);
}

void hsmq_claims_release(hsmq_claims *claims)
{
    hsmq_victims_release(&claims->peers);
}

static size_t chosen_or(const hsmq_claims *claims, size_t tasks)
{
    int64_t chosen = claims->config->knobs.remote_batch;
    return chosen > 0 ? (size_t)chosen : tasks;
}

void hsmq_claims_begin_run(hsmq_claims *claims)
{
    claims->begged_tasks = FIRST_TASKS;
    claims->last.peer = NULL;
    for (size_t i = 0; i < claims->network->count; i++) {
        hsmq_link *link = &claims->network->links[i];
        hsmq_hint_set(&link->claim, HSMQ_NO_TOP);
        hsmq_hint_set(&link->claimed_tasks, chosen_or(claims, FIRST_TASKS));
        hsmq_hint_set(&link->has_our_claim, true);
    }
}

static void claim(const hsmq_claims *claims, hsmq_link *peer, uint64_t top, size_t tasks)
{
    uint64_t words[] = {top, chosen_or(claims, tasks)};
    hsmq_record record = {.kind = HSMQ_RECORD_CLAIM, .items = words, .words = HSMQ_COUNT_OF(words)};
    /* Beforehand, or the answer could come first and we would count on a claim that was met. */
    bool stood = hsmq_hint_read(&peer->has_our_claim);
    hsmq_hint_set(&peer->has_our_claim, top == HSMQ_NO_TOP);
    if (!hsmq_link_write(peer, record, record.words, HSMQ_NO_TOP) && !stood)
        hsmq_hint_set(&peer->has_our_claim, false);
}

/* One more peer for each round trip that passes. */
static void beg(hsmq_claims *claims, size_t first, uint64_t now)
{
    const hsmq_network *network = claims->network;
    const hsmq_tempo *tempo = &network->links[first].channel->tempo;
    if (now < claims->begged_at + hsmq_tempo_latency(tempo) + hsmq_tempo_poll(tempo))
        return;
    uint64_t fed_at = hsmq_hint_read(&claims->fed_at);
    if (fed_at > claims->begged_at) {
        bool too_few = now < fed_at + BEATS_FED * hsmq_tempo_beat(tempo);
        claims->begged_tasks = too_few ? HSMQ_MIN_OF(2 * claims->begged_tasks, (size_t)MOST_TASKS)
                                       : HSMQ_MAX_OF(claims->begged_tasks / 2, (size_t)FIRST_TASKS);
    }
    claims->begged_at = now;
    claims->last.peer = NULL;
    for (size_t i = 0; i < network->count; i++) {
        hsmq_link *peer = &network->links[(first + i) % network->count];
        if (!hsmq_hint_read(&peer->has_our_claim)) {
            claim(claims, peer, HSMQ_NO_TOP, claims->begged_tasks);
            return;
        }
    }
}

static void claim_better(hsmq_claims *claims, hsmq_link *peer, uint64_t top, size_t tasks,
                         uint64_t now)
{
    claims->last.peer = peer;
    claims->last.tasks = HSMQ_MIN_OF(tasks, (size_t)MOST_TASKS);
    claims->last.at = now;
    claim(claims, peer, top, claims->last.tasks);
}

/* The SMQ's take rule, for movable tasks: now and then pick a peer, and claim a batch if its top is
 * better than ours; with nothing to do, claim from anyone. hsmq_claims_take compares, as only the
 * peer knows its top without delay. A peer that gave is asked again at once, for twice as many. */
void hsmq_claims_make(hsmq_claims *claims, uint64_t top, bool dry, uint64_t now)
{
    size_t victim = hsmq_victims_pick(&claims->peers, &claims->random);
    hsmq_link *peer = &claims->network->links[victim];
    uint64_t elapsed = (now - HSMQ_MIN_OF(claims->compared_at, now)) / BEATS_PER_COMPARISON;
    claims->compared_at = now;
    if (dry)
        beg(claims, victim, now);
    else if (top == HSMQ_NO_TOP)
        return;
    else if (claims->last.peer && hsmq_hint_read(&claims->fed_at) > claims->last.at)
        claim_better(claims, claims->last.peer, top, 2 * claims->last.tasks, now);
    else if (hsmq_random_chance(&claims->random, hsmq_tempo_chance(&peer->channel->tempo, elapsed)))
        claim_better(claims, peer, top, FEWEST_TASKS, now);
}

size_t hsmq_claims_take(hsmq_link *from, uint64_t top, bool *stands)
{
    if (hsmq_hint_read(&from->claim) == NO_CLAIM)
        return 0;
    uint64_t theirs = atomic_exchange_explicit(&from->claim, NO_CLAIM, memory_order_relaxed);
    *stands = theirs == HSMQ_NO_TOP;
    return *stands || top < theirs ? hsmq_hint_read(&from->claimed_tasks) : 0;
}

void hsmq_claims_restore(hsmq_link *from)
{
    uint64_t none = NO_CLAIM;
    atomic_compare_exchange_strong_explicit(&from->claim, &none, HSMQ_NO_TOP, memory_order_relaxed,
                                            memory_order_relaxed);
}

void hsmq_claims_hear(hsmq_link *from, const hsmq_record *record)
{
    hsmq_hint_set(&from->claimed_tasks, record->items[1]);
    hsmq_hint_set(&from->claim, record->items[0]);
}

void hsmq_claims_note_met(hsmq_claims *claims, hsmq_link *from, uint64_t now)
{
    hsmq_hint_set(&from->has_our_claim, false);
    hsmq_hint_set(&claims->fed_at, now);
}
