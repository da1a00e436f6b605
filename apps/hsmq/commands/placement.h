/* Where the launcher put each rank, for hsmq doctor. */
#ifndef CLI_PLACEMENT_H
#define CLI_PLACEMENT_H

#include "session.h"

typedef struct placement {
    char host[64];
    char cpus[128], nodes[64]; /* of the rank's binding, as lists such as "0-3,8" */
    int cores, threads;

    /* The rest is alike for all ranks of a host. */
    int leader; /* its lowest rank */
    int host_ranks, host_threads;
    int host_cores, host_sockets, host_nodes; /* that the job may use */
    int bound_cpus, bound_cores;              /* in some rank's binding */
    int overlapping_cores;                    /* in those of several */
    uint64_t shared_memory_bytes;             /* free in /dev/shm */
} placement;

/* Collective. Gives every rank the placements of all, which it frees. */
hsmq_status placements_gather(session *run, placement **all, hsmq_error *error);

#endif
