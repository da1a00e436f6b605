/* The partitioners that never look where an arc leads. */
#include "partition/partition.h"

#include "base/random.h"
#include "comm/collective.h"

#define WHAT "the partition"

enum {
    VERTEX_LOAD = 4, /* a vertex costs a search as much as so many arcs */
    HEAVY = 32       /* a vertex is heavy from one so-manyth of a part's load on */
};

hsmq_status hsmq_allocate_parts(const hsmq_graph *graph, uint32_t **parts, hsmq_error *error)
{
    *parts = hsmq_graph_alloc(graph, sizeof **parts);
    return hsmq_agree_on_memory(graph->context, *parts, WHAT, error);
}

hsmq_status hsmq_cut_blocks(const hsmq_graph *graph, uint32_t count, uint32_t **parts,
                            hsmq_error *error)
{
    const hsmq_rows *rows = &graph->rows;
    hsmq_status status = hsmq_allocate_parts(graph, parts, error);
    for (uint32_t row = 0; !status && row < rows->count;) {
        uint32_t part = hsmq_slice_owner(rows->total_vertices, rows->first + row, (int)count);
        uint64_t end = hsmq_slice_start(rows->total_vertices, part + 1, count) - rows->first;
        for (end = HSMQ_MIN_OF(end, rows->count); row < end; row++)
            (*parts)[row] = part;
    }
    return status;
}

hsmq_status hsmq_cut_by_hash(const hsmq_graph *graph, uint32_t count, uint32_t **parts,
                             hsmq_error *error)
{
    const hsmq_rows *rows = &graph->rows;
    hsmq_status status = hsmq_allocate_parts(graph, parts, error);
    for (uint32_t row = 0; !status && row < rows->count; row++)
        (*parts)[row] = (uint32_t)((hsmq_mix(rows->first + row) >> 32) * count >> 32);
    return status;
}

/* Parts that are filled first with the heavy vertices, and then with the others. */
typedef struct filling {
    const hsmq_graph *graph;
    uint32_t count;
    uint64_t heavy_load; /* the least */
    uint64_t *loads;     /* of each part */
    uint32_t *parts;
} filling;

/* 0 for a vertex of the other kind. */
static uint64_t load_of(const filling *self, uint32_t row, bool heavy)
{
    uint64_t load = hsmq_rows_degree(&self->graph->rows, row) + VERTEX_LOAD;
    return (load >= self->heavy_load) == heavy ? load : 0;
}

static uint64_t room_below(const filling *self, uint32_t part, uint64_t level)
{
    return level - HSMQ_MIN_OF(self->loads[part], level);
}

/* The lowest level up to which the parts have room for so much more. */
static uint64_t find_level(const filling *self, uint64_t more)
{
    uint64_t low = 0;
    for (uint64_t high = self->heavy_load * HEAVY + 1; low < high;) {
        uint64_t middle = low + (high - low) / 2, room = 0;
        for (uint32_t part = 0; part < self->count; part++)
            room += room_below(self, part, middle);
        if (room >= more)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Lays one kind of vertex end to end along the parts' room. Each goes where its middle lies. */
static hsmq_status pour(const filling *self, bool heavy, hsmq_error *error)
{
    uint32_t rows = self->graph->rows.count;
    uint64_t own = 0, before, total;
    for (uint32_t row = 0; row < rows; row++)
        own += load_of(self, row, heavy);
    hsmq_status status = hsmq_sum_ranks(self->graph->context, own, &before, &total, error);
    uint64_t level = find_level(self, total), end = room_below(self, 0, level);
    for (uint32_t row = 0, part = 0; !status && row < rows; row++) {
        uint64_t load = load_of(self, row, heavy);
        if (load == 0)
            continue;
        while (before + load / 2 >= end && part + 1 < self->count)
            end += room_below(self, ++part, level);
        self->parts[row] = part;
        before += load;
    }
    return status;
}

hsmq_status hsmq_cut_even_blocks(const hsmq_graph *graph, uint32_t count, uint32_t **parts,
                                 hsmq_error *error)
{
    uint64_t load = graph->share.total_arcs + VERTEX_LOAD * graph->share.total_vertices;
    hsmq_status status = hsmq_allocate_parts(graph, parts, error);
    filling self = {.graph = graph,
                    .count = count,
                    .heavy_load = load / count / HEAVY + 1,
                    .loads = hsmq_alloc_zeroed(count, sizeof *self.loads),
                    .parts = *parts};
    if (!status)
        status = hsmq_agree_on_memory(graph->context, self.loads, WHAT, error);
    if (!status)
        status = pour(&self, true, error);
    for (uint32_t row = 0; !status && row < graph->rows.count; row++)
        if (load_of(&self, row, true) > 0)
            self.loads[self.parts[row]] += load_of(&self, row, true);
    if (!status)
        status = hsmq_reduce(graph->context, HSMQ_SUM, self.loads, count, error);
    if (!status)
        status = pour(&self, false, error);
    free(self.loads);
    return status;
}
