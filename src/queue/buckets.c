/* A bucket queue that finds its own bucket width.
 *
 * A window of equal buckets covers the best priorities. A task beyond it waits in a far bin, chosen
 * as in a radix heap by the highest bit in which it differs from the window, so memory does not
 * depend on the range of priorities. A task below the window waits in a heap, until enough have
 * come to pay for moving the window back.
 *
 * The width follows the density of tasks, so that a bucket serves about `slack` of them. */
#include "queue/bins.h"
#include "queue/heap.h"
#include "queue/queue.h"

#include "base/memory.h"

enum {
    WINDOW_BITS = 10,
    BUCKETS = 1 << WINDOW_BITS,
    BINS = BUCKETS + 64, /* the far bins follow the buckets, so all are in order of priority */
    MAX_SHIFT = 64 - WINDOW_BITS,
    /* A bin has two partly filled chunks, and while tasks move, its successor has a third. */
    SPARE_CHUNKS = 3 * BINS + 2,
    DEFAULT_SLACK = 64,
    SEARCHED_CHUNKS = 256,
    LEAST_BUCKETS = 8,   /* that a queue spreads over, so that a short one keeps some order */
    SAMPLE_BUCKETS = 16, /* the density is judged over so many */
    MOVES_PER_POP = 2    /* that changes of the width may cost, on average */
};

typedef struct buckets {
    uint64_t base;  /* of the window; a multiple of its size */
    unsigned shift; /* log2 of the width */
    unsigned least_shift, most_shift;
    uint64_t limit; /* no bucket that starts beyond it is served */
    size_t size, capacity;
    hsmq_stock stock;
    hsmq_heap early;
    size_t early_pushes; /* since the window last moved */

    size_t slack;
    size_t open;           /* the bucket that served last */
    size_t opened, served; /* buckets and tasks in this sample */
    size_t debt;           /* tasks moved by changes of the width, and not yet paid for by pops */

    uint64_t occupied[BINS / 64];
    hsmq_bin bins[BINS];
    hsmq_bin moving[BINS];
} buckets;

static unsigned highest_bit(uint64_t word)
{
    return 63 - (unsigned)__builtin_clzll(word | 1);
}

/* BINS if all are empty. */
static size_t best_bin(const buckets *queue)
{
    for (size_t word = 0; word < BINS / 64; word++)
        if (queue->occupied[word])
            return word * 64 + (size_t)__builtin_ctzll(queue->occupied[word]);
    return BINS;
}

static void mark_empty(buckets *queue, size_t index)
{
    queue->occupied[index / 64] &= ~(UINT64_C(1) << index % 64);
}

/* Files tasks in their bins up to the first that lies below the window, and returns how many. */
HSMQ_INLINE size_t file_sized(buckets *queue, const uint64_t *tasks, size_t count, size_t words)
{
    const uint64_t base = queue->base;
    const unsigned shift = queue->shift;
    for (size_t i = 0; i < count; i++) {
        const uint64_t *task = tasks + i * words;
        uint64_t index = (*task - base) >> shift;
        if (HSMQ_UNLIKELY(index >= BUCKETS)) {
            if (*task < base)
                return i;
            index = BUCKETS + highest_bit(*task ^ base);
        }
        hsmq_bin *bin = &queue->bins[index];
        if (HSMQ_UNLIKELY(bin->tail == bin->limit)) {
            hsmq_bin_extend(bin, &queue->stock);
            queue->occupied[index / 64] |= UINT64_C(1) << index % 64;
        }
        uint64_t *slot = bin->tail;
        bin->tail = slot + words;
        hsmq_task_copy(slot, task, words);
    }
    return count;
}

static size_t file(buckets *queue, const uint64_t *tasks, size_t count)
{
    switch (queue->stock.words) {
    case 1:
        return file_sized(queue, tasks, count, 1);
    case 2:
        return file_sized(queue, tasks, count, 2);
    default:
        return file_sized(queue, tasks, count, queue->stock.words);
    }
}

static size_t refile(buckets *queue, hsmq_bin *bin)
{
    size_t moved = 0;
    while (bin->first) {
        size_t run = hsmq_bin_run(bin, &queue->stock);
        moved += file(queue, bin->front, run / queue->stock.words);
        hsmq_bin_consume(bin, &queue->stock, run);
    }
    return moved;
}

static uint64_t window_of(uint64_t priority, unsigned shift)
{
    return priority & (UINT64_MAX << shift << WINDOW_BITS);
}

/* Lays a window of the given width over the best task, and returns how many tasks that moved. */
static size_t move_window(buckets *queue, unsigned shift)
{
    uint64_t least = queue->early.size
                         ? hsmq_heap_top(&queue->early)
                         : hsmq_bin_least(&queue->bins[best_bin(queue)], &queue->stock);
    uint64_t base = window_of(least, shift);

    /* Far bins above the highest bit that changes stay right as they are. */
    unsigned changed = HSMQ_MAX_OF(highest_bit(base ^ queue->base), shift + WINDOW_BITS - 1);
    size_t lifted = 0;
    for (size_t index; (index = best_bin(queue)) <= BUCKETS + changed;) {
        queue->moving[lifted++] = queue->bins[index];
        queue->bins[index] = (hsmq_bin){0};
        mark_empty(queue, index);
    }

    queue->base = base;
    queue->shift = shift;
    queue->open = BINS;
    size_t moved = file(queue, queue->early.tasks, queue->early.size);
    queue->early.size = queue->early_pushes = 0;
    for (size_t i = 0; i < lifted; i++)
        moved += refile(queue, &queue->moving[i]);
    return moved;
}

/* The width under which buckets would serve as many tasks as they should. `waiting` is about what
 * the open bucket holds. */
static unsigned fitting_shift(const buckets *queue, size_t waiting)
{
    size_t goal = HSMQ_MIN_OF(queue->slack, queue->size / LEAST_BUCKETS + 1) * queue->opened;
    size_t found = queue->served + waiting;
    if (queue->shift > queue->most_shift)
        return queue->most_shift;
    if (found > 2 * goal)
        return queue->shift -
               HSMQ_MIN_OF(highest_bit(found / goal), queue->shift - queue->least_shift);
    if (queue->opened >= SAMPLE_BUCKETS && 2 * found < goal && queue->debt == 0)
        return HSMQ_MIN_OF(queue->shift + highest_bit(goal / (found + 1)), queue->most_shift);
    return queue->shift;
}

/* The bucket to serve from, in a queue that is not empty and has no early task. */
static size_t open_bucket(buckets *queue)
{
    for (;;) {
        size_t index = best_bin(queue);
        if (index >= BUCKETS) {
            move_window(queue, queue->shift);
            continue;
        }
        if (index != queue->open) {
            queue->open = index;
            queue->opened++;
        }
        size_t waiting = (queue->bins[index].chunks - 1) * queue->stock.chunk_tasks;
        unsigned shift = fitting_shift(queue, waiting);
        if (shift == queue->shift) {
            if (queue->opened >= SAMPLE_BUCKETS) {
                queue->opened = 1;
                queue->served = 0;
            }
            return index;
        }
        queue->debt += move_window(queue, shift);
        queue->opened = queue->served = 0;
    }
}

static size_t buckets_pop(void *self, uint64_t *tasks, size_t most)
{
    buckets *queue = self;
    const size_t words = queue->stock.words;
    size_t count = 0;
    while (count < most && queue->early.size && hsmq_heap_top(&queue->early) <= queue->limit)
        count += hsmq_heap_pop(&queue->early, tasks + count * words, 1);
    queue->size -= count;

    while (count < most && queue->size && !queue->early.size) {
        size_t index = open_bucket(queue);
        if (queue->base + ((uint64_t)index << queue->shift) > queue->limit)
            break;
        hsmq_bin *bin = &queue->bins[index];
        size_t run = HSMQ_MIN_OF(hsmq_bin_run(bin, &queue->stock), (most - count) * words);
        memcpy(tasks + count * words, bin->front, run * sizeof *tasks);
        hsmq_bin_consume(bin, &queue->stock, run);
        if (!bin->first)
            mark_empty(queue, index);

        size_t taken = words == 1 ? run : run / words;
        count += taken;
        queue->size -= taken;
        queue->served += taken;
    }
    queue->debt -= HSMQ_MIN_OF(queue->debt, MOVES_PER_POP * count);

    /* The top is read from the window, which must not stay behind the tasks. */
    if (queue->size && !queue->early.size && best_bin(queue) >= BUCKETS)
        move_window(queue, queue->shift);
    return count;
}

static bool make_room(buckets *queue, size_t size)
{
    hsmq_stock *stock = &queue->stock;
    if (!hsmq_stock_grow(stock, size / stock->chunk_tasks + SPARE_CHUNKS + 1))
        return false;
    queue->capacity = (stock->chunks - SPARE_CHUNKS) * stock->chunk_tasks;
    return true;
}

static bool buckets_push(void *self, const uint64_t *tasks, size_t count)
{
    buckets *queue = self;
    if (count == 0)
        return true;
    if (queue->size + count > queue->capacity && !make_room(queue, queue->size + count))
        return false;
    if (queue->size == 0)
        queue->base = window_of(*tasks, queue->shift);
    queue->size += count;

    const size_t words = queue->stock.words;
    for (size_t done = file(queue, tasks, count); done < count;) {
        if (!hsmq_heap_push(&queue->early, tasks + done++ * words, 1))
            return false;
        if (++queue->early_pushes > queue->size / 8)
            move_window(queue, queue->shift);
        done += file(queue, tasks + done * words, count - done);
    }
    return true;
}

static uint64_t buckets_top(const void *self)
{
    const buckets *queue = self;
    if (queue->early.size)
        return hsmq_heap_top(&queue->early);
    return queue->size ? *queue->bins[best_bin(queue)].front : HSMQ_NO_TOP;
}

/* The start of a crowded bucket is near enough. */
static uint64_t buckets_least(const void *self)
{
    const buckets *queue = self;
    if (queue->early.size || !queue->size)
        return hsmq_heap_top(&queue->early);
    size_t index = best_bin(queue);
    if (index < BUCKETS && queue->bins[index].chunks > SEARCHED_CHUNKS)
        return queue->base + ((uint64_t)index << queue->shift);
    return hsmq_bin_least(&queue->bins[index], &queue->stock);
}

static void buckets_visit(const void *self, hsmq_queue_visitor *visitor, void *user)
{
    const buckets *queue = self;
    visitor(queue->early.tasks, queue->early.size, user);
    for (size_t index = 0; index < BINS; index++)
        hsmq_bin_visit(&queue->bins[index], &queue->stock, visitor, user);
}

static size_t buckets_size(const void *self)
{
    return ((const buckets *)self)->size;
}

static void buckets_set_slack(void *self, size_t tasks)
{
    ((buckets *)self)->slack = tasks;
}

static void buckets_restrain(void *self, uint64_t limit, uint64_t window)
{
    buckets *queue = self;
    unsigned shift = HSMQ_MIN_OF(highest_bit(window), (unsigned)MAX_SHIFT);
    queue->most_shift = HSMQ_MAX_OF(shift, queue->least_shift);
    queue->limit = limit;
}

static void buckets_clear(void *self)
{
    buckets *queue = self;
    for (size_t index; (index = best_bin(queue)) < BINS;) {
        hsmq_bin_clear(&queue->bins[index], &queue->stock);
        mark_empty(queue, index);
    }
    queue->shift = queue->least_shift;
    buckets_restrain(queue, HSMQ_NO_TOP, HSMQ_NO_TOP);
    queue->size = queue->early.size = queue->early_pushes = 0;
    queue->open = BINS;
    queue->opened = queue->served = queue->debt = 0;
}

static void *buckets_create(size_t words, unsigned tag_bits, uint64_t seed)
{
    (void)seed;
    buckets *queue = hsmq_alloc_zeroed(1, sizeof *queue);
    if (!queue)
        return NULL;
    queue->least_shift = HSMQ_MIN_OF(tag_bits, (unsigned)MAX_SHIFT);
    queue->stock = hsmq_stock_make(words);
    queue->early = (hsmq_heap){.words = words};
    queue->slack = DEFAULT_SLACK;
    buckets_clear(queue);
    return queue;
}

static void buckets_destroy(void *self)
{
    buckets *queue = self;
    if (!queue)
        return;
    hsmq_stock_release(&queue->stock);
    hsmq_heap_release(&queue->early);
    free(queue);
}

const hsmq_queue_ops hsmq_bucket_queue = {
    .create = buckets_create,
    .destroy = buckets_destroy,
    .clear = buckets_clear,
    .push = buckets_push,
    .pop = buckets_pop,
    .top = buckets_top,
    .size = buckets_size,
    .set_slack = buckets_set_slack,
    .restrain = buckets_restrain,
    .least = buckets_least,
    .visit = buckets_visit,
};
