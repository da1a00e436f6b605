/* The distances from one source, in a few figures that no rank or thread count changes. */
#ifndef CLI_DIGEST_H
#define CLI_DIGEST_H

#include "show.h"

#include <hsmq/kernel.h>

#include <math.h>

/* Results and their files keep a real distance as the bits of its double. */
static inline double digest_real(uint64_t bits)
{
    return (union {
               uint64_t bits;
               double real;
           }){bits}
        .real;
}

static inline uint64_t digest_bits(double distance)
{
    return isinf(distance) ? HSMQ_UNREACHED
                           : (union {
                                 double real;
                                 uint64_t bits;
                             }){distance}
                                 .bits;
}

/* Resume files hold this struct. */
typedef struct digest {
    uint64_t reached;
    uint64_t farthest;          /* a distance, as from solver_distances */
    uint64_t low_sum, high_sum; /* of the distances' lower and upper 32 bits */
} digest;

/* Collective. With `real`, the distances are the bits of doubles. */
hsmq_status digest_compute(hsmq_context *context, const uint64_t *distances, size_t count,
                           bool real, digest *figures, hsmq_error *error);

/* As JSON numbers. The sum of integers is exact, though it may pass 64 bits. */
shown digest_show_sum(const digest *figures, bool real);
shown digest_show_farthest(const digest *figures, bool real);

#endif
