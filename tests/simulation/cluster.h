/* As much of MPI as the library uses, on a cluster with one rank on each host, or on one host. Any
 * other call reaches the real MPI, which has not been started and says so. */
#ifndef HSMQ_TESTS_SIMULATION_CLUSTER_H
#define HSMQ_TESTS_SIMULATION_CLUSTER_H

#include "fibers.h"
#include "prices.h"

#include <mpi.h>

enum {
    MOST_RANKS = 4096
};

/* Before fibers_run. */
void cluster_open(const network *wires);
const network *cluster_network(void);

/* A request of the current rank, which completes when it is told a time. */
typedef struct request request;
request *request_start(MPI_Request *handle);
void request_complete(request *pending, double time);

/* Makes whoever finds the request complete pay for receiving a message. */
void request_expect_answer(request *pending);

size_t type_size(MPI_Datatype type);

/* windows.c. Serves the one-sided calls that wait for this rank's processor. */
void windows_progress(void);

/* How many one-sided operations have crossed the network, and the largest window so far. */
uint64_t windows_operations(void);
size_t windows_largest(void);

#endif
