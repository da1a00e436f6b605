/* Every way to pause keeps every task; and solutions, pruning and draining. */
#include "searches.h"

#include <signal.h>

#define NODES 60000
#define ENDLESS (UINT64_C(1) << 62)

static void count_children(hsmq_worker *worker, const node *task, tree *self)
{
    (void)worker;
    *(_Atomic uint64_t *)self->user += (2 * task->number <= NODES) + (2 * task->number < NODES);
}

static void a_task_limit_is_exact(void **state)
{
    (void)state;
    _Atomic uint64_t children = 0;
    tree all = {.context = context, .nodes = NODES, .hook = count_children, .user = &children};
    hsmq_pool *pool = seeded(&all, (hsmq_search_options){.task_limit = 1000});
    assert_ok(hsmq_pool_run(pool, &last_error));
    uint64_t most = all.count;
    assert_ok(hsmq_reduce(context, HSMQ_MAX, &most, 1, &last_error));
    assert_int_equal(most, 1000);
    assert_true(hsmq_pool_stats(pool)->stopped);
    assert_int_equal(hsmq_pool_stats(pool)->tasks, suite_sum(all.count));
    assert_int_equal(hsmq_search_figures(pool)->queued_tasks, 1 + suite_sum(children - all.count));
    assert_true(finish(pool) > 10);
    assert_whole(&all);
    assert_int_equal(hsmq_search_figures(pool)->tasks, NODES);
    hsmq_pool_destroy(pool);
}

static hsmq_pool *signalled;

static void on_signal(int number)
{
    (void)number;
    hsmq_search_pause(signalled); /* NOLINT(bugprone-signal-handler,cert-sig30-c) */
}

static void pause_now_and_then(hsmq_worker *worker, const node *task, tree *self)
{
    (void)self;
    if (task->number % 8000 == 0)
        hsmq_stop(worker);
    if (task->number % 8000 == 4000)
        (void)raise(SIGUSR1);
}

static void calls_and_signals_lose_nothing(void **state)
{
    (void)state;
    assert_int_equal(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL), 0);
    for (int ties = HSMQ_TIES_ANY; ties <= HSMQ_TIES_NEWEST_FIRST; ties++) {
        tree all = {.context = context, .nodes = NODES, .hook = pause_now_and_then};
        signalled = seeded(&all, (hsmq_search_options){.ties = ties});
        if (on_last_rank())
            hsmq_search_pause(signalled);
        assert_ok(hsmq_pool_run(signalled, &last_error));
        assert_true(hsmq_pool_stats(signalled)->stopped);
        assert_int_equal(hsmq_search_figures(signalled)->queued_tasks, 1);
        assert_true(finish(signalled) > 1);
        assert_whole(&all);
        hsmq_pool_destroy(signalled);
    }
}

typedef struct drained {
    uint64_t count, least;
} drained;

static void take_out(const void *task, size_t size, bool movable, void *user)
{
    const node *left = task;
    drained *out = user;
    assert_int_equal(size, sizeof *left);
    assert_int_equal(movable, tree_is_movable(left->number));
    out->count++;
    out->least = left->priority < out->least ? left->priority : out->least;
}

static void a_time_limit_leaves_a_queue_to_drain(void **state)
{
    (void)state;
    tree all = {.context = context, .nodes = ENDLESS};
    hsmq_pool_options options = tree_options(&all);
    options.time_limit = 0.02;
    hsmq_pool *pool = search_with(options, (hsmq_search_options){.memory_limit = 1 << 18});
    tree_seed(pool, &all);
    assert_ok(hsmq_pool_run(pool, &last_error));
    assert_true(hsmq_pool_stats(pool)->timed_out);
    hsmq_figures paused = *hsmq_search_figures(pool);

    drained out = {.least = UINT64_MAX};
    assert_ok(hsmq_search_drain(pool, take_out, &out, &last_error));
    assert_int_equal(suite_sum(out.count), suite_sum(all.count) + 1);
    assert_int_equal(suite_sum(out.count), paused.queued_tasks);
    assert_ok(hsmq_reduce(context, HSMQ_MIN, &out.least, 1, &last_error));
    assert_int_equal(out.least, paused.lower_bound);
    assert_int_equal(hsmq_search_figures(pool)->queued_tasks, 0);
    assert_true(hsmq_pool_stats(pool)->timed_out);
    hsmq_pool_destroy(pool);
}

static void offer_leaves(hsmq_worker *worker, const node *task, tree *self)
{
    if (task->number > self->nodes / 2)
        hsmq_offer_solution(worker, task->priority, &task->number, sizeof task->number);
}

static void every_rank_gets_the_best_solution(void **state)
{
    (void)state;
    uint64_t best = UINT64_MAX, value;
    for (uint64_t leaf = NODES / 2 + 1; leaf <= NODES; leaf++)
        best = tree_priority(leaf) < best ? tree_priority(leaf) : best;
    tree all = {.context = context, .nodes = NODES, .hook = offer_leaves};
    hsmq_pool *pool = seeded(&all, (hsmq_search_options){.prune = true});
    assert_null(hsmq_search_solution(pool, NULL, NULL));
    finish(pool);
    size_t size;
    const uint64_t *leaf = hsmq_search_solution(pool, &value, &size);
    assert_int_equal(size, sizeof *leaf);
    assert_int_equal(value, best);
    assert_int_equal(tree_priority(*leaf), best);
    assert_int_equal(hsmq_search_figures(pool)->lower_bound, best);
    assert_true(hsmq_search_figures(pool)->pruned_tasks > 0);
    hsmq_pool_destroy(pool);
}

static void a_first_solution_prunes_exactly(void **state)
{
    (void)state;
    const uint64_t bound = 5000;
    uint64_t better = 0;
    for (uint64_t number = 1; number <= NODES; number++)
        better += tree_priority(number) < bound;
    tree all = {.context = context, .nodes = NODES};
    hsmq_pool *pool = seeded(&all, (hsmq_search_options){.prune = true});
    assert_true(hsmq_offer_solution(hsmq_pool_seeder(pool), bound, "guess", 6));
    assert_false(hsmq_offer_solution(hsmq_pool_seeder(pool), bound, "equal", 6));
    finish(pool);
    assert_int_equal(suite_sum(all.count), better);
    assert_string_equal(hsmq_search_solution(pool, NULL, NULL), "guess");
    hsmq_pool_destroy(pool);
}

static void give_up(hsmq_worker *worker, const node *task, tree *self)
{
    (void)self;
    if (task->number == 500)
        hsmq_fail(worker, "gave up");
}

static void a_failure_drops_all_tasks(void **state)
{
    (void)state;
    tree all = {.context = context, .nodes = NODES, .hook = give_up};
    hsmq_pool *pool = seeded(&all, (hsmq_search_options){0});
    assert_fails(hsmq_pool_run(pool, &last_error), HSMQ_ERROR_HANDLER, "gave up");
    assert_int_equal(hsmq_search_figures(pool)->queued_tasks, 0);
    all = (tree){.context = context, .nodes = NODES};
    tree_seed(pool, &all);
    assert_int_equal(finish(pool), 1);
    assert_whole(&all);
    hsmq_pool_destroy(pool);
}

static void misuse_is_refused(void **state)
{
    (void)state;
    tree all = {.context = context};
    hsmq_pool_options options = tree_options(&all);
    hsmq_search_options search = {.size = sizeof search, .ties = 3};
    hsmq_pool *pool;
    assert_fails(hsmq_search_create(context, &options, &search, &pool, &last_error),
                 HSMQ_ERROR_USAGE, "ties is 3");
    search = (hsmq_search_options){sizeof search, .memory_limit = 1, .spill_directory = "/absent"};
    assert_fails(hsmq_search_create(context, &options, &search, &pool, &last_error),
                 HSMQ_ERROR_SYSTEM, "cannot keep tasks in /absent");
    search = (hsmq_search_options){sizeof search, .identity = (uint64_t)hsmq_rank(context)};
    if (hsmq_ranks(context) > 1)
        assert_fails(hsmq_search_create(context, &options, &search, &pool, &last_error),
                     HSMQ_ERROR_USAGE, "differs between ranks");
    assert_ok(hsmq_pool_create(context, &options, &pool, &last_error));
    assert_fails(hsmq_search_drain(pool, NULL, NULL, &last_error), HSMQ_ERROR_USAGE, "no search");
    hsmq_pool_destroy(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_task_limit_is_exact),
        cmocka_unit_test(calls_and_signals_lose_nothing),
        cmocka_unit_test(a_time_limit_leaves_a_queue_to_drain),
        cmocka_unit_test(every_rank_gets_the_best_solution),
        cmocka_unit_test(a_first_solution_prunes_exactly),
        cmocka_unit_test(a_failure_drops_all_tasks),
        cmocka_unit_test(misuse_is_refused),
    };
    return cmocka_run_group_tests(tests, suite_open, suite_close);
}
