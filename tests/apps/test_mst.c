/* The forest against Kruskal's, edge for edge, and its check against damaged forests. */
#include "fixture.h"

#include "base/random.h"
#include "kernels/mst/total.h"
#include "kernels/mst/verify.h"

#include <hsmq/mst.h>

#include <float.h>

enum {
    MOST = 6000 /* vertices or edges */
};

/* The same on all ranks. */
typedef struct sample {
    uint32_t vertices;
    size_t count;
    bool real;
    hsmq_number tails[MOST], heads[MOST];
    union {
        int64_t integers[MOST];
        double reals[MOST];
    } weights;
    mst_edge forest[MOST]; /* Kruskal's, in order */
    size_t forest_count;
} sample;

typedef struct shape {
    uint32_t vertices, edges;
    uint32_t reach; /* of an edge, in vertex numbers; 0 puts one end at a hub */
    int64_t lowest;
    uint64_t range;
    bool real;
} shape;

static int compare_edges(const void *one, const void *other)
{
    const mst_edge *a = one;
    const mst_edge *b = other;
    if (a->weight != b->weight)
        return a->weight < b->weight ? -1 : 1;
    return a->low != b->low ? (int)a->low - (int)b->low : (int)a->high - (int)b->high;
}

static void run_kruskal(sample *input)
{
    static uint32_t leaders[MOST];
    for (uint32_t v = 0; v < input->vertices; v++)
        leaders[v] = v;
    qsort(input->forest, input->count, sizeof(mst_edge), compare_edges);
    input->forest_count = 0;
    for (size_t i = 0; i < input->count; i++) {
        uint32_t ends[2] = {input->forest[i].low, input->forest[i].high};
        for (int side = 0; side < 2; side++)
            while (leaders[ends[side]] != ends[side])
                ends[side] = leaders[ends[side]] = leaders[leaders[ends[side]]];
        if (ends[0] != ends[1]) {
            leaders[ends[0]] = ends[1];
            input->forest[input->forest_count++] = input->forest[i];
        }
    }
}

static const sample *draw(shape form, uint64_t seed)
{
    static sample input;
    hsmq_random random = hsmq_random_stream(seed, 0);
    input.vertices = form.vertices;
    input.count = form.edges;
    input.real = form.real;
    for (size_t i = 0; i < form.edges; i++) {
        uint32_t a = hsmq_random_below(&random, form.vertices);
        uint32_t b = form.reach ? (a + hsmq_random_below(&random, form.reach)) % form.vertices : 0;
        int64_t weight = (int64_t)((uint64_t)form.lowest + hsmq_random_next(&random) % form.range);
        input.tails[i] = a;
        input.heads[i] = b;
        input.forest[i] = (mst_edge){hsmq_priority_from_int(weight), a < b ? a : b, a < b ? b : a};
        input.weights.integers[i] = weight;
        if (form.real) {
            input.weights.reals[i] = (double)weight / 7;
            input.forest[i].weight = hsmq_priority_from_double(input.weights.reals[i]);
        }
    }
    run_kruskal(&input);
    return &input;
}

static hsmq_graph *build(hsmq_context *context, const sample *input, const char *partitioner)
{
    hsmq_arc_list arcs = {.size = sizeof arcs,
                          .count = hsmq_rank(context) == 0 ? input->count : 0,
                          .tails = input->tails,
                          .heads = input->heads,
                          .weights = &input->weights,
                          .weight_type = input->real ? HSMQ_WEIGHT_F64 : HSMQ_WEIGHT_I64};
    hsmq_graph_options options = {
        .size = sizeof options, .undirected = true, .partitioner = partitioner};
    hsmq_graph *graph = NULL;
    assert_int_equal(hsmq_graph_build(context, input->vertices, &arcs, &options, &graph, NULL), 0);
    return graph;
}

static void expect_kruskals(const sample *input, const hsmq_mst *solver)
{
    static hsmq_number tails[MOST], heads[MOST];
    static double reals[MOST];
    static int64_t integers[MOST];
    assert_int_equal(
        input->real ? hsmq_mst_edges(solver, HSMQ_ALL_RANKS, tails, heads, reals, NULL)
                    : hsmq_mst_integer_edges(solver, HSMQ_ALL_RANKS, tails, heads, integers, NULL),
        HSMQ_OK);
    const hsmq_mst_result *forest = hsmq_mst_get_result(solver);
    assert_int_equal(forest->edges, input->forest_count);
    assert_int_equal(forest->components, input->vertices - input->forest_count);
    for (size_t i = 0; i < forest->edges; i++) {
        mst_edge edge = {input->real ? hsmq_priority_from_double(reals[i])
                                     : hsmq_priority_from_int(integers[i]),
                         (uint32_t)tails[i], (uint32_t)heads[i]};
        assert_non_null(
            bsearch(&edge, input->forest, input->forest_count, sizeof edge, compare_edges));
        assert_true(i == 0 || tails[i - 1] * MOST + heads[i - 1] < tails[i] * MOST + heads[i]);
    }
}

static void expect_verdict(hsmq_context *context, hsmq_graph *graph, const mst_edge *edges,
                           size_t count, mst_verdict expected)
{
    mst_forest claim = {.edges = (mst_edge *)edges, .count = hsmq_rank(context) == 0 ? count : 0};
    mst_verdict verdict;
    assert_int_equal(hsmq_forest_compare(context, graph, &claim, &verdict, NULL), HSMQ_OK);
    assert_int_equal(verdict.missing, expected.missing);
    assert_int_equal(verdict.surplus, expected.surplus);
}

static void forests_are_kruskals(void **state)
{
    static const shape shapes[] = {
        {1, 0, 1, 1, 1, false},                 /* one vertex */
        {2, 5, 2, 0, 3, false},                 /* fewer vertices than ranks */
        {50, 0, 1, 1, 1, false},                /* no edges */
        {3000, 6000, 3000, 1, 1, false},        /* all weights equal */
        {3000, 6000, 12, 0, 4, false},          /* road-like, with many ties */
        {6000, 3000, 6000, 0, 60000, false},    /* many components */
        {100, 6000, 100, 0, UINT32_MAX, false}, /* dense, with loops and twins */
        {600, 6000, 600, 1, 1, false},          /* dense, so filtered, by ties alone */
        {900, 6000, 900, 0, 200, false},        /* the same by each type of weight */
        {900, 6000, 900, 0, 60000, false},
        {900, 6000, 900, -30, 60, true},
        {900, 6000, 5, -9, 50, false},  /* dense, but its light arcs form no giant */
        {3000, 6000, 0, -5, 10, false}, /* a star, with negative weights */
        {2000, 6000, 40, INT64_MIN + 1, UINT64_MAX, false}, /* the whole range */
        {2000, 6000, 40, INT64_MAX - 50, 50, false},        /* the same as doubles */
        {2000, 6000, 2000, -1000, 2000, true},              /* real */
        {2000, 6000, 9, INT64_C(1) << 45, 500, true},       /* the same as floats */
    };
    static const char *const threads[] = {"1", "2", "5"};
    hsmq_context *context = *state;
    size_t rounds = getenv("HSMQ_TEST_FULL") ? 48 : 2;
    for (size_t i = 0; i < rounds * COUNT_OF(shapes); i++) {
        size_t round = i / COUNT_OF(shapes);
        configure(context, i + round, threads[(i + round) % 3]);
        const sample *input = draw(shapes[i % COUNT_OF(shapes)], i);
        hsmq_graph *graph = build(context, input, round % 2 ? "hash" : "block");
        hsmq_mst *solver = NULL;
        assert_int_equal(hsmq_mst_create(context, graph, NULL, &solver, NULL), HSMQ_OK);
        for (int trial = 0; trial < 2; trial++) {
            assert_int_equal(hsmq_mst_run(solver, NULL), HSMQ_OK);
            expect_kruskals(input, solver);
        }
        if (round == 0)
            expect_verdict(context, graph, input->forest, input->forest_count, (mst_verdict){0, 0});
        hsmq_mst_destroy(solver);
        hsmq_graph_destroy(graph);
    }
}

static void few_arcs_of_a_dense_graph_are_searched(void **state)
{
    hsmq_context *context = *state;
    configure(context, 0, "1");
    hsmq_graph *graph = NULL;
    hsmq_mst *solver = NULL;
    assert_int_equal(hsmq_graph_generate(context, "kronecker", 11, 0, NULL, &graph, NULL), HSMQ_OK);
    assert_int_equal(hsmq_mst_create(context, graph, NULL, &solver, NULL), HSMQ_OK);
    assert_int_equal(hsmq_mst_run(solver, NULL), HSMQ_OK);
    assert_int_equal(hsmq_mst_verify(solver, NULL), HSMQ_OK);
    /* The filter reads each weight once. Without it, arcs are read three times or more. */
    assert_in_range(hsmq_mst_stats(solver)->scanned_arcs, 1,
                    2 * hsmq_graph_share(graph)->total_arcs);
    hsmq_mst_destroy(solver);
    hsmq_graph_destroy(graph);
}

static void damaged_forests_fail_the_check(void **state)
{
    hsmq_context *context = *state;
    const sample *input = draw((shape){60, 200, 60, 0, 1000, false}, 1);
    hsmq_graph *graph = build(context, input, "hash");
    size_t count = input->forest_count;
    mst_edge edges[61];
    memcpy(edges, input->forest, count * sizeof *edges);

    expect_verdict(context, graph, edges, count - 1, (mst_verdict){.missing = 1});
    edges[count] = edges[3];
    expect_verdict(context, graph, edges, count + 1, (mst_verdict){.surplus = 1});
    edges[5].weight--;
    expect_verdict(context, graph, edges, count, (mst_verdict){1, 1});
    edges[9].high++;
    expect_verdict(context, graph, edges, count, (mst_verdict){2, 2});
    hsmq_graph_destroy(graph);
}

static hsmq_status add_reals(hsmq_context *context, const double terms[3], double *total)
{
    mst_edge edges[3];
    mst_forest forest = {.edges = edges};
    for (int i = hsmq_rank(context); i < 3; i += hsmq_ranks(context))
        edges[forest.count++].weight = hsmq_priority_from_double(terms[i]);
    return hsmq_forest_total(context, &forest, true, total, NULL);
}

static void real_totals_are_rounded_once(void **state)
{
    static const double sums[][4] = {
        {1e300, 0.1, -1e300, 0.1},
        {DBL_MAX, DBL_MAX, -DBL_MAX, DBL_MAX},
        {1, 0x1p-53, 0, 1},                   /* a tie goes to the even side, */
        {1, 0x1p-53, 0x1p-1074, 1 + 0x1p-52}, /* unless anything at all breaks it */
        {-1, -0x1p-53, -0x1p-900, -1 - 0x1p-52},
        {0x1p-1074, 0x1p-1073, 0, 0x3p-1074},
        {-2.5, 1, 1.5, 0},
    };
    double total = 0;
    for (size_t i = 0; i < COUNT_OF(sums); i++) {
        assert_int_equal(add_reals(*state, sums[i], &total), HSMQ_OK);
        assert_true(total == sums[i][3]);
    }
    assert_int_equal(add_reals(*state, (double[]){DBL_MAX, DBL_MAX, 0}, &total), HSMQ_ERROR_INPUT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forests_are_kruskals),
        cmocka_unit_test(few_arcs_of_a_dense_graph_are_searched),
        cmocka_unit_test(damaged_forests_fail_the_check),
        cmocka_unit_test(real_totals_are_rounded_once),
    };
    return cmocka_run_group_tests(tests, open_context, close_context);
}
