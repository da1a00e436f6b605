/* The ranks that work together, their settings, and how calls fail.
 *
 * A call marked "Collective" is made by every rank of the context, in the same order, by one
 * thread of each and outside any run. It returns the same status and message on all of them.
 * Inside a run it fails with HSMQ_ERROR_USAGE, or, if it has no status, warns and does nothing.
 *
 * The exception is a failure of MPI itself. It cuts its rank off: this call and all later
 * collectives fail there with HSMQ_ERROR_SYSTEM, and hsmq_context_destroy leaves MPI running. Exit
 * with a failure or call MPI_Abort, so that the launcher ends the ranks that wait for this one.
 *
 * A call that returns a status may fail with HSMQ_ERROR_MEMORY or HSMQ_ERROR_SYSTEM; its comment
 * names any other way. If it was to make a handle or to allocate, it then gives NULL. No call keeps
 * a pointer that it was given, but for handles, callbacks and their `user`.
 *
 * An options struct starts with `size`, which the caller sets to its sizeof. Members left zero
 * take their defaults, so later releases can add members. They may also add statuses, log levels
 * and kinds of event, so a switch over those needs a default. */
#ifndef HSMQ_CONTEXT_H
#define HSMQ_CONTEXT_H

#include <hsmq/version.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HSMQ_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

typedef enum hsmq_status {
    HSMQ_OK = 0,
    HSMQ_ERROR_USAGE,       /* a bad argument or setting */
    HSMQ_ERROR_INPUT,       /* a file that is missing, malformed or beyond a stated limit */
    HSMQ_ERROR_MEMORY,      /* an allocation failed */
    HSMQ_ERROR_SYSTEM,      /* the disk, the threads or MPI failed */
    HSMQ_ERROR_HANDLER,     /* a handler called hsmq_fail */
    HSMQ_ERROR_INTERRUPTED, /* some rank called hsmq_interrupt */
    HSMQ_ERROR_VERIFICATION /* a kernel's result failed its check */
} hsmq_status;

/* Filled in by a call that fails, untouched by one that succeeds. Every call accepts NULL. */
typedef struct hsmq_error {
    hsmq_status status;
    char message[1020]; /* one line: where, the cause, the cure */
} hsmq_error;

/* Fills in `error` as printf would and returns `status`. Any thread. */
HSMQ_API hsmq_status hsmq_error_set(hsmq_error *error, hsmq_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The library's version, as "major.minor.patch", in a constant string. Any thread. */
HSMQ_API const char *hsmq_version(void);

/* Uninitialised memory for `count` items, aligned to a cache line and, when large, backed by huge
 * pages. NULL if it cannot be had, never because `count` is 0. Release it with free. Any thread. */
HSMQ_API void *hsmq_alloc(size_t count, size_t size);

/* For kernels that take options as the library does. Copies `given`, which starts with its own
 * size, into a struct of `size` bytes. Members that it lacks become zero, as all do if it is NULL.
 * Fails with HSMQ_ERROR_USAGE if it sets a member beyond them. Any thread. */
HSMQ_API hsmq_status hsmq_options_read(void *options, size_t size, const void *given,
                                       hsmq_error *error);

typedef struct hsmq_context hsmq_context;

/* Collective over MPI_COMM_WORLD; <hsmq/mpi.h> takes any communicator. Starts MPI if nobody has,
 * and then hsmq_context_destroy ends it. Fails with HSMQ_ERROR_USAGE once MPI has ended, or on a
 * thread that may not call MPI. */
HSMQ_API hsmq_status hsmq_context_create(hsmq_context **context, hsmq_error *error);

/* hsmq_context_create_on for a communicator's Fortran handle, which other languages can give too:
 * MPI_VAL in mpi_f08, py2f() in mpi4py. */
HSMQ_API hsmq_status hsmq_context_create_fortran(int comm, hsmq_context **context,
                                                 hsmq_error *error);

/* A context of this process alone, which neither starts MPI nor calls it. Any number of them may
 * come and go, and work side by side. Any thread. */
HSMQ_API hsmq_status hsmq_context_create_alone(hsmq_context **context, hsmq_error *error);

/* Collective. Destroy the context's pools, graphs and outputs first. Accepts NULL. */
HSMQ_API void hsmq_context_destroy(hsmq_context *context);

/* This rank, the number of ranks, and this rank's workers as now set. Any thread. */
HSMQ_API int hsmq_rank(const hsmq_context *context);
HSMQ_API int hsmq_ranks(const hsmq_context *context);
HSMQ_API int hsmq_threads(const hsmq_context *context);

/* Collective. Changes a setting, such as "threads" or "steal-prob", for pools and graphs made from
 * now on. A NULL value restores the default. Fails with HSMQ_ERROR_USAGE. */
HSMQ_API hsmq_status hsmq_set(hsmq_context *context, const char *name, const char *value,
                              hsmq_error *error);

/* Only the library makes these, so members may be added. */
typedef struct hsmq_setting {
    const char *name;
    const char *value_name; /* "N", "P" or "auto|rma" */
    const char *help;
} hsmq_setting;

/* The settings that hsmq_set knows, by index from 0; NULL past the last. They are constant, but a
 * later release may order them differently. Any thread. */
HSMQ_API const hsmq_setting *hsmq_setting_at(size_t index);

/* False if the setting is a knob of other schedulers than `scheduler`, which is NULL for the
 * default. Any thread. */
HSMQ_API bool hsmq_setting_heeded(const char *name, const char *scheduler);

typedef enum hsmq_log_level {
    HSMQ_LOG_WARNING,
    HSMQ_LOG_NOTE,    /* a choice that the library made, or a hint */
    HSMQ_LOG_PROGRESS /* replaces the previous progress message; empty when the phase ends */
} hsmq_log_level;

typedef void hsmq_logger(hsmq_log_level level, const char *message, void *user);

/* The library never prints; it hands what it has to say to `logger`, one call at a time. A message
 * that concerns all ranks arrives on rank 0 alone. The logger may be called on any thread, and
 * `message` lasts until it returns. NULL, the default, drops all. Outside any run. */
HSMQ_API void hsmq_set_logger(hsmq_context *context, hsmq_logger *logger, void *user);

/* Makes the current and all later runs and loads fail with HSMQ_ERROR_INTERRUPTED on every rank.
 * Any thread of any one rank; safe in a signal handler. */
HSMQ_API void hsmq_interrupt(hsmq_context *context);

/* Takes this rank's hsmq_interrupt back, so that later calls work again. Outside any run. */
HSMQ_API void hsmq_clear_interrupt(hsmq_context *context);

/* Collective. Returns HSMQ_OK if every rank passed it; otherwise gives all ranks the status and
 * message of the lowest rank that failed. */
HSMQ_API hsmq_status hsmq_agree(hsmq_context *context, hsmq_status status, hsmq_error *error);

/* Fills in `error` for a failed allocation of `what`, such as "the task queues". Any thread. */
static inline hsmq_status hsmq_out_of_memory(hsmq_error *error, const char *what)
{
    hsmq_error_set(error, HSMQ_ERROR_MEMORY,
                   "out of memory for %s; use more hosts or ones with more memory", what);
    return HSMQ_ERROR_MEMORY;
}

/* Collective. Fails on all ranks unless each has `allocated` what it needs for `what`. */
static inline hsmq_status hsmq_agree_on_memory(hsmq_context *context, bool allocated,
                                               const char *what, hsmq_error *error)
{
    hsmq_status own = allocated ? HSMQ_OK : hsmq_out_of_memory(error, what);
    hsmq_status agreed = hsmq_agree(context, own, error);
    return agreed == HSMQ_OK ? own : agreed;
}

/* Collective. Fails with HSMQ_ERROR_USAGE unless all ranks have the same bytes, as far as a hash
 * can tell. `what` names them in the plural, such as "the sources". */
HSMQ_API hsmq_status hsmq_check_alike(hsmq_context *context, const void *bytes, size_t size,
                                      const char *what, hsmq_error *error);

typedef enum hsmq_reduction {
    HSMQ_SUM,
    HSMQ_MIN,
    HSMQ_MAX
} hsmq_reduction;

/* Collective. Replaces each value by its reduction over all ranks; a sum of integers wraps. Fails
 * with HSMQ_ERROR_USAGE for an unknown reduction. */
HSMQ_API hsmq_status hsmq_reduce(hsmq_context *context, hsmq_reduction reduction, uint64_t *values,
                                 size_t count, hsmq_error *error);
HSMQ_API hsmq_status hsmq_reduce_doubles(hsmq_context *context, hsmq_reduction reduction,
                                         double *values, size_t count, hsmq_error *error);

/* Collective. Copies `size` bytes from rank `root` to all others. Fails with HSMQ_ERROR_USAGE if
 * there is no such rank. */
HSMQ_API hsmq_status hsmq_broadcast(hsmq_context *context, int root, void *data, size_t size,
                                    hsmq_error *error);

/* Collective. Sends each rank r the next `counts[r]` items. `*received`, which the caller frees,
 * holds what arrived, in order of sender; `received_counts[r]` items came from rank r. */
HSMQ_API hsmq_status hsmq_shuffle(hsmq_context *context, const void *items, const size_t *counts,
                                  size_t item_size, void **received, size_t *received_counts,
                                  hsmq_error *error);

/* A result goes to a `root`, which is a rank or one of these, and is the same on all ranks. */
enum hsmq_root {
    HSMQ_ALL_RANKS = -1,
    HSMQ_OWNERS = -2 /* each rank keeps its own part */
};

/* Collective. Gives `root` the items of all ranks, in order of rank. `*gathered`, which every rank
 * frees, holds `*total` of them. Fails with HSMQ_ERROR_USAGE for a bad root. */
HSMQ_API hsmq_status hsmq_gather(hsmq_context *context, int root, const void *items, size_t count,
                                 size_t item_size, void **gathered, size_t *total,
                                 hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
