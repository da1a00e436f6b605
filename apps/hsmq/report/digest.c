/* A sum of doubles depends on their order. So real distances are summed as integers, in units of
 * 2^-64 of the power of two above the farthest. */
#include "digest.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

__extension__ typedef unsigned __int128 wide;

static int unit_exponent(const digest *figures)
{
    int exponent;
    (void)frexp(digest_real(figures->farthest), &exponent);
    return exponent - 64;
}

hsmq_status digest_compute(hsmq_context *context, const uint64_t *distances, size_t count,
                           bool real, digest *figures, hsmq_error *error)
{
    figures->farthest = 0;
    for (size_t i = 0; i < count; i++)
        if (distances[i] != HSMQ_UNREACHED && distances[i] > figures->farthest)
            figures->farthest = distances[i];
    hsmq_status status = hsmq_reduce(context, HSMQ_MAX, &figures->farthest, 1, error);
    if (status != HSMQ_OK)
        return status;

    int unit = unit_exponent(figures);
    uint64_t sums[3] = {0};
    for (size_t i = 0; i < count; i++) {
        if (distances[i] == HSMQ_UNREACHED)
            continue;
        uint64_t units = real ? (uint64_t)ldexp(digest_real(distances[i]), -unit) : distances[i];
        sums[0]++;
        sums[1] += units & UINT32_MAX;
        sums[2] += units >> 32;
    }
    status = hsmq_reduce(context, HSMQ_SUM, sums, 3, error);
    figures->reached = sums[0];
    figures->low_sum = sums[1];
    figures->high_sum = sums[2];
    return status;
}

static shown show_wide(wide value)
{
    const uint64_t ten_to_18 = UINT64_C(1000000000000000000);
    uint64_t high = (uint64_t)(value / ten_to_18);
    uint64_t low = (uint64_t)(value % ten_to_18);
    shown result;
    if (high)
        (void)snprintf(result.text, sizeof result.text, "%" PRIu64 "%018" PRIu64, high, low);
    else
        (void)snprintf(result.text, sizeof result.text, "%" PRIu64, low);
    return result;
}

shown digest_show_sum(const digest *figures, bool real)
{
    wide units = ((wide)figures->high_sum << 32) + figures->low_sum;
    if (!real)
        return show_wide(units);
    double sum = ldexp((double)units, unit_exponent(figures));
    return isfinite(sum) ? show_real(sum) : (shown){"null"};
}

shown digest_show_farthest(const digest *figures, bool real)
{
    return real ? show_real(digest_real(figures->farthest)) : show_wide(figures->farthest);
}
