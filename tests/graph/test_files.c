/* The binary formats: .hsg, GAP's, and stored partitions. */
#include "fixture.h"

#include "io/bytes/section.h"

#include <unistd.h>

static void expect_same(hsmq_graph *graph, hsmq_context *context, const char *path,
                        const hsmq_graph_options *options)
{
    hsmq_graph *copy = load(context, path, options);
    check_share(context, copy);
    assert_int_equal(arc_checksum(context, copy), arc_checksum(world, graph));
    assert_int_equal(vertex_checksum(context, copy), vertex_checksum(world, graph));
    assert_int_equal(hsmq_graph_share(copy)->symmetric, hsmq_graph_share(graph)->symmetric);
    hsmq_graph_destroy(copy);
}

static void expect_refusal(const char *path, const hsmq_graph_options *options, const char *words)
{
    hsmq_graph *graph;
    expect_failure(hsmq_graph_load(world, path, options, &graph, &failure), HSMQ_ERROR_INPUT,
                   words);
}

static void binary_graphs_open_at_any_rank_count(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        uint64_t vertices, arcs;
        int64_t lowest, highest;
    } cases[] = {
        {"empty.hsg", 0, 0, 1, 1},        {"lone.hsg", 1, 0, 1, 1},
        {"bytes.hsg", 101, 333, 0, 255},  {"wide.hsg.gz", 50, 99, -5, INT64_C(1) << 40},
        {"few.wsg", 2, 3, 1, 70000},      {"signed.wsg.gz", 101, 333, INT32_MIN, INT32_MAX},
        {"unweighted.sg", 101, 333, 1, 1}};
    for (size_t i = 0; i < HSMQ_COUNT_OF(cases); i++) {
        model arcs =
            random_model(cases[i].vertices, cases[i].arcs, cases[i].lowest, cases[i].highest);
        hsmq_graph *graph =
            build(world, &arcs, OPTIONS(.partitioner = "hash", .undirected = i % 2));
        const char *path = save(graph, cases[i].name);
        expect_same(graph, world, path, NULL);
        expect_same(graph, alone, path, NULL);
        hsmq_graph_destroy(graph);
        free_model(&arcs);
    }
}

static void a_long_stream_and_a_long_file_agree(void **state)
{
    (void)state;
    hsmq_graph *graph;
    expect_ok(hsmq_graph_generate(world, "roads", 15, 0, OPTIONS(.partitioner = "hash", .parts = 9),
                                  &graph, &failure));
    expect_same(graph, world, save(graph, "roads.hsg"), OPTIONS(.expected_queries = 100));
    expect_same(graph, world, save(graph, "roads.hsg.gz"), NULL);
    hsmq_graph_destroy(graph);
}

static void undirected_applies_to_a_binary_graph(void **state)
{
    (void)state;
    model arcs = random_model(30, 80, 1, 500);
    hsmq_graph *directed = build(world, &arcs, NULL);
    hsmq_graph *undirected = build(world, &arcs, OPTIONS(.undirected = true));
    expect_same(undirected, world, save(directed, "one-way.hsg"), OPTIONS(.undirected = true));
    expect_same(undirected, world, save(undirected, "two-way.hsg"), OPTIONS(.undirected = true));
    hsmq_graph_destroy(directed);
    hsmq_graph_destroy(undirected);
    free_model(&arcs);
}

static void a_wsg_refuses_weights_that_it_cannot_hold(void **state)
{
    (void)state;
    model arcs = random_model(5, 5, 0, INT64_C(1) << 31);
    hsmq_graph *graph = build(world, &arcs, NULL);
    hsmq_output *output;
    expect_ok(hsmq_output_open(world, scratch("wide.wsg"), &output, &failure));
    expect_ok(hsmq_graph_write(NULL, NULL, output, &failure));
    expect_failure(hsmq_graph_write(NULL, "wgs", output, &failure), HSMQ_ERROR_USAGE, "wgs");
    expect_failure(hsmq_graph_write(graph, NULL, output, &failure), HSMQ_ERROR_INPUT, "2147483648");
    hsmq_output_close(output);
    hsmq_graph_destroy(graph);
    free_model(&arcs);
}

static void expect_ids(const hsmq_graph *graph, const char *const *wanted, size_t count)
{
    const hsmq_number numbers[] = {0, 1, 2, 3};
    char **ids;
    expect_ok(hsmq_graph_ids(graph, numbers, count, &ids, &failure));
    for (size_t i = 0; i < count; i++)
        assert_string_equal(ids[i], wanted[i]);
    free(ids);
}

/* These files must open in every later release, so they are never made again. */
static void version_1_opens_at_any_rank_count(void **state)
{
    (void)state;
    hsmq_graph *graph = load(world, STORED "/names-v1.hsg", NULL);
    hsmq_graph *text = load(world, STORED "/names.csv", NULL);
    assert_int_equal(arc_checksum(world, graph), arc_checksum(world, text));
    expect_ids(graph, (const char *[]){"Ash", "Birch, Upper", "Cedar", "Elm"}, 4);
    hsmq_graph_destroy(graph);
    hsmq_graph_destroy(text);

    graph = load(world, STORED "/sparse-v1.hsg", NULL);
    expect_ids(graph, (const char *[]){"7", "8", "9000000000"}, 3);
    hsmq_graph_destroy(graph);

    graph = load(world, STORED "/ring.gr",
                 OPTIONS(.coordinates = STORED "/ring.co", .partition = STORED "/ring-v1.part"));
    const hsmq_share *share = hsmq_graph_share(graph);
    for (hsmq_vertex v = 0; v < share->owned; v++)
        assert_int_equal(share->parts[v], hsmq_graph_number(graph, v) / 2);
    expect_same(graph, world, STORED "/ring-v1.hsg", NULL);
    hsmq_graph_destroy(graph);
}

/* Changes bytes, cuts the file short and lengthens it. Ranks that must meet for each case try a
 * sample of the places. */
static void expect_damage_refused(const char *original, const char *graph)
{
    size_t size;
    char *bytes = read_file(original, &size);
    for (size_t place = 0; place <= size; place += hsmq_ranks(world) > 1 ? 23 : 1)
        for (int flip = 0; flip <= (place < size); flip++) {
            bytes[place] = (char)(bytes[place] ^ flip << place % 8);
            const char *path = put_file("damaged", bytes, flip ? size : place + (place == size));
            bytes[place] = (char)(bytes[place] ^ flip << place % 8);
            expect_refusal(graph ? graph : path,
                           graph ? OPTIONS(.partition = path) : OPTIONS(.format = "hsg"), path);
        }
    free(bytes);
}

static void any_damage_is_refused(void **state)
{
    (void)state;
    expect_damage_refused(STORED "/names-v1.hsg", NULL);
    expect_damage_refused(STORED "/ring-v1.hsg", NULL);
    expect_damage_refused(STORED "/ring-v1.part", STORED "/ring.gr");
}

/* GAP's files have no checksum, so only their sense can be checked. */
static void nonsense_in_a_wsg_is_refused(void **state)
{
    (void)state;
    static const struct {
        size_t place;
        const char *words;
    } cases[] = {
        {4, "truncated"}, {17 + 8 + 1, "rows"}, {17 + 3 * 8 + 7, "rows"}, {17 + 7 * 8 + 1, "arcs"}};
    hsmq_graph *graph = load(world, STORED "/ring.gr", NULL);
    size_t size;
    char *bytes = read_file(save(graph, "ring.wsg"), &size);
    for (size_t i = 0; i < HSMQ_COUNT_OF(cases); i++) {
        bytes[cases[i].place] = -1;
        expect_refusal(put_file("damaged.wsg", bytes, size), NULL, cases[i].words);
        bytes[cases[i].place] = 0;
    }
    free(bytes);
    hsmq_graph_destroy(graph);
}

static void checksums_follow_their_definition_however_they_are_cut(void **state)
{
    (void)state;
    uint32_t words[100];
    hsmq_checksum wanted = {0, 0};
    for (uint32_t i = 0; i < HSMQ_COUNT_OF(words); i++) {
        words[i] = ~i * 2654435761U;
        wanted.plain += words[i];
        wanted.weighted += (uint64_t)words[i] * (i + 1);
    }
    for (size_t cut = 0; cut <= sizeof words; cut++) {
        hsmq_checksum left = hsmq_checksum_of(words, cut, 0);
        hsmq_checksum right = hsmq_checksum_of((char *)words + cut, sizeof words - cut, cut);
        assert_int_equal(left.plain + right.plain, wanted.plain);
        assert_int_equal(left.weighted + right.weighted, wanted.weighted);
    }
}

static void a_stored_partition_serves_any_rank_count(void **state)
{
    (void)state;
    model arcs = random_model(300, 700, 1, 9);
    hsmq_graph *graph = build(world, &arcs, NULL);
    const char *path = save(graph, "plain.hsg");
    hsmq_graph_destroy(graph);
    graph = load(world, path, OPTIONS(.partitioner = "metis", .parts = 11));
    const char *ours = save_partition(graph, NULL, "ours.part");
    expect_same(graph, world, path, OPTIONS(.partition = ours));
    expect_same(graph, alone, path, OPTIONS(.partition = ours));
    expect_same(graph, world, path,
                OPTIONS(.partition = save_partition(graph, "metis", "part.11")));
    hsmq_graph_destroy(graph);
    hsmq_graph_destroy(
        load(world, path, OPTIONS(.partition = ours, .undirected = true, .ignore_weights = true)));

    arcs.heads[0] = (arcs.heads[0] + 1) % arcs.vertices;
    graph = build(world, &arcs, NULL);
    expect_refusal(save(graph, "other.hsg"), OPTIONS(.partition = ours), "another graph");
    expect_refusal(STORED "/ring.gr", OPTIONS(.partition = ours), "another graph");
    hsmq_graph_destroy(graph);
    free_model(&arcs);
}

static void gpmetis_files_are_checked(void **state)
{
    (void)state;
    static const char *const faults[][2] = {{"0\n1\n0\n", "of 3 vertices and not 6"},
                                            {"0\n0\n0\n0\n0\n0\n0\n", "of 7 vertices"},
                                            {"0\n1\n-1\n", "parts: line 3:"},
                                            {"0\n1 1\n", "parts: line 2:"},
                                            {"99999999999\n", "parts: line 1:"}};
    for (size_t i = 0; i < HSMQ_COUNT_OF(faults); i++)
        expect_refusal(STORED "/ring.gr", OPTIONS(.partition = put_text("parts", faults[i][0])),
                       faults[i][1]);
    const char *path = put_text("parts", "\uFEFF0\r\n12\r\n 0 \r\n\r\n3\n0\n1");
    hsmq_graph *graph = load(world, STORED "/ring.gr", OPTIONS(.partition = path));
    assert_int_equal(hsmq_graph_get_origin(graph)->parts, 13);
    expect_text(save_partition(graph, "metis", "again"), "0\n12\n0\n3\n0\n1\n");
    hsmq_graph_destroy(graph);
}

static void integer_ids_are_found_as_floats_are_written(void **state)
{
    (void)state;
    hsmq_graph *graph = load(world, put_text("ids", "1 12\n12 100000\n"), NULL);
    const char *const known[] = {"1.0", "1.200000000000000000e+01", "1e+05"};
    hsmq_number numbers[HSMQ_COUNT_OF(known)];
    assert_int_equal(hsmq_graph_find(graph, known, HSMQ_COUNT_OF(known), numbers, NULL), HSMQ_OK);
    for (size_t i = 0; i < HSMQ_COUNT_OF(known); i++)
        assert_int_equal(numbers[i], i);
    const char *const unknown[] = {"1.5", "1.000", "1.25e+01", "1e+", "1e+99", "1.0x", ""};
    for (size_t i = 0; i < HSMQ_COUNT_OF(unknown); i++)
        expect_failure(hsmq_graph_find(graph, &unknown[i], 1, numbers, &failure), HSMQ_ERROR_INPUT,
                       "no vertex");
    hsmq_graph_destroy(graph);
}

int run_file_tests(void)
{
    const struct CMUnitTest files[] = {
        cmocka_unit_test(binary_graphs_open_at_any_rank_count),
        cmocka_unit_test(a_long_stream_and_a_long_file_agree),
        cmocka_unit_test(undirected_applies_to_a_binary_graph),
        cmocka_unit_test(a_wsg_refuses_weights_that_it_cannot_hold),
        cmocka_unit_test(version_1_opens_at_any_rank_count),
        cmocka_unit_test(any_damage_is_refused),
        cmocka_unit_test(nonsense_in_a_wsg_is_refused),
        cmocka_unit_test(checksums_follow_their_definition_however_they_are_cut),
        cmocka_unit_test(a_stored_partition_serves_any_rank_count),
        cmocka_unit_test(gpmetis_files_are_checked),
        cmocka_unit_test(integer_ids_are_found_as_floats_are_written),
    };
    return cmocka_run_group_tests(files, NULL, NULL);
}
