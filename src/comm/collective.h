/* The public collectives on any communicator with the context's ranks, and the library's own. They
 * hold the context's MPI turn only briefly, so a pool may be running meanwhile. */
#ifndef HSMQ_COMM_COLLECTIVE_H
#define HSMQ_COMM_COLLECTIVE_H

#include "base/memory.h"
#include "base/slice.h"
#include "comm/guard.h"

hsmq_status hsmq_agree_on(hsmq_context *context, MPI_Comm comm, hsmq_status status,
                          hsmq_error *error);
hsmq_status hsmq_reduce_on(hsmq_context *context, MPI_Comm comm, hsmq_reduction reduction,
                           uint64_t *values, size_t count, hsmq_error *error);

/* Fails if the ranks' equal shares of so many bytes for `what` exceed some host's memory. The
 * kernel would grant them piece by piece, and then kill the process. */
hsmq_status hsmq_check_room(hsmq_context *context, double bytes, const char *what,
                            hsmq_error *error);

/* Fails on all ranks if any was interrupted. */
hsmq_status hsmq_check_interrupt(hsmq_context *context, hsmq_error *error);

/* Ends the MPI turn in which a request was started, with that `result`, and waits for it.
 * Before the turn, call hsmq_enter_collective or hsmq_may_communicate. */
hsmq_status hsmq_finish_request(hsmq_context *context, int result, MPI_Request *request,
                                hsmq_error *error);

/* Sums `own` over the ranks before this one. */
hsmq_status hsmq_sum_before(hsmq_context *context, uint64_t own, uint64_t *sum, hsmq_error *error);

/* The same, and over all ranks too. */
hsmq_status hsmq_sum_ranks(hsmq_context *context, uint64_t own, uint64_t *before, uint64_t *total,
                           hsmq_error *error);

/* Gives every rank r its `told[r]`, and puts what rank r had for this one in `heard[r]`. */
hsmq_status hsmq_swap_counts(hsmq_context *context, const size_t *told, size_t *heard,
                             hsmq_error *error);

/* Lays the ranks' `count` items end to end: rank r's start at `starts[r]`, of `ranks + 1`. */
hsmq_status hsmq_gather_starts(hsmq_context *context, uint32_t count, uint32_t *starts,
                               hsmq_error *error);

/* Every rank's `count` values, in order of rank, in memory that the caller frees. */
hsmq_status hsmq_gather_values(hsmq_context *context, const uint64_t *values, size_t count,
                               uint64_t **all, hsmq_error *error);

/* The time that a short message takes between the ranks, as all of them find it. */
hsmq_status hsmq_measure_latency(hsmq_context *context, double *seconds, hsmq_error *error);

/* Of the counts for so many ranks. Not collective. */
static inline size_t hsmq_total(const size_t *counts, int ranks)
{
    size_t total = 0;
    for (int rank = 0; rank < ranks; rank++)
        total += counts[rank];
    return total;
}

#endif
