/* What the machine's memory can do for all workers together: the floor under any graph search. */
#include "base/clock.h"
#include "base/random.h"
#include "base/slice.h"
#include "base/team.h"

#include <hsmq/context.h>

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    WORDS = 1 << 25, /* 256 MiB, far beyond any cache */
    READS = 1 << 22,
    ROUNDS = 7
};

typedef struct probe {
    uint64_t *words;
    unsigned threads;
    _Atomic uint64_t sum; /* keeps the reads from being optimised away */
} probe;

static void stream(void *argument, unsigned index)
{
    probe *shared = argument;
    uint64_t sum = 0, end = hsmq_slice_start(WORDS, index + 1, shared->threads);
    for (uint64_t i = hsmq_slice_start(WORDS, index, shared->threads); i < end; i++)
        sum += shared->words[i];
    shared->sum += sum;
}

static void scatter(void *argument, unsigned index)
{
    probe *shared = argument;
    uint64_t sum = 0;
    for (uint64_t i = index; i < READS; i += shared->threads)
        sum += shared->words[i * UINT64_C(0x9e3779b97f4a7c15) >> 39];
    shared->sum += sum;
}

static void chase(void *argument, unsigned index)
{
    probe *shared = argument;
    uint64_t at = index;
    for (uint64_t i = 0; i < READS; i++)
        at = (shared->words[at] + i) % WORDS;
    shared->sum += at;
}

static double best_seconds(unsigned threads, hsmq_team_job *job, probe *shared)
{
    hsmq_team *team;
    if (hsmq_team_create(&(hsmq_placement){0}, threads, &team, NULL) != HSMQ_OK)
        exit(EXIT_FAILURE);
    shared->threads = threads;
    double best = 1e9;
    for (int round = 0; round < ROUNDS; round++) {
        double start = hsmq_clock_seconds();
        hsmq_team_run(team, job, shared);
        double seconds = hsmq_clock_seconds() - start;
        best = seconds < best ? seconds : best;
    }
    hsmq_team_destroy(team);
    return best;
}

int main(void)
{
    unsigned threads = (unsigned)sysconf(_SC_NPROCESSORS_ONLN);
    probe shared = {.words = hsmq_alloc(WORDS, sizeof(uint64_t))};
    if (!shared.words)
        return 1;
    for (uint64_t i = 0; i < WORDS; i++)
        shared.words[i] = hsmq_mix(i);
    printf("%u threads read %.1f GB/s in order, and a random cache line every %.1f ns; one "
           "dependent read takes %.0f ns\n",
           threads, WORDS * 8e-9 / best_seconds(threads, stream, &shared),
           best_seconds(threads, scatter, &shared) * 1e9 / READS,
           best_seconds(1, chase, &shared) * 1e9 / READS);
    free(shared.words);
    return 0;
}
