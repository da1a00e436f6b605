#include "solver.h"

hsmq_status solver_distances(const hsmq_paths *search, bool real, uint64_t *values, size_t count,
                             hsmq_error *error)
{
    if (!real)
        return hsmq_paths_integer_distances(search, HSMQ_OWNERS, values, error);
    hsmq_status status = hsmq_paths_distances(search, HSMQ_OWNERS, (void *)values, error);
    for (size_t i = 0; status == HSMQ_OK && i < count; i++)
        if (values[i] == bits_of_real(INFINITY))
            values[i] = HSMQ_UNREACHED;
    return status;
}
