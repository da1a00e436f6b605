/* Clusters that grow across ranks. In each round a free vertex joins a neighbour's cluster, or by a
 * chance that doubles from round to round starts its own. Early starters thus grow large and late
 * ones fill the gaps. The rank of a cluster's seed then splits it if it is too large, as a hub's
 * will be. Nothing depends on the number of ranks. */
#include "partition/coarsen.h"

#include "base/random.h"
#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/route.h"

#include <string.h>

#define WHAT "coarsening the graph"
#define FREE UINT32_MAX

enum {
    MOST_ROUNDS = 10,
    LONERS = 64 /* vertices without arcs join those of so many near numbers */
};

typedef struct growth {
    const hsmq_rows *rows;
    const uint32_t *seeds; /* after the last round */
    uint32_t *next_seeds;
    unsigned rounds_left;
} growth;

static uint32_t choose_seed(const growth *self, uint32_t row)
{
    const hsmq_rows *rows = self->rows;
    uint32_t number = rows->first + row;
    if (hsmq_rows_degree(rows, row) == 0)
        return number - number % LONERS;
    uint32_t seed = FREE;
    for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++)
        seed = HSMQ_MIN_OF(seed, self->seeds[rows->heads[arc]]);
    uint64_t odds = UINT64_C(1) << self->rounds_left;
    return seed == FREE && (hsmq_mix(number + UINT64_C(1)) & (odds - 1)) == 0 ? number : seed;
}

static void grow_chunk(void *argument, uint64_t begin, uint64_t end)
{
    const growth *self = argument;
    for (uint32_t row = (uint32_t)begin; row < end; row++)
        self->next_seeds[row] =
            self->seeds[row] == FREE ? choose_seed(self, row) : self->seeds[row];
}

/* So few rounds that on a plane even the first cluster will not have to be split. */
static unsigned count_rounds(const hsmq_level *level, uint32_t most_size)
{
    uint64_t members = most_size * level->graph->rows.total_vertices / level->original_vertices;
    unsigned rounds = 2;
    while (rounds < MOST_ROUNDS && 2 * rounds * rounds <= members)
        rounds++;
    return rounds;
}

/* Leaves the number of each vertex's seed in `seeds`. */
static hsmq_status grow(hsmq_graph *graph, unsigned rounds, uint32_t *seeds, hsmq_error *error)
{
    uint32_t *spare = hsmq_graph_alloc(graph, sizeof *spare);
    hsmq_status status = hsmq_agree_on_memory(graph->context, spare, WHAT, error);
    uint32_t *turns[] = {seeds, spare};
    if (!status)
        memset(turns[rounds % 2], 0xff,
               ((size_t)graph->rows.count + graph->halo.ghosts) * sizeof *seeds);
    while (!status && rounds-- > 0) {
        growth self = {&graph->rows, turns[(rounds + 1) % 2], turns[rounds % 2], rounds};
        hsmq_for_chunks(graph->context, graph->rows.count, HSMQ_GRAIN, grow_chunk, &self);
        status = hsmq_graph_update_ghosts(graph, self.next_seeds, sizeof *seeds, error);
    }
    hsmq_release(spare);
    return status;
}

/* The members of this rank's seeds, in order of number. */
typedef struct roll {
    size_t count;
    uint32_t *seeds;
    uint32_t *sizes; /* NULL if all are 1 */
    uint32_t most_size;
} roll;

/* What a seed has taken in so far. */
typedef struct tally {
    uint32_t room; /* in its last cluster */
    uint32_t next_cluster;
} tally;

static uint32_t admit(const roll *members, size_t member, tally *seed)
{
    uint32_t size = members->sizes ? members->sizes[member] : 1;
    if (size > seed->room) {
        seed->room = HSMQ_MAX_OF(members->most_size, size);
        seed->next_cluster++;
    }
    seed->room -= size;
    return seed->next_cluster - 1;
}

/* Counts each seed's clusters, and then replaces each member's seed by its cluster. */
static hsmq_status number_clusters(hsmq_level *level, const roll *members, hsmq_error *error)
{
    hsmq_context *context = level->graph->context;
    const hsmq_rows *rows = &level->graph->rows;
    tally *seeds = hsmq_alloc_zeroed(rows->count, sizeof *seeds);
    hsmq_status status = hsmq_agree_on_memory(context, seeds, WHAT, error);
    for (size_t i = 0; !status && i < members->count; i++)
        admit(members, i, &seeds[members->seeds[i] - rows->first]);
    level->cluster_count = 0;
    for (uint32_t row = 0; !status && row < rows->count; row++)
        level->cluster_count += seeds[row].next_cluster;

    uint64_t first = 0;
    if (!status)
        status = hsmq_sum_before(context, level->cluster_count, &first, error);
    for (uint32_t row = 0; !status && row < rows->count; row++) {
        uint32_t clusters = seeds[row].next_cluster;
        seeds[row] = (tally){.next_cluster = (uint32_t)first};
        first += clusters;
    }
    for (size_t i = 0; !status && i < members->count; i++)
        members->seeds[i] = admit(members, i, &seeds[members->seeds[i] - rows->first]);
    hsmq_release(seeds);
    return status ? status : hsmq_reduce(context, HSMQ_SUM, &level->cluster_count, 1, error);
}

hsmq_status hsmq_level_cluster(hsmq_level *level, uint32_t most_size, hsmq_error *error)
{
    hsmq_graph *graph = level->graph;
    hsmq_route *route = NULL;
    hsmq_status status = grow(graph, count_rounds(level, most_size), level->clusters, error);
    if (!status)
        status = hsmq_route_to_ranges(graph->context, graph->starts, level->clusters,
                                      graph->rows.count, &route, error);
    roll members = {.count = status ? 0 : route->arrivals, .most_size = most_size};
    if (!status)
        status = hsmq_route_send(route, level->clusters, sizeof(uint32_t), &members.seeds, error);
    if (!status && level->coarse)
        status = hsmq_route_send(route, graph->rows.parts, sizeof(uint32_t), &members.sizes, error);
    if (!status)
        status = number_clusters(level, &members, error);
    if (!status)
        status = hsmq_route_reply(route, members.seeds, sizeof(uint32_t), level->clusters, error);
    hsmq_route_destroy(route);
    hsmq_release(members.seeds);
    hsmq_release(members.sizes);
    return status;
}
