/* Taking records to other ranks, and answers back, between runs. A rank's time and memory grow with
 * its own records and with the number of ranks, and only ranks that have records for each other
 * exchange any. */
#ifndef HSMQ_ROUTE_H
#define HSMQ_ROUTE_H

#include <hsmq/array.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The way of each rank's items, along which any number of arrays may then travel. */
typedef struct hsmq_route hsmq_route;

/* The rank to which item `index` goes. */
typedef int hsmq_destination(size_t index, const void *user);

/* Collective. Plans the way of this rank's `count` items, fewer than 2^32 unless it is alone. A
 * destination that is no rank fails with HSMQ_ERROR_USAGE. */
HSMQ_API hsmq_status hsmq_route_create(hsmq_context *context, size_t count,
                                       hsmq_destination *destination, const void *user,
                                       hsmq_route **route, hsmq_error *error);

/* Each rank calls it, in its own time. Accepts NULL. */
HSMQ_API void hsmq_route_destroy(hsmq_route *route);

/* How many items come to this rank. */
HSMQ_API size_t hsmq_route_arrivals(const hsmq_route *route);

/* Collective. Sends `items` of `size` bytes each. `arrived` is the address of a pointer of any
 * type. It gets the arrivals, by sender and then in the sender's order, for the caller to free. */
HSMQ_API hsmq_status hsmq_route_send(const hsmq_route *route, const void *items, size_t size,
                                     void *arrived, hsmq_error *error);

/* Collective. Takes an answer of `size` bytes for each arrival back to its sender, where
 * `replies[i]` gets the one for item i. */
HSMQ_API hsmq_status hsmq_route_reply(const hsmq_route *route, const void *answers, size_t size,
                                      void *replies, hsmq_error *error);

/* Collective. Sends each record to the rank that its first member, an int32_t, names, and replaces
 * the array with the arrivals, or after a failure with none. If any rank's array has `failed`,
 * all fail with HSMQ_ERROR_MEMORY. */
HSMQ_API hsmq_status hsmq_route_records(hsmq_context *context, hsmq_array *records, size_t size,
                                        hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
