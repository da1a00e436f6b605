#include "graph/weights.h"

#include "base/random.h"
#include "comm/chunks.h"
#include "comm/collective.h"

#include <math.h>

hsmq_weight_type hsmq_weight_type_for(int64_t lowest, int64_t highest)
{
    if (lowest < 0 || highest > UINT32_MAX)
        return HSMQ_WEIGHT_I64;
    if (highest > UINT16_MAX)
        return HSMQ_WEIGHT_U32;
    if (highest > UINT8_MAX)
        return HSMQ_WEIGHT_U16;
    return lowest == 1 && highest == 1 ? HSMQ_WEIGHT_UNIT : HSMQ_WEIGHT_U8;
}

/* Bitwise sums stand in for the least and the greatest, because every processor vectorises them. */
HSMQ_INLINE hsmq_weight_type narrowest_integer(const void *weights, hsmq_weight_type type,
                                               size_t count)
{
    uint64_t any = 1;
    uint64_t all = 1;
    for (size_t i = 0; i < count; i++) {
        any |= hsmq_weight_bits(weights, type, i);
        all &= hsmq_weight_bits(weights, type, i);
    }
    return any >> 63 ? HSMQ_WEIGHT_I64 : hsmq_weight_type_for((int64_t)all, (int64_t)any);
}

/* Reals stay so unless all are small whole numbers, as when a table writes 3 as 3.0. Adding 2^52
 * rounds such a number to itself and leaves it in the low bits, which takes no branch. */
static hsmq_weight_type narrowest_real(const double *weights, size_t count)
{
    const uint64_t bits_of_shift = UINT64_C(0x433) << 52;
    uint64_t any = 1;
    uint64_t all = 1;
    uint64_t fractions = 0;
    for (size_t i = 0; i < count; i++) {
        double sums[] = {weights[i] + 0x1p52, weights[i] + 0x1p52 - 0x1p52 - weights[i]};
        uint64_t whole = hsmq_weight_bits(sums, HSMQ_WEIGHT_F64, 0) ^ bits_of_shift;
        fractions |= hsmq_weight_bits(sums, HSMQ_WEIGHT_F64, 1);
        any |= whole;
        all &= whole;
    }
    return fractions || any > UINT32_MAX ? HSMQ_WEIGHT_F64
                                         : hsmq_weight_type_for((int64_t)all, (int64_t)any);
}

hsmq_weight_type hsmq_weights_narrowest(const void *weights, hsmq_weight_type type, size_t count)
{
    switch (type) {
    case HSMQ_WEIGHT_U32:
        return narrowest_integer(weights, HSMQ_WEIGHT_U32, count);
    case HSMQ_WEIGHT_I64:
        return narrowest_integer(weights, HSMQ_WEIGHT_I64, count);
    case HSMQ_WEIGHT_F64:
        return narrowest_real(weights, count);
    default:
        return narrowest_integer(weights, type, count);
    }
}

hsmq_status hsmq_agree_on_type(hsmq_context *context, unsigned needed, hsmq_weight_type *type,
                               hsmq_error *error)
{
    uint64_t widest = 31 - __builtin_clz(needed | 1);
    hsmq_status status = hsmq_reduce(context, HSMQ_MAX, &widest, 1, error);
    *type = (hsmq_weight_type)widest;
    return status;
}

HSMQ_INLINE void convert_integers(void *restrict to, hsmq_weight_type to_type,
                                  const void *restrict from, hsmq_weight_type from_type,
                                  size_t count)
{
    for (size_t i = 0; i < count; i++)
        hsmq_set_weight_bits(to, to_type, i, hsmq_weight_bits(from, from_type, i));
}

/* From any type but HSMQ_WEIGHT_F64, or from doubles that are whole and below 2^32. */
HSMQ_INLINE void convert_to(void *restrict to, hsmq_weight_type to_type, const void *restrict from,
                            hsmq_weight_type from_type, size_t count)
{
    if (from_type == HSMQ_WEIGHT_F64)
        for (size_t i = 0; i < count; i++)
            hsmq_set_weight_bits(to, to_type, i, (uint32_t)((const double *)from)[i]);
    else if (from_type == HSMQ_WEIGHT_U32)
        convert_integers(to, to_type, from, HSMQ_WEIGHT_U32, count);
    else if (from_type == HSMQ_WEIGHT_I64)
        convert_integers(to, to_type, from, HSMQ_WEIGHT_I64, count);
    else
        convert_integers(to, to_type, from, from_type, count);
}

void hsmq_weights_convert(void *to, hsmq_weight_type to_type, const void *from,
                          hsmq_weight_type from_type, size_t count)
{
    if (to_type == HSMQ_WEIGHT_UNIT || count == 0)
        return;
    if (to_type == from_type)
        memcpy(to, from, count * hsmq_weight_size(to_type));
    else if (to_type == HSMQ_WEIGHT_F64)
        for (size_t i = 0; i < count; i++)
            ((double *)to)[i] = hsmq_real_weight(from, from_type, i);
    else if (to_type == HSMQ_WEIGHT_U8)
        convert_to(to, HSMQ_WEIGHT_U8, from, from_type, count);
    else if (to_type == HSMQ_WEIGHT_U16)
        convert_to(to, HSMQ_WEIGHT_U16, from, from_type, count);
    else
        convert_to(to, to_type, from, from_type, count);
}

uint64_t hsmq_weights_find_negative(const void *weights, hsmq_weight_type type, uint64_t count)
{
    for (uint64_t arc = 0; type >= HSMQ_WEIGHT_I64 && arc < count; arc++)
        if (hsmq_real_weight(weights, type, arc) < 0)
            return arc;
    return count;
}

uint64_t hsmq_weights_find_infinite(const void *weights, hsmq_weight_type type, uint64_t count)
{
    for (uint64_t arc = 0; type == HSMQ_WEIGHT_F64 && arc < count; arc++)
        if (!isfinite(((const double *)weights)[arc]))
            return arc;
    return count;
}

void hsmq_rows_drop_weights(hsmq_rows *rows)
{
    free(rows->borrowed.weights ? NULL : rows->weights);
    rows->borrowed.weights = false;
    rows->weights = NULL;
    rows->weight_type = HSMQ_WEIGHT_UNIT;
}

typedef struct drawing {
    hsmq_rows *rows;
    uint64_t lowest, choices; /* no choices stands for 2^64 */
    uint64_t key;
} drawing;

static void draw_chunk(void *argument, uint64_t begin, uint64_t end)
{
    const drawing *self = argument;
    const hsmq_rows *rows = self->rows;
    for (uint64_t row = begin; row < end; row++)
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++) {
            uint64_t edge = hsmq_edge_key(rows->first + (uint32_t)row, rows->heads[arc]);
            uint64_t draw = hsmq_mix(hsmq_mix(edge) + self->key);
            hsmq_set_weight_bits(rows->weights, rows->weight_type, arc,
                                 self->lowest + (self->choices ? draw % self->choices : draw));
        }
}

hsmq_status hsmq_rows_draw_weights(hsmq_context *context, hsmq_rows *rows, int64_t lowest,
                                   int64_t highest, uint64_t seed, hsmq_error *error)
{
    hsmq_rows_drop_weights(rows);
    rows->weight_type = hsmq_weight_type_for(lowest, highest);
    rows->weights =
        hsmq_alloc_spread(context, hsmq_rows_arcs(rows), hsmq_weight_size(rows->weight_type));
    hsmq_status status = hsmq_agree_on_memory(context, rows->weights, "the weights", error);
    if (status)
        return status;
    drawing self = {.rows = rows,
                    .lowest = (uint64_t)lowest,
                    .choices = (uint64_t)highest - (uint64_t)lowest + 1,
                    .key = hsmq_random_stream(seed, 0).state};
    hsmq_for_chunks(context, rows->count, HSMQ_GRAIN, draw_chunk, &self);
    return HSMQ_OK;
}
