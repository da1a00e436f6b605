#include "machine/share.h"

static unsigned binding_size(const hsmq_host *host, int rank)
{
    unsigned size = 0;
    for (unsigned cpu = 0; cpu < host->cpu_count; cpu++)
        size += hsmq_host_binds(host, rank, cpu);
    return size;
}

static bool owns_any(const hsmq_host *host, int rank)
{
    for (unsigned cpu = 0; cpu < host->cpu_count; cpu++)
        if (host->cpus[cpu].owner == rank)
            return true;
    return false;
}

static bool is_open_to(const hsmq_host *host, int rank, unsigned cpu)
{
    return host->cpus[cpu].owner == HSMQ_NO_OWNER && hsmq_host_binds(host, rank, cpu);
}

/* Cpus are dealt in lots. A lot is one cpu, or what a rank can still have of one core. */
static unsigned lot_end(const hsmq_host *host, unsigned cpu, bool whole_cores)
{
    unsigned end = cpu + 1;
    while (whole_cores && end < host->cpu_count && host->cpus[end].core == host->cpus[cpu].core)
        end++;
    return end;
}

/* Each open lot counts as one over the number of ranks that want it. */
static unsigned lots_due(const hsmq_host *host, int rank, bool whole_cores)
{
    double due = 1e-6; /* so that three thirds make one */
    for (unsigned cpu = 0; cpu < host->cpu_count; cpu++) {
        if (is_open_to(host, rank, cpu)) {
            due += 1.0 / host->cpus[cpu].rivals;
            cpu = lot_end(host, cpu, whole_cores) - 1;
        }
    }
    return due < 1 ? 1 : (unsigned)due;
}

/* Returns how many of the `wanted` lots are still owed. */
static unsigned take_lots(hsmq_host *host, int rank, bool whole_cores, unsigned wanted,
                          unsigned most_rivals)
{
    for (unsigned first = 0; first < host->cpu_count && wanted > 0; first++) {
        if (!is_open_to(host, rank, first) || host->cpus[first].rivals > most_rivals)
            continue;
        for (unsigned cpu = first; cpu < lot_end(host, first, whole_cores); cpu++)
            if (is_open_to(host, rank, cpu))
                host->cpus[cpu].owner = rank;
        wanted--;
    }
    return wanted;
}

static bool serve(hsmq_host *host, int rank, bool whole_cores)
{
    unsigned owed = take_lots(host, rank, whole_cores, lots_due(host, rank, whole_cores), 1);
    take_lots(host, rank, whole_cores, owed, (unsigned)host->ranks);
    take_lots(host, rank, false, host->cpu_count, 1); /* what nobody else can use */
    for (unsigned cpu = 0; cpu < host->cpu_count; cpu++)
        host->cpus[cpu].rivals -= hsmq_host_binds(host, rank, cpu);
    return owns_any(host, rank);
}

/* Ranks with the least choice go first. Returns whether each got something. */
static bool deal(hsmq_host *host, bool whole_cores)
{
    for (unsigned cpu = 0; cpu < host->cpu_count; cpu++) {
        host->cpus[cpu].owner = HSMQ_NO_OWNER;
        host->cpus[cpu].rivals = 0;
        for (int rank = 0; rank < host->ranks; rank++)
            host->cpus[cpu].rivals += hsmq_host_binds(host, rank, cpu);
    }
    bool all_served = true;
    for (unsigned size = 0, next; size <= host->cpu_count; size = next) {
        next = host->cpu_count + 1;
        for (int rank = 0; rank < host->ranks; rank++) {
            unsigned own = binding_size(host, rank);
            if (own == size)
                all_served &= serve(host, rank, whole_cores);
            else if (own > size && own < next)
                next = own;
        }
    }
    return all_served;
}

void hsmq_host_share(hsmq_host *host)
{
    if (!deal(host, true))
        deal(host, false);
}

static bool overlap(const hsmq_host *host, int rank, int other)
{
    for (unsigned cpu = 0; cpu < host->cpu_count; cpu++)
        if (hsmq_host_binds(host, rank, cpu) && hsmq_host_binds(host, other, cpu))
            return true;
    return false;
}

bool hsmq_host_overfull(const hsmq_host *host, int rank)
{
    for (int other = 0; other < host->ranks; other++)
        if ((other == rank || overlap(host, rank, other)) && !owns_any(host, other))
            return true;
    return false;
}
