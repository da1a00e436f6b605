/* Recovers the path of an A* query.
 *
 * Workers that wrote a parent beside each distance would race. Each logs its own steps instead. A
 * vertex got its final distance just once, and the parent of that step is the one that counts. */
#include "state.h"

/* The next vertices of the way back from the target, all of one rank. */
typedef struct leg {
    hsmq_home next;
    uint32_t count;
    uint32_t at_source;
    hsmq_number numbers[62];
} leg;

static bool read_logs(hsmq_astar *search)
{
    const hsmq_array *log;
    for (int index = 0; (log = hsmq_pool_worker_state(search->pool, index)); index++) {
        if (log->failed)
            return false;
        const astar_step *steps = log->items;
        for (size_t i = 0; i < log->count; i++)
            if (steps[i].distance == astar_distance_of(search, steps[i].vertex))
                search->parents[steps[i].vertex] = steps[i].parent;
    }
    return true;
}

static void walk_back(const hsmq_astar *search, leg *way)
{
    way->count = 0;
    while (way->next.rank == search->rank && !way->at_source &&
           way->count < sizeof way->numbers / sizeof *way->numbers) {
        way->numbers[way->count++] = hsmq_graph_number(search->graph, way->next.vertex);
        way->at_source = same_home(way->next, search->query.source);
        way->next = search->parents[way->next.vertex];
    }
}

static void reverse(hsmq_number *numbers, size_t count)
{
    for (size_t i = 0; i < count / 2; i++) {
        hsmq_number number = numbers[i];
        numbers[i] = numbers[count - 1 - i];
        numbers[count - 1 - i] = number;
    }
}

hsmq_status hsmq_astar_find_path(hsmq_astar *search, hsmq_error *error)
{
    hsmq_array *numbers = &search->path;
    numbers->count = 0;
    leg way = {.next = search->query.target, .at_source = search->distance == HSMQ_UNREACHED};
    hsmq_status status =
        hsmq_agree_on_memory(search->context, read_logs(search), "the path", error);
    while (!status && !way.at_source) {
        int owner = way.next.rank;
        walk_back(search, &way);
        status = hsmq_broadcast(search->context, owner, &way, sizeof way, error);
        for (uint32_t i = 0; i < way.count; i++)
            hsmq_array_append(numbers, &way.numbers[i], 1, sizeof(hsmq_number));
    }
    if (!status)
        status = hsmq_agree_on_memory(search->context, !numbers->failed, "the path", error);
    reverse(numbers->items, numbers->count);
    return status;
}
