#include "exchange/ring.h"

#include "base/assert.h"
#include "base/compiler.h"
#include "base/jitter.h"

#include <string.h>

enum {
    HEAD,
    CHECKSUM,
    TOP,
    KIND_BITS = 8 /* of a head; then come the size and the tag */
};

static uint64_t *word_at(hsmq_ring ring, uint64_t position)
{
    return &ring.words[position & (ring.size - 1)];
}

static size_t words_before_end(hsmq_ring ring, uint64_t position, size_t words)
{
    return HSMQ_MIN_OF(words, ring.size - (position & (ring.size - 1)));
}

static uint64_t head_of(uint64_t position, const hsmq_record *record)
{
    return (uint64_t)hsmq_ring_tag(position) << 32 | record->words << KIND_BITS | record->kind;
}

/* Any one wrong word changes it. Several go unnoticed once in 2^64 times. */
static uint64_t checksum_of(uint64_t position, const hsmq_record *record)
{
    hsmq_random keys = {hsmq_mix(position)};
    uint64_t sum = hsmq_mix(head_of(position, record) + hsmq_random_next(&keys));
    uint64_t key = hsmq_random_next(&keys), step = hsmq_random_next(&keys) | 1;
    sum += hsmq_mix(record->top + key);
    for (size_t i = 0; i < record->words; i++)
        sum += hsmq_mix(record->items[i] + (key += step));
    return sum;
}

void hsmq_ring_write(hsmq_ring ring, uint64_t position, const hsmq_record *record)
{
    HSMQ_ASSERT(record->words <= HSMQ_MOST_RECORD_WORDS);
    HSMQ_ASSERT(HSMQ_RECORD_HEADER_WORDS + record->words <= ring.size);
    uint64_t items = position + HSMQ_RECORD_HEADER_WORDS;
    size_t first = words_before_end(ring, items, record->words);
    memcpy(word_at(ring, items), record->items, first * sizeof(uint64_t));
    memcpy(ring.words, record->items + first, (record->words - first) * sizeof(uint64_t));
    *word_at(ring, position + TOP) = record->top;
    *word_at(ring, position + CHECKSUM) = checksum_of(position, record);
    hsmq_jitter();
    /* Release, paired with hsmq_ring_head: in shared memory the first copy is then a whole one. */
    atomic_store_explicit((_Atomic uint64_t *)word_at(ring, position + HEAD),
                          head_of(position, record), memory_order_release);
}

bool hsmq_ring_read(hsmq_ring ring, uint64_t position, uint64_t items[HSMQ_MOST_RECORD_WORDS],
                    hsmq_record *record)
{
    uint64_t head = hsmq_ring_head(ring, position);
    size_t words = (uint32_t)head >> KIND_BITS;
    if (head >> 32 != hsmq_ring_tag(position) ||
        words > HSMQ_MIN_OF((size_t)HSMQ_MOST_RECORD_WORDS, ring.size - HSMQ_RECORD_HEADER_WORDS))
        return false;
    hsmq_jitter();
    uint64_t start = position + HSMQ_RECORD_HEADER_WORDS;
    size_t first = words_before_end(ring, start, words);
    memcpy(items, word_at(ring, start), first * sizeof *items);
    memcpy(items + first, ring.words, (words - first) * sizeof *items);
    *record = (hsmq_record){(hsmq_record_kind)(uint8_t)head, *word_at(ring, position + TOP), items,
                            words};
    return *word_at(ring, position + CHECKSUM) == checksum_of(position, record);
}
