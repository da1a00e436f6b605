#include "ranks.h"

#include <stdlib.h>
#include <string.h>

void hsmq_list_append(list *array, const void *item, size_t size)
{
    if (array->count == array->capacity) {
        size_t capacity = 2 * array->capacity + 64;
        void *items = array->failed ? NULL : realloc(array->items, capacity * size);
        if (!items) {
            array->failed = true;
            return;
        }
        array->items = items;
        array->capacity = capacity;
    }
    memcpy((char *)array->items + array->count++ * size, item, size);
}

/* Records on their way: how many go to and come from each rank, and where each rank's start. */
typedef struct routing {
    size_t *sent, *received, *next;
    void *arrived;
    size_t arrived_count;
} routing;

static size_t rank_of(const void *records, size_t index, size_t size)
{
    return (size_t)((const hsmq_home *)((const char *)records + index * size))->rank;
}

static void rewind_routing(routing *route, size_t ranks)
{
    for (size_t rank = 0, start = 0; rank < ranks; start += route->sent[rank++])
        route->next[rank] = start;
}

/* The caller frees `sent` and `arrived`, also after a failure. */
static hsmq_status deliver(hsmq_context *context, const list *records, size_t size, routing *route,
                           hsmq_error *error)
{
    size_t ranks = (size_t)hsmq_ranks(context);
    char *sorted = hsmq_alloc(records->count, size);
    *route = (routing){.sent = calloc(3 * ranks, sizeof(size_t))};
    hsmq_status status = ranks_check_memory(context, sorted && route->sent && !records->failed,
                                            "messages between ranks", error);
    if (!status) {
        route->received = route->sent + ranks;
        route->next = route->received + ranks;
        for (size_t i = 0; i < records->count; i++)
            route->sent[rank_of(records->items, i, size)]++;
        rewind_routing(route, ranks);
        for (size_t i = 0; i < records->count; i++)
            memcpy(sorted + route->next[rank_of(records->items, i, size)]++ * size,
                   (const char *)records->items + i * size, size);
        void *arrived = NULL;
        status = hsmq_shuffle(context, sorted, route->sent, size, &arrived, route->received, error);
        route->arrived = arrived;
    }
    for (size_t rank = 0; !status && rank < ranks; rank++)
        route->arrived_count += route->received[rank];
    free(sorted);
    return status;
}

hsmq_status hsmq_ranks_send(hsmq_context *context, list *records, size_t size, hsmq_error *error)
{
    routing route;
    hsmq_status status = deliver(context, records, size, &route, error);
    free(records->items);
    *records = (list){route.arrived, route.arrived_count, route.arrived_count, false};
    free(route.sent);
    return status;
}

hsmq_status hsmq_ranks_follow(hsmq_context *context, const hsmq_home *table, hsmq_home *homes,
                              size_t count, hsmq_error *error)
{
    routing route;
    void *replies = NULL;
    list questions = {.items = homes, .count = count};
    hsmq_status status = deliver(context, &questions, sizeof *homes, &route, error);
    if (!status) {
        hsmq_home *asked = route.arrived;
        for (size_t i = 0; i < route.arrived_count; i++)
            asked[i] = table[asked[i].vertex];
        status = hsmq_shuffle(context, asked, route.received, sizeof *homes, &replies, route.sent,
                              error);
    }
    if (!status) {
        rewind_routing(&route, (size_t)hsmq_ranks(context));
        for (size_t i = 0; i < count; i++)
            homes[i] = ((const hsmq_home *)replies)[route.next[homes[i].rank]++];
    }
    free(replies);
    free(route.arrived);
    free(route.sent);
    return status;
}
