/* A*: Dijkstra's search, ordered by the distance so far plus an estimate of the rest.
 *
 * Tasks run only nearly in order, so the first path to the target need not be the best. It sets
 * the pool's bound, which reaches all ranks; whatever cannot beat the bound is dropped; and when no
 * task is left, the bound is the answer. */
#include "state.h"

#include <stdlib.h>

/* Sums stop here instead of wrapping. For doubles, infinity plays this part. */
#define TOO_FAR (HSMQ_UNREACHED - 1)

enum {
    GROUP_SIZE = 128, /* tasks whose arcs are fetched together */
    STRIDE = 4        /* arcs, which is as many as most road junctions have */
};

typedef struct candidate {
    uint64_t distance;
    hsmq_vertex tail, head;
} candidate;

/* A handler is compiled once for each constant variant. */
typedef struct variant {
    hsmq_weight_type weights;
    bool traced;
} variant;

static uint64_t add_capped(uint64_t distance, uint64_t more)
{
    return more < TOO_FAR - distance ? distance + more : TOO_FAR;
}

static variant variant_of(const hsmq_astar *search)
{
    return (variant){search->share->weight_type, search->parents != NULL};
}

static size_t task_size(variant kind)
{
    return kind.traced ? sizeof(astar_traced_task) : sizeof(astar_task);
}

static const astar_task *task_at(const void *tasks, size_t index, variant kind)
{
    return (const astar_task *)((const char *)tasks + index * task_size(kind));
}

static hsmq_vertex vertex_of(const hsmq_astar *search, const astar_task *job)
{
    return (hsmq_vertex)(job->priority & ((UINT64_C(1) << search->vertex_bits) - 1));
}

/* A lower bound on the length of any path that comes to `vertex` at `distance`. */
SPECIALISED uint64_t estimate_total(const hsmq_astar *search, hsmq_vertex vertex, uint64_t distance,
                                    variant kind)
{
    double rest =
        search->weight_per_length * straight_line(search->nodes[vertex].site, search->goal);
    if (kind.weights == HSMQ_WEIGHT_F64)
        return bits_of_real((real_of_bits(distance) + rest) * search->rounding_margin);
    return add_capped(distance, (uint64_t)(int64_t)(rest < 0x1p62 ? rest : 0x1p62));
}

static uint64_t priority_of(const hsmq_astar *search, uint64_t total, hsmq_vertex vertex)
{
    uint64_t order = total >> search->dropped_bits;
    uint64_t last = UINT64_MAX >> search->vertex_bits;
    return (order < last ? order : last) << search->vertex_bits | vertex;
}

/* Queues `vertex`, on the rank that owns it, if `distance` is its best yet and may lead to a better
 * path than the best known. */
SPECIALISED void relax(hsmq_astar *search, hsmq_worker *worker, hsmq_vertex vertex,
                       uint64_t distance, hsmq_home parent, uint64_t bound, variant kind)
{
    uint64_t known = astar_distance_of(search, vertex);
    if (distance >= known)
        return;
    uint64_t total = estimate_total(search, vertex, distance, kind);
    if (total >= bound)
        return;
    while (!atomic_compare_exchange_weak_explicit(&search->nodes[vertex].distance, &known, distance,
                                                  memory_order_relaxed, memory_order_relaxed))
        if (distance >= known)
            return;
    touched_add(&search->touched, vertex);

    const hsmq_share *share = search->share;
    if (vertex >= share->owned) {
        hsmq_home home = share->ghost_homes[vertex - share->owned];
        astar_traced_task next = {{priority_of(search, total, home.vertex), distance}, parent};
        hsmq_push_to(worker, home.rank, &next, task_size(kind));
        return;
    }
    if (kind.traced)
        hsmq_array_append(hsmq_worker_state(worker), &(astar_step){distance, parent, vertex}, 1,
                          sizeof(astar_step));
    astar_traced_task next = {{priority_of(search, total, vertex), distance}, parent};
    hsmq_push(worker, &next, task_size(kind));
}

SPECIALISED void relax_all(hsmq_astar *search, hsmq_worker *worker, candidate *candidates,
                           size_t count, variant kind)
{
    size_t closer = 0;
    for (size_t i = 0; i < count; i++) {
        candidate next = candidates[i];
        candidates[closer] = next;
        closer += next.distance < astar_distance_of(search, next.head);
    }
    uint64_t bound = hsmq_bound(worker);
    for (size_t i = 0; i < closer; i++)
        relax(search, worker, candidates[i].head, candidates[i].distance,
              (hsmq_home){search->rank, candidates[i].tail}, bound, kind);
}

SPECIALISED candidate follow_arc(const hsmq_share *share, hsmq_vertex tail, uint64_t distance,
                                 uint64_t arc, variant kind)
{
    if (kind.weights == HSMQ_WEIGHT_F64)
        distance = bits_of_real(real_of_bits(distance) + ((const double *)share->weights)[arc]);
    else
        distance =
            add_capped(distance, (uint64_t)hsmq_integer_weight(share->weights, kind.weights, arc));
    return (candidate){distance, tail, share->heads[arc]};
}

/* Arcs are gathered first and judged afterwards, in loops that hardly branch, so that their cache
 * misses overlap. Each step copies STRIDE arcs, as the padding allows, and keeps those that count.
 */
SPECIALISED void expand(hsmq_astar *search, hsmq_worker *worker, const astar_task *live,
                        size_t count, variant kind)
{
    const hsmq_share share = *search->share;
    candidate candidates[STRIDE * GROUP_SIZE];
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        hsmq_vertex tail = vertex_of(search, &live[i]);
        uint64_t end = share.first_arc[tail + 1];
        for (uint64_t arc = share.first_arc[tail]; arc < end; arc += STRIDE) {
            if (found > STRIDE * (GROUP_SIZE - 1)) {
                relax_all(search, worker, candidates, found, kind);
                found = 0;
            }
            for (size_t k = 0; k < STRIDE; k++)
                candidates[found + k] = follow_arc(&share, tail, live[i].distance, arc + k, kind);
            found += end - arc < STRIDE ? end - arc : STRIDE;
        }
    }
    relax_all(search, worker, candidates, found, kind);
}

/* Picks the tasks that are worth expanding, and starts to fetch what they will need. */
SPECIALISED size_t drop_stale(hsmq_astar *search, hsmq_worker *worker, const void *tasks,
                              size_t count, astar_task *live, variant kind)
{
    const hsmq_share *share = search->share;
    uint64_t bound = hsmq_bound(worker);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const astar_task *job = task_at(tasks, i, kind);
        hsmq_vertex vertex = vertex_of(search, job);
        uint64_t total = job->priority >> search->vertex_bits << search->dropped_bits;
        if (vertex == search->target)
            hsmq_tighten_bound(worker, job->distance);
        __builtin_prefetch(&share->first_arc[vertex]);
        __builtin_prefetch(&search->expanded[vertex]);
        live[kept] = *job;
        kept += (job->distance == astar_distance_of(search, vertex)) & (total < bound);
    }
    for (size_t i = 0; i < kept; i++)
        prefetch_arc(share, kind.weights, share->first_arc[vertex_of(search, &live[i])]);
    return kept;
}

SPECIALISED void run_batch(hsmq_astar *search, hsmq_worker *worker, const void *tasks, size_t count,
                           variant kind)
{
    size_t stale = count;
    size_t wasted = 0;
    uint64_t arcs = 0, wasted_arcs = 0;
    for (size_t first = 0; first < count; first += GROUP_SIZE) {
        astar_task live[GROUP_SIZE];
        size_t size = count - first < GROUP_SIZE ? count - first : GROUP_SIZE;
        size_t kept = drop_stale(search, worker, task_at(tasks, first, kind), size, live, kind);
        for (size_t i = 0; i < kept; i++) {
            hsmq_vertex vertex = vertex_of(search, &live[i]);
            bool again = atomic_load_explicit(&search->expanded[vertex], memory_order_relaxed);
            atomic_store_explicit(&search->expanded[vertex], true, memory_order_relaxed);
            wasted += again;
            arcs += degree_of(search->share, vertex);
            wasted_arcs += again * degree_of(search->share, vertex);
        }
        expand(search, worker, live, kept, kind);
        stale -= kept;
    }
    hsmq_report(worker, stale, wasted);
    hsmq_report_work(worker, arcs, wasted_arcs);
}

void hsmq_astar_handle(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    hsmq_astar *search = user;
    variant kind = variant_of(search);
    if (kind.traced)
        run_batch(search, worker, tasks, count, (variant){kind.weights, true});
    else if (kind.weights == HSMQ_WEIGHT_U16)
        run_batch(search, worker, tasks, count, (variant){HSMQ_WEIGHT_U16, false});
    else if (kind.weights == HSMQ_WEIGHT_U32)
        run_batch(search, worker, tasks, count, (variant){HSMQ_WEIGHT_U32, false});
    else if (kind.weights == HSMQ_WEIGHT_F64)
        run_batch(search, worker, tasks, count, (variant){HSMQ_WEIGHT_F64, false});
    else
        run_batch(search, worker, tasks, count, (variant){kind.weights, false});
}

void hsmq_astar_receive(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    hsmq_astar *search = user;
    variant kind = variant_of(search);
    uint64_t bound = hsmq_bound(worker);
    for (size_t i = 0; i < count; i++) {
        astar_traced_task job = {{0, 0}, {0, 0}};
        memcpy(&job, task_at(tasks, i, kind), task_size(kind));
        relax(search, worker, vertex_of(search, &job.task), job.task.distance, job.parent, bound,
              kind);
    }
}

static void reset_blocks(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    hsmq_astar *search = user;
    for (size_t i = begin; i < end; i++) {
        size_t first = touched_first(&search->touched, i);
        for (size_t v = first; v < first + TOUCHED_BLOCK; v++) {
            atomic_store_explicit(&search->nodes[v].distance, HSMQ_UNREACHED, memory_order_relaxed);
            atomic_store_explicit(&search->expanded[v], false, memory_order_relaxed);
        }
    }
}

static void forget_last_query(hsmq_astar *search)
{
    hsmq_pool_for(search->pool, search->touched.count, reset_blocks, search);
    touched_clear(&search->touched);
    hsmq_array *log;
    for (int index = 0; (log = hsmq_pool_worker_state(search->pool, index)); index++)
        log->count = 0;
}

static hsmq_status find_distance(hsmq_astar *search, hsmq_error *error)
{
    const astar_query query = search->query;
    forget_last_query(search);
    search->target = query.target.rank == search->rank ? query.target.vertex : UINT32_MAX;
    if (query.target.rank == search->rank)
        search->goal = search->nodes[search->target].site;
    hsmq_status status =
        hsmq_broadcast(search->context, query.target.rank, &search->goal, sizeof(site), error);
    if (status)
        return status;

    if (query.source.rank == search->rank) {
        astar_traced_task first = {{query.source.vertex, 0}, query.source};
        hsmq_astar_receive(hsmq_pool_seeder(search->pool), &first, 1, search);
    }
    status = hsmq_pool_run(search->pool, error);
    if (status)
        return status;

    search->work.scanned_arcs = hsmq_pool_stats(search->pool)->work;
    search->distance = hsmq_pool_stats(search->pool)->bound;
    if (search->distance == (search->real ? bits_of_real(INFINITY) : TOO_FAR))
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "the distance is too large for %s; scale the weights down",
                              search->real ? "a double" : "64 bits");
    return HSMQ_OK;
}

hsmq_status hsmq_astar_run(hsmq_astar *search, hsmq_number source, hsmq_number target,
                           hsmq_error *error)
{
    search->query = (astar_query){.numbers = {source, target}};
    hsmq_status status = hsmq_graph_home(search->graph, source, &search->query.source, error);
    if (!status)
        status = hsmq_graph_home(search->graph, target, &search->query.target, error);
    if (!status)
        status = find_distance(search, error);
    if (!status && search->parents)
        status = hsmq_astar_find_path(search, error);
    search->solved = !status;
    if (status) {
        search->distance = HSMQ_UNREACHED;
        search->path.count = 0;
    }
    search->result.distance = distance_as_double(search->distance, search->real);
    search->result.integer_distance = search->real ? HSMQ_UNREACHED : search->distance;
    search->result.path = search->path.items;
    search->result.path_length = search->path.count;
    return status;
}

const hsmq_astar_result *hsmq_astar_get_result(const hsmq_astar *search)
{
    return &search->result;
}

const hsmq_kernel_stats *hsmq_astar_stats(const hsmq_astar *search)
{
    return &search->work;
}

hsmq_status hsmq_astar_measure(const hsmq_astar *search, uint64_t *reached, uint64_t *needed,
                               hsmq_error *error)
{
    hsmq_status status = check_solved(search->solved, error);
    if (status)
        return status;
    uint64_t counts[2] = {0, 0};
    for (size_t i = 0; i < search->touched.count; i++) {
        uint64_t first = touched_first(&search->touched, i);
        for (uint64_t v = first; v < first + TOUCHED_BLOCK && v < search->share->owned; v++) {
            uint64_t distance = astar_distance_of(search, (hsmq_vertex)v);
            if (distance == HSMQ_UNREACHED)
                continue;
            uint64_t total = estimate_total(search, (hsmq_vertex)v, distance, variant_of(search));
            counts[0]++;
            counts[1] += total < search->distance || v == search->target;
        }
    }
    status = hsmq_reduce(search->context, HSMQ_SUM, counts, 2, error);
    *reached = counts[0];
    *needed = counts[1];
    return status;
}
