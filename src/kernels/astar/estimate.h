/* An estimate of distances that is never too high, whatever the weights mean.
 *
 * Every vertex gets a site in a plane. If no arc weighs less than `weight_per_length` times the
 * straight line between its ends, then by the triangle inequality no path does. That holds for any
 * choice of sites, so projecting and rounding coordinates can cost time but never exactness. */
#ifndef HSMQ_KERNELS_ASTAR_ESTIMATE_H
#define HSMQ_KERNELS_ASTAR_ESTIMATE_H

#include <hsmq/graph.h>
#include <hsmq/hsmq.h>

#include <math.h>

/* Both from 0 to 2^30. */
typedef struct site {
    int32_t x, y;
} site;

static inline double straight_line(site from, site to)
{
    int64_t x = from.x - to.x;
    int64_t y = from.y - to.y;
    return sqrt((double)(x * x + y * y));
}

/* Collective, for a share with points. Fills in the sites of its owned vertices and ghosts. The
 * pool's workers do the work. */
hsmq_status hsmq_estimate_prepare(hsmq_context *context, const hsmq_share *share, hsmq_pool *pool,
                                  site *sites, double *weight_per_length, hsmq_error *error);

#endif
