#include "total.h"

#include <math.h>

__extension__ typedef __int128 wide;

/* Every double is a whole multiple of 2^-1074, and a sum of 2^32 of them is below 2^1056. Digits
 * are narrow enough to take that many terms without a carry. */
enum {
    LEAST_EXPONENT = -1074,
    DIGIT_BITS = 30,
    DIGIT_MASK = (1 << DIGIT_BITS) - 1,
    DIGITS = (1056 - LEAST_EXPONENT) / DIGIT_BITS + 1
};

static hsmq_status too_large(const char *type, hsmq_error *error)
{
    return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                          "the forest's total weight is too large for %s; scale the weights down",
                          type);
}

static hsmq_status add_integers(hsmq_context *context, const mst_forest *forest, wide *sum,
                                hsmq_error *error)
{
    /* An edge holds its weight plus 2^63. Sums of its halves cannot wrap. */
    uint64_t sums[3] = {0, 0, forest->count};
    for (size_t i = 0; i < forest->count; i++) {
        sums[0] += forest->edges[i].weight & UINT32_MAX;
        sums[1] += forest->edges[i].weight >> 32;
    }
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, sums, 3, error);
    *sum = sums[0] + ((wide)sums[1] << 32) - ((wide)sums[2] << 63);
    return status;
}

hsmq_status hsmq_forest_integer_total(hsmq_context *context, const mst_forest *forest,
                                      int64_t *total, hsmq_error *error)
{
    wide sum;
    hsmq_status status = add_integers(context, forest, &sum, error);
    *total = (int64_t)sum;
    return status || *total == sum ? status : too_large("a signed 64-bit integer", error);
}

static void add_term(int64_t *digits, double term)
{
    int exponent;
    frexp(term, &exponent);
    int shift = exponent - 53 > LEAST_EXPONENT ? exponent - 53 - LEAST_EXPONENT : 0;
    wide bits = (wide)(int64_t)ldexp(fabs(term), -LEAST_EXPONENT - shift) << shift % DIGIT_BITS;
    for (int place = shift / DIGIT_BITS; bits; place++, bits >>= DIGIT_BITS)
        digits[place] += (int64_t)(bits & DIGIT_MASK) * (term < 0 ? -1 : 1);
}

/* Multiplies by `sign`, and leaves only the top digit out of range. */
static void carry(int64_t *digits, int sign)
{
    int64_t carried = 0;
    for (int place = 0; place < DIGITS; place++) {
        int64_t value = sign * digits[place] + carried;
        digits[place] = place < DIGITS - 1 ? value & DIGIT_MASK : value;
        carried = (value - digits[place]) / (1 << DIGIT_BITS);
    }
}

static double round_to_double(int64_t *digits)
{
    carry(digits, 1);
    int sign = digits[DIGITS - 1] < 0 ? -1 : 1;
    carry(digits, sign);
    wide leading = 0;
    int place = DIGITS;
    while (place > 0 && !(leading >> 64))
        leading = leading << DIGIT_BITS | digits[--place];
    for (int lower = 0; lower < place; lower++)
        leading |= digits[lower] != 0; /* all that rounding needs to know of the rest */
    return sign * ldexp((double)leading, place * DIGIT_BITS + LEAST_EXPONENT);
}

hsmq_status hsmq_forest_total(hsmq_context *context, const mst_forest *forest, bool real,
                              double *total, hsmq_error *error)
{
    if (!real) {
        wide sum;
        hsmq_status status = add_integers(context, forest, &sum, error);
        *total = (double)sum;
        return status;
    }
    int64_t digits[DIGITS] = {0};
    for (size_t i = 0; i < forest->count; i++)
        add_term(digits, hsmq_priority_to_double(forest->edges[i].weight));
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, (uint64_t *)digits, DIGITS, error);
    if (status)
        return status;
    *total = round_to_double(digits);
    return isfinite(*total) ? HSMQ_OK : too_large("a double", error);
}
