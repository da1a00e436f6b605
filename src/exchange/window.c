/* Windows that MPI makes. They see only MPI_Rput and MPI_Rget. An accumulate would take its
 * target's lock, and a flush wait for a round trip, both for as long as that rank stays in a
 * handler. So would MPI_Win_sync under Open MPI 5 with UCX. The unified model does without it: a
 * put shows by itself, and what we read checks itself. */
#include "exchange/window.h"

#include "base/clock.h"
#include "base/compiler.h"
#include "comm/collective.h"
#include "comm/guard.h"
#include "comm/wait.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "atomics must work between processes");

enum {
    PUT,
    GET,
    REQUESTS
};

/* ThreadSanitizer's, and NULL without it. */
__attribute__((weak)) void AnnotateBenignRaceSized(const char *file, int line, void *memory,
                                                   size_t bytes, const char *reason);

/* Each rank's part starts on a cache line. Mappings start on pages, so all ranks agree where. */
static uint64_t *aligned(void *part)
{
    return (uint64_t *)((char *)part + -(uintptr_t)part % HSMQ_CACHE_LINE);
}

static int open_shared(hsmq_window *window, size_t bytes)
{
    void *part;
    int result = MPI_Win_allocate_shared((MPI_Aint)(bytes + HSMQ_CACHE_LINE), sizeof(uint64_t),
                                         MPI_INFO_NULL, window->comm, &part, &window->handle);
    if (result != MPI_SUCCESS)
        return result;
    window->words = aligned(part);
    MPI_Win_set_errhandler(window->handle, MPI_ERRORS_RETURN);
    return MPI_Win_lock_all(MPI_MODE_NOCHECK, window->handle);
}

uint64_t *hsmq_window_part(hsmq_window *window, size_t peer)
{
    MPI_Aint bytes;
    int unit;
    void *part = NULL;
    hsmq_window_note(window, MPI_Win_shared_query(window->handle, window->peers[peer].rank, &bytes,
                                                  &unit, &part));
    return aligned(part);
}

static int open_rma(hsmq_window *window, size_t bytes)
{
    void *part;
    /* MPICH 4.0 misplaces the parts of a host's ranks unless their sizes are aligned. */
    bytes += -bytes % HSMQ_CACHE_LINE;
    int result = MPI_Win_allocate((MPI_Aint)bytes, sizeof(uint64_t), MPI_INFO_NULL, window->comm,
                                  &part, &window->handle);
    if (result != MPI_SUCCESS)
        return result;
    window->words = part;
    MPI_Win_set_errhandler(window->handle, MPI_ERRORS_RETURN);
    result = MPI_Win_lock_all(MPI_MODE_NOCHECK, window->handle);
    /* Plain loads see a put only where the window has no second copy. */
    int *model, known = false;
    MPI_Win_get_attr(window->handle, MPI_WIN_MODEL, (void *)&model, &known);
    return known && *model != MPI_WIN_UNIFIED ? MPI_ERR_WIN : result;
}

static int put(hsmq_window *window, size_t peer, size_t offset, const uint64_t *words, size_t count)
{
    return MPI_Rput(words, (int)count, MPI_UINT64_T, window->peers[peer].rank, (MPI_Aint)offset,
                    (int)count, MPI_UINT64_T, window->handle,
                    &window->requests[REQUESTS * peer + PUT]);
}

static int get(hsmq_window *window, size_t peer, size_t offset, uint64_t *words, size_t count)
{
    return MPI_Rget(words, (int)count, MPI_UINT64_T, window->peers[peer].rank, (MPI_Aint)offset,
                    (int)count, MPI_UINT64_T, window->handle,
                    &window->requests[REQUESTS * peer + GET]);
}

static int progress(hsmq_window *window)
{
    int count, found;
    int result = MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, window->comm, &found, MPI_STATUS_IGNORE);
    if (result == MPI_SUCCESS)
        result = MPI_Testsome(REQUESTS * (int)window->peer_count, window->requests, &count,
                              window->completed, MPI_STATUSES_IGNORE);
    for (size_t i = 0; i < window->peer_count; i++) {
        window->peers[i].putting = window->requests[REQUESTS * i + PUT] != MPI_REQUEST_NULL;
        window->peers[i].getting = window->requests[REQUESTS * i + GET] != MPI_REQUEST_NULL;
    }
    return result;
}

static void free_handle(hsmq_window *window)
{
    MPI_Win_unlock_all(window->handle);
    MPI_Win_free(&window->handle);
}

const hsmq_window_ops hsmq_shared_window = {.open = open_shared, .close = free_handle};

const hsmq_window_ops hsmq_rma_window = {.requests = REQUESTS,
                                         .most_put = INT_MAX / sizeof(uint64_t),
                                         .open = open_rma,
                                         .put = put,
                                         .get = get,
                                         .progress = progress,
                                         .close = free_handle};

size_t hsmq_window_room(void)
{
    struct statvfs disk;
    if (statvfs("/dev/shm", &disk) != 0 || disk.f_blocks == 0)
        return SIZE_MAX;
    return disk.f_bavail * disk.f_frsize;
}

/* Asks for the pages now, when the kernel can still refuse with an error instead of SIGBUS. */
static hsmq_status back_with_pages(void *memory, size_t bytes, hsmq_error *error)
{
#ifdef MADV_POPULATE_WRITE
    size_t lead = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
    if (madvise((char *)memory - lead, lead + bytes, MADV_POPULATE_WRITE) != 0 &&
        (errno == EFAULT || errno == ENOMEM))
        return hsmq_error_set(
            error, HSMQ_ERROR_MEMORY,
            "no room for a window of %zu KiB; enlarge /dev/shm or lower ring-size", bytes >> 10);
#endif
    memset(memory, 0, bytes);
    if (AnnotateBenignRaceSized)
        AnnotateBenignRaceSized(__FILE__, __LINE__, memory, bytes, "words that check themselves");
    return HSMQ_OK;
}

static bool allocate_requests(hsmq_window *window, const hsmq_window_ops *ops)
{
    size_t count = (size_t)ops->requests * window->peer_count;
    free(window->requests);
    free(window->completed);
    window->requests = hsmq_alloc(count, sizeof(MPI_Request));
    window->completed = hsmq_alloc(count, sizeof *window->completed);
    for (size_t i = 0; window->requests && i < count; i++)
        window->requests[i] = MPI_REQUEST_NULL;
    return window->requests && window->completed;
}

hsmq_status hsmq_window_open(hsmq_window *window, const hsmq_window_ops *ops, size_t size,
                             hsmq_context *context, hsmq_error *error)
{
    hsmq_status status =
        hsmq_agree_on_memory(context, allocate_requests(window, ops), "a window", error);
    if (status != HSMQ_OK)
        return status;
    bool wanted = window->comm != MPI_COMM_NULL;
    window->words = NULL;
    pthread_mutex_lock(&context->mpi_turn);
    int result = wanted ? ops->open(window, size * sizeof(uint64_t)) : MPI_SUCCESS;
    pthread_mutex_unlock(&context->mpi_turn);

    uint64_t all[] = {!wanted || window->words, result == MPI_SUCCESS};
    status = hsmq_reduce(context, HSMQ_MIN, all, HSMQ_COUNT_OF(all), error);
    /* A window that some rank lacks cannot be freed: the others would wait for ever. */
    if (status != HSMQ_OK || !all[0])
        return status;
    if (!all[1]) {
        pthread_mutex_lock(&context->mpi_turn);
        if (wanted)
            ops->close(window);
        pthread_mutex_unlock(&context->mpi_turn);
        return HSMQ_OK;
    }
    window->ops = ops;
    status = wanted ? back_with_pages(window->words, size * sizeof(uint64_t), error) : HSMQ_OK;
    return hsmq_agree(context, status, error);
}

static bool is_settled(const hsmq_window *window)
{
    for (size_t i = 0; i < window->peer_count; i++)
        if (window->peers[i].putting || window->peers[i].getting)
            return false;
    return true;
}

void hsmq_window_meet(hsmq_window *window, hsmq_context *context)
{
    MPI_Request barrier = MPI_REQUEST_NULL;
    uint64_t since = hsmq_clock_nanoseconds();
    for (int here = false, all_here = false; !all_here && window->failure == MPI_SUCCESS;) {
        pthread_mutex_lock(&context->mpi_turn);
        if (window->ops->progress)
            hsmq_window_note(window, window->ops->progress(window));
        if (here)
            hsmq_window_note(window, MPI_Test(&barrier, &all_here, MPI_STATUS_IGNORE));
        else if ((here = is_settled(window) && window->failure == MPI_SUCCESS))
            hsmq_window_note(window, MPI_Ibarrier(window->comm, &barrier));
        pthread_mutex_unlock(&context->mpi_turn);
        if (!all_here)
            hsmq_pause(since);
    }
    hsmq_mpi_outcome(context, window->failure, NULL);
}

void hsmq_window_close(hsmq_window *window, hsmq_context *context)
{
    if (window->ops && window->comm != MPI_COMM_NULL && !hsmq_cut_off(context)) {
        hsmq_window_meet(window, context);
        pthread_mutex_lock(&context->mpi_turn);
        if (!hsmq_cut_off(context))
            window->ops->close(window);
        pthread_mutex_unlock(&context->mpi_turn);
    }
    free(window->requests);
    free(window->completed);
}
