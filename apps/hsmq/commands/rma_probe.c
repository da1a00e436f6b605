#include "rma_probe.h"

#include "report/statistics.h"

#include <mpi.h>
#include <time.h>

enum {
    ROUND_TRIPS = 51,
    ABSENCE_NANOSECONDS = 200000000
};

static hsmq_status check(int result, const char *action, hsmq_error *error)
{
    if (result == MPI_SUCCESS)
        return HSMQ_OK;
    char reason[MPI_MAX_ERROR_STRING] = "";
    int length;
    MPI_Error_string(result, reason, &length);
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                          "MPI cannot %s (%s); with Open MPI, unset OMPI_MCA_osc or name a "
                          "component that serves this network: pt2pt for TCP, ucx for InfiniBand",
                          action, reason);
}

/* Adds one to the target's counter, which must have stood at `expected`. */
static hsmq_status time_addition(MPI_Win window, int target, uint64_t expected, double *seconds,
                                 hsmq_error *error)
{
    const uint64_t one = 1;
    uint64_t found = 0;
    double start = MPI_Wtime();
    int result = MPI_Fetch_and_op(&one, &found, MPI_UINT64_T, target, 0, MPI_SUM, window);
    if (result == MPI_SUCCESS)
        result = MPI_Win_flush(target, window);
    *seconds = MPI_Wtime() - start;
    if (result == MPI_SUCCESS && found != expected)
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                              "this MPI loses atomic additions to rank %d; use another", target);
    return check(result, "add to another rank's window", error);
}

static hsmq_status measure_latency(MPI_Win window, int target, double *latency, hsmq_error *error)
{
    double seconds[ROUND_TRIPS];
    for (uint64_t trip = 0; trip < ROUND_TRIPS; trip++) {
        hsmq_status status = time_addition(window, target, trip, &seconds[trip], error);
        if (status != HSMQ_OK)
            return status;
    }
    *latency = statistics_median(seconds, ROUND_TRIPS);
    return HSMQ_OK;
}

static void stay_away(long nanoseconds)
{
    nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}

/* The target waits in a barrier, and so inside MPI, for the first part, and sleeps in the second.
 */
static hsmq_status measure(MPI_Win window, int rank, int target, rma_link *link, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    if (rank == 0)
        status = measure_latency(window, target, &link->latency, error);
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == target)
        stay_away(ABSENCE_NANOSECONDS);
    if (rank == 0 && status == HSMQ_OK) {
        double seconds;
        stay_away(ABSENCE_NANOSECONDS / 4);
        status = time_addition(window, target, ROUND_TRIPS, &seconds, error);
        link->independent = seconds < ABSENCE_NANOSECONDS / 4e9;
    }
    return status;
}

hsmq_status rma_probe(hsmq_context *context, int target, rma_link *link, hsmq_error *error)
{
    MPI_Comm comm;
    MPI_Comm_dup(MPI_COMM_WORLD, &comm);
    MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
    MPI_Win window;
    uint64_t *counter;
    int result = MPI_Win_allocate(64, sizeof *counter, MPI_INFO_NULL, comm, &counter, &window);
    hsmq_status status = hsmq_agree(context, check(result, "create a window", error), error);
    if (status == HSMQ_OK) {
        MPI_Win_set_errhandler(window, MPI_ERRORS_RETURN);
        MPI_Win_lock_all(MPI_MODE_NOCHECK, window);
        *counter = 0;
        MPI_Win_sync(window);
        MPI_Barrier(comm);
        status = measure(window, hsmq_rank(context), target, link, error);
        status = hsmq_agree(context, status, error);
        MPI_Win_unlock_all(window);
        MPI_Win_free(&window);
    }
    MPI_Comm_free(&comm);
    return status == HSMQ_OK ? hsmq_broadcast(context, 0, link, sizeof *link, error) : status;
}
