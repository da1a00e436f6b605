#include "comm/collective.h"

#include "base/compiler.h"
#include "comm/wait.h"

/* Past this many bytes, a wait that sleeps would hold the transfer up. */
#define BULK_BYTES ((size_t)64 << 10)

/* A reduction of 8-byte values, or without an operation a broadcast from `root`. */
typedef struct collective {
    const char *name; /* of the operation */
    MPI_Comm comm;
    MPI_Op operation;
    MPI_Datatype type;
    int root;
} collective;

static int start_piece(hsmq_context *context, collective call, void *data, size_t size,
                       MPI_Request *request)
{
    pthread_mutex_lock(&context->mpi_turn);
    int result = call.operation == MPI_OP_NULL
                     ? MPI_Ibcast(data, (int)size, MPI_BYTE, call.root, call.comm, request)
                     : MPI_Iallreduce(MPI_IN_PLACE, data, (int)(size / sizeof(uint64_t)), call.type,
                                      call.operation, call.comm, request);
    pthread_mutex_unlock(&context->mpi_turn);
    return result;
}

static hsmq_status run(hsmq_context *context, collective call, void *data, size_t size,
                       hsmq_error *error)
{
    hsmq_status status =
        call.name ? hsmq_enter_collective(context, call.comm, error, "%s of %zu %s", call.name,
                                          size / sizeof(uint64_t),
                                          call.type == MPI_DOUBLE ? "doubles" : "integers")
                  : hsmq_enter_collective(context, call.comm, error,
                                          "a broadcast of %zu bytes from rank %d", size, call.root);
    if (status != HSMQ_OK || context->ranks == 1)
        return status;
    bool bulk = size > BULK_BYTES;
    int result = bulk ? hsmq_mpi_wait_for_all(context, call.comm) : MPI_SUCCESS;
    for (size_t done = 0; done < size && result == MPI_SUCCESS; done += context->transfer_limit) {
        MPI_Request request;
        result = start_piece(context, call, (char *)data + done,
                             HSMQ_MIN_OF(size - done, context->transfer_limit), &request);
        if (result == MPI_SUCCESS)
            result = bulk ? hsmq_mpi_wait_transfers(context, &request, 1)
                          : hsmq_mpi_wait(context, &request);
    }
    return hsmq_mpi_outcome(context, result, error);
}

static hsmq_status reduce(hsmq_context *context, MPI_Comm comm, hsmq_reduction reduction,
                          MPI_Datatype type, void *values, size_t count, hsmq_error *error)
{
    const MPI_Op operations[] = {[HSMQ_SUM] = MPI_SUM, [HSMQ_MIN] = MPI_MIN, [HSMQ_MAX] = MPI_MAX};
    if ((size_t)reduction >= sizeof operations / sizeof(MPI_Op))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "unknown reduction %d; use HSMQ_SUM, HSMQ_MIN or HSMQ_MAX",
                              (int)reduction);
    const char *const names[] = {
        [HSMQ_SUM] = "a sum", [HSMQ_MIN] = "a minimum", [HSMQ_MAX] = "a maximum"};
    collective call = {
        .name = names[reduction], .comm = comm, .operation = operations[reduction], .type = type};
    return run(context, call, values, count * sizeof(uint64_t), error);
}

static void flip_signs(uint64_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] ^= UINT64_C(1) << 63;
}

hsmq_status hsmq_reduce_on(hsmq_context *context, MPI_Comm comm, hsmq_reduction reduction,
                           uint64_t *values, size_t count, hsmq_error *error)
{
    if (reduction == HSMQ_SUM)
        return reduce(context, comm, reduction, MPI_UINT64_T, values, count, error);
    /* Some MPI releases compare unsigned integers as signed ones, so we give them signed ones. */
    flip_signs(values, count);
    hsmq_status status = reduce(context, comm, reduction, MPI_INT64_T, values, count, error);
    flip_signs(values, count);
    return status;
}

hsmq_status hsmq_reduce(hsmq_context *context, hsmq_reduction reduction, uint64_t *values,
                        size_t count, hsmq_error *error)
{
    return hsmq_reduce_on(context, context->comm, reduction, values, count, error);
}

hsmq_status hsmq_reduce_doubles(hsmq_context *context, hsmq_reduction reduction, double *values,
                                size_t count, hsmq_error *error)
{
    return reduce(context, context->comm, reduction, MPI_DOUBLE, values, count, error);
}

hsmq_status hsmq_broadcast(hsmq_context *context, int root, void *data, size_t size,
                           hsmq_error *error)
{
    if (root < 0 || root >= context->ranks)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "cannot broadcast from rank %d; the ranks are 0 to %d", root,
                              context->ranks - 1);
    collective call = {.comm = context->comm, .operation = MPI_OP_NULL, .root = root};
    return run(context, call, data, size, error);
}

hsmq_status hsmq_agree_on(hsmq_context *context, MPI_Comm comm, hsmq_status status,
                          hsmq_error *error)
{
    int64_t first_failed = status == HSMQ_OK ? INT64_MAX : context->rank;
    collective vote = {
        .name = "an agreement", .comm = comm, .operation = MPI_MIN, .type = MPI_INT64_T};
    hsmq_status outcome = run(context, vote, &first_failed, sizeof first_failed, error);
    if (outcome != HSMQ_OK || first_failed == INT64_MAX)
        return outcome;

    hsmq_error agreed = {0};
    if (error && status != HSMQ_OK && error->status == status)
        agreed = *error;
    else
        hsmq_error_set(&agreed, status, "rank %d failed and gave no reason", context->rank);
    collective call = {.comm = comm, .operation = MPI_OP_NULL, .root = (int)first_failed};
    outcome = run(context, call, &agreed, sizeof agreed, error);
    if (outcome != HSMQ_OK)
        return outcome;
    if (error)
        *error = agreed;
    return agreed.status;
}

hsmq_status hsmq_agree(hsmq_context *context, hsmq_status status, hsmq_error *error)
{
    return hsmq_agree_on(context, context->comm, status, error);
}
