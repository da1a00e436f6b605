#include "clocks.h"

#include <time.h>

enum {
    ROUNDS = 16
};

static int64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* In each round rank 0 reads its clock between two readings of ours, which bounds the lead. */
hsmq_status clocks_find_lead(hsmq_context *context, int64_t *lead, hsmq_error *error)
{
    int64_t least = INT64_MIN;
    int64_t most = INT64_MAX;
    for (int round = 0; round < ROUNDS; round++) {
        int64_t before = nanoseconds();
        hsmq_status status = hsmq_agree(context, HSMQ_OK, error);
        int64_t reading = nanoseconds();
        if (status == HSMQ_OK)
            status = hsmq_broadcast(context, 0, &reading, sizeof reading, error);
        if (status != HSMQ_OK)
            return status;
        int64_t after = nanoseconds();
        least = reading - after > least ? reading - after : least;
        most = reading - before < most ? reading - before : most;
    }
    *lead = least <= 0 && most >= 0 ? 0 : least + (most - least) / 2;
    return HSMQ_OK;
}
