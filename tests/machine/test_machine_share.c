/* Dealing a host's cpus to its ranks, and reading cgroups' limits. */
#include "base/compiler.h"
#include "base/random.h"
#include "machine/share.h"

#include <ftw.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

enum {
    MOST = 10
};

typedef struct dealt {
    char owners[MOST + 1];   /* a digit for each cpu, or a dot */
    char overfull[MOST + 1]; /* an x for each rank, or a dot */
} dealt;

/* A binding has an x for each cpu that its rank may use. */
static dealt deal(unsigned cpus_per_core, const char *const *bindings, int ranks)
{
    hsmq_cpu cpus[MOST];
    bool bound[MOST * MOST];
    hsmq_host host = {cpus, (unsigned)strlen(bindings[0]), bound, ranks};
    for (unsigned cpu = 0; cpu < host.cpu_count; cpu++) {
        cpus[cpu] = (hsmq_cpu){.core = cpu / cpus_per_core};
        for (int rank = 0; rank < ranks; rank++)
            bound[rank * host.cpu_count + cpu] = bindings[rank][cpu] == 'x';
    }
    hsmq_host_share(&host);
    dealt result = {0};
    for (unsigned cpu = 0; cpu < host.cpu_count; cpu++)
        result.owners[cpu] = ".0123456789"[cpus[cpu].owner + 1];
    for (int rank = 0; rank < ranks; rank++)
        result.overfull[rank] = hsmq_host_overfull(&host, rank) ? 'x' : '.';
    return result;
}

static void overlapping_ranks_share_cores_out(void **state)
{
    (void)state;
    static const struct {
        unsigned cpus_per_core;
        const char *bindings[4], *owners, *overfull;
    } cases[] = {
        {1, {"xxxxxx", "xxxxxx", "xxxxxx"}, "001122", "..."},
        {1, {"xxxxx", "xxxxx"}, "00111", ".."},
        {1, {"x.....", "...x.."}, "0..1..", ".."},
        {1, {"xxxx....", "....xxxx", "xxxx....", "....xxxx"}, "00221133", "...."},
        {1, {"xxxx", "x..."}, "1000", ".."},
        {1, {"..xxxx", "xxxx.."}, "110100", ".."},
        {2, {"xxxxxx", "xxxxxx"}, "001111", ".."},
        {2, {"xxxx", "xxxx", "xxxx", "xxxx"}, "0123", "...."},
        {2, {"x.x.", ".x.x"}, "0101", ".."},
        {1, {"xx.", "xx.", "xx.", "..x"}, "013", "xxx."},
    };
    for (size_t i = 0; i < HSMQ_COUNT_OF(cases); i++) {
        dealt result =
            deal(cases[i].cpus_per_core, cases[i].bindings, (int)strlen(cases[i].overfull));
        assert_string_equal(result.owners, cases[i].owners);
        assert_string_equal(result.overfull, cases[i].overfull);
    }
}

static void every_bound_cpu_goes_to_a_rank_that_may_use_it(void **state)
{
    (void)state;
    hsmq_random random = hsmq_random_stream(1, 0);
    for (int trial = 0; trial < 2000; trial++) {
        char rows[MOST][MOST + 1] = {0};
        const char *bindings[MOST];
        bool wanted[MOST] = {0};
        int ranks = 1 + trial % MOST;
        for (int rank = 0; rank < ranks; rank++) {
            bindings[rank] = rows[rank];
            for (int cpu = 0; cpu < MOST; cpu++) {
                rows[rank][cpu] = hsmq_random_chance(&random, 0.4) ? 'x' : '.';
                wanted[cpu] |= rows[rank][cpu] == 'x';
            }
        }
        dealt result = deal(1 + hsmq_random_below(&random, 4), bindings, ranks);
        for (int cpu = 0; cpu < MOST; cpu++) {
            assert_int_equal(result.owners[cpu] != '.', wanted[cpu]);
            assert_true(!wanted[cpu] || rows[result.owners[cpu] - '0'][cpu] == 'x');
        }
    }
}

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void the_tightest_cgroup_limit_counts(void **state)
{
    (void)state;
    char scratch[] = "/tmp/hsmq-test-XXXXXX";
    assert_non_null(mkdtemp(scratch));
    assert_int_equal(chdir(scratch), 0);
    assert_int_equal(mkdir("job", 0700) | mkdir("job/step", 0700) | mkdir("cpu", 0700), 0);
    assert_int_equal(hsmq_cpu_quota("absent", scratch), UINT_MAX);

    write_file("membership", "0::/job/step\n");
    write_file("job/step/cpu.max", "max 100000\n");
    assert_int_equal(hsmq_cpu_quota("membership", scratch), UINT_MAX);
    write_file("job/cpu.max", "250000 100000\n");
    write_file("cpu.max", "800000 100000\n");
    assert_int_equal(hsmq_cpu_quota("membership", scratch), 3);
    assert_true(hsmq_memory_quota("membership", scratch) > 1e300);
    write_file("memory.max", "4096\n");
    assert_true(hsmq_memory_quota("membership", scratch) == 4096);
    assert_int_equal(remove("memory.max"), 0);

    /* Version 1, in a container that sees only its own group. */
    write_file("membership", "5:cpuset:/job\n4:cpu,cpuacct:/docker/1f\n");
    write_file("cpu/cpu.cfs_period_us", "50000\n");
    write_file("cpu/cpu.cfs_quota_us", "-1\n");
    assert_int_equal(hsmq_cpu_quota("membership", scratch), UINT_MAX);
    write_file("cpu/cpu.cfs_quota_us", "100000\n");
    assert_int_equal(hsmq_cpu_quota("membership", scratch), 2);
    assert_int_equal(nftw(scratch, remove_entry, 4, FTW_DEPTH), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(overlapping_ranks_share_cores_out),
        cmocka_unit_test(every_bound_cpu_goes_to_a_rank_that_may_use_it),
        cmocka_unit_test(the_tightest_cgroup_limit_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
