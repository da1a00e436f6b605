/* The paper's main queue: a sequential 4-ary heap, whose best tasks wait in a stealing buffer. */
#include "base/memory.h"
#include "queue/heap.h"
#include "sched/baselines/paper_smq.h"
#include "sched/steal_buffer.h"

#include <stdalign.h>

typedef struct queue {
    alignas(HSMQ_CACHE_LINE) hsmq_steal_buffer buffer;

    /* The rest is the owner's alone. */
    alignas(HSMQ_CACHE_LINE) hsmq_heap heap;
    uint64_t *offer; /* a copy of what it last put in the buffer, best first */
    size_t offered;
} queue;

typedef struct heaps {
    size_t words, steal_size;
    unsigned workers;
    queue queues[];
} heaps;

/* Fills a taken buffer with the first `kept` tasks of the offer, and with the heap's best. */
static void fill_buffer(const heaps *all, queue *own, size_t kept)
{
    const size_t words = all->words;
    for (own->offered = kept; own->offered < all->steal_size && own->heap.size > 0;
         own->offered++) {
        uint64_t *end = own->offer + own->offered * words, *place = end;
        while (place > own->offer && *(place - words) > hsmq_heap_top(&own->heap))
            place -= words;
        memmove(place + words, place, (size_t)(end - place) * sizeof *place);
        hsmq_heap_pop(&own->heap, place, 1);
    }
    if (own->offered > 0)
        hsmq_steal_buffer_fill(&own->buffer, own->offer, own->offered * words);
}

static void refill_if_stolen(const heaps *all, queue *own)
{
    if (all->workers > 1 && !hsmq_steal_buffer_full(&own->buffer))
        fill_buffer(all, own, 0);
}

static bool heaps_push(void *self, unsigned worker, const uint64_t *tasks, size_t count)
{
    heaps *all = self;
    bool pushed = hsmq_heap_push(&all->queues[worker].heap, tasks, count);
    refill_if_stolen(all, &all->queues[worker]);
    return pushed;
}

/* The better of the heap's top and the buffer's first. The buffer's others stay on offer. */
static bool heaps_extract(void *self, unsigned worker, uint64_t *task)
{
    heaps *all = self;
    queue *own = &all->queues[worker];
    size_t size = all->words * sizeof *task;
    if (hsmq_steal_buffer_full(&own->buffer) &&
        (own->heap.size == 0 || own->offer[0] < hsmq_heap_top(&own->heap)) &&
        hsmq_steal_buffer_reclaim(&own->buffer)) {
        memcpy(task, own->offer, size);
        memmove(own->offer, own->offer + all->words, (own->offered - 1) * size);
        fill_buffer(all, own, own->offered - 1);
        return true;
    }
    bool found = hsmq_heap_pop(&own->heap, task, 1) > 0;
    refill_if_stolen(all, own);
    return found;
}

static size_t heaps_steal(void *self, unsigned worker, unsigned owner, uint64_t *tasks)
{
    (void)worker;
    heaps *all = self;
    return hsmq_steal_buffer_steal(&all->queues[owner].buffer, tasks) / all->words;
}

static bool heaps_peek(void *self, unsigned worker, unsigned owner, uint64_t *top)
{
    const queue *seen = &((const heaps *)self)->queues[owner];
    bool in_heap = worker == owner && seen->heap.size > 0;
    if (top) {
        uint64_t offered = hsmq_steal_buffer_top(&seen->buffer);
        *top = in_heap ? HSMQ_MIN_OF(offered, hsmq_heap_top(&seen->heap)) : offered;
    }
    return in_heap || hsmq_steal_buffer_full(&seen->buffer);
}

static void heaps_clear(void *self)
{
    heaps *all = self;
    for (unsigned i = 0; i < all->workers; i++) {
        hsmq_steal_buffer_reclaim(&all->queues[i].buffer);
        all->queues[i].heap.size = 0;
    }
}

static bool heaps_attach(void *self, unsigned worker)
{
    heaps *all = self;
    queue *own = &all->queues[worker];
    own->heap.words = all->words;
    own->offer = hsmq_alloc(all->steal_size, all->words * sizeof *own->offer);
    own->buffer.slots = hsmq_alloc_zeroed(all->steal_size, all->words * sizeof *own->buffer.slots);
    hsmq_steal_buffer_reclaim(&own->buffer);
    return own->offer && own->buffer.slots;
}

static void heaps_destroy(void *self)
{
    heaps *all = self;
    for (unsigned i = 0; i < all->workers; i++) {
        hsmq_heap_release(&all->queues[i].heap);
        free(all->queues[i].offer);
        free((void *)all->queues[i].buffer.slots);
    }
    free(all);
}

static void *heaps_create(const hsmq_sched_config *config, size_t steal_size)
{
    heaps *all = hsmq_alloc_zeroed(1, sizeof *all + config->workers * sizeof(queue));
    if (all) {
        all->words = config->words;
        all->steal_size = steal_size;
        all->workers = config->workers;
    }
    return all;
}

const hsmq_paper_queues hsmq_paper_heaps = {
    .create = heaps_create,
    .attach = heaps_attach,
    .destroy = heaps_destroy,
    .clear = heaps_clear,
    .push = heaps_push,
    .extract = heaps_extract,
    .steal = heaps_steal,
    .peek = heaps_peek,
};
