/* The inside of hsmq_graph.
 *
 * Besides its number and its index, a vertex has a label: its index at home plus the count of
 * vertices on the ranks before. A label thus names both the owner and the index, and sorts ghosts
 * by owner. Until vertices are moved, ranks own their slices and labels equal numbers. */
#ifndef HSMQ_GRAPH_GRAPH_H
#define HSMQ_GRAPH_GRAPH_H

#include "graph/ids.h"
#include "graph/rows.h"

#define HSMQ_LAYOUT_BYTES 640

/* A rank's ghosts, and those of its own vertices that other ranks have as ghosts. */
typedef struct hsmq_halo {
    uint32_t ghosts;
    hsmq_home *homes;
    size_t *ghost_counts;  /* per owner */
    size_t *export_counts; /* per rank that sees them */
    size_t export_count;
    hsmq_vertex *exports; /* in order of that rank */
    size_t *neighbours;   /* of hsmq_halo_swap_counts */
    void *buffer;         /* a value for each export */
    size_t buffer_item_size;
    size_t *word_counts; /* of bits to send to each rank, and then to receive from each */
    uint64_t *words;     /* room for all of those; NULL until it is needed */
} hsmq_halo;

struct hsmq_graph {
    hsmq_context *context;
    hsmq_rows rows;   /* with indices for heads; once published, ghosts have numbers and points */
    uint32_t *starts; /* the first label of each rank, and the count of all */
    uint32_t *labels; /* of each number of the rank's slice; NULL while they are equal */
    hsmq_halo halo;
    hsmq_ids ids;
    hsmq_share share; /* its counts for the whole graph are there from the start */
    hsmq_graph_origin origin;
    char layout[HSMQ_LAYOUT_BYTES]; /* the origin's, as is the next */
    char **side_files;              /* one allocation */
};

/* All of these are collective. After a failure the graph can only be destroyed. */

/* Takes over `rows`, also when it fails. Each rank owns its slice, and ids equal numbers. */
hsmq_status hsmq_graph_from_rows(hsmq_context *context, hsmq_rows *rows, hsmq_graph **graph,
                                 hsmq_error *error);

/* Moves each owned vertex to rank `parts[v] % ranks`. */
hsmq_status hsmq_graph_deal(hsmq_graph *graph, const uint32_t *parts, hsmq_error *error);

/* Gives owned vertex `order[i]` the index i. */
hsmq_status hsmq_graph_reorder(hsmq_graph *graph, const uint32_t *order, hsmq_error *error);

/* Completes the share, after which no vertex moves. */
hsmq_status hsmq_graph_publish(hsmq_graph *graph, hsmq_error *error);

/* A copy of a published graph as files see it, with sorted rows. The caller frees it in either
 * case. */
hsmq_status hsmq_graph_to_rows(const hsmq_graph *graph, hsmq_rows *rows, hsmq_error *error);

/* Turns heads that are labels into indices, and sets up `starts` and the halo. */
hsmq_status hsmq_graph_find_ghosts(hsmq_graph *graph, hsmq_error *error);
void hsmq_halo_free(hsmq_halo *halo);

/* As hsmq_swap_counts, but only ranks that have ghosts tell, and only those ghosts' owners. `told`
 * is 0 for all others. */
hsmq_status hsmq_halo_swap_counts(const hsmq_graph *graph, const size_t *told, size_t *heard,
                                  hsmq_error *error);

/* Fails with HSMQ_ERROR_USAGE if a caller's number is not below `vertices`. */
hsmq_status hsmq_check_numbers(hsmq_context *context, uint64_t vertices, const hsmq_number *numbers,
                               size_t count, hsmq_error *error);

/* Room for an item for each owned vertex and ghost, or NULL. */
static inline void *hsmq_graph_alloc(const hsmq_graph *graph, size_t size)
{
    return hsmq_alloc((size_t)graph->rows.count + graph->halo.ghosts, size);
}

#endif
