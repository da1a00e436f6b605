#include "comm/context.h"

#include "comm/guard.h"
#include "comm/startup.h"

#include <stdarg.h>
#include <stdio.h>

_Static_assert(MPI_SUCCESS == 0, "a zeroed context has met no failure");
_Static_assert(ATOMIC_BOOL_LOCK_FREE == 2, "hsmq_interrupt must be safe in a signal handler");

hsmq_status hsmq_mpi_check(int result, const char *action, hsmq_error *error)
{
    if (result == MPI_SUCCESS)
        return HSMQ_OK;
    char reason[MPI_MAX_ERROR_STRING] = "unknown error";
    int kind = MPI_ERR_UNKNOWN, length;
    MPI_Error_class(result, &kind); /* the class's text is one line; the code's need not be */
    MPI_Error_string(kind, reason, &length);
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM, "%s: MPI failed (%s)", action, reason);
}

static hsmq_status ensure_mpi(hsmq_context *context, MPI_Comm comm, hsmq_error *error)
{
    int started, ended;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (ended)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "MPI has ended and cannot start again; keep one context, or call "
                              "MPI_Init and MPI_Finalize yourself around all of them");
    if (started)
        return HSMQ_OK;
    if (comm != MPI_COMM_NULL)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "a communicator was given before MPI started; call MPI_Init_thread "
                              "first, or use hsmq_context_create");
    if (hsmq_mpi_start() != MPI_SUCCESS)
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                              "MPI did not start; launch with the mpirun of the MPI library that "
                              "hsmq was built with");
    context->started_mpi = true;
    return HSMQ_OK;
}

static hsmq_status check_caller(hsmq_context *context, MPI_Comm comm, hsmq_error *error)
{
    int is_main, is_inter;
    MPI_Query_thread(&context->thread_level);
    MPI_Is_thread_main(&is_main);
    if (context->thread_level < MPI_THREAD_SERIALIZED && !is_main)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "only the main thread may call MPI at this thread level; use hsmq "
                              "from that thread, or ask MPI_Init_thread for MPI_THREAD_SERIALIZED");
    MPI_Comm_test_inter(comm, &is_inter);
    if (is_inter)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "an intercommunicator cannot be used; join its groups with "
                              "MPI_Intercomm_merge first");
    return HSMQ_OK;
}

static int make_communicators(hsmq_context *context, MPI_Comm comm)
{
    MPI_Comm_rank(comm, &context->rank);
    MPI_Comm_size(comm, &context->ranks);
    int result = MPI_Comm_dup(comm, &context->comm);
    if (result != MPI_SUCCESS)
        return result;
    MPI_Comm_set_errhandler(context->comm, MPI_ERRORS_RETURN);
    result = MPI_Comm_split_type(context->comm, MPI_COMM_TYPE_SHARED, context->rank, MPI_INFO_NULL,
                                 &context->host_comm);
    if (result != MPI_SUCCESS)
        return result;
    MPI_Comm_rank(context->host_comm, &context->host_rank);
    MPI_Comm_size(context->host_comm, &context->host_ranks);
    return MPI_SUCCESS;
}

void hsmq_comm_open_alone(hsmq_context *context)
{
    context->ranks = context->host_ranks = 1;
    context->comm = context->host_comm = MPI_COMM_NULL;
    context->transfer_limit = (size_t)1 << 30;
    pthread_mutex_init(&context->mpi_turn, NULL);
    pthread_mutex_init(&context->runs_turn, NULL);
    pthread_mutex_init(&context->logger_turn, NULL);
}

hsmq_status hsmq_comm_open(hsmq_context *context, MPI_Comm comm, hsmq_error *error)
{
    hsmq_status status = ensure_mpi(context, comm, error);
    if (status != HSMQ_OK)
        return status;
    if (comm == MPI_COMM_NULL)
        comm = MPI_COMM_WORLD;
    hsmq_comm_open_alone(context);

    status = check_caller(context, comm, error);
    if (status == HSMQ_OK)
        status = hsmq_mpi_outcome(context, make_communicators(context, comm), error);
    if (status != HSMQ_OK)
        hsmq_comm_close(context);
    return status;
}

hsmq_status hsmq_comm_join(hsmq_context *part, hsmq_context *whole, int group, hsmq_error *error)
{
    MPI_Comm members;
    part->thread_level = whole->thread_level;
    int result = MPI_Comm_split(whole->comm, group, whole->rank, &members);
    if (result == MPI_SUCCESS) {
        result = make_communicators(part, members);
        MPI_Comm_free(&members);
    }
    return hsmq_mpi_outcome(whole, result, error);
}

void hsmq_comm_close(hsmq_context *context)
{
    int ended;
    MPI_Finalized(&ended);
    bool usable = !ended && !hsmq_cut_off(context);
    if (usable && context->host_comm != MPI_COMM_NULL)
        MPI_Comm_free(&context->host_comm);
    if (usable && context->comm != MPI_COMM_NULL)
        MPI_Comm_free(&context->comm);
    if (usable && context->started_mpi)
        MPI_Finalize();
    pthread_mutex_destroy(&context->mpi_turn);
    pthread_mutex_destroy(&context->runs_turn);
    pthread_mutex_destroy(&context->logger_turn);
}

int hsmq_rank(const hsmq_context *context)
{
    return context->rank;
}

int hsmq_ranks(const hsmq_context *context)
{
    return context->ranks;
}

int hsmq_threads(const hsmq_context *context)
{
    return context->threads;
}

void hsmq_interrupt(hsmq_context *context)
{
    atomic_store_explicit(&context->interrupted, true, memory_order_relaxed);
}

void hsmq_clear_interrupt(hsmq_context *context)
{
    atomic_store_explicit(&context->interrupted, false, memory_order_relaxed);
}

void hsmq_set_logger(hsmq_context *context, hsmq_logger *logger, void *user)
{
    context->logger = logger;
    context->logger_user = user;
}

void hsmq_log(const hsmq_context *context, hsmq_log_level level, const char *format, ...)
{
    if (!context->logger)
        return;
    char message[4096];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    pthread_mutex_t *turn = (pthread_mutex_t *)&context->logger_turn;
    pthread_mutex_lock(turn);
    context->logger(level, message, context->logger_user);
    pthread_mutex_unlock(turn);
}
