/* The components of a contraction: a union-find whose members know their lightest arcs out. */
#ifndef HSMQ_KERNELS_MST_COMPONENTS_H
#define HSMQ_KERNELS_MST_COMPONENTS_H

#include "contract.h"
#include "kernels/kernel.h"

#define NONE UINT32_MAX

/* A root's state is one word:
 *   open      0, the degree (31 bits), the first member of the list
 *   busy      its task is about to join it to another
 *   closed    1, the place of its lightest arc among the tail's (31 bits), the tail
 * A closed component has joined another, or it waits for the next level, or it is finished:
 * without an arc left, or a part of the core. */
#define CLOSED (UINT64_C(1) << 63)
#define EMPTY ((uint64_t)NONE)
#define BUSY UINT64_MAX
#define FINISHED (CLOSED | NONE)
#define MAX_DEGREE UINT64_C(0x7ffffffe)

typedef struct node {
    _Atomic uint64_t state;

    /* As a member of a list: the lightest arc that led outside when it was last looked at. */
    hsmq_vertex next;
    hsmq_vertex head;
    uint32_t place;
    uint32_t rough_weight; /* in the order of the weights, but with more ties */
} node;

struct contraction {
    hsmq_pool *pool;
    const mst_level *level;
    node *nodes;
    _Atomic hsmq_vertex *parents;
    mst_edge *forest;
    _Alignas(64) _Atomic size_t forest_count;
};

static inline uint64_t pack(uint64_t high, hsmq_vertex vertex)
{
    return (high < MAX_DEGREE ? high : MAX_DEGREE) << 32 | vertex;
}

static inline uint32_t high_part(uint64_t word)
{
    return (uint32_t)((word & ~CLOSED) >> 32);
}

static inline hsmq_vertex parent_of(const contraction *work, hsmq_vertex vertex)
{
    return atomic_load_explicit(&work->parents[vertex], memory_order_acquire);
}

/* Halves the path on its way. A racing store can only set another ancestor. */
SPECIALISED hsmq_vertex find_root(contraction *work, hsmq_vertex vertex)
{
    for (;;) {
        hsmq_vertex parent = parent_of(work, vertex);
        hsmq_vertex grandparent = parent_of(work, parent);
        if (parent == grandparent)
            return parent;
        atomic_store_explicit(&work->parents[vertex], grandparent, memory_order_release);
        vertex = grandparent;
    }
}

SPECIALISED bool is_inside(contraction *work, hsmq_vertex vertex, hsmq_vertex root)
{
    return vertex < work->level->share.owned && find_root(work, vertex) == root;
}

SPECIALISED uint32_t rough_weight(const mst_level *level, uint64_t arc)
{
    const hsmq_share *share = &level->share;
    uint64_t weight =
        level->graph ? mst_weight(share, share->weight_type, arc) : level->edges[arc].weight;
    if (share->weight_type == HSMQ_WEIGHT_F64)
        return (uint32_t)(weight >> 32);
    if (share->weight_type == HSMQ_WEIGHT_I64)
        return (uint32_t)(hsmq_priority_from_double((double)hsmq_priority_to_int(weight)) >> 32);
    return (uint32_t)weight;
}

/* Ties are rare, so this stays out of the loops. */
static __attribute__((noinline)) bool wins_tie(const mst_level *level, hsmq_vertex tail,
                                               uint32_t place, hsmq_vertex rival_tail,
                                               uint32_t rival_place)
{
    const uint64_t *first_arc = level->share.first_arc;
    return mst_edge_before(mst_level_edge(level, tail, first_arc[tail] + place),
                           mst_level_edge(level, rival_tail, first_arc[rival_tail] + rival_place));
}

/* Notes the lightest arc from `vertex` out of the component of `root`. False if there is none. */
SPECIALISED bool choose_arc(contraction *work, hsmq_vertex vertex, hsmq_vertex root, bool alone)
{
    const mst_level *level = work->level;
    uint64_t first = level->share.first_arc[vertex];
    uint32_t degree = (uint32_t)(level->share.first_arc[vertex + 1] - first);
    uint32_t best = NONE;
    uint32_t least = UINT32_MAX;
    for (uint32_t place = 0; place < degree; place++) {
        uint32_t weight = rough_weight(level, first + place);
        hsmq_vertex head = level->share.heads[first + place];
        if (weight > least || (alone ? head == vertex : is_inside(work, head, root)))
            continue;
        if (weight < least || best == NONE || wins_tie(level, vertex, place, vertex, best)) {
            best = place;
            least = weight;
        }
    }
    if (best == NONE)
        return false;
    node *member = &work->nodes[vertex];
    member->head = level->share.heads[first + best];
    member->place = best;
    member->rough_weight = least;
    return true;
}

/* After a run: adds the edges by which components joined to `forest`, from `*count` on. */
void hsmq_contraction_collect(contraction *work, mst_edge *forest, size_t *count);

#endif
