/* Targets, limits and nearest sources on small random graphs, against Floyd's algorithm. */
#include "../apps/fixture.h"

#include "base/random.h"

#include <hsmq/paths.h>

#include <math.h>

enum {
    MOST_VERTICES = 200,
    MOST_ARCS = 2000,
    MOST_LISTED = 4
};

/* The same on all ranks. Every sum of its weights is exact as a double. */
typedef struct sample {
    uint32_t vertices;
    hsmq_paths_options options;
    hsmq_number targets[MOST_LISTED];
    double arcs[MOST_VERTICES][MOST_VERTICES], paths[MOST_VERTICES][MOST_VERTICES];
} sample;

static void run_floyd(sample *input)
{
    memcpy(input->paths, input->arcs, sizeof input->paths);
    for (uint32_t via = 0; via < input->vertices; via++)
        input->paths[via][via] = 0;
    for (uint32_t via = 0; via < input->vertices; via++)
        for (uint32_t from = 0; from < input->vertices; from++)
            for (uint32_t to = 0; to < input->vertices; to++)
                if (input->paths[from][via] + input->paths[via][to] < input->paths[from][to])
                    input->paths[from][to] = input->paths[from][via] + input->paths[via][to];
}

/* Small ranges make ties and zeros, the third unit sums beyond 32 bits, and density short cuts. */
static hsmq_graph *draw_graph(hsmq_context *context, sample *input, hsmq_random *random)
{
    static hsmq_number tails[MOST_ARCS], heads[MOST_ARCS];
    static double weights[MOST_ARCS];
    double unit = (const double[]){1, 0.125, 0x1p24}[hsmq_random_below(random, 3)];
    uint32_t range = hsmq_random_chance(random, 0.5) ? 3 : 250;
    uint32_t vertices = input->vertices = 1 + hsmq_random_below(random, MOST_VERTICES);
    size_t count = (size_t)vertices * (hsmq_random_chance(random, 0.3) ? 10 : 2);
    uint32_t reach = hsmq_random_chance(random, 0.5) ? 6 : vertices;
    hsmq_graph_options options = {.size = sizeof options,
                                  .undirected = hsmq_random_chance(random, 0.6),
                                  .partitioner =
                                      hsmq_random_chance(random, 0.5) ? "hash" : "block"};
    for (uint32_t from = 0; from < vertices; from++)
        for (uint32_t to = 0; to < vertices; to++)
            input->arcs[from][to] = INFINITY;
    for (size_t i = 0; i < count; i++) {
        hsmq_number tail = tails[i] = hsmq_random_below(random, vertices);
        hsmq_number head = heads[i] = (tail + hsmq_random_below(random, reach)) % vertices;
        weights[i] = unit * hsmq_random_below(random, range);
        double weight = input->options.hops ? 1 : weights[i];
        input->arcs[tail][head] = fmin(input->arcs[tail][head], weight);
        if (options.undirected)
            input->arcs[head][tail] = input->arcs[tail][head];
    }
    run_floyd(input);
    hsmq_arc_list arcs = {sizeof arcs,    hsmq_rank(context) ? 0 : count, tails, heads, weights,
                          HSMQ_WEIGHT_F64};
    hsmq_graph *graph;
    assert_int_equal(hsmq_graph_build(context, vertices, &arcs, &options, &graph, NULL), HSMQ_OK);
    return graph;
}

static size_t draw_list(const sample *input, hsmq_number *list, hsmq_random *random)
{
    size_t count = 1 + hsmq_random_below(random, MOST_LISTED);
    for (size_t i = 0; i < count; i++)
        list[i] = hsmq_random_below(random, input->vertices);
    return count;
}

static hsmq_paths_row right_row(const sample *input, const hsmq_number *sources, size_t count,
                                hsmq_number vertex)
{
    hsmq_paths_row row = {.vertex = vertex, .source = HSMQ_NO_NUMBER, .distance = INFINITY};
    for (size_t i = 0; i < count; i++) {
        double distance = input->paths[sources[i]][vertex];
        if (distance < row.distance &&
            (!input->options.limited || distance <= input->options.limit))
            row = (hsmq_paths_row){.vertex = vertex, .source = sources[i], .distance = distance};
    }
    return row;
}

static void expect_rows(const sample *input, const hsmq_paths *search, const hsmq_number *sources,
                        size_t source_count)
{
    const hsmq_paths_options *options = &input->options;
    hsmq_paths_row *rows;
    size_t count, next = 0;
    assert_int_equal(hsmq_paths_rows(search, HSMQ_ALL_RANKS, &rows, &count, NULL), HSMQ_OK);
    for (size_t i = 0; i < (options->targets ? options->target_count : input->vertices); i++) {
        hsmq_paths_row right =
            right_row(input, sources, source_count, options->targets ? options->targets[i] : i);
        if (!options->targets && isinf(right.distance))
            continue;
        assert_true(next < count);
        hsmq_paths_row row = rows[next++];
        assert_int_equal(row.vertex, right.vertex);
        assert_int_equal(row.source, right.source);
        assert_true(row.distance == right.distance);
        if (!options->parents || isinf(row.distance))
            assert_int_equal(row.parent, HSMQ_NO_NUMBER);
        else if (row.vertex == row.source)
            assert_int_equal(row.parent, row.vertex);
        else
            assert_true(input->paths[row.source][row.parent] +
                            input->arcs[row.parent][row.vertex] ==
                        row.distance);
    }
    assert_int_equal(next, count);
    free(rows);
}

static void try_seed(hsmq_context *context, uint64_t seed)
{
    static sample input;
    hsmq_random random = hsmq_random_stream(seed, 0);
    hsmq_paths_options *options = &input.options;
    configure(context, seed % 3 ? 0 : seed, seed % 2 ? "1" : "2");
    *options = (hsmq_paths_options){.size = sizeof *options, .hops = seed % 5 == 0};
    hsmq_graph *graph = draw_graph(context, &input, &random);
    options->parents = hsmq_random_chance(&random, 0.5);
    options->limited = hsmq_random_chance(&random, 0.5);
    options->limit = input.paths[0][hsmq_random_below(&random, input.vertices)];
    if (hsmq_random_chance(&random, 0.5)) {
        options->target_count = draw_list(&input, input.targets, &random);
        options->targets = input.targets;
    }
    hsmq_paths *search;
    assert_int_equal(hsmq_paths_create(context, graph, options, &search, NULL), HSMQ_OK);
    for (int query = 0; query < 4; query++) {
        hsmq_number sources[MOST_LISTED] = {0};
        size_t count = draw_list(&input, sources, &random);
        assert_int_equal(count > 1 ? hsmq_paths_run_nearest(search, sources, count, NULL)
                                   : hsmq_paths_run(search, sources[0], NULL),
                         HSMQ_OK);
        expect_rows(&input, search, sources, count);
        assert_int_equal(hsmq_paths_verify(search, NULL), HSMQ_OK);
    }
    hsmq_paths_destroy(search);
    hsmq_graph_destroy(graph);
}

static void rows_are_floyds(void **state)
{
    uint64_t seeds = (getenv("HSMQ_TEST_FULL") ? 4000 : 200) / (hsmq_ranks(*state) > 1 ? 5 : 1);
    for (uint64_t seed = 0; seed < seeds; seed++)
        try_seed(*state, seed);
}

static void a_small_query_does_little_work(void **state)
{
    hsmq_context *context = *state;
    hsmq_graph *graph;
    configure(context, 0, "1");
    assert_int_equal(hsmq_graph_generate(context, "grid", 14, 0, NULL, &graph, NULL), HSMQ_OK);
    const hsmq_paths_options queries[] = {
        {.size = sizeof *queries, .limited = true, .limit = 500},
        {.size = sizeof *queries, .targets = (hsmq_number[]){5, 130}, .target_count = 2}};
    for (size_t i = 0; i < COUNT_OF(queries); i++) {
        hsmq_paths *search;
        assert_int_equal(hsmq_paths_create(context, graph, &queries[i], &search, NULL), HSMQ_OK);
        assert_int_equal(hsmq_paths_run(search, 0, NULL), HSMQ_OK);
        assert_in_range(hsmq_paths_stats(search)->scanned_arcs, 10, 1000);
        hsmq_paths_destroy(search);
    }
    hsmq_graph_destroy(graph);
}

static void a_radius_beyond_narrow_labels_leaves_no_target_unsettled(void **state)
{
    hsmq_context *context = *state;
    hsmq_arc_list arcs = {sizeof arcs,       hsmq_rank(context) == 0, &(hsmq_number){0},
                          &(hsmq_number){1}, &(uint32_t){3000000000}, HSMQ_WEIGHT_U32};
    hsmq_paths_options options = {
        .size = sizeof options, .targets = &(hsmq_number){2}, .target_count = 1};
    hsmq_graph *graph;
    hsmq_paths *search;
    assert_int_equal(hsmq_graph_build(context, 100, &arcs, NULL, &graph, NULL), HSMQ_OK);
    assert_int_equal(hsmq_paths_create(context, graph, &options, &search, NULL), HSMQ_OK);
    assert_int_equal(hsmq_paths_run(search, 0, NULL), HSMQ_OK);
    assert_int_equal(hsmq_paths_verify(search, NULL), HSMQ_OK);
    hsmq_paths_destroy(search);
    hsmq_graph_destroy(graph);
}

static void bad_queries_are_refused(void **state)
{
    hsmq_context *context = *state;
    hsmq_graph *graph;
    hsmq_paths *search;
    assert_int_equal(hsmq_graph_generate(context, "grid", 4, 0, NULL, &graph, NULL), HSMQ_OK);
    const hsmq_number beyond[] = {3, 16};
    const hsmq_paths_options bad[] = {{.size = sizeof *bad, .limited = true, .limit = -1},
                                      {.size = sizeof *bad, .limited = true, .limit = NAN},
                                      {.size = sizeof *bad, .targets = beyond, .target_count = 2},
                                      {.size = sizeof *bad, .targets = beyond},
                                      {.size = sizeof *bad, .target_count = 1}};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(hsmq_paths_create(context, graph, &bad[i], &search, NULL),
                         HSMQ_ERROR_USAGE);
    assert_int_equal(hsmq_paths_create(context, graph, NULL, &search, NULL), HSMQ_OK);
    assert_int_equal(hsmq_paths_run_nearest(search, beyond, 0, NULL), HSMQ_ERROR_USAGE);
    assert_int_equal(hsmq_paths_run_nearest(search, beyond, 2, NULL), HSMQ_ERROR_USAGE);
    hsmq_number own = (hsmq_number)hsmq_rank(context);
    assert_int_equal(hsmq_paths_run_nearest(search, &own, 1, NULL),
                     hsmq_ranks(context) > 1 ? HSMQ_ERROR_USAGE : HSMQ_OK);
    hsmq_paths_destroy(search);
    hsmq_graph_destroy(graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_floyds),
        cmocka_unit_test(a_small_query_does_little_work),
        cmocka_unit_test(a_radius_beyond_narrow_labels_leaves_no_target_unsettled),
        cmocka_unit_test(bad_queries_are_refused),
    };
    return cmocka_run_group_tests(tests, open_context, close_context);
}
