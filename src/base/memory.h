/* Allocation with checked sizes, beside the public hsmq_alloc. All of it is released with free. */
#ifndef HSMQ_BASE_MEMORY_H
#define HSMQ_BASE_MEMORY_H

#include <hsmq/context.h>

#include <stdlib.h>

void *hsmq_alloc_zeroed(size_t count, size_t size);

/* As free, but a large array goes back to the system even if the allocator would keep it. */
void hsmq_release(void *array);

/* Makes room for `needed` items in the array whose pointer is at `array`, at least doubling it.
 * This is how an hsmq_array grows, for arrays that keep their type. On failure it returns false and
 * leaves the array as it was. */
bool hsmq_reserve(void *array, size_t *capacity, size_t needed, size_t size);

#endif
