/* The cores that this rank may use, and which worker runs where. */
#ifndef HSMQ_MACHINE_MACHINE_H
#define HSMQ_MACHINE_MACHINE_H

#include "comm/context.h"

typedef struct hsmq_machine hsmq_machine;

/* Collective. Ranks of one host whose bindings overlap share those cores out. */
hsmq_status hsmq_machine_create(hsmq_context *context, hsmq_machine **machine, hsmq_error *error);
void hsmq_machine_destroy(hsmq_machine *machine);

/* The default number of workers: this rank's share of the cores, at least 1. */
unsigned hsmq_machine_cores(const hsmq_machine *machine);

/* Bytes: this rank's part of the memory that its host has and its limits allow. */
double hsmq_machine_memory(const hsmq_machine *machine);

/* Whether so many workers on each rank must take turns at cores. */
bool hsmq_machine_crowded(const hsmq_machine *machine, unsigned workers);

/* How many of so many workers have a processor. All, if the rank itself has none of its own. */
unsigned hsmq_machine_seats(const hsmq_machine *machine, unsigned workers);

/* The NUMA node of one of so many workers. */
unsigned hsmq_machine_node(const hsmq_machine *machine, unsigned worker, unsigned workers);

/* Pins the calling thread to that worker's core, inside the rank's binding, and has its memory
 * come from that core's node. Crowded workers are not pinned, and a refusal is ignored. */
void hsmq_machine_pin(const hsmq_machine *machine, unsigned worker, unsigned workers);

/* Instead gives it all of the rank's binding, of which it may have inherited only OpenMP's place.
 */
void hsmq_machine_let_roam(const hsmq_machine *machine, unsigned worker, unsigned workers);

/* Runs `job` with the calling thread, which is the user's, pinned as worker 0. Then gives it its
 * binding back, and also to threads that were started meanwhile and inherited a worker's. */
void hsmq_machine_borrow(const hsmq_machine *machine, unsigned workers, void (*job)(void *),
                         void *argument);

/* Logs, on rank 0, a hint if so many workers leave cores idle or crowd them. */
void hsmq_machine_advise(const hsmq_machine *machine, const hsmq_context *context,
                         unsigned workers);

#endif
