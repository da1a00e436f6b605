/* One source's part of betweenness, after Brandes, from finished distances. */
#ifndef HSMQ_KERNELS_CENTRALITY_BRANDES_H
#define HSMQ_KERNELS_CENTRALITY_BRANDES_H

#include "kernels/kernel.h"

#include <stdatomic.h>

__extension__ typedef unsigned __int128 wide;

/* A count of paths: mantissa * 2^exponent. Those of a large grid are far beyond a double's range.
 */
typedef struct path_count {
    uint64_t mantissa; /* below 2^63, and exact while the exponent is 0 */
    int64_t exponent;
} path_count;

static inline double path_ratio(path_count part, path_count all)
{
    double ratio = (double)(int64_t)part.mantissa / (double)(int64_t)all.mantissa;
    int64_t shift = part.exponent - all.exponent;
    return shift == 0 ? ratio : ldexp(ratio, shift > -4096 ? (int)shift : -4096);
}

/* What a vertex knows of a tight arc that enters it. */
typedef struct predecessor {
    path_count paths;
    hsmq_home home;
} predecessor;

typedef struct brandes_vertex {
    path_count paths;
    uint64_t first_predecessor;
    _Atomic uint64_t coarse, fine; /* its dependency, in units of 2^-32 and of 2^-64 */
    uint32_t predecessors, successors;
    _Atomic uint32_t listed, heard; /* predecessors that have taken their place, and filled it */
    _Atomic uint32_t unheard;       /* successors */
} brandes_vertex;

static inline double dependency_of(const brandes_vertex *vertex)
{
    return (double)atomic_load_explicit(&vertex->coarse, memory_order_relaxed) * 0x1p-32 +
           (double)atomic_load_explicit(&vertex->fine, memory_order_relaxed) * 0x1p-64;
}

typedef enum arc_kind {
    ARC_SLACK,
    ARC_TIGHT,  /* it lies on a shortest path from the source */
    ARC_IGNORED /* a loop, or a twin of an arc that is no heavier */
} arc_kind;

typedef struct brandes {
    hsmq_context *context;
    hsmq_graph *graph;
    const hsmq_share *share;
    hsmq_pool *pool;
    int rank;
    size_t task_size;
    uint8_t *kinds; /* by arc */

    /* Of the current source. */
    const uint64_t *distances;  /* of owned vertices and ghosts */
    _Atomic uint32_t *entering; /* tight arcs, likewise */
    brandes_vertex *vertices;
    hsmq_array predecessors;
    _Atomic uint64_t predecessor_count;
    atomic_bool absorbed; /* a tight arc adds nothing to the distance */
    bool backward;
    wide *sums;
} brandes;

/* The distance by `arc`, in the form of `distances`. */
static inline uint64_t distance_by(const hsmq_share *share, uint64_t from, uint64_t arc)
{
    if (share->weight_type == HSMQ_WEIGHT_F64)
        return bits_of_real(real_of_bits(from) + ((const double *)share->weights)[arc]);
    uint64_t sum = from + (uint64_t)hsmq_integer_weight(share->weights, share->weight_type, arc);
    return sum < from ? HSMQ_UNREACHED : sum;
}

/* All collective. Release it also after a failure. */
hsmq_status hsmq_brandes_init(brandes *self, hsmq_context *context, hsmq_graph *graph,
                              hsmq_error *error);
void hsmq_brandes_release(brandes *self);

/* Adds the dependency of the source, whose distance alone is 0, on each owned vertex to `sums`, in
 * units of 2^-64, and the pool's work to `stats`. */
hsmq_status hsmq_brandes_run(brandes *self, const uint64_t *distances, wide *sums,
                             hsmq_stats *stats, hsmq_error *error);

/* Checks the last run's counts and dependencies against their equations, in one plain pass. */
hsmq_status hsmq_brandes_verify(const brandes *self, hsmq_error *error);

#endif
