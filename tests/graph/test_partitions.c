/* The partitioners, the choice among them, and METIS's traps. */
#include "fixture.h"

#include "partition/partition.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static hsmq_graph *generate(hsmq_context *context, const char *kind, unsigned scale,
                            const hsmq_graph_options *options)
{
    hsmq_graph *graph;
    expect_ok(hsmq_graph_generate(context, kind, scale, 4, options, &graph, &failure));
    return graph;
}

static void expect_cut(hsmq_graph *graph, uint64_t least, uint64_t most, double worst_balance)
{
    uint64_t cut;
    double balance;
    expect_ok(hsmq_graph_measure_cut(graph, &cut, &balance, &failure));
    assert_in_range(cut, least, most);
    assert_true(balance >= 1 && balance <= worst_balance);
}

/* On a grid of 64 by 64, 16 squares cut 768 arcs and 16 stripes 1920. */
static void each_partitioner_cuts_a_grid_as_it_should(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        uint64_t least, most;
        double balance;
    } cases[] = {{"metis", 768, 1000, 1.04}, {"block", 1920, 1920, 1}, {"hash", 14800, 15400, 1.2}};
    for (size_t i = 0; i < HSMQ_COUNT_OF(cases); i++) {
        hsmq_graph_options *options = OPTIONS(.partitioner = cases[i].name, .parts = 16);
        hsmq_graph *graph = generate(world, "grid", 12, options);
        hsmq_graph *whole = generate(alone, "grid", 12, options);
        expect_cut(graph, cases[i].least, cases[i].most, cases[i].balance);
        assert_int_equal(vertex_checksum(world, graph), vertex_checksum(alone, whole));
        const hsmq_share *share = hsmq_graph_share(graph);
        for (hsmq_vertex v = 0; v < share->owned; v++)
            assert_int_equal(share->parts[v] % hsmq_ranks(world), hsmq_rank(world));
        hsmq_graph_destroy(graph);
        hsmq_graph_destroy(whole);
    }
}

/* Gives a graph in slices 8 parts, of which METIS sees so few arcs that it takes several levels. */
static void cut_coarsely(hsmq_graph *graph)
{
    uint32_t *parts;
    hsmq_cut_outcome outcome;
    expect_ok(hsmq_cut_with_metis(graph, 8, (hsmq_cut_effort){500, 20000, false}, &parts, &outcome,
                                  &failure));
    assert_int_equal(outcome, HSMQ_CUT_BY_METIS);
    graph->share.parts = graph->rows.parts = parts;
    graph->rows.part_count = 8;
}

static void expect_coarse_cut(const model *arcs, uint64_t most_cut)
{
    hsmq_graph *graph = build(world, arcs, OPTIONS(.partitioner = "block"));
    hsmq_graph *whole = build(alone, arcs, NULL);
    cut_coarsely(graph);
    cut_coarsely(whole);
    expect_cut(graph, 0, most_cut, 1.1);
    assert_int_equal(vertex_checksum(world, graph), vertex_checksum(alone, whole));
    hsmq_graph_destroy(graph);
    hsmq_graph_destroy(whole);
}

/* The grid's numbers are scattered, so hardly an arc stays within a slice. Its best cut is 1024. */
static void coarsening_finds_one_good_cut_at_any_rank_count(void **state)
{
    (void)state;
    const uint64_t side = 128;
    model grid = {.vertices = side * side};
    for (uint64_t v = 0; v < grid.vertices; v++)
        for (uint64_t step = 1; step <= side; step *= side)
            if (step == 1 ? v % side > 0 : v >= side) {
                hsmq_number ends[] = {v * 7919 % grid.vertices, (v - step) * 7919 % grid.vertices};
                add_arc(&grid, ends[0], ends[1], 1);
                add_arc(&grid, ends[1], ends[0], 1);
            }
    expect_coarse_cut(&grid, 2048);
    free_model(&grid);
}

static void coarsening_balances_stars_and_dust(void **state)
{
    (void)state;
    for (int shape = 0; shape < 4; shape++) {
        model arcs = {.vertices = 5000};
        for (hsmq_number leaf = 1; leaf < arcs.vertices; leaf++) {
            if (shape & 1)
                add_arc(&arcs, 0, leaf, 1);
            if (shape & 2)
                add_arc(&arcs, leaf, 0, 1);
        }
        expect_coarse_cut(&arcs, arcs.count);
        free_model(&arcs);
    }
}

static void ignore_signal(int number, siginfo_t *info, void *unused)
{
    (void)number, (void)info, (void)unused;
}

/* With nearly a part for each vertex, METIS prints that it cannot bisect a graph. */
static void metis_leaves_the_process_as_it_was(void **state)
{
    (void)state;
    struct sigaction ours = {.sa_sigaction = ignore_signal, .sa_flags = SA_SIGINFO};
    struct sigaction old;
    sigaction(SIGTERM, &ours, &old);
    srandom(7);
    long next_random = random();
    srandom(7);
    FILE *capture = tmpfile();
    assert_int_equal(fflush(stdout), 0);
    int standard_output = dup(STDOUT_FILENO);
    dup2(fileno(capture), STDOUT_FILENO);

    model arcs = random_model(40, 30, 1, 1);
    for (uint64_t parts = 1; parts <= 43; parts += 6) {
        hsmq_graph *graph = build(alone, &arcs, OPTIONS(.partitioner = "metis", .parts = parts));
        for (hsmq_vertex v = 0; v < arcs.vertices; v++)
            assert_true(hsmq_graph_share(graph)->parts[v] < parts);
        hsmq_graph_destroy(graph);
    }
    free_model(&arcs);

    assert_int_equal(fflush(stdout), 0);
    dup2(standard_output, STDOUT_FILENO);
    close(standard_output);
    assert_int_equal(lseek(fileno(capture), 0, SEEK_END), 0);
    assert_int_equal(fclose(capture), 0);
    assert_int_equal(random(), next_random);
    sigaction(SIGTERM, &old, &ours);
    assert_true(ours.sa_sigaction == ignore_signal && ours.sa_flags & SA_SIGINFO);
}

/* METIS's input is bounded, so beyond some number of parts it gets none. */
static void many_parts_are_packed_from_clusters(void **state)
{
    (void)state;
    hsmq_graph *graph = generate(world, "grid", 16, OPTIONS(.partitioner = "block"));
    hsmq_cut_outcome outcome;
    expect_ok(hsmq_cut_with_metis(graph, 64, (hsmq_cut_effort){1000, 1000, false},
                                  &graph->rows.parts, &outcome, &failure));
    assert_int_equal(outcome, HSMQ_CUT_PACKED);
    graph->rows.part_count = 64;
    expect_cut(graph, 0, graph->share.total_arcs / 10, 4);
    hsmq_graph_destroy(graph);
}

/* 16 squares cut 768 arcs. */
static void tiles_are_compact_and_equal(void **state)
{
    (void)state;
    hsmq_graph *graph = generate(world, "grid", 12, OPTIONS(.partitioner = "block"));
    expect_ok(hsmq_cut_tiles(graph, 16, &graph->rows.parts, &failure));
    graph->rows.part_count = 16;
    expect_cut(graph, 768, 768, 1);
    free(graph->rows.parts);
    expect_ok(hsmq_cut_tiles(graph, 21, &graph->rows.parts, &failure));
    graph->rows.part_count = 21;
    expect_cut(graph, 768, 1400, 1.02);
    hsmq_graph_destroy(graph);
}

static void even_blocks_share_the_arcs_of_hubs_out(void **state)
{
    (void)state;
    enum {
        PARTS = 32
    };
    hsmq_graph *graph = generate(world, "kronecker", 14, OPTIONS(.partitioner = "block"));
    uint32_t *parts;
    uint64_t loads[PARTS] = {0};
    expect_ok(hsmq_cut_even_blocks(graph, PARTS, &parts, &failure));
    for (uint32_t row = 0; row < graph->rows.count; row++)
        loads[parts[row]] += hsmq_rows_degree(&graph->rows, row) + 4;
    expect_ok(hsmq_reduce(world, HSMQ_SUM, loads, PARTS, &failure));
    uint64_t mean = (graph->share.total_arcs + 4 * graph->share.total_vertices) / PARTS;
    for (int part = 0; part < PARTS; part++)
        assert_in_range(loads[part], 0, mean + mean / 20);
    free(parts);
    hsmq_graph_destroy(graph);
}

/* Collective. Leaves out those of one hub. */
static uint64_t count_arcs_between_ranks(const hsmq_graph *graph, hsmq_number hub)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    uint64_t count = 0;
    for (hsmq_vertex v = 0; v < share->owned; v++)
        for (uint64_t arc = share->first_arc[v]; arc < share->first_arc[v + 1]; arc++)
            count += share->heads[arc] >= share->owned && hsmq_graph_number(graph, v) != hub &&
                     hsmq_graph_number(graph, share->heads[arc]) != hub;
    expect_ok(hsmq_reduce(world, HSMQ_SUM, &count, 1, &failure));
    return count;
}

/* In slices, a search along the path would change ranks at most of its steps. */
static void auto_keeps_a_shuffled_path_together_at_any_rank_count(void **state)
{
    (void)state;
    for (int variant = 0; variant < 4; variant++) {
        model path = {.vertices = 1 << 16};
        for (hsmq_number v = 1; v < path.vertices; v++) {
            add_arc(&path, (v - 1) * 40503 % path.vertices, v * 40503 % path.vertices, 1);
            if (variant & 1)
                add_arc(&path, 0, v, 1);
        }
        hsmq_graph *graph = build(world, &path, OPTIONS(.undirected = variant & 2));
        assert_in_range(count_arcs_between_ranks(graph, 0), 0, 100);
        assert_in_range(hsmq_graph_share(graph)->owned, 0, path.vertices * 1.1 / hsmq_ranks(world));
        assert_null(hsmq_graph_share(graph)->parts);
        hsmq_graph_destroy(graph);
        free_model(&path);
    }
}

/* As when ids are in order of degree. */
static void auto_evens_out_the_arcs_at_any_rank_count(void **state)
{
    (void)state;
    model arcs = random_model(2000, 60000, 1, 1);
    for (size_t i = 0; i < arcs.count; i++)
        arcs.tails[i] %= 200;
    hsmq_graph *graph = build(world, &arcs, NULL);
    const hsmq_share *share = hsmq_graph_share(graph);
    assert_in_range(share->first_arc[share->owned], 0, arcs.count * 1.2 / hsmq_ranks(world));
    hsmq_graph_destroy(graph);
    free_model(&arcs);
}

static hsmq_cut choose(hsmq_graph *graph, uint64_t queries, double latency)
{
    hsmq_cut cut;
    expect_ok(hsmq_choose_cut(graph, queries, latency, &cut, &failure));
    free(cut.parts);
    return cut;
}

static void auto_takes_the_cheapest_cut_that_the_network_bears(void **state)
{
    (void)state;
    if (hsmq_ranks(world) != 3)
        skip();
    const double fast = 1e-6, slow = 1e-4;
    hsmq_graph *graph = generate(world, "grid", 18, OPTIONS(.partitioner = "block"));
    assert_null(choose(graph, 1, fast).parts);
    assert_string_equal(choose(graph, 1, slow).method, "tiles");
    assert_true(choose(graph, 10, fast).count >= 4 * choose(graph, 10, slow).count);

    for (uint32_t row = 0; row < graph->rows.count; row++)
        graph->rows.points[row] = (hsmq_point){0, 0};
    assert_string_equal(choose(graph, 10, fast).method, "block");
    assert_true(choose(graph, 10, fast).count >= 12);
    assert_string_equal(choose(graph, 10, slow).method, "metis");
    hsmq_graph_destroy(graph);

    graph = generate(world, "uniform", 15, OPTIONS(.partitioner = "block"));
    hsmq_cut cut = choose(graph, 1, slow);
    assert_true(!cut.parts && !cut.deep);
    hsmq_graph_destroy(graph);
}

static void keep_note(hsmq_log_level level, const char *message, void *note)
{
    if (level == HSMQ_LOG_NOTE)
        (void)snprintf(note, sizeof failure.message, "%s", message);
}

static void a_launch_that_loses_to_one_host_is_told_why(void **state)
{
    (void)state;
    if (hsmq_ranks(world) == 1)
        skip();
    static const struct {
        bool one_host;
        double latency, cutting;
        uint64_t queries;
        const char *words;
    } cases[] = {{false, 1e-4, 0, 1, "a message takes 100 microseconds"},
                 {false, 1e-7, 0.1, 1, "cutting the graph took 0.1 s"},
                 {false, 1e-7, 0.1, 1000, NULL},
                 {true, 1e-4, 0.1, 1, NULL}};
    hsmq_graph *graph = generate(world, "grid", 16, OPTIONS(.partitioner = "block"));
    int host_ranks = world->host_ranks;
    for (size_t i = 0; i < HSMQ_COUNT_OF(cases); i++) {
        char note[sizeof failure.message] = "";
        hsmq_set_logger(world, keep_note, note);
        world->host_ranks = cases[i].one_host ? world->ranks : 1;
        expect_ok(hsmq_compare_with_one_host(graph, &(hsmq_cut){.deep = true}, cases[i].queries,
                                             cases[i].latency, cases[i].cutting, &failure));
        world->host_ranks = host_ranks;
        hsmq_set_logger(world, NULL, NULL);
        if (cases[i].words && hsmq_rank(world) == 0)
            assert_non_null(strstr(note, cases[i].words));
        else
            assert_string_equal(note, "");
    }
    hsmq_graph_destroy(graph);
}

static void auto_says_what_it_chose_unless_nothing_is_searched(void **state)
{
    (void)state;
    for (int unsearched = 0; unsearched < 2; unsearched++) {
        char note[sizeof failure.message] = "";
        hsmq_set_logger(world, keep_note, note);
        hsmq_graph *graph =
            generate(world, "roads", 12, OPTIONS(.expected_queries = 10, .unsearched = unsearched));
        hsmq_set_logger(world, NULL, NULL);
        bool chosen = !unsearched && hsmq_ranks(world) > 1;
        assert_int_equal(strstr(note, "auto chose tiles") != NULL, chosen && hsmq_rank(world) == 0);
        assert_string_equal(hsmq_graph_get_origin(graph)->partitioner, chosen ? "tiles" : "block");
        hsmq_graph_destroy(graph);
    }
}

int run_partition_tests(void)
{
    const struct CMUnitTest partitions[] = {
        cmocka_unit_test(each_partitioner_cuts_a_grid_as_it_should),
        cmocka_unit_test(coarsening_finds_one_good_cut_at_any_rank_count),
        cmocka_unit_test(coarsening_balances_stars_and_dust),
        cmocka_unit_test(metis_leaves_the_process_as_it_was),
        cmocka_unit_test(many_parts_are_packed_from_clusters),
        cmocka_unit_test(tiles_are_compact_and_equal),
        cmocka_unit_test(even_blocks_share_the_arcs_of_hubs_out),
        cmocka_unit_test(auto_keeps_a_shuffled_path_together_at_any_rank_count),
        cmocka_unit_test(auto_evens_out_the_arcs_at_any_rank_count),
        cmocka_unit_test(auto_takes_the_cheapest_cut_that_the_network_bears),
        cmocka_unit_test(a_launch_that_loses_to_one_host_is_told_why),
        cmocka_unit_test(auto_says_what_it_chose_unless_nothing_is_searched),
    };
    return cmocka_run_group_tests(partitions, NULL, NULL);
}
