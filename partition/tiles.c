/* Parts from coordinates alone. A lattice of cells covers the points, and a Hilbert curve runs
 * through the cells. Stretches of it with equally many vertices are compact, and since those that
 * follow each other go to different ranks, any region has parts of all ranks. */
#include "partition/partition.h"

#include "comm/chunks.h"
#include "comm/collective.h"

#include <math.h>

enum {
    CELLS_PER_PART = 64,
    MOST_SIDE = 1024 /* cells */
};

typedef struct lattice {
    const hsmq_point *points;
    hsmq_point corner;
    double scale; /* cells for a unit of length */
    uint32_t side;
    uint64_t *cells; /* the vertices in each, and then its part */
    uint32_t *parts; /* each vertex's cell, and then its part */
} lattice;

static hsmq_status cover(const hsmq_graph *graph, lattice *self, hsmq_error *error)
{
    double least[] = {INFINITY, INFINITY, INFINITY, INFINITY}; /* of x, y, -x and -y */
    for (uint32_t row = 0; row < graph->rows.count; row++) {
        hsmq_point point = self->points[row];
        const double sides[] = {point.x, point.y, -point.x, -point.y};
        for (size_t i = 0; i < HSMQ_COUNT_OF(least); i++)
            least[i] = HSMQ_MIN_OF(sides[i], least[i]);
    }
    hsmq_status status =
        hsmq_reduce_doubles(graph->context, HSMQ_MIN, least, HSMQ_COUNT_OF(least), error);
    self->corner = (hsmq_point){least[0], least[1]};
    self->scale = self->side / fmax(-least[2] - least[0], -least[3] - least[1]);
    return status;
}

/* Also for what is not a number, as when all points are one. */
static uint32_t cell_along(const lattice *self, double length)
{
    double cell = length * self->scale;
    return cell >= 0 && cell < self->side ? (uint32_t)cell : self->side - 1;
}

static void find_cells(void *argument, uint64_t begin, uint64_t end)
{
    const lattice *self = argument;
    for (uint64_t row = begin; row < end; row++)
        self->parts[row] = cell_along(self, self->points[row].y - self->corner.y) * self->side +
                           cell_along(self, self->points[row].x - self->corner.x);
}

static void find_parts(void *argument, uint64_t begin, uint64_t end)
{
    const lattice *self = argument;
    for (uint64_t row = begin; row < end; row++)
        self->parts[row] = (uint32_t)self->cells[self->parts[row]];
}

/* Each pair of bits of `step`, from the lowest, says which quarter of a square twice as large the
 * curve so far lies in. The first and the last quarter are mirrored along a diagonal. */
static uint32_t cell_on_curve(uint32_t side, uint32_t step)
{
    uint32_t x = 0, y = 0;
    for (uint32_t half = 1; half < side; half *= 2, step /= 4) {
        uint32_t old_x = x, quarter = step % 4;
        x = quarter == 0 ? y : quarter == 1 ? x : quarter == 2 ? x + half : 2 * half - 1 - y;
        y = quarter == 0 ? old_x : quarter == 3 ? half - 1 - old_x : y + half;
    }
    return y * side + x;
}

static void cut_curve(const lattice *self, uint64_t vertices, uint32_t count)
{
    uint64_t before = 0;
    for (uint32_t step = 0; step < self->side * self->side; step++) {
        uint64_t *cell = &self->cells[cell_on_curve(self->side, step)];
        uint64_t size = *cell;
        *cell = size ? (uint64_t)hsmq_slice_owner(vertices, before + size / 2, (int)count) : 0;
        before += size;
    }
}

hsmq_status hsmq_cut_tiles(const hsmq_graph *graph, uint32_t count, uint32_t **parts,
                           hsmq_error *error)
{
    hsmq_context *context = graph->context;
    const hsmq_rows *rows = &graph->rows;
    hsmq_status status = hsmq_allocate_parts(graph, parts, error);
    lattice self = {.points = rows->points, .side = 1, .parts = *parts};
    while (self.side < MOST_SIDE && self.side * self.side / CELLS_PER_PART < count)
        self.side *= 2;
    size_t cells = (size_t)self.side * self.side;
    self.cells = hsmq_alloc_zeroed(cells, sizeof *self.cells);
    if (!status)
        status = hsmq_agree_on_memory(context, self.cells, "the partition", error);
    if (!status)
        status = cover(graph, &self, error);
    if (!status) {
        hsmq_for_chunks(context, rows->count, HSMQ_GRAIN, find_cells, &self);
        for (uint32_t row = 0; row < rows->count; row++)
            self.cells[self.parts[row]]++;
        status = hsmq_reduce(context, HSMQ_SUM, self.cells, cells, error);
    }
    if (!status) {
        cut_curve(&self, rows->total_vertices, count);
        hsmq_for_chunks(context, rows->count, HSMQ_GRAIN, find_parts, &self);
    }
    free(self.cells);
    return status;
}
