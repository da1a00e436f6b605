/* What the components say once a contraction has run: their edges, roots and exits. */
#include "components.h"

static uint64_t closing_arc(const contraction *work, hsmq_vertex vertex, hsmq_vertex *tail)
{
    uint64_t state = atomic_load_explicit(&work->nodes[vertex].state, memory_order_relaxed);
    *tail = (hsmq_vertex)state;
    return *tail == NONE ? 0 : work->level->share.first_arc[*tail] + high_part(state);
}

static void collect_edges(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    contraction *work = user;
    size_t joined = 0;
    for (hsmq_vertex vertex = (hsmq_vertex)begin; vertex < end; vertex++)
        joined += parent_of(work, vertex) != vertex;
    mst_edge *next = work->forest + atomic_fetch_add(&work->forest_count, joined);
    for (hsmq_vertex vertex = (hsmq_vertex)begin; vertex < end; vertex++) {
        hsmq_vertex tail;
        uint64_t arc = closing_arc(work, vertex, &tail);
        if (parent_of(work, vertex) != vertex)
            *next++ = mst_level_edge(work->level, tail, arc);
    }
}

void hsmq_contraction_collect(contraction *work, mst_edge *forest, size_t *count)
{
    work->forest = forest;
    work->forest_count = *count;
    hsmq_pool_for(work->pool, work->level->share.owned, collect_edges, work);
    *count = work->forest_count;
}

hsmq_vertex hsmq_contraction_root(contraction *work, hsmq_vertex vertex)
{
    return find_root(work, vertex);
}

bool hsmq_contraction_exit(const contraction *work, hsmq_vertex root, hsmq_vertex *tail,
                           uint64_t *arc)
{
    if (parent_of(work, root) != root)
        return false;
    *arc = closing_arc(work, root, tail);
    return *tail != NONE;
}
