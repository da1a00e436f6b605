/* A team of threads, which lives from job to job so that short jobs are cheap. Each pool has one,
 * and so has each context, for loading and writing. */
#ifndef HSMQ_BASE_TEAM_H
#define HSMQ_BASE_TEAM_H

#include <hsmq/context.h>

#include <pthread.h>

typedef struct hsmq_team hsmq_team;
typedef void hsmq_team_job(void *argument, unsigned member);

/* Where members run, as a higher layer knows it. Zeroed, it leaves them to the system. */
typedef struct hsmq_placement {
    const struct hsmq_machine *machine;
    bool (*crowded)(const struct hsmq_machine *machine, unsigned members);
    void (*pin)(const struct hsmq_machine *machine, unsigned member, unsigned members);
    /* Runs `job` with the caller pinned as the first member. May be NULL. */
    void (*borrow)(const struct hsmq_machine *machine, unsigned members, void (*job)(void *),
                   void *argument);
} hsmq_placement;

/* Starts a thread for each member but the first, which is whoever calls hsmq_team_run. */
hsmq_status hsmq_team_create(const hsmq_placement *placement, unsigned members, hsmq_team **created,
                             hsmq_error *error);

/* Accepts NULL. */
void hsmq_team_destroy(hsmq_team *team);

/* Runs `job` on every member and waits for all. */
void hsmq_team_run(hsmq_team *team, hsmq_team_job *job, void *argument);

/* Whether `thread` is one of those that the team started. */
bool hsmq_team_started(const hsmq_team *team, pthread_t thread);

/* pthread_create, but signals stay with the program's own threads. */
hsmq_status hsmq_thread_start(pthread_t *thread, void *(*body)(void *), void *argument,
                              hsmq_error *error);

#endif
