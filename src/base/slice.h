/* Cutting a range of numbers into nearly equal slices, and finding a number's. */
#ifndef HSMQ_BASE_SLICE_H
#define HSMQ_BASE_SLICE_H

#include <stdint.h>

/* Where slice `index` starts when `total` items are cut into `count`. */
static inline uint64_t hsmq_slice_start(uint64_t total, uint64_t index, uint64_t count)
{
    return total / count * index + total % count * index / count;
}

/* The slice that holds `number`, of a `total` below 2^32. */
static inline int hsmq_slice_owner(uint64_t total, uint64_t number, int count)
{
    return (int)(((number + 1) * (uint64_t)count - 1) / total);
}

/* The same for `count` ranges of any lengths, which have these ascending `starts`. */
static inline uint32_t hsmq_find_range(const uint32_t *starts, uint32_t count, uint32_t key)
{
    uint32_t low = 0;
    while (count > 1) {
        uint32_t half = count / 2;
        low += starts[low + half] <= key ? half : 0;
        count -= half;
    }
    return low;
}

#endif
