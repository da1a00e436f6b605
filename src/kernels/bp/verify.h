/* Checks belief propagation's result in one plain serial sweep, with none of its code. */
#ifndef HSMQ_KERNELS_BP_VERIFY_H
#define HSMQ_KERNELS_BP_VERIFY_H

#include "uai.h"

/* At a fixed point each variable's belief is its marginal, and so is each factor's belief, summed
 * over the factor's other variables. Gives the largest error in any of those probabilities, for
 * `messages` as from hsmq_bp_messages. False when out of memory. */
bool hsmq_bp_fixed_point_error(const uai_model *model, const double *messages,
                               const double *marginals, double *largest);

#endif
