/* Measures this machine's prices for prices.h. Alone, it times cache lines between two threads; on
 * two ranks, the one-sided calls between them. */
#include "base/clock.h"
#include "base/compiler.h"
#include "kernels/kernel.h"

#include <mpi.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    ROUNDS = 2001,
    LINES = 512,
    GROUP = 8,
    SCATTER = 197,
    BULK_BYTES = 32768
};

static struct line {
    _Alignas(HSMQ_CACHE_LINE) _Atomic uint64_t word;
} baton, lines[LINES];

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double (*trial)(void))
{
    static double samples[ROUNDS];
    for (int i = 0; i < ROUNDS; i++)
        samples[i] = trial();
    qsort(samples, ROUNDS, sizeof *samples, ascending);
    return samples[ROUNDS / 2];
}

static double since(uint64_t start)
{
    return (double)(hsmq_clock_nanoseconds() - start);
}

enum baton_state {
    OURS,
    RETURN_IT,
    WRITE_LINES,
    LEAVE
};

static void *partner(void *unused)
{
    for (uint64_t order; (order = baton.word) != LEAVE;) {
        for (size_t i = 0; order == WRITE_LINES && i < LINES; i++)
            lines[i].word++;
        if (order != OURS)
            atomic_store_explicit(&baton.word, OURS, memory_order_release);
    }
    return unused;
}

static void hand_over(enum baton_state order)
{
    atomic_store_explicit(&baton.word, order, memory_order_release);
    while (baton.word != OURS)
        ;
}

static double pass_line(void)
{
    uint64_t start = hsmq_clock_nanoseconds();
    for (int i = 0; i < 50; i++)
        hand_over(RETURN_IT);
    return since(start) / 100;
}

/* As a search lowers labels: a group is fetched for writing, and then swapped. */
static double update_lines(void)
{
    uint64_t start = hsmq_clock_nanoseconds();
    for (size_t group = 0; group < LINES; group += GROUP) {
        for (size_t i = group; i < group + GROUP; i++)
            prefetch_to_write(&lines[i * SCATTER % LINES]);
        for (size_t i = group; i < group + GROUP; i++)
            lines[i * SCATTER % LINES].word++;
    }
    return since(start) / LINES;
}

static double take_lines(void)
{
    hand_over(WRITE_LINES);
    double taken = update_lines();
    return taken - update_lines();
}

static double read_clock(void)
{
    uint64_t start = hsmq_clock_nanoseconds();
    for (int i = 1; i < 50; i++)
        hsmq_clock_nanoseconds();
    return since(start) / 50;
}

static void measure_host(void)
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, partner, NULL) != 0)
        return;
    printf("a line from another core: %.0f ns\n", median(pass_line));
    printf("one of many such lines: %.1f ns\n", median(take_lines));
    baton.word = LEAVE;
    pthread_join(thread, NULL);
    printf("reading the clock: %.0f ns\n", median(read_clock));
}

static MPI_Win window;
static int put_bytes;
static double starting;

static double look_for_messages(void)
{
    int found;
    uint64_t start = hsmq_clock_nanoseconds();
    for (int i = 0; i < 16; i++)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
    return since(start) / 16;
}

static double put_and_get(void)
{
    static char sent[BULK_BYTES], fetched[32];
    MPI_Request requests[2];
    uint64_t start = hsmq_clock_nanoseconds();
    MPI_Rput(sent, put_bytes, MPI_BYTE, 1, 0, put_bytes, MPI_BYTE, window, &requests[0]);
    MPI_Rget(fetched, sizeof fetched, MPI_BYTE, 1, BULK_BYTES, sizeof fetched, MPI_BYTE, window,
             &requests[1]);
    starting = since(start);
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
    return since(start);
}

static double start_put_and_get(void)
{
    put_and_get();
    return starting;
}

static void measure_network(int rank)
{
    void *memory;
    MPI_Win_allocate((MPI_Aint)2 * BULK_BYTES, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &memory, &window);
    MPI_Win_lock_all(MPI_MODE_NOCHECK, window);
    for (put_bytes = 64; rank == 0 && put_bytes <= BULK_BYTES; put_bytes *= 8)
        printf("a put of %d bytes and a get: %.0f ns to start, %.0f ns to finish\n", put_bytes,
               median(start_put_and_get), median(put_and_get));
    if (rank == 0)
        printf("looking for messages: %.0f ns\n", median(look_for_messages));
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Win_unlock_all(window);
    MPI_Win_free(&window);
}

int main(void)
{
    hsmq_context *context;
    if (hsmq_context_create(&context, NULL) != HSMQ_OK)
        return EXIT_FAILURE;
    if (hsmq_ranks(context) == 1)
        measure_host();
    else
        measure_network(hsmq_rank(context));
    hsmq_context_destroy(context);
    return EXIT_SUCCESS;
}
