/* The weight of a forest. It is summed without rounding, so the order of the edges and their spread
 * over the ranks do not matter. */
#ifndef HSMQ_KERNELS_MST_TOTAL_H
#define HSMQ_KERNELS_MST_TOTAL_H

#include "edge.h"

/* Both collective, and fail with HSMQ_ERROR_INPUT if the total does not fit. */
hsmq_status hsmq_forest_integer_total(hsmq_context *context, const mst_forest *forest,
                                      int64_t *total, hsmq_error *error);
hsmq_status hsmq_forest_total(hsmq_context *context, const mst_forest *forest, bool real,
                              double *total, hsmq_error *error);

#endif
