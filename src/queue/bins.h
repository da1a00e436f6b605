/* First-in, first-out lists of tasks, in chunks from a common stock.
 *
 * The stock is filled ahead of need, so no operation on a bin can fail. */
#ifndef HSMQ_QUEUE_BINS_H
#define HSMQ_QUEUE_BINS_H

#include "queue/queue.h"

typedef struct hsmq_chunk {
    struct hsmq_chunk *next;
    uint64_t tasks[];
} hsmq_chunk;

typedef struct hsmq_stock {
    hsmq_chunk *free;
    char *fresh, *fresh_end; /* of the newest slab; never touched, so it costs no memory yet */
    hsmq_chunk *slabs;
    size_t chunks; /* in all slabs */
    size_t words, chunk_tasks, chunk_words;
} hsmq_stock;

/* All zero when empty. */
typedef struct hsmq_bin {
    uint64_t *tail, *limit; /* the room left in `last` */
    uint64_t *front;        /* the oldest task, in `first` */
    hsmq_chunk *first, *last;
    size_t chunks;
} hsmq_bin;

hsmq_stock hsmq_stock_make(size_t words);
void hsmq_stock_release(hsmq_stock *stock);

/* Brings the chunks, used and free, to at least so many. False when out of memory. */
bool hsmq_stock_grow(hsmq_stock *stock, size_t chunks);

/* Adds a chunk to a bin whose `tail` has met its `limit`. */
void hsmq_bin_extend(hsmq_bin *bin, hsmq_stock *stock);

/* Drops the oldest `words` words of a bin, at most hsmq_bin_run of them. */
void hsmq_bin_consume(hsmq_bin *bin, hsmq_stock *stock, size_t words);

void hsmq_bin_clear(hsmq_bin *bin, hsmq_stock *stock);

/* The best priority in a bin that is not empty. */
uint64_t hsmq_bin_least(const hsmq_bin *bin, const hsmq_stock *stock);

void hsmq_bin_visit(const hsmq_bin *bin, const hsmq_stock *stock, hsmq_queue_visitor *visitor,
                    void *user);

/* The words that lie in a row from `front` on, in a bin that is not empty. */
static inline size_t hsmq_bin_run(const hsmq_bin *bin, const hsmq_stock *stock)
{
    const uint64_t *end =
        bin->first == bin->last ? bin->tail : bin->first->tasks + stock->chunk_words;
    return (size_t)(end - bin->front);
}

#endif
