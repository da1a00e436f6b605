/* What a context holds for the layers below the runtime. */
#ifndef HSMQ_COMM_CONTEXT_H
#define HSMQ_COMM_CONTEXT_H

#include "base/team.h"

#include <hsmq/mpi.h>

#include <pthread.h>
#include <stdatomic.h>

struct hsmq_context {
    MPI_Comm comm;      /* our own duplicate, which returns errors */
    MPI_Comm host_comm; /* the ranks that share this rank's memory */
    int rank, ranks;
    int host_rank, host_ranks;
    int thread_level; /* as MPI provides it */
    bool started_mpi;
    pthread_mutex_t mpi_turn; /* held around MPI calls made while a pool may be running */
    size_t transfer_limit;    /* bytes per MPI call, whose counts are ints */
    atomic_int mpi_failure;   /* see hsmq_mpi_outcome */
    uint64_t waiting_since;   /* for a request, in nanoseconds, or 0; under `mpi_turn` */
    unsigned wait_warnings;   /* about that wait */
    uint64_t waited;          /* in earlier ones, since hsmq_context_stats last asked */
    pthread_mutex_t runs_turn;
    struct hsmq_run *runs; /* under way */
    atomic_bool interrupted;
    const struct hsmq_context *whole; /* of which this is a team's part, or NULL */
    pthread_mutex_t logger_turn;
    hsmq_logger *logger;
    void *logger_user;

    hsmq_team *team; /* of hsmq_for_chunks, which starts it */
    atomic_bool team_taken;

    /* The runtime keeps these up to date. */
    int threads;
    bool spans_nodes;        /* they run on several NUMA nodes */
    double memory;           /* bytes: this rank's part of what the job may use on its host */
    double watchdog_seconds; /* 0 for never */
    hsmq_placement placement;
    struct hsmq_runtime *runtime; /* settings, machine and observer */
};

/* Collective. Sets up all of a zeroed context but the runtime's members. MPI_COMM_NULL stands for
 * MPI_COMM_WORLD, starting MPI if need be. After a failure there is nothing to close. */
hsmq_status hsmq_comm_open(hsmq_context *context, MPI_Comm comm, hsmq_error *error);
void hsmq_comm_close(hsmq_context *context);

/* The same for a lone rank that never calls MPI, so that many can work side by side. */
void hsmq_comm_open_alone(hsmq_context *context);

/* Collective over `whole`. Joins the lone `part` with those of the ranks of the same `group`. */
hsmq_status hsmq_comm_join(hsmq_context *part, hsmq_context *whole, int group, hsmq_error *error);

static inline bool hsmq_interrupted(const hsmq_context *context)
{
    while (context && !atomic_load_explicit(&context->interrupted, memory_order_relaxed))
        context = context->whole;
    return context != NULL;
}

/* HSMQ_OK for MPI_SUCCESS; otherwise HSMQ_ERROR_SYSTEM, naming `action` and MPI's reason. For
 * a failure that the ranks can still agree on; guard.h has the other kind. */
hsmq_status hsmq_mpi_check(int result, const char *action, hsmq_error *error);

/* Collective. hsmq_shuffle for counts that both sides know, into the caller's buffer. */
hsmq_status hsmq_shuffle_into(hsmq_context *context, const void *items, const size_t *counts,
                              size_t item_size, void *received, const size_t *received_counts,
                              hsmq_error *error);

/* Hands a message to the logger, on the calling rank, whichever that is. */
void hsmq_log(const hsmq_context *context, hsmq_log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
