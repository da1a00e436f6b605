/* The kernels, as the commands drive them. Functions that return a status are collective. */
#ifndef CLI_SOLVER_H
#define CLI_SOLVER_H

#include "session.h"

#include <hsmq/paths.h>

/* The distance of each of `count` owned vertices, in the form of hsmq_vertex_values. */
hsmq_status solver_distances(const hsmq_paths *search, bool real, uint64_t *values, size_t count,
                             hsmq_error *error);

#endif
