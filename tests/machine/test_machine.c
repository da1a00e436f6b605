/* Placing workers, on synthetic machines and on this one. The ranks are unbound. */
#include "machine/machine.h"
#include "sched/victims.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/mempolicy.h>
#include <linux/seccomp.h>
#include <math.h>
#include <sched.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cmocka.h>

#define THREE_SOCKETS "package:3 numa:1 core:4 pu:2"

static hsmq_context context;
static char advice[512];

static void keep_advice(hsmq_log_level level, const char *message, void *user)
{
    (void)level, (void)user;
    snprintf(advice, sizeof advice, "%s", message);
}

static const char *advice_for(const hsmq_machine *machine, unsigned workers)
{
    advice[0] = '\0';
    hsmq_machine_advise(machine, &context, workers);
    return advice;
}

/* NULL stands for the real machine. With `real_cpus`, pinning takes effect. */
static hsmq_machine *create(const char *synthetic, bool real_cpus)
{
    if (synthetic)
        setenv("HWLOC_SYNTHETIC", synthetic, 1);
    setenv("HWLOC_THISSYSTEM", real_cpus ? "1" : "0", 1);
    hsmq_machine *machine;
    assert_int_equal(hsmq_machine_create(&context, &machine, NULL), HSMQ_OK);
    unsetenv("HWLOC_SYNTHETIC");
    return machine;
}

static cpu_set_t affinity(void)
{
    cpu_set_t cpus;
    assert_int_equal(sched_getaffinity(0, sizeof cpus, &cpus), 0);
    return cpus;
}

static void assert_affinity(cpu_set_t expected)
{
    cpu_set_t cpus = affinity();
    assert_true(CPU_EQUAL(&cpus, &expected));
}

static int memory_policy(void)
{
    int mode;
    return syscall(SYS_get_mempolicy, &mode, NULL, 0, NULL, 0) == 0 ? mode : -1;
}

static void ranks_divide_the_sockets(void **state)
{
    (void)state;
    hsmq_machine *machine = create(THREE_SOCKETS, false);
    unsigned cores = 12 / (unsigned)context.ranks, first = cores * (unsigned)context.rank;
    assert_int_equal(hsmq_machine_cores(machine), cores);
    for (unsigned worker = 0; worker < cores; worker++)
        assert_int_equal(hsmq_machine_node(machine, worker, cores), (first + worker) / 4);
    assert_string_equal(advice_for(machine, cores), "");

    /* Second hardware threads are not used by default, but are there for the asking. */
    assert_false(hsmq_machine_crowded(machine, 2 * cores));
    assert_int_equal(hsmq_machine_node(machine, 2 * cores - 1, 2 * cores), (first + cores - 1) / 4);
    assert_true(hsmq_machine_crowded(machine, 2 * cores + 1));
    assert_int_equal(strstr(advice_for(machine, 2 * cores + 1), "take turns") != NULL,
                     context.rank == 0);
    hsmq_machine_destroy(machine);
}

static void more_ranks_than_cpus_are_crowded(void **state)
{
    (void)state;
    hsmq_machine *machine = create("core:2 pu:1", false);
    assert_int_equal(hsmq_machine_cores(machine), context.ranks > 2 ? 1 : 2);
    assert_int_equal(hsmq_machine_crowded(machine, 1), context.ranks > 2);
    hsmq_machine_destroy(machine);
}

static void victims_on_other_sockets_weigh_one_over_k(void **state)
{
    (void)state;
    enum {
        WORKERS = 12,
        THIEF = 5,
        K = 8,
        DRAWS = 400000
    };
    hsmq_machine *machine = create(THREE_SOCKETS, false);
    unsigned nodes[WORKERS], chosen[WORKERS] = {0};
    for (unsigned worker = 0; worker < WORKERS; worker++)
        nodes[worker] = hsmq_machine_node(machine, worker, WORKERS);
    hsmq_machine_destroy(machine);

    hsmq_victims victims;
    assert_true(hsmq_victims_init(&victims, nodes, WORKERS, THIEF, false, K));
    hsmq_random random = hsmq_random_stream(1, 0);
    for (int draw = 0; draw < DRAWS; draw++)
        chosen[hsmq_victims_pick(&victims, &random)]++;
    hsmq_victims_release(&victims);
    for (unsigned worker = 0; worker < WORKERS; worker++) {
        double weight = worker == THIEF ? 0 : worker / 4 == THIEF / 4 ? 1 : 1.0 / K;
        double expected = DRAWS * weight / (3 + 8.0 / K);
        assert_true(fabs(chosen[worker] - expected) <= 0.05 * expected);
    }
}

static void a_narrow_binding_is_kept_and_explained(void **state)
{
    (void)state;
    cpu_set_t before = affinity(), one;
    hsmq_machine *machine = create(NULL, true);
    unsigned cores = hsmq_machine_cores(machine);
    hsmq_machine_destroy(machine);

    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    machine = create(NULL, true);
    assert_int_equal(hsmq_machine_cores(machine), 1);
    for (unsigned workers = 1; workers <= 3; workers++) {
        hsmq_machine_pin(machine, workers - 1, workers);
        assert_affinity(one);
    }
    if (cores > 1)
        assert_non_null(strstr(advice_for(machine, 1), "running 1 thread per rank"));
    hsmq_machine_destroy(machine);
    assert_int_equal(sched_setaffinity(0, sizeof before, &before), 0);
}

/* Cpus 0 and 1, dressed as two sockets; skips where we may not use both. */
static hsmq_machine *create_on_two_real_cpus(void)
{
    cpu_set_t cpus = affinity();
    hsmq_machine *machine = create("package:2 numa:1 core:1 pu:1", true);
    if (hsmq_machine_cores(machine) == 2 && CPU_ISSET(0, &cpus) && CPU_ISSET(1, &cpus))
        return machine;
    hsmq_machine_destroy(machine);
    skip();
    return NULL;
}

static cpu_set_t only(unsigned cpu)
{
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET(cpu, &cpus);
    return cpus;
}

static void pinning_sets_core_and_memory(void **state)
{
    (void)state;
    cpu_set_t before = affinity();
    hsmq_machine *machine = create_on_two_real_cpus();
    int policy = memory_policy();
    for (unsigned worker = 0; worker < 2; worker++) {
        hsmq_machine_pin(machine, worker, 2);
        assert_affinity(only(worker));
        if (worker == 0 && policy == MPOL_DEFAULT)
            assert_int_equal(memory_policy(), MPOL_PREFERRED);
    }
    hsmq_machine_destroy(machine);
    assert_int_equal(sched_setaffinity(0, sizeof before, &before), 0);
    (void)syscall(SYS_set_mempolicy, MPOL_DEFAULT, NULL, 0);
}

static void note_affinity(void *cpus)
{
    *(cpu_set_t *)cpus = affinity();
}

static void a_borrowed_thread_gets_its_own_binding_back(void **state)
{
    (void)state;
    cpu_set_t before = affinity(), own = only(1), during, first = only(0);
    hsmq_machine *machine = create_on_two_real_cpus();
    int policy = memory_policy();
    assert_int_equal(sched_setaffinity(0, sizeof own, &own), 0);
    hsmq_machine_borrow(machine, 2, note_affinity, &during);
    assert_true(CPU_EQUAL(&during, &first));
    assert_affinity(own);
    assert_int_equal(memory_policy(), policy);
    hsmq_machine_destroy(machine);
    assert_int_equal(sched_setaffinity(0, sizeof before, &before), 0);
}

/* As by numactl --membind, --interleave and --preferred. */
static void a_given_memory_policy_is_kept(void **state)
{
    (void)state;
    const int policies[] = {MPOL_BIND | MPOL_F_STATIC_NODES, MPOL_INTERLEAVE,
                            MPOL_PREFERRED | MPOL_F_STATIC_NODES};
    cpu_set_t before = affinity();
    unsigned long first_node = 1;
    hsmq_machine_destroy(create_on_two_real_cpus()); /* any skip comes before the change */
    for (size_t i = 0; i < sizeof policies / sizeof *policies; i++) {
        if (syscall(SYS_set_mempolicy, policies[i], &first_node, 2) != 0)
            skip();
        hsmq_machine *machine = create_on_two_real_cpus();
        hsmq_machine_pin(machine, 0, 2);
        assert_int_equal(memory_policy(), policies[i]);
        hsmq_machine_destroy(machine);
        assert_int_equal(sched_setaffinity(0, sizeof before, &before), 0);
    }
    assert_int_equal(syscall(SYS_set_mempolicy, MPOL_DEFAULT, NULL, 0), 0);
}

/* From now on the call fails, as in a container or on a kernel without NUMA. */
static void refuse(unsigned call, unsigned reason)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | reason),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0)
        skip();
}

static void refusals_are_ignored(void **state)
{
    (void)state;
    refuse(SYS_get_mempolicy, ENOSYS);
    refuse(SYS_set_mempolicy, ENOSYS);
    refuse(SYS_sched_setaffinity, EPERM);
    assert_int_equal(memory_policy(), -1);
    cpu_set_t before = affinity();
    hsmq_machine *machine = create_on_two_real_cpus();
    hsmq_machine_pin(machine, 1, 2);
    assert_affinity(before);
    cpu_set_t during;
    hsmq_machine_borrow(machine, 2, note_affinity, &during);
    assert_true(CPU_EQUAL(&during, &before));
    hsmq_machine_destroy(machine);
}

int main(void)
{
    if (hsmq_comm_open(&context, MPI_COMM_NULL, NULL) != HSMQ_OK)
        return EXIT_FAILURE;
    context.logger = keep_advice;
    const struct CMUnitTest together[] = {
        cmocka_unit_test(ranks_divide_the_sockets),
        cmocka_unit_test(more_ranks_than_cpus_are_crowded),
    };
    const struct CMUnitTest alone[] = {
        cmocka_unit_test(victims_on_other_sockets_weigh_one_over_k),
        cmocka_unit_test(a_narrow_binding_is_kept_and_explained),
        cmocka_unit_test(pinning_sets_core_and_memory),
        cmocka_unit_test(a_borrowed_thread_gets_its_own_binding_back),
        cmocka_unit_test(a_given_memory_policy_is_kept),
        cmocka_unit_test(refusals_are_ignored), /* last, since it cannot be undone */
    };
    int failures = cmocka_run_group_tests(together, NULL, NULL);
    if (context.ranks == 1)
        failures += cmocka_run_group_tests(alone, NULL, NULL);
    if (failures == 0) /* otherwise the others may be waiting for us */
        hsmq_comm_close(&context);
    return failures;
}
