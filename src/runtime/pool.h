/* A pool and its workers, as the files of the runtime share them. */
#ifndef HSMQ_RUNTIME_POOL_H
#define HSMQ_RUNTIME_POOL_H

#include "base/bell.h"
#include "base/clock.h"
#include "base/team.h"
#include "runtime/pace.h"
#include "runtime/runtime.h"

#include <hsmq/hsmq.h>

#include <stdalign.h>

enum {
    HSMQ_LANES = HSMQ_LANE_ADDRESSED + 1
};

/* Owned and movable tasks have a scheduler each, so that the best movable ones can be found. */
typedef enum hsmq_task_kind {
    HSMQ_OWNED,
    HSMQ_MOVABLE,
    HSMQ_TASK_KINDS
} hsmq_task_kind;

typedef struct hsmq_batch {
    const uint64_t *tasks;
    size_t count;
    hsmq_task_kind kind;
} hsmq_batch;

typedef struct hsmq_task_list {
    uint64_t *tasks;
    size_t count, capacity;
} hsmq_task_list;

/* Written by one worker and read by any thread, so it needs no read-modify-write. */
typedef _Atomic uint64_t hsmq_tally;

typedef struct hsmq_effort {
    uint64_t tasks, work, wasted;
} hsmq_effort;

struct hsmq_worker {
    alignas(HSMQ_CACHE_LINE) hsmq_lane lanes[HSMQ_LANES]; /* first, for the inline pushes */
    uint64_t *lane_starts[HSMQ_LANES];
    hsmq_task_list arrivals, arriving; /* waiting for on_arrival, and being shown to it */
    hsmq_pool *pool;
    unsigned index;
    void *state;

    bool busy;     /* counted in the pool's `busy` */
    bool queued;   /* some task, since the last run ended */
    bool in_batch; /* another pop would end the life of the tasks in hand */
    hsmq_event_kind activity;
    size_t slice;       /* most tasks per call of the handler, so that a slow one returns often */
    unsigned untimed;   /* batches to go until the handler is timed again */
    bool reports;       /* the handler has called hsmq_report or hsmq_report_work */
    hsmq_effort judged; /* when the waste was last worked out */
    uint64_t wasted_work;
    hsmq_pace pace;

    /* For slow tasks; see loans.h. */
    unsigned wary; /* so many more tasks are taken to be slow */
    bool lends;
    uint64_t *lone_task;

    /* The brake's. */
    bool restrained;     /* its schedulers have a limit */
    double work_rate;    /* in a nanosecond */
    double work_forgone; /* by waiting, and not yet told to the brake */
    uint64_t brake_step; /* the work that is worth telling */

    hsmq_tally tasks, stale_tasks, wasted_tasks, work;
    hsmq_tally held; /* queued less popped; only the sum over the workers means anything */
    hsmq_tally idle_time, network_time, held_time; /* in nanoseconds */

    /* About the best priority that it holds, for other workers to read. */
    alignas(HSMQ_CACHE_LINE) _Atomic uint64_t top;
    atomic_int loan;
};

struct hsmq_pool {
    hsmq_context *context;
    hsmq_pool_options options;
    size_t words, lane_tasks;
    unsigned worker_count;
    unsigned seats; /* workers that run quick tasks at a time; see standby.h */
    bool crowded;
    bool whole_batches;         /* however slow the handler is */
    bool has_parcels;           /* its tasks are tickets; see queue/parcel.h */
    struct hsmq_search *search; /* NULL for a plain pool */
    hsmq_worker *workers;
    unsigned *nodes;
    hsmq_team *team;
    const hsmq_sched_ops *sched_ops;
    void *schedulers[HSMQ_TASK_KINDS]; /* on one rank, but for a search, all are owned */
    hsmq_exchange *exchange;           /* NULL on one rank */
    struct hsmq_watchdog *watchdog;

    /* Set as a run starts. */
    hsmq_observer *observer;
    void *observer_user;
    double started;
    uint64_t deadline; /* of the time limit, in nanoseconds; HSMQ_FOREVER without one */

    /* Read after every batch, and seldom written. */
    alignas(HSMQ_CACHE_LINE) atomic_bool stopping, over, has_movable;
    _Atomic uint64_t bound;

    alignas(HSMQ_CACHE_LINE) struct {
        _Atomic int64_t level;
        alignas(HSMQ_CACHE_LINE) _Atomic uint64_t useful, wasted;
    } brake;
    alignas(HSMQ_CACHE_LINE) atomic_bool polled; /* by a worker that waits */
    _Atomic unsigned lenders;

    /* Workers that may hold a task. At 0 the rank has none, as scheduler.h explains at `pop`. */
    alignas(HSMQ_CACHE_LINE) _Atomic unsigned busy;

    alignas(HSMQ_CACHE_LINE) hsmq_bell ended;
    atomic_bool running, stopped, timed_out, failed;
    hsmq_error failure;   /* written by whoever sets `failed` */
    double next_progress; /* worker 0's */
    hsmq_stats stats, rank_stats;
    uint64_t earlier_steals; /* a search does not clear its schedulers after a run */
};

static inline uint64_t hsmq_tally_read(const hsmq_tally *tally)
{
    return atomic_load_explicit(tally, memory_order_relaxed);
}

static inline void hsmq_tally_set(hsmq_tally *tally, uint64_t value)
{
    atomic_store_explicit(tally, value, memory_order_relaxed);
}

static inline void hsmq_tally_add(hsmq_tally *tally, uint64_t amount)
{
    hsmq_tally_set(tally, hsmq_tally_read(tally) + amount);
}

/* For flags that order nothing else. */
static inline bool hsmq_flag(const atomic_bool *flag)
{
    return atomic_load_explicit(flag, memory_order_relaxed);
}

static inline void hsmq_flag_set(atomic_bool *flag, bool value)
{
    atomic_store_explicit(flag, value, memory_order_relaxed);
}

/* The next batch from a worker's place in the schedulers, of the kind whose top is better. */
static inline hsmq_batch hsmq_worker_pop(hsmq_worker *worker)
{
    const hsmq_pool *pool = worker->pool;
    const hsmq_sched_ops *ops = pool->sched_ops;
    bool both = hsmq_flag(&pool->has_movable);
    hsmq_batch batch = {.kind = HSMQ_OWNED};
    if (both) {
        uint64_t movable = ops->top(pool->schedulers[HSMQ_MOVABLE], worker->index);
        if (movable != HSMQ_NO_TOP &&
            movable <= ops->top(pool->schedulers[HSMQ_OWNED], worker->index))
            batch.kind = HSMQ_MOVABLE;
    }
    batch.count = ops->pop(pool->schedulers[batch.kind], worker->index, &batch.tasks);
    if (batch.count == 0 && both) {
        batch.kind = batch.kind == HSMQ_OWNED ? HSMQ_MOVABLE : HSMQ_OWNED;
        batch.count = ops->pop(pool->schedulers[batch.kind], worker->index, &batch.tasks);
    }
    hsmq_tally_add(&worker->held, -(uint64_t)batch.count);
    return batch;
}

/* Splits up to `count` tasks off the front of a batch. */
static inline hsmq_batch hsmq_batch_split(const hsmq_pool *pool, hsmq_batch *batch, size_t count)
{
    hsmq_batch first = {batch->tasks, HSMQ_MIN_OF(count, batch->count), batch->kind};
    batch->tasks += first.count * pool->words;
    batch->count -= first.count;
    return first;
}

/* A plain pool that is stopping drops its tasks. */
static inline bool hsmq_pool_drops(const hsmq_pool *pool)
{
    return hsmq_flag(&pool->stopping) && !pool->search;
}

/* It pays only if someone else could run the other tasks that the worker holds. */
static inline bool hsmq_slow_tasks_run_alone(const hsmq_pool *pool)
{
    return (pool->worker_count > 1 || pool->context->ranks > 1) && !pool->whole_batches;
}

/* lanes.c: from the inline pushes to the schedulers and the exchange. */
bool hsmq_lanes_create(hsmq_worker *worker);
void hsmq_lanes_destroy(hsmq_worker *worker);
void hsmq_lanes_flush(hsmq_worker *worker); /* and runs on_arrival, until nothing is pending */
void hsmq_worker_queue(hsmq_worker *worker, hsmq_task_kind kind, const uint64_t *tasks,
                       size_t count);
void hsmq_worker_receive(hsmq_worker *worker, const uint64_t *tasks, size_t count);

static inline void hsmq_worker_put_back(hsmq_worker *worker, hsmq_batch batch)
{
    if (batch.count > 0)
        hsmq_worker_queue(worker, batch.kind, batch.tasks, batch.count);
}

/* worker.c: one worker's part of a run. */
void hsmq_worker_run(hsmq_worker *worker);

/* waiting.c. The first is due after each call of the handler. The second idles until there may be a
 * task, and is false once the run is over. The third waits until the brake lets a task go, and is
 * false once the worker holds none. */
void hsmq_worker_attend(hsmq_worker *worker);
bool hsmq_worker_await_work(hsmq_worker *worker);
bool hsmq_worker_await_brake(hsmq_worker *worker);
void hsmq_worker_become_busy(hsmq_worker *worker);

/* About the best priority that any worker holds. Any thread. */
static inline uint64_t hsmq_pool_top(const hsmq_pool *pool)
{
    uint64_t best = HSMQ_NO_TOP;
    for (unsigned i = 0; i < pool->worker_count; i++) {
        uint64_t held = hsmq_tally_read(&pool->workers[i].top);
        best = HSMQ_MIN_OF(best, held);
    }
    return best;
}

static inline bool hsmq_pool_is_idle(const hsmq_pool *pool)
{
    /* Pairs with the release by which a worker becomes idle, after its last post. */
    return atomic_load_explicit(&pool->busy, memory_order_acquire) == 0;
}

/* client.c: what the exchange asks of a rank. */
hsmq_exchange_client hsmq_pool_client(hsmq_pool *pool);

/* control.c: ending a run early. The first failure is the one reported. */
void hsmq_pool_fail(hsmq_pool *pool, const hsmq_error *failure);
void hsmq_pool_out_of_memory(hsmq_pool *pool);
void hsmq_pool_refuse_rank(hsmq_pool *pool, uint64_t rank);
void hsmq_pool_heed_deadline(hsmq_pool *pool, uint64_t now);
void hsmq_pool_supervise(hsmq_pool *pool); /* worker 0: interrupts, the time limit and progress */

/* run.c: this rank's figures so far, but for steals. Any thread. */
hsmq_stats hsmq_pool_tally(const hsmq_pool *pool);

/* Whether this thread may run the pool; and one run of its workers, up to its `deadline`. */
hsmq_status hsmq_pool_may_run(hsmq_pool *pool, hsmq_error *error);
hsmq_status hsmq_pool_run_workers(hsmq_pool *pool, hsmq_error *error);

#endif
