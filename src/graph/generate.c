#include "graph/generate.h"

#include "base/random.h"
#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/progress.h"
#include "graph/arcs.h"
#include "graph/weights.h"

#include <math.h>
#include <string.h>

enum {
    MOST_SCALE = 31,
    DEFAULT_EDGE_FACTOR = 16,
    MOST_EDGE_FACTOR = 1 << 20,
    MOST_WEIGHT = 255,
    BYTES_PER_EDGE = 28,     /* both ways, as arcs and in rows at once */
    BYTES_PER_CROSSING = 48, /* of a lattice */
    CITY_BLOCK = 100,        /* metres between crossings */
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

/* A rank makes its own rows of a lattice, from the edges of its vertices and of those just north.
 */
typedef struct weaving {
    generation *from;
    uint64_t width, vertices;
    uint16_t *weights; /* of each of those edges, or 0 if there is none */
    atomic_uint needed_types;
} weaving;

static void weigh_edges(void *argument, uint64_t begin, uint64_t end)
{
    weaving *self = argument;
    generation *from = self->from;
    if (!hsmq_progress_advance(&from->progress, end - begin))
        return;
    uint16_t most = 1;
    for (uint64_t i = begin; i < end; i++) {
        uint64_t index = from->first_edge + i;
        edge made;
        bool exists =
            index / 2 < self->vertices && from->generator->edge(from->graph, index, &made);
        self->weights[i] = exists ? made.weight : 0;
        most = HSMQ_MAX_OF(most, self->weights[i]);
    }
    self->needed_types |= 1U << hsmq_weight_type_for(1, most);
}

/* Lists the weights to the south, west, east and north, and returns how many there are. */
static unsigned weigh_row(const weaving *self, uint64_t row, uint16_t weights[4])
{
    const uint16_t *own = self->weights + 2 * row;
    weights[0] = own[1];
    weights[1] = own[0];
    weights[2] = own[2];
    weights[3] = own[2 * self->width + 1];
    return (weights[0] > 0) + (weights[1] > 0) + (weights[2] > 0) + (weights[3] > 0);
}

static void fill_rows(void *argument, uint64_t begin, uint64_t end)
{
    const weaving *self = argument;
    const hsmq_rows rows = *self->from->rows;
    for (uint64_t row = begin, arc = rows.first_arc[begin]; row < end; row++) {
        uint64_t vertex = rows.first + row;
        const uint64_t heads[] = {vertex - self->width, vertex - 1, vertex + 1,
                                  vertex + self->width};
        uint16_t weights[4];
        weigh_row(self, row, weights);
        for (int side = 0; side < 4; side++)
            if (weights[side] > 0) {
                rows.heads[arc] = (uint32_t)heads[side];
                hsmq_set_weight_bits(rows.weights, rows.weight_type, arc++, weights[side]);
            }
        rows.points[row] = self->from->generator->point(self->from->graph, vertex);
    }
}

static hsmq_status weave_rows(hsmq_context *context, weaving *self, hsmq_rows *rows,
                              hsmq_error *error)
{
    hsmq_status status = hsmq_agree_on_type(context, self->needed_types, &rows->weight_type, error);
    if (status)
        return status;
    rows->first_arc[0] = 0;
    for (uint32_t row = 0; row < rows->count; row++)
        rows->first_arc[row + 1] = rows->first_arc[row] + weigh_row(self, row, (uint16_t[4]){0});
    status = hsmq_agree_on_memory(
        context, hsmq_rows_allocate_arcs(context, rows, hsmq_rows_arcs(rows)), "the graph", error);
    if (!status)
        hsmq_for_chunks(context, rows->count, HSMQ_GRAIN, fill_rows, self);
    return status;
}

static hsmq_status make_lattice(hsmq_context *context, generation *from, uint64_t vertices,
                                hsmq_error *error)
{
    hsmq_rows *rows = from->rows;
    *rows = hsmq_rows_slice(context, vertices);
    rows->symmetric = true;
    hsmq_status status =
        hsmq_check_room(context, (double)vertices * BYTES_PER_CROSSING, "so large a graph", error);
    if (status)
        return status;
    weaving self = {.from = from, .width = lattice_width(from->graph), .vertices = vertices};
    uint64_t edges = 2 * (rows->count + self.width);
    from->first_edge = 2 * (uint64_t)rows->first;
    self.weights = hsmq_alloc(edges, sizeof *self.weights);
    rows->first_arc = hsmq_alloc_spread(context, rows->count + (size_t)1, sizeof *rows->first_arc);
    rows->points = hsmq_alloc(rows->count, sizeof *rows->points);
    status = hsmq_agree_on_memory(context, self.weights && rows->first_arc && rows->points,
                                  "the graph", error);
    if (!status) {
        hsmq_progress_start(&from->progress, context, "generating", "edges", edges);
        hsmq_for_chunks(context, edges, HSMQ_GRAIN, weigh_edges, &self);
        hsmq_progress_end(&from->progress);
        status = hsmq_check_interrupt(context, error);
    }
    if (!status)
        status = weave_rows(context, &self, rows, error);
    hsmq_release(self.weights);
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
    if (self.generator->point)
        return make_lattice(context, &self, vertices, error);
    self.arcs = (hsmq_arcs){.total_vertices = vertices, .mirror = true};
    hsmq_status status = make_edges(context, &self, vertices * edge_factor, error);
    if (!status)
        status = hsmq_rows_from_arcs(context, &self.arcs, rows, error);
    hsmq_arcs_free(&self.arcs);
    return status;
}
