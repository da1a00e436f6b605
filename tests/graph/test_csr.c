/* Graphs from compressed sparse rows. */
#include "fixture.h"

#include <math.h>

/* A model's rows, in every width. */
typedef struct matrix {
    size_t rows, arcs;
    uint64_t *offsets64, *heads64;
    uint32_t *offsets32, *heads32, *weights32;
    double *reals;
} matrix;

static matrix compress(const model *graph)
{
    size_t padded = graph->count + HSMQ_ARC_PADDING;
    matrix made = {.rows = graph->vertices,
                   .arcs = graph->count,
                   .offsets64 = calloc(graph->vertices + 2, sizeof(uint64_t)),
                   .offsets32 = calloc(graph->vertices + 1, sizeof(uint32_t)),
                   .heads64 = calloc(padded, sizeof(uint64_t)),
                   .heads32 = calloc(padded, sizeof(uint32_t)),
                   .weights32 = calloc(padded, sizeof(uint32_t)),
                   .reals = calloc(padded, sizeof(double))};
    for (size_t i = 0; i < graph->count; i++)
        made.offsets64[graph->tails[i] + 2]++;
    for (size_t row = 0; row < made.rows; row++)
        made.offsets64[row + 2] += made.offsets64[row + 1];
    for (size_t i = 0; i < graph->count; i++) {
        uint64_t place = made.offsets64[graph->tails[i] + 1]++;
        made.heads64[place] = made.heads32[place] = (uint32_t)graph->heads[i];
        made.reals[place] = made.weights32[place] = (uint32_t)graph->weights[i];
    }
    for (size_t row = 0; row <= made.rows; row++)
        made.offsets32[row] = (uint32_t)made.offsets64[row];
    return made;
}

static void free_matrix(matrix *made)
{
    free(made->offsets64);
    free(made->offsets32);
    free(made->heads64);
    free(made->heads32);
    free(made->weights32);
    free(made->reals);
}

/* Rows `first` to `end`. The bits of `form` choose wide offsets, wide heads and real weights. */
static hsmq_csr view(const matrix *made, size_t first, size_t end, unsigned form)
{
    return (hsmq_csr){.size = sizeof(hsmq_csr),
                      .rows = end - first,
                      .arcs = made->arcs,
                      .offsets =
                          form & 1 ? (void *)(made->offsets64 + first) : made->offsets32 + first,
                      .offset_bits = form & 1 ? 64 : 32,
                      .heads = form & 2 ? (void *)made->heads64 : made->heads32,
                      .head_bits = form & 2 ? 64 : 32,
                      .weights = form & 4 ? (void *)made->reals : made->weights32,
                      .weight_type = form & 4 ? HSMQ_WEIGHT_F64 : HSMQ_WEIGHT_U32};
}

static void expect_graph(hsmq_context *context, const hsmq_csr *csr, const model *wanted)
{
    hsmq_graph *graph;
    expect_ok(hsmq_graph_from_csr(context, csr, NULL, &graph, &failure));
    check_share(context, graph);
    assert_int_equal(hsmq_graph_share(graph)->total_vertices, wanted->vertices);
    assert_int_equal(arc_checksum(context, graph), model_checksum(wanted));
    hsmq_graph_destroy(graph);
}

static void rows_of_any_width_at_any_rank_count(void **state)
{
    (void)state;
    size_t rank = (size_t)hsmq_rank(world), ranks = (size_t)hsmq_ranks(world);
    const int64_t highest[] = {1, 200, 60000, 4000000000};
    for (unsigned form = 0; form < 8; form++) {
        model arcs = random_model(form ? 500 : 40000, form ? 2000 : 70000, 1, highest[form % 4]);
        matrix made = compress(&arcs);
        hsmq_csr whole = view(&made, 0, made.rows, form);
        hsmq_csr uneven = view(&made, made.rows * rank * rank / (ranks * ranks),
                               made.rows * (rank + 1) * (rank + 1) / (ranks * ranks), form);
        expect_graph(world, rank == ranks / 2 ? &whole : NULL, &arcs);
        expect_graph(world, &uneven, &arcs);
        free_matrix(&made);
        free_model(&arcs);
    }
    expect_graph(world, NULL, &(model){0});
}

static void a_lone_rank_borrows_and_changes_nothing(void **state)
{
    (void)state;
    model arcs = random_model(3000, 9000, 1, 4000000000);
    matrix made = compress(&arcs), untouched = compress(&arcs);
    hsmq_csr csr = view(&made, 0, made.rows, 1);
    csr.borrow = true;
    hsmq_graph *graph;
    expect_ok(hsmq_graph_from_csr(alone, &csr, NULL, &graph, &failure));
    const hsmq_share *share = hsmq_graph_share(graph);
    assert_true(share->first_arc == csr.offsets && share->heads == csr.heads &&
                share->weights == csr.weights);
    hsmq_graph_destroy(graph);

    const hsmq_graph_options *changes[] = {OPTIONS(.expected_queries = 1000),
                                           OPTIONS(.undirected = true),
                                           OPTIONS(.random_weights = true, .highest_weight = 9)};
    for (size_t i = 0; i < HSMQ_COUNT_OF(changes); i++) {
        hsmq_graph *listed = build(alone, &arcs, changes[i]);
        expect_ok(hsmq_graph_from_csr(alone, &csr, changes[i], &graph, &failure));
        assert_int_equal(arc_checksum(alone, graph), arc_checksum(alone, listed));
        hsmq_graph_destroy(graph);
        hsmq_graph_destroy(listed);
        assert_memory_equal(made.offsets64, untouched.offsets64, made.rows * sizeof(uint64_t));
        assert_memory_equal(made.heads32, untouched.heads32, made.arcs * sizeof(uint32_t));
        assert_memory_equal(made.weights32, untouched.weights32, made.arcs * sizeof(uint32_t));
    }
    made.heads32[made.arcs + 3] = 1;
    expect_failure(hsmq_graph_from_csr(alone, &csr, NULL, &graph, &failure), HSMQ_ERROR_USAGE,
                   "heads[9003]");
    free_matrix(&made);
    free_matrix(&untouched);
    free_model(&arcs);
}

static void bad_arrays_are_refused_by_position(void **state)
{
    (void)state;
    static const struct {
        int32_t offsets[4];
        int64_t heads[4];
        double weights[4];
        const char *words;
    } cases[] = {{{0, 3, 2, 4}, {0}, {0}, "offsets[2] is 2, less than the 3"},
                 {{0, -1, 2, 4}, {0}, {0}, "offsets[1] is -1"},
                 {{0, 1, 2, 5}, {0}, {0}, "offsets[3] is 5, but there are 4 arcs"},
                 {{3, 3, 3, 1}, {0}, {0}, "offsets[3] is 1, less"},
                 {{0, 1, 2, 4}, {0, 1, 3, 0}, {0}, "heads[2] is 3, but the vertices are 0 to 2"},
                 {{0, 1, 2, 4}, {0, -1, 3, 0}, {0}, "heads[1] is -1"},
                 {{0, 1, 2, 4}, {0, 0, 0, INT64_C(1) << 32}, {0}, "heads[3] is 4294967296"},
                 {{0, 1, 2, 4}, {0}, {1, 1, NAN, 1}, "weights[2] is not finite"}};
    bool giving = hsmq_rank(world) == hsmq_ranks(world) - 1;
    for (size_t i = 0; i < HSMQ_COUNT_OF(cases); i++) {
        hsmq_csr csr = {.size = sizeof csr,
                        .rows = 3,
                        .arcs = 4,
                        .offsets = cases[i].offsets,
                        .heads = cases[i].heads,
                        .weights = cases[i].weights,
                        .offset_bits = 32,
                        .head_bits = 64,
                        .weight_type = HSMQ_WEIGHT_F64};
        hsmq_graph *graph;
        expect_failure(hsmq_graph_from_csr(world, giving ? &csr : NULL, NULL, &graph, &failure),
                       HSMQ_ERROR_USAGE, cases[i].words);
        assert_null(graph);
        csr.head_bits = 0;
        expect_failure(hsmq_graph_from_csr(world, &csr, NULL, &graph, &failure), HSMQ_ERROR_USAGE,
                       "must be 32 or 64");
    }
}

static void points_follow_their_rows(void **state)
{
    (void)state;
    hsmq_point points[] = {{0, 10}, {1, 11}, {2, 12}, {3, 13}};
    hsmq_csr csr = {.size = sizeof csr,
                    .rows = 4,
                    .arcs = 4,
                    .offsets = (int32_t[]){0, 1, 2, 3, 4},
                    .heads = (int32_t[]){3, 2, 1, 0},
                    .offset_bits = 32,
                    .head_bits = 32,
                    .geographic = true,
                    .points = points};
    const hsmq_csr *own = hsmq_rank(world) == 0 ? &csr : NULL;
    hsmq_graph *graph;
    expect_ok(hsmq_graph_from_csr(world, own, NULL, &graph, &failure));
    const hsmq_share *share = hsmq_graph_share(graph);
    assert_true(share->geographic);
    for (hsmq_vertex v = 0; v < share->owned + share->ghosts; v++)
        assert_memory_equal(&share->points[v], &points[hsmq_graph_number(graph, v)],
                            sizeof *points);
    hsmq_graph_destroy(graph);
    points[2].y = 91;
    expect_failure(hsmq_graph_from_csr(world, own, NULL, &graph, &failure), HSMQ_ERROR_USAGE,
                   "points[2] is (2, 91)");
}

int run_csr_tests(void)
{
    const struct CMUnitTest csr[] = {
        cmocka_unit_test(rows_of_any_width_at_any_rank_count),
        cmocka_unit_test(a_lone_rank_borrows_and_changes_nothing),
        cmocka_unit_test(points_follow_their_rows),
        cmocka_unit_test(bad_arrays_are_refused_by_position),
    };
    return cmocka_run_group_tests(csr, NULL, NULL);
}
