/* Each vertex's source and parent, from finished distances, at the cost of the vertices reached.
 *
 * Every source claims itself, and claims spread along tight arcs, which are those that add exactly
 * their weight to the distance. A vertex keeps the claim of the earliest source. Its parent had
 * that claim before it, so parents form no cycle, even where arcs weigh 0. */
#include "search.h"

typedef struct offer {
    uint64_t distance;
    uint64_t claim;
    uint64_t vertex;
} offer;

/* A task is an offer that was taken, on the rank that owns its vertex. */
static void consider(const hsmq_paths *search, hsmq_worker *worker, offer next)
{
    if (next.distance != paths_distance(search, (hsmq_vertex)next.vertex))
        return;
    _Atomic uint64_t *claim = &search->claims[next.vertex];
    uint64_t known = atomic_load_explicit(claim, memory_order_relaxed);
    while (next.claim >> VERTEX_BITS < known >> VERTEX_BITS)
        if (atomic_compare_exchange_weak_explicit(claim, &known, next.claim, memory_order_relaxed,
                                                  memory_order_relaxed)) {
            hsmq_push(worker, &next, sizeof next);
            return;
        }
}

static void receive(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    for (size_t i = 0; i < count; i++)
        consider(user, worker, ((const offer *)tasks)[i]);
}

static void pass_on(const hsmq_paths *search, hsmq_worker *worker, offer from)
{
    const hsmq_share *graph = &search->share;
    uint64_t claim = from.claim >> VERTEX_BITS << VERTEX_BITS |
                     hsmq_graph_number(search->graph, (hsmq_vertex)from.vertex);
    for (uint64_t arc = graph->first_arc[from.vertex]; arc < graph->first_arc[from.vertex + 1];
         arc++) {
        hsmq_vertex head = graph->heads[arc];
        offer next = {extend(from.distance, graph->weights, arc, search->layout), claim, head};
        /* A ghost's label is no less than its distance, and so rules most offers out. */
        if (next.distance > label_of(search->labels, head, search->layout))
            continue;
        if (head < graph->owned) {
            consider(search, worker, next);
        } else {
            hsmq_home home = graph->ghost_homes[head - graph->owned];
            next.vertex = home.vertex;
            hsmq_push_to(worker, home.rank, &next, sizeof next);
        }
    }
}

static void spread(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const hsmq_paths *search = user;
    for (const offer *from = tasks; count > 0; from++, count--)
        if (atomic_load_explicit(&search->claims[from->vertex], memory_order_relaxed) ==
            from->claim)
            pass_on(search, worker, *from);
}

static void clear_claims(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const hsmq_paths *search = user;
    for (size_t i = begin; i < end; i++)
        for (block span = paths_block(search, i); span.begin < span.end; span.begin++)
            atomic_store_explicit(&search->claims[span.begin], UINT64_MAX, memory_order_relaxed);
}

static hsmq_status prepare(hsmq_paths *search, hsmq_error *error)
{
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = sizeof(offer),
                                 .handler = spread,
                                 .on_arrival = receive,
                                 .user = search};
    if (!search->claims)
        search->claims = hsmq_alloc(search->share.owned, sizeof *search->claims);
    hsmq_status status = hsmq_agree_on_memory(search->context, search->claims, "the search", error);
    return status ? status : hsmq_pool_create(search->context, &options, &search->tree_pool, error);
}

hsmq_status hsmq_paths_grow_trees(hsmq_paths *search, hsmq_error *error)
{
    hsmq_status status = search->tree_pool ? HSMQ_OK : prepare(search, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_pool_for(search->tree_pool, paths_block_count(search), clear_claims, search);
    const vertex_list *sources = &search->sources;
    for (uint64_t i = 0; i < sources->count; i++)
        if (sources->homes[i].rank == hsmq_rank(search->context))
            consider(search, hsmq_pool_seeder(search->tree_pool),
                     (offer){0, i << VERTEX_BITS | sources->numbers[i], sources->homes[i].vertex});
    return hsmq_pool_run(search->tree_pool, error);
}
