/* A pool runs tasks, nearly in priority order, on every thread of every rank.
 *
 * A task is a struct of the user's own whose first member is a uint64_t priority; smaller runs
 * first. It is copied as plain bytes, also between ranks, and is aligned to 8 bytes. */
#ifndef HSMQ_HSMQ_H
#define HSMQ_HSMQ_H

#include <hsmq/context.h>

#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HSMQ_MAX_TASK_SIZE 4096
#define HSMQ_NO_BOUND UINT64_MAX

typedef struct hsmq_pool hsmq_pool;

/* One thread of a pool, which owns it. The functions that take a worker may be called only by the
 * callback that was handed it, or on the seeder. */
typedef struct hsmq_worker hsmq_worker;

/* Runs `count` tasks, at least one, which stay valid until it returns. Handlers run on many
 * threads at once. What one wrote before it pushed a task is visible to the handler of that task
 * on the same rank. */
typedef void hsmq_handler(hsmq_worker *worker, const void *tasks, size_t count, void *user);

/* Only the library makes these, so members may be added. */
typedef struct hsmq_stats {
    uint64_t tasks;        /* handed to the handler */
    uint64_t stale_tasks;  /* of those, as given to hsmq_report */
    uint64_t wasted_tasks; /* likewise */
    uint64_t steals;       /* batches that a worker took from another of its rank */
    uint64_t remote_tasks; /* that crossed ranks, owned or movable */
    uint64_t moved_tasks;  /* of those, the movable ones */
    uint64_t remote_batches;
    uint64_t remote_bytes;
    uint64_t bound; /* the least that any handler gave hsmq_tighten_bound */
    double seconds;
    bool stopped;   /* by hsmq_stop or the progress callback */
    bool timed_out; /* by the time limit */

    uint64_t work; /* as given to hsmq_report_work */

    /* Summed over the workers. */
    double idle_seconds;    /* without a task, and with none on its way */
    double network_seconds; /* talking to other ranks, or waiting for what they had sent */
    double held_seconds;    /* held back, because running ahead was wasting work */
} hsmq_stats;

/* Adds the counts and the seconds of one run to those of earlier ones. */
static inline void hsmq_stats_add(hsmq_stats *total, const hsmq_stats *run)
{
    total->tasks += run->tasks;
    total->stale_tasks += run->stale_tasks;
    total->wasted_tasks += run->wasted_tasks;
    total->steals += run->steals;
    total->remote_tasks += run->remote_tasks;
    total->moved_tasks += run->moved_tasks;
    total->remote_batches += run->remote_batches;
    total->remote_bytes += run->remote_bytes;
    total->seconds += run->seconds;
    total->work += run->work;
    total->idle_seconds += run->idle_seconds;
    total->network_seconds += run->network_seconds;
    total->held_seconds += run->held_seconds;
}

typedef struct hsmq_pool_options {
    size_t size;      /* sizeof(hsmq_pool_options) */
    size_t task_size; /* a multiple of 8, at most HSMQ_MAX_TASK_SIZE */
    hsmq_handler *handler;
    void *user; /* handed to every callback */

    /* Sees the tasks of hsmq_push_to as soon as they reach their rank, ahead of their turn, and
     * pushes those worth running. By default all are queued. */
    hsmq_handler *on_arrival;

    /* So many low bits of a priority carry data and need no order. A distance and a vertex can
     * then share a task of 8 bytes. */
    unsigned tag_bits;

    size_t worker_state_size; /* see hsmq_worker_state */
    double time_limit;        /* seconds per run; 0 for none */

    /* Called on each rank, by the thread that runs the pool, with that rank's figures so far.
     * Returning false stops the run on all ranks. */
    bool (*progress)(const hsmq_stats *stats, void *user);
    double progress_interval; /* seconds; 1 by default */

    /* The waste that a rank may report in a run so that its workers stay busy. Beyond it they wait
     * for each other as much as it takes to waste little more. 0 for no limit. */
    uint64_t waste_budget;
} hsmq_pool_options;

/* Collective. Starts the workers, under the context's current settings. Fails with HSMQ_ERROR_USAGE
 * for a bad option, or if the ranks differ in task_size. */
HSMQ_API hsmq_status hsmq_pool_create(hsmq_context *context, const hsmq_pool_options *options,
                                      hsmq_pool **pool, hsmq_error *error);

/* Collective. Ends the workers and releases their state. Accepts NULL. */
HSMQ_API void hsmq_pool_destroy(hsmq_pool *pool);

/* The worker through which to push first tasks: between runs, from one thread at a time. A push
 * that fails, there or in a handler, makes hsmq_pool_run fail. */
HSMQ_API hsmq_worker *hsmq_pool_seeder(hsmq_pool *pool);

typedef void hsmq_loop_body(hsmq_worker *worker, size_t begin, size_t end, void *user);

/* Shares the range [0, count) out among this rank's workers and waits for them: for setting data
 * up and pushing many first tasks. Each `begin` is a multiple of 64. Between runs; this rank
 * alone. */
HSMQ_API void hsmq_pool_for(hsmq_pool *pool, size_t count, hsmq_loop_body *body, void *user);

/* Collective. Runs until no task is left on any rank, or until a stop or a failure, which drops
 * the rest; <hsmq/search.h> has pools that keep it. The calling thread is worker 0. The pool is
 * then empty and may run again. Different pools may run at once from different threads, given
 * MPI_THREAD_SERIALIZED.
 *
 * Fails with HSMQ_ERROR_HANDLER, HSMQ_ERROR_INTERRUPTED, or HSMQ_ERROR_USAGE for a push of a wrong
 * size or rank. A stop and the time limit are no failures; the stats tell of them. */
HSMQ_API hsmq_status hsmq_pool_run(hsmq_pool *pool, hsmq_error *error);

/* The last run, over all ranks or on this one. The pool owns these, and its next run overwrites
 * them. Any thread, between runs. */
HSMQ_API const hsmq_stats *hsmq_pool_stats(const hsmq_pool *pool);
HSMQ_API const hsmq_stats *hsmq_pool_rank_stats(const hsmq_pool *pool);

/* A worker's own `worker_state_size` bytes, zero at first and kept between runs. The second form
 * is for use between runs, and gives NULL past the last worker. */
HSMQ_API void *hsmq_worker_state(hsmq_worker *worker);
HSMQ_API void *hsmq_pool_worker_state(hsmq_pool *pool, int index);

/* Tells the scheduler how the current batch went: `stale` tasks were dropped unrun, and `wasted`
 * ones redid work that ran too early. The more waste, the closer it keeps to priority order. */
HSMQ_API void hsmq_report(hsmq_worker *worker, size_t stale, size_t wasted);

/* Where tasks differ in cost, weighs them by a unit of the program's own, such as arcs: so much
 * `work` was done, and `wasted` of it had been done before. The scheduler then heeds this waste
 * instead. What a loop body reports counts towards the next run. */
HSMQ_API void hsmq_report_work(hsmq_worker *worker, uint64_t work, uint64_t wasted);

/* The best-so-far bound of a search: HSMQ_NO_BOUND as a run starts, then the least value that has
 * reached this rank. hsmq_tighten_bound returns whether `bound` was below it. */
HSMQ_API uint64_t hsmq_bound(const hsmq_worker *worker);
HSMQ_API bool hsmq_tighten_bound(hsmq_worker *worker, uint64_t bound);

/* End the run soon on every rank: with HSMQ_OK, or with HSMQ_ERROR_HANDLER and `message`,
 * which is copied. Both return, and the handler should then too. */
HSMQ_API void hsmq_stop(hsmq_worker *worker);
HSMQ_API void hsmq_fail(hsmq_worker *worker, const char *message);

/* Whether the run is ending, as far as this rank has heard: for a long task to give up early. */
HSMQ_API bool hsmq_ending(hsmq_worker *worker);

/* What the inline pushes below need. Programs do not use it directly. */
typedef struct hsmq_lane {
    uint64_t *next, *end;
    size_t task_size;
} hsmq_lane;

enum hsmq_lane_kind {
    HSMQ_LANE_LOCAL,
    HSMQ_LANE_MOVABLE,
    HSMQ_LANE_ADDRESSED /* each task follows a word that holds its rank */
};

HSMQ_API bool hsmq_lane_drain(hsmq_worker *worker, enum hsmq_lane_kind kind, size_t task_size);

__attribute__((always_inline)) inline void hsmq_lane_append(hsmq_worker *worker,
                                                            enum hsmq_lane_kind kind, int rank,
                                                            const void *task, size_t size)
{
    hsmq_lane *lane = (hsmq_lane *)(void *)worker + kind;
    if (__builtin_expect(lane->next == lane->end || lane->task_size != size, 0) &&
        !hsmq_lane_drain(worker, kind, size))
        return;
    uint64_t *slot = lane->next;
    if (kind == HSMQ_LANE_ADDRESSED)
        *slot++ = (uint64_t)rank;
    memcpy(slot, task, size);
    lane->next = slot + size / sizeof *slot;
}

/* Pushes a copy of a task, to run on this rank. `size` is the pool's task_size. The library
 * also exports the three pushes, for languages that cannot inline them. */
inline HSMQ_API void hsmq_push(hsmq_worker *worker, const void *task, size_t size)
{
    hsmq_lane_append(worker, HSMQ_LANE_LOCAL, 0, task, size);
}

/* Pushes a task that runs on `rank`, which may be this one. */
inline HSMQ_API void hsmq_push_to(hsmq_worker *worker, int rank, const void *task, size_t size)
{
    hsmq_lane_append(worker, HSMQ_LANE_ADDRESSED, rank, task, size);
}

/* Pushes a task that runs, once, on whichever rank takes it. */
inline HSMQ_API void hsmq_push_movable(hsmq_worker *worker, const void *task, size_t size)
{
    hsmq_lane_append(worker, HSMQ_LANE_MOVABLE, 0, task, size);
}

#define HSMQ_ANY_RANK (-1)

/* Pushes an array of tasks, each of `size` bytes, to a rank, or as movable ones to HSMQ_ANY_RANK.
 * For languages in which a call for each task costs too much. */
HSMQ_API void hsmq_push_many(hsmq_worker *worker, int rank, const void *tasks, size_t count,
                             size_t size);

/* Priorities in the order of the signed integers or the doubles that they stand for, and back.
 * Any thread. */
static inline uint64_t hsmq_priority_from_int(int64_t value)
{
    return (uint64_t)value ^ (UINT64_C(1) << 63);
}

static inline int64_t hsmq_priority_to_int(uint64_t priority)
{
    return (int64_t)(priority ^ (UINT64_C(1) << 63));
}

static inline uint64_t hsmq_priority_from_double(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}

static inline double hsmq_priority_to_double(uint64_t priority)
{
    uint64_t bits = priority >> 63 ? priority ^ UINT64_C(1) << 63 : ~priority;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

#ifdef __cplusplus
}
#endif
#endif
