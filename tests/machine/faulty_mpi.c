/* Preloaded on one rank, makes MPI go wrong there. FAULTY_CALL names a function, and FAULTY_AT says
 * at which of its calls, from 1. That call fails, or with FAULTY_STOP first stops the process.
 * Standard error hears of that, and of each collective that is started after a failure. */
#include <mpi.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static long calls;
static bool failed;

static bool fails(const char *name, bool collective)
{
    if (failed && collective)
        fprintf(stderr, "faulty: %s was called afterwards\n", name);
    const char *chosen = getenv("FAULTY_CALL"), *at = getenv("FAULTY_AT");
    if (!chosen || !at || strcmp(name, chosen) != 0 || ++calls != strtol(at, NULL, 10))
        return false;
    fprintf(stderr, "faulty: struck\n");
    if (getenv("FAULTY_STOP"))
        return raise(SIGSTOP) != 0;
    return failed = true;
}

/* Every result is synced before it gets its name. */
int fsync(int fd)
{
    return fails("fsync", false) ? -1 : (int)syscall(SYS_fsync, fd);
}

#define FAULTY(name, collective, parameters, arguments)                                            \
    int MPI_##name parameters                                                                      \
    {                                                                                              \
        return fails(#name, collective) ? MPI_ERR_OTHER : PMPI_##name arguments;                   \
    }

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI has its own names */
/* clang-format off */
FAULTY(Finalize, true, (void), ())
FAULTY(Comm_dup, true, (MPI_Comm a, MPI_Comm *b), (a, b))
FAULTY(Comm_free, true, (MPI_Comm *a), (a))
FAULTY(Win_free, true, (MPI_Win *a), (a))
FAULTY(Ibarrier, true, (MPI_Comm a, MPI_Request *b), (a, b))
FAULTY(Ibcast, true, (void *a, int b, MPI_Datatype c, int d, MPI_Comm e, MPI_Request *f),
       (a, b, c, d, e, f))
FAULTY(Allreduce, true, (const void *a, void *b, int c, MPI_Datatype d, MPI_Op e, MPI_Comm f),
       (a, b, c, d, e, f))
FAULTY(Iallreduce, true,
       (const void *a, void *b, int c, MPI_Datatype d, MPI_Op e, MPI_Comm f, MPI_Request *g),
       (a, b, c, d, e, f, g))
FAULTY(Iscan, true,
       (const void *a, void *b, int c, MPI_Datatype d, MPI_Op e, MPI_Comm f, MPI_Request *g),
       (a, b, c, d, e, f, g))
FAULTY(Ialltoall, true,
       (const void *a, int b, MPI_Datatype c, void *d, int e, MPI_Datatype f, MPI_Comm g,
        MPI_Request *h), (a, b, c, d, e, f, g, h))
FAULTY(Iallgather, true,
       (const void *a, int b, MPI_Datatype c, void *d, int e, MPI_Datatype f, MPI_Comm g,
        MPI_Request *h), (a, b, c, d, e, f, g, h))
FAULTY(Isend, false,
       (const void *a, int b, MPI_Datatype c, int d, int e, MPI_Comm f, MPI_Request *g),
       (a, b, c, d, e, f, g))
FAULTY(Irecv, false, (void *a, int b, MPI_Datatype c, int d, int e, MPI_Comm f, MPI_Request *g),
       (a, b, c, d, e, f, g))
FAULTY(Test, false, (MPI_Request *a, int *b, MPI_Status *c), (a, b, c))
FAULTY(Rput, false,
       (const void *a, int b, MPI_Datatype c, int d, MPI_Aint e, int f, MPI_Datatype g, MPI_Win h,
        MPI_Request *i), (a, b, c, d, e, f, g, h, i))
FAULTY(Rget, false,
       (void *a, int b, MPI_Datatype c, int d, MPI_Aint e, int f, MPI_Datatype g, MPI_Win h,
        MPI_Request *i), (a, b, c, d, e, f, g, h, i))
/* clang-format on */
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
