#include "queue/bins.h"

#include "base/memory.h"

enum {
    CHUNK_WORDS = 128,
    LEAST_CHUNK_TASKS = 2
};

static size_t chunk_bytes(const hsmq_stock *stock)
{
    return sizeof(hsmq_chunk) + stock->chunk_words * sizeof(uint64_t);
}

hsmq_stock hsmq_stock_make(size_t words)
{
    size_t tasks = HSMQ_MAX_OF(CHUNK_WORDS / words, (size_t)LEAST_CHUNK_TASKS);
    return (hsmq_stock){.words = words, .chunk_tasks = tasks, .chunk_words = tasks * words};
}

void hsmq_stock_release(hsmq_stock *stock)
{
    while (stock->slabs) {
        hsmq_chunk *slab = stock->slabs;
        stock->slabs = slab->next;
        free(slab);
    }
}

static void give_back(hsmq_stock *stock, hsmq_chunk *first, hsmq_chunk *last)
{
    last->next = stock->free;
    stock->free = first;
}

static hsmq_chunk *carve(hsmq_stock *stock)
{
    hsmq_chunk *chunk = (hsmq_chunk *)(void *)stock->fresh;
    stock->fresh += chunk_bytes(stock);
    return chunk;
}

bool hsmq_stock_grow(hsmq_stock *stock, size_t chunks)
{
    if (chunks <= stock->chunks)
        return true;
    /* The first chunk of a slab only links it to the others. */
    size_t added = HSMQ_MAX_OF(chunks - stock->chunks, stock->chunks / 4);
    hsmq_chunk *slab = hsmq_alloc(added + 1, chunk_bytes(stock));
    if (!slab)
        return false;
    while (stock->fresh != stock->fresh_end) {
        hsmq_chunk *chunk = carve(stock);
        give_back(stock, chunk, chunk);
    }
    slab->next = stock->slabs;
    stock->slabs = slab;
    stock->fresh = (char *)slab + chunk_bytes(stock);
    stock->fresh_end = stock->fresh + added * chunk_bytes(stock);
    stock->chunks += added;
    return true;
}

void hsmq_bin_extend(hsmq_bin *bin, hsmq_stock *stock)
{
    hsmq_chunk *chunk = stock->free;
    if (chunk)
        stock->free = chunk->next;
    else
        chunk = carve(stock);

    if (bin->last) {
        bin->last->next = chunk;
    } else {
        bin->first = chunk;
        bin->front = chunk->tasks;
    }
    bin->last = chunk;
    bin->tail = chunk->tasks;
    bin->limit = chunk->tasks + stock->chunk_words;
    bin->chunks++;
}

void hsmq_bin_consume(hsmq_bin *bin, hsmq_stock *stock, size_t words)
{
    if (words < hsmq_bin_run(bin, stock)) {
        bin->front += words;
    } else if (bin->first == bin->last) {
        hsmq_bin_clear(bin, stock);
    } else {
        hsmq_chunk *spent = bin->first;
        bin->first = spent->next;
        bin->front = bin->first->tasks;
        bin->chunks--;
        give_back(stock, spent, spent);
    }
}

void hsmq_bin_clear(hsmq_bin *bin, hsmq_stock *stock)
{
    if (bin->first)
        give_back(stock, bin->first, bin->last);
    *bin = (hsmq_bin){0};
}

uint64_t hsmq_bin_least(const hsmq_bin *bin, const hsmq_stock *stock)
{
    uint64_t least = UINT64_MAX;
    for (hsmq_bin rest = *bin;; rest.first = rest.first->next, rest.front = rest.first->tasks) {
        size_t run = hsmq_bin_run(&rest, stock);
        for (size_t word = 0; word < run; word += stock->words)
            least = HSMQ_MIN_OF(least, rest.front[word]);
        if (rest.first == rest.last)
            return least;
    }
}

void hsmq_bin_visit(const hsmq_bin *bin, const hsmq_stock *stock, hsmq_queue_visitor *visitor,
                    void *user)
{
    for (hsmq_bin rest = *bin; rest.first;
         rest.first = rest.first->next, rest.front = rest.first->tasks) {
        visitor(rest.front, hsmq_bin_run(&rest, stock) / stock->words, user);
        if (rest.first == rest.last)
            return;
    }
}
