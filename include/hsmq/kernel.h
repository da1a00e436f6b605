/* What the kernels share: <hsmq/paths.h>, <hsmq/astar.h>, <hsmq/mst.h>, <hsmq/centrality.h> and
 * <hsmq/bp.h>.
 *
 * All have the same verbs. `create` starts the workers, under the context's current settings, and
 * `run` may then be called any number of times. The results, `verify` and `stats` speak of the last
 * run. Before the first, and after one that failed, those that return a status fail with
 * HSMQ_ERROR_USAGE. A run can also fail with HSMQ_ERROR_INTERRUPTED.
 *
 * A kernel's graph or model belongs to the same context, and must outlive it. Its options may be
 * NULL, and are the same on all ranks, as are the vertices that a run is given. */
#ifndef HSMQ_KERNEL_H
#define HSMQ_KERNEL_H

#include <hsmq/graph.h>
#include <hsmq/hsmq.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The integer distance of a vertex that no path reaches. As a double it is INFINITY. */
#define HSMQ_UNREACHED UINT64_MAX

/* Of a run, over all ranks. Only the library makes these, so members may be added. */
typedef struct hsmq_kernel_stats {
    const hsmq_stats *scheduler; /* `tasks - stale_tasks` of its tasks did work */
    uint64_t scanned_arcs;       /* that the search looked at, repeats included */
    uint64_t unscheduled_tasks; /* of `scheduler->tasks`, those that a short cut did in its place */
} hsmq_kernel_stats;

#ifdef __cplusplus
}
#endif
#endif
