/* Communicators and collectives. A communicator holds all ranks, or is MPI_COMM_SELF, and a rank
 * is in one collective at a time. Each takes as long as recursive doubling would. */
#include "cluster.h"

#include <stdlib.h>
#include <string.h>

typedef struct member {
    const char *given;
    char *result;
    request *pending;
} member;

typedef struct call {
    enum {
        BARRIER,
        BROADCAST,
        REDUCE,
        SCAN,
        ALL_GATHER,
        ALL_TO_ALL
    } kind;
    size_t bytes; /* from one rank to one */
    int root;
    MPI_Datatype type;
    MPI_Op op;
} call;

size_t type_size(MPI_Datatype type)
{
    if (type == MPI_BYTE)
        return 1;
    return type == MPI_INT || type == MPI_UINT32_T ? 4 : 8;
}

static void combine(const call *what, char *into, const char *from)
{
    for (size_t i = 0; i < what->bytes / 8; i++) {
        union {
            uint64_t bits;
            int64_t integer;
            double real;
        } a, b;
        memcpy(&a, into + 8 * i, 8);
        memcpy(&b, from + 8 * i, 8);
        bool real = what->type == MPI_DOUBLE;
        bool less = real ? b.real < a.real : b.integer < a.integer;
        if (what->op == MPI_SUM && real)
            a.real += b.real;
        else if (what->op == MPI_SUM)
            a.bits += b.bits;
        else if (less == (what->op == MPI_MIN))
            a = b;
        memcpy(into + 8 * i, &a, 8);
    }
}

static void carry_out(const call *what, const member *members, size_t count)
{
    size_t bytes = what->bytes;
    for (size_t to = 0; to < count && (what->kind == REDUCE || what->kind == SCAN); to++) {
        memmove(members[to].result, members[to].given, bytes);
        if (to > 0)
            combine(what, members[to].result, members[to - 1].result);
    }
    size_t root = what->kind == REDUCE ? count - 1 : (size_t)what->root;
    for (size_t to = 0; to < count && (what->kind == REDUCE || what->kind == BROADCAST); to++)
        memmove(members[to].result, members[root].result, bytes);
    for (size_t to = 0; to < count && (what->kind == ALL_GATHER || what->kind == ALL_TO_ALL); to++)
        for (size_t from = 0; from < count; from++)
            memmove(members[to].result + from * bytes,
                    members[from].given + (what->kind == ALL_TO_ALL ? to * bytes : 0), bytes);
}

static int join(MPI_Comm comm, call what, const void *given, void *result, MPI_Request *handle)
{
    static member *members;
    static size_t joined;
    member ours = {given == MPI_IN_PLACE ? result : given, result, request_start(handle)};
    if (comm == MPI_COMM_SELF) {
        carry_out(&what, &ours, 1);
        request_complete(ours.pending, 0);
        return MPI_SUCCESS;
    }
    size_t ranks = (size_t)fiber_ranks();
    if (!members)
        members = must_alloc(ranks, sizeof *members);
    members[fiber_rank()] = ours;
    if (++joined < ranks)
        return MPI_SUCCESS;

    joined = 0;
    carry_out(&what, members, ranks);
    double end = fiber_now();
    for (size_t reach = 1; reach < ranks; reach *= 2)
        end += cluster_network()->latency + 2 * cluster_network()->overhead;
    for (size_t i = 0; i < ranks; i++)
        request_complete(members[i].pending, end);
    return MPI_SUCCESS;
}

int MPI_Ibarrier(MPI_Comm comm, MPI_Request *handle)
{
    return join(comm, (call){.kind = BARRIER}, NULL, NULL, handle);
}

int MPI_Ibcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm comm,
               MPI_Request *handle)
{
    call what = {.kind = BROADCAST, .bytes = (size_t)count * type_size(type), .root = root};
    return join(comm, what, data, data, handle);
}

int MPI_Iallreduce(const void *given, void *result, int count, MPI_Datatype type, MPI_Op op,
                   MPI_Comm comm, MPI_Request *handle)
{
    return join(comm, (call){REDUCE, (size_t)count * type_size(type), 0, type, op}, given, result,
                handle);
}

int MPI_Iscan(const void *given, void *result, int count, MPI_Datatype type, MPI_Op op,
              MPI_Comm comm, MPI_Request *handle)
{
    return join(comm, (call){SCAN, (size_t)count * type_size(type), 0, type, op}, given, result,
                handle);
}

int MPI_Iallgather(const void *given, int count, MPI_Datatype type, void *result, int result_count,
                   MPI_Datatype result_type, MPI_Comm comm, MPI_Request *handle)
{
    (void)result_count, (void)result_type;
    call what = {.kind = ALL_GATHER, .bytes = (size_t)count * type_size(type)};
    return join(comm, what, given, result, handle);
}

int MPI_Ialltoall(const void *given, int count, MPI_Datatype type, void *result, int result_count,
                  MPI_Datatype result_type, MPI_Comm comm, MPI_Request *handle)
{
    (void)result_count, (void)result_type;
    call what = {.kind = ALL_TO_ALL, .bytes = (size_t)count * type_size(type)};
    return join(comm, what, given, result, handle);
}

int MPI_Allreduce(const void *given, void *result, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm)
{
    MPI_Request handle;
    MPI_Iallreduce(given, result, count, type, op, comm, &handle);
    return MPI_Wait(&handle, MPI_STATUS_IGNORE);
}

/* The library makes this one only in place. */
int MPI_Allgather(const void *given, int count, MPI_Datatype type, void *result, int result_count,
                  MPI_Datatype result_type, MPI_Comm comm)
{
    (void)count, (void)type;
    if (given != MPI_IN_PLACE)
        return MPI_ERR_ARG;
    int rank;
    MPI_Comm_rank(comm, &rank);
    MPI_Request handle;
    MPI_Iallgather((char *)result + (size_t)rank * (size_t)result_count * type_size(result_type),
                   result_count, result_type, result, result_count, result_type, comm, &handle);
    return MPI_Wait(&handle, MPI_STATUS_IGNORE);
}
