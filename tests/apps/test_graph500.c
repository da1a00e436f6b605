#include "fixture.h"

#include "commands/graph500.h"

static hsmq_graph *construct(hsmq_context *context, const graph500_edges *edges)
{
    hsmq_graph *graph = NULL;
    hsmq_graph_options options = {.size = sizeof options};
    assert_int_equal(graph500_construct(context, edges, options, &graph, NULL), HSMQ_OK);
    return graph;
}

static bool agree(hsmq_context *context, const graph500_edges *edges, const hsmq_graph *graph)
{
    bool same = false;
    assert_int_equal(graph500_compare(context, edges, graph, &same, NULL), HSMQ_OK);
    return same;
}

static void the_list_has_the_specified_shape(void **state)
{
    graph500_edges edges;
    assert_int_equal(graph500_generate(*state, (graph500_problem){12, 16, 5}, &edges, NULL), 0);
    uint64_t counts[6] = {edges.count}; /* then loops, and weights in each quarter of [0, 1) */
    for (size_t i = 0; i < edges.count; i++) {
        assert_true(edges.tails[i] < 4096 && edges.heads[i] < 4096);
        assert_true(edges.weights[i] >= 0 && edges.weights[i] < 1);
        counts[1] += edges.tails[i] == edges.heads[i];
        counts[2 + (int)(4 * edges.weights[i])]++;
    }
    assert_int_equal(hsmq_reduce(*state, HSMQ_SUM, counts, 6, NULL), HSMQ_OK);
    assert_int_equal(counts[0], 65536);
    assert_in_range(counts[1], 211 - 60, 211 + 60); /* 65536 (A + D)^12, and four deviations */
    for (int quarter = 0; quarter < 4; quarter++)
        assert_in_range(counts[2 + quarter], 16384 - 450, 16384 + 450);
    graph500_release(&edges);
}

static void a_graph_matches_its_own_list_alone(void **state)
{
    hsmq_context *context = *state;
    graph500_edges edges;
    assert_int_equal(graph500_generate(context, (graph500_problem){8, 16, 0}, &edges, NULL), 0);
    hsmq_graph *graph = construct(context, &edges);
    int last = hsmq_rank(context) == hsmq_ranks(context) - 1;
    assert_true(agree(context, &edges, graph));

    edges.count -= last;
    assert_false(agree(context, &edges, graph));
    edges.count += last;
    edges.heads[0] ^= last;
    assert_false(agree(context, &edges, graph));
    edges.heads[0] ^= last;
    edges.weights[0] /= (float)(1 + last);
    assert_false(agree(context, &edges, graph));
    hsmq_graph_destroy(graph);
    graph500_release(&edges);
}

/* Vertices 0 to 2 share four edges, 3 has none, 4 only a loop, and 5 and 6 share one. */
static void roots_and_edge_counts_respect_loops(void **state)
{
    hsmq_context *context = *state;
    graph500_edges edges = {.count = hsmq_rank(context) == 0 ? 6 : 0,
                            .tails = (hsmq_number[]){0, 1, 1, 2, 4, 5},
                            .heads = (hsmq_number[]){1, 0, 2, 2, 4, 6},
                            .weights = (float[6]){0.5F}};
    hsmq_graph *graph = construct(context, &edges);

    hsmq_number roots[64];
    size_t count = 64;
    assert_int_equal(graph500_sample_roots(context, graph, 0, roots, &count, NULL), HSMQ_OK);
    assert_int_equal(count, 5);
    unsigned chosen = 0;
    for (size_t i = 0; i < count; i++)
        chosen |= 1U << roots[i];
    assert_int_equal(chosen, 1 + 2 + 4 + 32 + 64);

    hsmq_number parents[7];
    for (hsmq_vertex v = 0; v < hsmq_graph_share(graph)->owned; v++)
        parents[v] = hsmq_graph_number(graph, v) <= 2 ? 1 : HSMQ_NO_NUMBER;
    uint64_t covered = 0;
    assert_int_equal(graph500_count_edges(context, graph, parents, &covered, NULL), HSMQ_OK);
    assert_int_equal(covered, 4);
    hsmq_graph_destroy(graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_list_has_the_specified_shape),
        cmocka_unit_test(a_graph_matches_its_own_list_alone),
        cmocka_unit_test(roots_and_edge_counts_respect_loops),
    };
    return cmocka_run_group_tests(tests, open_context, close_context);
}
