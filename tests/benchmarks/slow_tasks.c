/* How well slow tasks are shared out, and by how much a time limit is overrun.
 *
 *     mpirun -np 4 slow_tasks 2
 *
 * Slow tasks sleep, so the threads of a rank, which the argument gives, need no core each. */
#include "base/clock.h"

#include <hsmq/hsmq.h>

#include <stdio.h>
#include <stdlib.h>

typedef struct task {
    uint64_t priority, nanoseconds;
} task;

static void pass_time(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)worker, (void)user;
    for (const task *next = tasks; count > 0; count--, next++) {
        uint64_t end = hsmq_clock_nanoseconds() + next->nanoseconds;
        if (next->nanoseconds >= 1000000)
            nanosleep(&(struct timespec){.tv_nsec = (long)next->nanoseconds}, NULL);
        while (hsmq_clock_nanoseconds() < end)
            ;
    }
}

/* Rank 0 seeds `quick` tasks, and behind them `slow` ones that take 10,000 times as long. */
static double seconds_for(hsmq_context *context, uint64_t quick, uint64_t slow,
                          uint64_t slow_nanoseconds, double time_limit)
{
    hsmq_pool_options options = {.size = sizeof options,
                                 .task_size = sizeof(task),
                                 .handler = pass_time,
                                 .time_limit = time_limit};
    hsmq_pool *pool;
    if (hsmq_pool_create(context, &options, &pool, NULL) != HSMQ_OK)
        exit(EXIT_FAILURE);
    for (uint64_t i = 0; i < quick + slow && hsmq_rank(context) == 0; i++) {
        task seed = {i, i < quick ? slow_nanoseconds / 10000 : slow_nanoseconds};
        hsmq_push_movable(hsmq_pool_seeder(pool), &seed, sizeof seed);
    }
    if (hsmq_pool_run(pool, NULL) != HSMQ_OK)
        exit(EXIT_FAILURE);
    double seconds = hsmq_pool_stats(pool)->seconds;
    hsmq_pool_destroy(pool);
    return seconds;
}

int main(int argc, char **argv)
{
    hsmq_context *context;
    if (hsmq_context_create(&context, NULL) != HSMQ_OK ||
        hsmq_set(context, "threads", argc > 1 ? argv[1] : "8", NULL) != HSMQ_OK)
        return EXIT_FAILURE;
    double ideal = 6.4 / (hsmq_ranks(context) * hsmq_threads(context));
    for (int trial = 0; trial < 3; trial++) {
        double seconds = seconds_for(context, 0, 64, 100000000, 0);
        if (hsmq_rank(context) == 0)
            printf("64 tasks of 100 ms: %.3f s, %.2f times the ideal\n", seconds, seconds / ideal);
    }
    for (uint64_t slow = 1000000; slow <= 100000000; slow *= 10) {
        double seconds = seconds_for(context, 5000, 100000, slow, 0.5);
        if (hsmq_rank(context) == 0)
            printf("tasks that slow down to %g ms: a limit overrun by %.3f s\n",
                   (double)slow * 1e-6, seconds - 0.5);
    }
    hsmq_context_destroy(context);
    return EXIT_SUCCESS;
}
