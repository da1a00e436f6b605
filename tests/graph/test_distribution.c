/* Building and generating graphs, and what the options do to them. */
#include "fixture.h"

#include "base/random.h"
#include "graph/arcs.h"
#include "graph/graph.h"
#include "graph/sort.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <math.h>

static const char *const partitioners[] = {"auto", "metis", "block", "hash"};

static void expect_model(const model *wanted, const hsmq_graph_options *options)
{
    hsmq_graph *graph = build(world, wanted, options);
    check_share(world, graph);
    assert_int_equal(hsmq_graph_share(graph)->total_vertices, wanted->vertices);
    assert_int_equal(arc_checksum(world, graph), model_checksum(wanted));
    hsmq_graph_destroy(graph);
}

static void no_partition_changes_a_graph_at_any_rank_count(void **state)
{
    (void)state;
    static const size_t sizes[][2] = {{0, 0}, {1, 0}, {1, 2}, {2, 1}, {5, 0}, {9, 30}, {700, 2000}};
    for (size_t i = 0; i < HSMQ_COUNT_OF(sizes); i++) {
        model wanted = random_model(sizes[i][0], sizes[i][1], 0, 1000);
        for (size_t j = 0; j < HSMQ_COUNT_OF(partitioners); j++)
            expect_model(&wanted, OPTIONS(.partitioner = partitioners[j], .parts = (i + j) % 2 * 5,
                                          .expected_queries = j < 2 ? 100 : 1));
        free_model(&wanted);
    }
}

static void a_hub_may_fill_several_blocks(void **state)
{
    (void)state;
    model star = {.vertices = 40000};
    for (size_t arc = 0; arc < HSMQ_BLOCK_ARCS + 50000; arc++)
        add_arc(&star, arc % 5 ? 39999 : arc % 40000, arc * 7 % 40000, (int64_t)arc % 300);
    expect_model(&star, OPTIONS(.expected_queries = 1000));
    free_model(&star);
}

static void weights_take_the_narrowest_type(void **state)
{
    (void)state;
    static const int64_t cases[][3] = {
        {1, 1, HSMQ_WEIGHT_UNIT},         {0, 0, HSMQ_WEIGHT_U8},
        {1, 255, HSMQ_WEIGHT_U8},         {1, 256, HSMQ_WEIGHT_U16},
        {0, 65535, HSMQ_WEIGHT_U16},      {0, 65536, HSMQ_WEIGHT_U32},
        {7, UINT32_MAX, HSMQ_WEIGHT_U32}, {7, INT64_C(1) << 32, HSMQ_WEIGHT_I64},
        {-1, 1, HSMQ_WEIGHT_I64}};
    for (size_t i = 0; i < HSMQ_COUNT_OF(cases); i++) {
        model wanted = random_model(20, 40, cases[i][0], cases[i][1]);
        hsmq_graph *graph = build(world, &wanted, OPTIONS(.partitioner = "hash"));
        assert_int_equal(hsmq_graph_share(graph)->weight_type, cases[i][2]);
        assert_int_equal(hsmq_graph_share(graph)->negative_weights, cases[i][0] < 0);
        assert_int_equal(arc_checksum(world, graph), model_checksum(&wanted));
        hsmq_graph_destroy(graph);
        free_model(&wanted);
    }
}

static bool is_symmetric(const model *arcs, const hsmq_graph_options *options)
{
    hsmq_graph *graph = build(world, arcs, options);
    bool symmetric = hsmq_graph_share(graph)->symmetric;
    hsmq_graph_destroy(graph);
    return symmetric;
}

static void symmetry_is_made_and_detected(void **state)
{
    (void)state;
    model arcs = random_model(50, 200, 1, 9);
    assert_false(is_symmetric(&arcs, NULL));
    hsmq_graph *undirected = build(world, &arcs, OPTIONS(.undirected = true));
    for (size_t arc = 0; arc < 200; arc++)
        if (arcs.tails[arc] != arcs.heads[arc])
            add_arc(&arcs, arcs.heads[arc], arcs.tails[arc], arcs.weights[arc]);
    assert_int_equal(arc_checksum(world, undirected), model_checksum(&arcs));
    assert_true(hsmq_graph_share(undirected)->symmetric);
    hsmq_graph_destroy(undirected);

    assert_true(is_symmetric(&arcs, NULL));
    arcs.weights[arcs.count - 1]++;
    assert_false(is_symmetric(&arcs, NULL));
    assert_true(is_symmetric(&arcs, OPTIONS(.ignore_weights = true)));
    assert_true(is_symmetric(&arcs, OPTIONS(.random_weights = true, .highest_weight = 1 << 20)));
    free_model(&arcs);
}

static void random_weights_are_alike_at_any_rank_count(void **state)
{
    (void)state;
    model arcs = random_model(100, 1000, 1, 1);
    uint64_t checksums[2];
    for (uint64_t seed = 0; seed < 2; seed++) {
        hsmq_graph_options *options =
            OPTIONS(.random_weights = true, .lowest_weight = -2, .highest_weight = 2, .seed = seed);
        hsmq_graph *whole = build(alone, &arcs, options);
        hsmq_graph *spread = build(world, &arcs, options);
        checksums[seed] = arc_checksum(alone, whole);
        assert_int_equal(arc_checksum(world, spread), checksums[seed]);
        unsigned seen = 0;
        for (uint64_t arc = 0; arc < arcs.count; arc++)
            seen |= 1U << (((const int64_t *)hsmq_graph_share(whole)->weights)[arc] + 2);
        assert_int_equal(seen, 0x1f);
        hsmq_graph_destroy(whole);
        hsmq_graph_destroy(spread);
    }
    assert_int_not_equal(checksums[0], checksums[1]);
    free_model(&arcs);
}

static void generators_are_alike_at_any_rank_count(void **state)
{
    (void)state;
    static const char *const kinds[] = {"roads", "grid", "kronecker", "uniform"};
    for (size_t i = 0; i < 2 * HSMQ_COUNT_OF(kinds); i++) {
        unsigned scale = i % 2 ? 11 : 1;
        hsmq_graph *whole;
        hsmq_graph *spread;
        expect_ok(hsmq_graph_generate(alone, kinds[i / 2], scale, 0, NULL, &whole, &failure));
        expect_ok(hsmq_graph_generate(world, kinds[i / 2], scale, 0,
                                      OPTIONS(.expected_queries = 1000), &spread, &failure));
        check_share(world, spread);
        assert_int_equal(hsmq_graph_share(spread)->total_vertices, 1 << scale);
        assert_int_equal(arc_checksum(world, spread), arc_checksum(alone, whole));
        assert_int_equal(vertex_checksum(world, spread), vertex_checksum(alone, whole));
        hsmq_graph_destroy(whole);
        hsmq_graph_destroy(spread);
    }
}

/* Every vertex but the first has a neighbour of a lower number, which makes the graph connected. */
static void roads_are_sparse_and_connected(void **state)
{
    (void)state;
    hsmq_graph *graph;
    expect_ok(hsmq_graph_generate(alone, "roads", 13, 0, NULL, &graph, &failure));
    const hsmq_share *share = hsmq_graph_share(graph);
    assert_in_range(10 * share->total_arcs / share->total_vertices, 26, 29);
    for (hsmq_vertex v = 1; v < share->owned; v++) {
        hsmq_vertex lowest = v;
        for (uint64_t arc = share->first_arc[v]; arc < share->first_arc[v + 1]; arc++)
            lowest = HSMQ_MIN_OF(lowest, share->heads[arc]);
        assert_true(lowest < v);
    }
    hsmq_graph_destroy(graph);
}

/* At scale 1 the edges show the quadrants' chances, whichever way the two vertices are scrambled.
 */
static void kronecker_edges_have_the_specified_chances(void **state)
{
    (void)state;
    unsigned counts[4] = {0};
    for (uint64_t index = 0; index < 100000; index++) {
        hsmq_number ends[2];
        hsmq_kronecker_edge(1, 5, index, ends);
        counts[2 * ends[0] + ends[1]]++;
    }
    assert_in_range(HSMQ_MAX_OF(counts[0], counts[3]), 56300, 57700);
    assert_in_range(HSMQ_MIN_OF(counts[0], counts[3]), 4700, 5300);
    assert_in_range(counts[1], 18400, 19600);
    assert_in_range(counts[2], 18400, 19600);
}

static void a_mistake_on_one_rank_fails_all(void **state)
{
    (void)state;
    bool last = hsmq_rank(world) == hsmq_ranks(world) - 1;
    hsmq_number ends[] = {0, 2};
    double weight = -0.5;
    hsmq_arc_list arcs = {sizeof arcs, last, ends, ends + 1, &weight, HSMQ_WEIGHT_F64};
    hsmq_graph *graph;
    expect_failure(hsmq_graph_build(world, 2, &arcs, NULL, &graph, &failure), HSMQ_ERROR_USAGE,
                   "vertex number 2");
    expect_failure(
        hsmq_graph_build(world, 3, &arcs, OPTIONS(.refuse_negative = true), &graph, &failure),
        HSMQ_ERROR_INPUT, "negative weight -0.5");
    expect_failure(hsmq_graph_build(world, UINT32_MAX, &arcs, NULL, &graph, &failure),
                   HSMQ_ERROR_USAGE, "limit");
    weight = INFINITY;
    expect_failure(hsmq_graph_build(world, 3, &arcs, NULL, &graph, &failure), HSMQ_ERROR_USAGE,
                   "not finite");
    expect_failure(hsmq_graph_generate(world, "grid", 32, 0, NULL, &graph, &failure),
                   HSMQ_ERROR_USAGE, "1 to 31");
    expect_failure(hsmq_graph_generate(world, "uniform", 31, 1 << 20, NULL, &graph, &failure),
                   HSMQ_ERROR_MEMORY, "use more hosts");
    expect_failure(hsmq_graph_generate(world, "maze", 3, 0, NULL, &graph, &failure),
                   HSMQ_ERROR_USAGE, "maze");
    expect_failure(
        hsmq_graph_generate(world, "grid", 3, 0, OPTIONS(.partitioner = "best"), &graph, &failure),
        HSMQ_ERROR_USAGE, "best");
    assert_null(graph);
}

static void an_interrupt_on_one_rank_ends_the_load_on_all(void **state)
{
    (void)state;
    hsmq_graph *graph;
    if (hsmq_rank(world) == hsmq_ranks(world) - 1)
        hsmq_interrupt(world);
    expect_failure(hsmq_graph_generate(world, "grid", 8, 0, NULL, &graph, &failure),
                   HSMQ_ERROR_INTERRUPTED, "interrupted");
    world->interrupted = false;
}

static int compare_pairs(const void *left, const void *right)
{
    const hsmq_pair *a = left;
    const hsmq_pair *b = right;
    if (a->major != b->major)
        return a->major < b->major ? -1 : 1;
    return (a->minor > b->minor) - (a->minor < b->minor);
}

static void pairs_sort_as_with_qsort(void **state)
{
    (void)state;
    static hsmq_pair pairs[3][3000];
    hsmq_random random = hsmq_random_stream(0, 0);
    for (unsigned round = 0; round < 64; round++) {
        size_t count = hsmq_random_below(&random, round % 2 ? 3000 : 60);
        for (size_t i = 0; i < count; i++)
            pairs[0][i] = pairs[1][i] = (hsmq_pair){hsmq_random_next(&random) >> round,
                                                    hsmq_random_next(&random) >> round * 7 % 64};
        hsmq_sort_pairs(pairs[0], pairs[2], count);
        qsort(pairs[1], count, sizeof(hsmq_pair), compare_pairs);
        assert_memory_equal(pairs[0], pairs[1], count * sizeof(hsmq_pair));
    }
}

static long peak_kilobytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

/* Rank 0 has billions of rows without arcs, in pages that are never written. Each other rank has
 * one row, which leads to some of those. */
static void finding_ghosts_takes_no_memory_for_the_whole_graph(void **state)
{
    (void)state;
    const uint32_t many = 4000000000;
    size_t size = (many + (size_t)1) * sizeof(uint64_t);
    uint64_t *zeros =
        mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    uint64_t unfit = zeros == MAP_FAILED || hsmq_ranks(world) == 1;
    expect_ok(hsmq_reduce(world, HSMQ_MAX, &unfit, 1, &failure));
    if (unfit)
        skip();
    bool first = hsmq_rank(world) == 0;
    uint32_t heads[] = {many - 1, 7, many / 2, 7};
    hsmq_graph graph = {.context = world,
                        .rows = {.total_vertices = many + (uint64_t)hsmq_ranks(world) - 1,
                                 .count = first ? many : 1,
                                 .first_arc = first ? zeros : (uint64_t[]){0, 4},
                                 .heads = heads},
                        .starts = calloc(hsmq_ranks(world) + 1, sizeof(uint32_t))};
    long before = peak_kilobytes();
    expect_ok(hsmq_graph_find_ghosts(&graph, &failure));
    assert_in_range(peak_kilobytes() - before, 0, 20000);
    if (!first) {
        assert_memory_equal(heads, ((uint32_t[]){3, 1, 2, 1}), sizeof heads);
        assert_memory_equal(graph.halo.homes, ((hsmq_home[]){{0, 7}, {0, many / 2}, {0, many - 1}}),
                            3 * sizeof(hsmq_home));
    }
    hsmq_halo_free(&graph.halo);
    free(graph.starts);
    munmap(zeros, size);
}

static long faults_of(int who)
{
    struct rusage usage;
    getrusage(who, &usage);
    return usage.ru_minflt;
}

/* A page lies on the node of the thread that touches it first, which then takes a fault. */
static void threads_on_several_nodes_share_an_arrays_pages_out(void **state)
{
    (void)state;
    const size_t size = 40 << 20;
    long pages = (long)size / sysconf(_SC_PAGESIZE);
    expect_ok(hsmq_set(alone, "threads", "4", &failure));
    alone->spans_nodes = true;
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    long own = faults_of(RUSAGE_THREAD), all = faults_of(RUSAGE_SELF);
    char *array = hsmq_alloc_spread(alone, size, 1);
    own = faults_of(RUSAGE_THREAD) - own;
    all = faults_of(RUSAGE_SELF) - all;
    prctl(PR_SET_THP_DISABLE, 0, 0, 0, 0);
    free(array);
    expect_ok(hsmq_set(alone, "threads", "1", &failure));
    assert_true(all >= pages);
    assert_in_range(own, pages / 8, all / 2);
}

int run_distribution_tests(void)
{
    const struct CMUnitTest distribution[] = {
        cmocka_unit_test(no_partition_changes_a_graph_at_any_rank_count),
        cmocka_unit_test(a_hub_may_fill_several_blocks),
        cmocka_unit_test(weights_take_the_narrowest_type),
        cmocka_unit_test(symmetry_is_made_and_detected),
        cmocka_unit_test(random_weights_are_alike_at_any_rank_count),
        cmocka_unit_test(generators_are_alike_at_any_rank_count),
        cmocka_unit_test(roads_are_sparse_and_connected),
        cmocka_unit_test(kronecker_edges_have_the_specified_chances),
        cmocka_unit_test(a_mistake_on_one_rank_fails_all),
        cmocka_unit_test(an_interrupt_on_one_rank_ends_the_load_on_all),
        cmocka_unit_test(finding_ghosts_takes_no_memory_for_the_whole_graph),
        cmocka_unit_test(threads_on_several_nodes_share_an_arrays_pages_out),
        cmocka_unit_test(pairs_sort_as_with_qsort),
    };
    return cmocka_run_group_tests(distribution, NULL, NULL);
}
