#include "base/memory.h"

#include "base/compiler.h"

#include <hsmq/array.h>

#include <malloc.h>
#include <string.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)

void *hsmq_alloc(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX)
        return NULL;
    size_t alignment = bytes >= HUGE_PAGE ? HUGE_PAGE : HSMQ_CACHE_LINE;
    /* Whole cache lines, so that two allocations never share one. */
    size_t lines = bytes ? (bytes + HSMQ_CACHE_LINE - 1) / HSMQ_CACHE_LINE : 1;
    void *memory;
    if (posix_memalign(&memory, alignment, lines * HSMQ_CACHE_LINE) != 0)
        return NULL;
    if (alignment == HUGE_PAGE)
        (void)madvise(memory, bytes & ~(HUGE_PAGE - 1), MADV_HUGEPAGE); /* only a hint */
    return memory;
}

void *hsmq_alloc_zeroed(size_t count, size_t size)
{
    void *memory = hsmq_alloc(count, size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

void hsmq_release(void *array)
{
    /* A multiple of every page size in use. */
    const size_t unit = (size_t)1 << 16;
    size_t size = array ? malloc_usable_size(array) : 0;
    if (size >= 4 * unit) {
        size_t skipped = -(uintptr_t)array % unit;
        (void)madvise((char *)array + skipped, (size - skipped) / unit * unit, MADV_DONTNEED);
    }
    free(array);
}

bool hsmq_reserve(void *array, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity)
        return true;
    size_t count = HSMQ_MAX_OF(needed, 2 * *capacity);
    void *items;
    memcpy(&items, array, sizeof items);
    items = reallocarray(items, count, size);
    if (!items)
        return false;
    memcpy(array, &items, sizeof items);
    *capacity = count;
    return true;
}

bool hsmq_array_reserve(hsmq_array *array, size_t more, size_t size)
{
    const size_t least = 64; /* items, so that a short array does not grow at every step */
    size_t needed;
    array->failed =
        array->failed || __builtin_add_overflow(array->count, more, &needed) ||
        !hsmq_reserve(&array->items, &array->capacity, HSMQ_MAX_OF(needed, least), size);
    return !array->failed;
}
