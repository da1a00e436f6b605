/* Runs whole commands again and again, with each allocation of each rank failing in turn.
 *
 * Either all ranks fail alike and the old output stays, or the command does without that memory and
 * its output is right. Nothing may leak: no block, no descriptor, no stray file.
 *
 * An argument picks the command lines that contain it. HSMQ_TEST_FULL=1 adds the rest of the lines,
 * and runs in which memory never comes back. */
#include "failing_allocator.h"
#include "harness.h"
#include "report/log.h"

#include <dirent.h>
#include <ftw.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define OLD_OUTPUT "an earlier result\n"

enum {
    VARIES = 1 << 0, /* the output differs from run to run */
    LONG = 1 << 1    /* only with HSMQ_TEST_FULL */
};

typedef struct scenario {
    const char *line;
    unsigned flags;
} scenario;

static const scenario scenarios[] = {
    {"sssp g.gr --source 1 --verify --partitioner metis -o out", 0},
    {"bfs g.hsg --sources sources --parents --verify --transport rma -o out", VARIES},
    {"sssp names.csv --source b --undirected --scheduler smq-heap -o out", 0},
    {"astar g.hsg --source 0 --target 15 --verify -o out", 0},
    {"mst g.hsg --verify -o out", 0},
    {"sssp names.csv --sources names --teams 2 --targets names --parents --reverse -o out", VARIES},
    {"sssp g.hsg --sources sources --nearest --parents --verify -o out", LONG},
    {"centrality g.hsg --measure betweenness --sources sources --teams 2 --verify -o out",
     LONG | VARIES},
    {"centrality names.csv --measure closeness --samples 2 -o out", LONG},
    {"bp model.uai -o out", VARIES},
    {"convert g.gr.gz out --to hsg --partition g.part", 0},
    {"partition g.hsg --parts 3 -o out", 0},
    {"generate kronecker --scale 4 --to edges -o out", 0},
    {"convert g.graphml out --to hsg --coords nodes.csv", 0},
    {"convert g.gml out --to hsg", LONG},
    {"convert g.net out --to hsg", LONG},
    {"convert g.sif out --to hsg", LONG},
    {"convert matrix.csv out --to hsg", LONG},
    {"convert g.e out --to hsg", LONG},
    {"info g.hsg --picture out", LONG},
    {"sssp g.hsg --source 0 --trace out --breakdown", LONG | VARIES},
    {"sssp g.mtx --source 1 --scheduler smq-skiplist -o out", LONG},
    {"sssp g.graph --source 1 --scheduler mq -o out", LONG},
    {"sssp g.wsg --source 0 --scheduler reld -o out", LONG},
    {"sssp g.txt --source 0 --scheduler spraylist -o out", LONG},
    {"sssp g.hsg --source 0 --scheduler obim --route two-step -o out", LONG},
    {"sssp g.hsg --source 0 --scheduler pmod --partitioner hash -o out", LONG},
    {"graph500 --scale 4", LONG},
    {"doctor", LONG},
};

static const char *const preparations[] = {
    "generate roads --scale 4 -o g.hsg",
    "convert g.hsg g.gr",
    "convert g.hsg g.gr.gz",
    "convert g.hsg g.mtx",
    "convert g.hsg g.wsg",
    "convert g.hsg g.graph",
    "convert g.hsg g.txt",
    "partition g.gr --parts 4 -o g.part",
};

typedef struct content {
    char bytes[1 << 16];
} content;

static int rank, ranks;
static char situation[512]; /* for messages */

static void expect(bool condition, const char *otherwise, const char *detail)
{
    if (condition)
        return;
    (void)fprintf(stderr, "%s: on rank %d, %s %s\n", situation, rank, otherwise, detail);
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
}

static void write_file(const char *path, const char *bytes)
{
    if (rank == 0) {
        FILE *file = fopen(path, "w");
        expect(file && fputs(bytes, file) >= 0 && fclose(file) == 0, "cannot write", path);
    }
    MPI_Barrier(MPI_COMM_WORLD);
}

static void read_output(content *found)
{
    *found = (content){{0}};
    FILE *file = fopen("out", "r");
    expect(file != NULL, "the output is gone", "");
    (void)!fread(found->bytes, 1, sizeof found->bytes, file);
    (void)fclose(file);
}

static size_t count_entries(const char *path)
{
    DIR *directory = opendir(path);
    expect(directory != NULL, "cannot list", path);
    size_t count = 0;
    while (readdir(directory))
        count++;
    (void)closedir(directory);
    return count;
}

static hsmq_status run_line(hsmq_context *context, const char *line, hsmq_error *error)
{
    char copy[256];
    (void)snprintf(copy, sizeof copy, "hsmq %s --json --threads 2", line);
    char *words[32];
    int count = 0;
    for (char *rest = copy; (words[count] = strsep(&rest, " "));)
        count++;
    arguments parsed;
    hsmq_status status = arguments_parse(&parsed, count, words, error);
    return status == HSMQ_OK ? harness_run(context, &parsed, error) : status;
}

/* Returns whether an allocation failed on any rank. */
static bool judge_status(hsmq_status status, const hsmq_error *error)
{
    int failed = allocator_disarm();
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, MPI_COMM_WORLD);
    hsmq_error own = status == HSMQ_OK ? (hsmq_error){0} : *error;
    hsmq_error first = own;
    MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, MPI_COMM_WORLD);
    expect(status == first.status && strcmp(own.message, first.message) == 0,
           "the outcome is not rank 0's:", own.message);
    bool blames_the_system = status == HSMQ_ERROR_MEMORY || status == HSMQ_ERROR_SYSTEM;
    expect(status == HSMQ_OK || (failed && blames_the_system && *own.message),
           "the error is of the wrong kind:", own.message);
    return failed;
}

static void judge_output(const scenario *test, const content *right, hsmq_status status,
                         const hsmq_error *error)
{
    static content found;
    read_output(&found);
    bool is_old = strcmp(found.bytes, OLD_OUTPUT) == 0;
    bool is_right = test->flags & VARIES ? !is_old : memcmp(&found, right, sizeof found) == 0;
    expect(is_right || (is_old && status != HSMQ_OK), "the output is wrong", error->message);
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0 && strstr(error->message, "--resume"))
        expect(unlink("out.partial") == 0 && unlink("out.resume") == 0, "nothing was kept", "");
    MPI_Barrier(MPI_COMM_WORLD);
}

/* A context keeps the threads that it loads with until a setting changes. */
static size_t blocks_beside_threads(hsmq_context *context)
{
    expect(hsmq_set(context, "threads", NULL, NULL) == HSMQ_OK, "cannot dismiss the threads", "");
    return allocator_live_blocks();
}

static size_t fail_each_allocation(hsmq_context *context, const scenario *test, int victim,
                                   bool lasting)
{
    static content right;
    hsmq_error error = {0};
    (void)snprintf(situation, sizeof situation, "%s", test->line);
    write_file("out", OLD_OUTPUT);
    expect(run_line(context, test->line, &error) == HSMQ_OK, "it fails:", error.message);
    read_output(&right);
    size_t blocks = blocks_beside_threads(context);
    size_t descriptors = count_entries("/proc/self/fd");
    size_t files = count_entries(".");
    MPI_Barrier(MPI_COMM_WORLD);

    for (size_t successes = 0;; successes++) {
        (void)snprintf(situation, sizeof situation, "%s, with allocation %zu of rank %d failing%s",
                       test->line, successes + 1, victim, lasting ? " for good" : "");
        write_file("out", OLD_OUTPUT);
        error = (hsmq_error){0};
        if (rank == victim)
            allocator_arm(successes, lasting);
        hsmq_status status = run_line(context, test->line, &error);
        bool failed = judge_status(status, &error);
        judge_output(test, &right, status, &error);
        expect(blocks_beside_threads(context) == blocks, "memory leaks after:", error.message);
        expect(count_entries("/proc/self/fd") == descriptors, "a file stays open:", error.message);
        expect(count_entries(".") == files, "a stray file is left after:", error.message);
        if (!failed)
            return successes;
    }
}

/* Returns the context of the first attempt in which nothing was made to fail. */
static hsmq_context *create_context(int victim)
{
    for (size_t successes = 0;; successes++) {
        (void)snprintf(situation, sizeof situation,
                       "a context, with allocation %zu of rank %d failing", successes + 1, victim);
        hsmq_context *context = NULL;
        hsmq_error error = {0};
        if (rank == victim)
            allocator_arm(successes, false);
        hsmq_status status = hsmq_context_create(&context, &error);
        if (!judge_status(status, &error))
            return context;
        if (status == HSMQ_OK)
            hsmq_context_destroy(context);
        expect(allocator_live_blocks() == 0, "memory leaks after:", error.message);
    }
}

static void prepare_inputs(void)
{
    write_file("names", "d\na\n");
    write_file("sources", "3\n0\n");
    write_file("names.csv", "source,target,weight\na,b,0.5\nb,c,2\nd,c,1\n");
    write_file("g.graphml",
               "<graphml><key id='w' attr.name='weight'/><graph edgedefault='directed'>"
               "<edge source='a' target='b'><data key='w'>2</data></edge></graph></graphml>");
    write_file("nodes.csv", "id,x,y,note\na,0,0,\"two\nlines\"\nb,1,1,\n");
    write_file("g.gml", "graph [ node [ id 0 label \"a\" ] edge [ source 0 target 0 ] ]");
    write_file("g.net", "*Vertices 2\n1 7\n2 9\n*Arcs\n1 2 inf\n");
    write_file("g.sif", "1 pp 2 3\n");
    write_file("matrix.csv", ",a,b\na,0,1\nb,2,0\n");
    write_file("g.e", "1 2\n");
    write_file("model.uai", "MARKOV\n2\n2 2\n2\n1 0\n2 0 1\n2\n1 3\n4\n2 1 1 2\n");
    hsmq_context *context = create_context(0);
    for (size_t i = 0; i < sizeof preparations / sizeof *preparations; i++) {
        hsmq_error error = {0};
        expect(run_line(context, preparations[i], &error) == HSMQ_OK, preparations[i],
               error.message);
    }
    hsmq_context_destroy(context);
}

static void test_scenario(const scenario *test, bool full)
{
    for (int victim = 0; victim < ranks; victim++) {
        hsmq_context *context = create_context(victim);
        log_attach(context, true);
        size_t count = fail_each_allocation(context, test, victim, false);
        expect(count > 0, "no allocation was seen", "");
        if (full)
            fail_each_allocation(context, test, victim, true);
        hsmq_context_destroy(context);
        if (rank == 0)
            (void)fprintf(stderr, "%zu allocations of rank %d: %s\n", count, victim, test->line);
    }
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

int main(int argc, char **argv)
{
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    char directory[] = "/tmp/hsmq-test-XXXXXX";
    expect(rank != 0 || mkdtemp(directory), "cannot make", directory);
    MPI_Bcast(directory, sizeof directory, MPI_CHAR, 0, MPI_COMM_WORLD);
    expect(chdir(directory) == 0 && freopen("/dev/null", "w", stdout), "cannot enter", directory);

    const char *wish = getenv("HSMQ_TEST_FULL");
    bool full = wish && strcmp(wish, "0") != 0;
    prepare_inputs();
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++)
        if (argc > 1 ? strstr(scenarios[i].line, argv[1]) != NULL
                     : full || !(scenarios[i].flags & LONG))
            test_scenario(&scenarios[i], full);

    MPI_Barrier(MPI_COMM_WORLD);
    expect(rank != 0 || nftw(directory, remove_entry, 1, FTW_DEPTH | FTW_PHYS) == 0,
           "cannot remove", directory);
    MPI_Finalize();
    return 0;
}
