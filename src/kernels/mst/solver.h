/* The state of a solver, as the files that make it up share it. */
#ifndef HSMQ_KERNELS_MST_SOLVER_H
#define HSMQ_KERNELS_MST_SOLVER_H

#include "contract.h"
#include "kernels/kernel.h"

#include <hsmq/mst.h>

struct hsmq_mst {
    hsmq_context *context;
    hsmq_graph *graph;
    int rank;
    contraction *work;
    mst_level level;
    mst_forest forest; /* a vertex joins another at most once, so there is room for an edge each */

    bool solved;
    hsmq_mst_result result;
    hsmq_stats stats; /* of all levels */
    hsmq_kernel_stats effort;

    /* While merging. */
    hsmq_home *labels; /* by vertex: another of its component; at last, that component's new home */
    hsmq_array waiting; /* the roots whose lightest arc leads to a ghost */
    hsmq_home *targets; /* one for each of them */
};

#endif
