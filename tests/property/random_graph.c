#include "random_graph.h"

#include <hsmq/paths.h>

#include <inttypes.h>
#include <math.h>

#define MOST_VERTICES 600
#define MOST_ARCS (8 * MOST_VERTICES)
#define SOURCES 2

/* Every rank makes all of it. Real weights are eighths, so that their sums are exact. */
typedef struct plain_graph {
    uint32_t vertices, arcs;
    hsmq_number tails[MOST_ARCS], heads[MOST_ARCS];
    int64_t weights[MOST_ARCS];
    bool real, undirected;
    bool hops;
} plain_graph;

enum layout {
    SCATTERED,
    BANDED, /* long and thin, like a road */
    HUBS,
    LAYOUTS
};

static void draw_graph(plain_graph *plain, hsmq_random *random)
{
    static const unsigned weight_bits[] = {0, 1, 4, 8, 16, 31, 40};
    uint32_t vertices =
        1 + hsmq_random_below(random, MOST_VERTICES >> hsmq_random_below(random, 6));
    plain->vertices = vertices;
    plain->arcs = hsmq_random_below(random, 8 * vertices);
    plain->real = hsmq_random_chance(random, 0.25);
    plain->undirected = hsmq_random_chance(random, 0.5);
    plain->hops = hsmq_random_chance(random, 0.3);
    enum layout layout = hsmq_random_below(random, LAYOUTS);
    unsigned bits =
        weight_bits[hsmq_random_below(random, sizeof weight_bits / sizeof *weight_bits)];
    bool skewed = hsmq_random_chance(random, 0.3);

    for (uint32_t a = 0; a < plain->arcs; a++) {
        uint32_t tail = hsmq_random_below(random, vertices),
                 head = hsmq_random_below(random, vertices);
        if (layout == BANDED)
            head = (tail + head % 5) % vertices;
        if (layout == HUBS)
            *(a % 2 ? &tail : &head) >>= hsmq_random_below(random, 10);
        plain->tails[a] = tail;
        plain->heads[a] = head;
        unsigned width = skewed ? hsmq_random_below(random, bits + 1) : bits;
        plain->weights[a] = bits ? (int64_t)(hsmq_random_next(random) % (UINT64_C(1) << width)) : 1;
    }
}

static void relax(uint64_t *distances, hsmq_number tail, hsmq_number head, uint64_t weight)
{
    if (distances[tail] + weight < distances[head])
        distances[head] = distances[tail] + weight;
}

static void dijkstra(const plain_graph *plain, hsmq_number source, uint64_t *distances)
{
    bool settled[MOST_VERTICES] = {false};
    for (uint32_t v = 0; v < MOST_VERTICES; v++)
        distances[v] = v == source ? 0 : HSMQ_UNREACHED;
    for (hsmq_number nearest = source; nearest != HSMQ_NO_NUMBER;) {
        settled[nearest] = true;
        for (uint32_t a = 0; a < plain->arcs; a++) {
            uint64_t weight = plain->hops ? 1 : (uint64_t)plain->weights[a];
            if (plain->tails[a] == nearest)
                relax(distances, nearest, plain->heads[a], weight);
            if (plain->undirected && plain->heads[a] == nearest)
                relax(distances, nearest, plain->tails[a], weight);
        }
        nearest = HSMQ_NO_NUMBER;
        uint64_t least = HSMQ_UNREACHED;
        for (uint32_t v = 0; v < plain->vertices; v++)
            if (!settled[v] && distances[v] < least) {
                least = distances[v];
                nearest = v;
            }
    }
}

static hsmq_status build(hsmq_context *context, const plain_graph *plain, hsmq_random *random,
                         hsmq_graph **graph, hsmq_error *error)
{
    static const char *const partitioners[] = {"auto", "metis", "block", "hash"};
    double reals[MOST_ARCS];
    for (uint32_t a = 0; a < plain->arcs; a++)
        reals[a] = (double)plain->weights[a] / 8;
    size_t rank = (size_t)hsmq_rank(context), ranks = (size_t)hsmq_ranks(context);
    size_t first = plain->arcs * rank / ranks;
    hsmq_arc_list list = {.size = sizeof list,
                          .count = plain->arcs * (rank + 1) / ranks - first,
                          .tails = plain->tails + first,
                          .heads = plain->heads + first,
                          .weights =
                              plain->real ? (const void *)(reals + first) : plain->weights + first,
                          .weight_type = plain->real ? HSMQ_WEIGHT_F64 : HSMQ_WEIGHT_I64};
    hsmq_graph_options options = {.size = sizeof options,
                                  .partitioner = partitioners[hsmq_random_below(random, 4)],
                                  .undirected = plain->undirected,
                                  .expected_queries = hsmq_random_chance(random, 0.5) ? 1 : 1000};
    return hsmq_graph_build(context, plain->vertices, &list, &options, graph, error);
}

static hsmq_status compare(const plain_graph *plain, const hsmq_paths *search, hsmq_number source,
                           hsmq_error *error)
{
    uint64_t right[MOST_VERTICES], integers[MOST_VERTICES];
    double reals[MOST_VERTICES];
    bool real = plain->real && !plain->hops;
    dijkstra(plain, source, right);
    hsmq_status status =
        real ? hsmq_paths_distances(search, HSMQ_ALL_RANKS, reals, error)
             : hsmq_paths_integer_distances(search, HSMQ_ALL_RANKS, integers, error);
    for (uint32_t v = 0; status == HSMQ_OK && v < plain->vertices; v++)
        if (real ? reals[v] * 8 != (right[v] == HSMQ_UNREACHED ? INFINITY : (double)right[v])
                 : integers[v] != right[v])
            status = hsmq_error_set(error, HSMQ_ERROR_HANDLER,
                                    "from %" PRIu64 " to %" PRIu32
                                    " the search gives %.17g and Dijkstra %" PRIu64,
                                    source, v, real ? reals[v] * 8 : (double)integers[v], right[v]);
    return status;
}

static hsmq_status check_all_owned(hsmq_context *context, const plain_graph *plain,
                                   const hsmq_graph *graph, hsmq_error *error)
{
    uint64_t owned = hsmq_graph_share(graph)->owned;
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, &owned, 1, error);
    if (status == HSMQ_OK && owned != plain->vertices)
        return hsmq_error_set(error, HSMQ_ERROR_HANDLER,
                              "the ranks own %" PRIu64 " of %" PRIu32 " vertices", owned,
                              plain->vertices);
    return status;
}

hsmq_status random_graph_try(hsmq_context *context, hsmq_random *random, hsmq_error *error)
{
    plain_graph plain;
    hsmq_graph *graph = NULL;
    hsmq_paths *search = NULL;
    draw_graph(&plain, random);
    hsmq_status status = build(context, &plain, random, &graph, error);
    if (status == HSMQ_OK)
        status = check_all_owned(context, &plain, graph, error);
    hsmq_paths_options options = {.size = sizeof options, .hops = plain.hops};
    if (status == HSMQ_OK)
        status = hsmq_paths_create(context, graph, &options, &search, error);
    for (int i = 0; i < SOURCES && status == HSMQ_OK; i++) {
        hsmq_number source = hsmq_random_below(random, plain.vertices);
        status = hsmq_paths_run(search, source, error);
        if (status == HSMQ_OK)
            status = hsmq_agree(context, compare(&plain, search, source, error), error);
    }
    hsmq_paths_destroy(search);
    hsmq_graph_destroy(graph);
    return status;
}
