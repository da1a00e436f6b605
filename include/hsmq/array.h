/* An array that grows, of items of one size that each call is told. One thread at a time. */
#ifndef HSMQ_ARRAY_H
#define HSMQ_ARRAY_H

#include <hsmq/context.h>

#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Empty when zeroed. Running out of memory sets `failed`, which stays, so that a loop may append
 * without a check and look once at its end. */
typedef struct hsmq_array {
    void *items; /* release with free */
    size_t count, capacity;
    bool failed;
} hsmq_array;

/* Makes room for `more` items beyond `count`. Returns false, and keeps the items, if it cannot. */
HSMQ_API bool hsmq_array_reserve(hsmq_array *array, size_t more, size_t size);

/* Appends `count` items of `size` bytes each, or drops them if there is no room to be had. */
static inline void hsmq_array_append(hsmq_array *array, const void *items, size_t count,
                                     size_t size)
{
    if (count == 0 ||
        (array->capacity - array->count < count && !hsmq_array_reserve(array, count, size)))
        return;
    memcpy((char *)array->items + array->count * size, items, count * size);
    array->count += count;
}

#ifdef __cplusplus
}
#endif
#endif
