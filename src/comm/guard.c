#include "comm/guard.h"

#include "base/assert.h"
#include "comm/wait.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef struct hsmq_run {
    pthread_t caller;
    const hsmq_team *team;
    struct hsmq_run *next;
} hsmq_run;

void hsmq_guarded_run(hsmq_context *context, hsmq_team *team, hsmq_team_job *job, void *argument)
{
    pthread_mutex_lock(&context->runs_turn);
    hsmq_run run = {.caller = pthread_self(), .team = team, .next = context->runs};
    context->runs = &run;
    pthread_mutex_unlock(&context->runs_turn);

    hsmq_team_run(team, job, argument);

    pthread_mutex_lock(&context->runs_turn);
    hsmq_run **link = &context->runs;
    while (*link != &run)
        link = &(*link)->next;
    *link = run.next;
    pthread_mutex_unlock(&context->runs_turn);
}

static bool inside_run(hsmq_context *context)
{
    bool inside = false;
    pthread_t self = pthread_self();
    pthread_mutex_lock(&context->runs_turn);
    for (const hsmq_run *run = context->runs; run && !inside; run = run->next)
        inside = pthread_equal(run->caller, self) || hsmq_team_started(run->team, self);
    pthread_mutex_unlock(&context->runs_turn);
    return inside;
}

bool hsmq_refused_in_run(hsmq_context *context, const char *function)
{
    if (!inside_run(context))
        return false;
    hsmq_log(context, HSMQ_LOG_WARNING,
             "%s did nothing, as it was called inside a run; call it after hsmq_pool_run returns",
             function);
    return true;
}

hsmq_status hsmq_mpi_outcome(hsmq_context *context, int result, hsmq_error *error)
{
    if (result == MPI_SUCCESS)
        return HSMQ_OK;
    atomic_store_explicit(&context->mpi_failure, result, memory_order_relaxed);
    char action[64];
    (void)snprintf(action, sizeof action, "rank %d is cut off from the others", context->rank);
    return hsmq_mpi_check(result, action, error);
}

hsmq_status hsmq_may_communicate(hsmq_context *context, hsmq_error *error)
{
    if (inside_run(context))
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "a collective was called inside a run, where the other ranks cannot "
            "join it; push a task instead, or call it after hsmq_pool_run returns");
    return hsmq_mpi_outcome(
        context, atomic_load_explicit(&context->mpi_failure, memory_order_relaxed), error);
}

typedef struct description {
    char text[256];
} description;

static int broadcast(hsmq_context *context, MPI_Comm comm, int root, description *call)
{
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Ibcast(call, sizeof *call, MPI_BYTE, root, comm, &request);
    pthread_mutex_unlock(&context->mpi_turn);
    return result == MPI_SUCCESS ? hsmq_mpi_wait(context, &request) : result;
}

static int find_highest(hsmq_context *context, MPI_Comm comm, int64_t *value)
{
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Iallreduce(MPI_IN_PLACE, value, 1, MPI_INT64_T, MPI_MAX, comm, &request);
    pthread_mutex_unlock(&context->mpi_turn);
    return result == MPI_SUCCESS ? hsmq_mpi_wait(context, &request) : result;
}

/* These calls are the same whatever the collective, so they match even where it would not. */
static hsmq_status compare(hsmq_context *context, MPI_Comm comm, description own, hsmq_error *error)
{
    int rank;
    pthread_mutex_lock(&context->mpi_turn);
    MPI_Comm_rank(comm, &rank);
    pthread_mutex_unlock(&context->mpi_turn);

    description first = own, other = own;
    int result = broadcast(context, comm, 0, &first);
    int64_t differing = strcmp(own.text, first.text) == 0 ? 0 : rank;
    if (result == MPI_SUCCESS)
        result = find_highest(context, comm, &differing);
    if (result == MPI_SUCCESS && differing)
        result = broadcast(context, comm, (int)differing, &other);
    if (result != MPI_SUCCESS || !differing)
        return hsmq_mpi_outcome(context, result, error);
    return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                          "rank 0 is in %s, but rank %d in %s; all ranks must call the same "
                          "collectives in the same order, with the same arguments",
                          first.text, (int)differing, other.text);
}

hsmq_status hsmq_enter_collective(hsmq_context *context, MPI_Comm comm, hsmq_error *error,
                                  const char *format, ...)
{
    hsmq_status status = hsmq_may_communicate(context, error);
    if (!HSMQ_DEBUG || status != HSMQ_OK || context->ranks == 1)
        return status;
    description call = {""};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(call.text, sizeof call.text, format, arguments);
    va_end(arguments);
    return compare(context, comm, call, error);
}
