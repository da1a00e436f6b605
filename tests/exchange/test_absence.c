/* While the last rank is away in a handler, and calls no MPI, rank 0 must finish a chain of its own
 * tasks, each of which also sends tasks to it. The absence lasts for as many seconds as the
 * argument says, and then until the chain is done; a rank 0 that waited would never get there. */
#include "base/clock.h"

#include <hsmq/hsmq.h>

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    LEAVE,
    HAS_LEFT,
    ERRAND, /* for the rank that is away */
    STEP,
    ERRANDS_PER_STEP = 20,
    STEPS = 20000, /* so that the errands fill many rings */
    PATIENCE_SECONDS = 60
};

typedef struct scene {
    hsmq_context *context;
    double seconds;
    char left[64], done[64]; /* files, by which the two ranks signal without MPI */
    _Atomic uint64_t errands;
    double longest_step, last_step;
} scene;

static void signal_by(const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file || fclose(file) != 0)
        abort();
}

static void stay_away(hsmq_worker *worker, const scene *set)
{
    double start = hsmq_clock_seconds(), away;
    signal_by(set->left);
    while ((away = hsmq_clock_seconds() - start) < set->seconds || access(set->done, F_OK) != 0) {
        if (away > PATIENCE_SECONDS) {
            hsmq_fail(worker, "rank 0 waited for the rank that was away");
            return;
        }
        usleep(1000);
    }
}

static void take_step(hsmq_worker *worker, scene *set, uint64_t task)
{
    double now = hsmq_clock_seconds();
    if (task > STEP && now - set->last_step > set->longest_step)
        set->longest_step = now - set->last_step;
    set->last_step = now;
    for (int i = 0; i < ERRANDS_PER_STEP; i++)
        hsmq_push_to(worker, hsmq_ranks(set->context) - 1, &(uint64_t){ERRAND}, sizeof task);
    if (++task < STEP + STEPS)
        hsmq_push_movable(worker, &task, sizeof task);
    else
        signal_by(set->done);
}

static void play(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    scene *set = user;
    for (const uint64_t *task = tasks; count > 0; count--, task++) {
        if (*task == LEAVE)
            stay_away(worker, set);
        else if (*task == HAS_LEFT)
            hsmq_push(worker, &(uint64_t){access(set->left, F_OK) == 0 ? STEP : HAS_LEFT},
                      sizeof *task);
        else if (*task == ERRAND)
            set->errands++;
        else
            take_step(worker, set, *task);
    }
}

static hsmq_status perform(scene *set, hsmq_error *error)
{
    hsmq_context *context = set->context;
    int rank = hsmq_rank(context), last = hsmq_ranks(context) - 1;
    hsmq_pool *pool = NULL;
    hsmq_pool_options options = {
        .size = sizeof options, .task_size = sizeof(uint64_t), .handler = play, .user = set};
    hsmq_status status = hsmq_set(context, "threads", rank == last ? "1" : "2", error);
    if (status == HSMQ_OK)
        status = hsmq_pool_create(context, &options, &pool, error);
    if (status == HSMQ_OK && (rank == 0 || rank == last))
        hsmq_push(hsmq_pool_seeder(pool), &(uint64_t){rank == 0 ? HAS_LEFT : LEAVE},
                  sizeof(uint64_t));
    if (status == HSMQ_OK)
        status = hsmq_pool_run(pool, error);
    hsmq_pool_destroy(pool);
    if (status == HSMQ_OK && rank == last && set->errands != (uint64_t)STEPS * ERRANDS_PER_STEP)
        return hsmq_error_set(error, HSMQ_ERROR_HANDLER, "tasks were lost or doubled");
    return status;
}

int main(int argc, char **argv)
{
    scene set = {.seconds = argc > 1 ? strtod(argv[1], NULL) : 0};
    char directory[] = "/tmp/hsmq-absence-XXXXXX";
    hsmq_error error;
    if (hsmq_context_create(&set.context, &error) != HSMQ_OK)
        return EXIT_FAILURE;
    bool first = hsmq_rank(set.context) == 0;
    if (first && !mkdtemp(directory))
        abort();
    hsmq_status status = hsmq_broadcast(set.context, 0, directory, sizeof directory, &error);
    (void)snprintf(set.left, sizeof set.left, "%s/left", directory);
    (void)snprintf(set.done, sizeof set.done, "%s/done", directory);
    if (status == HSMQ_OK && argc > 2)
        status = hsmq_set(set.context, "transport", argv[2], &error);
    if (status == HSMQ_OK)
        status = perform(&set, &error);
    if (status != HSMQ_OK)
        (void)fprintf(stderr, "test_absence: %s\n", error.message);
    if (first) {
        printf("the longest pause between two of rank 0's tasks: %.1f ms\n",
               set.longest_step * 1e3);
        (void)(unlink(set.left) + unlink(set.done) + rmdir(directory));
    }
    hsmq_context_destroy(set.context);
    return status != HSMQ_OK;
}
