/* A ring of records that check themselves, with one writer and one reader at a time.
 *
 * A put lands in any order, down to its bytes, and tells nobody when it has. So the reader polls
 * for a head that bears its own position, copies the record, and believes the copy if its checksum
 * is right. Positions count words and only grow. tests/model/ring.pml is this protocol. */
#ifndef HSMQ_EXCHANGE_RING_H
#define HSMQ_EXCHANGE_RING_H

#include "base/random.h"
#include "queue/task.h"

#include <stdatomic.h>
#include <stddef.h>

typedef enum hsmq_record_kind {
    HSMQ_RECORD_OWNED,
    HSMQ_RECORD_RELAYED, /* each task follows a word that holds its rank */
    HSMQ_RECORD_MOVABLE,
    HSMQ_RECORD_CLAIM, /* the priority to beat, and how many movable tasks are wanted */
    HSMQ_RECORD_BOUND, /* the run's number and its bound */
    HSMQ_RECORD_STOP,  /* the run's number */
    HSMQ_RECORD_FLOOD  /* how often the rank has become flooded or ceased to be */
} hsmq_record_kind;

enum {
    HSMQ_RECORD_HEADER_WORDS = 3, /* the head, the checksum and the writer's top */
    HSMQ_MOST_RECORD_WORDS = 2048 /* after the header */
};

typedef struct hsmq_record {
    hsmq_record_kind kind;
    uint64_t top;
    const uint64_t *items;
    size_t words;
} hsmq_record;

/* The best priority among its tasks, if it has any. */
static inline uint64_t hsmq_record_least(const hsmq_record *record, size_t task_words)
{
    size_t rank_words = record->kind == HSMQ_RECORD_RELAYED, stride = task_words + rank_words;
    return record->kind > HSMQ_RECORD_MOVABLE
               ? HSMQ_NO_TOP
               : hsmq_least_priority(record->items + rank_words, record->words / stride, stride);
}

typedef struct hsmq_ring {
    uint64_t *words;
    size_t size; /* a power of 2 */
} hsmq_ring;

/* The caller has made sure that the reader is done with the words that this overwrites. */
void hsmq_ring_write(hsmq_ring ring, uint64_t position, const hsmq_record *record);

/* Copies the record at `position` to `items`, and describes it. False unless all of it is there. */
bool hsmq_ring_read(hsmq_ring ring, uint64_t position, uint64_t items[HSMQ_MOST_RECORD_WORDS],
                    hsmq_record *record);

/* The upper half of a head. Never 0, as a fresh ring is. */
static inline uint32_t hsmq_ring_tag(uint64_t position)
{
    return (uint32_t)hsmq_mix(position + 1) | 1;
}

/* Acquire, paired with the release in hsmq_ring_write. */
static inline uint64_t hsmq_ring_head(hsmq_ring ring, uint64_t position)
{
    return atomic_load_explicit((_Atomic uint64_t *)&ring.words[position & (ring.size - 1)],
                                memory_order_acquire);
}

/* Whether hsmq_ring_read is worth a try. Any thread. */
static inline bool hsmq_ring_has_head(hsmq_ring ring, uint64_t position)
{
    return hsmq_ring_head(ring, position) >> 32 == hsmq_ring_tag(position);
}

#endif
