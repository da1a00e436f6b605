#include "runtime/watchdog.h"

#include "base/memory.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    ANSWER_NANOSECONDS = 50000000
};

enum question {
    UNASKED,
    ASKED,
    ANSWERED
};

typedef struct hsmq_watchdog {
    hsmq_pool *pool;
    double seconds;
    pthread_t thread;
    hsmq_bell dismissal;
    hsmq_tally toggles; /* odd during a run */
    _Atomic int question;
    char answer[512]; /* worker 0's while ASKED, the watchdog's otherwise */
} hsmq_watchdog;

static uint64_t tasks_run(const hsmq_pool *pool)
{
    uint64_t tasks = 0;
    for (unsigned i = 0; i < pool->worker_count; i++)
        tasks += hsmq_tally_read(&pool->workers[i].tasks);
    return tasks;
}

void hsmq_watchdog_answer(hsmq_pool *pool)
{
    hsmq_watchdog *dog = pool->watchdog;
    if (!dog || atomic_load(&dog->question) != ASKED)
        return;
    hsmq_exchange_describe(pool->exchange, dog->answer, sizeof dog->answer);
    atomic_store(&dog->question, ANSWERED);
}

static const char *ask_about_exchange(hsmq_watchdog *dog)
{
    if (!dog->pool->exchange)
        return "it is the only rank";
    if (hsmq_flag(&dog->pool->over))
        return "it waits for the other ranks to leave the run";
    atomic_store(&dog->question, ASKED);
    hsmq_bell_sleep(&dog->dismissal, 0, ANSWER_NANOSECONDS);
    return atomic_load(&dog->question) == ANSWERED ? dog->answer
                                                   : "worker 0 is inside a handler or an MPI call";
}

static void bark(hsmq_watchdog *dog, double stalled)
{
    hsmq_pool *pool = dog->pool;
    char holding[64] = "";
    uint64_t top = hsmq_pool_top(pool);
    if (top != HSMQ_NO_TOP)
        (void)snprintf(holding, sizeof holding, ", the best at priority %" PRIu64, top);
    const char *exchange = ask_about_exchange(dog);
    hsmq_log(pool->context, HSMQ_LOG_WARNING,
             "rank %d has finished no task for %g s, after %" PRIu64
             " in this run: %u of %u workers hold tasks%s; %s",
             pool->context->rank, stalled, tasks_run(pool), atomic_load(&pool->busy),
             pool->worker_count, holding, exchange);
}

static void *watch(void *argument)
{
    hsmq_watchdog *dog = argument;
    uint64_t toggles = 0, tasks = 0, stalls = 0;
    while (!hsmq_bell_sleep(&dog->dismissal, 0, (uint64_t)(dog->seconds * 1e9))) {
        uint64_t toggles_now = hsmq_tally_read(&dog->toggles), tasks_now = tasks_run(dog->pool);
        stalls = toggles_now % 2 && toggles_now == toggles && tasks_now == tasks ? stalls + 1 : 0;
        toggles = toggles_now;
        tasks = tasks_now;
        /* Ever more seldom, so that a long stall does not flood the log. */
        if (stalls && (stalls & (stalls - 1)) == 0)
            bark(dog, (double)stalls * dog->seconds);
    }
    return NULL;
}

void hsmq_watchdog_toggle(hsmq_pool *pool)
{
    if (pool->watchdog)
        hsmq_tally_add(&pool->watchdog->toggles, 1);
}

static void release(hsmq_watchdog *dog)
{
    hsmq_bell_destroy(&dog->dismissal);
    free(dog);
}

hsmq_status hsmq_watchdog_start(hsmq_pool *pool, double seconds, hsmq_error *error)
{
    if (seconds == 0)
        return HSMQ_OK;
    hsmq_watchdog *dog = hsmq_alloc_zeroed(1, sizeof *dog);
    if (!dog)
        return hsmq_out_of_memory(error, "the watchdog");
    dog->pool = pool;
    dog->seconds = seconds;
    hsmq_bell_init(&dog->dismissal);
    hsmq_status status = hsmq_thread_start(&dog->thread, watch, dog, error);
    if (status == HSMQ_OK)
        pool->watchdog = dog;
    else
        release(dog);
    return status;
}

void hsmq_watchdog_stop(hsmq_pool *pool)
{
    if (!pool->watchdog)
        return;
    hsmq_bell_ring(&pool->watchdog->dismissal);
    pthread_join(pool->watchdog->thread, NULL);
    release(pool->watchdog);
}
