/* Marginals of a graphical model, by relaxed residual belief propagation. <hsmq/kernel.h> has the
 * rules. Every rank holds the whole model, and updates a share of it. */
#ifndef HSMQ_BP_H
#define HSMQ_BP_H

#include <hsmq/kernel.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hsmq_model hsmq_model;

#define HSMQ_UNOBSERVED UINT32_MAX

/* A product of factors. Each has a scope of distinct variables, and a table with a finite weight of
 * 0 or more for each assignment to them, in which the scope's last variable changes fastest. */
typedef struct hsmq_model_arrays {
    size_t size;               /* sizeof(hsmq_model_arrays) */
    size_t variables, factors; /* up to 2^30 of each, and at least one variable */
    const uint32_t *states;    /* how many each variable has: 1 to 2^24 */
    const uint32_t *evidence;  /* each variable's state, or HSMQ_UNOBSERVED; may be NULL */
    const size_t *first_edge; /* from 0; factor f has `scopes` [first_edge[f], first_edge[f + 1]) */
    const uint32_t *scopes;
    size_t entries;       /* of all tables */
    const double *tables; /* one after the other */
} hsmq_model_arrays;

/* Collective, with the same arrays on all ranks, which are copied. Bad ones fail with
 * HSMQ_ERROR_USAGE and a message that names the position. */
HSMQ_API hsmq_status hsmq_model_build(hsmq_context *context, const hsmq_model_arrays *arrays,
                                      hsmq_model **model, hsmq_error *error);

/* Collective. Reads a UAI model and, unless `evidence_path` is NULL, its .evid file. Fails with
 * HSMQ_ERROR_INPUT. */
HSMQ_API hsmq_status hsmq_model_load(hsmq_context *context, const char *path,
                                     const char *evidence_path, hsmq_model **model,
                                     hsmq_error *error);

/* Each rank calls it, in its own time. Accepts NULL. */
HSMQ_API void hsmq_model_destroy(hsmq_model *model);

/* Valid as long as the model, and never without `evidence`. Any thread. */
HSMQ_API const hsmq_model_arrays *hsmq_model_get_arrays(const hsmq_model *model);

typedef struct hsmq_bp hsmq_bp;

/* A model without loops always converges, and heeds only the tolerance. With a damping of 0, a
 * factor that does not settle takes on more and more. With a max_sweeps of 0, a run that does not
 * converge starts again in synchronous rounds. */
typedef struct hsmq_bp_options {
    size_t size;         /* sizeof(hsmq_bp_options) */
    double tolerance;    /* no smaller change of a message is sent; below 1, and 1e-9 by default */
    double damping;      /* the old message's share in a factor's new one; below 1 */
    uint32_t max_sweeps; /* most updates of any one variable or factor; 10,000 by default */
    bool scheduler_only; /* as for paths; belief propagation has no short cut to leave out */
} hsmq_bp_options;

/* Collective. Fails with HSMQ_ERROR_USAGE for a bad option. */
HSMQ_API hsmq_status hsmq_bp_create(hsmq_context *context, const hsmq_model *model,
                                    const hsmq_bp_options *options, hsmq_bp **solver,
                                    hsmq_error *error);

/* Collective. Accepts NULL. */
HSMQ_API void hsmq_bp_destroy(hsmq_bp *solver);

/* Collective. Starts from uniform messages. Not to converge is no failure; the result tells. */
HSMQ_API hsmq_status hsmq_bp_run(hsmq_bp *solver, hsmq_error *error);

/* The same on all ranks. Only the library makes these, so members may be added. */
typedef struct hsmq_bp_result {
    uint64_t updates;    /* messages that factors computed */
    uint64_t unsettled;  /* variables and factors that ran out of updates; 0 if the run converged */
    double residual;     /* the largest change that one of those has not passed on */
    double deviation;    /* of any probability from the fixed point, once hsmq_bp_verify has run */
    uint32_t max_sweeps; /* that were allowed */
    bool exact;          /* the model has no loops; otherwise marginals are approximate */
} hsmq_bp_result;

/* The solver owns these, and its next run overwrites them. It scans no arcs. Any thread, between
 * runs. */
HSMQ_API const hsmq_bp_result *hsmq_bp_get_result(const hsmq_bp *solver);
HSMQ_API const hsmq_kernel_stats *hsmq_bp_stats(const hsmq_bp *solver);

/* Collective. Gives each rank that passes an array, and not NULL, the probability of every state,
 * variable after variable. Fails with HSMQ_ERROR_INPUT if the run has shown that the model and its
 * evidence allow no assignment. */
HSMQ_API hsmq_status hsmq_bp_marginals(const hsmq_bp *solver, double *marginals, hsmq_error *error);

/* Collective. Checks, in one serial sweep, that the run converged to a fixed point. Fails with
 * HSMQ_ERROR_VERIFICATION, or as the marginals do. */
HSMQ_API hsmq_status hsmq_bp_verify(hsmq_bp *solver, hsmq_error *error);

#ifdef __cplusplus
}
#endif
#endif
