/* Finding a rank's ghosts and keeping their values up to date. */
#include "graph/graph.h"

#include "comm/chunks.h"
#include "comm/collective.h"

#include <string.h>

#define WHAT "the ghost vertices"

/* The set of ghosts: a bit for each label of the graph, and for each word of those the index of its
 * first ghost. That is a bit and a half per vertex, for a moment, and saves sorting the arcs. */
typedef struct census {
    hsmq_rows *rows;
    uint32_t first_label;
    size_t word_count;
    atomic_uint_fast64_t *words;
    uint32_t *first_index;
} census;

static uint64_t word_at(const census *self, size_t place)
{
    return atomic_load_explicit(&self->words[place], memory_order_relaxed);
}

static void mark_heads(void *argument, uint64_t begin, uint64_t end)
{
    census *self = argument;
    const uint32_t *heads = self->rows->heads;
    uint32_t first = self->first_label;
    uint32_t owned = self->rows->count;
    for (uint64_t arc = begin; arc < end; arc++) {
        uint32_t label = heads[arc];
        uint64_t bit = (uint64_t)(label - first >= owned) << label % 64;
        if (bit & ~word_at(self, label / 64))
            atomic_fetch_or_explicit(&self->words[label / 64], bit, memory_order_relaxed);
    }
}

static uint32_t count_ghosts(census *self)
{
    uint32_t ghosts = 0;
    for (size_t i = 0; i < self->word_count; i++) {
        self->first_index[i] = self->rows->count + ghosts;
        ghosts += (uint32_t)__builtin_popcountll(word_at(self, i));
    }
    return ghosts;
}

static void index_heads(void *argument, uint64_t begin, uint64_t end)
{
    const census *self = argument;
    uint32_t *heads = self->rows->heads;
    uint32_t first = self->first_label;
    uint32_t owned = self->rows->count;
    for (uint64_t arc = begin; arc < end; arc++) {
        uint32_t label = heads[arc];
        if (label - first < owned) {
            heads[arc] = label - first;
        } else {
            uint64_t before = word_at(self, label / 64) & ((UINT64_C(1) << label % 64) - 1);
            heads[arc] = self->first_index[label / 64] + (uint32_t)__builtin_popcountll(before);
        }
    }
}

static void list_ghosts(const census *self, const uint32_t *starts, hsmq_halo *halo,
                        hsmq_vertex *wanted)
{
    uint32_t ghost = 0;
    int32_t rank = 0;
    for (size_t i = 0; i < self->word_count; i++)
        for (uint64_t word = word_at(self, i); word; word &= word - 1) {
            uint32_t label = (uint32_t)(64 * i) + (uint32_t)__builtin_ctzll(word);
            while (label >= starts[rank + 1])
                rank++;
            halo->ghost_counts[rank]++;
            wanted[ghost] = label - starts[rank];
            halo->homes[ghost++] = (hsmq_home){rank, label - starts[rank]};
        }
}

/* Tells the owners which of their vertices this rank has as ghosts. */
static hsmq_status build_halo(hsmq_graph *graph, const census *self, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    hsmq_halo *halo = &graph->halo;
    halo->homes = hsmq_alloc(halo->ghosts, sizeof *halo->homes);
    halo->ghost_counts = hsmq_alloc_zeroed(context->ranks, sizeof *halo->ghost_counts);
    halo->export_counts = hsmq_alloc(context->ranks, sizeof *halo->export_counts);
    hsmq_vertex *wanted = hsmq_alloc(halo->ghosts, sizeof *wanted);
    hsmq_status status = hsmq_agree_on_memory(
        context, halo->homes && halo->ghost_counts && halo->export_counts && wanted, WHAT, error);
    if (!status) {
        list_ghosts(self, graph->starts, halo, wanted);
        void *exports = NULL;
        status = hsmq_shuffle(context, wanted, halo->ghost_counts, sizeof *wanted, &exports,
                              halo->export_counts, error);
        halo->exports = exports;
    }
    for (int rank = 0; !status && rank < context->ranks; rank++)
        halo->export_count += halo->export_counts[rank];
    free(wanted);
    return status;
}

hsmq_status hsmq_graph_find_ghosts(hsmq_graph *graph, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    hsmq_halo_free(&graph->halo);
    hsmq_status status = hsmq_gather_starts(context, graph->rows.count, graph->starts, error);
    if (status || context->ranks == 1)
        return status;

    census self = {.rows = &graph->rows,
                   .first_label = graph->starts[context->rank],
                   .word_count = graph->rows.total_vertices / 64 + 1};
    self.words = hsmq_alloc_zeroed(self.word_count, sizeof *self.words);
    self.first_index = hsmq_alloc(self.word_count, sizeof *self.first_index);
    status = hsmq_agree_on_memory(context, self.words && self.first_index, WHAT, error);
    if (!status) {
        uint64_t arcs = hsmq_rows_arcs(&graph->rows);
        hsmq_for_chunks(context, arcs, 4 * HSMQ_GRAIN, mark_heads, &self);
        graph->halo.ghosts = count_ghosts(&self);
        hsmq_for_chunks(context, arcs, 4 * HSMQ_GRAIN, index_heads, &self);
        status = build_halo(graph, &self, error);
    }
    hsmq_release(self.words);
    hsmq_release(self.first_index);
    return status;
}

void hsmq_halo_free(hsmq_halo *halo)
{
    hsmq_release(halo->homes);
    free(halo->ghost_counts);
    free(halo->export_counts);
    hsmq_release(halo->exports);
    hsmq_release(halo->buffer);
    *halo = (hsmq_halo){0};
}

HSMQ_INLINE void gather(const hsmq_halo *halo, const char *values, size_t size)
{
    const hsmq_vertex *exports = halo->exports;
    char *buffer = halo->buffer;
    for (size_t i = 0, count = halo->export_count; i < count; i++)
        memcpy(buffer + i * size, values + exports[i] * size, size);
}

static void pack_exports(const hsmq_halo *halo, const void *values, size_t size)
{
    if (size == 1)
        gather(halo, values, 1);
    else if (size == 4)
        gather(halo, values, 4);
    else if (size == 8)
        gather(halo, values, 8);
    else
        gather(halo, values, size);
}

hsmq_status hsmq_graph_update_ghosts(hsmq_graph *graph, void *values, size_t size,
                                     hsmq_error *error)
{
    hsmq_halo *halo = &graph->halo;
    if (graph->context->ranks == 1 || size == 0)
        return HSMQ_OK;
    if (size > halo->buffer_item_size) {
        free(halo->buffer);
        halo->buffer = hsmq_alloc(halo->export_count, size);
        hsmq_status status = hsmq_agree_on_memory(graph->context, halo->buffer, WHAT, error);
        halo->buffer_item_size = status ? 0 : size;
        if (status)
            return status;
    }
    pack_exports(halo, values, size);
    return hsmq_shuffle_into(graph->context, halo->buffer, halo->export_counts, size,
                             (char *)values + graph->rows.count * size, halo->ghost_counts, error);
}
