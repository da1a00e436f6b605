/* Small things that several kernels need. */
#ifndef HSMQ_KERNELS_KERNEL_H
#define HSMQ_KERNELS_KERNEL_H

#include <hsmq/kernel.h>
#include <hsmq/route.h>

#include <math.h>

/* For a function that its callers specialise with constant arguments. */
#define SPECIALISED static inline __attribute__((always_inline))

/* Collective. */
static inline hsmq_status read_options(hsmq_context *context, void *options, size_t size,
                                       const void *given, hsmq_error *error)
{
    return hsmq_agree(context, hsmq_options_read(options, size, given, error), error);
}

/* Collective. Checks a list of vertices that all ranks must share. */
static inline hsmq_status check_list(hsmq_context *context, const hsmq_number *numbers,
                                     size_t count, const char *what, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    if (count == 0 || count >= UINT32_MAX || !numbers)
        status = hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                "%s must be a list of 1 to 2^32 - 2 vertices", what);
    hsmq_status agreed = hsmq_agree(context, status, error);
    if (agreed != HSMQ_OK || status != HSMQ_OK)
        return agreed ? agreed : status;
    return hsmq_check_alike(context, numbers, count * sizeof *numbers, what, error);
}

/* What reads a result calls this first. */
static inline hsmq_status check_solved(bool solved, hsmq_error *error)
{
    return solved ? HSMQ_OK
                  : hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                   "there is no result, as the kernel has not run or has failed");
}

/* Doubles that are not negative order as their bits do. */
static inline uint64_t bits_of_real(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double real_of_bits(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Inside a kernel a distance is an integer or, on real weights, the bits of a double. */
static inline double distance_as_double(uint64_t distance, bool real)
{
    return distance == HSMQ_UNREACHED ? INFINITY : real ? real_of_bits(distance) : (double)distance;
}

static inline bool same_home(hsmq_home a, hsmq_home b)
{
    return a.rank == b.rank && a.vertex == b.vertex;
}

static inline uint64_t degree_of(const hsmq_share *share, hsmq_vertex vertex)
{
    return share->first_arc[vertex + 1] - share->first_arc[vertex];
}

/* Fetches a cache line as a write would, so that the write need not wait for other cores. Compilers
 * for x86-64 leave this instruction out by default, though processors without it pass over it. */
static inline void prefetch_to_write(const void *address)
{
#ifdef __x86_64__
    __asm__("prefetchw %0" : : "m"(*(const char *)address));
#else
    __builtin_prefetch(address, 1);
#endif
}

SPECIALISED size_t weight_size(hsmq_weight_type type)
{
    static const size_t sizes[] = {[HSMQ_WEIGHT_U8] = 1,
                                   [HSMQ_WEIGHT_U16] = 2,
                                   [HSMQ_WEIGHT_U32] = 4,
                                   [HSMQ_WEIGHT_I64] = 8,
                                   [HSMQ_WEIGHT_F64] = 8};
    return sizes[type];
}

SPECIALISED void prefetch_arc(const hsmq_share *share, hsmq_weight_type type, uint64_t arc)
{
    __builtin_prefetch(&share->heads[arc]);
    if (type != HSMQ_WEIGHT_UNIT)
        __builtin_prefetch((const char *)share->weights + arc * weight_size(type));
}

#endif
