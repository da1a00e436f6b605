/* Living with the threads of others in the process, such as OpenMP's. */
#ifndef HSMQ_MACHINE_NEIGHBOURS_H
#define HSMQ_MACHINE_NEIGHBOURS_H

#include <hwloc.h>
#include <stdbool.h>

/* Under OMP_PROC_BIND, OpenMP narrows the first thread to one place as the program loads. Adds the
 * cpus of all places to `cpus`, and returns whether OpenMP binds threads. */
bool hsmq_add_openmp_places(hwloc_bitmap_t cpus);

/* The threads of this process; 0 if that cannot be told. It takes about a microsecond. */
unsigned hsmq_count_threads(void);

/* Visits the threads of this process but for the `older` ones that started first. */
void hsmq_for_younger_threads(unsigned older, void (*visit)(pid_t thread, void *argument),
                              void *argument);

#endif
