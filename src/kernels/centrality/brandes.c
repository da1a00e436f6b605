/* The tight arcs form a graph without cycles. Counts of paths flow forward through it, and
 * dependencies back. A vertex becomes a task once it has heard from all that come before it, so it
 * runs once each way, whatever the order of tasks. All sums are of integers, which no order
 * changes. */
#include "brandes.h"

#include <stdlib.h>

#define VERTEX_BITS 32

/* One rank alone uses only the first member, and so has smaller tasks. */
typedef struct task {
    uint64_t vertex;
    union {
        predecessor from; /* forward */
        double term;      /* backward */
    };
} task;

static void push_vertex(const brandes *self, hsmq_worker *worker, hsmq_vertex vertex)
{
    task next = {.vertex = vertex};
    if (self->task_size == sizeof next.vertex)
        hsmq_push(worker, &next.vertex, sizeof next.vertex);
    else
        hsmq_push(worker, &next, sizeof next);
}

/* Most vertices have one predecessor, which then has no rival for anything. */
static void hear_predecessor(const brandes *self, hsmq_worker *worker, hsmq_vertex vertex,
                             predecessor from)
{
    brandes_vertex *own = &self->vertices[vertex];
    bool lone = own->predecessors == 1;
    uint32_t place = lone ? 0 : atomic_fetch_add_explicit(&own->listed, 1, memory_order_relaxed);
    ((predecessor *)self->predecessors.items)[own->first_predecessor + place] = from;
    /* The last to be heard acquires the places of all, and passes them on with its push. */
    if (lone ||
        atomic_fetch_add_explicit(&own->heard, 1, memory_order_acq_rel) + 1 == own->predecessors)
        push_vertex(self, worker, vertex);
}

static void hear_successor(const brandes *self, hsmq_worker *worker, hsmq_vertex vertex,
                           double term)
{
    brandes_vertex *own = &self->vertices[vertex];
    double scaled = term * 0x1p32;
    uint64_t coarse = (uint64_t)scaled, fine = (uint64_t)((scaled - (double)coarse) * 0x1p32);
    if (own->successors == 1) {
        atomic_store_explicit(&own->coarse, coarse, memory_order_relaxed);
        atomic_store_explicit(&own->fine, fine, memory_order_relaxed);
    } else {
        atomic_fetch_add_explicit(&own->coarse, coarse, memory_order_relaxed);
        atomic_fetch_add_explicit(&own->fine, fine, memory_order_relaxed);
        if (atomic_fetch_sub_explicit(&own->unheard, 1, memory_order_acq_rel) > 1)
            return;
    }
    push_vertex(self, worker, vertex);
}

static const predecessor *predecessors_of(const brandes *self, const brandes_vertex *vertex)
{
    return (const predecessor *)self->predecessors.items + vertex->first_predecessor;
}

/* Each count is cut to the unit of the largest. The source, which has none, has one path. */
static path_count add_counts(const predecessor *list, uint32_t count)
{
    if (count <= 1)
        return count ? list->paths : (path_count){1, 0};
    int64_t exponent = 0;
    for (uint32_t i = 0; i < count; i++)
        exponent = list[i].paths.exponent > exponent ? list[i].paths.exponent : exponent;
    wide sum = 0;
    for (uint32_t i = 0; i < count; i++)
        if (exponent - list[i].paths.exponent < 64)
            sum += list[i].paths.mantissa >> (exponent - list[i].paths.exponent);
    for (; sum >> 63; sum >>= 1)
        exponent++;
    return (path_count){(uint64_t)sum, exponent};
}

static uint64_t go_forward(const brandes *self, hsmq_worker *worker, hsmq_vertex vertex)
{
    const hsmq_share *share = self->share;
    brandes_vertex *own = &self->vertices[vertex];
    own->paths = add_counts(predecessors_of(self, own), own->predecessors);
    predecessor from = {own->paths, {self->rank, vertex}};
    uint64_t arc = share->first_arc[vertex];
    for (uint32_t left = own->successors; left > 0; arc++) {
        if (self->kinds[arc] != ARC_TIGHT)
            continue;
        left--;
        hsmq_vertex head = share->heads[arc];
        if (head < share->owned) {
            hear_predecessor(self, worker, head, from);
        } else {
            hsmq_home home = share->ghost_homes[head - share->owned];
            hsmq_push_to(worker, home.rank, &(task){home.vertex, {.from = from}}, sizeof(task));
        }
    }
    return arc - share->first_arc[vertex];
}

static uint64_t go_back(const brandes *self, hsmq_worker *worker, hsmq_vertex vertex)
{
    const brandes_vertex *own = &self->vertices[vertex];
    const predecessor *list = predecessors_of(self, own);
    double beyond = 1 + dependency_of(own);
    if (own->predecessors > 0)
        self->sums[vertex] += ((wide)own->coarse << 32) + own->fine;
    for (const predecessor *from = list; from < list + own->predecessors; from++) {
        double term =
            own->predecessors == 1 ? beyond : beyond * path_ratio(from->paths, own->paths);
        if (from->home.rank == self->rank)
            hear_successor(self, worker, from->home.vertex, term);
        else
            hsmq_push_to(worker, from->home.rank, &(task){from->home.vertex, {.term = term}},
                         sizeof(task));
    }
    return own->predecessors;
}

static void handle(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const brandes *self = user;
    const uint64_t *words = tasks;
    size_t stride = self->task_size / sizeof *words;
    uint64_t arcs = 0;
    for (size_t i = 0; i < count; i++)
        arcs += self->backward ? go_back(self, worker, (hsmq_vertex)words[i * stride])
                               : go_forward(self, worker, (hsmq_vertex)words[i * stride]);
    hsmq_report_work(worker, arcs, 0);
}

static void receive(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const brandes *self = user;
    for (const task *next = tasks; count > 0; next++, count--)
        if (self->backward)
            hear_successor(self, worker, (hsmq_vertex)next->vertex, next->term);
        else
            hear_predecessor(self, worker, (hsmq_vertex)next->vertex, next->from);
}

static void find_tight_arcs(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    brandes *self = user;
    const hsmq_share share = *self->share;
    const uint64_t *const distances = self->distances;
    uint8_t *const kinds = self->kinds;
    for (size_t tail = begin; tail < end; tail++) {
        uint64_t from = distances[tail];
        uint32_t successors = 0;
        for (uint64_t arc = share.first_arc[tail];
             from != HSMQ_UNREACHED && arc < share.first_arc[tail + 1]; arc++) {
            if (kinds[arc] == ARC_IGNORED)
                continue;
            uint64_t to = distances[share.heads[arc]];
            kinds[arc] = to == distance_by(&share, from, arc) ? ARC_TIGHT : ARC_SLACK;
            if (kinds[arc] == ARC_SLACK)
                continue;
            successors++;
            atomic_fetch_add_explicit(&self->entering[share.heads[arc]], 1, memory_order_relaxed);
            if (to == from)
                self->absorbed = true;
        }
        self->vertices[tail].successors = successors;
    }
    hsmq_report_work(worker, share.first_arc[end] - share.first_arc[begin], 0);
}

typedef struct ghost_count {
    hsmq_home home;
    uint32_t arcs;
} ghost_count;

static hsmq_status tell_owners(brandes *self, hsmq_error *error)
{
    const hsmq_share *share = self->share;
    hsmq_array counts = {0};
    for (hsmq_vertex ghost = 0; ghost < share->ghosts; ghost++) {
        ghost_count next = {share->ghost_homes[ghost], self->entering[share->owned + ghost]};
        hsmq_array_append(&counts, &next, next.arcs > 0, sizeof next);
    }
    hsmq_status status = hsmq_route_records(self->context, &counts, sizeof(ghost_count), error);
    const ghost_count *arrived = counts.items;
    for (size_t i = 0; i < counts.count; i++)
        self->entering[arrived[i].home.vertex] += arrived[i].arcs;
    free(counts.items);
    return status;
}

static void set_vertices_up(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    brandes *self = user;
    uint64_t count = 0;
    for (size_t v = begin; v < end; v++)
        count += atomic_load_explicit(&self->entering[v], memory_order_relaxed);
    uint64_t first = atomic_fetch_add(&self->predecessor_count, count);
    for (size_t v = begin; v < end; v++) {
        brandes_vertex *own = &self->vertices[v];
        own->first_predecessor = first;
        own->predecessors = atomic_load_explicit(&self->entering[v], memory_order_relaxed);
        first += own->predecessors;
        atomic_init(&own->coarse, 0);
        atomic_init(&own->fine, 0);
        atomic_init(&own->listed, 0);
        atomic_init(&own->heard, 0);
        atomic_init(&own->unheard, own->successors);
    }
}

static hsmq_status lay_out(brandes *self, hsmq_error *error)
{
    const hsmq_share *share = self->share;
    memset((void *)self->entering, 0,
           ((size_t)share->owned + share->ghosts) * sizeof *self->entering);
    self->predecessor_count = 0;
    self->absorbed = false;
    hsmq_pool_for(self->pool, share->owned, find_tight_arcs, self);
    hsmq_status status = tell_owners(self, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_pool_for(self->pool, share->owned, set_vertices_up, self);
    if (self->absorbed)
        status = hsmq_error_set(error, HSMQ_ERROR_INPUT,
                                "a weight is too small to change a distance, so it acts as 0 and "
                                "paths cannot be counted; round the weights");
    else if (!hsmq_array_reserve(&self->predecessors, self->predecessor_count + 1,
                                 sizeof(predecessor)))
        status = hsmq_out_of_memory(error, "the shortest paths");
    return hsmq_agree(self->context, status, error);
}

/* Forward starts at the source, and backward wherever shortest paths end. */
static void push_ends(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const brandes *self = user;
    for (size_t v = begin; v < end; v++)
        if (self->backward
                ? self->distances[v] != HSMQ_UNREACHED && self->vertices[v].successors == 0
                : self->distances[v] == 0)
            push_vertex(self, worker, (hsmq_vertex)v);
}

hsmq_status hsmq_brandes_run(brandes *self, const uint64_t *distances, wide *sums,
                             hsmq_stats *stats, hsmq_error *error)
{
    self->distances = distances;
    self->sums = sums;
    hsmq_status status = lay_out(self, error);
    for (int pass = 0; pass < 2 && status == HSMQ_OK; pass++) {
        self->backward = pass == 1;
        hsmq_pool_for(self->pool, self->share->owned, push_ends, self);
        status = hsmq_pool_run(self->pool, error);
        hsmq_stats_add(stats, hsmq_pool_stats(self->pool));
    }
    return status;
}

/* `lightest` holds, for each head, one more than the last arc that was kept to it. */
static void ignore_twins(const brandes *self, uint64_t *lightest)
{
    const hsmq_share *share = self->share;
    for (hsmq_vertex tail = 0; tail < share->owned; tail++)
        for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++) {
            hsmq_vertex head = share->heads[arc];
            bool twin = lightest[head] > share->first_arc[tail];
            if (head == tail ||
                (twin && distance_by(share, 0, lightest[head] - 1) <= distance_by(share, 0, arc))) {
                self->kinds[arc] = ARC_IGNORED;
                continue;
            }
            if (twin)
                self->kinds[lightest[head] - 1] = ARC_IGNORED;
            self->kinds[arc] = ARC_SLACK;
            lightest[head] = arc + 1;
        }
}

hsmq_status hsmq_brandes_init(brandes *self, hsmq_context *context, hsmq_graph *graph,
                              hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    size_t known = (size_t)share->owned + share->ghosts;
    *self = (brandes){.context = context,
                      .graph = graph,
                      .share = share,
                      .rank = hsmq_rank(context),
                      .task_size = hsmq_ranks(context) > 1 ? sizeof(task) : sizeof(uint64_t),
                      .kinds = hsmq_alloc(share->first_arc[share->owned], sizeof *self->kinds),
                      .entering = hsmq_alloc(known, sizeof *self->entering),
                      .vertices = hsmq_alloc(share->owned, sizeof *self->vertices)};
    uint64_t *lightest = calloc(known + 1, sizeof *lightest);
    hsmq_status status =
        hsmq_agree_on_memory(context, self->kinds && self->entering && self->vertices && lightest,
                             "the shortest paths", error);
    if (status == HSMQ_OK)
        ignore_twins(self, lightest);
    free(lightest);
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = self->task_size,
                                 .tag_bits = VERTEX_BITS,
                                 .handler = handle,
                                 .on_arrival = receive,
                                 .user = self};
    return status ? status : hsmq_pool_create(context, &options, &self->pool, error);
}

void hsmq_brandes_release(brandes *self)
{
    hsmq_pool_destroy(self->pool);
    free(self->kinds);
    free((void *)self->entering);
    free(self->vertices);
    free(self->predecessors.items);
}
