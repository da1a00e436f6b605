/* Keeps a rank out of a collective that its peers are not in, which would hang or mix data up. */
#ifndef HSMQ_COMM_GUARD_H
#define HSMQ_COMM_GUARD_H

#include "comm/context.h"

/* Fails on a thread that is inside a run, and once MPI has failed on this rank. */
hsmq_status hsmq_may_communicate(hsmq_context *context, hsmq_error *error);

/* The same, at the start of a collective on `comm`. A debug build also fails, on all ranks, unless
 * they describe the call and its arguments alike. */
hsmq_status hsmq_enter_collective(hsmq_context *context, MPI_Comm comm, hsmq_error *error,
                                  const char *format, ...) __attribute__((format(printf, 4, 5)));

/* For a collective `function` that returns no status: warns and returns true inside a run. */
bool hsmq_refused_in_run(hsmq_context *context, const char *function);

/* HSMQ_OK for MPI_SUCCESS. After any other result this rank cannot know where its peers are, so it
 * is cut off: it starts nothing more, and frees nothing of MPI's. */
hsmq_status hsmq_mpi_outcome(hsmq_context *context, int result, hsmq_error *error);

static inline bool hsmq_cut_off(const hsmq_context *context)
{
    return atomic_load_explicit(&context->mpi_failure, memory_order_relaxed) != MPI_SUCCESS;
}

/* hsmq_team_run, during which the team's threads count as inside a run. */
void hsmq_guarded_run(hsmq_context *context, hsmq_team *team, hsmq_team_job *job, void *argument);

#endif
