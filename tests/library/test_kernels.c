/* The kernels through their public headers: where results go, and what is refused. */
#include "suite.h"

#include <hsmq/astar.h>
#include <hsmq/bp.h>
#include <hsmq/mst.h>
#include <hsmq/paths.h>

#include <math.h>

enum {
    VERTICES = 6
};

#define HUGE_WEIGHT (INT64_C(1) << 60)
#define NONE HSMQ_NO_NUMBER

/* Vertex 5 stands alone. */
static hsmq_graph *build(const void *weights, hsmq_weight_type type, bool undirected)
{
    hsmq_arc_list arcs = {sizeof arcs,
                          hsmq_rank(context) == 0 ? 5 : 0,
                          (hsmq_number[]){0, 0, 2, 1, 3},
                          (hsmq_number[]){1, 2, 1, 3, 4},
                          weights,
                          type};
    hsmq_graph_options options = {
        .size = sizeof options, .undirected = undirected, .partitioner = "hash"};
    hsmq_graph *graph;
    assert_ok(hsmq_graph_build(context, VERTICES, &arcs, &options, &graph, &last_error));
    return graph;
}

static const int64_t integers[] = {7, 2, 3, 4, HUGE_WEIGHT};
static const double reals[] = {7, 2, 3, 4, 0.5};

static void distances_reach_every_kind_of_root(void **state)
{
    (void)state;
    const uint64_t exact[VERTICES] = {0, 5, 2, 9, HUGE_WEIGHT + 9, HSMQ_UNREACHED};
    const double rounded[VERTICES] = {0, 5, 2, 9, 0x1p60, INFINITY};
    const hsmq_number tree[VERTICES] = {0, 2, 0, 1, 3, NONE};
    hsmq_graph *graph = build(integers, HSMQ_WEIGHT_I64, false);
    hsmq_paths_options options = {.size = sizeof options, .parents = true};
    hsmq_paths *search;
    assert_ok(hsmq_paths_create(context, graph, &options, &search, &last_error));
    assert_ok(hsmq_paths_run(search, 0, &last_error));
    assert_ok(hsmq_paths_verify(search, &last_error));
    assert_in_range(hsmq_paths_stats(search)->scanned_arcs, 5, 7);
    for (int root = HSMQ_OWNERS; root < hsmq_ranks(context); root++) {
        bool gets = root < 0 || root == hsmq_rank(context);
        uint64_t whole[VERTICES];
        double real[VERTICES];
        hsmq_number parents[VERTICES];
        assert_ok(hsmq_paths_integer_distances(search, root, gets ? whole : NULL, &last_error));
        assert_ok(hsmq_paths_distances(search, root, gets ? real : NULL, &last_error));
        assert_ok(hsmq_paths_parents(search, root, gets ? parents : NULL, &last_error));
        hsmq_vertex count = root == HSMQ_OWNERS ? hsmq_graph_share(graph)->owned : VERTICES;
        for (hsmq_vertex v = 0; gets && v < count; v++) {
            hsmq_number number = root == HSMQ_OWNERS ? hsmq_graph_number(graph, v) : v;
            assert_int_equal(whole[v], exact[number]);
            assert_true(real[v] == rounded[number]);
            assert_int_equal(parents[v], tree[number]);
        }
    }
    hsmq_paths_destroy(search);
    hsmq_graph_destroy(graph);
}

static void a_search_refuses_misuse_and_then_runs(void **state)
{
    (void)state;
    hsmq_graph *graph = build(reals, HSMQ_WEIGHT_F64, false);
    hsmq_paths *search;
    double distances[VERTICES];
    uint64_t words[VERTICES];
    assert_fails(hsmq_paths_create(context, graph, &(hsmq_paths_options){0}, &search, &last_error),
                 HSMQ_ERROR_USAGE, "sizeof");
    assert_null(search);
    assert_ok(hsmq_paths_create(context, graph, NULL, &search, &last_error));
    assert_fails(hsmq_paths_distances(search, 0, distances, &last_error), HSMQ_ERROR_USAGE,
                 "no result");
    assert_ok(hsmq_paths_run(search, 0, &last_error));
    assert_fails(hsmq_paths_run(search, VERTICES, &last_error), HSMQ_ERROR_USAGE, "number 6");
    assert_fails(hsmq_paths_verify(search, &last_error), HSMQ_ERROR_USAGE, "no result");
    if (hsmq_ranks(context) > 1)
        assert_fails(hsmq_paths_run(search, hsmq_rank(context) == 0, &last_error), HSMQ_ERROR_USAGE,
                     "different vertices");

    assert_ok(hsmq_paths_run(search, 2, &last_error));
    assert_fails(hsmq_paths_integer_distances(search, 0, words, &last_error), HSMQ_ERROR_USAGE,
                 "not integers");
    assert_fails(hsmq_paths_parents(search, 0, words, &last_error), HSMQ_ERROR_USAGE, "option");
    assert_fails(hsmq_paths_distances(search, hsmq_ranks(context), distances, &last_error),
                 HSMQ_ERROR_USAGE, "no root");
    assert_fails(hsmq_paths_distances(search, 0, NULL, &last_error), HSMQ_ERROR_USAGE, "NULL");
    if (hsmq_ranks(context) > 1)
        assert_fails(hsmq_paths_distances(search, hsmq_rank(context), distances, &last_error),
                     HSMQ_ERROR_USAGE, "roots differ");
    assert_ok(hsmq_paths_distances(search, HSMQ_ALL_RANKS, distances, &last_error));
    assert_true(distances[4] == 7.5 && isinf(distances[0]));
    hsmq_paths_destroy(search);
    hsmq_graph_destroy(graph);
}

static void a_route_is_exact_or_absent(void **state)
{
    (void)state;
    hsmq_graph *graph = build(integers, HSMQ_WEIGHT_I64, false);
    hsmq_astar_options options = {.size = sizeof options, .path = true};
    hsmq_astar *search;
    assert_ok(hsmq_astar_create(context, graph, &options, &search, &last_error));
    assert_fails(hsmq_astar_verify(search, &last_error), HSMQ_ERROR_USAGE, "no result");
    const hsmq_astar_result *result = hsmq_astar_get_result(search);
    assert_ok(hsmq_astar_run(search, 0, 4, &last_error));
    assert_int_equal(result->integer_distance, HUGE_WEIGHT + 9);
    assert_int_equal(result->path_length, 5);
    assert_memory_equal(result->path, ((hsmq_number[]){0, 2, 1, 3, 4}), 5 * sizeof(hsmq_number));
    assert_in_range(hsmq_astar_stats(search)->scanned_arcs, 5, 7);
    assert_ok(hsmq_astar_run(search, 0, 5, &last_error));
    assert_true(isinf(result->distance) && result->path_length == 0);
    assert_ok(hsmq_astar_verify(search, &last_error));
    assert_fails(hsmq_astar_run(search, 0, NONE, &last_error), HSMQ_ERROR_USAGE, "not below");
    hsmq_astar_destroy(search);
    hsmq_graph_destroy(graph);
}

static void a_forest_reaches_the_last_rank_in_order(void **state)
{
    (void)state;
    hsmq_graph *graph = build(reals, HSMQ_WEIGHT_F64, false);
    hsmq_mst *solver;
    assert_fails(hsmq_mst_create(context, graph, NULL, &solver, &last_error), HSMQ_ERROR_USAGE,
                 "undirected");
    hsmq_graph_destroy(graph);

    graph = build(reals, HSMQ_WEIGHT_F64, true);
    hsmq_number tails[4], heads[4];
    double weights[4], total;
    int last = hsmq_ranks(context) - 1;
    assert_ok(hsmq_mst_create(context, graph, NULL, &solver, &last_error));
    assert_fails(hsmq_mst_total(solver, &total, &last_error), HSMQ_ERROR_USAGE, "no result");
    assert_ok(hsmq_mst_run(solver, &last_error));
    assert_ok(hsmq_mst_verify(solver, &last_error));
    assert_ok(hsmq_mst_total(solver, &total, &last_error));
    assert_true(total == 9.5 && hsmq_mst_get_result(solver)->components == 2);
    assert_true(hsmq_mst_stats(solver)->scanned_arcs >= 10);
    assert_fails(hsmq_mst_integer_total(solver, &(int64_t){0}, &last_error), HSMQ_ERROR_USAGE,
                 "not integers");
    assert_ok(hsmq_mst_edges(solver, last, tails, heads, weights, &last_error));
    if (hsmq_rank(context) == last) {
        assert_memory_equal(tails, ((hsmq_number[]){0, 1, 1, 3}), sizeof tails);
        assert_memory_equal(heads, ((hsmq_number[]){2, 2, 3, 4}), sizeof heads);
        assert_memory_equal(weights, ((double[]){2, 3, 4, 0.5}), sizeof weights);
    }
    hsmq_mst_destroy(solver);
    hsmq_graph_destroy(graph);
}

static const hsmq_model_arrays two_coins = {.size = sizeof two_coins,
                                            .variables = 2,
                                            .factors = 2,
                                            .states = (const uint32_t[]){2, 2},
                                            .first_edge = (const size_t[]){0, 1, 3},
                                            .scopes = (const uint32_t[]){0, 0, 1},
                                            .entries = 6,
                                            .tables = (const double[]){1, 3, 2, 1, 1, 2}};

#define assert_refused(member, value, words)                                                       \
    do {                                                                                           \
        hsmq_model_arrays bad = two_coins;                                                         \
        hsmq_model *none;                                                                          \
        bad.member = value;                                                                        \
        assert_fails(hsmq_model_build(context, &bad, &none, &last_error), HSMQ_ERROR_USAGE,        \
                     words);                                                                       \
        assert_null(none);                                                                         \
    } while (0)

static void bad_arrays_of_a_model_are_named_by_position(void **state)
{
    (void)state;
    assert_refused(variables, 0, "at least one");
    assert_refused(states, NULL, "states is NULL");
    assert_refused(states, ((uint32_t[]){2, 0}), "states[1] is 0");
    assert_refused(evidence, ((uint32_t[]){HSMQ_UNOBSERVED, 2}), "evidence[1] is 2");
    assert_refused(first_edge, ((size_t[]){1, 1, 3}), "first_edge[0] is 1");
    assert_refused(first_edge, ((size_t[]){0, 2, 1}), "first_edge[2] is 1");
    assert_refused(scopes, NULL, "scopes is NULL");
    assert_refused(scopes, ((uint32_t[]){0, 0, 2}), "scopes[2] is 2");
    assert_refused(scopes, ((uint32_t[]){0, 1, 1}), "scopes[2] names variable 1 a second time");
    assert_refused(entries, 5, "factor 1");
    assert_refused(entries, 7, "need 6");
    assert_refused(tables, ((double[]){1, 3, 2, -1, 1, 2}), "tables[3] is -1");
    assert_refused(tables, ((double[]){1, 3, 2, 1, 1, NAN}), "tables[5] is");
    if (hsmq_ranks(context) > 1)
        assert_refused(tables, ((double[]){1, 3, 2, 1, 1, hsmq_rank(context)}),
                       "differ between ranks");
}

static void a_model_from_arrays_heeds_its_evidence(void **state)
{
    (void)state;
    hsmq_model_arrays arrays = two_coins;
    arrays.evidence = (uint32_t[]){HSMQ_UNOBSERVED, 1};
    hsmq_model *model;
    hsmq_bp *solver;
    double marginals[4];
    assert_ok(hsmq_model_build(context, &arrays, &model, &last_error));
    hsmq_bp_options frozen = {.size = sizeof frozen, .damping = 1};
    assert_fails(hsmq_bp_create(context, model, &frozen, &solver, &last_error), HSMQ_ERROR_USAGE,
                 "damping");
    assert_ok(hsmq_bp_create(context, model, NULL, &solver, &last_error));
    assert_fails(hsmq_bp_marginals(solver, marginals, &last_error), HSMQ_ERROR_USAGE, "no result");
    assert_ok(hsmq_bp_run(solver, &last_error));
    assert_ok(hsmq_bp_verify(solver, &last_error));
    assert_ok(hsmq_bp_marginals(solver, hsmq_rank(context) == 0 ? marginals : NULL, &last_error));
    if (hsmq_rank(context) == 0)
        assert_true(fabs(marginals[0] - 1.0 / 7) < 1e-12 && marginals[3] == 1);
    hsmq_bp_destroy(solver);
    hsmq_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distances_reach_every_kind_of_root),
        cmocka_unit_test(a_search_refuses_misuse_and_then_runs),
        cmocka_unit_test(a_route_is_exact_or_absent),
        cmocka_unit_test(a_forest_reaches_the_last_rank_in_order),
        cmocka_unit_test(bad_arrays_of_a_model_are_named_by_position),
        cmocka_unit_test(a_model_from_arrays_heeds_its_evidence),
    };
    return cmocka_run_group_tests(tests, suite_open, suite_close);
}
