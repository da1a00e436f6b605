#include "io/sink.h"

#include "base/compiler.h"
#include "base/memory.h"

#define FIRST_BLOCK_ARCS ((size_t)1 << 15) /* a small graph should not pay for huge pages */

static void *allocate_weights(size_t capacity, hsmq_weight_type type)
{
    return hsmq_alloc(capacity * hsmq_weight_size(type) + sizeof(uint64_t), 1);
}

static bool open_block(hsmq_sink *sink)
{
    if (!hsmq_reserve(&sink->blocks, &sink->block_capacity, sink->block_count + 1,
                      sizeof *sink->blocks))
        return false;
    bool first = sink->capacity == 0;
    size_t capacity = first ? FIRST_BLOCK_ARCS : HSMQ_BLOCK_ARCS;
    hsmq_weight_type type =
        first ? HSMQ_WEIGHT_UNIT : sink->blocks[sink->block_count - 1].weight_type;
    hsmq_arc_block block = {.tails = hsmq_alloc(capacity, sizeof *block.tails),
                            .heads = hsmq_alloc(capacity, sizeof *block.heads),
                            .weights = allocate_weights(capacity, type),
                            .weight_type = type};
    if (!block.tails || !block.heads || !block.weights) {
        hsmq_arc_block_free(&block);
        return false;
    }
    sink->blocks[sink->block_count++] = block;
    sink->capacity = capacity;
    return true;
}

static bool fits(hsmq_weight_type type, hsmq_value weight)
{
    if (type == HSMQ_WEIGHT_F64 || weight.is_real)
        return type == HSMQ_WEIGHT_F64;
    hsmq_weight_range range = hsmq_weight_range_of(type);
    return (uint64_t)weight.integer - range.lowest <= range.span;
}

static uint64_t bits_of(hsmq_value weight, hsmq_weight_type type)
{
    uint64_t bits = (uint64_t)weight.integer;
    if (type == HSMQ_WEIGHT_F64)
        memcpy(&bits, &weight.real, sizeof bits);
    return bits;
}

static bool widen(hsmq_arc_block *block, size_t capacity, hsmq_value weight)
{
    hsmq_weight_type type = block->weight_type;
    while (!fits(type, weight))
        type++;
    char *wider = allocate_weights(capacity, type);
    if (!wider)
        return false;
    for (size_t arc = 0; arc < block->count; arc++) {
        int64_t old = hsmq_integer_weight(block->weights, block->weight_type, arc);
        uint64_t bits = bits_of(hsmq_integer_value(old), type);
        memcpy(wider + arc * hsmq_weight_size(type), &bits, sizeof bits);
    }
    free(block->weights);
    block->weights = wider;
    block->weight_type = type;
    return true;
}

bool hsmq_sink_add(hsmq_sink *sink, uint32_t tail, uint32_t head, hsmq_value weight)
{
    bool full = sink->capacity == 0 || sink->blocks[sink->block_count - 1].count == sink->capacity;
    if (HSMQ_UNLIKELY(full) && !open_block(sink))
        return false;
    hsmq_arc_block *block = &sink->blocks[sink->block_count - 1];
    if (HSMQ_UNLIKELY(!fits(block->weight_type, weight)) && !widen(block, sink->capacity, weight))
        return false;
    hsmq_block_append(block, tail, head, bits_of(weight, block->weight_type),
                      hsmq_weight_size(block->weight_type));
    return true;
}

bool hsmq_sink_drain(hsmq_sink *sink, hsmq_arcs *arcs)
{
    size_t capacity = arcs->block_count;
    if (!hsmq_reserve(&arcs->blocks, &capacity, arcs->block_count + sink->block_count,
                      sizeof *arcs->blocks))
        return false;
    for (size_t i = 0; i < sink->block_count; i++)
        arcs->blocks[arcs->block_count++] = sink->blocks[i];
    free(sink->blocks);
    *sink = (hsmq_sink){0};
    return true;
}

hsmq_status hsmq_sink_finish(hsmq_context *context, hsmq_status status, hsmq_sink *sink,
                             hsmq_input *input, hsmq_error *error)
{
    input->arcs.total_vertices = input->ids.vertices;
    if (status == HSMQ_OK && !hsmq_sink_drain(sink, &input->arcs))
        status = hsmq_out_of_memory(error, "the file's arcs");
    hsmq_sink_free(sink);
    return hsmq_agree(context, status, error);
}

void hsmq_sink_free(hsmq_sink *sink)
{
    for (size_t i = 0; i < sink->block_count; i++)
        hsmq_arc_block_free(&sink->blocks[i]);
    free(sink->blocks);
    *sink = (hsmq_sink){0};
}
