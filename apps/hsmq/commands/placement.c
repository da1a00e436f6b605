#include "placement.h"

#include <hwloc.h>
#include <mpi.h>
#include <stdlib.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define MAX_CPUS 8192

/* By the system's number of each cpu, how many ranks are bound to it. */
typedef int cpu_users[MAX_CPUS];

static int count_touched(hwloc_topology_t topology, hwloc_const_cpuset_t cpus,
                         hwloc_obj_type_t type)
{
    int count = 0;
    for (hwloc_obj_t part = NULL; (part = hwloc_get_next_obj_by_type(topology, type, part));)
        count += hwloc_bitmap_intersects(part->cpuset, cpus);
    return count;
}

/* Some virtual machines show no cores; each cpu is then one. */
static int count_cores(hwloc_topology_t topology, hwloc_const_cpuset_t cpus)
{
    bool has_cores = hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_CORE) > 0;
    return count_touched(topology, cpus, has_cores ? HWLOC_OBJ_CORE : HWLOC_OBJ_PU);
}

static void select_cpus(hwloc_cpuset_t cpus, const cpu_users users, int least_users)
{
    hwloc_bitmap_zero(cpus);
    for (unsigned cpu = 0; cpu < MAX_CPUS; cpu++)
        if (users[cpu] >= least_users)
            hwloc_bitmap_set(cpus, cpu);
}

static void describe_rank(placement *place, hwloc_topology_t topology, hwloc_cpuset_t cpus,
                          hwloc_nodeset_t nodes)
{
    if (hwloc_get_cpubind(topology, cpus, HWLOC_CPUBIND_THREAD) != 0)
        hwloc_bitmap_fill(cpus);
    hwloc_bitmap_and(cpus, cpus, hwloc_topology_get_allowed_cpuset(topology));
    hwloc_cpuset_to_nodeset(topology, cpus, nodes);
    hwloc_bitmap_list_snprintf(place->cpus, sizeof place->cpus, cpus);
    hwloc_bitmap_list_snprintf(place->nodes, sizeof place->nodes, nodes);
    place->cores = count_cores(topology, cpus);
    (void)gethostname(place->host, sizeof place->host - 1);
}

/* Collective. Takes the rank's binding in `cpus`, and overwrites it. */
static void describe_host(placement *place, hwloc_topology_t topology, hwloc_cpuset_t cpus)
{
    cpu_users users;
    for (unsigned cpu = 0; cpu < MAX_CPUS; cpu++)
        users[cpu] = hwloc_bitmap_isset(cpus, cpu);
    MPI_Comm host;
    MPI_Comm_rank(MPI_COMM_WORLD, &place->leader);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_size(host, &place->host_ranks);
    MPI_Bcast(&place->leader, 1, MPI_INT, 0, host);
    MPI_Allreduce(&place->threads, &place->host_threads, 1, MPI_INT, MPI_SUM, host);
    MPI_Allreduce(MPI_IN_PLACE, users, MAX_CPUS, MPI_INT, MPI_SUM, host);
    MPI_Comm_free(&host);

    select_cpus(cpus, users, 2);
    place->overlapping_cores = count_cores(topology, cpus);
    select_cpus(cpus, users, 1);
    place->bound_cpus = hwloc_bitmap_weight(cpus);
    place->bound_cores = count_cores(topology, cpus);
    hwloc_bitmap_or(cpus, cpus, hwloc_topology_get_allowed_cpuset(topology));
    place->host_cores = count_cores(topology, cpus);
    place->host_nodes = count_touched(topology, cpus, HWLOC_OBJ_NUMANODE);
    int sockets = count_touched(topology, cpus, HWLOC_OBJ_PACKAGE);
    place->host_sockets = sockets > 0 ? sockets : 1;

    struct statvfs shared;
    if (statvfs("/dev/shm", &shared) == 0)
        place->shared_memory_bytes = (uint64_t)shared.f_bavail * shared.f_frsize;
}

static hwloc_topology_t load_topology(void)
{
    hwloc_topology_t topology;
    if (hwloc_topology_init(&topology) != 0)
        return NULL;
    hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED);
    if (hwloc_topology_load(topology) == 0)
        return topology;
    hwloc_topology_destroy(topology);
    return NULL;
}

hsmq_status placements_gather(session *run, placement **all, hsmq_error *error)
{
    hwloc_topology_t topology = load_topology();
    hwloc_cpuset_t cpus = hwloc_bitmap_alloc();
    hwloc_nodeset_t nodes = hwloc_bitmap_alloc();
    *all = hsmq_alloc((size_t)hsmq_ranks(run->context), sizeof **all);
    bool allocated = topology && cpus && nodes && *all;
    hsmq_status status =
        hsmq_agree_on_memory(run->context, allocated, "the machine's topology", error);
    if (status == HSMQ_OK && allocated) {
        placement own = {.threads = hsmq_threads(run->context)};
        describe_rank(&own, topology, cpus, nodes);
        describe_host(&own, topology, cpus);
        MPI_Allgather(&own, sizeof own, MPI_BYTE, *all, sizeof own, MPI_BYTE, MPI_COMM_WORLD);
    }
    hwloc_bitmap_free(nodes);
    hwloc_bitmap_free(cpus);
    if (topology)
        hwloc_topology_destroy(topology);
    return status;
}
