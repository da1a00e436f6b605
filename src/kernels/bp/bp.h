/* Marginals of a graphical model by relaxed residual belief propagation. */
#ifndef HSMQ_KERNELS_BP_H
#define HSMQ_KERNELS_BP_H

#include "uai.h"

#include <hsmq/hsmq.h>

#define BP_DEFAULT_TOLERANCE 1e-9
#define BP_DEFAULT_MAX_SWEEPS 10000

typedef struct bp_options {
    double tolerance;    /* a message that would change by no more than this is not sent */
    double damping;      /* the old message's share in a factor's new one; below 1 */
    uint32_t max_sweeps; /* most updates of any one node, in a model with loops */
} bp_options;

typedef struct bp_outcome {
    uint64_t updates;   /* messages that factors computed */
    uint64_t unsettled; /* nodes that ran out of updates; 0 if the run converged */
    double residual;    /* the largest change that one of those has not passed on */
    bool exact;         /* the model has no loops */
} bp_outcome;

typedef struct bp bp;

/* All collective. Every rank passes the same model, which must outlive the solver. */
hsmq_status hsmq_bp_create(hsmq_context *context, const uai_model *model, const bp_options *options,
                           bp **solver, hsmq_error *error);
void hsmq_bp_destroy(bp *solver);

/* Starts from uniform messages. */
hsmq_status hsmq_bp_run(bp *solver, bp_outcome *outcome, hsmq_error *error);

/* Gives all ranks the last run's probability of every state, in the order of `first_state`. Fails
 * with HSMQ_ERROR_INPUT if the run has shown that the model and its evidence allow nothing. */
hsmq_status hsmq_bp_marginals(bp *solver, double *marginals, hsmq_error *error);

/* Gives all ranks the logarithms of the factors' last messages, edge after edge. The caller frees
 * them. */
hsmq_status hsmq_bp_messages(bp *solver, double **messages, hsmq_error *error);

const hsmq_stats *hsmq_bp_stats(const bp *solver);

#endif
