/* Which core has which cache line, and what it costs to take one from another.
 *
 * The simulated sources are compiled with this header first. All that their threads share and
 * change is atomic, so redefining the compilers' atomic built-ins shows every such access. */
#ifndef HSMQ_TESTS_SIMULATION_CACHES_H
#define HSMQ_TESTS_SIMULATION_CACHES_H

#include <stdatomic.h>
#include <string.h>

enum cache_access {
    CACHE_LOAD,
    CACHE_STORE,
    CACHE_UPDATE
};

/* Lets the time of an access pass, and returns its address. */
void *cache_touch(const volatile void *address, enum cache_access access, int order);

/* The network card has written these bytes. */
void cache_invalidate(const void *address, size_t bytes);

void *cache_copy(void *to, const void *from, size_t bytes);
void cache_pause(void);

#ifdef SIMULATED_SOURCE
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define TOUCHED(p, access, order) ((__typeof__(&*(p)))cache_touch(p, access, order))
#define UPDATED(p) TOUCHED(p, CACHE_UPDATE, memory_order_seq_cst)

#define __atomic_load(p, to, order) __atomic_load(TOUCHED(p, CACHE_LOAD, order), to, order)
#define __atomic_store(p, from, order) __atomic_store(TOUCHED(p, CACHE_STORE, order), from, order)
#define __atomic_exchange(p, ...) __atomic_exchange(UPDATED(p), __VA_ARGS__)
#define __atomic_compare_exchange(p, ...) __atomic_compare_exchange(UPDATED(p), __VA_ARGS__)
#define __atomic_fetch_add(p, ...) __atomic_fetch_add(UPDATED(p), __VA_ARGS__)
#define __atomic_fetch_sub(p, ...) __atomic_fetch_sub(UPDATED(p), __VA_ARGS__)
#define __atomic_fetch_or(p, ...) __atomic_fetch_or(UPDATED(p), __VA_ARGS__)

#define __c11_atomic_load(p, order) __c11_atomic_load(TOUCHED(p, CACHE_LOAD, order), order)
#define __c11_atomic_store(p, value, order)                                                        \
    __c11_atomic_store(TOUCHED(p, CACHE_STORE, order), value, order)
#define __c11_atomic_exchange(p, ...) __c11_atomic_exchange(UPDATED(p), __VA_ARGS__)
#define __c11_atomic_compare_exchange_weak(p, ...)                                                 \
    __c11_atomic_compare_exchange_weak(UPDATED(p), __VA_ARGS__)
#define __c11_atomic_compare_exchange_strong(p, ...)                                               \
    __c11_atomic_compare_exchange_strong(UPDATED(p), __VA_ARGS__)
#define __c11_atomic_fetch_add(p, ...) __c11_atomic_fetch_add(UPDATED(p), __VA_ARGS__)
#define __c11_atomic_fetch_sub(p, ...) __c11_atomic_fetch_sub(UPDATED(p), __VA_ARGS__)
#define __c11_atomic_fetch_or(p, ...) __c11_atomic_fetch_or(UPDATED(p), __VA_ARGS__)

#define __builtin_ia32_pause cache_pause
#undef memcpy
#define memcpy(to, from, bytes)                                                                    \
    (__builtin_constant_p(bytes) ? __builtin_memcpy(to, from, bytes) : cache_copy(to, from, bytes))
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#endif

#endif
