/* What ranks tell each other about clusters. A rank speaks once for all its members of one. */
#include "partition/coarsen.h"

#include "comm/route.h"
#include "graph/dictionary.h"
#include "graph/sort.h"

#include <string.h>

#define WHAT "coarsening the graph"

/* The clusters that a rank's vertices are in. */
typedef struct roll {
    uint32_t *names;
    size_t count;
    hsmq_route *route; /* to the slices of the names */
} roll;

static bool list_names(hsmq_level *level, roll *self)
{
    enum {
        RECENT = 1024 /* neighbouring vertices are mostly in the same few clusters */
    };
    struct {
        uint32_t name, entry;
    } recent[RECENT];
    memset(recent, 0xff, sizeof recent);
    hsmq_dictionary names = {0};
    bool allocated = true;
    for (uint32_t row = 0, count = level->graph->rows.count; allocated && row < count; row++) {
        uint32_t name = level->clusters[row],
                 slot = name * UINT32_C(0x9e3779b1) / (UINT32_MAX / RECENT + 1);
        if (recent[slot].name != name) {
            recent[slot].name = name;
            recent[slot].entry = hsmq_dictionary_add_integer(&names, name);
            allocated = recent[slot].entry != HSMQ_NO_ENTRY;
        }
        level->clusters[row] = recent[slot].entry;
    }
    self->count = names.count;
    self->names = allocated ? hsmq_alloc(names.count, sizeof *self->names) : NULL;
    for (size_t i = 0; self->names && i < names.count; i++)
        self->names[i] = (uint32_t)names.keys[i];
    hsmq_dictionary_free(&names);
    return self->names;
}

/* Replaces each owned vertex's cluster, which is below `total`, by its place in the roll. */
static hsmq_status call_roll(hsmq_level *level, uint64_t total, roll *self, hsmq_error *error)
{
    hsmq_context *context = level->graph->context;
    *self = (roll){0};
    hsmq_status status = hsmq_agree_on_memory(context, list_names(level, self), WHAT, error);
    return status ? status
                  : hsmq_route_to_slices(context, total, self->names, self->count, &self->route,
                                         error);
}

static void free_roll(roll *self)
{
    hsmq_route_destroy(self->route);
    free(self->names);
}

/* A rank's members of a cluster. It tells their name and their size, and hears the number of the
 * cluster's first piece, and the size of the members on the ranks before. */
typedef struct tally {
    uint32_t cluster, size;
} tally;

/* Answers the tallies, which are in order of rank, with numbers that start at 0 on this rank. */
static bool answer_tallies(hsmq_level *level, tally *tallies, size_t count, uint32_t most_size)
{
    hsmq_pair *sorted = hsmq_alloc(2 * count, sizeof *sorted);
    if (!sorted)
        return false;
    for (size_t i = 0; i < count; i++)
        sorted[i] = (hsmq_pair){tallies[i].cluster, i};
    hsmq_sort_pairs(sorted, sorted + count, count);
    for (size_t i = 0; i < count;) {
        uint32_t size = 0;
        for (uint64_t name = sorted[i].major; i < count && sorted[i].major == name; i++) {
            tally *next = &tallies[sorted[i].minor];
            uint32_t before = size;
            size += next->size;
            *next = (tally){(uint32_t)level->sizes.count, before};
        }
        do {
            uint32_t piece = HSMQ_MIN_OF(size, most_size);
            hsmq_array_append(&level->sizes, &piece, 1, sizeof piece);
            size -= piece;
        } while (size > 0);
    }
    free(sorted);
    return !level->sizes.failed;
}

static hsmq_status trade_tallies(hsmq_level *level, const hsmq_route *route, tally *own,
                                 uint32_t most_size, hsmq_error *error)
{
    tally *arrived;
    hsmq_status status = hsmq_route_send(route, own, sizeof *own, &arrived, error);
    if (!status)
        status = hsmq_agree_on_memory(route->context,
                                      answer_tallies(level, arrived, route->arrivals, most_size),
                                      WHAT, error);
    if (!status)
        status = hsmq_sum_ranks(route->context, level->sizes.count, &level->first_cluster,
                                &level->cluster_count, error);
    for (size_t i = 0; !status && i < route->arrivals; i++)
        arrived[i].cluster += (uint32_t)level->first_cluster;
    if (!status)
        status = hsmq_route_reply(route, arrived, sizeof *own, own, error);
    free(arrived);
    return status;
}

hsmq_status hsmq_level_number(hsmq_level *level, uint32_t most_size, hsmq_error *error)
{
    const hsmq_rows *rows = &level->graph->rows;
    const uint32_t *sizes = level->coarse ? rows->parts : NULL;
    uint32_t *clusters = level->clusters;
    roll named;
    hsmq_status status = call_roll(level, rows->total_vertices, &named, error);
    tally *tallies = hsmq_alloc(named.count, sizeof *tallies);
    if (!status)
        status = hsmq_agree_on_memory(level->graph->context, tallies, WHAT, error);
    for (size_t i = 0; !status && i < named.count; i++)
        tallies[i] = (tally){named.names[i], 0};
    for (uint32_t row = 0; !status && row < rows->count; row++)
        tallies[clusters[row]].size += sizes ? sizes[row] : 1;
    if (!status)
        status = trade_tallies(level, named.route, tallies, most_size, error);
    /* Members fill one piece after another, in order of number. */
    for (uint32_t row = 0; !status && row < rows->count; row++) {
        tally *own = &tallies[clusters[row]];
        clusters[row] = own->cluster + (own->size < most_size ? 0 : own->size / most_size);
        own->size += sizes ? sizes[row] : 1;
    }
    free(tallies);
    free_roll(&named);
    return status;
}

hsmq_status hsmq_level_look_up(hsmq_level *level, const uint32_t *parts, hsmq_error *error)
{
    const hsmq_graph *graph = level->graph;
    roll named;
    hsmq_status status = call_roll(level, level->cluster_count, &named, error);
    if (!status)
        status = hsmq_route_look_up(named.route, parts,
                                    hsmq_rows_slice(graph->context, level->cluster_count).first,
                                    named.names, error);
    for (uint32_t row = 0; !status && row < graph->rows.count; row++)
        level->clusters[row] = named.names[level->clusters[row]];
    free_roll(&named);
    return status;
}
