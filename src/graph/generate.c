#include "graph/generate.h"

#include "base/random.h"
#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/progress.h"
#include "graph/arcs.h"

#include <math.h>
#include <string.h>

enum {
    MOST_SCALE = 31,
    DEFAULT_EDGE_FACTOR = 16,
    MOST_EDGE_FACTOR = 1 << 20,
    MOST_WEIGHT = 255,
    BYTES_PER_EDGE = 28, /* both ways, as arcs and in rows at once */
    CITY_BLOCK = 100,    /* metres between crossings */
    HIGHWAY_SPACING = 16
};

/* What a random stream is for, so that no two purposes share one. */
typedef enum purpose {
    ENDS,
    WEIGHT,
    PLACE,
    STREETS,
    SCRAMBLE
} purpose;

typedef struct recipe {
    unsigned scale;
    uint64_t seed;
} recipe;

typedef struct edge {
    hsmq_number ends[2];
    uint16_t weight;
} edge;

static hsmq_random stream_for(recipe graph, purpose use, uint64_t index)
{
    return hsmq_random_stream(graph.seed, index << 3 | use);
}

static uint16_t random_weight(recipe graph, uint64_t index)
{
    hsmq_random random = stream_for(graph, WEIGHT, index);
    return (uint16_t)(1 + hsmq_random_below(&random, MOST_WEIGHT));
}

/* A permutation of the vertices, which hides the hubs. */
static uint64_t scramble(recipe graph, uint64_t vertex)
{
    uint64_t mask = (UINT64_C(1) << graph.scale) - 1;
    hsmq_random keys = stream_for(graph, SCRAMBLE, 0);
    for (int round = 0; round < 3; round++) {
        uint64_t key = hsmq_random_next(&keys);
        vertex = (vertex + (key >> 32)) * (key | 1) & mask;
        vertex ^= vertex >> (graph.scale + 1) / 2;
    }
    return vertex;
}

void hsmq_kronecker_edge(unsigned scale, uint64_t seed, uint64_t index, hsmq_number ends[2])
{
    /* Each level picks a quadrant of the matrix, with chances of 0.57, 0.19, 0.19 and 0.05. */
    static const uint32_t a = (uint32_t)(0.57 * 0x1p32);
    static const uint32_t ab = (uint32_t)(0.76 * 0x1p32);
    static const uint32_t abc = (uint32_t)(0.95 * 0x1p32);
    recipe graph = {scale, seed};
    hsmq_random random = stream_for(graph, ENDS, index);
    uint64_t row = 0;
    uint64_t column = 0;
    uint64_t draws = 0;
    for (unsigned level = 0; level < scale; level++) {
        draws = level % 2 ? draws >> 32 : hsmq_random_next(&random);
        uint32_t draw = (uint32_t)draws;
        row = row << 1 | (draw >= ab);
        column = column << 1 | ((draw >= a) ^ (draw >= ab) ^ (draw >= abc));
    }
    ends[0] = scramble(graph, row);
    ends[1] = scramble(graph, column);
}

static bool kronecker_edge(recipe graph, uint64_t index, edge *made)
{
    hsmq_kronecker_edge(graph.scale, graph.seed, index, made->ends);
    made->weight = random_weight(graph, index);
    return true;
}

static bool uniform_edge(recipe graph, uint64_t index, edge *made)
{
    hsmq_random random = stream_for(graph, ENDS, index);
    for (int end = 0; end < 2; end++)
        made->ends[end] = hsmq_random_next(&random) >> (64 - graph.scale);
    made->weight = random_weight(graph, index);
    return true;
}

/* Grids and roads lie on a lattice, numbered row by row. Edge 2v leads west from vertex v, and edge
 * 2v + 1 south. */
static uint64_t lattice_width(recipe graph)
{
    return UINT64_C(1) << (graph.scale + 1) / 2;
}

static bool lattice_ends(recipe graph, uint64_t index, edge *made)
{
    uint64_t width = lattice_width(graph);
    uint64_t vertex = index / 2;
    bool south = index % 2;
    made->ends[0] = vertex;
    made->ends[1] = vertex - (south ? width : 1);
    return south ? vertex >= width : vertex % width > 0;
}

static hsmq_point grid_point(recipe graph, uint64_t vertex)
{
    uint64_t column = vertex % lattice_width(graph);
    uint64_t row = vertex / lattice_width(graph);
    return (hsmq_point){(double)column, (double)row};
}

static bool grid_edge(recipe graph, uint64_t index, edge *made)
{
    made->weight = random_weight(graph, index);
    return lattice_ends(graph, index, made);
}

static hsmq_point road_point(recipe graph, uint64_t vertex)
{
    hsmq_random random = stream_for(graph, PLACE, vertex);
    hsmq_point point = grid_point(graph, vertex);
    point.x = point.x * CITY_BLOCK + hsmq_random_below(&random, CITY_BLOCK * 3 / 4);
    point.y = point.y * CITY_BLOCK + hsmq_random_below(&random, CITY_BLOCK * 3 / 4);
    return point;
}

/* Unbroken highways enclose a maze of streets. Every crossing has a street to the west or the
 * south, so all are connected, and some have both, for the mean degree of real roads: near 2.8. */
static bool road_edge(recipe graph, uint64_t index, edge *made)
{
    if (!lattice_ends(graph, index, made))
        return false;
    uint64_t vertex = index / 2;
    bool south = index % 2;
    uint64_t line = south ? vertex % lattice_width(graph) : vertex / lattice_width(graph);
    bool highway = line % HIGHWAY_SPACING == 0;
    hsmq_random random = stream_for(graph, STREETS, vertex);
    bool favours_south = hsmq_random_chance(&random, 0.5);
    if (!highway && favours_south != south && !hsmq_random_chance(&random, 0.36))
        return false;

    hsmq_point from = road_point(graph, made->ends[0]);
    hsmq_point to = road_point(graph, made->ends[1]);
    double metres = sqrt((from.x - to.x) * (from.x - to.x) + (from.y - to.y) * (from.y - to.y));
    double pace = highway ? 5 : 8 + 4 * hsmq_random_unit(&random); /* centiseconds per metre */
    made->weight = (uint16_t)ceil(metres * pace);
    return true;
}

typedef struct generator {
    const char *kind;
    bool (*edge)(recipe graph, uint64_t index, edge *made); /* false if there is none */
    hsmq_point (*point)(recipe graph, uint64_t vertex);     /* NULL off the lattice */
} generator;

static const generator generators[] = {{"roads", road_edge, road_point},
                                       {"grid", grid_edge, grid_point},
                                       {"kronecker", kronecker_edge, NULL},
                                       {"uniform", uniform_edge, NULL}};

typedef struct generation {
    const generator *generator;
    recipe graph;
    uint64_t first_edge;
    hsmq_arcs arcs;
    hsmq_rows *rows;
    hsmq_progress progress;
} generation;

static void fill_blocks(void *argument, uint64_t begin, uint64_t end)
{
    generation *self = argument;
    for (uint64_t i = begin; i < end; i++) {
        hsmq_arc_block *block = &self->arcs.blocks[i];
        if (!hsmq_progress_advance(&self->progress, block->count))
            return;
        uint64_t first = self->first_edge + i * HSMQ_BLOCK_ARCS;
        size_t count = 0;
        for (uint64_t index = first; index < first + block->count; index++) {
            edge made;
            if (!self->generator->edge(self->graph, index, &made))
                continue;
            block->tails[count] = (uint32_t)made.ends[0];
            block->heads[count] = (uint32_t)made.ends[1];
            ((uint16_t *)block->weights)[count++] = made.weight;
        }
        block->count = count;
    }
}

static hsmq_status make_edges(hsmq_context *context, generation *self, uint64_t edges,
                              hsmq_error *error)
{
    self->first_edge = hsmq_slice_start(edges, context->rank, context->ranks);
    uint64_t count = hsmq_slice_start(edges, context->rank + 1, context->ranks) - self->first_edge;
    hsmq_status status =
        hsmq_check_room(context, (double)edges * BYTES_PER_EDGE, "so large a graph", error);
    if (!status)
        status = hsmq_arcs_create(context, &self->arcs, count, HSMQ_WEIGHT_U16, error);
    if (status)
        return status;
    hsmq_progress_start(&self->progress, context, "generating", "edges", count);
    hsmq_for_chunks(context, self->arcs.block_count, 1, fill_blocks, self);
    hsmq_progress_end(&self->progress);
    return hsmq_check_interrupt(context, error);
}

static void fill_points(void *argument, uint64_t begin, uint64_t end)
{
    const generation *self = argument;
    for (uint64_t row = begin; row < end; row++)
        self->rows->points[row] = self->generator->point(self->graph, self->rows->first + row);
}

static hsmq_status make_points(hsmq_context *context, generation *self, hsmq_error *error)
{
    hsmq_rows *rows = self->rows;
    rows->points = hsmq_alloc(rows->count, sizeof *rows->points);
    hsmq_status status = hsmq_agree_on_memory(context, rows->points, "the coordinates", error);
    if (!status)
        hsmq_for_chunks(context, rows->count, HSMQ_GRAIN, fill_points, self);
    return status;
}

static const generator *find_generator(const char *kind)
{
    for (size_t i = 0; kind && i < HSMQ_COUNT_OF(generators); i++)
        if (strcmp(kind, generators[i].kind) == 0)
            return &generators[i];
    return NULL;
}

hsmq_status hsmq_rows_generate(hsmq_context *context, const char *kind, unsigned scale,
                               unsigned edge_factor, uint64_t seed, hsmq_rows *rows,
                               hsmq_error *error)
{
    generation self = {.generator = find_generator(kind), .graph = {scale, seed}, .rows = rows};
    if (!self.generator)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "no kind of graph is called '%s'; there are roads, grid, kronecker "
                              "and uniform",
                              kind ? kind : "");
    if (scale < 1 || scale > MOST_SCALE)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "the scale is %u; it must be 1 to %d", scale,
                              MOST_SCALE);
    if (edge_factor > MOST_EDGE_FACTOR)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the edge factor is %u; it must be at most %d", edge_factor,
                              MOST_EDGE_FACTOR);
    if (edge_factor == 0)
        edge_factor = DEFAULT_EDGE_FACTOR;

    uint64_t vertices = UINT64_C(1) << scale;
    self.arcs = (hsmq_arcs){.total_vertices = vertices, .mirror = true};
    hsmq_status status =
        make_edges(context, &self, vertices * (self.generator->point ? 2 : edge_factor), error);
    if (!status)
        status = hsmq_rows_from_arcs(context, &self.arcs, rows, error);
    hsmq_arcs_free(&self.arcs);
    if (!status && self.generator->point)
        status = make_points(context, &self, error);
    return status;
}
