/* Closeness and betweenness, by a search from each source, in teams. <hsmq/kernel.h> has the rules.
 *
 * Values are the same, to the last bit, at any ranks, threads, teams and scheduler. */
#ifndef HSMQ_CENTRALITY_H
#define HSMQ_CENTRALITY_H

#include <hsmq/kernel.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hsmq_centrality hsmq_centrality;

typedef enum hsmq_measure {
    /* The other vertices that a vertex reaches, over the sum of its distances to them; or 0. */
    HSMQ_CLOSENESS,

    /* The share of the shortest paths from s to t that pass through a vertex, summed over the
     * sources s and all t, and not normalised. Loops are ignored, and parallel arcs count once. */
    HSMQ_BETWEENNESS
} hsmq_measure;

typedef struct hsmq_centrality_options {
    size_t size; /* sizeof(hsmq_centrality_options) */
    hsmq_measure measure;
    bool scheduler_only; /* as for paths */

    /* By default all vertices. A repeated one counts once. Closeness is found for these alone. */
    const hsmq_number *sources;
    size_t source_count;

    /* Instead estimates every vertex's value from so many random vertices. Betweenness is then
     * scaled by the vertices over the samples, and closeness counts the distances to the samples
     * alone. */
    uint64_t samples, seed;

    uint64_t teams; /* as in <hsmq/teams.h> */

    /* May be NULL. Called on each rank, every so often, with the searches done and those of a run.
     */
    void (*progress)(uint64_t done, uint64_t total, void *user);
    void *user;
} hsmq_centrality_options;

/* Collective. Fails with HSMQ_ERROR_USAGE for a bad option, and with HSMQ_ERROR_INPUT for a
 * negative weight or, for betweenness, one of 0. */
HSMQ_API hsmq_status hsmq_centrality_create(hsmq_context *context, hsmq_graph *graph,
                                            const hsmq_centrality_options *options,
                                            hsmq_centrality **solver, hsmq_error *error);

/* Collective. Accepts NULL. */
HSMQ_API void hsmq_centrality_destroy(hsmq_centrality *solver);

/* Collective. Fails with HSMQ_ERROR_INPUT if a distance is too large to hold or, for betweenness,
 * if a real weight is too small to change one. */
HSMQ_API hsmq_status hsmq_centrality_run(hsmq_centrality *solver, hsmq_error *error);

/* Collective. Gives `root` the value of each vertex, as hsmq_graph_gather would. The closeness of
 * one that is no source is NAN. */
HSMQ_API hsmq_status hsmq_centrality_values(const hsmq_centrality *solver, int root, double *values,
                                            hsmq_error *error);

/* Collective. Runs again, proves each source's distances and counts of paths right without the
 * scheduler, and compares the values. Fails with HSMQ_ERROR_VERIFICATION. */
HSMQ_API hsmq_status hsmq_centrality_verify(hsmq_centrality *solver, hsmq_error *error);

/* The same on all ranks. Only the library makes these, so members may be added. */
typedef struct hsmq_centrality_result {
    uint64_t searches, teams; /* known from the start */
} hsmq_centrality_result;

/* The solver owns these, and its next run overwrites them. Any thread, between runs. */
HSMQ_API const hsmq_centrality_result *hsmq_centrality_get_result(const hsmq_centrality *solver);
HSMQ_API const hsmq_kernel_stats *hsmq_centrality_stats(const hsmq_centrality *solver);

#ifdef __cplusplus
}
#endif
#endif
