/* The certificate accepts the right distances and parents, and nothing else. */
#include "kernels/paths/verify.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define FAR HSMQ_UNREACHED
#define BY_WEIGHT false
#define BY_HOPS true
#define NONE HSMQ_NO_NUMBER

enum {
    VERTICES = 10,
    ARCS = 13
};

/* 2, 3 and 4 form a cycle of weight 0, as do 7 and 8, which the source, 0, does not reach. */
static const hsmq_number tails[ARCS] = {0, 0, 1, 2, 3, 4, 4, 4, 0, 6, 7, 8, 9};
static const hsmq_number heads[ARCS] = {1, 2, 2, 3, 4, 2, 4, 5, 6, 0, 8, 7, 1};
static const int64_t weights[ARCS] = {2, 9, 3, 0, 0, 0, 0, 4, 0, 0, 0, 0, 1};

typedef struct result {
    uint64_t distances[VERTICES];
    hsmq_number parents[VERTICES];
    uint64_t places[VERTICES], radius;
    bool also_from_9, up_to_5; /* a second source, and a target */
} result;

static const result shortest = {.distances = {0, 2, 5, 5, 5, 9, 0, FAR, FAR, FAR},
                                .parents = {0, 0, 1, 2, 3, 4, 0, NONE, NONE, NONE}};
static const result fewest_hops = {.distances = {0, 1, 1, 2, 3, 4, 1, FAR, FAR, FAR},
                                   .parents = {0, 0, 0, 2, 3, 4, 0, NONE, NONE, NONE}};

static hsmq_context *context;
static hsmq_error error;

static hsmq_graph *build(const void *values, hsmq_weight_type type)
{
    hsmq_arc_list arcs = {.size = sizeof arcs,
                          .count = hsmq_rank(context) == 0 ? ARCS : 0,
                          .tails = tails,
                          .heads = heads,
                          .weights = values,
                          .weight_type = type};
    hsmq_graph_options options = {.size = sizeof options, .partitioner = "hash"};
    hsmq_graph *graph;
    assert_int_equal(hsmq_graph_build(context, VERTICES, &arcs, &options, &graph, NULL), HSMQ_OK);
    return graph;
}

static hsmq_status check(hsmq_graph *graph, bool hops, const result *whole, bool parents)
{
    result own;
    for (hsmq_vertex vertex = 0; vertex < hsmq_graph_share(graph)->owned; vertex++) {
        own.distances[vertex] = whole->distances[hsmq_graph_number(graph, vertex)];
        own.places[vertex] = whole->places[hsmq_graph_number(graph, vertex)];
        own.parents[vertex] = whole->parents[hsmq_graph_number(graph, vertex)];
    }
    hsmq_home homes[3];
    assert_int_equal(hsmq_graph_locate(graph, (hsmq_number[]){0, 9, 5}, 3, homes, NULL), HSMQ_OK);
    certificate claim = {.hops = hops,
                         .sources = homes,
                         .source_count = whole->also_from_9 ? 2 : 1,
                         .targets = homes + 2,
                         .target_count = whole->up_to_5,
                         .radius = whole->radius ? whole->radius : HSMQ_NO_BOUND,
                         .distances = own.distances,
                         .parents = parents ? own.parents : NULL,
                         .places = whole->also_from_9 ? own.places : NULL};
    return hsmq_paths_certify(context, graph, &claim, &error);
}

/* The trees of these results are the only right ones. */
static void expect_only(hsmq_graph *graph, bool hops, const result *right)
{
    assert_int_equal(check(graph, hops, right, false), HSMQ_OK);
    assert_int_equal(check(graph, hops, right, true), HSMQ_OK);
    for (size_t vertex = 0; vertex < VERTICES; vertex++) {
        uint64_t distance = right->distances[vertex];
        const uint64_t others[] = {distance - 1, distance + 1, distance == FAR ? 5 : FAR};
        for (size_t i = 0; i < 3; i++) {
            result wrong = *right;
            wrong.distances[vertex] = others[i];
            assert_int_equal(check(graph, hops, &wrong, false), HSMQ_ERROR_VERIFICATION);
        }
        for (hsmq_number parent = 0; parent <= VERTICES; parent++) {
            result wrong = *right;
            wrong.parents[vertex] = parent < VERTICES ? parent : NONE;
            if (wrong.parents[vertex] != right->parents[vertex])
                assert_int_equal(check(graph, hops, &wrong, true), HSMQ_ERROR_VERIFICATION);
        }
    }
}

static void any_one_change_is_caught(void **state)
{
    expect_only(*state, BY_WEIGHT, &shortest);
    expect_only(*state, BY_HOPS, &fewest_hops);
}

static void real_distances_must_match_to_the_last_bit(void **state)
{
    (void)state;
    double reals[ARCS];
    for (size_t arc = 0; arc < ARCS; arc++)
        reals[arc] = (double)weights[arc] / 8;
    result right = shortest;
    for (size_t vertex = 0; vertex < VERTICES; vertex++)
        if (right.distances[vertex] != FAR)
            memcpy(&right.distances[vertex], &(double){(double)shortest.distances[vertex] / 8},
                   sizeof(double));
    hsmq_graph *graph = build(reals, HSMQ_WEIGHT_F64);
    expect_only(graph, BY_WEIGHT, &right);
    hsmq_graph_destroy(graph);
}

/* In both cases no arc can be relaxed, and a tight arc enters every reached vertex. */
static void a_cycle_of_weight_zero_cannot_support_itself(void **state)
{
    result too_near = shortest;
    for (size_t vertex = 2; vertex <= 5; vertex++)
        too_near.distances[vertex]--;
    assert_int_equal(check(*state, BY_WEIGHT, &too_near, false), HSMQ_ERROR_VERIFICATION);
    assert_non_null(strstr(error.message, "vertex 2 has no path"));

    result adrift = shortest;
    adrift.distances[7] = adrift.distances[8] = 3;
    assert_int_equal(check(*state, BY_WEIGHT, &adrift, false), HSMQ_ERROR_VERIFICATION);
    assert_non_null(strstr(error.message, "vertex 7 has no path"));
}

static void a_sum_that_wraps_is_no_distance(void **state)
{
    (void)state;
    int64_t huge[ARCS];
    for (size_t arc = 0; arc < ARCS; arc++)
        huge[arc] = INT64_MAX;
    const uint64_t step = INT64_MAX;
    result wrapped = {
        .distances = {0, step, step, 2 * step, 3 * step, 4 * step, step, FAR, FAR, FAR}};
    hsmq_graph *graph = build(huge, HSMQ_WEIGHT_I64);
    assert_int_equal(check(graph, BY_WEIGHT, &wrapped, false), HSMQ_ERROR_VERIFICATION);
    hsmq_graph_destroy(graph);
}

static void a_search_that_ends_early_must_be_whole_up_to_there(void **state)
{
    result near = shortest;
    near.distances[5] = FAR;
    near.parents[5] = NONE;
    near.radius = 9;
    expect_only(*state, BY_WEIGHT, &near);
    near.up_to_5 = true;
    assert_int_equal(check(*state, BY_WEIGHT, &near, false), HSMQ_ERROR_VERIFICATION);
    assert_non_null(strstr(error.message, "vertex 5 is a target"));
    near.up_to_5 = false;
    near.radius = 10;
    assert_int_equal(check(*state, BY_WEIGHT, &near, false), HSMQ_ERROR_VERIFICATION);
}

/* Vertex 1 is one hop from both sources. */
static void only_the_earliest_of_the_nearest_sources_passes(void **state)
{
    result right = fewest_hops;
    right.also_from_9 = true;
    right.distances[9] = 0;
    right.places[9] = 1;
    assert_int_equal(check(*state, BY_HOPS, &right, false), HSMQ_OK);
    for (size_t vertex = 0; vertex < VERTICES; vertex++) {
        result wrong = right;
        wrong.places[vertex] ^= 1;
        if (right.distances[vertex] != FAR)
            assert_int_equal(check(*state, BY_HOPS, &wrong, false), HSMQ_ERROR_VERIFICATION);
    }
}

static int set_up(void **state)
{
    if (hsmq_context_create(&context, NULL) != HSMQ_OK)
        return 1;
    *state = build(weights, HSMQ_WEIGHT_I64);
    return 0;
}

static int tear_down(void **state)
{
    hsmq_graph_destroy(*state);
    hsmq_context_destroy(context);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_one_change_is_caught),
        cmocka_unit_test(real_distances_must_match_to_the_last_bit),
        cmocka_unit_test(a_cycle_of_weight_zero_cannot_support_itself),
        cmocka_unit_test(a_sum_that_wraps_is_no_distance),
        cmocka_unit_test(a_search_that_ends_early_must_be_whole_up_to_there),
        cmocka_unit_test(only_the_earliest_of_the_nearest_sources_passes),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
