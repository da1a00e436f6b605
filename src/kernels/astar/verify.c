/* Each rank runs a serial Dijkstra on its share and then passes on what reached its ghosts, round
 * after round, until nothing does. */
#include "verify.h"

#include "state.h"

#include <stdlib.h>

typedef struct label {
    hsmq_home home;
    uint64_t distance;
} label;

typedef struct reference {
    const hsmq_share *share;
    int rank;
    uint64_t limit;
    uint64_t *distances;     /* of owned vertices and ghosts */
    hsmq_array heap, outbox; /* of labels */
} reference;

static uint64_t weight_of(const hsmq_share *share, uint64_t arc)
{
    if (share->weight_type == HSMQ_WEIGHT_F64)
        return bits_of_real(((const double *)share->weights)[arc] + 0.0);
    return (uint64_t)hsmq_integer_weight(share->weights, share->weight_type, arc);
}

static uint64_t add(const hsmq_share *share, uint64_t distance, uint64_t weight)
{
    if (distance == HSMQ_UNREACHED || weight == HSMQ_UNREACHED)
        return HSMQ_UNREACHED;
    if (share->weight_type == HSMQ_WEIGHT_F64)
        return bits_of_real(real_of_bits(distance) + real_of_bits(weight));
    return distance + weight < distance ? HSMQ_UNREACHED : distance + weight;
}

static void heap_push(hsmq_array *heap, label item)
{
    hsmq_array_append(heap, &item, 1, sizeof item);
    if (heap->failed)
        return;
    label *items = heap->items;
    size_t hole = heap->count - 1;
    for (; hole && item.distance < items[(hole - 1) / 2].distance; hole = (hole - 1) / 2)
        items[hole] = items[(hole - 1) / 2];
    items[hole] = item;
}

static label heap_pop(hsmq_array *heap)
{
    label *items = heap->items;
    label top = items[0];
    label last = items[--heap->count];
    size_t hole = 0;
    for (size_t child = 1; child < heap->count; hole = child, child = 2 * child + 1) {
        child += items[child + 1].distance < items[child].distance;
        if (last.distance <= items[child].distance)
            break;
        items[hole] = items[child];
    }
    items[hole] = last;
    return top;
}

static void offer(reference *search, hsmq_vertex vertex, uint64_t distance)
{
    const hsmq_share *share = search->share;
    if (distance > search->limit || distance >= search->distances[vertex])
        return;
    search->distances[vertex] = distance;
    if (vertex < share->owned)
        heap_push(&search->heap, (label){{search->rank, vertex}, distance});
    else
        hsmq_array_append(&search->outbox,
                          &(label){share->ghost_homes[vertex - share->owned], distance}, 1,
                          sizeof(label));
}

static void settle_share(reference *search)
{
    const hsmq_share *share = search->share;
    while (search->heap.count && !search->heap.failed) {
        label top = heap_pop(&search->heap);
        hsmq_vertex tail = top.home.vertex;
        if (top.distance > search->distances[tail])
            continue;
        for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++)
            offer(search, share->heads[arc], add(share, top.distance, weight_of(share, arc)));
    }
    search->outbox.failed |= search->heap.failed;
}

static hsmq_status run_rounds(hsmq_context *context, reference *search, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (uint64_t arrived = 1; !status && arrived;) {
        settle_share(search);
        status = hsmq_route_records(context, &search->outbox, sizeof(label), error);
        const label *labels = search->outbox.items;
        arrived = search->outbox.count;
        search->outbox.count = 0;
        for (size_t i = 0; i < arrived; i++)
            offer(search, labels[i].home.vertex, labels[i].distance);
        if (!status)
            status = hsmq_reduce(context, HSMQ_SUM, &arrived, 1, error);
    }
    return status;
}

hsmq_status hsmq_astar_reference_distance(hsmq_context *context, const hsmq_graph *graph,
                                          astar_query query, uint64_t limit, uint64_t *distance,
                                          hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    size_t count = (size_t)share->owned + share->ghosts;
    reference search = {.share = share,
                        .rank = hsmq_rank(context),
                        .limit = limit,
                        .distances = hsmq_alloc(count, sizeof(uint64_t))};
    hsmq_status status = hsmq_agree_on_memory(context, search.distances, "the check", error);
    if (!status) {
        memset(search.distances, 0xff, count * sizeof(uint64_t));
        if (query.source.rank == search.rank)
            offer(&search, query.source.vertex, 0);
        status = run_rounds(context, &search, error);
    }
    if (!status) {
        if (query.target.rank == search.rank)
            *distance = search.distances[query.target.vertex];
        status = hsmq_broadcast(context, query.target.rank, distance, sizeof *distance, error);
    }
    free(search.distances);
    free(search.heap.items);
    free(search.outbox.items);
    return status;
}

static uint64_t lightest_arc(const hsmq_graph *graph, hsmq_vertex tail, hsmq_number head)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    uint64_t least = HSMQ_UNREACHED;
    for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++)
        if (hsmq_graph_number(graph, share->heads[arc]) == head && weight_of(share, arc) < least)
            least = weight_of(share, arc);
    return least;
}

hsmq_status hsmq_astar_path_weight(hsmq_context *context, const hsmq_graph *graph,
                                   astar_query query, const hsmq_number *path, size_t length,
                                   uint64_t *weight, hsmq_error *error)
{
    *weight = HSMQ_UNREACHED;
    if (!length)
        return HSMQ_OK;
    hsmq_home *homes = hsmq_alloc(length, sizeof *homes);
    uint64_t *steps = hsmq_alloc(length, sizeof *steps);
    hsmq_status status = hsmq_agree_on_memory(context, homes && steps, "the check", error);
    if (!status)
        status = hsmq_graph_locate(graph, path, length, homes, error);
    for (size_t i = 0; !status && i + 1 < length; i++)
        steps[i] = homes[i].rank == hsmq_rank(context)
                       ? lightest_arc(graph, homes[i].vertex, path[i + 1])
                       : HSMQ_UNREACHED;
    if (!status)
        status = hsmq_reduce(context, HSMQ_MIN, steps, length - 1, error);
    if (!status && same_home(homes[0], query.source) &&
        same_home(homes[length - 1], query.target)) {
        *weight = 0;
        for (size_t i = 0; i + 1 < length; i++)
            *weight = add(hsmq_graph_share(graph), *weight, steps[i]);
    }
    free(homes);
    free(steps);
    return status;
}

static hsmq_status disagree(const hsmq_astar *search, const char *witness, uint64_t other,
                            hsmq_error *error)
{
    char **ids;
    hsmq_status status = hsmq_graph_ids(search->graph, search->query.numbers, 2, &ids, error);
    if (status)
        return status;
    status = hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                            "verification failed: the distance from %s to %s is %.17g, but %s %s; "
                            "this is a fault of hsmq or of the machine, so please report it",
                            ids[0], ids[1], search->result.distance, witness,
                            other < search->distance ? "less" : "more");
    free(ids);
    return status;
}

hsmq_status hsmq_astar_verify(const hsmq_astar *search, hsmq_error *error)
{
    uint64_t other = 0;
    hsmq_status status = check_solved(search->solved, error);
    if (!status)
        status = hsmq_astar_reference_distance(search->context, search->graph, search->query,
                                               search->distance, &other, error);
    if (!status && other != search->distance)
        return disagree(search, "Dijkstra's algorithm finds", other, error);
    if (!status && search->parents)
        status = hsmq_astar_path_weight(search->context, search->graph, search->query,
                                        search->path.items, search->path.count, &other, error);
    if (!status && other != search->distance)
        return disagree(search, "its path weighs", other, error);
    return status;
}
