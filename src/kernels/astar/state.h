/* What the files of A* share. */
#ifndef HSMQ_KERNELS_ASTAR_STATE_H
#define HSMQ_KERNELS_ASTAR_STATE_H

#include "estimate.h"
#include "kernels/kernel.h"
#include "kernels/touched.h"
#include "verify.h"

#include <hsmq/astar.h>

#include <stdatomic.h>

typedef struct astar_task {
    uint64_t priority; /* the estimated total, then the vertex */
    uint64_t distance;
} astar_task;

/* The task of a search that keeps paths. */
typedef struct astar_traced_task {
    astar_task task;
    hsmq_home parent;
} astar_traced_task;

/* All that a relaxation reads of a vertex, in one cache line. */
typedef struct astar_node {
    _Atomic uint64_t distance; /* of a ghost: the least that was sent to its owner */
    site site;
} astar_node;

/* An entry of a worker's log, which is kept for the sake of paths: `vertex` got `distance`. */
typedef struct astar_step {
    uint64_t distance;
    hsmq_home parent;
    hsmq_vertex vertex;
} astar_step;

struct hsmq_astar {
    hsmq_context *context;
    const hsmq_graph *graph;
    const hsmq_share *share;
    hsmq_pool *pool;
    int rank;
    bool real;

    astar_node *nodes;      /* owned vertices, then ghosts */
    _Atomic bool *expanded; /* by owned vertex: a second expansion is wasted work */
    hsmq_home *parents;     /* by owned vertex; NULL unless paths are kept */

    double weight_per_length; /* the estimate's scale */
    double rounding_margin;   /* just below 1 */
    unsigned vertex_bits;     /* the low bits of a priority name the vertex, */
    unsigned dropped_bits;    /* and push so many low bits of the estimated total out */

    /* The last query. */
    astar_query query;
    hsmq_vertex target; /* an owned vertex, or a value that is none */
    site goal;
    uint64_t distance;
    bool solved;
    hsmq_array path; /* of numbers */
    hsmq_astar_result result;
    hsmq_kernel_stats work;

    touched_blocks touched;
};

/* The pool's handler and on_arrival. */
hsmq_handler hsmq_astar_handle, hsmq_astar_receive;

/* path.c. Collective: fills in the path of the query that has just run. */
hsmq_status hsmq_astar_find_path(hsmq_astar *search, hsmq_error *error);

static inline uint64_t astar_distance_of(const hsmq_astar *search, hsmq_vertex vertex)
{
    return atomic_load_explicit(&search->nodes[vertex].distance, memory_order_relaxed);
}

#endif
