/* Slow tasks wait for each other here, so that bad sharing shows as a hang and not as a time. */
#include "suite.h"

#include <stdatomic.h>
#include <time.h>

#define THREADS 8

typedef struct counts {
    atomic_int inside, slow;
} counts;

static void nap(long microseconds)
{
    nanosleep(&(struct timespec){.tv_nsec = microseconds * 1000}, NULL);
}

static hsmq_pool *create(hsmq_handler *handler, counts *seen, double time_limit)
{
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = sizeof(uint64_t),
                                 .handler = handler,
                                 .user = seen,
                                 .time_limit = time_limit};
    hsmq_pool *pool;
    assert_ok(hsmq_pool_create(context, &options, &pool, &last_error));
    return pool;
}

static void run_seeded(hsmq_pool *pool, uint64_t tasks)
{
    for (uint64_t task = 0; task < tasks; task++)
        hsmq_push(hsmq_pool_seeder(pool), &task, sizeof task);
    assert_ok(hsmq_pool_run(pool, &last_error));
}

static void meet(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)worker, (void)tasks;
    counts *seen = user;
    assert_int_equal(count, 1);
    int round = atomic_fetch_add(&seen->inside, 1) / THREADS;
    do
        nap(1000);
    while (atomic_load(&seen->inside) < (round + 1) * THREADS);
}

static void every_worker_gets_one_of_each_round(void **state)
{
    (void)state;
    const char *schedulers[] = {"smq", "smq-heap", "mq", "obim", "spraylist"};
    suite_set("threads", "8");
    for (size_t i = 0; i < sizeof schedulers / sizeof *schedulers; i++) {
        suite_set("scheduler", schedulers[i]);
        counts seen = {0};
        hsmq_pool *pool = create(meet, &seen, 0);
        run_seeded(pool, (uint64_t)8 * THREADS);
        assert_int_equal(hsmq_pool_rank_stats(pool)->tasks, 8 * THREADS);
        hsmq_pool_destroy(pool);
    }
    suite_set("scheduler", NULL);
    suite_set("threads", "2");
}

static void await_ending(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)tasks, (void)count, (void)user;
    while (!hsmq_ending(worker))
        nap(1000);
}

static void a_handler_learns_of_the_time_limit(void **state)
{
    (void)state;
    hsmq_pool *pool = create(await_ending, NULL, 0.05);
    assert_false(hsmq_ending(hsmq_pool_seeder(pool)));
    run_seeded(pool, 100);
    assert_true(hsmq_pool_stats(pool)->timed_out);
    assert_in_range(hsmq_pool_rank_stats(pool)->tasks, 0, 2);
    assert_false(hsmq_ending(hsmq_pool_seeder(pool)));
    hsmq_pool_destroy(pool);
}

/* Tasks take at least 10 microseconds, and from the 2,000th on they last until the limit. */
static void slow_down(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    counts *seen = user;
    for (const uint64_t *task = tasks; count > 0; count--, task++) {
        nap(10);
        if (*task >= 2000) {
            atomic_fetch_add(&seen->slow, 1);
            await_ending(worker, task, 1, NULL);
        }
    }
}

static void few_tasks_start_after_the_time_limit(void **state)
{
    (void)state;
    counts seen = {0};
    hsmq_pool *pool = create(slow_down, &seen, 0.5);
    run_seeded(pool, 100000);
    assert_true(hsmq_pool_stats(pool)->timed_out);
    assert_in_range(atomic_load(&seen.slow), 0, 2 * hsmq_threads(context));
    hsmq_pool_destroy(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_worker_gets_one_of_each_round),
        cmocka_unit_test(a_handler_learns_of_the_time_limit),
        cmocka_unit_test(few_tasks_start_after_the_time_limit),
    };
    return cmocka_run_group_tests(tests, suite_open, suite_close);
}
