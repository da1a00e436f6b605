/* Windows and one-sided calls. An operation takes effect only when it reaches its target and, on a
 * network that is not offloaded, when that rank next calls MPI. */
#include "caches.h"
#include "cluster.h"

#include "base/compiler.h"

#include <stdlib.h>

typedef struct operation {
    struct operation *next;
    int target;
    size_t offset, bytes;
    const void *given; /* what replaces the target's bytes */
    void *result;      /* what they were */
    request *pending;
} operation;

typedef struct host {
    char *window; /* there is one at a time */
    size_t window_bytes;
    operation *held;    /* its own puts, which MPI sends only with the next get */
    operation *arrived; /* and waiting for its processor */
    double wire_free;   /* when what it is sending will have left */
} host;

static host hosts[MOST_RANKS];
static uint64_t operations;
static size_t largest;

uint64_t windows_operations(void)
{
    return operations;
}

size_t windows_largest(void)
{
    return largest;
}

static void append(operation **list, operation *last)
{
    while (*list)
        list = &(*list)->next;
    *list = last;
    last->next = NULL;
}

/* When so many bytes that leave `from` now have crossed the network. */
static double cross(host *from, size_t bytes)
{
    const network *net = cluster_network();
    from->wire_free =
        fmax(from->wire_free, fiber_now()) + (double)bytes / net->bytes_per_nanosecond;
    return from->wire_free + net->latency;
}

static void apply(operation *call, double answered)
{
    host *target = &hosts[call->target];
    if (call->offset + call->bytes > target->window_bytes)
        abort();
    if (call->result)
        memcpy(call->result, target->window + call->offset, call->bytes);
    if (call->given) {
        memcpy(target->window + call->offset, call->given, call->bytes);
        cache_invalidate(target->window + call->offset, call->bytes);
    }
    if (call->pending)
        request_complete(call->pending, answered);
    free(call);
}

static void arrive(void *argument)
{
    operation *call = argument;
    host *target = &hosts[call->target];
    if (cluster_network()->offloaded)
        apply(call,
              call->result ? cross(target, call->bytes) : fiber_now() + cluster_network()->latency);
    else
        append(&target->arrived, call);
}

void windows_progress(void)
{
    const network *net = cluster_network();
    host *own = &hosts[fiber_rank()];
    while (own->arrived) {
        operation *call = own->arrived;
        own->arrived = call->next;
        /* A get is received and answered; puts came in its message. */
        fiber_spend((call->result ? 2 * net->overhead : 0) +
                    (double)call->bytes / net->bytes_per_nanosecond / 2);
        apply(call, fiber_now() + net->latency);
    }
}

static operation *start(operation call, MPI_Request *handle)
{
    operation *started = must_alloc(1, sizeof *started);
    *started = call;
    started->offset *= sizeof(uint64_t);
    started->pending = request_start(handle);
    if (started->result)
        request_expect_answer(started->pending);
    operations += call.target != fiber_rank();
    return started;
}

static void send(operation *call)
{
    fiber_at(cross(&hosts[fiber_rank()], call->given ? call->bytes : sizeof(uint64_t)), arrive,
             call);
}

int MPI_Rput(const void *given, int given_count, MPI_Datatype given_type, int target,
             MPI_Aint offset, int count, MPI_Datatype type, MPI_Win window, MPI_Request *handle)
{
    (void)given_count, (void)given_type, (void)window;
    const network *net = cluster_network();
    size_t bytes = (size_t)count * type_size(type);
    fiber_spend(net->offloaded ? net->overhead : (double)bytes / net->bytes_per_nanosecond / 2);
    operation *put =
        start((operation){NULL, target, (size_t)offset, bytes, given, NULL, NULL}, handle);
    if (net->offloaded) {
        send(put);
    } else {
        request_complete(put->pending, fiber_now());
        put->pending = NULL;
        append(&hosts[fiber_rank()].held, put);
    }
    return MPI_SUCCESS;
}

static void send_with_held_puts(operation *get)
{
    fiber_spend(cluster_network()->overhead);
    for (operation **link = &hosts[fiber_rank()].held; *link;) {
        operation *put = *link;
        if (put->target == get->target) {
            *link = put->next;
            send(put);
        } else {
            link = &put->next;
        }
    }
    send(get);
}

int MPI_Rget(void *result, int result_count, MPI_Datatype result_type, int target, MPI_Aint offset,
             int count, MPI_Datatype type, MPI_Win window, MPI_Request *handle)
{
    (void)result_count, (void)result_type, (void)window;
    size_t bytes = (size_t)count * type_size(type);
    send_with_held_puts(
        start((operation){NULL, target, (size_t)offset, bytes, NULL, result, NULL}, handle));
    return MPI_SUCCESS;
}

int MPI_Win_allocate(MPI_Aint bytes, int unit, MPI_Info info, MPI_Comm comm, void *base,
                     MPI_Win *window)
{
    (void)unit, (void)info;
    host *own = &hosts[fiber_rank()];
    own->window_bytes = (size_t)bytes;
    own->window = *(void **)base = must_alloc((size_t)bytes, 1);
    largest = HSMQ_MAX_OF(largest, (size_t)bytes);
    *window = MPI_WIN_NULL;
    MPI_Request all_here;
    MPI_Ibarrier(comm, &all_here);
    return MPI_Wait(&all_here, MPI_STATUS_IGNORE);
}

int MPI_Win_allocate_shared(MPI_Aint bytes, int unit, MPI_Info info, MPI_Comm comm, void *base,
                            MPI_Win *window)
{
    return MPI_Win_allocate(bytes, unit, info, comm, base, window);
}

int MPI_Win_shared_query(MPI_Win window, int rank, MPI_Aint *bytes, int *unit, void *base)
{
    (void)window;
    *bytes = (MPI_Aint)hosts[rank].window_bytes;
    *unit = sizeof(uint64_t);
    *(void **)base = hosts[rank].window;
    return MPI_SUCCESS;
}

int MPI_Win_free(MPI_Win *window)
{
    (void)window;
    host *own = &hosts[fiber_rank()];
    if (own->held || own->arrived)
        abort();
    free(own->window);
    own->window_bytes = 0;
    return MPI_SUCCESS;
}
