/* Words that several ranks touch see only MPI_REPLACE and MPI_NO_OP, which the standard makes
 * atomic with each other. Stores fetch too, because a request for a plain accumulate may complete,
 * and the data then sit in MPI's buffers, until a flush that would block. */
#include "exchange/window.h"

#include "base/compiler.h"
#include "base/jitter.h"
#include "base/memory.h"
#include "comm/guard.h"
#include "comm/wait.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "atomics must work between processes");

static void note(hsmq_window *window, int result)
{
    if (window->failure == MPI_SUCCESS)
        window->failure = result;
}

static _Atomic uint64_t *atomic_word(uint64_t *words, size_t offset)
{
    return (_Atomic uint64_t *)&words[offset];
}

bool hsmq_window_init(hsmq_window *window, MPI_Comm comm, bool shared, int request_count)
{
    window->comm = comm;
    window->shared = shared;
    MPI_Comm_rank(comm, &window->rank);
    window->requests = hsmq_alloc((size_t)request_count, sizeof(MPI_Request));
    window->completed = hsmq_alloc((size_t)request_count, sizeof *window->completed);
    if (!window->requests || !window->completed)
        return false;
    window->request_count = request_count;
    for (int i = 0; i < request_count; i++)
        window->requests[i] = MPI_REQUEST_NULL;
    return true;
}

size_t hsmq_window_room(void)
{
    struct statvfs disk;
    if (statvfs("/dev/shm", &disk) != 0 || disk.f_blocks == 0)
        return SIZE_MAX;
    return disk.f_bavail * disk.f_frsize;
}

/* Asks for the pages now, when the kernel can still refuse with an error instead of SIGBUS. */
static bool back_with_pages(void *memory, size_t bytes)
{
#ifdef MADV_POPULATE_WRITE
    size_t lead = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
    if (madvise((char *)memory - lead, lead + bytes, MADV_POPULATE_WRITE) != 0 &&
        (errno == EFAULT || errno == ENOMEM))
        return false;
#endif
    memset(memory, 0, bytes);
    return true;
}

/* Each rank's part starts on a cache line. Mappings start on pages, so all ranks agree where. */
static uint64_t *aligned(void *part)
{
    return (uint64_t *)((char *)part + -(uintptr_t)part % HSMQ_CACHE_LINE);
}

static bool is_unified(MPI_Win handle)
{
    int *model, known = false;
    MPI_Win_get_attr(handle, MPI_WIN_MODEL, (void *)&model, &known);
    return !known || *model == MPI_WIN_UNIFIED;
}

hsmq_status hsmq_window_open(hsmq_window *window, size_t size, hsmq_error *error)
{
    size_t bytes = (size * sizeof(uint64_t) / HSMQ_CACHE_LINE + 2) * HSMQ_CACHE_LINE;
    void *part;
    int result = (window->shared ? MPI_Win_allocate_shared : MPI_Win_allocate)(
        (MPI_Aint)bytes, sizeof(uint64_t), MPI_INFO_NULL, window->comm, &part, &window->handle);
    if (result != MPI_SUCCESS)
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                              "MPI cannot make a window for one-sided communication; with Open MPI "
                              "4 over TCP, launch with --mca osc sm,pt2pt");
    window->open = true;
    window->words = window->shared ? aligned(part) : part;
    MPI_Win_set_errhandler(window->handle, MPI_ERRORS_RETURN);
    note(window, MPI_Win_lock_all(MPI_MODE_NOCHECK, window->handle));
    if (!is_unified(window->handle))
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                              "this MPI keeps separate copies of a window; use one with the "
                              "unified memory model, such as Open MPI or MPICH");
    if (!back_with_pages(part, bytes))
        return hsmq_error_set(
            error, HSMQ_ERROR_MEMORY,
            "no room for a window of %zu KiB; enlarge /dev/shm or lower ring-size", bytes >> 10);
    return hsmq_mpi_check(window->failure, "opening a window", error);
}

void hsmq_window_close(hsmq_window *window, hsmq_context *context)
{
    if (window->open) {
        for (int i = 0; i < window->request_count; i++)
            hsmq_mpi_wait(context, &window->requests[i]);
        hsmq_mpi_wait_for_all(context, window->comm);
    }
    if (window->open && !hsmq_cut_off(context)) {
        pthread_mutex_lock(&context->mpi_turn);
        MPI_Win_unlock_all(window->handle);
        MPI_Win_free(&window->handle);
        pthread_mutex_unlock(&context->mpi_turn);
    }
    free(window->requests);
    free(window->completed);
}

hsmq_target hsmq_window_target(hsmq_window *window, int rank)
{
    hsmq_target target = {.window = window, .rank = rank};
    if (window->shared) {
        MPI_Aint bytes;
        int unit;
        void *part = NULL;
        note(window, MPI_Win_shared_query(window->handle, rank, &bytes, &unit, &part));
        target.words = aligned(part);
    }
    return target;
}

void hsmq_window_progress(hsmq_window *window)
{
    if (window->shared)
        return;
    int count, found;
    note(window, MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, window->comm, &found, MPI_STATUS_IGNORE));
    note(window, MPI_Testsome(window->request_count, window->requests, &count, window->completed,
                              MPI_STATUSES_IGNORE));
}

void hsmq_window_expose(hsmq_window *window)
{
    /* In shared memory the release of the store or swap that follows does it. */
    if (!window->shared)
        note(window, MPI_Win_sync(window->handle));
}

static void accumulate(hsmq_target target, size_t offset, const uint64_t *values, uint64_t *old,
                       size_t count, MPI_Request *request)
{
    hsmq_window *window = target.window;
    note(window,
         MPI_Rget_accumulate(values, values ? (int)count : 0, MPI_UINT64_T, old, (int)count,
                             MPI_UINT64_T, target.rank, (MPI_Aint)offset, (int)count, MPI_UINT64_T,
                             values ? MPI_REPLACE : MPI_NO_OP, window->handle, request));
}

static void accumulate_own(hsmq_window *window, size_t offset, const uint64_t *values,
                           uint64_t *old, size_t count)
{
    MPI_Request request = MPI_REQUEST_NULL;
    accumulate(hsmq_window_target(window, window->rank), offset, values, old, count, &request);
    note(window, MPI_Wait(&request, MPI_STATUS_IGNORE));
}

void hsmq_window_store(hsmq_target target, size_t offset, const uint64_t *values, uint64_t *scratch,
                       size_t count, int request)
{
    hsmq_jitter();
    if (!target.window->shared) {
        accumulate(target, offset, values, scratch, count, &target.window->requests[request]);
        return;
    }
    /* Release, paired with the acquire in hsmq_window_load_own. It holds back our earlier writes to
     * a ring, and also our earlier reads of one, which ARM and POWER would otherwise let see what
     * the peer writes there once it has heard from us. */
    for (size_t i = 0; i < count; i++)
        atomic_store_explicit(atomic_word(target.words, offset + i), values[i],
                              memory_order_release);
}

void hsmq_window_load_own(hsmq_window *window, size_t offset, uint64_t *values, size_t count)
{
    hsmq_jitter();
    if (!window->shared) {
        accumulate_own(window, offset, NULL, values, count);
        return;
    }
    /* Acquire, paired with the release in hsmq_window_store. The branch on a count is not enough:
     * ARM and POWER may load a ring's words before the count that covers them. */
    for (size_t i = 0; i < count; i++)
        values[i] =
            atomic_load_explicit(atomic_word(window->words, offset + i), memory_order_acquire);
}

/* The swap that opens an offer releases its tasks, and the one that claims it acquires them. */
static uint64_t swap_shared(uint64_t *words, size_t offset, uint64_t value)
{
    return atomic_exchange_explicit(atomic_word(words, offset), value, memory_order_acq_rel);
}

void hsmq_window_swap(hsmq_target target, size_t offset, const uint64_t *value, uint64_t *old,
                      int request)
{
    hsmq_jitter();
    if (target.window->shared)
        *old = swap_shared(target.words, offset, *value);
    else
        accumulate(target, offset, value, old, 1, &target.window->requests[request]);
}

uint64_t hsmq_window_swap_own(hsmq_window *window, size_t offset, uint64_t value)
{
    hsmq_jitter();
    if (window->shared)
        return swap_shared(window->words, offset, value);
    uint64_t old = 0;
    accumulate_own(window, offset, &value, &old, 1);
    return old;
}

const uint64_t *hsmq_window_fetch(hsmq_target target, size_t offset, uint64_t *landing,
                                  size_t count, int request)
{
    hsmq_jitter();
    hsmq_window *window = target.window;
    if (window->shared)
        return target.words + offset;
    note(window, MPI_Rget(landing, (int)count, MPI_UINT64_T, target.rank, (MPI_Aint)offset,
                          (int)count, MPI_UINT64_T, window->handle, &window->requests[request]));
    return landing;
}
