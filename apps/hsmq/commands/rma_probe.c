#include "rma_probe.h"

#include "report/statistics.h"

#include <mpi.h>
#include <sched.h>
#include <time.h>

enum {
    ROUND_TRIPS = 51,
    PATIENCE_SECONDS = 20,
    ABSENCE_NANOSECONDS = 200000000
};

/* The target's window. It sees by plain loads what is put, and echoes that for a get to fetch. */
enum {
    SENT,
    ECHOED,
    WORDS
};

typedef struct probe {
    MPI_Comm comm;
    MPI_Win window;
    volatile uint64_t *words;
    int target;
} probe;

static hsmq_status check(int result, const char *action, hsmq_error *error)
{
    if (result == MPI_SUCCESS)
        return HSMQ_OK;
    char reason[MPI_MAX_ERROR_STRING] = "";
    int length;
    MPI_Error_string(result, reason, &length);
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                          "MPI cannot %s (%s), so runs will fall back to messages or fail; with "
                          "Open MPI, unset OMPI_MCA_osc or name a "
                          "component that serves this network: pt2pt for TCP, ucx for InfiniBand",
                          action, reason);
}

static int poll(const probe *test, MPI_Request requests[2])
{
    int found, count, indices[2];
    int result = MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, test->comm, &found, MPI_STATUS_IGNORE);
    if (result == MPI_SUCCESS)
        result = MPI_Testsome(2, requests, &count, indices, MPI_STATUSES_IGNORE);
    sched_yield();
    return result;
}

/* As a run sends a batch: a put, a get after it, and no flush. */
static hsmq_status send(const probe *test, uint64_t word, uint64_t *echo, double *seconds,
                        hsmq_error *error)
{
    MPI_Request requests[] = {MPI_REQUEST_NULL, MPI_REQUEST_NULL};
    double start = MPI_Wtime();
    int result = MPI_Rput(&word, 1, MPI_UINT64_T, test->target, SENT, 1, MPI_UINT64_T, test->window,
                          &requests[0]);
    if (result == MPI_SUCCESS)
        result = MPI_Rget(echo, 1, MPI_UINT64_T, test->target, ECHOED, 1, MPI_UINT64_T,
                          test->window, &requests[1]);
    while (result == MPI_SUCCESS &&
           (requests[0] != MPI_REQUEST_NULL || requests[1] != MPI_REQUEST_NULL))
        result = poll(test, requests);
    *seconds = MPI_Wtime() - start;
    return check(result, "put to another rank's window and get from it", error);
}

static hsmq_status measure_latency(const probe *test, double *latency, hsmq_error *error)
{
    double seconds[ROUND_TRIPS], start = MPI_Wtime();
    hsmq_status status = HSMQ_OK;
    for (uint64_t trip = 0, echo = 0; trip < ROUND_TRIPS && status == HSMQ_OK;
         trip += echo > trip) {
        if (MPI_Wtime() - start > PATIENCE_SECONDS)
            return hsmq_error_set(
                error, HSMQ_ERROR_SYSTEM,
                "this MPI's puts do not reach rank %d without a flush; use another", test->target);
        status = send(test, trip + 1, &echo, &seconds[trip], error);
    }
    if (status == HSMQ_OK)
        *latency = statistics_median(seconds, ROUND_TRIPS);
    return status;
}

/* Until all ranks are here. */
static void echo_puts(const probe *test)
{
    MPI_Request requests[] = {MPI_REQUEST_NULL, MPI_REQUEST_NULL};
    for (int result = MPI_Ibarrier(test->comm, requests);
         result == MPI_SUCCESS && requests[0] != MPI_REQUEST_NULL; result = poll(test, requests))
        test->words[ECHOED] = test->words[SENT];
}

static void stay_away(long nanoseconds)
{
    nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}

/* The target polls for the first part, and sleeps in the second. */
static hsmq_status measure(const probe *test, int rank, rma_link *link, hsmq_error *error)
{
    hsmq_status status = rank == 0 ? measure_latency(test, &link->latency, error) : HSMQ_OK;
    echo_puts(test);
    if (rank == test->target)
        stay_away(ABSENCE_NANOSECONDS);
    if (rank == 0 && status == HSMQ_OK) {
        double seconds;
        stay_away(ABSENCE_NANOSECONDS / 4);
        status = send(test, 0, &(uint64_t){0}, &seconds, error);
        link->independent = seconds < ABSENCE_NANOSECONDS / 4e9;
    }
    echo_puts(test);
    return status;
}

hsmq_status rma_probe(hsmq_context *context, int target, rma_link *link, hsmq_error *error)
{
    probe test = {.target = target};
    MPI_Comm_dup(MPI_COMM_WORLD, &test.comm);
    MPI_Comm_set_errhandler(test.comm, MPI_ERRORS_RETURN);
    int result = MPI_Win_allocate(WORDS * sizeof *test.words, sizeof *test.words, MPI_INFO_NULL,
                                  test.comm, (void *)&test.words, &test.window);
    hsmq_status status = hsmq_agree(context, check(result, "create a window", error), error);
    if (status == HSMQ_OK) {
        MPI_Win_set_errhandler(test.window, MPI_ERRORS_RETURN);
        MPI_Win_lock_all(MPI_MODE_NOCHECK, test.window);
        test.words[SENT] = test.words[ECHOED] = 0;
        MPI_Barrier(test.comm);
        status = hsmq_agree(context, measure(&test, hsmq_rank(context), link, error), error);
        MPI_Win_unlock_all(test.window);
        MPI_Win_free(&test.window);
    }
    MPI_Comm_free(&test.comm);
    return status == HSMQ_OK ? hsmq_broadcast(context, 0, link, sizeof *link, error) : status;
}
