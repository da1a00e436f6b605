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

/* The seconds of waiting to warn of now, or 0: ever more seldom, so as not to flood the log. */
static double overdue(hsmq_context *context, bool done)
{
    if (done || context->waiting_since == 0) {
        context->waiting_since = done ? 0 : hsmq_clock_nanoseconds();
        context->wait_warnings = 0;
        return 0;
    }
    double patience = ldexp(context->watchdog_seconds, (int)context->wait_warnings);
    if ((double)(hsmq_clock_nanoseconds() - context->waiting_since) < 1e9 * patience)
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
    /* All ranks soon wait for one that stalls. Two of them speak, as it may be either. */
    bool watching = context->watchdog_seconds > 0 &&
                    (context->rank == 0 || context->rank == context->ranks - 1);
    int result = atomic_load_explicit(&context->mpi_failure, memory_order_relaxed);
    *done = false;
    pthread_mutex_lock(&context->mpi_turn);
    for (int i = 0; i < TRIES && result == MPI_SUCCESS && !*done; i++)
        result = MPI_Test(request, done, MPI_STATUS_IGNORE);
    double waited = watching ? overdue(context, *done) : 0;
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
