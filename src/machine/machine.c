#include "machine/machine.h"

#include "base/compiler.h"
#include "base/memory.h"
#include "comm/guard.h"
#include "machine/neighbours.h"
#include "machine/share.h"

#include <errno.h>
#include <hwloc.h>
#include <hwloc/linux.h>
#include <limits.h>
#include <math.h>
#include <numaif.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define MAX_NODES 1024
#define MASK_WORD_BITS (sizeof(unsigned long) * CHAR_BIT)

struct hsmq_machine {
    hwloc_topology_t topology;
    hwloc_bitmap_t binding; /* as the rank began */
    bool places_memory;
    bool openmp_binds;

    hsmq_cpu *cpus; /* this rank's share, with cores numbered from 0 */
    unsigned cpu_count, core_count;
    unsigned quota; /* this rank's part of the cgroup's time, in cpus */
    bool overfull;  /* there are more ranks than cpus here */

    int host_ranks;
    double memory;
    unsigned host_cores, bound_cores; /* that the job may use, and that some rank is bound to */
};

static double find_memory(int host_ranks)
{
    double host = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double own = fmin(host, hsmq_memory_quota("/proc/self/cgroup", "/sys/fs/cgroup")) / host_ranks;
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 ? fmin(own, (double)limit.rlim_cur) : own;
}

static hsmq_status load_topology(hsmq_machine *machine, hsmq_error *error)
{
    if (hwloc_topology_init(&machine->topology) != 0) {
        machine->topology = NULL;
        return hsmq_out_of_memory(error, "the machine's topology");
    }
    hwloc_topology_t topology = machine->topology;
    /* With disallowed cpus included, ranks in different cgroups number them alike. */
    hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED);
    hwloc_topology_set_cache_types_filter(topology, HWLOC_TYPE_FILTER_KEEP_NONE);
#if HWLOC_API_VERSION >= 0x20100
    /* This back end is slow: it moves the thread to every cpu, even outside its binding. */
    hwloc_topology_set_components(topology, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
#endif
    if (hwloc_topology_load(topology) != 0)
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                              "hwloc cannot read this machine's topology: %s; check that /sys is "
                              "mounted and that lstopo runs",
                              strerror(errno));
    return HSMQ_OK;
}

static hsmq_status read_binding(hsmq_machine *machine, hsmq_error *error)
{
    hwloc_const_cpuset_t allowed = hwloc_topology_get_allowed_cpuset(machine->topology);
    machine->binding = hwloc_bitmap_alloc();
    if (!machine->binding)
        return hsmq_out_of_memory(error, "the rank's binding");
    bool known =
        hwloc_get_cpubind(machine->topology, machine->binding, HWLOC_CPUBIND_THREAD) == 0 &&
        hwloc_bitmap_intersects(machine->binding, allowed);
    machine->openmp_binds = hsmq_add_openmp_places(machine->binding);
    if (hwloc_bitmap_and(machine->binding, known ? machine->binding : allowed, allowed) != 0)
        return hsmq_out_of_memory(error, "the rank's binding");
    return HSMQ_OK;
}

/* libnuma's plain system calls, because its numa_* functions print when they are refused. A policy
 * that the rank was given, as by numactl, stays. */
static void read_memory_policy(hsmq_machine *machine)
{
    int mode;
    machine->places_memory = hwloc_topology_is_thissystem(machine->topology) &&
                             hwloc_get_nbobjs_by_type(machine->topology, HWLOC_OBJ_NUMANODE) > 1 &&
                             get_mempolicy(&mode, NULL, 0, NULL, 0) == 0 && mode == MPOL_DEFAULT;
}

static hsmq_cpu describe_cpu(hwloc_topology_t topology, hwloc_obj_t cpu)
{
    hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, cpu);
    int node = hwloc_bitmap_first(cpu->nodeset);
    return (hsmq_cpu){.os_index = cpu->os_index,
                      .core = (unsigned)hwloc_bitmap_first((core ? core : cpu)->cpuset),
                      .node = node < 0 ? 0 : (unsigned)node};
}

static hsmq_status describe_host(hsmq_machine *machine, const hsmq_context *context,
                                 hsmq_host *host, hsmq_error *error)
{
    host->ranks = context->host_ranks;
    host->cpu_count = (unsigned)hwloc_get_nbobjs_by_type(machine->topology, HWLOC_OBJ_PU);
    host->cpus = machine->cpus = hsmq_alloc(host->cpu_count, sizeof *host->cpus);
    host->bindings = hsmq_alloc_zeroed((size_t)host->ranks * host->cpu_count, sizeof(bool));
    if (!host->cpus || !host->bindings)
        return hsmq_out_of_memory(error, "the list of cores");
    bool *binding = &host->bindings[(size_t)context->host_rank * host->cpu_count];
    for (unsigned i = 0; i < host->cpu_count; i++) {
        hwloc_obj_t cpu = hwloc_get_obj_by_type(machine->topology, HWLOC_OBJ_PU, i);
        host->cpus[i] = describe_cpu(machine->topology, cpu);
        binding[i] = hwloc_bitmap_isset(machine->binding, cpu->os_index);
    }
    return HSMQ_OK;
}

static hsmq_status survey(hsmq_machine *machine, const hsmq_context *context, hsmq_host *host,
                          hsmq_error *error)
{
    hsmq_status status = load_topology(machine, error);
    if (status == HSMQ_OK)
        status = read_binding(machine, error);
    if (status != HSMQ_OK)
        return status;
    read_memory_policy(machine);
    machine->host_ranks = context->host_ranks;
    machine->memory = find_memory(machine->host_ranks);
    machine->quota = hwloc_topology_is_thissystem(machine->topology)
                         ? hsmq_cpu_quota("/proc/self/cgroup", "/sys/fs/cgroup")
                         : UINT_MAX;
    machine->quota /= (unsigned)context->host_ranks;
    return describe_host(machine, context, host, error);
}

/* Ranks that see different machines, as from separate containers, each keep their own binding. */
static hsmq_status gather_bindings(hsmq_context *context, hsmq_host *host, hsmq_error *error)
{
    if (context->host_ranks == 1)
        return HSMQ_OK;
    int range[2] = {(int)host->cpu_count, -(int)host->cpu_count};
    int result = MPI_Allreduce(MPI_IN_PLACE, range, 2, MPI_INT, MPI_MAX, context->host_comm);
    if (result == MPI_SUCCESS && range[0] == -range[1])
        result = MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, host->bindings,
                               range[0] * (int)sizeof(bool), MPI_BYTE, context->host_comm);
    return hsmq_mpi_outcome(context, result, error);
}

static void count_host_cores(hsmq_machine *machine, const hsmq_host *host)
{
    hwloc_const_cpuset_t allowed = hwloc_topology_get_allowed_cpuset(machine->topology);
    unsigned last_usable = UINT_MAX, last_bound = UINT_MAX;
    for (unsigned i = 0; i < host->cpu_count; i++) {
        const hsmq_cpu *cpu = &host->cpus[i];
        bool bound = cpu->owner != HSMQ_NO_OWNER;
        if (bound && cpu->core != last_bound) {
            last_bound = cpu->core;
            machine->bound_cores++;
        }
        if ((bound || hwloc_bitmap_isset(allowed, cpu->os_index)) && cpu->core != last_usable) {
            last_usable = cpu->core;
            machine->host_cores++;
        }
    }
}

/* Cuts the host's list of cpus down, in place, to this rank's. */
static void keep_share(hsmq_machine *machine, const hsmq_host *host, int rank)
{
    machine->overfull = hsmq_host_overfull(host, rank);
    unsigned last_core = UINT_MAX;
    for (unsigned i = 0; i < host->cpu_count; i++) {
        hsmq_cpu cpu = host->cpus[i];
        if (machine->overfull ? !hsmq_host_binds(host, rank, i) : cpu.owner != rank)
            continue;
        machine->core_count += cpu.core != last_core;
        last_core = cpu.core;
        cpu.core = machine->core_count - 1;
        machine->cpus[machine->cpu_count++] = cpu;
    }
}

hsmq_status hsmq_machine_create(hsmq_context *context, hsmq_machine **machine, hsmq_error *error)
{
    hsmq_host host = {0};
    hsmq_machine *made = hsmq_alloc_zeroed(1, sizeof *made);
    *machine = NULL;
    if (!made)
        return hsmq_agree(context, hsmq_out_of_memory(error, "the machine's topology"), error);
    hsmq_status status = hsmq_agree(context, survey(made, context, &host, error), error);
    if (status == HSMQ_OK)
        status = hsmq_agree(context, gather_bindings(context, &host, error), error);
    if (status == HSMQ_OK) {
        hsmq_host_share(&host);
        count_host_cores(made, &host);
        keep_share(made, &host, context->host_rank);
        *machine = made;
    } else {
        hsmq_machine_destroy(made);
    }
    free(host.bindings);
    return status;
}

void hsmq_machine_destroy(hsmq_machine *machine)
{
    if (!machine)
        return;
    if (machine->topology)
        hwloc_topology_destroy(machine->topology);
    hwloc_bitmap_free(machine->binding);
    free(machine->cpus);
    free(machine);
}

double hsmq_machine_memory(const hsmq_machine *machine)
{
    return machine->memory;
}

unsigned hsmq_machine_cores(const hsmq_machine *machine)
{
    if (machine->overfull || machine->quota == 0)
        return 1;
    return HSMQ_MIN_OF(machine->core_count, machine->quota);
}

bool hsmq_machine_crowded(const hsmq_machine *machine, unsigned workers)
{
    return machine->overfull || workers > HSMQ_MIN_OF(machine->cpu_count, machine->quota);
}

unsigned hsmq_machine_seats(const hsmq_machine *machine, unsigned workers)
{
    unsigned processors = HSMQ_MIN_OF(machine->cpu_count, machine->quota);
    return machine->overfull || processors == 0 ? workers : HSMQ_MIN_OF(workers, processors);
}

/* Each worker has an equal slice of the share: of its cores, or, once they run out, of its cpus.
 * A few workers are thus not nailed to the first few cores, which another job may have chosen. */
static unsigned slice_start(const hsmq_machine *machine, unsigned worker, unsigned workers)
{
    if (workers > machine->core_count)
        return worker * machine->cpu_count / workers;
    unsigned core = worker * machine->core_count / workers, cpu = core;
    while (cpu < machine->cpu_count && machine->cpus[cpu].core < core)
        cpu++;
    return cpu;
}

unsigned hsmq_machine_node(const hsmq_machine *machine, unsigned worker, unsigned workers)
{
    /* Crowded workers roam, so none is nearer than another. */
    bool roaming = hsmq_machine_crowded(machine, workers);
    return machine->cpus[roaming ? 0 : slice_start(machine, worker, workers)].node;
}

static void prefer_node(unsigned node)
{
    unsigned long nodes[MAX_NODES / MASK_WORD_BITS] = {0};
    if (node >= MAX_NODES)
        return;
    nodes[node / MASK_WORD_BITS] = 1UL << node % MASK_WORD_BITS;
    (void)set_mempolicy(MPOL_PREFERRED, nodes, MAX_NODES);
}

/* A slice ends where its first NUMA node does. */
static void find_slice(const hsmq_machine *machine, unsigned worker, unsigned workers,
                       hwloc_bitmap_t slice)
{
    unsigned start = slice_start(machine, worker, workers);
    unsigned end = slice_start(machine, worker + 1, workers);
    hwloc_bitmap_zero(slice);
    for (unsigned cpu = start; cpu < end && machine->cpus[cpu].node == machine->cpus[start].node;
         cpu++)
        hwloc_bitmap_set(slice, machine->cpus[cpu].os_index);
}

static bool bind_to_slice(const hsmq_machine *machine, unsigned worker, unsigned workers)
{
    hwloc_bitmap_t slice = hsmq_machine_crowded(machine, workers) ? NULL : hwloc_bitmap_alloc();
    if (!slice)
        return false;
    find_slice(machine, worker, workers, slice);
    bool bound = hwloc_set_cpubind(machine->topology, slice, HWLOC_CPUBIND_THREAD) == 0;
    hwloc_bitmap_free(slice);
    return bound;
}

void hsmq_machine_let_roam(const hsmq_machine *machine, unsigned worker, unsigned workers)
{
    (void)worker, (void)workers;
    if (machine->openmp_binds)
        (void)hwloc_set_cpubind(machine->topology, machine->binding, HWLOC_CPUBIND_THREAD);
}

void hsmq_machine_pin(const hsmq_machine *machine, unsigned worker, unsigned workers)
{
    if (!bind_to_slice(machine, worker, workers))
        hsmq_machine_let_roam(machine, worker, workers);
    else if (machine->places_memory)
        prefer_node(hsmq_machine_node(machine, worker, workers));
}

typedef struct loan {
    const hsmq_machine *machine;
    unsigned workers;
    hwloc_bitmap_t before; /* the lent thread's own binding */
} loan;

static void unpin_if_inherited(pid_t thread, void *argument)
{
    const loan *self = argument;
    hwloc_topology_t topology = self->machine->topology;
    hwloc_bitmap_t found = hwloc_bitmap_alloc(), slice = hwloc_bitmap_alloc();
    if (found && slice && hwloc_linux_get_tid_cpubind(topology, thread, found) == 0) {
        for (unsigned worker = 0; worker < self->workers; worker++) {
            find_slice(self->machine, worker, self->workers, slice);
            if (hwloc_bitmap_isequal(found, slice))
                (void)hwloc_linux_set_tid_cpubind(topology, thread, self->before);
        }
    }
    hwloc_bitmap_free(found);
    hwloc_bitmap_free(slice);
}

/* The memory policy is left alone, since threads that inherit one cannot be freed of it. By default
 * a pinned thread's memory comes from its own node anyway. */
void hsmq_machine_borrow(const hsmq_machine *machine, unsigned workers, void (*job)(void *),
                         void *argument)
{
    loan self = {.machine = machine, .workers = workers, .before = hwloc_bitmap_alloc()};
    bool pinned = self.before &&
                  hwloc_get_cpubind(machine->topology, self.before, HWLOC_CPUBIND_THREAD) == 0 &&
                  bind_to_slice(machine, 0, workers);
    unsigned threads = pinned && !machine->openmp_binds ? hsmq_count_threads() : 0;
    job(argument);
    if (pinned)
        (void)hwloc_set_cpubind(machine->topology, self.before, HWLOC_CPUBIND_THREAD);
    if (threads > 0 && hsmq_count_threads() > threads)
        hsmq_for_younger_threads(threads, unpin_if_inherited, &self);
    hwloc_bitmap_free(self.before);
}

static const char *plural(unsigned count)
{
    return count == 1 ? "" : "s";
}

void hsmq_machine_advise(const hsmq_machine *machine, const hsmq_context *context, unsigned workers)
{
    if (context->rank != 0)
        return;
    unsigned ranks = (unsigned)machine->host_ranks;
    bool crowded = hsmq_machine_crowded(machine, workers);
    bool cores_idle = machine->bound_cores < machine->host_cores &&
                      machine->core_count < machine->quota && workers >= machine->core_count;
    if (cores_idle)
        hsmq_log(context, HSMQ_LOG_NOTE,
                 "running %u thread%s per rank, and the launch allows only %u of this host's %u "
                 "cores; for more, use mpirun --bind-to none or srun --cpus-per-task",
                 workers, plural(workers), machine->bound_cores, machine->host_cores);
    else if (crowded)
        hsmq_log(context, HSMQ_LOG_NOTE,
                 "%u rank%s of %u thread%s must take turns at this host's cores, which is slow; "
                 "use fewer ranks or threads",
                 ranks, plural(ranks), workers, plural(workers));
}
