/* A window for an MPI that can make none: each put and get is a message, which its target carries
 * out when it next polls. Messages between two ranks keep their order, so the answer to a get also
 * proves that every put before it has arrived. */
#include "exchange/window.h"

#include "base/memory.h"

#include <string.h>

/* A message's verb, and also which of a peer's requests sends it. */
enum {
    PUT,
    GET,
    ANSWER,
    RECEIVE,
    REQUESTS
};

enum {
    MOST_PUT_WORDS = 2048
};

typedef struct header {
    uint64_t verb, offset, count;
} header;

typedef struct message {
    header about;
    uint64_t words[MOST_PUT_WORDS];
} message;

typedef struct buffers {
    message put, received;
    header get;
    struct {
        header about;
        uint64_t words[HSMQ_MOST_GET_WORDS];
    } answer;
    uint64_t *gotten; /* where the answer to our get belongs */
} buffers;

static buffers *buffers_of(const hsmq_window *window, size_t peer)
{
    return (buffers *)window->own + peer;
}

static MPI_Request *request_of(const hsmq_window *window, size_t peer, uint64_t use)
{
    return &window->requests[REQUESTS * peer + use];
}

/* The peer has had the last message of this kind, or we would not be sending the next. So the wait
 * is only for MPI to notice. */
static int await_buffer(hsmq_window *window, size_t peer, uint64_t verb)
{
    return MPI_Wait(request_of(window, peer, verb), MPI_STATUS_IGNORE);
}

static int send(hsmq_window *window, size_t peer, const header *about)
{
    size_t words = sizeof *about / sizeof(uint64_t) + (about->verb == GET ? 0 : about->count);
    return MPI_Isend(about, (int)words, MPI_UINT64_T, window->peers[peer].rank, 0, window->comm,
                     request_of(window, peer, about->verb));
}

static int listen(hsmq_window *window, size_t peer)
{
    return MPI_Irecv(&buffers_of(window, peer)->received, sizeof(message) / sizeof(uint64_t),
                     MPI_UINT64_T, window->peers[peer].rank, 0, window->comm,
                     request_of(window, peer, RECEIVE));
}

static int open_messages(hsmq_window *window, size_t bytes)
{
    size_t own_bytes = window->peer_count * sizeof(buffers);
    window->own = hsmq_alloc(own_bytes + bytes, 1);
    if (!window->own)
        return MPI_ERR_NO_MEM;
    window->words = (uint64_t *)((char *)window->own + own_bytes);
    return MPI_SUCCESS;
}

static int put(hsmq_window *window, size_t peer, size_t offset, const uint64_t *words, size_t count)
{
    message *copy = &buffers_of(window, peer)->put;
    copy->about = (header){PUT, offset, count};
    memcpy(copy->words, words, count * sizeof *words);
    return send(window, peer, &copy->about);
}

static int get(hsmq_window *window, size_t peer, size_t offset, uint64_t *words, size_t count)
{
    buffers *own = buffers_of(window, peer);
    int result = await_buffer(window, peer, GET);
    own->get = (header){GET, offset, count};
    own->gotten = words;
    return result == MPI_SUCCESS ? send(window, peer, &own->get) : result;
}

static int carry_out(hsmq_window *window, size_t peer)
{
    buffers *own = buffers_of(window, peer);
    header about = own->received.about;
    size_t bytes = about.count * sizeof(uint64_t);
    if (about.verb == PUT) {
        memcpy(window->words + about.offset, own->received.words, bytes);
        return MPI_SUCCESS;
    }
    if (about.verb == ANSWER) {
        memcpy(own->gotten, own->received.words, bytes);
        window->peers[peer].getting = false;
        return MPI_SUCCESS;
    }
    int result = await_buffer(window, peer, ANSWER);
    own->answer.about = (header){ANSWER, 0, about.count};
    memcpy(own->answer.words, window->words + about.offset, bytes);
    return result == MPI_SUCCESS ? send(window, peer, &own->answer.about) : result;
}

static int progress(hsmq_window *window)
{
    int result = MPI_SUCCESS, count = 1;
    while (count > 0 && result == MPI_SUCCESS) {
        for (size_t peer = 0; peer < window->peer_count && result == MPI_SUCCESS; peer++)
            if (*request_of(window, peer, RECEIVE) == MPI_REQUEST_NULL)
                result = listen(window, peer);
        if (result == MPI_SUCCESS)
            result = MPI_Testsome(REQUESTS * (int)window->peer_count, window->requests, &count,
                                  window->completed, MPI_STATUSES_IGNORE);
        for (int i = 0; result == MPI_SUCCESS && i < count; i++) {
            size_t peer = (size_t)window->completed[i] / REQUESTS;
            if (window->completed[i] % REQUESTS == RECEIVE)
                result = carry_out(window, peer);
            else if (window->completed[i] % REQUESTS == PUT)
                window->peers[peer].putting = false;
        }
    }
    return result;
}

static void close_messages(hsmq_window *window)
{
    for (size_t peer = 0; peer < window->peer_count; peer++) {
        if (*request_of(window, peer, RECEIVE) != MPI_REQUEST_NULL)
            MPI_Cancel(request_of(window, peer, RECEIVE));
        for (uint64_t use = 0; use < REQUESTS; use++)
            MPI_Wait(request_of(window, peer, use), MPI_STATUS_IGNORE);
    }
    free(window->own);
}

const hsmq_window_ops hsmq_message_window = {.requests = REQUESTS,
                                             .most_put = MOST_PUT_WORDS,
                                             .open = open_messages,
                                             .put = put,
                                             .get = get,
                                             .progress = progress,
                                             .close = close_messages};
