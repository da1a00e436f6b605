/* A route is a counting sort of items by their ranks, kept so that it can be applied to many arrays
 * and undone for the answers. */
#include "comm/route.h"

#include "base/compiler.h"

#include <string.h>

#define WHAT "data on its way between ranks"

void hsmq_route_destroy(hsmq_route *route)
{
    if (route)
        hsmq_release(route->places);
    free(route);
}

size_t hsmq_route_arrivals(const hsmq_route *route)
{
    return route->arrivals;
}

static hsmq_route *allocate(hsmq_context *context, size_t count)
{
    size_t ranks = (size_t)context->ranks;
    hsmq_route *route = hsmq_alloc_zeroed(1, sizeof *route + 2 * ranks * sizeof *route->sent);
    uint32_t *places = ranks > 1 && count <= UINT32_MAX ? hsmq_alloc(count, sizeof *places) : NULL;
    if (!route || (ranks > 1 && !places)) {
        free(route);
        free(places);
        return NULL;
    }
    *route = (hsmq_route){
        .context = context, .count = count, .places = places, .received = route->sent + ranks};
    return route;
}

/* Leaves each item's rank in its place. */
HSMQ_INLINE hsmq_status count_items(hsmq_route *route, hsmq_destination *destination,
                                    const void *user, hsmq_error *error)
{
    int ranks = route->context->ranks;
    uint32_t *places = route->places;
    for (size_t i = 0, count = route->count; i < count; i++) {
        int rank = destination(i, user);
        if (HSMQ_UNLIKELY(rank < 0 || rank >= ranks))
            return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                  "item %zu is routed to rank %d; the ranks are 0 to %d", i, rank,
                                  ranks - 1);
        route->sent[rank]++;
        if (places)
            places[i] = (uint32_t)rank;
    }
    return HSMQ_OK;
}

static hsmq_status assign_places(hsmq_route *route, hsmq_error *error)
{
    int ranks = route->context->ranks;
    size_t *next = route->received;
    for (int rank = 1; rank < ranks; rank++)
        next[rank] = next[rank - 1] + route->sent[rank - 1];
    for (size_t i = 0; route->places && i < route->count; i++)
        route->places[i] = (uint32_t)next[route->places[i]]++;
    hsmq_status status = hsmq_swap_counts(route->context, route->sent, route->received, error);
    route->arrivals = hsmq_total(route->received, ranks);
    return status;
}

/* `lacking` says that the caller could not get the memory for its items. */
HSMQ_INLINE hsmq_status create(hsmq_context *context, size_t count, hsmq_destination *destination,
                               const void *user, bool lacking, hsmq_route **created,
                               hsmq_error *error)
{
    hsmq_route *route = lacking ? NULL : allocate(context, count);
    hsmq_status own =
        route ? count_items(route, destination, user, error) : hsmq_out_of_memory(error, WHAT);
    hsmq_status status = hsmq_agree(context, own, error);
    if (!status)
        status = own ? own : assign_places(route, error);
    if (status)
        hsmq_route_destroy(route);
    *created = status ? NULL : route;
    return status;
}

hsmq_status hsmq_route_create(hsmq_context *context, size_t count, hsmq_destination *destination,
                              const void *user, hsmq_route **route, hsmq_error *error)
{
    return create(context, count, destination, user, false, route, error);
}

typedef struct ranges {
    const uint32_t *starts, *keys;
    uint32_t ranks;
} ranges;

static int range_of(size_t index, const void *user)
{
    const ranges *self = user;
    return (int)hsmq_find_range(self->starts, self->ranks, self->keys[index]);
}

hsmq_status hsmq_route_to_ranges(hsmq_context *context, const uint32_t *starts,
                                 const uint32_t *keys, size_t count, hsmq_route **route,
                                 hsmq_error *error)
{
    ranges self = {starts, keys, (uint32_t)context->ranks};
    return create(context, count, range_of, &self, !starts, route, error);
}

hsmq_status hsmq_route_to_slices(hsmq_context *context, uint64_t total, const uint32_t *keys,
                                 size_t count, hsmq_route **route, hsmq_error *error)
{
    uint32_t *starts = hsmq_alloc(context->ranks, sizeof *starts);
    for (int rank = 0; starts && rank < context->ranks; rank++)
        starts[rank] = (uint32_t)hsmq_slice_start(total, rank, context->ranks);
    hsmq_status status = hsmq_route_to_ranges(context, starts, keys, count, route, error);
    free(starts);
    return status;
}

HSMQ_INLINE void copy_items(const hsmq_route *route, char *to, const char *from, size_t size,
                            bool packing)
{
    const uint32_t *places = route->places;
    for (size_t i = 0, count = route->count; i < count; i++)
        memcpy(to + (packing ? places[i] : i) * size, from + (packing ? i : places[i]) * size,
               size);
}

/* Puts the items in order of rank or, unless `packing`, back in their own. */
HSMQ_INLINE void permute(const hsmq_route *route, void *to, const void *from, size_t size,
                         bool packing)
{
    if (size == 1)
        copy_items(route, to, from, 1, packing);
    else if (size == 2)
        copy_items(route, to, from, 2, packing);
    else if (size == 4)
        copy_items(route, to, from, 4, packing);
    else if (size == 8)
        copy_items(route, to, from, 8, packing);
    else
        copy_items(route, to, from, size, packing);
}

hsmq_status hsmq_route_send(const hsmq_route *route, const void *items, size_t size, void *arrived,
                            hsmq_error *error)
{
    void *packed = hsmq_alloc(route->places ? route->count : 0, size);
    void *received = hsmq_alloc(route->arrivals, size);
    hsmq_status status = hsmq_agree_on_memory(route->context, packed && received, WHAT, error);
    if (!status && size > 0) {
        if (route->places)
            permute(route, packed, items, size, true);
        status = hsmq_shuffle_into(route->context, route->places ? packed : items, route->sent,
                                   size, received, route->received, error);
    }
    free(packed);
    if (status) {
        free(received);
        received = NULL;
    }
    memcpy(arrived, &received, sizeof received);
    return status;
}

hsmq_status hsmq_route_reply(const hsmq_route *route, const void *answers, size_t size,
                             void *replies, hsmq_error *error)
{
    void *packed = hsmq_alloc(route->places ? route->count : 0, size);
    hsmq_status status = hsmq_agree_on_memory(route->context, packed, WHAT, error);
    if (!status)
        status = hsmq_shuffle_into(route->context, answers, route->received, size,
                                   route->places ? packed : replies, route->sent, error);
    if (!status && route->places)
        permute(route, replies, packed, size, false);
    free(packed);
    return status;
}

hsmq_status hsmq_route_look_up(const hsmq_route *route, const uint32_t *table, uint32_t first,
                               uint32_t *keys, hsmq_error *error)
{
    uint32_t *asked;
    hsmq_status status = hsmq_route_send(route, keys, sizeof *keys, &asked, error);
    for (size_t i = 0; !status && i < route->arrivals; i++)
        asked[i] = table[asked[i] - first];
    if (!status)
        status = hsmq_route_reply(route, asked, sizeof *asked, keys, error);
    free(asked);
    return status;
}

typedef struct records {
    const char *bytes;
    size_t size;
} records;

static int first_member(size_t index, const void *user)
{
    const records *self = user;
    int32_t rank;
    memcpy(&rank, self->bytes + index * self->size, sizeof rank);
    return rank;
}

hsmq_status hsmq_route_records(hsmq_context *context, hsmq_array *array, size_t size,
                               hsmq_error *error)
{
    hsmq_route *route;
    hsmq_array arrived = {0};
    hsmq_status status = create(context, array->count, first_member, &(records){array->items, size},
                                array->failed, &route, error);
    if (!status && context->ranks == 1) {
        hsmq_route_destroy(route);
        return HSMQ_OK;
    }
    if (!status)
        status = hsmq_route_send(route, array->items, size, &arrived.items, error);
    if (!status)
        arrived.count = arrived.capacity = route->arrivals;
    hsmq_route_destroy(route);
    free(array->items);
    *array = arrived;
    return status;
}

/* Lays texts end to end, of which `counts[r]` are for rank r, and finds each rank's `bytes`. */
static char *bundle(const char *const *texts, const size_t *counts, int ranks, size_t *bytes)
{
    size_t count = 0;
    for (int rank = 0; rank < ranks; rank++)
        for (size_t end = count + counts[rank]; count < end; count++)
            bytes[rank] += strlen(texts[count]) + 1;
    char *all = hsmq_alloc(hsmq_total(bytes, ranks), 1);
    char *next = all;
    for (size_t i = 0; all && i < count; i++)
        next = stpcpy(next, texts[i]) + 1;
    return all;
}

/* Trades texts that are in order of rank, or NULL for lack of memory. What arrives is a table of
 * pointers, followed by the characters. */
static hsmq_status trade_texts(hsmq_context *context, const char *const *texts, const size_t *sent,
                               size_t arrivals, char ***arrived, hsmq_error *error)
{
    int ranks = context->ranks;
    size_t *bytes = hsmq_alloc_zeroed(2 * (size_t)ranks, sizeof *bytes);
    char *outgoing = texts && bytes ? bundle(texts, sent, ranks, bytes) : NULL;
    char **table = NULL;
    hsmq_status status = hsmq_agree_on_memory(context, outgoing, WHAT, error);
    if (!status)
        status = hsmq_swap_counts(context, bytes, bytes + ranks, error);
    if (!status) {
        table = hsmq_alloc(arrivals * sizeof *table + hsmq_total(bytes + ranks, ranks), 1);
        status = hsmq_agree_on_memory(context, table, WHAT, error);
    }
    if (!status)
        status =
            hsmq_shuffle_into(context, outgoing, bytes, 1, table + arrivals, bytes + ranks, error);
    for (size_t i = 0; !status && i < arrivals; i++)
        table[i] = i == 0 ? (char *)(table + arrivals) : strchr(table[i - 1], '\0') + 1;
    free(outgoing);
    free(bytes);
    if (status)
        free(table);
    *arrived = status ? NULL : table;
    return status;
}

hsmq_status hsmq_route_send_texts(const hsmq_route *route, const char *const *texts,
                                  char ***arrived, hsmq_error *error)
{
    const char **packed = route->places ? hsmq_alloc(route->count, sizeof *packed) : NULL;
    if (packed)
        permute(route, packed, texts, sizeof *packed, true);
    hsmq_status status = trade_texts(route->context, route->places ? packed : texts, route->sent,
                                     route->arrivals, arrived, error);
    free(packed);
    return status;
}

hsmq_status hsmq_route_reply_texts(const hsmq_route *route, const char *const *answers,
                                   char ***replies, hsmq_error *error)
{
    char **packed = hsmq_alloc(route->places ? route->count : 0, sizeof *packed);
    hsmq_status status = trade_texts(route->context, packed ? answers : NULL, route->received,
                                     route->count, replies, error);
    if (!status && packed && route->places) {
        memcpy(packed, *replies, route->count * sizeof *packed);
        permute(route, *replies, packed, sizeof *packed, false);
    }
    free(packed);
    return status;
}
