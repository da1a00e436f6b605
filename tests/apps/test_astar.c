/* A* under every scheduler against its own check, and that check against wrong answers. The tests
 * of the command compare both with an oracle of their own. */
#include "fixture.h"

#include "base/random.h"
#include "kernels/astar/verify.h"

#include <hsmq/astar.h>

static hsmq_graph *generate_roads(hsmq_context *context, unsigned scale, const char *partitioner)
{
    hsmq_graph_options options = {.size = sizeof options, .partitioner = partitioner};
    hsmq_graph *graph = NULL;
    assert_int_equal(hsmq_graph_generate(context, "roads", scale, 0, &options, &graph, NULL), 0);
    return graph;
}

static astar_query locate(const hsmq_graph *graph, hsmq_number source, hsmq_number target)
{
    hsmq_home homes[2];
    assert_int_equal(hsmq_graph_locate(graph, (hsmq_number[]){source, target}, 2, homes, NULL), 0);
    return (astar_query){homes[0], homes[1], {source, target}};
}

static uint64_t reference(hsmq_context *context, const hsmq_graph *graph, astar_query query,
                          uint64_t limit)
{
    uint64_t distance = 0;
    assert_int_equal(hsmq_astar_reference_distance(context, graph, query, limit, &distance, NULL),
                     0);
    return distance;
}

static uint64_t weigh(hsmq_context *context, const hsmq_graph *graph, astar_query query,
                      const hsmq_number *path, size_t length)
{
    uint64_t weight = 0;
    assert_int_equal(hsmq_astar_path_weight(context, graph, query, path, length, &weight, NULL), 0);
    return weight;
}

static void answers_hold_under_every_scheduler(void **state)
{
    hsmq_context *context = *state;
    hsmq_graph *graph = generate_roads(context, 10, "block");
    hsmq_random random = hsmq_random_stream(1, 0);
    for (size_t i = 0; i < 2 * COUNT_OF(schedulers); i++) {
        configure(context, i / 2, i % 2 ? "2" : "4");
        hsmq_astar_options options = {.size = sizeof options, .path = i % 2};
        hsmq_astar *search = NULL;
        assert_int_equal(hsmq_astar_create(context, graph, &options, &search, NULL), HSMQ_OK);
        const hsmq_astar_result *result = hsmq_astar_get_result(search);
        assert_true(result->guided);
        for (int repeat = 0; repeat < 4; repeat++) {
            hsmq_number source = hsmq_random_below(&random, 1024);
            astar_query query = locate(graph, source, hsmq_random_below(&random, 1024));
            assert_int_equal(hsmq_astar_run(search, source, query.numbers[1], NULL), HSMQ_OK);
            uint64_t distance = reference(context, graph, query, HSMQ_UNREACHED);
            assert_int_equal(result->integer_distance, distance);
            assert_true(result->distance == (double)distance);
            assert_int_equal(weigh(context, graph, query, result->path, result->path_length),
                             options.path ? distance : HSMQ_UNREACHED);
            assert_int_equal(hsmq_astar_verify(search, NULL), HSMQ_OK);
        }
        hsmq_astar_destroy(search);
    }
    hsmq_graph_destroy(graph);
}

static void wrong_answers_fail_the_check(void **state)
{
    hsmq_context *context = *state;
    hsmq_arc_list arcs = {.size = sizeof arcs,
                          .count = hsmq_rank(context) == 0 ? 5 : 0,
                          .tails = (hsmq_number[]){0, 0, 1, 2, 0},
                          .heads = (hsmq_number[]){1, 1, 2, 3, 2},
                          .weights = (int64_t[]){9, 4, 1, 1, 7},
                          .weight_type = HSMQ_WEIGHT_I64};
    hsmq_graph *graph = NULL;
    assert_int_equal(hsmq_graph_build(context, 4, &arcs, NULL, &graph, NULL), HSMQ_OK);
    astar_query query = locate(graph, 0, 3);

    assert_int_equal(reference(context, graph, query, 8), 6);
    assert_int_equal(reference(context, graph, query, 6), 6);
    assert_int_equal(reference(context, graph, query, 5), HSMQ_UNREACHED);
    assert_int_equal(weigh(context, graph, query, (hsmq_number[]){0, 1, 2, 3}, 4), 6);
    assert_int_equal(weigh(context, graph, query, (hsmq_number[]){0, 2, 3}, 3), 8);
    assert_int_equal(weigh(context, graph, query, (hsmq_number[]){0, 1, 3}, 3), HSMQ_UNREACHED);
    assert_int_equal(weigh(context, graph, query, (hsmq_number[]){0, 1, 2}, 3), HSMQ_UNREACHED);
    assert_int_equal(weigh(context, graph, query, (hsmq_number[]){1, 2, 3}, 3), HSMQ_UNREACHED);
    hsmq_graph_destroy(graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_hold_under_every_scheduler),
        cmocka_unit_test(wrong_answers_fail_the_check),
    };
    return cmocka_run_group_tests(tests, open_context, close_context);
}
