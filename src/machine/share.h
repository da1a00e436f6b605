/* How much of a host's processors falls to each of its ranks. */
#ifndef HSMQ_MACHINE_SHARE_H
#define HSMQ_MACHINE_SHARE_H

#include <stdbool.h>

#define HSMQ_NO_OWNER (-1)

/* A hardware thread. Those of one core, and the cores of one node, stand together. */
typedef struct hsmq_cpu {
    unsigned os_index, core, node;
    int owner;       /* the rank that it was dealt to */
    unsigned rivals; /* the ranks that may use it and are yet to be served */
} hsmq_cpu;

typedef struct hsmq_host {
    hsmq_cpu *cpus;
    unsigned cpu_count;
    bool *bindings; /* a row of `cpu_count` for each rank: whether it may use that cpu */
    int ranks;
} hsmq_host;

static inline bool hsmq_host_binds(const hsmq_host *host, int rank, unsigned cpu)
{
    return host->bindings[(unsigned)rank * host->cpu_count + cpu];
}

/* Gives each rank neighbouring cpus from its binding: whole cores, unless there are too few. With
 * more ranks than cpus, some get none. */
void hsmq_host_share(hsmq_host *host);

/* Whether `rank`, or one whose binding overlaps its own, got no cpu. */
bool hsmq_host_overfull(const hsmq_host *host, int rank);

/* The cpus' worth of time that this process's cgroups grant, rounded up; UINT_MAX without a limit.
 * `membership` is /proc/self/cgroup and `mount` is /sys/fs/cgroup. */
unsigned hsmq_cpu_quota(const char *membership, const char *mount);

/* Likewise the bytes of memory; INFINITY without a limit. */
double hsmq_memory_quota(const char *membership, const char *mount);

#endif
