/* A program that has OpenMP too. It runs with and without OMP_PROC_BIND, and takes two cores. */
#include <hsmq/hsmq.h>

#include <sched.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

enum {
    SKIPPED = 77
};

static hsmq_context *context;

static cpu_set_t affinity_of(pid_t thread)
{
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    sched_getaffinity(thread, sizeof cpus, &cpus);
    return cpus;
}

/* Where OpenMP's two threads may run. */
static void look_at_openmp(cpu_set_t cpus[2])
{
#pragma omp parallel for num_threads(2) schedule(static)
    for (int i = 0; i < 2; i++)
        cpus[i] = affinity_of(0);
}

static _Atomic int arrived;

/* Each worker stays until all are here, so that each takes part. */
static void meet(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)begin, (void)end, (void)user;
    cpu_set_t *own = hsmq_worker_state(worker), inside[2];
    if (CPU_COUNT(own) > 0)
        return;
    *own = affinity_of(0);
    look_at_openmp(inside);
    for (arrived++; arrived < hsmq_threads(context);)
        sched_yield();
}

static void ignore(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)worker, (void)tasks, (void)count, (void)user;
}

static int cpus_of_workers(void)
{
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = 8,
                                 .handler = ignore,
                                 .worker_state_size = sizeof(cpu_set_t)};
    hsmq_pool *pool;
    assert_int_equal(hsmq_pool_create(context, &options, &pool, NULL), HSMQ_OK);
    arrived = 0;
    hsmq_pool_for(pool, 1 << 20, meet, NULL);
    cpu_set_t all;
    CPU_ZERO(&all);
    for (int i = 0; i < hsmq_threads(context); i++)
        CPU_OR(&all, &all, (cpu_set_t *)hsmq_pool_worker_state(pool, i));
    hsmq_pool_destroy(pool);
    return CPU_COUNT(&all);
}

static void all_cores_are_used_and_no_thread_stays_pinned(void **state)
{
    (void)state;
    cpu_set_t before = affinity_of(0), launched = affinity_of(getppid()), after[2];
    assert_true(hsmq_threads(context) > 1);
    assert_int_equal(cpus_of_workers(), CPU_COUNT(&launched));

    look_at_openmp(after);
    assert_true(CPU_EQUAL(&after[0], &before));
    if (getenv("OMP_PROC_BIND")) {
        assert_false(CPU_EQUAL(&before, &launched));
        assert_int_equal(CPU_COUNT(&after[1]), 1);
    } else {
        assert_true(CPU_EQUAL(&after[1], &launched));
    }
}

static void unpinned_workers_roam_all_cores(void **state)
{
    (void)state;
    cpu_set_t launched = affinity_of(getppid());
    assert_int_equal(hsmq_set(context, "pin", "no", NULL), HSMQ_OK);
    assert_int_equal(cpus_of_workers(), CPU_COUNT(&launched));
}

int main(void)
{
    cpu_set_t launched = affinity_of(getppid());
    if (CPU_COUNT(&launched) < 2)
        return SKIPPED;
    if (hsmq_context_create(&context, NULL) != HSMQ_OK)
        return EXIT_FAILURE;
    /* Without OpenMP's binding, a single thread means one core or a cgroup's limit. */
    if (hsmq_threads(context) == 1 && !getenv("OMP_PROC_BIND")) {
        hsmq_context_destroy(context);
        return SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_cores_are_used_and_no_thread_stays_pinned),
        cmocka_unit_test(unpinned_workers_roam_all_cores),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    hsmq_context_destroy(context);
    return failures;
}
