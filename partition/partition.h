/* Cutting a graph into parts, dealing those to the ranks, and ordering each rank's vertices.
 *
 * All calls are collective. */
#ifndef HSMQ_PARTITION_PARTITION_H
#define HSMQ_PARTITION_PARTITION_H

#include "graph/graph.h"

/* Smaller parts are not worth their borders. */
#define HSMQ_LEAST_PART 4096 /* vertices */

/* Checks the options that concern partitions, before the long work. */
hsmq_status hsmq_partition_check(const hsmq_graph_options *options, hsmq_error *error);

/* Whether the options ask for a new cut, in place of one that the graph's file holds. */
bool hsmq_partition_wanted(const hsmq_graph_options *options);

/* Gives the vertices of a graph that is still in slices their homes, by the rows' own parts or else
 * as the options say, and records the choice in its origin. */
hsmq_status hsmq_partition_place(hsmq_graph *graph, const hsmq_graph_options *options,
                                 hsmq_error *error);

/* The partitioners put each owned vertex of a graph in slices into one of `count` parts, whatever
 * the number of ranks. `*parts` has room for the ghosts, and the caller frees it in either case. */
hsmq_status hsmq_cut_blocks(const hsmq_graph *graph, uint32_t count, uint32_t **parts,
                            hsmq_error *error);
hsmq_status hsmq_cut_by_hash(const hsmq_graph *graph, uint32_t count, uint32_t **parts,
                             hsmq_error *error);

/* Blocks with equally many arcs, and the heaviest vertices shared out apart from them. */
hsmq_status hsmq_cut_even_blocks(const hsmq_graph *graph, uint32_t count, uint32_t **parts,
                                 hsmq_error *error);

/* Compact tiles of the plane, for a graph with coordinates. */
hsmq_status hsmq_cut_tiles(const hsmq_graph *graph, uint32_t count, uint32_t **parts,
                           hsmq_error *error);

typedef struct hsmq_cut_effort {
    uint64_t arcs;      /* coarsening stops at so many, or at a few dozen clusters for each part */
    uint64_t most_arcs; /* METIS never gets more arcs or vertices */
    bool may_give_up;   /* if clusters show that no cut is small */
} hsmq_cut_effort;

typedef enum hsmq_cut_outcome {
    HSMQ_CUT_BY_METIS,
    HSMQ_CUT_PACKED,  /* from whole clusters, as METIS would have got too much */
    HSMQ_CUT_GIVEN_UP /* the parts mean nothing */
} hsmq_cut_outcome;

/* Coarsens the graph on all ranks, and gives what is left to METIS. */
hsmq_status hsmq_cut_with_metis(hsmq_graph *graph, uint32_t count, hsmq_cut_effort effort,
                                uint32_t **parts, hsmq_cut_outcome *outcome, hsmq_error *error);

/* Room for the parts of owned vertices and ghosts. */
hsmq_status hsmq_allocate_parts(const hsmq_graph *graph, uint32_t **parts, hsmq_error *error);

/* A partition, and how it came about. */
typedef struct hsmq_cut {
    const char *method;
    uint32_t count;
    uint32_t *parts;    /* NULL where each rank keeps its slice */
    const char *reason; /* NULL unless hsmq_choose_cut made it */
    bool deep;          /* a search takes many steps, so each arc between ranks makes it wait */
} hsmq_cut;

/* What `auto` cuts for so many queries, where a message takes `latency` seconds. The caller frees
 * the parts in either case. */
hsmq_status hsmq_choose_cut(hsmq_graph *graph, uint64_t queries, double latency, hsmq_cut *cut,
                            hsmq_error *error);

/* Logs a note if one host would run the queries sooner than the ranks can, now that they have
 * spent `seconds` on that cut and put it into effect. */
hsmq_status hsmq_compare_with_one_host(const hsmq_graph *graph, const hsmq_cut *cut,
                                       uint64_t queries, double latency, double seconds,
                                       hsmq_error *error);

/* Renumbers each rank's vertices so that a search misses the cache less often, if so many
 * queries will repay that. */
hsmq_status hsmq_order_for_locality(hsmq_graph *graph, uint64_t queries, hsmq_error *error);

/* Every so many rows make a fair sample. The step is odd, so as not to follow a grid's column. */
static inline uint64_t hsmq_sample_step(const hsmq_rows *rows)
{
    return HSMQ_MAX_OF(rows->count >> 14, HSMQ_MIN_OF(rows->count >> 11, 32)) | 1;
}

typedef enum hsmq_shape {
    HSMQ_SHAPE_ROADS, /* few arcs at every vertex */
    HSMQ_SHAPE_EVEN,  /* many, but no hubs */
    HSMQ_SHAPE_SKEWED /* hubs, which no cut can keep apart */
} hsmq_shape;

static inline uint64_t hsmq_mean_degree(const hsmq_graph *graph)
{
    return graph->share.total_arcs / HSMQ_MAX_OF(graph->share.total_vertices, 1) + 1;
}

/* A hub has more arcs than this. */
static inline uint64_t hsmq_hub_degree(const hsmq_graph *graph)
{
    return 32 * hsmq_mean_degree(graph);
}

static inline hsmq_shape hsmq_shape_of(const hsmq_graph *graph)
{
    if (graph->share.max_degree > hsmq_hub_degree(graph))
        return HSMQ_SHAPE_SKEWED;
    return hsmq_mean_degree(graph) <= 10 ? HSMQ_SHAPE_ROADS : HSMQ_SHAPE_EVEN;
}

#endif
