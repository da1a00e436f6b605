#include "caches.h"

#include "fibers.h"
#include "prices.h"

enum {
    LINE_BYTES = 64,
    KNOWN_LINES = 1 << 21, /* the last that were written; the rest count as in memory */
    NETWORK_CARD = -1
};

typedef struct line {
    uintptr_t number;
    uint64_t readers; /* a bit for each core, modulo 64, that has it */
    double written;   /* or when the write that is under way ends */
    int writer;
} line;

static line lines[KNOWN_LINES];

/* What the running fiber did last, which decides whether its next miss overlaps. */
static struct {
    const fiber *by;
    uintptr_t number;
    bool was_relaxed_load;
} last;

static line *line_of(uintptr_t number)
{
    return &lines[number % KNOWN_LINES];
}

static double price_of_miss(const line *missed, bool overlaps)
{
    double price = overlaps ? OVERLAPPED_LINE_PRICE : LINE_PRICE;
    if (missed->writer == NETWORK_CARD ||
        missed->writer / CORES_PER_SOCKET == current.core / CORES_PER_SOCKET)
        return price;
    return SOCKET_FACTOR * price;
}

/* Kernels prefetch, stores wait in a buffer, and loads overlap in a scan or along an array. */
static bool may_overlap(uintptr_t number, enum cache_access access, bool relaxed_load)
{
    bool follows = last.by == current.self && access == CACHE_LOAD &&
                   (number == last.number + 1 || (relaxed_load && last.was_relaxed_load));
    return current.overlaps || access == CACHE_STORE || follows;
}

void *cache_touch(const volatile void *address, enum cache_access access, int order)
{
    uintptr_t number = (uintptr_t)address / LINE_BYTES;
    uint64_t us = UINT64_C(1) << current.core % 64;
    line *known = line_of(number);
    bool cached = known->number == number && known->written > current.now - LINE_LIFETIME;
    bool missed = cached && (access == CACHE_LOAD ? !(known->readers & us) : known->readers != us);
    bool relaxed_load = access == CACHE_LOAD && order == memory_order_relaxed;

    double price = 0;
    if (missed) {
        bool overlaps = may_overlap(number, access, relaxed_load);
        /* Those that wait for a line get it one after the other. */
        price =
            price_of_miss(known, overlaps) + (overlaps ? 0 : fmax(known->written - current.now, 0));
        last.by = current.self;
        last.number = number;
        last.was_relaxed_load = relaxed_load;
    } else if (!relaxed_load) {
        last.was_relaxed_load = false;
    }
    if (access == CACHE_UPDATE && !current.overlaps)
        price += ATOMIC_UPDATE_PRICE;

    if (access != CACHE_LOAD)
        *known = (line){number, us, current.now + price, current.core};
    else if (missed)
        known->readers |= us;
    if (current.overlaps)
        current.now += price;
    else
        fiber_spend(price);
    return (void *)address;
}

void cache_invalidate(const void *address, size_t bytes)
{
    for (uintptr_t number = (uintptr_t)address / LINE_BYTES;
         number * LINE_BYTES < (uintptr_t)address + bytes; number++)
        *line_of(number) = (line){number, 0, current.now, NETWORK_CARD};
}

void *cache_copy(void *to, const void *from, size_t bytes)
{
    current.now += (double)bytes * COPIED_BYTE_PRICE;
    return memcpy(to, from, bytes);
}

void cache_pause(void)
{
    current.now += PAUSE_PRICE;
}
