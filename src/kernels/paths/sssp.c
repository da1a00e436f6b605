/* Shortest paths by relaxation. A task is a vertex, and its priority the distance found for it. A
 * task whose vertex has since come closer is stale. Any other relaxes the vertex's arcs, and pushes
 * a task for each head that comes closer. The order of tasks decides only how much work is redone.
 *
 * A batch passes through one short loop per step. Most have no branch that depends on the data, so
 * that the processor overlaps their cache misses instead of guessing wrong about them. */
#include "relax.h"

enum {
    GROUP = 128,   /* tasks that pass through the steps together */
    FEW_ARCS = 4,  /* as most road junctions have at most */
    ARRIVALS = 256 /* that are looked at together */
};

SPECIALISED size_t drop_stale(const hsmq_paths *search, const uint64_t *tasks, size_t count,
                              uint64_t cutoff, uint64_t *live, layout form)
{
    const void *const labels = search->labels;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        hsmq_vertex vertex = vertex_in(tasks, i, form);
        uint64_t distance = distance_in(tasks, i, form);
        __builtin_prefetch(&search->share.first_arc[vertex]);
        __builtin_prefetch(&search->share.first_arc[vertex] + 1);
        put_task(live, kept, vertex, distance, form);
        kept += (distance == label_of(labels, vertex, form)) & (distance < cutoff);
    }
    return kept;
}

/* About how much a sampled row stands for that had been done before. */
typedef struct waste {
    size_t tasks;
    uint64_t arcs;
} waste;

static inline void sample_waste(const hsmq_paths *search, uint64_t arc, uint64_t end, waste *sum)
{
    uint64_t first = paths_sample_from(arc), samples = paths_sample_from(end) - first;
    if (samples == 0)
        return;
    if (!atomic_load_explicit(&search->sampled_arcs[first], memory_order_relaxed)) {
        atomic_store_explicit(&search->sampled_arcs[first], true, memory_order_relaxed);
        return;
    }
    sum->arcs += samples * PATHS_SAMPLE;
    sum->tasks += samples * PATHS_SAMPLE / (end - arc) + (samples * PATHS_SAMPLE < end - arc);
}

SPECIALISED void list_few(const hsmq_paths *search, const hsmq_share *graph, uint64_t distance,
                          uint64_t arc, uint64_t *candidates, layout form)
{
    list_block(graph, distance, arc, FEW_ARCS, candidates, form);
    for (size_t k = 0; k < FEW_ARCS; k++)
        prefetch_label(search->labels, graph->heads[arc + k], form);
}

static void push_pieces(const hsmq_paths *search, hsmq_worker *worker, size_t hub,
                        uint64_t distance)
{
    const layout form = search->layout;
    for (uint32_t piece = search->hubs.first_piece[hub]; piece < search->hubs.first_piece[hub + 1];
         piece++) {
        uint64_t task[2];
        put_task(task, 0, hub_code(piece), distance, form);
        hsmq_push(worker, task, task_words(form) * sizeof *task);
    }
}

static void split_hub(const hsmq_paths *search, hsmq_worker *worker, hsmq_vertex vertex,
                      uint64_t distance)
{
    size_t hub = hsmq_hubs_find(&search->hubs, vertex);
    if (!search->hubs.spread) {
        push_pieces(search, worker, hub, distance);
        return;
    }
    uint64_t task[2];
    put_task(task, 0, hub_code(hub), distance, search->layout);
    for (int rank = 0, ranks = hsmq_ranks(search->context); rank < ranks; rank++)
        hsmq_push_to(worker, rank, task, task_words(search->layout) * sizeof *task);
}

/* A piece is stale once its hub's label here has fallen, as the owner will then publish that. */
SPECIALISED void expand_pieces(const hsmq_paths *search, hsmq_worker *worker, const uint64_t *tasks,
                               size_t count, layout form)
{
    const hub_piece *pieces = search->hubs.pieces;
    const uint64_t cutoff = hsmq_bound(worker);
    long_row rows[GROUP];
    size_t live = 0;
    for (size_t i = 0; i < count; i++) {
        const hub_piece *piece = &pieces[hub_code(vertex_in(tasks, i, form))];
        uint64_t distance = distance_in(tasks, i, form);
        rows[live] = (long_row){piece->first_arc, piece->first_arc + piece->arcs, distance};
        live += (distance == label_of(search->labels, piece->label, form)) & (distance < cutoff);
    }
    const hsmq_share arcs = {.heads = search->hubs.heads, .weights = search->hubs.weights};
    /* Only the hub's own task counts as an expansion, and bears any waste. */
    hsmq_report(worker, count, 0);
    hsmq_report_work(worker, hsmq_relax_rows(search, worker, &arcs, rows, live), 0);
}

SPECIALISED void expand_group(const hsmq_paths *search, hsmq_worker *worker, const uint64_t *tasks,
                              size_t given, layout form)
{
    const hsmq_share graph = search->share;
    uint64_t live[2 * GROUP], candidates[2 * GROUP * FEW_ARCS];
    size_t count = drop_stale(search, tasks, given, hsmq_bound(worker), live, form);
    waste wasted = {0};
    for (size_t i = 0; i < count; i++) {
        const uint64_t *row = &graph.first_arc[vertex_in(live, i, form)];
        prefetch_arc(&graph, form.weights, row[0]);
        prefetch_arc(&graph, form.weights, row[0] + FEW_ARCS - 1);
        sample_waste(search, row[0], row[1], &wasted);
    }
    hsmq_report(worker, given - count, wasted.tasks);

    long_row rows[GROUP];
    size_t found = 0, long_rows = 0;
    for (size_t i = 0; i < count; i++) {
        hsmq_vertex vertex = vertex_in(live, i, form);
        uint64_t distance = distance_in(live, i, form);
        uint64_t arc = graph.first_arc[vertex], end = graph.first_arc[vertex + 1];
        if (end - arc <= FEW_ARCS) {
            list_few(search, &graph, distance, arc, candidates + found * task_words(form), form);
            found += end - arc;
        } else if (end - arc < search->hubs.least_degree) {
            rows[long_rows++] = (long_row){arc, end, distance};
        } else {
            split_hub(search, worker, vertex, distance);
        }
    }
    uint64_t scanned =
        long_rows ? hsmq_relax_rows(search, worker, &search->share, rows, long_rows) : 0;
    relax(search, worker, candidates, found, form);
    hsmq_report_work(worker, found + scanned, wasted.arcs);
}

/* Copies those tasks that name a vertex of this rank to `plain`, and the others to `coded`. Returns
 * how many are plain. */
SPECIALISED size_t sort_tasks(const hsmq_paths *search, const uint64_t *tasks, size_t count,
                              uint64_t *plain, uint64_t *coded, layout form)
{
    size_t plain_count = 0;
    for (size_t i = 0; i < count; i++) {
        hsmq_vertex vertex = vertex_in(tasks, i, form);
        put_task(plain, plain_count, vertex, distance_in(tasks, i, form), form);
        put_task(coded, i - plain_count, vertex, distance_in(tasks, i, form), form);
        plain_count += vertex < search->share.owned;
    }
    return plain_count;
}

SPECIALISED void expand_as(const hsmq_paths *search, hsmq_worker *worker, const uint64_t *tasks,
                           size_t count, layout form)
{
    for (size_t done = 0; done < count; done += GROUP) {
        const uint64_t *group = tasks + done * task_words(form);
        size_t size = count - done < GROUP ? count - done : GROUP, plain_count = size;
        uint64_t plain[2 * GROUP], pieces[2 * GROUP];
        if (search->hubs.count > 0) {
            plain_count = sort_tasks(search, group, size, plain, pieces, form);
            group = plain;
        }
        if (plain_count < size)
            expand_pieces(search, worker, pieces, size - plain_count, form);
        expand_group(search, worker, group, plain_count, form);
    }
}

static void expand(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const hsmq_paths *search = user;
#define EXPAND(form) expand_as(search, worker, tasks, count, form)
    FOR_LAYOUT(search->layout, EXPAND);
}

/* An equal distance counts too: it may be one that this rank sent, or come with a wider cutoff. */
SPECIALISED void receive_hubs(const hsmq_paths *search, hsmq_worker *worker, const uint64_t *tasks,
                              size_t count, layout form)
{
    for (size_t i = 0; i < count; i++) {
        size_t hub = hub_code(vertex_in(tasks, i, form));
        __builtin_prefetch(&search->hubs.first_piece[hub]);
        prefetch_label(search->labels, search->hubs.labels[hub], form);
    }
    for (size_t i = 0; i < count; i++) {
        size_t hub = hub_code(vertex_in(tasks, i, form));
        uint64_t distance = distance_in(tasks, i, form);
        if (lower_label(search->labels, search->hubs.labels[hub], distance, form) &&
            search->touched)
            touched_add(search->touched, search->hubs.labels[hub]);
        if (distance == label_of(search->labels, search->hubs.labels[hub], form))
            push_pieces(search, worker, hub, distance);
    }
}

SPECIALISED void receive_as(const hsmq_paths *search, hsmq_worker *worker, const uint64_t *tasks,
                            size_t count, layout form)
{
    for (size_t done = 0; done < count; done += ARRIVALS) {
        const uint64_t *group = tasks + done * task_words(form);
        size_t size = count - done < ARRIVALS ? count - done : ARRIVALS, plain_count = size;
        uint64_t closer[2 * ARRIVALS], hubs[2 * ARRIVALS];
        if (search->hubs.spread) {
            plain_count = sort_tasks(search, group, size, closer, hubs, form);
            receive_hubs(search, worker, hubs, size - plain_count, form);
            group = closer;
        }
        size_t found = keep_closer(search, group, plain_count, closer, form);
        push_improvements(search, worker, closer, found, form);
    }
}

/* Distances that other ranks have found for this rank's vertices, or published for hubs. */
static void receive(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const hsmq_paths *search = user;
    if (search->layout.wide)
        receive_as(search, worker, tasks, count, (layout){search->layout.weights, true});
    else
        receive_as(search, worker, tasks, count, (layout){.wide = false});
}

hsmq_status hsmq_sssp_create_pool(hsmq_paths *search, hsmq_error *error)
{
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = task_words(search->layout) * sizeof(uint64_t),
                                 .tag_bits = search->layout.wide ? 0 : VERTEX_BITS,
                                 .handler = expand,
                                 .on_arrival = receive,
                                 .worker_state_size = sizeof(account),
                                 .user = search};
    /* Among ranks most waste comes of the network's delay, which waiting workers cannot mend. */
    if (hsmq_ranks(search->context) == 1)
        options.waste_budget = search->share.total_arcs / 4 * 3 + 1;
    return hsmq_pool_create(search->context, &options, &search->pool, error);
}

void hsmq_sssp_push(const hsmq_paths *search, hsmq_worker *worker, hsmq_vertex vertex)
{
    uint64_t distance = label_of(search->labels, vertex, search->layout), task[2];
    put_task(task, 0, vertex, distance, search->layout);
    if (distance < too_far(search->layout))
        hsmq_push(worker, task, task_words(search->layout) * sizeof *task);
    else if (distance != no_label(search->layout))
        paths_account(worker)->held_back = true;
}
