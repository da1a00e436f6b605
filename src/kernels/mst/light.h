/* The lightest arcs of a dense graph, as a level of their own. */
#ifndef HSMQ_KERNELS_MST_LIGHT_H
#define HSMQ_KERNELS_MST_LIGHT_H

#include "contract.h"

enum {
    DENSE_DEGREE = 8 /* arcs for each vertex, beyond which the filter pays */
};

static inline bool mst_is_dense(const hsmq_share *share)
{
    return share->total_arcs > DENSE_DEGREE * share->total_vertices;
}

/* Collective. Finds, by a sample of a dense input, the edge up to which arcs are light. */
hsmq_status hsmq_mst_choose_pivot(hsmq_context *context, const mst_level *whole, mst_edge *pivot,
                                  hsmq_error *error);

/* Copies the arcs up to `pivot`. The vertices, ghosts and core stay those of `whole`. False when
 * out of memory; either way `light` is to be released. */
bool hsmq_mst_light_level(hsmq_pool *pool, const mst_level *whole, mst_edge pivot,
                          mst_level *light);
void hsmq_mst_release_light_level(mst_level *light);

#endif
