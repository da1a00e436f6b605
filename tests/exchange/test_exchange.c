/* Each scenario on each shape of network, with tiny rings. HSMQ_TEST_ROUNDS repeats them all with
 * further seeds. The argument "funneled" lets only the main thread call MPI; "multiple" is the
 * level at which Open MPI's pt2pt makes no window; "crowd" runs one scenario on 16 workers a rank.
 */
#include "base/assert.h"
#include "comm/context.h"
#include "runtime/pool.h"
#include "tree.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

typedef struct shape {
    const char *name;
    const char *transport, *route, *threads;
    int hosts; /* that each real host pretends to be */
} shape;

static const shape shapes[] = {
    {"shared memory", "auto", "direct", "1", 1},
    {"RMA", "rma", "direct", "2", 1},
    {"shared memory in two steps", "auto", "two-step", "2", 1},
    {"RMA in two steps", "rma", "two-step", "1", 1},
    {"both, in two steps", "auto", "two-step", "2", 2},
};

static hsmq_context *context;
static uint64_t seed;

static void check(hsmq_status status, const hsmq_error *error)
{
    if (status != HSMQ_OK)
        fail_msg("%s", error->message);
}

static void set(const char *name, const char *value)
{
    hsmq_error error;
    check(hsmq_set(context, name, value, &error), &error);
}

static void adopt(const shape *network)
{
    set("transport", network->transport);
    set("route", network->route);
    set("threads", network->threads);
    MPI_Comm real_host;
    MPI_Comm_split_type(context->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &real_host);
    MPI_Comm_free(&context->host_comm);
    MPI_Comm_split(real_host, context->rank % network->hosts, 0, &context->host_comm);
    MPI_Comm_free(&real_host);
    MPI_Comm_rank(context->host_comm, &context->host_rank);
    MPI_Comm_size(context->host_comm, &context->host_ranks);
}

static void check_sums(tree_sums ours, uint64_t root, uint64_t size)
{
    uint64_t sums[] = {ours.tasks, ours.checksum, ours.faults};
    assert_int_equal(hsmq_reduce(context, HSMQ_SUM, sums, 3, NULL), HSMQ_OK);
    assert_int_equal(sums[0], size);
    assert_int_equal(sums[1], tree_checksum(root, size));
    assert_int_equal(sums[2], 0);
}

static void check_trees(tree_kind kind, size_t task_size, uint64_t size, int runs)
{
    hsmq_error error;
    tree grown = {.context = context, .kind = kind, .task_size = task_size};
    check(tree_create(&grown, &error), &error);
    for (int run = 0; run < runs; run++) {
        tree_sums sums;
        grown.depth_first = run % 2;
        check(tree_run(&grown, ++seed, size, &sums, &error), &error);
        check_sums(sums, seed, size);
    }
    hsmq_pool_destroy(grown.pool);
}

static void tiny_rings_lose_nothing(void **state)
{
    (void)state;
    set("ring-size", "3");
    set("remote-batch", "2");
    check_trees(TREE_MIXED, 24, 1500, 2);
    set("remote-batch", NULL);
    set("ring-size", "1");
    check_trees(TREE_OWNED, HSMQ_MAX_TASK_SIZE, 100, 2);
    set("ring-size", NULL);
}

static void default_rings_wrap(void **state)
{
    (void)state;
    check_trees(TREE_MIXED, 64, 100000, 1);
}

static void short_runs_all_end(void **state)
{
    (void)state;
    check_trees(TREE_MIXED, 24, 5, 30);
}

static void ranks_with_different_rings_are_refused(void **state)
{
    (void)state;
    hsmq_status status = hsmq_set(context, "ring-size", context->rank == 0 ? "5" : "6", NULL);
    assert_int_equal(status, HSMQ_DEBUG ? HSMQ_ERROR_USAGE : HSMQ_OK);
    if (HSMQ_DEBUG)
        return;
    tree grown = {.context = context, .task_size = 24};
    assert_int_equal(tree_create(&grown, NULL), HSMQ_ERROR_USAGE);
    set("ring-size", NULL);
}

/* Tasks that push themselves again until something that only another rank can bring about. */
typedef struct vigil {
    enum {
        UNTIL_MOVED,
        UNTIL_BOUND,
        UNTIL_STOPPED
    } end;
    uint64_t bound;
} vigil;

static void watch(hsmq_worker *worker, const vigil *rule, uint64_t later)
{
    bool last_rank = context->rank == context->ranks - 1;
    switch (rule->end) {
    case UNTIL_MOVED:
        if (context->rank != 0)
            hsmq_stop(worker);
        hsmq_push_movable(worker, &later, sizeof later);
        break;
    case UNTIL_STOPPED:
        if (last_rank && later > 50)
            hsmq_stop(worker);
        hsmq_push_to(worker, (int)(later % (uint64_t)context->ranks), &later, sizeof later);
        break;
    case UNTIL_BOUND:
        if (last_rank)
            hsmq_tighten_bound(worker, rule->bound);
        if (hsmq_bound(worker) == HSMQ_NO_BOUND)
            hsmq_push(worker, &later, sizeof later);
        else if (hsmq_bound(worker) != rule->bound)
            hsmq_fail(worker, "the bound of an earlier run arrived");
        break;
    }
}

static void keep_vigil(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    for (const uint64_t *task = tasks; count > 0; count--, task++)
        watch(worker, user, *task + 1);
}

static hsmq_stats run_vigil(hsmq_pool *pool, int tasks)
{
    hsmq_error error;
    for (uint64_t task = 0; task < (uint64_t)tasks; task++)
        hsmq_push(hsmq_pool_seeder(pool), &task, sizeof task);
    check(hsmq_pool_run(pool, &error), &error);
    return *hsmq_pool_stats(pool);
}

static void news_reaches_all_and_ends_with_its_run(void **state)
{
    (void)state;
    hsmq_error error;
    hsmq_pool *pool;
    vigil rule = {0};
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = sizeof(uint64_t),
                                 .handler = keep_vigil,
                                 .user = &rule};
    set("ring-size", "2");
    check(hsmq_pool_create(context, &options, &pool, &error), &error);
    set("ring-size", NULL);
    for (uint64_t bound = 1; bound <= 3; bound++) {
        rule = (vigil){.end = UNTIL_MOVED};
        assert_true(run_vigil(pool, context->rank == 0 ? 100 : 0).moved_tasks > 0);
        rule = (vigil){.end = UNTIL_STOPPED};
        assert_true(run_vigil(pool, 40).stopped);
        rule = (vigil){.end = UNTIL_BOUND, .bound = bound};
        hsmq_stats stats = run_vigil(pool, 1);
        assert_false(stats.stopped);
        assert_int_equal(stats.bound, bound);
    }
    hsmq_pool_destroy(pool);
}

typedef struct side {
    tree grown;
    uint64_t seed;
    tree_sums sums;
    hsmq_status status;
    hsmq_error error;
} side;

enum {
    SIDE_TASKS = 20000
};

static void *run_side(void *argument)
{
    side *own = argument;
    own->status = tree_run(&own->grown, own->seed, SIDE_TASKS, &own->sums, &own->error);
    return NULL;
}

static void pools_run_side_by_side(void **state)
{
    (void)state;
    if (context->thread_level < MPI_THREAD_SERIALIZED)
        skip();
    side sides[2];
    for (int i = 0; i < 2; i++) {
        sides[i] = (side){.grown = {.context = context, .kind = TREE_MIXED, .task_size = 24},
                          .seed = ++seed};
        check(tree_create(&sides[i].grown, &sides[i].error), &sides[i].error);
    }
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, run_side, &sides[1]), 0);
    run_side(&sides[0]);
    assert_int_equal(pthread_join(thread, NULL), 0);
    for (int i = 0; i < 2; i++) {
        check(sides[i].status, &sides[i].error);
        check_sums(sides[i].sums, sides[i].seed, SIDE_TASKS);
        hsmq_pool_destroy(sides[i].grown.pool);
    }
}

/* None stands by, whatever the cores, and each must have had its share of tasks to send. */
static void sixteen_workers_all_talk(void **state)
{
    (void)state;
    enum {
        WORKERS = 16,
        TASKS = 20000
    };
    hsmq_error error;
    set("threads", "16");
    set("ring-size", "40");
    tree grown = {.context = context, .kind = TREE_MIXED, .task_size = 24, .yields = true};
    check(tree_create(&grown, &error), &error);
    grown.pool->seats = WORKERS;
    for (uint64_t all_ran = false; !all_ran;) {
        tree_sums sums;
        check(tree_run(&grown, ++seed, TASKS, &sums, &error), &error);
        check_sums(sums, seed, TASKS);
        all_ran = sums.workers == WORKERS;
        check(hsmq_reduce(context, HSMQ_MIN, &all_ran, 1, &error), &error);
    }
    hsmq_pool_destroy(grown.pool);
}

static void tasks_travel_as_messages(void **state)
{
    (void)state;
    tree grown = {.context = context, .task_size = 24};
    assert_int_equal(tree_create(&grown, NULL), HSMQ_OK);
    assert_true(hsmq_exchange_uses_messages(grown.pool->exchange));
    hsmq_pool_destroy(grown.pool);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_rings_lose_nothing),
        cmocka_unit_test(default_rings_wrap),
        cmocka_unit_test(short_runs_all_end),
        cmocka_unit_test(ranks_with_different_rings_are_refused),
        cmocka_unit_test(news_reaches_all_and_ends_with_its_run),
        cmocka_unit_test(pools_run_side_by_side),
    };
    const struct CMUnitTest in_a_crowd[] = {cmocka_unit_test(sixteen_workers_all_talk)};
    const struct CMUnitTest without_windows[] = {cmocka_unit_test(tasks_travel_as_messages)};
    const char *mode = argc > 1 ? argv[1] : "";
    bool funneled = strcmp(mode, "funneled") == 0, multiple = strcmp(mode, "multiple") == 0;
#if !defined(OMPI_MAJOR_VERSION) || OMPI_MAJOR_VERSION != 4
    if (multiple)
        return 77; /* other MPIs always make a window */
#endif
    int provided;
    if (funneled || multiple)
        MPI_Init_thread(NULL, NULL, funneled ? MPI_THREAD_FUNNELED : MPI_THREAD_MULTIPLE,
                        &provided);
    setenv("CMOCKA_TEST_ABORT", "1", 1); /* the other ranks would wait for one that failed */
    if (hsmq_context_create(&context, NULL) != HSMQ_OK)
        return EXIT_FAILURE;

    const char *rounds = getenv("HSMQ_TEST_ROUNDS");
    int failures = multiple ? cmocka_run_group_tests(without_windows, NULL, NULL) : 0;
    for (long round = rounds ? strtol(rounds, NULL, 10) : 1; round > 0; round--) {
        for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
            print_message("%s\n", shapes[i].name);
            adopt(&shapes[i]);
            failures += strcmp(mode, "crowd") == 0 ? cmocka_run_group_tests(in_a_crowd, NULL, NULL)
                                                   : cmocka_run_group_tests(tests, NULL, NULL);
        }
    }
    hsmq_context_destroy(context);
    if (funneled || multiple)
        MPI_Finalize();
    return failures;
}
