#include "comm/wait.h"

#include "base/clock.h"
#include "base/compiler.h"

#include <sched.h>

enum {
    YIELDING_NS = 500000,
    LONGEST_SLEEP_NS = 1000000,
    SLEEP_SHARE = 32
};

void hsmq_pause(uint64_t since)
{
    uint64_t waited = hsmq_clock_nanoseconds() - since;
    if (waited < YIELDING_NS) {
        sched_yield();
        return;
    }
    long sleep = (long)HSMQ_MIN_OF(waited / SLEEP_SHARE, LONGEST_SLEEP_NS);
    nanosleep(&(struct timespec){.tv_nsec = sleep}, NULL);
}

int hsmq_mpi_test(hsmq_context *context, MPI_Request *request, int *done)
{
    /* Open MPI looks at its sockets only on every few calls. */
    enum {
        TRIES = 8
    };
    int result = MPI_SUCCESS;
    *done = false;
    pthread_mutex_lock(&context->mpi_turn);
    for (int i = 0; i < TRIES && result == MPI_SUCCESS && !*done; i++)
        result = MPI_Test(request, done, MPI_STATUS_IGNORE);
    pthread_mutex_unlock(&context->mpi_turn);
    return result;
}

int hsmq_mpi_wait(hsmq_context *context, MPI_Request *request)
{
    uint64_t since = hsmq_clock_nanoseconds();
    int result, done;
    while ((result = hsmq_mpi_test(context, request, &done)) == MPI_SUCCESS && !done)
        hsmq_pause(since);
    return result;
}

int hsmq_mpi_wait_transfers(hsmq_context *context, MPI_Request *requests, int count)
{
    int result = MPI_SUCCESS, done;
    for (int i = 0; i < count && result == MPI_SUCCESS; i++)
        while ((result = hsmq_mpi_test(context, &requests[i], &done)) == MPI_SUCCESS && !done)
            sched_yield();
    return result;
}

int hsmq_mpi_wait_for_all(hsmq_context *context, MPI_Comm comm)
{
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Ibarrier(comm, &request);
    pthread_mutex_unlock(&context->mpi_turn);
    return result == MPI_SUCCESS ? hsmq_mpi_wait(context, &request) : result;
}
