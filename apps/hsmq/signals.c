/* The signals are blocked everywhere and one thread waits for them. A handler would not do: METIS
 * replaces that of SIGTERM with one that jumps out of whatever it was in, with libc's locks held.
 */
#include "signals.h"

#include "report/log.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

/* An orderly end needs every rank, and one may be stopped or deep inside METIS. */
enum {
    GRACE_SECONDS = 5
};

/* Slurm warns of the time limit with whichever signal the job asked for, mostly a SIGUSR. */
static const struct {
    int number;
    const char *name;
} endings[] = {{SIGINT, "SIGINT"},   {SIGTERM, "SIGTERM"}, {SIGHUP, "SIGHUP"},
               {SIGUSR1, "SIGUSR1"}, {SIGUSR2, "SIGUSR2"}, {SIGXCPU, "SIGXCPU"}};

static sigset_t awaited;
static atomic_int caught;
static atomic_int own_rank;

static pthread_mutex_t listener_lock = PTHREAD_MUTEX_INITIALIZER;
static hsmq_context *listener;

const char *signals_name(int number)
{
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        if (endings[i].number == number)
            return endings[i].name;
    return "a signal";
}

static void pass_on(void)
{
    pthread_mutex_lock(&listener_lock);
    if (listener && caught)
        hsmq_interrupt(listener);
    pthread_mutex_unlock(&listener_lock);
}

static void *await_ending(void *unused)
{
    int number;
    if (sigwait(&awaited, &number) != 0)
        return unused;
    caught = number;
    pass_on();

    /* Rank 0 goes first, and the launcher then ends the others before they too speak. */
    for (unsigned left = own_rank == 0 ? GRACE_SECONDS : 2 * GRACE_SECONDS; left;)
        left = sleep(left);
    hsmq_error error;
    hsmq_error_set(&error, HSMQ_ERROR_INTERRUPTED,
                   "%s: interrupted; ending without waiting for the step under way",
                   signals_name(number));
    log_error(&error);
    _exit(1);
}

void signals_catch(void)
{
    (void)signal(SIGXFSZ, SIG_IGN); /* the write then fails, and says why */
    sigemptyset(&awaited);
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        /* What nohup or a shell chose to ignore stays ignored. */
        struct sigaction before;
        if (sigaction(endings[i].number, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaddset(&awaited, endings[i].number);
    }
    pthread_sigmask(SIG_BLOCK, &awaited, NULL);
    pthread_t thread;
    if (pthread_create(&thread, NULL, await_ending, NULL) == 0)
        pthread_detach(thread);
    else
        pthread_sigmask(SIG_UNBLOCK, &awaited, NULL); /* they then end the process at once */
}

void signals_forward(hsmq_context *context)
{
    if (context)
        own_rank = hsmq_rank(context);
    pthread_mutex_lock(&listener_lock);
    listener = context;
    pthread_mutex_unlock(&listener_lock);
    pass_on();
}

int signals_caught(void)
{
    return caught;
}
