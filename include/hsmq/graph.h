/* Graphs spread over the ranks of a context.
 *
 * A vertex has three names. Its id is the file's own, as text. Its number is its place in results,
 * from 0, whatever the partition. Its index, an hsmq_vertex, means something on one rank only:
 * first come the vertices that the rank owns, then its ghosts, which are the other ranks' vertices
 * that its arcs lead to.
 *
 * A graph has fewer than 2^32 - 1 vertices, and any number of arcs. */
#ifndef HSMQ_GRAPH_H
#define HSMQ_GRAPH_H

#include <hsmq/context.h>
#include <hsmq/output.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hsmq_graph hsmq_graph;
typedef uint32_t hsmq_vertex;
typedef uint64_t hsmq_number;

#define HSMQ_NO_NUMBER UINT64_MAX

/* So many entries past the last of `heads` and `weights` can be read, and are zero. */
#define HSMQ_ARC_PADDING 16

/* The rank that owns a vertex, and its index there. */
typedef struct hsmq_home {
    int32_t rank;
    hsmq_vertex vertex;
} hsmq_home;

typedef struct hsmq_point {
    double x, y; /* longitude and latitude in degrees, where geographic */
} hsmq_point;

/* The narrowest type that holds every weight of the graph; the same on all ranks. */
typedef enum hsmq_weight_type {
    HSMQ_WEIGHT_UNIT, /* all 1, and not stored */
    HSMQ_WEIGHT_U8,
    HSMQ_WEIGHT_U16,
    HSMQ_WEIGHT_U32,
    HSMQ_WEIGHT_I64,
    HSMQ_WEIGHT_F64 /* finite */
} hsmq_weight_type;

/* One rank's share of a graph. Only the library makes these, so members may be added. */
typedef struct hsmq_share {
    hsmq_vertex owned, ghosts;
    const uint64_t *first_arc; /* owned vertex v has the arcs [first_arc[v], first_arc[v + 1]) */
    const hsmq_vertex *heads;
    const void *weights;
    hsmq_weight_type weight_type;
    const hsmq_home *ghost_homes; /* of ghost v at [v - owned] */
    const hsmq_point *points;     /* of owned vertices and ghosts; NULL without coordinates */
    const uint32_t *parts;        /* of owned vertices; NULL unless the options named a partition */

    /* Of the whole graph. */
    uint64_t total_vertices, total_arcs, max_degree;
    bool symmetric; /* every arc is known to have a reverse of the same weight */
    bool geographic;
    bool negative_weights;
} hsmq_share;

/* For every weight type but HSMQ_WEIGHT_F64; a constant one folds the switch away. Any thread. */
static inline int64_t hsmq_integer_weight(const void *weights, hsmq_weight_type type, uint64_t arc)
{
    switch (type) {
    case HSMQ_WEIGHT_UNIT:
        return 1;
    case HSMQ_WEIGHT_U8:
        return ((const uint8_t *)weights)[arc];
    case HSMQ_WEIGHT_U16:
        return ((const uint16_t *)weights)[arc];
    case HSMQ_WEIGHT_U32:
        return ((const uint32_t *)weights)[arc];
    default:
        return ((const int64_t *)weights)[arc];
    }
}

static inline double hsmq_real_weight(const void *weights, hsmq_weight_type type, uint64_t arc)
{
    return type == HSMQ_WEIGHT_F64 ? ((const double *)weights)[arc]
                                   : (double)hsmq_integer_weight(weights, type, arc);
}

typedef struct hsmq_graph_options {
    size_t size;               /* sizeof(hsmq_graph_options) */
    const char *format;        /* by default detected from the content */
    const char *weight_column; /* a name, a position from 1, or "none" */
    const char *coordinates;   /* path of a DIMACS .co file or a table of nodes */
    const char *partitioner;   /* "auto" (the default), "metis", "block" or "hash" */
    const char *partition;     /* path of a stored partition, ours or gpmetis's */
    bool undirected;           /* add the reverse of every arc */
    bool ignore_weights;       /* make every weight 1 */
    bool refuse_negative;      /* fail on a negative weight, naming its line */
    bool random_weights;       /* from lowest_weight to highest_weight, by the edge and the seed */
    int64_t lowest_weight, highest_weight;
    uint64_t seed;
    uint64_t expected_queries; /* decides how much preparation pays back; 1 by default */
    uint64_t parts;            /* cut so many, which are dealt to the ranks in turn */
    bool unsearched;     /* it is only to be written or described, so "auto" moves no vertex */
    const char *ends;    /* a table's two columns as "TAIL,HEAD": names, or positions from 1 */
    bool reverse;        /* turn every arc round */
    bool require_points; /* fail with HSMQ_ERROR_USAGE, before any cut, if there are no coordinates
                          */
    bool
        for_teams; /* <hsmq/teams.h> is to copy it: if memory allows that, "auto" moves no vertex */
} hsmq_graph_options;

/* Collective. Reads, partitions and distributes the graph at `path`, or on standard input for "-".
 * `options` may be NULL. Fails with HSMQ_ERROR_INPUT for a bad file, HSMQ_ERROR_USAGE for a bad
 * option, or HSMQ_ERROR_INTERRUPTED. */
HSMQ_API hsmq_status hsmq_graph_load(hsmq_context *context, const char *path,
                                     const hsmq_graph_options *options, hsmq_graph **graph,
                                     hsmq_error *error);

/* One rank's arcs, by vertex number. They may be any of the graph's. */
typedef struct hsmq_arc_list {
    size_t size; /* sizeof(hsmq_arc_list) */
    size_t count;
    const hsmq_number *tails, *heads;
    const void *weights;
    hsmq_weight_type weight_type; /* the same on all ranks */
} hsmq_arc_list;

/* Collective. Like hsmq_graph_load, from all ranks' lists, which are copied. A vertex's id is its
 * number, and must be below `vertices`. A bad list fails with HSMQ_ERROR_USAGE. */
HSMQ_API hsmq_status hsmq_graph_build(hsmq_context *context, uint64_t vertices,
                                      const hsmq_arc_list *arcs, const hsmq_graph_options *options,
                                      hsmq_graph **graph, hsmq_error *error);

/* One rank's rows of a matrix in compressed sparse row form. The ranks' rows follow one another in
 * order of rank, in any amounts: one rank may give them all, and the others none. */
typedef struct hsmq_csr {
    size_t size;         /* sizeof(hsmq_csr) */
    size_t rows, arcs;   /* `offsets` has rows + 1 entries; `heads` and `weights` have `arcs` */
    const void *offsets; /* row v has the entries from offsets[v] up to offsets[v + 1] */
    const void *heads;   /* vertex numbers */
    const void *weights;
    unsigned offset_bits, head_bits; /* 32 or 64; the integers may be signed or unsigned */
    hsmq_weight_type weight_type;

    /* Lets a lone rank keep, rather than copy, each array that is as hsmq_share would have it. They
     * must then outlive the graph unchanged, and `heads` and `weights` must have HSMQ_ARC_PADDING
     * more entries, which are zero. */
    bool borrow;

    bool geographic;          /* the points are longitudes and latitudes */
    const hsmq_point *points; /* of each row, on all ranks that have rows; or NULL */
} hsmq_csr;

/* Collective. Like hsmq_graph_load, with a vertex for each row, whose id is its number. A NULL
 * `csr` has no rows. Bad arrays fail with HSMQ_ERROR_USAGE and the position of the first fault. */
HSMQ_API hsmq_status hsmq_graph_from_csr(hsmq_context *context, const hsmq_csr *csr,
                                         const hsmq_graph_options *options, hsmq_graph **graph,
                                         hsmq_error *error);

/* Collective. Like hsmq_graph_load, for an undirected graph of 2^scale vertices, with ids from 0,
 * that depends on `kind`, `scale`, `edge_factor` and the options' seed alone. The kinds are "roads"
 * and "grid", which have coordinates, and "kronecker" and "uniform", which have `edge_factor` edges
 * per vertex (16 if it is 0). Roads weigh their travel times; other edges weigh 1 to 255.
 * Another kind, or too large a size, fails with HSMQ_ERROR_USAGE. */
HSMQ_API hsmq_status hsmq_graph_generate(hsmq_context *context, const char *kind, unsigned scale,
                                         unsigned edge_factor, const hsmq_graph_options *options,
                                         hsmq_graph **graph, hsmq_error *error);

/* The ends of edge `index` of that "kronecker" graph, which follows the Graph500 specification.
 * `scale` is 1 to 63. Any thread. */
HSMQ_API void hsmq_kronecker_edge(unsigned scale, uint64_t seed, uint64_t index,
                                  hsmq_number ends[2]);

/* Each rank calls it, in its own time. Accepts NULL. */
HSMQ_API void hsmq_graph_destroy(hsmq_graph *graph);

/* Valid, and unchanged, as long as the graph. Any thread. */
HSMQ_API const hsmq_share *hsmq_graph_share(const hsmq_graph *graph);

/* How a graph came to be. Only the library makes these, so members may be added. */
typedef struct hsmq_graph_origin {
    const char *format;      /* of its file; NULL if it had none */
    const char *partitioner; /* "metis", "block", "hash", "stored", "tiles" or "clusters" */
    uint64_t parts;
    double load_seconds;      /* on this rank, without the next */
    double partition_seconds; /* cutting, moving vertices to their ranks, and ordering them */
    /* In words, what was taken for the ends and the weights, and what decided the direction. NULL
     * where the format leaves no choice. */
    const char *layout;
    const char *const *side_files; /* that its file led to, up to a NULL; NULL without any */
} hsmq_graph_origin;

/* Valid as long as the graph. Any thread. */
HSMQ_API const hsmq_graph_origin *hsmq_graph_get_origin(const hsmq_graph *graph);

/* Collective. Counts the arcs that join two parts, and finds the vertices of the largest part over
 * those of the mean one. Where the share has no `parts`, each rank counts as one. */
HSMQ_API hsmq_status hsmq_graph_measure_cut(hsmq_graph *graph, uint64_t *cut_arcs, double *balance,
                                            hsmq_error *error);

/* The number of an owned vertex or a ghost. Any thread. */
HSMQ_API hsmq_number hsmq_graph_number(const hsmq_graph *graph, hsmq_vertex vertex);

/* Collective, with the same ids on all ranks. An id that the graph lacks fails with
 * HSMQ_ERROR_INPUT and a message that names those it has. */
HSMQ_API hsmq_status hsmq_graph_find(const hsmq_graph *graph, const char *const *ids, size_t count,
                                     hsmq_number *numbers, hsmq_error *error);

/* Collective. A hash of which number has which id. No rank count, partition or release changes it.
 */
HSMQ_API hsmq_status hsmq_graph_hash_ids(const hsmq_graph *graph, uint64_t *hash,
                                         hsmq_error *error);

/* Collective; each rank asks for numbers of its own choice. `*ids` is an array of `count` strings,
 * all of which one call of free releases. A number that the graph lacks fails with
 * HSMQ_ERROR_USAGE. */
HSMQ_API hsmq_status hsmq_graph_ids(const hsmq_graph *graph, const hsmq_number *numbers,
                                    size_t count, char ***ids, hsmq_error *error);

/* Likewise, but fills in the caller's `homes`. */
HSMQ_API hsmq_status hsmq_graph_locate(const hsmq_graph *graph, const hsmq_number *numbers,
                                       size_t count, hsmq_home *homes, hsmq_error *error);

/* Collective. Gives every rank the id of each vertex, by number. They ascend. Fails with
 * HSMQ_ERROR_USAGE if they are names. */
HSMQ_API hsmq_status hsmq_graph_integer_ids(const hsmq_graph *graph, uint64_t *ids,
                                            hsmq_error *error);

/* Collective, and quicker for one number that all ranks ask for. Fails with HSMQ_ERROR_USAGE if the
 * graph lacks it, or if the ranks differ in it. */
HSMQ_API hsmq_status hsmq_graph_home(const hsmq_graph *graph, hsmq_number number, hsmq_home *home,
                                     hsmq_error *error);

/* Collective. `values` has an item of `size` bytes for each owned vertex. Puts those of all ranks
 * in `gathered` on `root`, by number; for HSMQ_OWNERS, each rank's own by index. A rank that gets
 * nothing may pass NULL. Fails with HSMQ_ERROR_USAGE for a bad root or a missing array. */
HSMQ_API hsmq_status hsmq_graph_gather(const hsmq_graph *graph, const void *values, size_t size,
                                       int root, void *gathered, hsmq_error *error);

/* Collective. `values` has an item of `size` bytes for each owned vertex and ghost; each ghost's
 * is overwritten with its owner's. */
HSMQ_API hsmq_status hsmq_graph_update_ghosts(hsmq_graph *graph, void *values, size_t size,
                                              hsmq_error *error);

/* Collective. The same for a bit each: that of vertex v is `bits[v / 64] >> v % 64 & 1`. */
HSMQ_API hsmq_status hsmq_graph_update_ghost_bits(hsmq_graph *graph, uint64_t *bits,
                                                  hsmq_error *error);

/* The calls below are collective, and append to an output that the caller then commits. Each rank
 * prepares its own part of the file. An unknown format, or data that is lacking or out of range,
 * fails with HSMQ_ERROR_USAGE. */

/* Writes the graph in `format`, such as "hsg", or for NULL in the one that the output's name
 * suggests. A .hsg includes the share's `parts`. A NULL graph only checks the format, so that a
 * mistake shows before the long work. A graph too large for the format fails with HSMQ_ERROR_INPUT.
 */
HSMQ_API hsmq_status hsmq_graph_write(const hsmq_graph *graph, const char *format,
                                      hsmq_output *output, hsmq_error *error);

/* Writes the share's `parts`, for the `partition` option on at most as many ranks. `format` is
 * "hsmq" (or NULL), which knows its graph, or "metis", which is gpmetis's. */
HSMQ_API hsmq_status hsmq_graph_write_partition(const hsmq_graph *graph, const char *format,
                                                hsmq_output *output, hsmq_error *error);

/* A result for each owned vertex. */
typedef struct hsmq_vertex_values {
    size_t size;                /* sizeof(hsmq_vertex_values) */
    const uint64_t *values;     /* UINT64_MAX is written as inf */
    bool real;                  /* other values are the bits of doubles */
    const hsmq_number *parents; /* may be NULL; HSMQ_NO_NUMBER is written as - */
    const char *prefix;         /* may be NULL; an id for a first column, such as the source's */
    const hsmq_number *sources; /* may be NULL; written like the parents */
} hsmq_vertex_values;

/* Writes a tab-separated line `id value [source] [parent]` for each vertex, in order of number. In
 * an output named .csv, a name that a spreadsheet would take for a formula gets an apostrophe. */
HSMQ_API hsmq_status hsmq_graph_write_values(const hsmq_graph *graph,
                                             const hsmq_vertex_values *values, hsmq_output *output,
                                             hsmq_error *error);

/* Writes a tab-separated line `tail head weight` for each arc of all ranks' lists, with the graph's
 * ids, in order of the tail's number and then the head's. Names are guarded as above. */
HSMQ_API hsmq_status hsmq_graph_write_arcs(const hsmq_graph *graph, const hsmq_arc_list *arcs,
                                           hsmq_output *output, hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
