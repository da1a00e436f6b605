/* Collectives that would hang: those inside a run, and, in a debug build, those that differ. */
#include "base/assert.h"
#include "suite.h"

#include <hsmq/graph.h>
#include <hsmq/output.h>

#include <sched.h>
#include <stdatomic.h>

enum {
    MOST_RANKS = 16
};

static hsmq_pool *pool, *other_pool;
static hsmq_output *output;
static hsmq_pool_options options;
static _Atomic int warnings, workers_done;

static void count_warning(hsmq_log_level level, const char *message, void *user)
{
    (void)user;
    warnings += level == HSMQ_LOG_WARNING && strstr(message, "inside a run");
}

static void expect_refusal(hsmq_worker *worker, hsmq_status status, const hsmq_error *error,
                           const char *call)
{
    if (status != HSMQ_ERROR_USAGE || !strstr(error->message, "inside a run"))
        hsmq_fail(worker, call);
}

#define REFUSED(function, ...)                                                                     \
    (error.message[0] = '\0',                                                                      \
     expect_refusal(worker, function(__VA_ARGS__, &error), &error, #function))

/* Each of the two workers tries once. Until both have, they keep tasks coming. */
static void call_collectives(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)tasks, (void)user;
    bool *done = hsmq_worker_state(worker);
    for (size_t i = 0; i < (count < 64 ? 2 * count : count) && workers_done < 2; i++)
        hsmq_push(worker, &(uint64_t){i}, 8);
    sched_yield();
    if (*done)
        return;
    hsmq_error error;
    hsmq_pool *made;
    hsmq_graph *graph;
    hsmq_output *opened;
    void *received;
    size_t counts[MOST_RANKS] = {0}, received_counts[MOST_RANKS];
    REFUSED(hsmq_agree, context, HSMQ_OK);
    REFUSED(hsmq_reduce, context, HSMQ_SUM, &(uint64_t){1}, 1);
    REFUSED(hsmq_reduce_doubles, context, HSMQ_MIN, &(double){1}, 1);
    REFUSED(hsmq_broadcast, context, 0, &(int){1}, sizeof(int));
    REFUSED(hsmq_shuffle, context, "", counts, 1, &received, received_counts);
    REFUSED(hsmq_set, context, "threads", "1");
    REFUSED(hsmq_pool_create, context, &options, &made);
    REFUSED(hsmq_pool_run, other_pool);
    REFUSED(hsmq_graph_load, context, "absent.gr", NULL, &graph);
    REFUSED(hsmq_output_open, context, "/dev/null", &opened);
    REFUSED(hsmq_output_write, output, "text", 4);
    REFUSED(hsmq_output_commit, output);
    hsmq_pool_destroy(pool);
    hsmq_context_destroy(context);
    *done = true;
    workers_done++;
}

static void a_run_refuses_them_on_every_worker(void **state)
{
    (void)state;
    options = (hsmq_pool_options){.size = sizeof options,
                                  .task_size = 8,
                                  .handler = call_collectives,
                                  .worker_state_size = sizeof(bool)};
    assert_ok(hsmq_pool_create(context, &options, &pool, &last_error));
    assert_ok(hsmq_pool_create(context, &options, &other_pool, &last_error));
    assert_ok(hsmq_output_open(context, "/dev/null", &output, &last_error));
    hsmq_set_logger(context, count_warning, NULL);
    bool chosen = hsmq_rank(context) == hsmq_ranks(context) - 1;
    if (chosen)
        hsmq_push(hsmq_pool_seeder(pool), &(uint64_t){0}, 8);
    assert_ok(hsmq_pool_run(pool, &last_error));
    assert_int_equal(warnings, chosen ? 4 : 0);

    assert_int_equal(hsmq_threads(context), 2);
    assert_int_equal(suite_sum(1), hsmq_ranks(context));
    assert_ok(hsmq_output_commit(output, &last_error));
    hsmq_output_close(output);
    hsmq_pool_destroy(other_pool);
    hsmq_pool_destroy(pool);
}

static void a_debug_build_compares_the_ranks_calls(void **state)
{
    (void)state;
    if (!HSMQ_DEBUG || hsmq_ranks(context) == 1)
        skip();
    bool odd = hsmq_rank(context) == 1;
    uint64_t values[2] = {0};
    size_t counts[MOST_RANKS] = {0}, received_counts[MOST_RANKS];
    void *received;
    assert_fails(hsmq_reduce(context, HSMQ_SUM, values, odd ? 2 : 1, &last_error), HSMQ_ERROR_USAGE,
                 "rank 0 is in a sum of 1 integers, but rank 1 in a sum of 2");
    assert_fails(hsmq_reduce(context, odd ? HSMQ_MAX : HSMQ_MIN, values, 1, &last_error),
                 HSMQ_ERROR_USAGE, "rank 1 in a maximum");
    assert_fails(hsmq_broadcast(context, odd, values, 8, &last_error), HSMQ_ERROR_USAGE,
                 "from rank 1");
    assert_fails(
        hsmq_shuffle(context, "", counts, odd ? 8 : 4, &received, received_counts, &last_error),
        HSMQ_ERROR_USAGE, "items of 8 bytes");
    assert_fails(hsmq_set(context, "transport", odd ? "rma" : "auto", &last_error),
                 HSMQ_ERROR_USAGE, "transport to rma");
    hsmq_graph *graph;
    hsmq_graph_options seeded = {.size = sizeof seeded, .seed = odd};
    assert_fails(hsmq_graph_generate(context, "grid", 4, 0, &seeded, &graph, &last_error),
                 HSMQ_ERROR_USAGE, "seed 1");
    assert_fails(hsmq_graph_generate(context, "grid", odd ? 5 : 4, 0, NULL, &graph, &last_error),
                 HSMQ_ERROR_USAGE, "scale 5");
    assert_fails(odd ? hsmq_agree(context, HSMQ_OK, &last_error)
                     : hsmq_reduce(context, HSMQ_MIN, values, 1, &last_error),
                 HSMQ_ERROR_USAGE, "rank 1 in an agreement");
    assert_int_equal(suite_sum(1), hsmq_ranks(context));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_refuses_them_on_every_worker),
        cmocka_unit_test(a_debug_build_compares_the_ranks_calls),
    };
    return cmocka_run_group_tests(tests, suite_open, suite_close);
}
