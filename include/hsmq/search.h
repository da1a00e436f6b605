/* A search is a pool for work that outlasts one run, such as branch and bound. Its tasks stay
 * queued when a run is stopped, can be saved, keep to a memory limit, and may vary in size.
 *
 * A search minimises. Its lower bound and its pruning take a task's priority to be no more than the
 * value of any solution, and the priority of any task, that it leads to.
 *
 * All of <hsmq/hsmq.h> applies, but that hsmq_stop, the callbacks and the time limit only pause a
 * search, and that its bound lasts from run to run. A failure still drops all tasks. The functions
 * here that take a pool or a worker need those of a search. */
#ifndef HSMQ_SEARCH_H
#define HSMQ_SEARCH_H

#include <hsmq/hsmq.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HSMQ_MAX_VARYING_SIZE (UINT64_C(1) << 28)

/* The order in which a worker runs those of its tasks that have one priority. */
enum hsmq_ties {
    HSMQ_TIES_ANY, /* the fastest */
    HSMQ_TIES_OLDEST_FIRST,
    HSMQ_TIES_NEWEST_FIRST /* depth first */
};

/* Over all ranks. Only the library makes these, so members may be added. */
typedef struct hsmq_figures {
    uint64_t incumbent;   /* the bound: the value of the best solution, or HSMQ_NO_BOUND */
    uint64_t lower_bound; /* no solution is better; it counts tasks in hands and in flight */
    uint64_t queued_tasks, queued_bytes;
    uint64_t spilled_bytes;       /* of those, on disk */
    uint64_t tasks, pruned_tasks; /* run and dropped, since the search was made */
} hsmq_figures;

/* The members from `identity` to `figures` must be alike on all ranks; the callbacks in being set
 * or not. Callbacks get the pool's `user`. */
typedef struct hsmq_search_options {
    size_t size;       /* sizeof(hsmq_search_options) */
    uint64_t identity; /* of the problem, such as a hash; another's checkpoint is refused */

    /* Called on all ranks, every `checkpoint_interval` seconds of a run, while the search rests.
     * It may call collectives, and is meant to call hsmq_search_save. A failure ends the run and
     * leaves the tasks queued. */
    hsmq_status (*checkpoint)(hsmq_pool *pool, void *user, hsmq_error *error);
    double checkpoint_interval; /* 600 by default */

    uint64_t gap; /* pauses once incumbent - lower_bound is at most this; 0 for never */

    /* Called on each rank, by the thread that runs the pool, about every `progress_interval`, with
     * the same figures. No worker waits for them, so the counts are rough. False pauses. */
    bool (*figures)(const hsmq_figures *figures, void *user);

    uint64_t task_limit; /* pauses once this rank has run so many tasks in a run; 0 for never */

    /* Bytes for this rank's queued tasks, beyond which the worst wait on disk; 0 for no limit. */
    size_t memory_limit;
    const char *spill_directory; /* $TMPDIR or /var/tmp by default */

    int ties;  /* one of hsmq_ties */
    int prune; /* nonzero: a task whose priority has reached the bound is dropped, and not run */

    /* Nonzero: the handler gets batches of up to so many tasks, however long they take it. For one
     * whose every call is costly, as from another language. At most 65,536. */
    size_t batch;
} hsmq_search_options;

/* Collective. As hsmq_pool_create, but the scheduler is always the SMQ; `search` may be NULL.
 *
 * With a task_size of 0, a push may have any size from 8 to HSMQ_MAX_VARYING_SIZE. The handler then
 * gets one task at a time, and there is no on_arrival. */
HSMQ_API hsmq_status hsmq_search_create(hsmq_context *context, const hsmq_pool_options *options,
                                        const hsmq_search_options *search, hsmq_pool **pool,
                                        hsmq_error *error);

/* The size of the task or tasks that the handler was given. */
HSMQ_API size_t hsmq_task_size(const hsmq_worker *worker);

/* Pauses the current run on all ranks, or else the next. Any thread of any one rank; safe in a
 * signal handler. */
HSMQ_API void hsmq_search_pause(hsmq_pool *pool);

/* Exact, as the last collective call on the search left them. It is finished when no task is
 * queued. The pool owns them. Any thread, between runs. */
HSMQ_API const hsmq_figures *hsmq_search_figures(const hsmq_pool *pool);

/* hsmq_tighten_bound for a solution of that `value`, which is copied if it is better. Given to the
 * seeder, it is the solution to start from. */
HSMQ_API bool hsmq_offer_solution(hsmq_worker *worker, uint64_t value, const void *solution,
                                  size_t size);

/* The best solution offered on any rank up to the last collective call, or NULL. It is aligned to 8
 * bytes, and lasts until the next offer or run. `value` and `size` may be NULL. Between runs. */
HSMQ_API const void *hsmq_search_solution(const hsmq_pool *pool, uint64_t *value, size_t *size);

typedef void hsmq_task_sink(const void *task, size_t size, bool movable, void *user);

/* Collective. Empties the search, and hands `sink` this rank's tasks, nearly in priority order, on
 * the calling thread. `sink` may be NULL, and must not push. */
HSMQ_API hsmq_status hsmq_search_drain(hsmq_pool *pool, hsmq_task_sink *sink, void *user,
                                       hsmq_error *error);

/* Collective. Writes all tasks, the bound, the best solution and rank 0's `note` to `directory`,
 * which all ranks must see, and which is made if need be. The checkpoint there is replaced only
 * once the new one is safe on disk. The search stays as it is, also after a failure to write. */
HSMQ_API hsmq_status hsmq_search_save(hsmq_pool *pool, const char *directory, const void *note,
                                      size_t note_size, hsmq_error *error);

/* The new rank of a task that is not movable, and was saved by `old_rank` of `old_ranks`. */
typedef int hsmq_task_owner(const void *task, size_t size, int old_rank, int old_ranks, void *user);

/* Collective. Adds a checkpoint's tasks, bound and solution to the search, whatever the ranks and
 * threads that saved it. `owner` gets the pool's `user`; without it a task keeps its rank's number.
 * `*note`, which every rank frees, is NULL if and only if `directory` holds no checkpoint.
 *
 * Fails with HSMQ_ERROR_INPUT for a damaged or foreign checkpoint, and with HSMQ_ERROR_USAGE if a
 * task's rank does not exist. The search then has no tasks. */
HSMQ_API hsmq_status hsmq_search_load(hsmq_pool *pool, const char *directory,
                                      hsmq_task_owner *owner, void **note, size_t *note_size,
                                      hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
