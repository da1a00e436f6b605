/* Small things that the ranks check, add up and tell each other. */
#include "comm/collective.h"

#include "base/clock.h"
#include "comm/wait.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

hsmq_status hsmq_check_room(hsmq_context *context, double bytes, const char *what,
                            hsmq_error *error)
{
    double needed = bytes * context->host_ranks / context->ranks;
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    hsmq_status status = HSMQ_OK;
    if (memory > 0 && needed > memory)
        status =
            hsmq_error_set(error, HSMQ_ERROR_MEMORY,
                           "out of memory for %s: it needs at least %.1f GB on a host that has "
                           "%.1f GB; use more hosts",
                           what, needed / 1e9, memory / 1e9);
    return hsmq_agree(context, status, error);
}

hsmq_status hsmq_check_alike(hsmq_context *context, const void *bytes, size_t size,
                             const char *what, hsmq_error *error)
{
    uint64_t hash = size;
    for (size_t i = 0; context->ranks > 1 && i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    uint64_t extremes[] = {hash, ~hash};
    hsmq_status status = hsmq_reduce(context, HSMQ_MAX, extremes, 2, error);
    if (!status && extremes[0] != ~extremes[1])
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "%s differ between ranks; give every rank the same", what);
    return status;
}

hsmq_status hsmq_check_interrupt(hsmq_context *context, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    if (hsmq_interrupted(context))
        status = hsmq_error_set(error, HSMQ_ERROR_INTERRUPTED, "interrupted while loading");
    return hsmq_agree(context, status, error);
}

hsmq_status hsmq_finish_request(hsmq_context *context, int result, MPI_Request *request,
                                hsmq_error *error)
{
    pthread_mutex_unlock(&context->mpi_turn);
    if (result == MPI_SUCCESS)
        result = hsmq_mpi_wait(context, request);
    return hsmq_mpi_outcome(context, result, error);
}

hsmq_status hsmq_sum_before(hsmq_context *context, uint64_t own, uint64_t *sum, hsmq_error *error)
{
    *sum = 0;
    hsmq_status status = hsmq_enter_collective(context, context->comm, error, "a running sum");
    if (status || context->ranks == 1)
        return status;
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Iscan(&own, sum, 1, MPI_UINT64_T, MPI_SUM, context->comm, &request);
    status = hsmq_finish_request(context, result, &request, error);
    *sum = status ? 0 : *sum - own;
    return status;
}

hsmq_status hsmq_sum_ranks(hsmq_context *context, uint64_t own, uint64_t *before, uint64_t *total,
                           hsmq_error *error)
{
    *total = own;
    hsmq_status status = hsmq_sum_before(context, own, before, error);
    return status ? status : hsmq_reduce(context, HSMQ_SUM, total, 1, error);
}

hsmq_status hsmq_swap_counts(hsmq_context *context, const size_t *told, size_t *heard,
                             hsmq_error *error)
{
    hsmq_status status = hsmq_enter_collective(context, context->comm, error, "a shuffle");
    if (status)
        return status;
    if (context->ranks == 1) {
        *heard = *told;
        return HSMQ_OK;
    }
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Ialltoall(told, sizeof *told, MPI_BYTE, heard, sizeof *heard, MPI_BYTE,
                               context->comm, &request);
    return hsmq_finish_request(context, result, &request, error);
}

hsmq_status hsmq_gather_starts(hsmq_context *context, uint32_t count, uint32_t *starts,
                               hsmq_error *error)
{
    hsmq_status status =
        hsmq_enter_collective(context, context->comm, error, "a gathering of counts");
    starts[0] = 0;
    starts[1] = count;
    if (status || context->ranks == 1)
        return status;
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Iallgather(&count, 1, MPI_UINT32_T, starts + 1, 1, MPI_UINT32_T, context->comm,
                                &request);
    status = hsmq_finish_request(context, result, &request, error);
    for (int rank = 0; rank < context->ranks; rank++)
        starts[rank + 1] += starts[rank];
    return status;
}

hsmq_status hsmq_gather_values(hsmq_context *context, const uint64_t *values, size_t count,
                               uint64_t **all, hsmq_error *error)
{
    *all = hsmq_alloc(count * (size_t)context->ranks, sizeof **all);
    hsmq_status status = hsmq_agree_on_memory(context, *all, "the ranks' counts", error);
    if (!status && context->ranks == 1) {
        memcpy(*all, values, count * sizeof *values);
    } else if (!status) {
        MPI_Request request;
        pthread_mutex_lock(&context->mpi_turn);
        int result = MPI_Iallgather(values, (int)count, MPI_UINT64_T, *all, (int)count,
                                    MPI_UINT64_T, context->comm, &request);
        status = hsmq_finish_request(context, result, &request, error);
    }
    if (status) {
        free(*all);
        *all = NULL;
    }
    return status;
}

/* A reduction takes a message for each doubling of the ranks. One alone may find its messages there
 * already, so a few are timed together, and the best of several tries leaves out stragglers. */
hsmq_status hsmq_measure_latency(hsmq_context *context, double *seconds, hsmq_error *error)
{
    const int tries = 4, reductions = 4;
    hsmq_status status = HSMQ_OK;
    *seconds = INFINITY;
    for (int try = 0; try < tries; try++) {
        double start = hsmq_clock_seconds();
        for (int i = 0; !status && i < reductions; i++)
            status = hsmq_reduce(context, HSMQ_SUM, &(uint64_t){0}, 1, error);
        *seconds = fmin(*seconds, hsmq_clock_seconds() - start);
    }
    *seconds /= reductions * fmax(ceil(log2(context->ranks)), 1);
    return status ? status : hsmq_reduce_doubles(context, HSMQ_MAX, seconds, 1, error);
}
