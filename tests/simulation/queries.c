/* The calls that a simulated cluster answers at once. */
#include "cluster.h"

static int answer(int *place, int value)
{
    *place = value;
    return MPI_SUCCESS;
}

int MPI_Initialized(int *flag)
{
    return answer(flag, true);
}

int MPI_Finalized(int *flag)
{
    return answer(flag, false);
}

int MPI_Query_thread(int *provided)
{
    return answer(provided, MPI_THREAD_SERIALIZED);
}

int MPI_Is_thread_main(int *flag)
{
    return answer(flag, true);
}

int MPI_Comm_test_inter(MPI_Comm comm, int *flag)
{
    (void)comm;
    return answer(flag, false);
}

int MPI_Comm_rank(MPI_Comm comm, int *rank)
{
    return answer(rank, comm == MPI_COMM_SELF ? 0 : fiber_rank());
}

int MPI_Comm_size(MPI_Comm comm, int *size)
{
    return answer(size, comm == MPI_COMM_SELF ? 1 : fiber_ranks());
}

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *copy)
{
    *copy = comm;
    return MPI_SUCCESS;
}

int MPI_Comm_split_type(MPI_Comm comm, int type, int key, MPI_Info info, MPI_Comm *part)
{
    (void)comm, (void)type, (void)key, (void)info;
    return MPI_Comm_dup(cluster_network()->one_host ? MPI_COMM_WORLD : MPI_COMM_SELF, part);
}

int MPI_Comm_free(MPI_Comm *comm)
{
    return MPI_Comm_dup(MPI_COMM_NULL, comm);
}

int MPI_Comm_set_errhandler(MPI_Comm comm, MPI_Errhandler handler)
{
    (void)comm, (void)handler;
    return MPI_SUCCESS;
}

int MPI_Win_set_errhandler(MPI_Win window, MPI_Errhandler handler)
{
    (void)window, (void)handler;
    return MPI_SUCCESS;
}

int MPI_Win_get_attr(MPI_Win window, int key, void *value, int *flag)
{
    (void)window, (void)key, (void)value;
    return answer(flag, false);
}

int MPI_Win_lock_all(int assertions, MPI_Win window)
{
    (void)assertions, (void)window;
    return MPI_SUCCESS;
}

int MPI_Win_unlock_all(MPI_Win window)
{
    (void)window;
    return MPI_SUCCESS;
}
