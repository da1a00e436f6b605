#include "base/team.h"

#include "base/bell.h"
#include "base/memory.h"

#include <signal.h>
#include <string.h>

typedef struct member {
    hsmq_team *team;
    pthread_t thread;
} member;

struct hsmq_team {
    hsmq_placement placement;
    unsigned size, started;
    bool crowded;
    hsmq_team_job *job; /* NULL dismisses the team */
    void *argument;
    _Atomic unsigned unfinished;
    hsmq_bell start, finish;
    member members[];
};

static void *serve(void *argument)
{
    member *me = argument;
    hsmq_team *team = me->team;
    unsigned index = (unsigned)(me - team->members);
    if (team->placement.pin)
        team->placement.pin(team->placement.machine, index, team->size);

    for (unsigned jobs = 0;; jobs++) {
        hsmq_bell_await(&team->start, jobs, team->crowded);
        if (!team->job)
            return NULL;
        team->job(team->argument, index);
        /* The last to finish acquires the work of all, and passes it on with the bell. */
        if (atomic_fetch_sub_explicit(&team->unfinished, 1, memory_order_acq_rel) == 1)
            hsmq_bell_ring(&team->finish);
    }
}

static void lead(void *argument)
{
    hsmq_team *team = argument;
    unsigned finished = hsmq_bell_rings(&team->finish);
    atomic_store_explicit(&team->unfinished, team->size - 1, memory_order_relaxed);
    hsmq_bell_ring(&team->start);
    team->job(team->argument, 0);
    if (team->size > 1)
        hsmq_bell_await(&team->finish, finished, team->crowded);
}

void hsmq_team_run(hsmq_team *team, hsmq_team_job *job, void *argument)
{
    team->job = job;
    team->argument = argument;
    if (team->placement.borrow)
        team->placement.borrow(team->placement.machine, team->size, lead, team);
    else
        lead(team);
}

bool hsmq_team_started(const hsmq_team *team, pthread_t thread)
{
    for (unsigned i = 1; i < team->started; i++)
        if (pthread_equal(team->members[i].thread, thread))
            return true;
    return false;
}

hsmq_status hsmq_thread_start(pthread_t *thread, void *(*body)(void *), void *argument,
                              hsmq_error *error)
{
    /* A fault must still reach the handler that reports it, on the thread that caused it. */
    sigset_t blocked, before;
    sigfillset(&blocked);
    const int own[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGPROF};
    for (size_t i = 0; i < sizeof own / sizeof *own; i++)
        sigdelset(&blocked, own[i]);

    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    int failure = pthread_create(thread, NULL, body, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!failure)
        return HSMQ_OK;
    char reason[128];
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                          "cannot start a thread: %s; use fewer threads, or raise the limits on "
                          "processes and memory",
                          strerror_r(failure, reason, sizeof reason));
}

hsmq_status hsmq_team_create(const hsmq_placement *placement, unsigned members, hsmq_team **created,
                             hsmq_error *error)
{
    hsmq_team *team = hsmq_alloc_zeroed(1, sizeof *team + members * sizeof *team->members);
    if (!team)
        return hsmq_out_of_memory(error, "the workers");
    team->placement = *placement;
    team->size = members;
    team->crowded = !placement->crowded || placement->crowded(placement->machine, members);
    hsmq_bell_init(&team->start);
    hsmq_bell_init(&team->finish);

    for (team->started = 1; team->started < members; team->started++) {
        member *next = &team->members[team->started];
        next->team = team;
        hsmq_status status = hsmq_thread_start(&next->thread, serve, next, error);
        if (status != HSMQ_OK) {
            hsmq_team_destroy(team);
            return status;
        }
    }
    *created = team;
    return HSMQ_OK;
}

void hsmq_team_destroy(hsmq_team *team)
{
    if (!team)
        return;
    team->job = NULL;
    hsmq_bell_ring(&team->start);
    for (unsigned i = 1; i < team->started; i++)
        pthread_join(team->members[i].thread, NULL);
    hsmq_bell_destroy(&team->start);
    hsmq_bell_destroy(&team->finish);
    free(team);
}
