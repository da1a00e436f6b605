/* All to all, by messages between just those ranks that have data for each other.
 *
 * A rank sends to the ranks after it, and receives from those before it, the nearest first, with
 * many transfers under way at once. The unfinished transfer over the least distance has thus always
 * been started at both ends, so the ranks cannot deadlock. MPI_Ialltoallv would do the same, but
 * cannot reach beyond 2 GiB. */
#include "base/clock.h"
#include "base/compiler.h"
#include "comm/collective.h"
#include "comm/wait.h"

#include <string.h>

enum {
    UNDER_WAY = 32, /* transfers each way */
    LARGEST_PIECE = 16 << 20,
    /* Transfers advance only while we test them, so we sleep only when none has ended for long. */
    PATIENCE_NS = 50000000
};

/* All that a rank sends, or all that it receives. */
typedef struct stream {
    char *data; /* in order of partner */
    const size_t *counts;
    size_t item_size, total; /* bytes */
    bool sending;
    int partner, partners_left;
    size_t start, done; /* where the partner's bytes start, and how many are on their way */
    size_t started, ended;
    MPI_Request requests[UNDER_WAY];
} stream;

static size_t size_for_partner(const stream *self)
{
    return self->counts[self->partner] * self->item_size;
}

/* Starts at this rank itself, whose bytes count as done. */
static stream open_stream(const hsmq_context *context, const void *data, const size_t *counts,
                          size_t item_size, bool sending)
{
    return (stream){.data = (char *)data,
                    .counts = counts,
                    .item_size = item_size,
                    .total = hsmq_total(counts, context->ranks) * item_size,
                    .sending = sending,
                    .partner = context->rank,
                    .partners_left = context->ranks - 1,
                    .start = hsmq_total(counts, context->rank) * item_size,
                    .done = counts[context->rank] * item_size};
}

/* Moves on to a partner that has bytes left, if there is one. */
static bool find_work(stream *self, int ranks)
{
    while (self->done == size_for_partner(self) && self->partners_left > 0) {
        if (self->sending) {
            self->partner = (self->partner + 1) % ranks;
            self->start = self->partner == 0 ? 0 : self->start + self->done;
        } else {
            size_t end = self->partner == 0 ? self->total : self->start;
            self->partner = (self->partner + ranks - 1) % ranks;
            self->start = end - size_for_partner(self);
        }
        self->done = 0;
        self->partners_left--;
    }
    return self->done < size_for_partner(self);
}

static int start_piece(const hsmq_context *context, stream *self)
{
    size_t limit = HSMQ_MIN_OF(context->transfer_limit, LARGEST_PIECE);
    int size = (int)HSMQ_MIN_OF(size_for_partner(self) - self->done, limit);
    char *piece = self->data + self->start + self->done;
    MPI_Request *request = &self->requests[self->started++ % UNDER_WAY];
    self->done += (size_t)size;
    return self->sending
               ? MPI_Isend(piece, size, MPI_BYTE, self->partner, 0, context->comm, request)
               : MPI_Irecv(piece, size, MPI_BYTE, self->partner, 0, context->comm, request);
}

/* Starts as many transfers as may be under way. */
static int refill(hsmq_context *context, stream *self)
{
    int result = MPI_SUCCESS;
    pthread_mutex_lock(&context->mpi_turn);
    while (result == MPI_SUCCESS && self->started - self->ended < UNDER_WAY &&
           find_work(self, context->ranks))
        result = start_piece(context, self);
    pthread_mutex_unlock(&context->mpi_turn);
    return result;
}

/* Replaces the oldest transfers, as far as they have ended. */
static int advance(hsmq_context *context, stream *self)
{
    int result = MPI_SUCCESS;
    for (int done = true; result == MPI_SUCCESS && done && self->ended < self->started;) {
        result = hsmq_mpi_test(context, &self->requests[self->ended % UNDER_WAY], &done);
        self->ended += done != 0;
    }
    return result == MPI_SUCCESS ? refill(context, self) : result;
}

hsmq_status hsmq_shuffle_into(hsmq_context *context, const void *items, const size_t *counts,
                              size_t item_size, void *received, const size_t *received_counts,
                              hsmq_error *error)
{
    hsmq_status status = hsmq_enter_collective(context, context->comm, error,
                                               "a shuffle of items of %zu bytes", item_size);
    if (status)
        return status;
    stream in = open_stream(context, received, received_counts, item_size, false);
    stream out = open_stream(context, items, counts, item_size, true);
    if (out.done > 0)
        memcpy(in.data + in.start, out.data + out.start, out.done);

    int result;
    for (uint64_t last_end = hsmq_clock_nanoseconds();;) {
        size_t ended = in.ended + out.ended;
        result = advance(context, &in);
        if (result == MPI_SUCCESS)
            result = advance(context, &out);
        if (result != MPI_SUCCESS || (in.ended == in.started && out.ended == out.started))
            break;
        uint64_t now = hsmq_clock_nanoseconds();
        if (in.ended + out.ended > ended)
            last_end = now;
        else
            hsmq_pause(HSMQ_MIN_OF(last_end + PATIENCE_NS, now));
    }
    return hsmq_mpi_outcome(context, result, error);
}

hsmq_status hsmq_shuffle(hsmq_context *context, const void *items, const size_t *counts,
                         size_t item_size, void **received, size_t *received_counts,
                         hsmq_error *error)
{
    *received = NULL;
    hsmq_status status = hsmq_swap_counts(context, counts, received_counts, error);
    if (status != HSMQ_OK)
        return status;

    void *buffer = hsmq_alloc(hsmq_total(received_counts, context->ranks), item_size);
    status = hsmq_agree_on_memory(context, buffer, "the data from other ranks", error);
    if (status == HSMQ_OK)
        status =
            hsmq_shuffle_into(context, items, counts, item_size, buffer, received_counts, error);
    if (status == HSMQ_OK)
        *received = buffer;
    else
        free(buffer);
    return status;
}
