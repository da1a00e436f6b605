/* The blocks of vertices that a query has written to, so that the next need not reset them all. */
#ifndef HSMQ_KERNELS_TOUCHED_H
#define HSMQ_KERNELS_TOUCHED_H

#include <hsmq/graph.h>

#include <stdatomic.h>
#include <stdlib.h>

enum {
    TOUCHED_BLOCK = 64 /* vertices */
};

typedef struct touched_blocks {
    atomic_bool *marks; /* by block */
    uint32_t *list;     /* of the marked ones */
    size_t blocks;
    _Alignas(64) _Atomic size_t count;
} touched_blocks;

/* False when out of memory; release it either way. */
static inline bool touched_init(touched_blocks *set, size_t vertices)
{
    set->blocks = vertices / TOUCHED_BLOCK + 1;
    set->marks = calloc(set->blocks, sizeof *set->marks);
    set->list = hsmq_alloc(set->blocks, sizeof *set->list);
    atomic_init(&set->count, 0);
    return set->marks && set->list;
}

static inline void touched_release(touched_blocks *set)
{
    free((void *)set->marks);
    free(set->list);
}

/* Any thread. */
static inline void touched_add(touched_blocks *set, hsmq_vertex vertex)
{
    uint32_t block = vertex / TOUCHED_BLOCK;
    if (!atomic_load_explicit(&set->marks[block], memory_order_relaxed) &&
        !atomic_exchange(&set->marks[block], true))
        set->list[atomic_fetch_add(&set->count, 1)] = block;
}

/* The first vertex of the list's block `index`. */
static inline size_t touched_first(const touched_blocks *set, size_t index)
{
    return (size_t)set->list[index] * TOUCHED_BLOCK;
}

/* Between runs, as is the next. */
static inline void touched_add_all(touched_blocks *set)
{
    for (size_t block = 0; block < set->blocks; block++) {
        atomic_store_explicit(&set->marks[block], true, memory_order_relaxed);
        set->list[block] = (uint32_t)block;
    }
    set->count = set->blocks;
}

static inline void touched_clear(touched_blocks *set)
{
    for (size_t i = 0, count = set->count; i < count; i++)
        atomic_store_explicit(&set->marks[set->list[i]], false, memory_order_relaxed);
    set->count = 0;
}

#endif
