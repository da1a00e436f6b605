/* Clusters that grow breadth first from seeds, across ranks. Seeds are sown in waves, each denser
 * than the last and with fewer steps to grow, so that late ones fill the gaps. A vertex that
 * several clusters reach in one step joins the one with the lowest name, whichever thread or rank
 * comes first. Nothing grows through a hub, whose neighbours have nothing else in common. */
#include "partition/coarsen.h"

#include "base/random.h"
#include "comm/chunks.h"
#include "comm/collective.h"
#include "partition/partition.h"

#include <math.h>
#include <string.h>

#define FREE UINT32_MAX

enum {
    LONERS = 64,          /* vertices that no cluster reaches join those of so many near numbers */
    WORTHWHILE_STEP = 64, /* reaches one in so many of all vertices */
    GRAIN_WORDS = 1024,
    GROUP = 256, /* vertices whose cache misses overlap */
    FEW_ARCS = 4
};

typedef struct bid {
    uint32_t vertex, name;
} bid;

typedef struct growth {
    hsmq_graph *graph;
    uint64_t hub_degree;
    _Atomic uint32_t *names; /* of each vertex's cluster */
    bid *sent, *received;    /* with room for each ghost, and for each export of the halo */
    size_t *sent_counts, *received_counts; /* per rank */

    /* A bit for each vertex. */
    size_t words;
    uint64_t *taken, *frontier; /* before this step, and in the last one */
    _Atomic uint64_t *reached;  /* in this one */
} growth;

static bool is_taken(const growth *self, uint32_t vertex)
{
    return self->taken[vertex / 64] >> vertex % 64 & 1;
}

static uint32_t name_of(const growth *self, uint32_t vertex)
{
    return atomic_load_explicit(&self->names[vertex], memory_order_relaxed);
}

static void claim(const growth *self, uint32_t vertex, uint32_t name)
{
    uint32_t old = name_of(self, vertex);
    while (name < old &&
           !atomic_compare_exchange_weak_explicit(&self->names[vertex], &old, name,
                                                  memory_order_relaxed, memory_order_relaxed))
        continue;
    atomic_fetch_or_explicit(&self->reached[vertex / 64], UINT64_C(1) << vertex % 64,
                             memory_order_relaxed);
}

/* Short rows pass without a branch on their length, which the arcs' padding allows. */
static void expand_group(const growth *self, const uint32_t *group, size_t count)
{
    const uint64_t *first_arc = self->graph->rows.first_arc;
    const uint32_t *heads = self->graph->rows.heads;
    bid bids[GROUP * FEW_ARCS];
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&heads[first_arc[group[i]]]);
    for (size_t i = 0; i < count; i++) {
        uint64_t arc = first_arc[group[i]], degree = first_arc[group[i] + 1] - arc;
        uint32_t name = name_of(self, group[i]);
        if (degree > self->hub_degree)
            continue;
        for (uint64_t k = 0; k < FEW_ARCS; k++) {
            bids[found] = (bid){heads[arc + k], name};
            found += (k < degree) & !is_taken(self, heads[arc + k]);
        }
        for (uint64_t k = FEW_ARCS; k < degree; k++)
            if (!is_taken(self, heads[arc + k]))
                claim(self, heads[arc + k], name);
    }
    for (size_t i = 0; i < found; i++)
        __builtin_prefetch(&self->names[bids[i].vertex]);
    for (size_t i = 0; i < found; i++)
        claim(self, bids[i].vertex, bids[i].name);
}

static void expand(void *argument, uint64_t begin, uint64_t end)
{
    const growth *self = argument;
    const hsmq_rows *rows = &self->graph->rows;
    uint32_t group[GROUP];
    size_t count = 0;
    for (uint64_t word = begin; word < end; word++) {
        for (uint64_t bits = self->frontier[word]; bits; bits &= bits - 1) {
            group[count] = (uint32_t)(64 * word) + (uint32_t)__builtin_ctzll(bits);
            __builtin_prefetch(&rows->first_arc[HSMQ_MIN_OF(group[count], rows->count)]);
            count += group[count] < rows->count;
        }
        if (count + 64 > GROUP || word + 1 == end) {
            expand_group(self, group, count);
            count = 0;
        }
    }
}

static void list_bids_for_ghosts(const growth *self)
{
    const hsmq_graph *graph = self->graph;
    uint32_t owned = graph->rows.count;
    bid *next = self->sent;
    memset(self->sent_counts, 0, (size_t)graph->context->ranks * sizeof *self->sent_counts);
    for (size_t word = owned / 64; word < self->words; word++) {
        uint64_t bits = atomic_load_explicit(&self->reached[word], memory_order_relaxed);
        for (bits &= word == owned / 64 ? UINT64_MAX << owned % 64 : UINT64_MAX; bits;
             bits &= bits - 1) {
            uint32_t ghost = (uint32_t)(64 * word) + (uint32_t)__builtin_ctzll(bits);
            hsmq_home home = graph->halo.homes[ghost - owned];
            *next++ = (bid){home.vertex, name_of(self, ghost)};
            self->sent_counts[home.rank]++;
        }
    }
}

/* Tells their owners which clusters have reached this rank's ghosts. */
static hsmq_status claim_across_ranks(const growth *self, hsmq_error *error)
{
    hsmq_graph *graph = self->graph;
    if (graph->context->ranks == 1)
        return HSMQ_OK;
    list_bids_for_ghosts(self);
    hsmq_status status =
        hsmq_halo_swap_counts(graph, self->sent_counts, self->received_counts, error);
    if (!status)
        status = hsmq_shuffle_into(graph->context, self->sent, self->sent_counts, sizeof(bid),
                                   self->received, self->received_counts, error);
    size_t count = status ? 0 : hsmq_total(self->received_counts, graph->context->ranks), found = 0;
    for (size_t i = 0; i < count; i++) {
        self->received[found] = self->received[i];
        found += !is_taken(self, self->received[i].vertex);
    }
    for (size_t i = 0; i < found; i++)
        claim(self, self->received[i].vertex, self->received[i].name);
    return status;
}

/* Collective. Counts the vertices that the step has reached. */
static hsmq_status count_reached(const growth *self, uint64_t *count, hsmq_error *error)
{
    uint32_t owned = self->graph->rows.count;
    *count = 0;
    for (size_t word = 0; word <= owned / 64; word++) {
        uint64_t bits = atomic_load_explicit(&self->reached[word], memory_order_relaxed);
        if (word == owned / 64)
            bits &= (UINT64_C(1) << owned % 64) - 1;
        *count += (uint64_t)__builtin_popcountll(bits);
    }
    return hsmq_reduce(self->graph->context, HSMQ_SUM, count, 1, error);
}

static hsmq_status take_step(growth *self, hsmq_error *error)
{
    for (size_t word = 0; word < self->words; word++) {
        self->frontier[word] = atomic_load_explicit(&self->reached[word], memory_order_relaxed);
        self->taken[word] |= self->frontier[word];
        atomic_store_explicit(&self->reached[word], 0, memory_order_relaxed);
    }
    hsmq_for_chunks(self->graph->context, (self->graph->rows.count + UINT64_C(63)) / 64,
                    GRAIN_WORDS, expand, self);
    return claim_across_ranks(self, error);
}

/* Draws a vertex from every `spacing` numbers. Where arcs run both ways, a leaf is left to its
 * neighbour, or else a hub's leaves would each be a cluster. */
static void sow(const growth *self, uint32_t spacing)
{
    const hsmq_rows *rows = &self->graph->rows;
    uint64_t least_degree = rows->symmetric ? 2 : 1;
    uint64_t end = (uint64_t)rows->first + rows->count;
    for (uint64_t start = rows->first - rows->first % spacing; start < end; start += spacing) {
        uint64_t number = start + ((hsmq_mix(start + spacing) >> 32) * spacing >> 32);
        uint64_t row = number - rows->first;
        if (row < rows->count && name_of(self, (uint32_t)row) == FREE &&
            hsmq_rows_degree(rows, row) >= least_degree)
            claim(self, (uint32_t)row, (uint32_t)number);
    }
}

/* On a plane, the first steps close most gaps between the seeds. A thinner graph takes more. */
static hsmq_status grow_wave(growth *self, uint32_t spacing, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    sow(self, spacing);
    for (long steps = lround(0.5 * sqrt(spacing)); !status && steps > 1; steps--)
        status = take_step(self, error);
    uint64_t worthwhile = self->graph->rows.total_vertices / WORTHWHILE_STEP;
    for (uint64_t reached = UINT64_MAX; !status && reached > worthwhile;) {
        status = take_step(self, error);
        if (!status)
            status = count_reached(self, &reached, error);
    }
    return status;
}

static hsmq_status grow_waves(growth *self, uint32_t members, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (uint32_t spacing = members; !status && spacing > 1; spacing = (spacing + 3) / 4)
        status = grow_wave(self, spacing, error);
    return status ? status : grow_wave(self, 1, error);
}

hsmq_status hsmq_level_grow(hsmq_level *level, uint32_t members, hsmq_error *error)
{
    hsmq_graph *graph = level->graph;
    const hsmq_rows *rows = &graph->rows;
    size_t vertices = (size_t)rows->count + graph->halo.ghosts, words = vertices / 64 + 1;
    uint64_t *bits = hsmq_alloc_zeroed(3 * words, sizeof *bits);
    bid *bids = hsmq_alloc(graph->halo.ghosts + graph->halo.export_count, sizeof *bids);
    size_t *counts = hsmq_alloc(2 * (size_t)graph->context->ranks, sizeof *counts);
    hsmq_status status =
        hsmq_agree_on_memory(graph->context, bits && bids && counts, "coarsening the graph", error);
    if (!status) {
        memset(level->clusters, 0xff, vertices * sizeof *level->clusters);
        growth self = {.graph = graph,
                       .hub_degree = hsmq_hub_degree(graph),
                       .names = (_Atomic uint32_t *)level->clusters,
                       .sent = bids,
                       .received = bids + graph->halo.ghosts,
                       .sent_counts = counts,
                       .received_counts = counts + graph->context->ranks,
                       .words = words,
                       .taken = bits,
                       .frontier = bits + words,
                       .reached = (_Atomic uint64_t *)(bits + 2 * words)};
        status = grow_waves(&self, members, error);
    }
    for (uint32_t row = 0; !status && row < rows->count; row++)
        if (level->clusters[row] == FREE)
            level->clusters[row] = (rows->first + row) / LONERS * LONERS;
    free(bits);
    hsmq_release(bids);
    free(counts);
    return status;
}
