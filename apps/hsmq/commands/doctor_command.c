/* Shows how a launch placed the ranks and whether their MPI is fit for hsmq. */
#include "launch.h"
#include "placement.h"
#include "rma_probe.h"

#include <mpi.h>
#include <stdarg.h>
#include <stdlib.h>

#define SMALL_SHARED_MEMORY ((uint64_t)128 << 20)

static const char *thread_level_name(int level)
{
    return level >= MPI_THREAD_MULTIPLE     ? "multiple"
           : level >= MPI_THREAD_SERIALIZED ? "serialized"
           : level >= MPI_THREAD_FUNNELED   ? "funneled"
                                            : "single";
}

static void report_mpi(report *facts, int thread_level)
{
    char library[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length;
    MPI_Get_library_version(library, &length);
    library[strcspn(library, ",\n")] = '\0';
    for (char *tab; (tab = strchr(library, '\t'));)
        *tab = ' ';
    report_text(facts, "mpi_library", library);
    report_text(facts, "mpi_thread_level", thread_level_name(thread_level));
    report_line(facts, "MPI", "%s, thread level %s", library, thread_level_name(thread_level));
}

static void report_rank(report *facts, const placement *place, int rank)
{
    report_begin_object(facts, NULL);
    report_integer(facts, "rank", rank);
    report_text(facts, "cpus", place->cpus);
    report_text(facts, "numa_nodes", place->nodes);
    report_integer(facts, "cores", place->cores);
    report_integer(facts, "threads", place->threads);
    report_end(facts);
    report_line(facts, "", "rank %d: cpus %s, NUMA node %s, %d thread%s", rank, place->cpus,
                place->nodes, place->threads, show_plural(place->threads));
}

static void report_host(report *facts, const placement *all, int ranks, int leader)
{
    const placement *host = &all[leader];
    report_begin_object(facts, NULL);
    report_text(facts, "name", host->host);
    report_integer(facts, "sockets", host->host_sockets);
    report_integer(facts, "numa_nodes", host->host_nodes);
    report_integer(facts, "cores", host->host_cores);
    report_integer(facts, "unbound_cores", host->host_cores - host->bound_cores);
    report_integer(facts, "overlapping_cores", host->overlapping_cores);
    report_line(facts, "host", "%s: %d socket%s, %d NUMA node%s, %d core%s", host->host,
                host->host_sockets, show_plural(host->host_sockets), host->host_nodes,
                show_plural(host->host_nodes), host->host_cores, show_plural(host->host_cores));
    report_begin_array(facts, "ranks");
    for (int rank = leader; rank < ranks; rank++)
        if (all[rank].leader == leader)
            report_rank(facts, &all[rank], rank);
    report_end(facts);
    report_end(facts);
}

/* Returns the number of hosts. */
static int report_hosts(report *facts, const placement *all, int ranks)
{
    int hosts = 0;
    report_begin_array(facts, "hosts");
    for (int rank = 0; rank < ranks; rank++) {
        if (all[rank].leader == rank) {
            report_host(facts, all, ranks, rank);
            hosts++;
        }
    }
    report_end(facts);
    return hosts;
}

/* Probes rank 0's first peer on its own host, or on another, if it has one. */
static hsmq_status report_link(session *run, const placement *all, bool same_host,
                               hsmq_error *error)
{
    int ranks = hsmq_ranks(run->context), target = 1;
    while (target < ranks && (all[target].leader == 0) != same_host)
        target++;
    if (target == ranks)
        return HSMQ_OK;
    rma_link link = {0};
    hsmq_status status = rma_probe(run->context, target, &link, error);
    const char *where = same_host ? "within a host" : "between hosts";
    report_begin_object(run->report, same_host ? "rma_within_host" : "rma_between_hosts");
    report_flag(run->report, "works", status == HSMQ_OK);
    if (status == HSMQ_OK) {
        report_real(run->report, "latency_seconds", link.latency);
        report_flag(run->report, "independent_progress", link.independent);
        report_line(run->report, "RMA", "works %s: %.2f us a round trip, %s", where,
                    link.latency * 1e6,
                    link.independent ? "even while the target computes"
                                     : "only while the target calls MPI, as hsmq does often");
    } else {
        report_line(run->report, "RMA", "fails %s", where);
    }
    report_end(run->report);
    return status;
}

__attribute__((format(printf, 2, 3))) static void add_finding(report *facts, const char *format,
                                                              ...)
{
    char finding[400];
    va_list values;
    va_start(values, format);
    vsnprintf(finding, sizeof finding, format, values);
    va_end(values);
    report_text(facts, NULL, finding);
    report_line(facts, "finding", "%s", finding);
}

static void examine_host(report *facts, const placement *host)
{
    if (host->host_threads < host->host_cores)
        add_finding(facts, "%s: %d of its %d cores will lie idle; use the launch below", host->host,
                    host->host_cores - host->host_threads, host->host_cores);
    if (host->host_threads > host->bound_cpus)
        add_finding(facts, "%s: %d threads must take turns at %d cpu%s; use fewer or bind wider",
                    host->host, host->host_threads, host->bound_cpus,
                    show_plural(host->bound_cpus));
    else if (host->overlapping_cores > 0)
        add_finding(facts,
                    "%s: the ranks' bindings overlap on %d core%s; hsmq shares those out, but "
                    "bound ranks keep their graph in near memory",
                    host->host, host->overlapping_cores, show_plural(host->overlapping_cores));
    if (host->host_ranks < host->host_sockets &&
        host->cores > host->host_cores / host->host_sockets)
        add_finding(facts, "%s: a rank spans several sockets; one rank for each is usually faster",
                    host->host);
    if (host->host_ranks > 1 && host->shared_memory_bytes < SMALL_SHARED_MEMORY)
        add_finding(facts, "%s: /dev/shm has only %s free; in Docker, pass --shm-size=1g",
                    host->host, show_bytes(host->shared_memory_bytes).text);
}

static void report_findings(session *run, const placement *all, int thread_level)
{
    report_begin_array(run->report, "findings");
    const char *fault = launch_fault(run->context);
    if (fault)
        add_finding(run->report, "%s", fault);
    if (thread_level < MPI_THREAD_SERIALIZED)
        add_finding(run->report, "only one worker of each rank may call this MPI; build it with "
                                 "MPI_THREAD_SERIALIZED, or run more ranks of fewer threads");
    for (int rank = 0; rank < hsmq_ranks(run->context); rank++)
        if (all[rank].leader == rank)
            examine_host(run->report, &all[rank]);
    report_end(run->report);
}

static void report_recommendation(report *facts, const placement *host, int hosts)
{
    int sockets = host->host_sockets, ranks = hosts * sockets;
#ifdef OPEN_MPI
    const char *mapping = "--map-by ppr:1:socket --bind-to socket", *interface = "pmix";
#else
    const char *mapping = "-map-by socket -bind-to socket", *interface = "pmi2";
#endif
    char mpirun[160], srun[200];
    snprintf(mpirun, sizeof mpirun, "mpirun -np %d %s hsmq", ranks, mapping);
    snprintf(srun, sizeof srun,
             "srun --mpi=%s --nodes=%d --ntasks-per-node=%d --cpus-per-task=%d "
             "--hint=nomultithread hsmq",
             interface, hosts, sockets, host->host_cores / sockets);
    report_text(facts, "recommended_mpirun", mpirun);
    report_text(facts, "recommended_srun", srun);
    report_line(facts, "launch with", "%s ...", mpirun);
    report_line(facts, "or", "%s ...", srun);
}

static hsmq_status examine(session *run, const placement *all, hsmq_error *error)
{
    int thread_level;
    MPI_Query_thread(&thread_level);
    report_mpi(run->report, thread_level);
    int hosts = report_hosts(run->report, all, hsmq_ranks(run->context));
    hsmq_status status = report_link(run, all, true, error);
    if (status == HSMQ_OK)
        status = report_link(run, all, false, error);
    report_findings(run, all, thread_level);
    report_recommendation(run->report, &all[0], hosts);

    /* The session prints no report after a failure, which is when this one is most wanted. */
    if (status != HSMQ_OK && hsmq_rank(run->context) == 0)
        (void)report_print(run->report, option_given(run->arguments, "json"), stdout, NULL);
    return status;
}

static hsmq_status run_doctor(session *run, hsmq_error *error)
{
    placement *all;
    hsmq_status status = placements_gather(run, &all, error);
    if (status == HSMQ_OK)
        status = examine(run, all, error);
    free(all);
    return status;
}

const command doctor_command = {
    .name = "doctor",
    .summary = "check a launch: hosts, bindings and one-sided MPI",
    .description = "Start it just as you would start a run. It shows each rank's host, cpus and "
                   "NUMA nodes, times MPI's one-sided calls within a host and between hosts, lists "
                   "what would slow a run down, and recommends a launch line.\n"
                   "The exit code is 1 if the one-sided calls fail.",
    .example = "mpirun -np 2 hsmq doctor\nsrun --mpi=pmix --nodes=2 hsmq doctor",
    .groups = TAKES_THREADS,
    .run = run_doctor,
};
