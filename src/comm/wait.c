#include "comm/wait.h"

#include "base/clock.h"
#include "base/compiler.h"
#include "comm/guard.h"

#include <math.h>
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

/* Returns the seconds of waiting to warn of now, or 0. All ranks soon wait for one that stalls, so
 * only two of them speak, and ever more seldom. */
static double time_wait(hsmq_context *context, uint64_t since, bool done)
{
    if (context->waiting_since == 0) {
        context->waiting_since = since;
        context->wait_warnings = 0;
    }
    uint64_t waited = hsmq_clock_nanoseconds() - context->waiting_since;
    if (done) {
        context->waited += waited;
        context->waiting_since = 0;
    }
    double patience = ldexp(context->watchdog_seconds, (int)context->wait_warnings);
    bool speaks = context->rank == 0 || context->rank == context->ranks - 1;
    if (done || !speaks || patience == 0 || (double)waited < 1e9 * patience)
        return 0;
    context->wait_warnings++;
    return patience;
}

int hsmq_mpi_test(hsmq_context *context, MPI_Request *request, int *done)
{
    /* Open MPI looks at its sockets only on every few calls. */
    enum {
        TRIES = 8
    };
    uint64_t since = hsmq_clock_nanoseconds();
    int result = atomic_load_explicit(&context->mpi_failure, memory_order_relaxed);
    *done = false;
    pthread_mutex_lock(&context->mpi_turn);
    for (int i = 0; i < TRIES && result == MPI_SUCCESS && !*done; i++)
        result = MPI_Test(request, done, MPI_STATUS_IGNORE);
    double waited = time_wait(context, since, *done);
    pthread_mutex_unlock(&context->mpi_turn);
    if (waited > 0)
        hsmq_log(context, HSMQ_LOG_WARNING,
                 "rank %d has waited %g s for other ranks; one of them is stopped, "
                 "or slow at a step such as loading, cutting or writing",
                 context->rank, waited);
    hsmq_mpi_outcome(context, result, NULL);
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
    int result = atomic_load_explicit(&context->mpi_failure, memory_order_relaxed);
    pthread_mutex_lock(&context->mpi_turn);
    if (result == MPI_SUCCESS)
        result = MPI_Ibarrier(comm, &request);
    pthread_mutex_unlock(&context->mpi_turn);
    hsmq_mpi_outcome(context, result, NULL);
    return result == MPI_SUCCESS ? hsmq_mpi_wait(context, &request) : result;
}
