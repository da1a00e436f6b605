/* From arcs to rows, by a counting sort. Each thread takes a range of rows and picks their arcs out
 * of the blocks, which needs no atomics and no counters per thread. Files mostly list arcs near
 * others of like tails, so a thread can pass over most blocks that are not its own. */
#include "graph/arcs.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/progress.h"
#include "graph/weights.h"

enum {
    BATCH = 1024
};

typedef struct span {
    uint32_t least, greatest;
} span;

typedef struct builder {
    const hsmq_arcs *arcs;
    hsmq_rows *rows;
    span *spans; /* of each block's tails */
    bool placing;
    hsmq_progress progress;
} builder;

static void measure_spans(void *argument, uint64_t begin, uint64_t end)
{
    builder *self = argument;
    for (uint64_t i = begin; i < end; i++)
        hsmq_arc_block_span(&self->arcs->blocks[i], &self->spans[i].least,
                            &self->spans[i].greatest);
}

/* Lists the tails that lie in a range, without a branch that random ones would mispredict. */
static size_t pick(const uint32_t *tails, size_t count, span range, uint32_t *picked)
{
    size_t found = 0;
    for (uint32_t i = 0; i < count; i++) {
        picked[found] = i;
        found += tails[i] - range.least <= range.greatest - range.least;
    }
    return found;
}

static void count_arcs(hsmq_rows *rows, const uint32_t *tails, const uint32_t *picked, size_t count)
{
    uint64_t *degrees = rows->first_arc + 1;
    for (size_t i = 0; i < count; i++)
        degrees[tails[picked[i]] - rows->first]++;
}

/* Places are all found before any is written, so that the cache misses of each kind overlap. */
static void place_arcs(hsmq_rows *rows, const hsmq_arc_block *block, size_t start,
                       const uint32_t *picked, size_t count)
{
    uint64_t *next = rows->first_arc + 1;
    uint64_t places[BATCH];
    for (size_t i = 0; i < count; i++)
        places[i] = next[block->tails[start + picked[i]] - rows->first]++;
    for (size_t i = 0; i < count; i++)
        rows->heads[places[i]] = block->heads[start + picked[i]];
    void *to = rows->weights;
    const void *from = block->weights;
    hsmq_weight_type type = rows->weight_type;
    for (size_t i = 0; i < count; i++)
        hsmq_set_weight_bits(to, type, places[i], hsmq_weight_bits(from, type, start + picked[i]));
}

/* Counts, or places, the arcs of some rows. */
static void sweep_blocks(void *argument, uint64_t begin, uint64_t end)
{
    builder *self = argument;
    hsmq_rows *rows = self->rows;
    span range = {rows->first + (uint32_t)begin, rows->first + (uint32_t)end - 1};
    if (!self->placing)
        memset(rows->first_arc + 1 + begin, 0, (end - begin) * sizeof *rows->first_arc);
    for (size_t i = 0; i < self->arcs->block_count; i++) {
        const hsmq_arc_block *block = &self->arcs->blocks[i];
        if (self->spans[i].greatest < range.least || self->spans[i].least > range.greatest)
            continue;
        uint64_t done = 0;
        for (size_t start = 0; start < block->count; start += BATCH) {
            uint32_t picked[BATCH];
            const uint32_t *tails = block->tails + start;
            size_t count = pick(tails, HSMQ_MIN_OF(block->count - start, BATCH), range, picked);
            if (self->placing)
                place_arcs(rows, block, start, picked, count);
            else
                count_arcs(rows, tails, picked, count);
            done += count;
        }
        if (!hsmq_progress_advance(&self->progress, done))
            return;
    }
}

/* Turns each row's degree into its first place, kept one entry on, where placing the arcs will
 * advance it to the start of the next row. */
static void start_rows(hsmq_rows *rows)
{
    uint64_t place = 0;
    rows->first_arc[0] = 0;
    for (uint64_t row = 1; row <= rows->count; row++) {
        uint64_t degree = rows->first_arc[row];
        rows->first_arc[row] = place;
        place += degree;
    }
}

static hsmq_status sweep(hsmq_context *context, builder *self, const char *action, uint64_t arcs,
                         hsmq_error *error)
{
    uint64_t threads = arcs < HSMQ_GRAIN ? 1 : context->threads;
    hsmq_progress_start(&self->progress, context, action, "arcs", arcs);
    hsmq_for_chunks(context, self->rows->count, self->rows->count / threads + 1, sweep_blocks,
                    self);
    hsmq_progress_end(&self->progress);
    return hsmq_check_interrupt(context, error);
}

static hsmq_status sort_into_rows(hsmq_context *context, const hsmq_arcs *arcs, hsmq_rows *rows,
                                  hsmq_error *error)
{
    uint64_t count = 0;
    for (size_t i = 0; i < arcs->block_count; i++)
        count += arcs->blocks[i].count;
    builder self = {
        .arcs = arcs, .rows = rows, .spans = hsmq_alloc(arcs->block_count, sizeof *self.spans)};
    rows->first_arc = hsmq_alloc_spread(context, rows->count + (size_t)1, sizeof *rows->first_arc);
    hsmq_status status = hsmq_agree_on_memory(
        context, self.spans && rows->first_arc && hsmq_rows_allocate_arcs(context, rows, count),
        "the graph", error);
    if (!status) {
        hsmq_for_chunks(context, arcs->block_count, 1, measure_spans, &self);
        status = sweep(context, &self, "counting arcs", count, error);
    }
    if (!status) {
        start_rows(rows);
        self.placing = true;
        status = sweep(context, &self, "building the graph", count, error);
    }
    free(self.spans);
    return status;
}

hsmq_status hsmq_rows_from_arcs(hsmq_context *context, hsmq_arcs *arcs, hsmq_rows *rows,
                                hsmq_error *error)
{
    *rows = hsmq_rows_slice(context, arcs->total_vertices);
    rows->symmetric = arcs->symmetric || arcs->mirror;
    hsmq_status status = hsmq_arcs_narrow(context, arcs, &rows->weight_type, error);
    if (!status && arcs->mirror)
        status = hsmq_arcs_mirror(context, arcs, error);
    if (!status && context->ranks > 1)
        status = hsmq_arcs_send_home(context, arcs, rows->weight_type, error);
    if (!status)
        status = sort_into_rows(context, arcs, rows, error);
    hsmq_arcs_free(arcs);
    if (status)
        hsmq_rows_free(rows);
    return status;
}

hsmq_status hsmq_arcs_from_rows(hsmq_context *context, const hsmq_rows *rows, hsmq_arcs *arcs,
                                hsmq_error *error)
{
    hsmq_weight_type type = rows->weight_type;
    *arcs = (hsmq_arcs){.total_vertices = rows->total_vertices};
    hsmq_status status = hsmq_arcs_create(context, arcs, hsmq_rows_arcs(rows), type, error);
    for (uint32_t row = 0; !status && row < rows->count; row++)
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++) {
            hsmq_arc_block *block = &arcs->blocks[arc / HSMQ_BLOCK_ARCS];
            size_t place = arc % HSMQ_BLOCK_ARCS;
            block->tails[place] = rows->first + row;
            block->heads[place] = rows->heads[arc];
            hsmq_set_weight_bits(block->weights, type, place,
                                 hsmq_weight_bits(rows->weights, type, arc));
        }
    return status;
}

/* The reverses of the arcs join them or, without `mirror`, replace them. */
static hsmq_status rebuild(hsmq_context *context, hsmq_rows *rows, bool mirror, hsmq_error *error)
{
    hsmq_arcs arcs;
    hsmq_status status = hsmq_arcs_from_rows(context, rows, &arcs, error);
    if (status) {
        hsmq_arcs_free(&arcs);
        return status;
    }
    arcs.mirror = mirror;
    for (hsmq_arc_block *block = arcs.blocks; !mirror && block < arcs.blocks + arcs.block_count;
         block++) {
        uint32_t *tails = block->tails;
        block->tails = block->heads;
        block->heads = tails;
    }
    hsmq_rows old = *rows;
    rows->points = NULL;
    rows->parts = NULL;
    hsmq_rows_free(rows);
    status = hsmq_rows_from_arcs(context, &arcs, rows, error);
    rows->points = old.points;
    rows->geographic = old.geographic;
    rows->parts = old.parts;
    rows->part_count = old.part_count;
    return status;
}

hsmq_status hsmq_rows_mirror(hsmq_context *context, hsmq_rows *rows, hsmq_error *error)
{
    return rebuild(context, rows, true, error);
}

hsmq_status hsmq_rows_reverse(hsmq_context *context, hsmq_rows *rows, hsmq_error *error)
{
    return rebuild(context, rows, false, error);
}
