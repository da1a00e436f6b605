#include "graph/arcs.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/progress.h"
#include "comm/route.h"
#include "graph/weights.h"

bool hsmq_arc_block_create(hsmq_arc_block *block, size_t count, hsmq_weight_type weight_type)
{
    *block = (hsmq_arc_block){.count = count,
                              .tails = hsmq_alloc(count, sizeof *block->tails),
                              .heads = hsmq_alloc(count, sizeof *block->heads),
                              .weights = hsmq_alloc(count, hsmq_weight_size(weight_type)),
                              .weight_type = weight_type};
    if (block->tails && block->heads && block->weights)
        return true;
    hsmq_arc_block_free(block);
    return false;
}

void hsmq_arc_block_free(hsmq_arc_block *block)
{
    hsmq_release(block->tails);
    hsmq_release(block->heads);
    hsmq_release(block->weights);
    *block = (hsmq_arc_block){0};
}

void hsmq_arc_block_span(const hsmq_arc_block *block, uint32_t *least, uint32_t *greatest)
{
    uint32_t low = UINT32_MAX;
    uint32_t high = 0;
    for (size_t i = 0; i < block->count; i++) {
        low = HSMQ_MIN_OF(low, block->tails[i]);
        high = HSMQ_MAX_OF(high, block->tails[i]);
    }
    *least = low;
    *greatest = high;
}

/* Appends so many empty blocks. */
static bool add_blocks(hsmq_arcs *arcs, size_t count)
{
    hsmq_arc_block *blocks =
        reallocarray(arcs->blocks, arcs->block_count + count + 1, sizeof *blocks);
    if (!blocks)
        return false;
    memset(blocks + arcs->block_count, 0, count * sizeof *blocks);
    arcs->blocks = blocks;
    arcs->block_count += count;
    return true;
}

hsmq_status hsmq_arcs_create(hsmq_context *context, hsmq_arcs *arcs, uint64_t count,
                             hsmq_weight_type weight_type, hsmq_error *error)
{
    bool allocated = add_blocks(arcs, (count + HSMQ_BLOCK_ARCS - 1) / HSMQ_BLOCK_ARCS);
    for (size_t i = 0; allocated && i < arcs->block_count; i++)
        allocated = hsmq_arc_block_create(&arcs->blocks[i],
                                          HSMQ_MIN_OF(count - i * HSMQ_BLOCK_ARCS, HSMQ_BLOCK_ARCS),
                                          weight_type);
    return hsmq_agree_on_memory(context, allocated, "the arcs", error);
}

void hsmq_arcs_free(hsmq_arcs *arcs)
{
    for (size_t i = 0; i < arcs->block_count; i++)
        hsmq_arc_block_free(&arcs->blocks[i]);
    free(arcs->blocks);
    *arcs = (hsmq_arcs){0};
}

/* What the threads share while each works on a block. */
typedef struct block_job {
    hsmq_arcs *arcs;
    hsmq_weight_type type;
    atomic_uint needed_types; /* a bit for each */
    atomic_bool failed;
} block_job;

static void survey_weights(void *argument, uint64_t begin, uint64_t end)
{
    block_job *job = argument;
    for (uint64_t i = begin; i < end; i++) {
        const hsmq_arc_block *block = &job->arcs->blocks[i];
        job->needed_types |=
            1U << hsmq_weights_narrowest(block->weights, block->weight_type, block->count);
    }
}

static void convert_weights(void *argument, uint64_t begin, uint64_t end)
{
    block_job *job = argument;
    for (uint64_t i = begin; i < end; i++) {
        hsmq_arc_block *block = &job->arcs->blocks[i];
        if (block->weight_type == job->type)
            continue;
        void *weights = hsmq_alloc(block->count, hsmq_weight_size(job->type));
        if (!weights) {
            job->failed = true;
            return;
        }
        hsmq_weights_convert(weights, job->type, block->weights, block->weight_type, block->count);
        hsmq_release(block->weights);
        block->weights = weights;
        block->weight_type = job->type;
    }
}

hsmq_status hsmq_arcs_narrow(hsmq_context *context, hsmq_arcs *arcs, hsmq_weight_type *type,
                             hsmq_error *error)
{
    block_job job = {.arcs = arcs};
    hsmq_for_chunks(context, arcs->block_count, 1, survey_weights, &job);
    hsmq_status status = hsmq_agree_on_type(context, job.needed_types, type, error);
    if (status)
        return status;
    job.type = *type;
    hsmq_for_chunks(context, arcs->block_count, 1, convert_weights, &job);
    return hsmq_agree_on_memory(context, !job.failed, "the weights", error);
}

static bool reverse_block(const hsmq_arc_block *block, hsmq_arc_block *reverse)
{
    hsmq_weight_type type = block->weight_type;
    if (!hsmq_arc_block_create(reverse, block->count, type))
        return false;
    size_t count = 0;
    for (size_t i = 0; i < block->count; i++) {
        reverse->tails[count] = block->heads[i];
        reverse->heads[count] = block->tails[i];
        hsmq_set_weight_bits(reverse->weights, type, count,
                             hsmq_weight_bits(block->weights, type, i));
        count += block->tails[i] != block->heads[i];
    }
    reverse->count = count;
    return true;
}

/* The second half of the blocks gets the reverses of the first. */
static void reverse_blocks(void *argument, uint64_t begin, uint64_t end)
{
    block_job *job = argument;
    hsmq_arc_block *blocks = job->arcs->blocks;
    for (uint64_t i = begin; i < end; i++)
        if (!reverse_block(&blocks[i], &blocks[job->arcs->block_count / 2 + i]))
            job->failed = true;
}

hsmq_status hsmq_arcs_mirror(hsmq_context *context, hsmq_arcs *arcs, hsmq_error *error)
{
    size_t originals = arcs->block_count;
    block_job job = {.arcs = arcs, .failed = !add_blocks(arcs, originals)};
    if (!job.failed)
        hsmq_for_chunks(context, originals, 1, reverse_blocks, &job);
    arcs->mirror = false;
    arcs->symmetric = true;
    return hsmq_agree_on_memory(context, !job.failed, "the reverse arcs", error);
}

/* Puts the blocks that hold other ranks' tails first, and counts them. */
static size_t set_strays_apart(hsmq_arcs *arcs, const hsmq_rows *slice)
{
    size_t strays = 0;
    for (size_t i = 0; i < arcs->block_count; i++) {
        hsmq_arc_block block = arcs->blocks[i];
        uint32_t least;
        uint32_t greatest;
        hsmq_arc_block_span(&block, &least, &greatest);
        if (block.count > 0 && (least < slice->first || greatest >= slice->first + slice->count)) {
            arcs->blocks[i] = arcs->blocks[strays];
            arcs->blocks[strays++] = block;
        }
    }
    return strays;
}

/* Each rank gives up one block, and gets in its place the arcs that belong to it. */
static hsmq_status trade_block(hsmq_context *context, uint64_t vertices, hsmq_arc_block *block,
                               hsmq_weight_type type, hsmq_error *error)
{
    hsmq_route *route = NULL;
    hsmq_status status =
        hsmq_route_to_slices(context, vertices, block->tails, block->count, &route, error);
    hsmq_arc_block got = {.count = status ? 0 : route->arrivals, .weight_type = type};
    if (!status)
        status = hsmq_route_send(route, block->tails, sizeof *got.tails, &got.tails, error);
    if (!status)
        status = hsmq_route_send(route, block->heads, sizeof *got.heads, &got.heads, error);
    if (!status)
        status =
            hsmq_route_send(route, block->weights, hsmq_weight_size(type), &got.weights, error);
    hsmq_route_destroy(route);
    hsmq_arc_block_free(block);
    *block = got;
    return status;
}

hsmq_status hsmq_arcs_send_home(hsmq_context *context, hsmq_arcs *arcs, hsmq_weight_type type,
                                hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(context, arcs->total_vertices);
    size_t strays = set_strays_apart(arcs, &slice);
    uint64_t rounds = strays;
    hsmq_status status = hsmq_reduce(context, HSMQ_MAX, &rounds, 1, error);
    if (!status) /* A rank with fewer strays trades empty blocks in the other rounds. */
        status =
            hsmq_agree_on_memory(context, add_blocks(arcs, rounds - strays), "the arcs", error);

    hsmq_progress progress;
    hsmq_progress_start(&progress, context, "sending arcs to their ranks", "arcs", 0);
    for (size_t round = 0; !status && round < rounds; round++) {
        hsmq_arc_block *block =
            &arcs->blocks[round < strays ? round : arcs->block_count - (rounds - round)];
        hsmq_progress_advance(&progress, block->count);
        status = trade_block(context, arcs->total_vertices, block, type, error);
        if (!status)
            status = hsmq_check_interrupt(context, error);
    }
    hsmq_progress_end(&progress);
    return status;
}
