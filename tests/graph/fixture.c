#include "fixture.h"

#include "base/random.h"
#include "base/slice.h"

#include <hsmq/mpi.h>

#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

hsmq_context *world;
hsmq_context *alone;
hsmq_error failure;

static char directory[] = "/tmp/hsmq-graph-XXXXXX";

void expect_at(hsmq_status got, hsmq_status wanted, const char *words, const char *file, int line)
{
    if (got == wanted && (got == HSMQ_OK || strstr(failure.message, words)))
        return;
    (void)fprintf(stderr, "%s:%d: expected status %d with '%s', got %d: %s\n", file, line, wanted,
                  words, got, got ? failure.message : "");
    abort();
}

void add_arc(model *graph, hsmq_number tail, hsmq_number head, int64_t weight)
{
    size_t arc = graph->count++;
    if ((arc & (arc - 1)) == 0) {
        graph->tails = reallocarray(graph->tails, 2 * arc + 1, sizeof *graph->tails);
        graph->heads = reallocarray(graph->heads, 2 * arc + 1, sizeof *graph->heads);
        graph->weights = reallocarray(graph->weights, 2 * arc + 1, sizeof *graph->weights);
    }
    graph->tails[arc] = tail;
    graph->heads[arc] = head;
    graph->weights[arc] = weight;
}

model random_model(uint64_t vertices, size_t count, int64_t lowest, int64_t highest)
{
    model graph = {.vertices = vertices};
    hsmq_random random = hsmq_random_stream(vertices, count);
    while (graph.count < count) {
        hsmq_number tail = hsmq_random_below(&random, vertices);
        hsmq_number head = graph.count % 17 == 3 ? tail : hsmq_random_below(&random, vertices);
        int64_t weight = lowest + (int64_t)(hsmq_random_next(&random) % (highest - lowest + 1));
        add_arc(&graph, tail, head, graph.count == 0 ? lowest : weight);
        if (graph.count % 13 == 1 && graph.count < count)
            add_arc(&graph, tail, head, highest);
    }
    return graph;
}

void free_model(model *graph)
{
    free(graph->tails);
    free(graph->heads);
    free(graph->weights);
}

hsmq_graph *build(hsmq_context *context, const model *graph, const hsmq_graph_options *options)
{
    size_t first = hsmq_slice_start(graph->count, hsmq_rank(context), hsmq_ranks(context));
    size_t end = hsmq_slice_start(graph->count, hsmq_rank(context) + 1, hsmq_ranks(context));
    hsmq_arc_list arcs = {.size = sizeof arcs, .weight_type = HSMQ_WEIGHT_I64};
    if (first < end)
        arcs = (hsmq_arc_list){sizeof arcs,
                               end - first,
                               graph->tails + first,
                               graph->heads + first,
                               graph->weights + first,
                               HSMQ_WEIGHT_I64};
    hsmq_graph *built;
    expect_ok(hsmq_graph_build(context, graph->vertices, &arcs, options, &built, &failure));
    return built;
}

hsmq_graph *load(hsmq_context *context, const char *path, const hsmq_graph_options *options)
{
    hsmq_graph *graph;
    expect_ok(hsmq_graph_load(context, path, options, &graph, &failure));
    return graph;
}

static uint64_t hash(uint64_t first, uint64_t second, double third)
{
    uint64_t bits;
    memcpy(&bits, &third, sizeof bits);
    return hsmq_mix(hsmq_mix(hsmq_mix(first + 1) + second) + bits);
}

uint64_t model_checksum(const model *graph)
{
    uint64_t sum = 0;
    for (size_t arc = 0; arc < graph->count; arc++)
        sum += hash(graph->tails[arc], graph->heads[arc], (double)graph->weights[arc]);
    return sum;
}

uint64_t arc_checksum(hsmq_context *context, const hsmq_graph *graph)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    uint64_t sum = 0;
    for (hsmq_vertex v = 0; v < share->owned; v++)
        for (uint64_t arc = share->first_arc[v]; arc < share->first_arc[v + 1]; arc++)
            sum += hash(hsmq_graph_number(graph, v), hsmq_graph_number(graph, share->heads[arc]),
                        hsmq_real_weight(share->weights, share->weight_type, arc));
    expect_ok(hsmq_reduce(context, HSMQ_SUM, &sum, 1, &failure));
    return sum;
}

uint64_t vertex_checksum(hsmq_context *context, const hsmq_graph *graph)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    uint64_t sum = 0;
    for (hsmq_vertex v = 0; v < share->owned; v++) {
        hsmq_point point = share->points ? share->points[v] : (hsmq_point){0, 0};
        uint64_t part = share->parts ? share->parts[v] + 1 : 0;
        sum += hash(hash(hsmq_graph_number(graph, v), part, point.x), 0, point.y);
    }
    expect_ok(hsmq_reduce(context, HSMQ_SUM, &sum, 1, &failure));
    return sum;
}

static void check_arcs(hsmq_context *context, const hsmq_share *share)
{
    uint64_t arcs = share->first_arc[share->owned];
    uint64_t max_degree = 0;
    for (hsmq_vertex v = 0; v < share->owned; v++)
        max_degree = HSMQ_MAX_OF(max_degree, share->first_arc[v + 1] - share->first_arc[v]);
    for (uint64_t arc = 0; arc < arcs; arc++)
        assert_true(share->heads[arc] < share->owned + share->ghosts);
    for (uint64_t arc = arcs; arc < arcs + HSMQ_ARC_PADDING; arc++) {
        assert_int_equal(share->heads[arc], 0);
        assert_true(hsmq_real_weight(share->weights, share->weight_type, arc) ==
                    (share->weight_type == HSMQ_WEIGHT_UNIT));
    }
    uint64_t totals[] = {share->owned, arcs};
    expect_ok(hsmq_reduce(context, HSMQ_SUM, totals, 2, &failure));
    expect_ok(hsmq_reduce(context, HSMQ_MAX, &max_degree, 1, &failure));
    assert_int_equal(totals[0], share->total_vertices);
    assert_int_equal(totals[1], share->total_arcs);
    assert_int_equal(max_degree, share->max_degree);
}

typedef struct identity {
    hsmq_number number;
    hsmq_point point;
} identity;

static void check_ghost_bits(hsmq_graph *graph)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    size_t count = share->owned + share->ghosts;
    uint64_t *bits = calloc((count + 63) / 64 + (count == 0), sizeof *bits);
    for (hsmq_vertex v = 0; v < count; v++)
        bits[v / 64] |= (uint64_t)(v >= share->owned || hsmq_graph_number(graph, v) % 3 == 0)
                        << v % 64;
    expect_ok(hsmq_graph_update_ghost_bits(graph, bits, &failure));
    for (hsmq_vertex v = 0; v < count; v++)
        assert_int_equal(bits[v / 64] >> v % 64 & 1, hsmq_graph_number(graph, v) % 3 == 0);
    free(bits);
}

void check_share(hsmq_context *context, hsmq_graph *graph)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    check_arcs(context, share);
    check_ghost_bits(graph);
    size_t count = share->owned + share->ghosts;
    hsmq_number *numbers = calloc(count + 1, sizeof *numbers);
    hsmq_home *homes = calloc(count + 1, sizeof *homes);
    identity *told = calloc(count + 1, sizeof *told);
    for (hsmq_vertex v = 0; v < count; v++) {
        numbers[v] = hsmq_graph_number(graph, v);
        if (v < share->owned)
            told[v] = (identity){numbers[v], share->points ? share->points[v] : told[v].point};
    }
    expect_ok(hsmq_graph_locate(graph, numbers, count, homes, &failure));
    expect_ok(hsmq_graph_update_ghosts(graph, told, sizeof *told, &failure));
    for (hsmq_vertex v = 0; v < count; v++) {
        bool ghost = v >= share->owned;
        hsmq_home home =
            ghost ? share->ghost_homes[v - share->owned] : (hsmq_home){hsmq_rank(context), v};
        assert_memory_equal(&homes[v], &home, sizeof home);
        assert_int_equal(home.rank != hsmq_rank(context), ghost);
        assert_true(v <= share->owned || homes[v - 1].rank <= home.rank);
        assert_int_equal(told[v].number, numbers[v]);
        if (share->points)
            assert_memory_equal(&told[v].point, &share->points[v], sizeof(hsmq_point));
    }
    free(numbers);
    free(homes);
    free(told);
}

const char *scratch(const char *name)
{
    static char paths[8][128];
    static unsigned turn;
    char *path = paths[turn++ % HSMQ_COUNT_OF(paths)];
    (void)snprintf(path, sizeof *paths, "%s/%s", directory, name);
    return path;
}

static void meet(void)
{
    expect_ok(hsmq_agree(world, HSMQ_OK, &failure));
}

const char *put_file(const char *name, const void *data, size_t size)
{
    const char *path = scratch(name);
    meet();
    if (hsmq_rank(world) == 0) {
        (void)remove(path);
        FILE *file = fopen(path, "wb");
        assert_non_null(file);
        assert_int_equal(fwrite(data, 1, size, file), size);
        assert_int_equal(fclose(file), 0);
    }
    meet();
    return path;
}

const char *put_text(const char *name, const char *text)
{
    return put_file(name, text, strlen(text));
}

const char *save(const hsmq_graph *graph, const char *name)
{
    const char *path = scratch(name);
    hsmq_output *output;
    expect_ok(hsmq_output_open(world, path, &output, &failure));
    expect_ok(hsmq_graph_write(graph, NULL, output, &failure));
    expect_ok(hsmq_output_commit(output, &failure));
    hsmq_output_close(output);
    return path;
}

const char *save_partition(const hsmq_graph *graph, const char *format, const char *name)
{
    const char *path = scratch(name);
    hsmq_output *output;
    expect_ok(hsmq_output_open(world, path, &output, &failure));
    expect_ok(hsmq_graph_write_partition(graph, format, output, &failure));
    expect_ok(hsmq_output_commit(output, &failure));
    hsmq_output_close(output);
    return path;
}

char *read_file(const char *path, size_t *size)
{
    struct stat facts;
    assert_int_equal(stat(path, &facts), 0);
    char *bytes = calloc(facts.st_size + 1, 1);
    FILE *file = fopen(path, "rb");
    assert_int_equal(fread(bytes, 1, facts.st_size, file), facts.st_size);
    assert_int_equal(fclose(file), 0);
    if (size)
        *size = facts.st_size;
    meet();
    return bytes;
}

void expect_text(const char *path, const char *text)
{
    char *found = read_file(path, NULL);
    assert_string_equal(found, text);
    free(found);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk)
{
    (void)facts, (void)kind, (void)walk;
    return remove(path);
}

/* An argument is a pattern for the names of the tests to run. */
int main(int argc, char **argv)
{
    /* A rank that went on after a failure would leave the others waiting. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    expect_ok(hsmq_context_create(&world, &failure));
    expect_ok(hsmq_context_create_on(MPI_COMM_SELF, &alone, &failure));
    expect_ok(hsmq_set(world, "threads", "3", &failure));
    expect_ok(hsmq_set(alone, "threads", "1", &failure));
    int rank = hsmq_rank(world);
    if (rank == 0 ? !mkdtemp(directory) : !freopen("/dev/null", "w", stdout))
        abort();
    expect_ok(hsmq_broadcast(world, 0, directory, sizeof directory, &failure));

    int failed = run_distribution_tests() + run_csr_tests() + run_partition_tests() +
                 run_file_tests() + run_result_tests();
    meet();
    if (rank == 0)
        failed += nftw(directory, remove_entry, 4, FTW_DEPTH | FTW_PHYS) != 0;
    hsmq_context_destroy(alone);
    hsmq_context_destroy(world);
    return failed != 0;
}
