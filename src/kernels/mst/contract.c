/* A task is a component, and its priority is its degree. It finds the lightest arc that leaves the
 * component, which belongs to the forest, and joins the component at the other end. That one's own
 * task carries on for both. There are no rounds, and nobody waits for anybody.
 *
 * Components are trees of a union-find. Each root holds a list of those members that may still have
 * an arc to the outside. A component joins another by prepending its list, and only then points to
 * it. So if a task's list is still empty after the task took and searched it, the search has
 * covered every vertex that seemed to be inside, and the arc that it found is the lightest. */
#include "components.h"

#include <stdlib.h>

/* A task is one word: the degree (31 bits), whether it stands for a block, and a vertex.
 *
 * Vertices enter the queue a block at a time, as if the block had a large degree. So components
 * grow to about that degree while their vertices are in the cache, and the queue stays short. */
#define IS_BLOCK (UINT64_C(1) << 32)

enum {
    TAG_BITS = 33,
    BLOCK_SIZE = 512,
    BLOCK_DEGREE = 512,
    GROUP = 32,       /* tasks whose lists are fetched together */
    PREFETCHED = 2048 /* of their members, at most */
};

typedef struct members {
    hsmq_vertex first, last;
    uint64_t degree;
} members;

/* Drops the members whose arcs all lead inside, and returns the one with the lightest arc. */
static hsmq_vertex find_lightest(contraction *work, hsmq_vertex root, members *border,
                                 uint64_t *scanned)
{
    node *nodes = work->nodes;
    hsmq_vertex best = NONE;
    hsmq_vertex *link = &border->first;
    for (hsmq_vertex vertex = *link; vertex != NONE; vertex = *link) {
        node *member = &nodes[vertex];
        if (is_inside(work, member->head, root)) {
            uint64_t degree = degree_of(&work->level->share, vertex);
            *scanned += degree;
            if (!choose_arc(work, vertex, root, false)) {
                *link = member->next;
                border->degree -= degree < border->degree ? degree : border->degree;
                continue;
            }
        }
        if (best == NONE || member->rough_weight < nodes[best].rough_weight ||
            (member->rough_weight == nodes[best].rough_weight &&
             wins_tie(work->level, vertex, member->place, best, nodes[best].place)))
            best = vertex;
        border->last = vertex;
        link = &member->next;
    }
    return best;
}

/* Prepends `border` to the list of `root`. False if that is not open. */
static bool hand_over(contraction *work, members border, hsmq_vertex root)
{
    _Atomic uint64_t *word = &work->nodes[root].state;
    uint64_t state = atomic_load(word);
    while (!(state & CLOSED)) {
        work->nodes[border.last].next = (hsmq_vertex)state;
        if (atomic_compare_exchange_weak(word, &state,
                                         pack(high_part(state) + border.degree, border.first)))
            return true;
    }
    work->nodes[border.last].next = NONE;
    return false;
}

/* A component that waits for the next level needs no list: the arc by which another joins it is
 * heavier than its own lightest, and so are all of the other's. Nor does the core need one. */
static bool waits(const contraction *work, hsmq_vertex root)
{
    uint64_t state = atomic_load(&work->nodes[root].state);
    return (state & CLOSED) && state != BUSY && parent_of(work, root) == root;
}

/* Closes the busy `root` with the arc of its member `best`. False if the other end is busy too. */
static bool join(contraction *work, hsmq_vertex root, members border, hsmq_vertex best)
{
    uint64_t closed = FINISHED;
    if (best != NONE) {
        hsmq_vertex head = work->nodes[best].head;
        closed = CLOSED | pack(work->nodes[best].place, best);
        if (head < work->level->share.owned) {
            hsmq_vertex other = find_root(work, head);
            if (!hand_over(work, border, other) && !waits(work, other))
                return false;
            atomic_store_explicit(&work->parents[root], other, memory_order_release);
        }
    }
    atomic_store_explicit(&work->nodes[root].state, closed, memory_order_release);
    return true;
}

/* False if another task got in the way; the component is then open again. */
static bool contract(contraction *work, hsmq_vertex root, uint64_t *scanned)
{
    _Atomic uint64_t *word = &work->nodes[root].state;
    uint64_t state = atomic_exchange(word, EMPTY);
    members border = {(hsmq_vertex)state, NONE, high_part(state)};
    hsmq_vertex best = find_lightest(work, root, &border, scanned);

    uint64_t expected = EMPTY;
    if (!atomic_compare_exchange_strong(word, &expected, BUSY)) {
        if (best != NONE)
            hand_over(work, border, root);
        return false;
    }
    if (join(work, root, border, best))
        return true;
    atomic_store(word, pack(border.degree, border.first));
    return false;
}

static void push(hsmq_worker *worker, uint64_t degree, hsmq_vertex root)
{
    uint64_t task = pack(degree, 0) << 1 | root;
    hsmq_push(worker, &task, sizeof task);
}

static void push_block(const contraction *work, hsmq_worker *worker, hsmq_vertex first)
{
    for (hsmq_vertex v = first; v - first < BLOCK_SIZE && v < work->level->share.owned; v++) {
        uint64_t state = atomic_load(&work->nodes[v].state);
        if (state != FINISHED)
            push(worker, high_part(state), v);
    }
}

/* A list is a chain of cache misses. Walking many side by side first lets the misses overlap. */
static void prefetch_borders(const contraction *work, const uint64_t *tasks, size_t count)
{
    const hsmq_share *share = &work->level->share;
    hsmq_vertex seen[PREFETCHED];
    for (size_t i = 0; i < count; i++) {
        seen[i] = (hsmq_vertex)atomic_load(&work->nodes[(hsmq_vertex)tasks[i]].state);
        __builtin_prefetch(&work->nodes[seen[i]].next);
    }
    size_t walked = 0;
    for (; walked < count && count < PREFETCHED; walked++) {
        const node *member = &work->nodes[seen[walked]];
        __builtin_prefetch(&work->parents[member->head]);
        __builtin_prefetch(&share->first_arc[seen[walked]]);
        seen[count] = member->next;
        __builtin_prefetch(&work->nodes[member->next == NONE ? 0 : member->next].next);
        count += member->next != NONE;
    }
    for (size_t i = 0; i < walked; i++) {
        hsmq_vertex head = work->nodes[seen[i]].head;
        hsmq_vertex parent = head < share->owned ? parent_of(work, head) : 0;
        __builtin_prefetch(&work->parents[parent]);
        prefetch_arc(share, work->level->graph ? share->weight_type : HSMQ_WEIGHT_UNIT,
                     share->first_arc[seen[i]]);
    }
}

static void contract_group(contraction *work, hsmq_worker *worker, const uint64_t *tasks,
                           size_t count)
{
    uint64_t due[GROUP];
    size_t kept = 0;
    size_t wasted = 0;
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&work->nodes[(hsmq_vertex)tasks[i]], 1);
    for (size_t i = 0; i < count; i++) {
        hsmq_vertex root = (hsmq_vertex)tasks[i];
        uint64_t degree = high_part(atomic_load(&work->nodes[root].state));
        if (tasks[i] & IS_BLOCK)
            push_block(work, worker, root);
        else if (degree > 2 * (tasks[i] >> TAG_BITS)) /* it has grown since it was queued */
            push(worker, degree, root);
        else
            due[kept++] = tasks[i];
    }
    prefetch_borders(work, due, kept);
    uint64_t scanned = 0, scanned_in_vain = 0;
    for (size_t i = 0; i < kept; i++) {
        uint64_t before = scanned;
        if (!contract(work, (hsmq_vertex)due[i], &scanned)) {
            push(worker, 2 * (due[i] >> TAG_BITS), (hsmq_vertex)due[i]);
            wasted++;
            scanned_in_vain += scanned - before;
        }
    }
    hsmq_report_work(worker, scanned, scanned_in_vain);
    hsmq_report(worker, count - kept, wasted);
}

static void handle(hsmq_worker *worker, const void *batch, size_t count, void *user)
{
    const uint64_t *tasks = batch;
    for (size_t done = 0; done < count; done += GROUP)
        contract_group(user, worker, tasks + done, count - done < GROUP ? count - done : GROUP);
}

static void start_components(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    contraction *work = user;
    uint64_t scanned = 0;
    for (hsmq_vertex vertex = (hsmq_vertex)begin; vertex < end; vertex++) {
        bool connected = !work->level->in_core[vertex] && choose_arc(work, vertex, vertex, true);
        uint64_t degree = degree_of(&work->level->share, vertex);
        scanned += connected ? degree : 0;
        atomic_init(&work->parents[vertex], vertex);
        atomic_init(&work->nodes[vertex].state, connected ? pack(degree, vertex) : FINISHED);
        work->nodes[vertex].next = NONE;
        uint64_t block = (uint64_t)BLOCK_DEGREE << TAG_BITS | IS_BLOCK | vertex;
        if (vertex % BLOCK_SIZE == 0)
            hsmq_push(worker, &block, sizeof block);
    }
    hsmq_report_work(worker, scanned, 0);
}

hsmq_status hsmq_contraction_run(contraction *work, const mst_level *level, mst_edge *forest,
                                 size_t *count, hsmq_error *error)
{
    work->level = level;
    hsmq_pool_for(work->pool, level->share.owned, start_components, work);
    hsmq_status status = hsmq_pool_run(work->pool, error);
    if (!status)
        hsmq_contraction_collect(work, forest, count);
    return status;
}

hsmq_status hsmq_contraction_create(hsmq_context *context, size_t capacity,
                                    size_t worker_state_size, contraction **created,
                                    hsmq_error *error)
{
    contraction *work = hsmq_alloc(1, sizeof *work);
    if (work)
        *work = (contraction){.nodes = hsmq_alloc(capacity, sizeof *work->nodes),
                              .parents = hsmq_alloc(capacity, sizeof *work->parents)};
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = sizeof(uint64_t),
                                 .tag_bits = TAG_BITS,
                                 .handler = handle,
                                 .user = work,
                                 .worker_state_size = worker_state_size};
    hsmq_status status = hsmq_agree_on_memory(context, work && work->nodes && work->parents,
                                              "the components", error);
    if (!status)
        status = hsmq_pool_create(context, &options, &work->pool, error);
    if (status)
        hsmq_contraction_destroy(work);
    else
        *created = work;
    return status;
}

void hsmq_contraction_destroy(contraction *work)
{
    if (!work)
        return;
    hsmq_pool_destroy(work->pool);
    free(work->nodes);
    free(work->parents);
    free(work);
}

hsmq_pool *hsmq_contraction_pool(const contraction *work)
{
    return work->pool;
}
