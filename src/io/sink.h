/* Collects one thread's arcs in blocks, with weights no wider than they need to be. */
#ifndef HSMQ_IO_SINK_H
#define HSMQ_IO_SINK_H

#include "io/format.h"
#include "io/text.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "weights are narrowed by overwriting");

/* Zeroed, it is empty. */
typedef struct hsmq_sink {
    hsmq_arc_block *blocks; /* the last is the open one */
    size_t block_count, block_capacity;
    size_t capacity; /* of the open block; 0 if there is none */
} hsmq_sink;

/* False without memory. */
bool hsmq_sink_add(hsmq_sink *sink, uint32_t tail, uint32_t head, hsmq_value weight);

/* Collective. Unless some rank's `status` is a failure, moves the arcs to an input whose ids are
 * settled. Leaves the sink empty in either case. */
hsmq_status hsmq_sink_finish(hsmq_context *context, hsmq_status status, hsmq_sink *sink,
                             hsmq_input *input, hsmq_error *error);

/* Moves the blocks to the end of those of `arcs`. False, with both unchanged, without memory. */
bool hsmq_sink_drain(hsmq_sink *sink, hsmq_arcs *arcs);
void hsmq_sink_free(hsmq_sink *sink);

/* The weights of an integer type are those from `lowest` to `lowest + span`, modulo 2^64. */
typedef struct hsmq_weight_range {
    uint64_t lowest, span;
} hsmq_weight_range;

static inline hsmq_weight_range hsmq_weight_range_of(hsmq_weight_type type)
{
    static const hsmq_weight_range ranges[] = {
        {1, 0}, {0, UINT8_MAX}, {0, UINT16_MAX}, {0, UINT32_MAX}, {0, UINT64_MAX}};
    return ranges[type];
}

/* Appends to an open block that has room. Storing all 8 bytes of the weight needs no branch on its
 * `size`; the next weight overwrites the excess, for which blocks have room. */
static inline void hsmq_block_append(hsmq_arc_block *block, uint32_t tail, uint32_t head,
                                     uint64_t weight_bits, size_t size)
{
    size_t arc = block->count++;
    block->tails[arc] = tail;
    block->heads[arc] = head;
    memcpy((char *)block->weights + arc * size, &weight_bits, sizeof weight_bits);
}

#endif
