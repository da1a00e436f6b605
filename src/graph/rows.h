/* A graph as files see it: compressed rows whose heads are vertex numbers. */
#ifndef HSMQ_GRAPH_ROWS_H
#define HSMQ_GRAPH_ROWS_H

#include "base/compiler.h"
#include "base/memory.h"
#include "base/slice.h"
#include "comm/context.h"

#include <hsmq/graph.h>

#define HSMQ_MAX_VERTICES (UINT32_MAX - UINT64_C(1))
#define HSMQ_MAX_PARTS (UINT32_C(1) << 22)

/* One rank's rows. Between readers, writers and the loader, a rank has its slice of the numbers, in
 * order, and `numbers` is NULL. The struct owns the arrays that it has not borrowed. */
typedef struct hsmq_rows {
    uint64_t total_vertices;
    uint32_t first, count; /* row v is vertex `first + v` */
    uint64_t *first_arc;   /* `count + 1` of them, from 0 */
    uint32_t *heads;       /* this and the next have room for HSMQ_ARC_PADDING more */
    void *weights;
    hsmq_weight_type weight_type; /* the same on all ranks */

    /* Each has an item per row on all ranks, or is NULL on all. */
    hsmq_point *points;
    uint32_t *parts;
    uint32_t *numbers; /* of rows that left their slice; overrides `first` */

    /* Which arrays are a caller's, and so may be neither changed nor freed. */
    struct {
        bool first_arc, heads, weights;
    } borrowed;

    uint32_t part_count;
    bool symmetric, asymmetric; /* each only if it is known */
    bool geographic;
} hsmq_rows;

static inline size_t hsmq_weight_size(hsmq_weight_type type)
{
    static const unsigned char sizes[] = {0, 1, 2, 4, 8, 8};
    return sizes[type];
}

static inline uint64_t hsmq_rows_arcs(const hsmq_rows *rows)
{
    return rows->first_arc[rows->count];
}

static inline uint64_t hsmq_rows_degree(const hsmq_rows *rows, uint64_t row)
{
    return rows->first_arc[row + 1] - rows->first_arc[row];
}

static inline uint32_t hsmq_rows_number(const hsmq_rows *rows, uint32_t row)
{
    return rows->numbers ? rows->numbers[row] : rows->first + row;
}

/* The same for an arc and its reverse. */
static inline uint64_t hsmq_edge_key(uint32_t tail, uint32_t head)
{
    return (uint64_t)HSMQ_MIN_OF(tail, head) << 32 | HSMQ_MAX_OF(tail, head);
}

/* A good `count` for the next. */
#define HSMQ_TAILS 2048

/* Finds the row of each of `count` arcs from `begin` on. A flat loop over these spares the branch
 * that a loop over short rows would mispredict at the end of each. */
void hsmq_rows_list_tails(const hsmq_rows *rows, uint64_t begin, size_t count, uint32_t *tails);

/* As hsmq_alloc, with HSMQ_ARC_PADDING more items, which are zero. */
void *hsmq_alloc_padded(uint64_t count, size_t size);

/* The same for an array that searches read, whose pages it spreads over the threads' nodes. */
void *hsmq_alloc_spread(hsmq_context *context, uint64_t count, size_t size);

/* A padded copy. NULL gives NULL, and a lack of memory also sets `*failed`. */
void *hsmq_duplicate(const void *items, uint64_t count, size_t size, bool *failed);

/* This rank's slice of so many vertices, as yet without arrays. */
hsmq_rows hsmq_rows_slice(const hsmq_context *context, uint64_t vertices);

/* Allocates `heads` and `weights` for so many arcs of the rows' weight type, and zeroes their
 * padding. Returns false if memory runs out. */
bool hsmq_rows_allocate_arcs(hsmq_context *context, hsmq_rows *rows, uint64_t arcs);

/* Collective. Replaces borrowed arrays by copies. */
hsmq_status hsmq_rows_own(hsmq_context *context, hsmq_rows *rows, hsmq_error *error);

/* Frees the arrays and zeroes the struct. */
void hsmq_rows_free(hsmq_rows *rows);

/* Collective. Sorts each row by head, and parallel arcs by weight. */
hsmq_status hsmq_rows_sort(hsmq_context *context, hsmq_rows *rows, hsmq_error *error);

/* Collective. Sets `symmetric` if a hash of the arcs equals that of their reverses. */
hsmq_status hsmq_rows_detect_symmetry(hsmq_context *context, hsmq_rows *rows, hsmq_error *error);

/* Collective. The sum of a hash of each arc's two ends. Weights, directions and loops do not count,
 * so adding the reverse of every arc doubles it. */
hsmq_status hsmq_rows_fingerprint(hsmq_context *context, const hsmq_rows *rows,
                                  uint64_t *fingerprint, hsmq_error *error);

/* The next two move whole rows, one array at a time to save memory, and leave the heads' values as
 * they are. They are collective. After a failure the rows can only be freed. */

/* Puts row `order[i]` in place i. */
hsmq_status hsmq_rows_permute(hsmq_context *context, hsmq_rows *rows, const uint32_t *order,
                              hsmq_error *error);

/* Sends each rank r the next `counts[r]` rows; they arrive in order of sender. */
hsmq_status hsmq_rows_send(hsmq_context *context, hsmq_rows *rows, const size_t *counts,
                           hsmq_error *error);

#endif
