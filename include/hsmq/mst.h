/* The minimum spanning forest of an undirected graph. <hsmq/kernel.h> has the rules.
 *
 * Weights may be negative. Of edges with equal weights the one with the lower numbers at its ends
 * wins, so the forest is the same at any ranks, threads and scheduler. */
#ifndef HSMQ_MST_H
#define HSMQ_MST_H

#include <hsmq/kernel.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hsmq_mst hsmq_mst;

typedef struct hsmq_mst_options {
    size_t size;         /* sizeof(hsmq_mst_options) */
    bool scheduler_only; /* take no short cut past the scheduler, so as to compare schedulers */
} hsmq_mst_options;

/* Collective. Fails with HSMQ_ERROR_USAGE unless the graph is known to be symmetric, as the option
 * `undirected` makes it, and with HSMQ_ERROR_INPUT for 2^31 - 1 arcs at one vertex. */
HSMQ_API hsmq_status hsmq_mst_create(hsmq_context *context, hsmq_graph *graph,
                                     const hsmq_mst_options *options, hsmq_mst **solver,
                                     hsmq_error *error);

/* Collective. Accepts NULL. */
HSMQ_API void hsmq_mst_destroy(hsmq_mst *solver);

/* Collective. */
HSMQ_API hsmq_status hsmq_mst_run(hsmq_mst *solver, hsmq_error *error);

/* Only the library makes these, so members may be added. */
typedef struct hsmq_mst_result {
    uint64_t edges, components; /* of the whole forest; together, the graph's vertices */
    uint64_t own_edges;         /* that this rank holds */
    uint64_t levels;            /* runs of the scheduler */
} hsmq_mst_result;

/* The solver owns these, and its next run overwrites them. Any thread, between runs. */
HSMQ_API const hsmq_mst_result *hsmq_mst_get_result(const hsmq_mst *solver);
HSMQ_API const hsmq_kernel_stats *hsmq_mst_stats(const hsmq_mst *solver);

/* Collective. Gives `root` the forest's edges, with the lower number as the tail, in order of tail
 * and then of head; for HSMQ_OWNERS, each rank its own in no order. An array that is NULL is left
 * out. Integer weights above 2^53 are rounded. Fails with HSMQ_ERROR_USAGE for a bad root. */
HSMQ_API hsmq_status hsmq_mst_edges(const hsmq_mst *solver, int root, hsmq_number *tails,
                                    hsmq_number *heads, double *weights, hsmq_error *error);

/* Collective. The exact sum of the weights, rounded once. Fails with HSMQ_ERROR_INPUT if it is too
 * large to hold. */
HSMQ_API hsmq_status hsmq_mst_total(const hsmq_mst *solver, double *total, hsmq_error *error);

/* Like those two, but exact. They fail with HSMQ_ERROR_USAGE on real weights. */
HSMQ_API hsmq_status hsmq_mst_integer_edges(const hsmq_mst *solver, int root, hsmq_number *tails,
                                            hsmq_number *heads, int64_t *weights,
                                            hsmq_error *error);
HSMQ_API hsmq_status hsmq_mst_integer_total(const hsmq_mst *solver, int64_t *total,
                                            hsmq_error *error);

/* Collective. Finds the forest again, by another method and without the scheduler, and compares
 * them edge for edge. Fails with HSMQ_ERROR_VERIFICATION. */
HSMQ_API hsmq_status hsmq_mst_verify(const hsmq_mst *solver, hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
