/* Outputs, and the results that go into them. */
#include "fixture.h"

#include "base/random.h"
#include "comm/context.h"
#include "io/write/draft.h"
#include "io/write/output.h"
#include "io/write/print.h"

#include <dirent.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static hsmq_output *open_output(const char *path)
{
    hsmq_output *output;
    expect_ok(hsmq_output_open(world, path, &output, &failure));
    return output;
}

static void write_text(hsmq_output *output, const char *text)
{
    expect_ok(hsmq_output_write(output, text, hsmq_rank(world) ? 0 : strlen(text), &failure));
}

static void commit(hsmq_output *output)
{
    expect_ok(hsmq_output_commit(output, &failure));
    hsmq_output_close(output);
}

static size_t count_files(void)
{
    expect_ok(hsmq_agree(world, HSMQ_OK, &failure));
    DIR *directory = opendir(scratch("."));
    size_t count = 0;
    while (readdir(directory))
        count++;
    closedir(directory);
    expect_ok(hsmq_agree(world, HSMQ_OK, &failure));
    return count;
}

static char byte_at(size_t position)
{
    return (char)('a' + hsmq_mix(position) % 16);
}

/* A rank's bytes of one write, which starts at `*position`. Rank 2 has none. */
static void write_ranges(hsmq_output *output, size_t size, size_t *position)
{
    char *bytes = malloc(size + 1000);
    size_t own = 0;
    for (int rank = 0; rank < hsmq_ranks(world); rank++) {
        size_t theirs = rank == 2 ? 0 : size + (size_t)rank * 77;
        for (; rank == hsmq_rank(world) && own < theirs; own++)
            bytes[own] = byte_at(*position + own);
        *position += theirs;
    }
    hsmq_bytes pieces[] = {{bytes, own / 3}, {NULL, 0}, {bytes + own / 3, own - own / 3}};
    expect_ok(hsmq_output_write_pieces(output, pieces, HSMQ_COUNT_OF(pieces), &failure));
    free(bytes);
}

/* Takes plain files as they are. */
static void expect_ranges(const char *path, size_t size)
{
    char *bytes = malloc(size + 1);
    gzFile file = gzopen(path, "rb");
    assert_int_equal(gzread(file, bytes, (unsigned)size + 1), size);
    assert_int_equal(gzclose(file), Z_OK);
    size_t same = 0;
    while (same < size && bytes[same] == byte_at(same))
        same++;
    assert_int_equal(same, size);
    free(bytes);
}

/* By this process, to any file. 0 if the system does not say. */
static uint64_t bytes_written(void)
{
    char text[512] = "";
    FILE *file = fopen("/proc/self/io", "r");
    if (file) {
        text[fread(text, 1, sizeof text - 1, file)] = '\0';
        (void)fclose(file);
    }
    const char *count = strstr(text, "wchar:");
    return count ? strtoull(count + strlen("wchar:"), NULL, 10) : 0;
}

/* Each variant has bits for a compressed file, a lasting one, and ranks on several hosts. */
static void ranks_write_their_own_ranges_at_any_rank_count(void **state)
{
    (void)state;
    const size_t large = 1100000;
    int host_ranks = world->host_ranks;
    for (int variant = 0; variant < 8; variant++) {
        const char *path = put_text(variant & 1 ? "ranges.gz" : "ranges", "old");
        size_t files = count_files(), size = 0;
        world->host_ranks = variant & 4 ? 1 : host_ranks;
        hsmq_output *output;
        expect_ok(variant & 2 ? hsmq_output_resume(world, path, 0, &output, &failure)
                              : hsmq_output_open(world, path, &output, &failure));
        uint64_t before = bytes_written();
        write_ranges(output, 100, &size);
        write_ranges(output, large, &size);
        write_ranges(output, 5000, &size);
        assert_in_range(bytes_written() - before, 0, variant & 1 ? large * 3 / 4 : large * 5 / 4);
        expect_text(path, "old");
        commit(output);
        world->host_ranks = host_ranks;
        expect_ranges(path, size);
        assert_int_equal(count_files(), files);
    }
}

/* Rank 1 has no descriptor left, and so reaches the file no better than from another disk. */
static void a_rank_that_cannot_reach_the_file_passes_its_bytes_on(void **state)
{
    (void)state;
    const char *path = put_text("relayed", "old");
    hsmq_output *output = open_output(path);
    size_t size = 0;
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    int lowest_free = dup(STDERR_FILENO);
    close(lowest_free);
    if (hsmq_rank(world) == 1)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){(rlim_t)lowest_free, limit.rlim_max});
    write_ranges(output, 2500000, &size);
    setrlimit(RLIMIT_NOFILE, &limit);
    commit(output);
    expect_ranges(path, size);
}

static void another_file_of_the_drafts_name_is_left_alone(void **state)
{
    (void)state;
    hsmq_invitation invitation = {.token = {1, 2}};
    (void)snprintf(invitation.path, sizeof invitation.path, "%s",
                   put_text("stale", "what an earlier run left on this host"));
    hsmq_draft draft;
    hsmq_draft_join(&draft, &invitation);
    assert_int_equal(draft.file, -1);
}

static void a_full_disk_on_one_rank_fails_all(void **state)
{
    (void)state;
    static char bytes[1 << 20];
    const char *path = put_text("full", "old");
    hsmq_output *output = open_output(path);
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    (void)signal(SIGXFSZ, SIG_IGN);
    if (hsmq_rank(world) == hsmq_ranks(world) - 1)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){sizeof bytes / 2, limit.rlim_max});
    hsmq_status status = hsmq_output_write(output, bytes, sizeof bytes, &failure);
    setrlimit(RLIMIT_FSIZE, &limit);
    expect_failure(status, HSMQ_ERROR_SYSTEM, "too large");
    expect_failure(hsmq_output_commit(output, &failure), HSMQ_ERROR_SYSTEM, "too large");
    hsmq_output_close(output);
    expect_text(path, "old");
}

static void an_output_appears_whole_or_not_at_all(void **state)
{
    (void)state;
    const char *path = put_text("kept", "old");
    size_t files = count_files();
    hsmq_output *output = open_output(path);
    write_text(output, "dropped");
    expect_text(path, "old");
    hsmq_output_close(output);
    expect_text(path, "old");

    output = open_output(path);
    write_text(output, "new");
    expect_ok(hsmq_output_commit(output, &failure));
    expect_failure(hsmq_output_write(output, "", 0, &failure), HSMQ_ERROR_USAGE, "committed");
    hsmq_output_close(output);
    expect_text(path, "new");
    assert_int_equal(count_files(), files);
}

static void an_output_keeps_links_and_modes(void **state)
{
    (void)state;
    const char *target = put_text("private", "old");
    const char *link = scratch("link");
    if (hsmq_rank(world) == 0)
        assert_true(chmod(target, 0600) == 0 && symlink("private", link) == 0);
    hsmq_output *output = open_output(link);
    write_text(output, "new");
    commit(output);
    expect_text(target, "new");
    struct stat facts;
    assert_true(stat(target, &facts) == 0 && (facts.st_mode & 0777) == 0600);
}

static void a_bad_path_fails_at_once_and_a_full_disk_on_all_ranks(void **state)
{
    (void)state;
    hsmq_output *output;
    const char *paths[] = {scratch("missing/file"), scratch("."), ""};
    for (size_t i = 0; i < HSMQ_COUNT_OF(paths); i++)
        expect_failure(hsmq_output_open(world, paths[i], &output, &failure), HSMQ_ERROR_INPUT,
                       "cannot write");
    expect_failure(hsmq_output_open(world, scratch("dist.xz"), &output, &failure), HSMQ_ERROR_USAGE,
                   "only .gz");
    output = open_output("/dev/full");
    expect_failure(hsmq_output_write(output, "x", 1, &failure), HSMQ_ERROR_SYSTEM, "No space");
    expect_failure(hsmq_output_commit(output, &failure), HSMQ_ERROR_SYSTEM, "No space");
    hsmq_output_close(output);
}

/* Odd ranks have nothing, and the others more than travels at once. */
static void bytes_follow_the_order_of_ranks(void **state)
{
    (void)state;
    const size_t each = (2 << 20) + 3;
    char *bytes = memset(malloc(each), hsmq_rank(world), each);
    const char *path = scratch("ranks");
    hsmq_output *output = open_output(path);
    expect_ok(hsmq_output_write(output, bytes, hsmq_rank(world) % 2 ? 0 : each, &failure));
    commit(output);
    free(bytes);
    size_t size;
    bytes = read_file(path, &size);
    assert_int_equal(size, (hsmq_ranks(world) + 1) / 2 * each);
    size_t wrong = 0;
    for (size_t i = 0; i < size; i++)
        wrong += bytes[i] != (char)(i / each * 2);
    assert_int_equal(wrong, 0);
    free(bytes);
}

static void an_output_resumes_from_a_flush(void **state)
{
    (void)state;
    const char *path = scratch("resumed");
    hsmq_output *output;
    uint64_t size;
    expect_ok(hsmq_output_resume(world, path, 0, &output, &failure));
    write_text(output, "one ");
    expect_ok(hsmq_output_flush(output, &size, &failure));
    write_text(output, "tw");
    hsmq_output_close(output);
    expect_failure(hsmq_output_resume(world, path, 7, &output, &failure), HSMQ_ERROR_INPUT,
                   "cut short");
    expect_ok(hsmq_output_resume(world, path, size, &output, &failure));
    write_text(output, "two");
    commit(output);
    expect_text(path, "one two");
    assert_int_equal(access(scratch("resumed.partial"), F_OK), -1);
}

/* Vertex n gets `values[n]` and the parent n - 1. */
static void expect_values(const char *text, const uint64_t *values, bool real, const char *prefix,
                          const char *wanted)
{
    for (int moved = 0; moved < 2; moved++) {
        hsmq_graph *graph =
            load(world, put_text("graph.txt", text),
                 OPTIONS(.partitioner = moved ? "hash" : "block", .expected_queries = 99 * moved));
        uint64_t own[4];
        hsmq_number parents[4];
        hsmq_vertex owned = hsmq_graph_share(graph)->owned;
        for (hsmq_vertex v = 0; v < owned; v++) {
            own[v] = values[hsmq_graph_number(graph, v)];
            parents[v] = hsmq_graph_number(graph, v) - 1;
        }
        hsmq_vertex_values columns = {
            sizeof columns, owned ? own : NULL, real, owned ? parents : NULL, prefix, NULL};
        hsmq_output *output = open_output(scratch("values"));
        expect_ok(hsmq_graph_write_values(graph, &columns, output, &failure));
        commit(output);
        expect_text(scratch("values"), wanted);
        hsmq_graph_destroy(graph);
    }
}

static void values_come_in_order_of_id_at_any_rank_count(void **state)
{
    (void)state;
    const uint64_t integers[] = {0, UINT64_MAX - 1, UINT64_MAX};
    expect_values("p sp 3 1\na 3 1 1\n", integers, false, NULL,
                  "1\t0\t-\n2\t18446744073709551614\t1\n3\tinf\t2\n");
    expect_values("9000000000 7\n10 7\n", integers, false, "10",
                  "10\t7\t0\t-\n10\t10\t18446744073709551614\t7\n10\t9000000000\tinf\t10\n");
    const double reals[] = {0.1, 3, 1e300};
    uint64_t bits[3];
    memcpy(bits, reals, sizeof bits);
    expect_values("source,target\n\"z\tz\",\"say \"\"y\"\"\"\n\"z\tz\",x y\n", bits, true, NULL,
                  "\"z\tz\"\t0.1\t-\n\"say \"\"y\"\"\"\t3\t\"z\tz\"\n"
                  "x y\t1e+300\t\"say \"\"y\"\"\"\n");
}

static void arcs_come_in_order_of_id_at_any_rank_count(void **state)
{
    (void)state;
    hsmq_graph *graph = load(world, put_text("graph.txt", "30 10\n20 9000000000\n"), NULL);
    const hsmq_number tails[] = {3, 0, 0};
    const hsmq_number heads[] = {1, 3, 2};
    const double weights[] = {-1, 0.25, 7};
    hsmq_arc_list arcs = {sizeof arcs, hsmq_rank(world) == hsmq_ranks(world) / 2 ? 3 : 0,
                          tails,       heads,
                          weights,     HSMQ_WEIGHT_F64};
    hsmq_output *output = open_output(scratch("arcs"));
    expect_ok(hsmq_graph_write_arcs(graph, &arcs, output, &failure));
    commit(output);
    expect_text(scratch("arcs"), "10\t30\t7\n10\t9000000000\t0.25\n9000000000\t20\t-1\n");
    hsmq_graph_destroy(graph);
}

static void reals_read_back_exactly(void **state)
{
    (void)state;
    hsmq_random random = hsmq_random_stream(0, 0);
    hsmq_array page = {0};
    for (int i = 0; i < 20000; i++) {
        int exponent = i % 2 ? i % 80 - 20 : (int)hsmq_random_below(&random, 2090) - 1070;
        double value = ldexp(hsmq_random_unit(&random) - 0.5, exponent);
        page.count = 0;
        hsmq_print_real(&page, value);
        hsmq_print_char(&page, '\0');
        assert_true(strtod(page.items, NULL) == value);
    }
    free(page.items);
}

int run_result_tests(void)
{
    const struct CMUnitTest results[] = {
        cmocka_unit_test(ranks_write_their_own_ranges_at_any_rank_count),
        cmocka_unit_test(a_rank_that_cannot_reach_the_file_passes_its_bytes_on),
        cmocka_unit_test(another_file_of_the_drafts_name_is_left_alone),
        cmocka_unit_test(a_full_disk_on_one_rank_fails_all),
        cmocka_unit_test(an_output_appears_whole_or_not_at_all),
        cmocka_unit_test(an_output_keeps_links_and_modes),
        cmocka_unit_test(a_bad_path_fails_at_once_and_a_full_disk_on_all_ranks),
        cmocka_unit_test(bytes_follow_the_order_of_ranks),
        cmocka_unit_test(an_output_resumes_from_a_flush),
        cmocka_unit_test(values_come_in_order_of_id_at_any_rank_count),
        cmocka_unit_test(arcs_come_in_order_of_id_at_any_rank_count),
        cmocka_unit_test(reals_read_back_exactly),
    };
    return cmocka_run_group_tests(results, NULL, NULL);
}
