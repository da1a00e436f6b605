/* Recovers the path of an A* query.
 *
 * Workers that wrote a parent beside each distance would race. Each logs its own steps instead. A
 * vertex got its final distance just once, and the parent of that step is the one that counts. */
#include "state.h"

#include <stdlib.h>

/* The next vertices of the way back from the target, all of one rank. */
typedef struct leg {
    hsmq_home next;
    uint32_t count;
    uint32_t at_source;
    hsmq_number numbers[62];
} leg;

static bool read_logs(astar *search)
{
    const list *log;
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

static void walk_back(const astar *search, leg *way)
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

hsmq_status hsmq_astar_path(astar *search, hsmq_number **path, size_t *length, hsmq_error *error)
{
    if (!search->parents)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "the search was not made to keep paths");

    list numbers = {0};
    leg way = {.next = search->query.target, .at_source = search->distance == ASTAR_UNREACHED};
    hsmq_status status = ranks_check_memory(search->context, read_logs(search), "the path", error);
    while (!status && !way.at_source) {
        int owner = way.next.rank;
        walk_back(search, &way);
        status = hsmq_broadcast(search->context, owner, &way, sizeof way, error);
        for (uint32_t i = 0; i < way.count; i++)
            hsmq_list_append(&numbers, &way.numbers[i], sizeof(hsmq_number));
    }
    if (!status)
        status = ranks_check_memory(search->context, !numbers.failed, "the path", error);
    if (status) {
        free(numbers.items);
        return status;
    }
    reverse(numbers.items, numbers.count);
    *path = numbers.items;
    *length = numbers.count;
    return HSMQ_OK;
}
