/* Usage: sssp GRAPH SOURCE. Dijkstra's algorithm as the textbook has it, with a pool for its queue.
 * Tasks run only nearly in order, so a vertex that comes closer later is simply visited again. */
#include <hsmq/graph.h>
#include <hsmq/hsmq.h>

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct visit {
    uint64_t priority; /* the distance */
    uint64_t vertex;
} visit;

typedef struct search {
    const hsmq_share *graph;
    _Atomic double *distances; /* of the vertices that this rank owns */
} search;

static bool comes_closer(_Atomic double *known, double distance)
{
    double old = *known;
    while (distance < old)
        if (atomic_compare_exchange_weak(known, &old, distance))
            return true;
    return false;
}

/* A head that is a ghost belongs to another rank, and its task goes there. */
static void push_visit(hsmq_worker *worker, const hsmq_share *graph, hsmq_vertex head,
                       double distance)
{
    visit next = {hsmq_priority_from_double(distance), head};
    if (head < graph->owned) {
        hsmq_push(worker, &next, sizeof next);
    } else {
        hsmq_home home = graph->ghost_homes[head - graph->owned];
        next.vertex = home.vertex;
        hsmq_push_to(worker, home.rank, &next, sizeof next);
    }
}

static void relax(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const search *self = user;
    const hsmq_share *graph = self->graph;
    for (const visit *v = tasks; count > 0; count--, v++) {
        double distance = hsmq_priority_to_double(v->priority);
        if (!comes_closer(&self->distances[v->vertex], distance))
            continue;
        for (uint64_t arc = graph->first_arc[v->vertex]; arc < graph->first_arc[v->vertex + 1];
             arc++)
            push_visit(worker, graph, graph->heads[arc],
                       distance + hsmq_real_weight(graph->weights, graph->weight_type, arc));
    }
}

static hsmq_status find_distances(hsmq_context *context, search *self, hsmq_home source,
                                  hsmq_error *error)
{
    hsmq_pool_options options = {
        .size = sizeof options, .task_size = sizeof(visit), .handler = relax, .user = self};
    hsmq_pool *pool;
    hsmq_status status = hsmq_pool_create(context, &options, &pool, error);
    if (status != HSMQ_OK)
        return status;
    for (hsmq_vertex v = 0; v < self->graph->owned; v++)
        self->distances[v] = INFINITY;
    if (hsmq_rank(context) == source.rank)
        push_visit(hsmq_pool_seeder(pool), self->graph, source.vertex, 0);
    status = hsmq_pool_run(pool, error);
    hsmq_pool_destroy(pool);
    return status;
}

static hsmq_status print_distances(hsmq_context *context, const hsmq_graph *graph, const char *id,
                                   hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    search self = {share, hsmq_alloc(share->owned, sizeof *self.distances)};
    size_t printed = hsmq_rank(context) == 0 ? share->total_vertices : 0;
    double *all = hsmq_alloc(printed, sizeof *all);
    hsmq_number number;
    hsmq_home source;
    bool failed = hsmq_agree_on_memory(context, self.distances && all, "the distances", error) ||
                  hsmq_graph_find(graph, &id, 1, &number, error) ||
                  hsmq_graph_home(graph, number, &source, error) ||
                  find_distances(context, &self, source, error) ||
                  hsmq_graph_gather(graph, (void *)self.distances, sizeof *all, 0, all, error);
    for (size_t v = 0; !failed && v < printed; v++)
        printf("%.15g\n", all[v]);
    free((void *)self.distances);
    free(all);
    return failed ? error->status : HSMQ_OK;
}

int main(int argc, char **argv)
{
    hsmq_graph_options options = {.size = sizeof options, .refuse_negative = true};
    hsmq_context *context = NULL;
    hsmq_graph *graph = NULL;
    hsmq_error error = {HSMQ_ERROR_USAGE, "usage: sssp GRAPH SOURCE"};
    bool failed = hsmq_context_create(&context, &error) || argc != 3 ||
                  hsmq_graph_load(context, argv[1], &options, &graph, &error) ||
                  print_distances(context, graph, argv[2], &error);
    if (failed && (!context || hsmq_rank(context) == 0))
        (void)fprintf(stderr, "%s\n", error.message);
    hsmq_graph_destroy(graph);
    hsmq_context_destroy(context);
    return failed;
}
