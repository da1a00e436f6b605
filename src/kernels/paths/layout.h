/* How a search keeps distances and tasks: as narrow as its graph allows. */
#ifndef HSMQ_KERNELS_PATHS_LAYOUT_H
#define HSMQ_KERNELS_PATHS_LAYOUT_H

#include "kernels/kernel.h"

#include <stdatomic.h>

#define VERTEX_BITS 32

/* A vertex's label is the best distance known for it, or all ones. A narrow label has 32 bits, and
 * shares an 8-byte task with its vertex. A wide one has 64: an integer, or the bits of a double,
 * which order as the double does. */
typedef struct layout {
    hsmq_weight_type weights;
    bool wide;
} layout;

/* Runs `STEP(form)` with as much of the layout constant as pays. */
#define FOR_LAYOUT(given, STEP)                                                                    \
    do {                                                                                           \
        const hsmq_weight_type type = (given).weights;                                             \
        if (type == HSMQ_WEIGHT_F64)                                                               \
            STEP(((layout){HSMQ_WEIGHT_F64, true}));                                               \
        else if ((given).wide)                                                                     \
            STEP(((layout){type, true}));                                                          \
        else if (type == HSMQ_WEIGHT_UNIT)                                                         \
            STEP(((layout){HSMQ_WEIGHT_UNIT, false}));                                             \
        else if (type == HSMQ_WEIGHT_U8)                                                           \
            STEP(((layout){HSMQ_WEIGHT_U8, false}));                                               \
        else if (type == HSMQ_WEIGHT_U16)                                                          \
            STEP(((layout){HSMQ_WEIGHT_U16, false}));                                              \
        else                                                                                       \
            STEP(((layout){HSMQ_WEIGHT_U32, false}));                                              \
    } while (0)

SPECIALISED size_t label_size(layout form)
{
    return form.wide ? sizeof(uint64_t) : sizeof(uint32_t);
}

SPECIALISED uint64_t no_label(layout form)
{
    return form.wide ? UINT64_MAX : UINT32_MAX;
}

SPECIALISED uint64_t label_of(const void *labels, hsmq_vertex vertex, layout form)
{
    if (form.wide)
        return atomic_load_explicit((const _Atomic uint64_t *)labels + vertex,
                                    memory_order_relaxed);
    return atomic_load_explicit((const _Atomic uint32_t *)labels + vertex, memory_order_relaxed);
}

SPECIALISED void prefetch_label(const void *labels, hsmq_vertex vertex, layout form)
{
    __builtin_prefetch((const char *)labels + vertex * label_size(form));
}

SPECIALISED bool lower_label(void *labels, hsmq_vertex vertex, uint64_t distance, layout form)
{
    uint64_t wide = label_of(labels, vertex, form);
    uint32_t narrow = (uint32_t)wide;
    while (distance < (form.wide ? wide : narrow))
        if (form.wide ? atomic_compare_exchange_weak_explicit((_Atomic uint64_t *)labels + vertex,
                                                              &wide, distance, memory_order_relaxed,
                                                              memory_order_relaxed)
                      : atomic_compare_exchange_weak_explicit(
                            (_Atomic uint32_t *)labels + vertex, &narrow, (uint32_t)distance,
                            memory_order_relaxed, memory_order_relaxed))
            return true;
    return false;
}

/* The least distance that a label cannot hold. Adding any weight to a lesser one cannot wrap. */
SPECIALISED uint64_t too_far(layout form)
{
    if (form.weights == HSMQ_WEIGHT_F64)
        return UINT64_C(0x7ff0000000000000); /* infinity */
    return form.wide ? UINT64_MAX - 1 : UINT32_MAX - UINT16_MAX - 1;
}

/* The distance at the head of `arc`, given that at its tail. */
SPECIALISED uint64_t extend(uint64_t distance, const void *weights, uint64_t arc, layout form)
{
    if (form.weights == HSMQ_WEIGHT_F64)
        return bits_of_real(real_of_bits(distance) + hsmq_real_weight(weights, form.weights, arc));
    uint64_t weight = (uint64_t)hsmq_integer_weight(weights, form.weights, arc);
    if (!form.wide && form.weights <= HSMQ_WEIGHT_U16)
        return distance + weight;
    return weight < too_far(form) - distance ? distance + weight : too_far(form);
}

/* A narrow task is one word, the distance above the vertex. A wide one has a word for each. */
SPECIALISED size_t task_words(layout form)
{
    return form.wide ? 2 : 1;
}

/* NOLINTBEGIN(clang-analyzer-core.*): it cannot follow counts that grow by a comparison */
SPECIALISED uint64_t distance_in(const uint64_t *tasks, size_t i, layout form)
{
    return form.wide ? tasks[2 * i] : tasks[i] >> VERTEX_BITS;
}

SPECIALISED hsmq_vertex vertex_in(const uint64_t *tasks, size_t i, layout form)
{
    return (hsmq_vertex)(form.wide ? tasks[2 * i + 1] : tasks[i]);
}
/* NOLINTEND(clang-analyzer-core.*) */

SPECIALISED void put_task(uint64_t *tasks, size_t i, hsmq_vertex vertex, uint64_t distance,
                          layout form)
{
    if (form.wide) {
        tasks[2 * i] = distance;
        tasks[2 * i + 1] = vertex;
    } else {
        tasks[i] = distance << VERTEX_BITS | vertex;
    }
}

#endif
