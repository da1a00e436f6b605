/* A binary heap that keeps an order among equal priorities. Each task is followed by a stamp, which
 * counts up from push to push for the oldest to come first, or down for the newest. */
#include "base/memory.h"
#include "queue/queue.h"

typedef struct stable_heap {
    uint64_t *slots;
    size_t size, capacity, words;
    uint64_t stamp, step;
} stable_heap;

static uint64_t *slot(const stable_heap *heap, size_t index)
{
    return heap->slots + index * (heap->words + 1);
}

static bool precedes(const stable_heap *heap, const uint64_t *a, const uint64_t *b)
{
    return a[0] != b[0] ? a[0] < b[0] : a[heap->words] < b[heap->words];
}

/* Moves the task at `from`, which lies beyond the heap, into `hole` or above it. */
static void sift_up(stable_heap *heap, size_t hole, const uint64_t *from)
{
    for (; hole > 0 && precedes(heap, from, slot(heap, (hole - 1) / 2)); hole = (hole - 1) / 2)
        hsmq_task_copy(slot(heap, hole), slot(heap, (hole - 1) / 2), heap->words + 1);
    hsmq_task_copy(slot(heap, hole), from, heap->words + 1);
}

static bool push(void *self, const uint64_t *tasks, size_t count)
{
    stable_heap *heap = self;
    if (!hsmq_reserve(&heap->slots, &heap->capacity, heap->size + count + 1,
                      (heap->words + 1) * sizeof *tasks))
        return false;
    for (size_t i = 0; i < count; i++, heap->size++) {
        uint64_t *staged = slot(heap, heap->size + 1);
        hsmq_task_copy(staged, tasks + i * heap->words, heap->words);
        staged[heap->words] = heap->stamp += heap->step;
        sift_up(heap, heap->size, staged);
    }
    return true;
}

/* The hole sinks to a leaf, since that is about where the last task belongs. */
static void remove_top(stable_heap *heap)
{
    size_t hole = 0, size = --heap->size;
    for (size_t child; (child = 2 * hole + 1) < size; hole = child) {
        child += child + 1 < size && precedes(heap, slot(heap, child + 1), slot(heap, child));
        hsmq_task_copy(slot(heap, hole), slot(heap, child), heap->words + 1);
    }
    if (size > 0)
        sift_up(heap, hole, slot(heap, size));
}

static size_t pop(void *self, uint64_t *tasks, size_t most)
{
    stable_heap *heap = self;
    size_t count = HSMQ_MIN_OF(most, heap->size);
    for (size_t i = 0; i < count; i++) {
        hsmq_task_copy(tasks + i * heap->words, heap->slots, heap->words);
        remove_top(heap);
    }
    return count;
}

static uint64_t top(const void *self)
{
    const stable_heap *heap = self;
    return heap->size ? heap->slots[0] : HSMQ_NO_TOP;
}

static size_t size_of(const void *heap)
{
    return ((const stable_heap *)heap)->size;
}

static void visit(const void *self, hsmq_queue_visitor *visitor, void *user)
{
    const stable_heap *heap = self;
    for (size_t i = 0; i < heap->size; i++)
        visitor(slot(heap, i), 1, user);
}

static void clear(void *heap)
{
    ((stable_heap *)heap)->size = 0;
}

static void destroy(void *heap)
{
    free(((stable_heap *)heap)->slots);
    free(heap);
}

static void *create(size_t words, uint64_t step)
{
    stable_heap *heap = hsmq_alloc(1, sizeof *heap);
    if (heap)
        *heap = (stable_heap){.words = words, .stamp = UINT64_C(1) << 63, .step = step};
    return heap;
}

static void *create_oldest_first(size_t words, unsigned tag_bits, uint64_t seed)
{
    (void)tag_bits, (void)seed;
    return create(words, 1);
}

static void *create_newest_first(size_t words, unsigned tag_bits, uint64_t seed)
{
    (void)tag_bits, (void)seed;
    return create(words, UINT64_MAX);
}

#define STABLE_HEAP                                                                                \
    .destroy = destroy, .clear = clear, .push = push, .pop = pop, .top = top, .size = size_of,     \
    .least = top, .visit = visit

const hsmq_queue_ops hsmq_oldest_first_queue = {STABLE_HEAP, .create = create_oldest_first};
const hsmq_queue_ops hsmq_newest_first_queue = {STABLE_HEAP, .create = create_newest_first};
