/* The lower bound never passes the optimum. One chain of tasks leads to it, at its very priority,
 * and hops between workers and ranks among worse ones. Whenever a survey misses that one task, it
 * reports a bound that is too high. */
#include "searches.h"

#include "base/random.h"

#include <stdlib.h>
#include <time.h>

#define OPTIMUM 1000
#define SURVEYS 25

typedef struct chase {
    uint64_t seed;
    size_t size;
    int surveys;
    uint64_t highest;
    hsmq_figures last;
} chase;

static void hop(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const chase *run = user;
    for (const node *task = tasks; count > 0; count--, task++) {
        node next[64] = {{task->priority, hsmq_mix(task->number + run->seed)}};
        uint64_t dice = next->number;
        if (dice % 256 == 0)
            nanosleep(&(struct timespec){.tv_nsec = (long)(dice >> 8) % 300000}, NULL);
        if (dice % 3 == 0)
            hsmq_push_to(worker, (int)(dice >> 33) % hsmq_ranks(context), next, run->size);
        else if (dice % 3 == 1)
            hsmq_push_movable(worker, next, run->size);
        else
            hsmq_push(worker, next, run->size);
    }
}

static bool note(const hsmq_figures *figures, void *user)
{
    chase *run = user;
    run->last = *figures;
    run->highest = figures->lower_bound > run->highest ? figures->lower_bound : run->highest;
    return ++run->surveys < SURVEYS;
}

static void chase_with(uint64_t seed)
{
    hsmq_random random = hsmq_random_stream(seed, 0);
    suite_set("threads", (const char *[]){"1", "2", "3"}[hsmq_random_below(&random, 3)]);
    suite_set("transport", hsmq_random_chance(&random, 0.5) ? "rma" : NULL);
    suite_set("route", hsmq_random_chance(&random, 0.5) ? "two-step" : NULL);
    suite_set("steal-prob", hsmq_random_chance(&random, 0.5) ? "1" : NULL);
    bool varies = seed % 4 == 3;
    chase run = {.seed = seed, .size = varies ? 64 * sizeof(node) : sizeof(node)};
    hsmq_pool *pool = search_with(
        (hsmq_pool_options){.task_size = varies ? 0 : sizeof(node),
                            .handler = hop,
                            .user = &run,
                            .progress_interval = 1e-6},
        (hsmq_search_options){.figures = note, .ties = (int)hsmq_random_below(&random, 3)});
    for (uint64_t i = on_last_rank() ? 0 : 1; i < 1 + seed % 3 * 10; i++)
        hsmq_push_movable(hsmq_pool_seeder(pool), (node[64]){{OPTIMUM + i, i}}, run.size);
    assert_ok(hsmq_pool_run(pool, &last_error));
    assert_true(run.surveys >= SURVEYS - 1);
    assert_int_equal(run.highest, OPTIMUM);
    assert_int_equal(hsmq_search_figures(pool)->lower_bound, OPTIMUM);
    hsmq_pool_destroy(pool);
}

static void the_lower_bound_is_true(void **state)
{
    (void)state;
    const char *full = getenv("HSMQ_TEST_FULL");
    for (uint64_t seed = 0; seed < (full && *full == '1' ? 120 : 12); seed++)
        chase_with(seed);
    const char *settings[] = {"transport", "route", "steal-prob"};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        suite_set(settings[i], NULL);
    suite_set("threads", "2");
}

static bool keep(const hsmq_figures *figures, void *user)
{
    *(hsmq_figures *)((tree *)user)->user = *figures;
    return true;
}

static void a_gap_pauses(void **state)
{
    (void)state;
    hsmq_figures last = {0};
    tree all = {.context = context, .nodes = UINT64_C(1) << 62, .user = &last};
    hsmq_pool_options options = tree_options(&all);
    options.progress_interval = 1e-3;
    hsmq_pool *pool = search_with(options, (hsmq_search_options){.gap = 996000, .figures = keep});
    tree_seed(pool, &all);
    if (on_last_rank())
        hsmq_tighten_bound(hsmq_pool_seeder(pool), 1000000);
    assert_ok(hsmq_pool_run(pool, &last_error));
    const hsmq_figures *exact = hsmq_search_figures(pool);
    assert_true(hsmq_pool_stats(pool)->stopped);
    assert_int_equal(exact->incumbent, 1000000);
    assert_true(exact->lower_bound >= 4000 && exact->lower_bound >= last.lower_bound);
    assert_true(suite_sum(last.queued_tasks) > 0 && last.tasks <= exact->tasks);
    assert_int_equal(exact->queued_bytes, exact->queued_tasks * sizeof(node));
    hsmq_pool_destroy(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_lower_bound_is_true),
        cmocka_unit_test(a_gap_pauses),
    };
    return cmocka_run_group_tests(tests, suite_open, suite_close);
}
