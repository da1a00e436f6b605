/* Requests and messages. */
#include "cluster.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_REQUESTS = 1 << 22
};

struct request {
    request *next;
    double completes;
    bool answered;
    int source;
    const void *given;
    void *result;
    size_t bytes;
};

static const network *net;
static request requests[MOST_REQUESTS], *unused;
static size_t ever_used;
static request *unmatched[MOST_RANKS]; /* sends to a rank and its receives, oldest first */

void cluster_open(const network *wires)
{
    net = wires;
}

const network *cluster_network(void)
{
    return net;
}

request *request_start(MPI_Request *handle)
{
    if (!unused && ever_used == MOST_REQUESTS)
        abort();
    request *fresh = unused ? unused : &requests[ever_used++];
    unused = fresh->next;
    *fresh = (request){.completes = INFINITY, .source = fiber_rank()};
    *handle = (MPI_Request)(intptr_t)(fresh - requests + 1);
    return fresh;
}

void request_complete(request *pending, double time)
{
    pending->completes = time;
}

void request_expect_answer(request *pending)
{
    pending->answered = true;
}

static void progress(void)
{
    fiber_spend(net->poll);
    windows_progress();
}

static bool finish(MPI_Request *handle)
{
    if (*handle == MPI_REQUEST_NULL)
        return true;
    request *pending = &requests[(intptr_t)*handle - 1];
    if (pending->completes > fiber_now())
        return false;
    if (pending->answered && !net->offloaded)
        fiber_spend(net->overhead);
    pending->next = unused;
    unused = pending;
    *handle = MPI_REQUEST_NULL;
    return true;
}

int MPI_Test(MPI_Request *handle, int *flag, MPI_Status *status)
{
    (void)status;
    if (!finish(handle))
        progress();
    *flag = finish(handle);
    return MPI_SUCCESS;
}

int MPI_Wait(MPI_Request *handle, MPI_Status *status)
{
    for (int done = false; !done;)
        MPI_Test(handle, &done, status);
    return MPI_SUCCESS;
}

int MPI_Testsome(int count, MPI_Request handles[], int *done, int indices[], MPI_Status *statuses)
{
    (void)statuses;
    *done = 0;
    for (int i = 0; i < count; i++)
        if (handles[i] != MPI_REQUEST_NULL && finish(&handles[i]))
            indices[(*done)++] = i;
    return MPI_SUCCESS;
}

int MPI_Iprobe(int source, int tag, MPI_Comm comm, int *flag, MPI_Status *status)
{
    (void)source, (void)tag, (void)comm, (void)status;
    progress();
    *flag = false;
    return MPI_SUCCESS;
}

static int match(request *ours, int target)
{
    request **link = &unmatched[target];
    while (*link && ((*link)->source != ours->source || !(*link)->given == !ours->given))
        link = &(*link)->next;
    request *theirs = *link;
    *link = theirs ? theirs->next : ours;
    if (theirs) {
        const request *send = ours->given ? ours : theirs, *receive = ours->given ? theirs : ours;
        if (send->given)
            memcpy(receive->result, send->given, send->bytes);
        ours->completes = theirs->completes =
            fiber_now() + net->latency + (double)send->bytes / net->bytes_per_nanosecond;
    }
    return MPI_SUCCESS;
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int target, int tag, MPI_Comm comm,
              MPI_Request *handle)
{
    (void)tag, (void)comm;
    fiber_spend(net->overhead);
    request *send = request_start(handle);
    send->given = data;
    send->bytes = (size_t)count * type_size(type);
    return match(send, target);
}

int MPI_Irecv(void *data, int count, MPI_Datatype type, int source, int tag, MPI_Comm comm,
              MPI_Request *handle)
{
    (void)count, (void)type, (void)tag, (void)comm;
    request *receive = request_start(handle);
    receive->source = source;
    receive->result = data;
    receive->answered = true;
    return match(receive, fiber_rank());
}
