/* Waiting for other ranks without taking the core that they may need. A long wait is logged, and a
 * failure cuts the rank off, as guard.h says. */
#ifndef HSMQ_COMM_WAIT_H
#define HSMQ_COMM_WAIT_H

#include "comm/context.h"

/* One pause of a wait that began at `since`, in nanoseconds. At first it only yields; later it
 * sleeps, for a small share of the time waited so far. */
void hsmq_pause(uint64_t since);

/* Whether a request is `done`, under the context's MPI turn. Returns MPI's result. */
int hsmq_mpi_test(hsmq_context *context, MPI_Request *request, int *done);

/* Waits for a request, holding the context's MPI turn only while it tests. Returns MPI's result. */
int hsmq_mpi_wait(hsmq_context *context, MPI_Request *request);

/* The same for transfers whose partners are known to be there. These advance only while we test,
 * so it never sleeps. */
int hsmq_mpi_wait_transfers(hsmq_context *context, MPI_Request *requests, int count);

/* Collective. Waits until all ranks are here, so that transfers need not wait for a latecomer. */
int hsmq_mpi_wait_for_all(hsmq_context *context, MPI_Comm comm);

#endif
