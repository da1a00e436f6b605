/* The state of a solver, as the files that make it up share it. */
#ifndef HSMQ_KERNELS_MST_SOLVER_H
#define HSMQ_KERNELS_MST_SOLVER_H

#include "contract.h"
#include "kernels/kernel.h"

#include <hsmq/mst.h>

/* A level of components starts, on each rank, with two vertices that have no arcs. */
enum {
    CORE,
    COMPLETE, /* stands for the components that have no arc left */
    SPARE_VERTICES
};

struct hsmq_mst {
    hsmq_context *context;
    hsmq_graph *graph;
    int rank;
    contraction *work;
    mst_level *level;
    mst_forest forest; /* with room for an edge for each vertex and pass over the input */

    bool solved;
    hsmq_mst_result result;
    hsmq_stats stats; /* of all levels */
    hsmq_kernel_stats effort;

    /* While merging. */
    hsmq_home *labels; /* by vertex: another of its component; at last, that component's new home */
    hsmq_array waiting; /* the roots whose lightest arc leads to a ghost */
    hsmq_home *targets; /* one for each of them */
};

/* levels.c. Collective. Adds to the forest the edges that span `level`, given that its core is
 * spanned. With `grow_core`, the core then holds all vertices that are connected to it. */
hsmq_status hsmq_mst_span(hsmq_mst *solver, mst_level *level, bool grow_core, hsmq_error *error);

#endif
