/* The threads of a pool. They live as long as it does, so that short runs are cheap. */
#ifndef HSMQ_RUNTIME_TEAM_H
#define HSMQ_RUNTIME_TEAM_H

#include "machine/machine.h"

typedef struct hsmq_team hsmq_team;
typedef void hsmq_team_job(void *argument, unsigned member);

/* Starts a thread for each member but the first, which is whoever calls hsmq_team_run. */
hsmq_status hsmq_team_create(const hsmq_machine *machine, unsigned members, bool pinned,
                             hsmq_team **created, hsmq_error *error);

/* Accepts NULL. */
void hsmq_team_destroy(hsmq_team *team);

/* Runs `job` on every member and waits for all. */
void hsmq_team_run(hsmq_team *team, hsmq_team_job *job, void *argument);

/* pthread_create, but signals stay with the program's own threads. */
hsmq_status hsmq_thread_start(pthread_t *thread, void *(*body)(void *), void *argument,
                              hsmq_error *error);

#endif
