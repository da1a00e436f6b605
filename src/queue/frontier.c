/* When memory is full, the queue is emptied in order: the best tasks go back into it, and the rest
 * to disk in blocks. A block returns when its best task is due. The blocks of several such spills
 * overlap, and where too many return at once, the next spill merges them. */
#include "queue/frontier.h"

#include "base/memory.h"
#include "queue/spill.h"

#include <errno.h>

enum {
    /* Shares of the memory that the queue may fill. */
    KEPT_SHARE = 8,
    BLOCK_SHARE = 256,

    LEAST_BLOCK_WORDS = 1 << 9,
    MOST_BLOCK_WORDS = 1 << 17,
    GULP_WORDS = 1024,   /* popped at a time; holds the largest entry */
    PARCEL_OVERHEAD = 32 /* its size, its padding and the allocator's header */
};

struct hsmq_frontier {
    hsmq_frontier_config config;
    const hsmq_queue_ops *ops;
    void *queue;
    size_t words, entry_bytes;
    size_t bytes, most_bytes; /* in memory */
    size_t block_words;
    uint64_t pruned;
    bool failed;

    hsmq_spill spill;
    hsmq_array packed; /* the words of one block, on their way in or out */
    hsmq_block block;  /* that is being packed */
};

static bool succeeds(hsmq_frontier *frontier, int cause)
{
    if (cause != 0 && !frontier->failed)
        frontier->config.fail(frontier->config.user, cause);
    frontier->failed |= cause != 0;
    return !frontier->failed;
}

static size_t bytes_of(const hsmq_frontier *frontier, const uint64_t *entries, size_t count)
{
    size_t bytes = count * frontier->entry_bytes;
    for (size_t i = 0; !frontier->config.task_size && i < count; i++)
        bytes += hsmq_ticket_parcel(entries + i * HSMQ_TICKET_WORDS)->size + PARCEL_OVERHEAD;
    return bytes;
}

static void discard(const uint64_t *entries, size_t count, void *frontier)
{
    if (!((const hsmq_frontier *)frontier)->config.task_size)
        hsmq_tickets_void(entries, count);
}

static uint64_t bound_of(const hsmq_frontier *frontier)
{
    const _Atomic uint64_t *bound = frontier->config.bound;
    return bound ? atomic_load_explicit(bound, memory_order_relaxed) : UINT64_MAX;
}

static void store(hsmq_frontier *frontier, const uint64_t *entries, size_t count)
{
    if (!frontier->failed &&
        succeeds(frontier, frontier->ops->push(frontier->queue, entries, count) ? 0 : ENOMEM))
        frontier->bytes += bytes_of(frontier, entries, count);
    else
        discard(entries, count, frontier);
}

static size_t fetch(hsmq_frontier *frontier, uint64_t *entries, size_t most)
{
    size_t count = frontier->failed ? 0 : frontier->ops->pop(frontier->queue, entries, most);
    frontier->bytes -= bytes_of(frontier, entries, count);
    return count;
}

static void write_block(hsmq_frontier *frontier)
{
    frontier->block.words = frontier->packed.count;
    if (succeeds(frontier, frontier->packed.failed ? ENOMEM : 0) && frontier->block.tasks > 0)
        succeeds(frontier,
                 hsmq_spill_put(&frontier->spill, frontier->block, frontier->packed.items));
    frontier->block = (hsmq_block){.least = HSMQ_NO_TOP};
    frontier->packed.count = 0;
}

static void evict(hsmq_frontier *frontier, const uint64_t *entry)
{
    hsmq_task_view task = hsmq_view_entry(entry, frontier->config.task_size);
    if (frontier->packed.count + 1 + hsmq_words_for(task.size) > frontier->block_words)
        write_block(frontier);
    hsmq_pack(&frontier->packed, task, frontier->config.task_size);
    frontier->block.least = HSMQ_MIN_OF(frontier->block.least, *entry);
    frontier->block.tasks++;
}

static void evict_all(hsmq_frontier *frontier)
{
    uint64_t entries[GULP_WORDS], bound = bound_of(frontier);
    frontier->packed.count = 0;
    for (size_t count; (count = fetch(frontier, entries, GULP_WORDS / frontier->words)) > 0;) {
        for (size_t i = 0; i < count; i++)
            if (hsmq_is_overtaken(entries[i * frontier->words], bound))
                frontier->pruned++;
            else
                evict(frontier, entries + i * frontier->words);
        discard(entries, count, frontier);
    }
    write_block(frontier);
}

static void spill_worst(hsmq_frontier *frontier)
{
    size_t words = frontier->words, room = frontier->most_bytes / KEPT_SHARE;
    size_t most = room / frontier->entry_bytes + 1, count = 0;
    uint64_t *kept = hsmq_alloc(most, words * sizeof *kept);
    if (!succeeds(frontier, kept ? 0 : ENOMEM)) {
        free(kept);
        return;
    }
    for (size_t full = frontier->bytes;
         count < most && full - frontier->bytes < room && fetch(frontier, kept + count * words, 1);)
        count++;
    evict_all(frontier);
    bool reversed = frontier->ops == &hsmq_newest_first_queue;
    for (size_t i = 0; i < count; i++)
        store(frontier, kept + (reversed ? count - 1 - i : i) * words, 1);
    hsmq_release(kept);
}

static void keep_to_limit(hsmq_frontier *frontier)
{
    if (HSMQ_UNLIKELY(frontier->bytes > frontier->most_bytes) && !frontier->failed)
        spill_worst(frontier);
}

static void store_copy(hsmq_task_view task, void *self)
{
    hsmq_frontier *frontier = self;
    if (frontier->config.task_size) {
        store(frontier, task.words, 1);
        return;
    }
    uint64_t ticket[HSMQ_TICKET_WORDS];
    hsmq_parcel *parcel = hsmq_parcel_create(task.size, 0);
    if (!parcel) {
        succeeds(frontier, ENOMEM);
        return;
    }
    memcpy(parcel->words, task.words, task.size);
    hsmq_ticket_issue(ticket, parcel);
    store(frontier, ticket, 1);
}

void hsmq_frontier_add(hsmq_frontier *frontier, hsmq_task_view task)
{
    store_copy(task, frontier);
    keep_to_limit(frontier);
}

static void visit_block(hsmq_frontier *frontier, size_t index, hsmq_frontier_visitor *visitor,
                        void *user)
{
    if (!succeeds(frontier, hsmq_spill_read(&frontier->spill, index, &frontier->packed)))
        return;
    const uint64_t *next = frontier->packed.items, *end = next + frontier->packed.count;
    for (hsmq_task_view task; hsmq_unpack(&next, end, frontier->config.task_size, &task);)
        visitor(task, user);
}

/* One block at a time, so that a pop always gets somewhere. */
static void bring_back_if_due(hsmq_frontier *frontier)
{
    if (frontier->bytes > 0 &&
        frontier->ops->top(frontier->queue) <= hsmq_heap_top(&frontier->spill.blocks))
        return;
    visit_block(frontier, 0, store_copy, frontier);
    hsmq_spill_drop_best(&frontier->spill);
    keep_to_limit(frontier);
}

static size_t frontier_size(const void *self)
{
    const hsmq_frontier *frontier = self;
    return frontier->failed ? 0 : frontier->ops->size(frontier->queue) + frontier->spill.tasks;
}

static uint64_t with_disk(const hsmq_frontier *frontier, uint64_t (*best)(const void *queue))
{
    uint64_t in_memory = frontier->failed ? HSMQ_NO_TOP : best(frontier->queue);
    uint64_t on_disk = hsmq_heap_top(&frontier->spill.blocks);
    return HSMQ_MIN_OF(in_memory, on_disk);
}

static uint64_t frontier_top(const void *frontier)
{
    return with_disk(frontier, ((const hsmq_frontier *)frontier)->ops->top);
}

static uint64_t frontier_least(const void *frontier)
{
    return with_disk(frontier, ((const hsmq_frontier *)frontier)->ops->least);
}

static void empty(hsmq_frontier *frontier)
{
    if (!frontier->config.task_size)
        frontier->ops->visit(frontier->queue, discard, frontier);
    frontier->ops->clear(frontier->queue);
    hsmq_spill_clear(&frontier->spill);
    frontier->bytes = 0;
}

void hsmq_frontier_prune(hsmq_frontier *frontier)
{
    uint64_t bound = bound_of(frontier);
    if (bound == UINT64_MAX || frontier_top(frontier) < bound || frontier_size(frontier) == 0 ||
        frontier_least(frontier) < bound)
        return;
    frontier->pruned += frontier_size(frontier);
    empty(frontier);
}

static size_t frontier_pop(void *self, uint64_t *entries, size_t most)
{
    hsmq_frontier *frontier = self;
    hsmq_frontier_prune(frontier);
    if (frontier->spill.tasks > 0 && !frontier->failed)
        bring_back_if_due(frontier);
    return fetch(frontier, entries, most);
}

static bool frontier_push(void *self, const uint64_t *entries, size_t count)
{
    store(self, entries, count);
    keep_to_limit(self);
    return true;
}

typedef struct tour {
    size_t words, task_size;
    hsmq_frontier_visitor *visitor;
    void *user;
} tour;

static void visit_entries(const uint64_t *entries, size_t count, void *argument)
{
    const tour *ongoing = argument;
    for (size_t i = 0; i < count; i++)
        ongoing->visitor(hsmq_view_entry(entries + i * ongoing->words, ongoing->task_size),
                         ongoing->user);
}

void hsmq_frontier_visit(hsmq_frontier *frontier, hsmq_frontier_visitor *visitor, void *user)
{
    frontier->ops->visit(frontier->queue, visit_entries,
                         &(tour){frontier->words, frontier->config.task_size, visitor, user});
    for (size_t i = 0; i < frontier->spill.blocks.size; i++)
        visit_block(frontier, i, visitor, user);
}

hsmq_frontier_counts hsmq_frontier_count(const hsmq_frontier *frontier)
{
    uint64_t spilled = frontier->spill.words * sizeof(uint64_t);
    return (hsmq_frontier_counts){frontier_size(frontier), frontier->bytes + spilled, spilled,
                                  frontier->pruned};
}

static void frontier_set_slack(void *self, size_t tasks)
{
    hsmq_frontier *frontier = self;
    if (frontier->ops->set_slack)
        frontier->ops->set_slack(frontier->queue, tasks);
}

static void frontier_clear(void *self)
{
    hsmq_frontier *frontier = self;
    empty(frontier);
    frontier->failed = frontier->packed.failed = false;
}

static void frontier_destroy(void *self)
{
    hsmq_frontier *frontier = self;
    if (frontier->queue) {
        empty(frontier);
        frontier->ops->destroy(frontier->queue);
    }
    hsmq_spill_close(&frontier->spill);
    free(frontier->packed.items);
    free(frontier);
}

int hsmq_frontier_create(const hsmq_frontier_config *config, hsmq_frontier **made)
{
    hsmq_frontier *frontier = *made = hsmq_alloc(1, sizeof *frontier);
    if (!frontier)
        return ENOMEM;
    size_t words = config->task_size ? hsmq_words_for(config->task_size) : HSMQ_TICKET_WORDS;
    size_t limit = config->memory_limit;
    bool stamped = config->queue != &hsmq_bucket_queue;
    /* The rest is for the tasks kept during a spill, and for the queue's own slack. */
    *frontier = (hsmq_frontier){.config = *config,
                                .ops = config->queue,
                                .queue = config->queue->create(words, config->tag_bits, 0),
                                .words = words,
                                .entry_bytes = (words + stamped) * sizeof(uint64_t),
                                .most_bytes = limit ? limit - limit / 5 : SIZE_MAX,
                                .block_words = MOST_BLOCK_WORDS,
                                .block.least = HSMQ_NO_TOP};
    while (frontier->block_words > LEAST_BLOCK_WORDS &&
           frontier->block_words * sizeof(uint64_t) > frontier->most_bytes / BLOCK_SHARE)
        frontier->block_words /= 2;
    int failure = hsmq_spill_open(&frontier->spill, limit ? config->directory : NULL);
    return frontier->queue ? failure : ENOMEM;
}

const hsmq_queue_ops hsmq_frontier_queue = {
    .destroy = frontier_destroy,
    .clear = frontier_clear,
    .push = frontier_push,
    .pop = frontier_pop,
    .top = frontier_top,
    .size = frontier_size,
    .set_slack = frontier_set_slack,
    .least = frontier_least,
};
