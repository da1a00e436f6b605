/* Finding a rank's ghosts and keeping their values up to date. */
#include "graph/graph.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "graph/dictionary.h"
#include "graph/sort.h"

#include <string.h>

#define WHAT "the ghost vertices"

/* Finds the ghosts among the heads. There are two ways: threads mark them in a bitmap of all labels
 * where that is small beside the rank's own arcs, and otherwise they go into a hash table. */
typedef struct census {
    hsmq_rows *rows;
    uint32_t first_label;
    uint32_t *labels; /* of the ghosts, ascending */
    uint32_t ghosts;

    atomic_uint_fast64_t *words;
    uint32_t *indices; /* of each word's first ghost, or of each entry of the table */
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

static void index_marked(void *argument, uint64_t begin, uint64_t end)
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
            heads[arc] = self->indices[label / 64] + (uint32_t)__builtin_popcountll(before);
        }
    }
}

static bool count_by_bitmap(hsmq_context *context, census *self, size_t word_count)
{
    uint64_t arcs = hsmq_rows_arcs(self->rows);
    self->words = hsmq_alloc_zeroed(word_count, sizeof *self->words);
    self->indices = hsmq_alloc(word_count, sizeof *self->indices);
    if (!self->words || !self->indices)
        return false;
    hsmq_for_chunks(context, arcs, 4 * HSMQ_GRAIN, mark_heads, self);
    for (size_t i = 0; i < word_count; i++) {
        self->indices[i] = self->rows->count + self->ghosts;
        self->ghosts += (uint32_t)__builtin_popcountll(word_at(self, i));
    }
    hsmq_for_chunks(context, arcs, 4 * HSMQ_GRAIN, index_marked, self);
    uint32_t *next = self->labels = hsmq_alloc(self->ghosts, sizeof *self->labels);
    for (size_t i = 0; next && i < word_count; i++)
        for (uint64_t word = word_at(self, i); word; word &= word - 1)
            *next++ = (uint32_t)(64 * i) + (uint32_t)__builtin_ctzll(word);
    return self->labels;
}

/* Leaves each ghost's entry, after the owned vertices, in place of its label. */
static bool enter_heads(const census *self, hsmq_dictionary *table)
{
    uint32_t *heads = self->rows->heads;
    uint32_t owned = self->rows->count;
    for (uint64_t arc = 0, arcs = hsmq_rows_arcs(self->rows); arc < arcs; arc++) {
        uint32_t index = heads[arc] - self->first_label;
        uint32_t entry = index < owned ? 0 : hsmq_dictionary_add_integer(table, heads[arc]);
        if (entry == HSMQ_NO_ENTRY)
            return false;
        heads[arc] = index < owned ? index : owned + entry;
    }
    hsmq_dictionary_freeze(table);
    return true;
}

static void index_entered(void *argument, uint64_t begin, uint64_t end)
{
    const census *self = argument;
    uint32_t *heads = self->rows->heads;
    uint32_t owned = self->rows->count;
    for (uint64_t arc = begin; arc < end; arc++)
        if (heads[arc] >= owned)
            heads[arc] = self->indices[heads[arc] - owned];
}

static bool count_by_table(hsmq_context *context, census *self)
{
    hsmq_dictionary table = {0};
    bool allocated = enter_heads(self, &table);
    self->ghosts = (uint32_t)table.count;
    hsmq_pair *sorted = hsmq_alloc(2 * table.count, sizeof *sorted);
    self->labels = hsmq_alloc(table.count, sizeof *self->labels);
    self->indices = hsmq_alloc(table.count, sizeof *self->indices);
    allocated = allocated && sorted && self->labels && self->indices;
    if (allocated) {
        for (size_t entry = 0; entry < table.count; entry++)
            sorted[entry] = (hsmq_pair){table.keys[entry], entry};
        hsmq_sort_pairs(sorted, sorted + table.count, table.count);
        for (uint32_t ghost = 0; ghost < self->ghosts; ghost++) {
            self->labels[ghost] = (uint32_t)sorted[ghost].major;
            self->indices[sorted[ghost].minor] = self->rows->count + ghost;
        }
        hsmq_for_chunks(context, hsmq_rows_arcs(self->rows), 4 * HSMQ_GRAIN, index_entered, self);
    }
    hsmq_release(sorted);
    hsmq_dictionary_free(&table);
    return allocated;
}

/* Tells the owners which of their vertices this rank has as ghosts. `labels` become indices. */
static hsmq_status build_halo(hsmq_graph *graph, uint32_t *labels, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    hsmq_halo *halo = &graph->halo;
    halo->homes = hsmq_alloc(halo->ghosts, sizeof *halo->homes);
    halo->ghost_counts = hsmq_alloc_zeroed(context->ranks, sizeof *halo->ghost_counts);
    halo->export_counts = hsmq_alloc(context->ranks, sizeof *halo->export_counts);
    halo->neighbours = hsmq_alloc(3 * (size_t)context->ranks, sizeof *halo->neighbours);
    hsmq_status status = hsmq_agree_on_memory(context,
                                              labels && halo->neighbours && halo->homes &&
                                                  halo->ghost_counts && halo->export_counts,
                                              WHAT, error);
    if (status)
        return status;
    int32_t rank = 0;
    for (uint32_t ghost = 0; ghost < halo->ghosts; ghost++) {
        while (labels[ghost] >= graph->starts[rank + 1])
            rank++;
        labels[ghost] -= graph->starts[rank];
        halo->homes[ghost] = (hsmq_home){rank, labels[ghost]};
        halo->ghost_counts[rank]++;
    }
    void *exports = NULL;
    status = hsmq_shuffle(context, labels, halo->ghost_counts, sizeof *labels, &exports,
                          halo->export_counts, error);
    halo->exports = exports;
    halo->export_count = status ? 0 : hsmq_total(halo->export_counts, context->ranks);
    return status;
}

hsmq_status hsmq_graph_find_ghosts(hsmq_graph *graph, hsmq_error *error)
{
    hsmq_context *context = graph->context;
    hsmq_halo_free(&graph->halo);
    hsmq_status status = hsmq_gather_starts(context, graph->rows.count, graph->starts, error);
    if (status || context->ranks == 1)
        return status;

    census self = {.rows = &graph->rows, .first_label = graph->starts[context->rank]};
    size_t word_count = graph->rows.total_vertices / 64 + 1;
    /* The bitmap and its indices then take no more than the heads do. */
    bool counted = word_count <= hsmq_rows_arcs(&graph->rows) / 3
                       ? count_by_bitmap(context, &self, word_count)
                       : count_by_table(context, &self);
    hsmq_release(self.words);
    hsmq_release(self.indices);
    graph->halo.ghosts = self.ghosts;
    status = build_halo(graph, counted ? self.labels : NULL, error);
    hsmq_release(self.labels);
    return status;
}

void hsmq_halo_free(hsmq_halo *halo)
{
    hsmq_release(halo->homes);
    free(halo->ghost_counts);
    free(halo->export_counts);
    hsmq_release(halo->exports);
    hsmq_release(halo->buffer);
    free(halo->neighbours);
    free(halo->word_counts);
    free(halo->words);
    *halo = (hsmq_halo){0};
}

hsmq_status hsmq_halo_swap_counts(const hsmq_graph *graph, const size_t *told, size_t *heard,
                                  hsmq_error *error)
{
    const hsmq_halo *halo = &graph->halo;
    int ranks = graph->context->ranks;
    size_t *owners = halo->neighbours, *viewers = owners + ranks, *packed = viewers + ranks;
    size_t count = 0;
    for (int rank = 0; rank < ranks; rank++) {
        owners[rank] = halo->ghost_counts[rank] > 0;
        viewers[rank] = halo->export_counts[rank] > 0;
        packed[count] = told[rank];
        count += owners[rank];
    }
    hsmq_status status =
        hsmq_shuffle_into(graph->context, packed, owners, sizeof *told, heard, viewers, error);
    count = hsmq_total(viewers, ranks);
    for (int rank = ranks - 1; !status && rank >= 0; rank--)
        heard[rank] = viewers[rank] ? heard[--count] : 0;
    return status;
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

/* Bits travel in whole words for each rank. */
static size_t words_for(size_t bits)
{
    return (bits + 63) / 64;
}

static hsmq_status plan_bits(hsmq_graph *graph, hsmq_error *error)
{
    hsmq_halo *halo = &graph->halo;
    int ranks = graph->context->ranks;
    size_t *counts = hsmq_alloc(2 * (size_t)ranks, sizeof *counts);
    for (int rank = 0; counts && rank < ranks; rank++) {
        counts[rank] = words_for(halo->export_counts[rank]);
        counts[ranks + rank] = words_for(halo->ghost_counts[rank]);
    }
    uint64_t *words = counts ? hsmq_alloc(hsmq_total(counts, 2 * ranks), sizeof *words) : NULL;
    hsmq_status status = hsmq_agree_on_memory(graph->context, words, WHAT, error);
    if (status) {
        free(counts);
        free(words);
        return status;
    }
    halo->word_counts = counts;
    halo->words = words;
    return HSMQ_OK;
}

/* Returns the end of the packed words. */
static uint64_t *pack_bits(const hsmq_halo *halo, int ranks, const uint64_t *bits)
{
    const hsmq_vertex *next = halo->exports;
    uint64_t *word = halo->words;
    for (int rank = 0; rank < ranks; rank++)
        for (size_t left = halo->export_counts[rank]; left > 0; word++) {
            size_t count = HSMQ_MIN_OF(left, 64);
            uint64_t packed = 0;
            for (size_t i = 0; i < count; i++, next++)
                packed |= (bits[*next / 64] >> *next % 64 & 1) << i;
            *word = packed;
            left -= count;
        }
    return word;
}

/* Lays the ranks' bits end to end, from bit `place` on. */
static void unpack_bits(const hsmq_halo *halo, int ranks, const uint64_t *word, size_t place,
                        uint64_t *bits)
{
    for (int rank = 0; rank < ranks; rank++)
        for (size_t left = halo->ghost_counts[rank]; left > 0; word++) {
            size_t count = HSMQ_MIN_OF(left, 64), shift = place % 64;
            uint64_t kept = shift ? bits[place / 64] & ((UINT64_C(1) << shift) - 1) : 0;
            bits[place / 64] = kept | *word << shift;
            if (shift + count > 64)
                bits[place / 64 + 1] = *word >> (64 - shift);
            place += count;
            left -= count;
        }
}

hsmq_status hsmq_graph_update_ghost_bits(hsmq_graph *graph, uint64_t *bits, hsmq_error *error)
{
    hsmq_halo *halo = &graph->halo;
    int ranks = graph->context->ranks;
    hsmq_status status = ranks == 1 || halo->words ? HSMQ_OK : plan_bits(graph, error);
    if (status || ranks == 1)
        return status;
    uint64_t *arrived = pack_bits(halo, ranks, bits);
    status = hsmq_shuffle_into(graph->context, halo->words, halo->word_counts, sizeof *arrived,
                               arrived, halo->word_counts + ranks, error);
    if (!status)
        unpack_bits(halo, ranks, arrived, graph->rows.count, bits);
    return status;
}
