/* What the library's own layers may also ask of a route. All calls are collective. */
#ifndef HSMQ_COMM_ROUTE_H
#define HSMQ_COMM_ROUTE_H

#include "comm/collective.h"

#include <hsmq/route.h>

struct hsmq_route {
    hsmq_context *context;
    size_t count, arrivals;
    uint32_t *places; /* of each item among those sent; NULL on one rank */
    size_t *received; /* per rank, as is the next */
    size_t sent[];
};

static inline size_t hsmq_route_place(const hsmq_route *route, size_t index)
{
    return route->places ? route->places[index] : index;
}

/* A route on which rank r gets the keys from `starts[r]` to `starts[r + 1]`. */
hsmq_status hsmq_route_to_ranges(hsmq_context *context, const uint32_t *starts,
                                 const uint32_t *keys, size_t count, hsmq_route **route,
                                 hsmq_error *error);

/* Likewise, to the ranks' slices of the keys below `total`. */
hsmq_status hsmq_route_to_slices(hsmq_context *context, uint64_t total, const uint32_t *keys,
                                 size_t count, hsmq_route **route, hsmq_error *error);

/* Replaces each key by its entry in a table of which this rank has those from `first` on. */
hsmq_status hsmq_route_look_up(const hsmq_route *route, const uint32_t *table, uint32_t first,
                               uint32_t *keys, hsmq_error *error);

/* As hsmq_route_send and hsmq_route_reply, for strings. One call of free releases the result. */
hsmq_status hsmq_route_send_texts(const hsmq_route *route, const char *const *texts,
                                  char ***arrived, hsmq_error *error);
hsmq_status hsmq_route_reply_texts(const hsmq_route *route, const char *const *answers,
                                   char ***replies, hsmq_error *error);

#endif
