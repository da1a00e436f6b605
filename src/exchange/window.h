/* Words that other ranks write and read: directly, by MPI's one-sided calls, or by messages that
 * stand in for those.
 *
 * No call waits for another rank. There is at most one put and one get on its way to each peer, and
 * its buffer stays untouched until it is done. But for opening and closing, the caller holds the
 * context's MPI turn. */
#ifndef HSMQ_EXCHANGE_WINDOW_H
#define HSMQ_EXCHANGE_WINDOW_H

#include "comm/context.h"

typedef struct hsmq_window hsmq_window;

typedef struct hsmq_peer {
    int rank; /* in the window's communicator */
    bool putting, getting;
} hsmq_peer;

/* The calls return MPI's result. */
typedef struct hsmq_window_ops {
    int requests;    /* for each peer */
    size_t most_put; /* words */

    /* Collective. Sets `words`, unless MPI or the memory will not serve. */
    int (*open)(hsmq_window *window, size_t bytes);

    /* NULL for shared memory, where there is nothing to carry. */
    int (*put)(hsmq_window *window, size_t peer, size_t offset, const uint64_t *words,
               size_t count);
    int (*get)(hsmq_window *window, size_t peer, size_t offset, uint64_t *words, size_t count);

    /* Serves the ranks whose target we are, and notes in `peers` what is done. */
    int (*progress)(hsmq_window *window);

    /* Collective, once no rank has anything on its way. */
    void (*close)(hsmq_window *window);
} hsmq_window_ops;

extern const hsmq_window_ops hsmq_shared_window, hsmq_rma_window, hsmq_message_window;

enum {
    HSMQ_MOST_GET_WORDS = 8
};

struct hsmq_window {
    const hsmq_window_ops *ops; /* NULL unless it is open */
    MPI_Comm comm;
    MPI_Win handle;
    uint64_t *words; /* our part */
    hsmq_peer *peers;
    size_t peer_count;
    MPI_Request *requests;
    int *completed;
    void *own;   /* of `ops` */
    int failure; /* MPI's first */
};

/* Collective over the context, each rank with its own `comm` and `peers`, or with MPI_COMM_NULL.
 * Our part has `size` words, all zero. If any rank's MPI cannot make this kind, all windows stay
 * closed, and that is no error. */
hsmq_status hsmq_window_open(hsmq_window *window, const hsmq_window_ops *ops, size_t size,
                             hsmq_context *context, hsmq_error *error);

/* Collective. Answers the peers until all ranks are here. The turn is the caller's between polls.
 */
void hsmq_window_meet(hsmq_window *window, hsmq_context *context);

/* Collective if it is open. */
void hsmq_window_close(hsmq_window *window, hsmq_context *context);

/* A peer's part of a shared window. */
uint64_t *hsmq_window_part(hsmq_window *window, size_t peer);

/* The bytes that this host's windows can take. Past them, touching a page raises SIGBUS. */
size_t hsmq_window_room(void);

static inline void hsmq_window_note(hsmq_window *window, int result)
{
    if (window->failure == MPI_SUCCESS)
        window->failure = result;
}

#endif
