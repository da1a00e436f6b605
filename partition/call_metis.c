/* The one call of METIS, and the fences around it. */
#include "partition/coarsen.h"

#include "base/compiler.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <metis.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

/* METIS adds counts and weights up in idx_t, which may have only 32 bits. */
#define MOST_SUM (UINT64_C(1) << 29)

/* What METIS disturbs in the process: it traps two signals, reseeds rand, and prints complaints. */
static const int streams[] = {STDOUT_FILENO, STDERR_FILENO};

typedef struct disturbed {
    struct sigaction on_term, on_abort;
    sigset_t mask;
    uint32_t own_random[32];
    char *random;
    int streams[HSMQ_COUNT_OF(streams)];
} disturbed;

static void shield(disturbed *saved)
{
    sigaction(SIGTERM, NULL, &saved->on_term);
    sigaction(SIGABRT, NULL, &saved->on_abort);
    pthread_sigmask(SIG_SETMASK, NULL, &saved->mask);
    saved->random = initstate(1, (char *)saved->own_random, sizeof saved->own_random);
    (void)fflush(NULL);
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    for (size_t i = 0; i < HSMQ_COUNT_OF(streams); i++) {
        saved->streams[i] =
            nowhere < 0 ? -1 : fcntl(streams[i], F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        if (saved->streams[i] >= 0)
            dup2(nowhere, streams[i]);
    }
    if (nowhere >= 0)
        close(nowhere);
}

static void restore(const disturbed *saved)
{
    (void)fflush(NULL);
    for (size_t i = 0; i < HSMQ_COUNT_OF(streams); i++)
        if (saved->streams[i] >= 0) {
            dup2(saved->streams[i], streams[i]);
            close(saved->streams[i]);
        }
    setstate(saved->random);
    sigaction(SIGTERM, &saved->on_term, NULL);
    sigaction(SIGABRT, &saved->on_abort, NULL);
    pthread_sigmask(SIG_SETMASK, &saved->mask, NULL);
}

/* Copies weights, scaled down as far as their sum needs, but none to 0. NULL if memory runs out. */
static idx_t *scale_weights(const uint32_t *weights, uint64_t count)
{
    uint64_t sum = 0;
    for (uint64_t i = 0; i < count; i++)
        sum += weights[i];
    uint64_t divisor = sum / MOST_SUM + 1;
    idx_t *scaled = hsmq_alloc(count, sizeof *scaled);
    for (uint64_t i = 0; scaled && i < count; i++)
        scaled[i] = (idx_t)((weights[i] + divisor - 1) / divisor);
    return scaled;
}

typedef struct metis_graph {
    idx_t vertices, part_count;
    int result;
    idx_t *first_arc, *heads, *sizes, *weights, *parts;
} metis_graph;

static bool translate(const hsmq_rows *rows, metis_graph *graph)
{
    uint64_t arcs = hsmq_rows_arcs(rows);
    *graph = (metis_graph){.vertices = (idx_t)rows->count,
                           .first_arc = hsmq_alloc(rows->count + (size_t)1, sizeof(idx_t)),
                           .heads = hsmq_alloc(arcs, sizeof(idx_t)),
                           .sizes = scale_weights(rows->parts, rows->count),
                           .weights = scale_weights(rows->weights, arcs),
                           .parts = hsmq_alloc_zeroed(rows->count, sizeof(idx_t))};
    if (!graph->first_arc || !graph->heads || !graph->sizes || !graph->weights || !graph->parts)
        return false;
    for (uint64_t row = 0; row <= rows->count; row++)
        graph->first_arc[row] = (idx_t)rows->first_arc[row];
    for (uint64_t arc = 0; arc < arcs; arc++)
        graph->heads[arc] = (idx_t)rows->heads[arc];
    return true;
}

/* METIS unwinds from an error by raising SIGTERM or SIGABRT, and crashes if that is blocked. */
static void *cut(void *argument)
{
    metis_graph *graph = argument;
    sigset_t trapped;
    sigemptyset(&trapped);
    sigaddset(&trapped, SIGTERM);
    sigaddset(&trapped, SIGABRT);
    pthread_sigmask(SIG_UNBLOCK, &trapped, NULL);
    idx_t constraints = 1;
    idx_t cut_weight;
    errno = 0;
    graph->result = METIS_PartGraphKway(
        &graph->vertices, &constraints, graph->first_arc, graph->heads, graph->sizes, NULL,
        graph->weights, &graph->part_count, NULL, NULL, NULL, &cut_weight, graph->parts);
    /* A lack of memory in its first cut comes back as the same error as a SIGTERM. */
    if (graph->result == METIS_ERROR && errno == ENOMEM)
        graph->result = METIS_ERROR_MEMORY;
    return NULL;
}

/* A program that blocks SIGTERM has a thread wait for it. Linux gives the signal to the oldest
 * thread that takes it, so METIS gets a new one, and the program's keeps its signal. */
static hsmq_status cut_shielded(metis_graph *graph, hsmq_error *error)
{
    /* METIS's own state is the process's, so contexts take turns. */
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    hsmq_status status = HSMQ_OK;
    disturbed saved;
    pthread_t thread;
    pthread_mutex_lock(&turn);
    shield(&saved);
    if (!sigismember(&saved.mask, SIGTERM))
        cut(graph);
    else if ((status = hsmq_thread_start(&thread, cut, graph, error)) == HSMQ_OK)
        pthread_join(thread, NULL);
    restore(&saved);
    pthread_mutex_unlock(&turn);
    return status;
}

static hsmq_status run(metis_graph *graph, idx_t count, hsmq_error *error)
{
    graph->part_count = count;
    hsmq_status status = cut_shielded(graph, error);
    if (status)
        return status;
    int result = graph->result;
    if (result == METIS_OK)
        return HSMQ_OK;
    if (result == METIS_ERROR_MEMORY)
        return hsmq_out_of_memory(error, "METIS");
    if (result == METIS_ERROR_INPUT)
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                              "METIS refused the graph; use --partitioner block or hash");
    /* METIS does not tell its own SIGTERM from one that was sent, so none is passed on. */
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                          "METIS was stopped by a SIGTERM, or failed without saying why; if it "
                          "failed, use --partitioner block or hash");
}

hsmq_status hsmq_call_metis(const hsmq_rows *coarse, uint32_t count, uint32_t *parts,
                            hsmq_error *error)
{
    if (coarse->count > MOST_SUM || hsmq_rows_arcs(coarse) > MOST_SUM)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "even coarsened, the graph has %" PRIu32 " vertices and %" PRIu64
                              " arcs, too many for METIS; use fewer parts, or --partitioner hash",
                              coarse->count, hsmq_rows_arcs(coarse));
    metis_graph graph;
    hsmq_status status = translate(coarse, &graph) ? run(&graph, (idx_t)count, error)
                                                   : hsmq_out_of_memory(error, "METIS");
    for (uint32_t row = 0; !status && row < coarse->count; row++)
        parts[row] = (uint32_t)graph.parts[row];
    free(graph.first_arc);
    free(graph.heads);
    free(graph.sizes);
    free(graph.weights);
    free(graph.parts);
    return status;
}
