/* How often to talk over one kind of link. Whatever the user has not set follows its latency
 * and what a message costs the processor. */
#ifndef HSMQ_EXCHANGE_TEMPO_H
#define HSMQ_EXCHANGE_TEMPO_H

#include "exchange/exchange.h"
#include "exchange/shared.h"

/* Times are in nanoseconds. One worker at a time writes; all read. */
typedef struct hsmq_tempo {
    hsmq_hint latency; /* of a round trip */
    hsmq_hint cost;    /* of starting one operation */
    size_t links;
    unsigned workers;
    size_t ring_words, task_words;
    hsmq_exchange_knobs knobs;
} hsmq_tempo;

enum {
    /* A shared window counts as these, and nothing as less. */
    HSMQ_LEAST_LATENCY = 1000,
    HSMQ_LEAST_COST = 150,

    HSMQ_OPERATIONS_PER_BEAT = 24,
    HSMQ_FEW_WORKERS = 4 /* more keep the turn so busy that their batches share its puts */
};

static inline uint64_t hsmq_tempo_latency(const hsmq_tempo *tempo)
{
    return hsmq_hint_read(&tempo->latency);
}

/* Falls fast and rises slowly, since a long sample mostly means that someone was held up. A small
 * change is not worth every worker's cache miss. */
static inline void hsmq_tempo_estimate(hsmq_hint *estimate, uint64_t sample, uint64_t least)
{
    uint64_t old = hsmq_hint_read(estimate);
    sample = HSMQ_MAX_OF(sample, least);
    if (sample < old - old / 4)
        hsmq_hint_set(estimate, (old + sample) / 2);
    else if (sample > old + old / 4)
        hsmq_hint_set(estimate, old + old / 8);
}

/* The time between two batches of one worker that nothing forces. Each costs its two ranks several
 * operations, so at this rate they take about a ninth of the time. Many workers share their puts.
 * On a long wire, haste gains nothing. */
static inline uint64_t hsmq_tempo_beat(const hsmq_tempo *tempo)
{
    uint64_t sharing = HSMQ_MAX_OF(tempo->workers / HSMQ_FEW_WORKERS, 1);
    uint64_t cost = HSMQ_MAX_OF(hsmq_hint_read(&tempo->cost) / sharing, HSMQ_LEAST_COST);
    return HSMQ_MAX_OF(HSMQ_OPERATIONS_PER_BEAT * cost, hsmq_tempo_latency(tempo) / 4);
}

/* By how much a worker stretches its beats. Where messages are costly, as over TCP, and their delay
 * is seen to waste next to nothing, fewer are better. */
static inline uint64_t hsmq_tempo_leisure(const hsmq_tempo *tempo, double waste)
{
    return waste < 0.025 && hsmq_hint_read(&tempo->cost) > 2000 ? 4 : 1;
}

/* The time between two looks at the links while the rank is busy, by whichever worker. */
static inline uint64_t hsmq_tempo_poll(const hsmq_tempo *tempo)
{
    uint64_t alone = 4000 + 20 * tempo->links + HSMQ_MIN_OF(hsmq_tempo_latency(tempo) / 2, 50000);
    return alone / HSMQ_MIN_OF(tempo->workers, HSMQ_FEW_WORKERS);
}

/* The time after which a peer's top is worth a get of its own. */
static inline uint64_t hsmq_tempo_ask(const hsmq_tempo *tempo)
{
    return 2 * (hsmq_tempo_latency(tempo) + tempo->links * hsmq_hint_read(&tempo->cost));
}

/* The chance of comparing tops, for one who last had that chance `elapsed` ago. */
static inline double hsmq_tempo_chance(const hsmq_tempo *tempo, uint64_t elapsed)
{
    if (tempo->knobs.remote_prob >= 0)
        return tempo->knobs.remote_prob;
    return (double)elapsed / (double)hsmq_tempo_beat(tempo);
}

/* The age at which an outbox goes anyway, while `filled` of them share the beats. */
static inline uint64_t hsmq_tempo_age(const hsmq_tempo *tempo, uint64_t filled, uint64_t leisure)
{
    if (tempo->knobs.remote_age >= 0)
        return (uint64_t)HSMQ_MIN_OF(tempo->knobs.remote_age, INT64_MAX / 1000) * 1000;
    return (2 + filled) * leisure * hsmq_tempo_beat(tempo);
}

/* The tasks in a full outbox: what a link of 1 GB/s carries in a round trip. */
static inline size_t hsmq_tempo_batch(const hsmq_tempo *tempo)
{
    if (tempo->knobs.remote_batch > 0)
        return (size_t)HSMQ_MIN_OF(tempo->knobs.remote_batch, INT32_MAX);
    size_t words = HSMQ_MAX_OF(hsmq_tempo_latency(tempo) / sizeof(uint64_t), 1024);
    return HSMQ_MIN_OF(words, tempo->ring_words / 4) / tempo->task_words + 1;
}

#endif
