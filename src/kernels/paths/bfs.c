/* Breadth-first search on dense graphs, after Beamer, Asanović and Patterson.
 *
 * Elsewhere BFS is sssp.c with weights of 1. Here a few levels hold most arcs, and it is cheaper
 * to go bottom-up: each vertex not yet reached looks for one neighbour in the frontier. That needs
 * whole levels, so the search goes level by level until the large ones are past. */
#include "search.h"

enum {
    DENSE_DEGREE = 6,
    MOST_LEVELS = 24,     /* a frontier still small by then will stay small */
    BOTTOM_UP_SHARE = 20, /* go bottom-up when the frontier has one in so many unvisited arcs */
    GROUP = 1024,         /* vertices that look for a parent together */
    PREFETCH_DISTANCE = 24
};

static const layout hops = {HSMQ_WEIGHT_UNIT, false};

typedef struct level {
    hsmq_paths *search;
    uint32_t depth;
    _Atomic uint64_t vertices, arcs; /* of this rank's frontier */
} level;

bool hsmq_bfs_suits(const hsmq_paths *search)
{
    const hsmq_share *graph = &search->share;
    return search->layout.weights == HSMQ_WEIGHT_UNIT && !search->layout.wide && graph->symmetric &&
           graph->total_arcs >= DENSE_DEGREE * graph->total_vertices;
}

/* A bit for each of up to 64 labels that equals `depth`. No label changes meanwhile. */
static uint64_t matches(const uint32_t *labels, size_t count, uint32_t depth)
{
    uint8_t equal[64] = {0};
    for (size_t i = 0; i < count; i++)
        equal[i] = labels[i] == depth;
    uint64_t bits = 0;
    for (size_t i = 0; i < 64; i += 8) {
        uint64_t bytes = 0;
        for (size_t k = 0; k < 8; k++)
            bytes |= (uint64_t)equal[i + k] << 8 * k;
        /* The product gathers the low bits of eight bytes in its top byte. */
        bits |= (bytes * UINT64_C(0x0102040810204080) >> 56) << i;
    }
    return bits;
}

static void mark_frontier(const level *step, size_t begin, size_t end)
{
    const uint32_t *labels = step->search->labels;
    for (size_t first = begin; first < end; first += 64)
        step->search->frontier[first / 64] =
            end - first >= 64 ? matches(labels + first, 64, step->depth)
                              : matches(labels + first, end - first, step->depth);
}

static void survey(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    level *step = user;
    const uint64_t *first_arc = step->search->share.first_arc;
    uint64_t vertices = 0, arcs = 0;
    mark_frontier(step, begin, end);
    for (size_t first = begin; first < end; first += 64)
        for (uint64_t bits = step->search->frontier[first / 64]; bits; bits &= bits - 1) {
            size_t vertex = first + (size_t)__builtin_ctzll(bits);
            vertices++;
            arcs += first_arc[vertex + 1] - first_arc[vertex];
        }
    step->vertices += vertices;
    step->arcs += arcs;
}

static void push_frontier(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const level *step = user;
    for (size_t first = begin; first < end; first += 64)
        for (uint64_t bits = step->search->frontier[first / 64]; bits; bits &= bits - 1)
            hsmq_sssp_push(step->search, worker,
                           (hsmq_vertex)first + (unsigned)__builtin_ctzll(bits));
}

static void look_for_parents(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const level *step = user;
    const uint64_t *const first_arc = step->search->share.first_arc;
    const uint64_t *const frontier = step->search->frontier;
    const hsmq_vertex *const heads = step->search->share.heads;
    uint32_t *const labels = step->search->labels;
    uint64_t scanned = 0;

    while (begin < end) {
        hsmq_vertex seekers[GROUP] = {0};
        size_t count = 0;
        for (; begin < end && count < GROUP; begin++) {
            seekers[count] = (hsmq_vertex)begin;
            count += (labels[begin] == no_label(hops)) & (first_arc[begin + 1] != first_arc[begin]);
        }
        for (size_t i = 0; i < count; i++) {
            if (i + PREFETCH_DISTANCE < count)
                __builtin_prefetch(&heads[first_arc[seekers[i + PREFETCH_DISTANCE]]]);
            hsmq_vertex vertex = seekers[i];
            for (uint64_t arc = first_arc[vertex]; arc < first_arc[vertex + 1]; arc++) {
                scanned++;
                if (frontier[heads[arc] / 64] >> heads[arc] % 64 & 1) {
                    labels[vertex] = step->depth + 1;
                    break;
                }
            }
        }
    }
    hsmq_report_work(worker, scanned, 0);
}

static hsmq_status go_bottom_up(level *step, hsmq_error *error)
{
    hsmq_paths *search = step->search;
    hsmq_status status = hsmq_graph_update_ghost_bits(search->graph, search->frontier, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_pool_for(search->pool, search->share.owned, look_for_parents, step);
    return HSMQ_OK;
}

static hsmq_status go_top_down(level *step, uint64_t horizon, hsmq_error *error)
{
    hsmq_pool_for(step->search->pool, step->search->share.owned, push_frontier, step);
    return hsmq_paths_run_pool(step->search, horizon, error);
}

hsmq_status hsmq_bfs_run(hsmq_paths *search, hsmq_error *error)
{
    uint64_t unvisited_arcs = search->share.total_arcs;
    bool peaked = false;
    for (uint32_t depth = 0;; depth++) {
        level step = {.search = search, .depth = depth};
        hsmq_pool_for(search->pool, search->share.owned, survey, &step);
        uint64_t totals[] = {step.vertices, step.arcs};
        hsmq_status status = hsmq_reduce(search->context, HSMQ_SUM, totals, 2, error);
        if (status != HSMQ_OK)
            return status;
        uint64_t vertices = totals[0], arcs = totals[1];
        unvisited_arcs -= arcs;

        /* A bottom-up step passes over every vertex, however few are left. */
        if (arcs * BOTTOM_UP_SHARE > unvisited_arcs + search->share.total_vertices) {
            peaked = true;
            search->stats.tasks += vertices;
            search->work.unscheduled_tasks += vertices;
            status = go_bottom_up(&step, error);
        } else if (peaked || vertices == 0 || depth >= MOST_LEVELS) {
            return go_top_down(&step, too_far(hops), error);
        } else {
            status = go_top_down(&step, depth + 1, error);
        }
        if (status != HSMQ_OK)
            return status;
    }
}
