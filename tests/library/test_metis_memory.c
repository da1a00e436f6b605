/* Each of METIS's own allocations fails in turn, with SIGTERM blocked or not. */
#include "partition/coarsen.h"

#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum {
    VERTICES = 300, /* so that METIS coarsens it, and then makes a first cut */
    ARCS = 2 * VERTICES,
    PARTS = 3
};

static long successes_left = -1;
static int reason; /* the errno of a failure */
static volatile sig_atomic_t signalled;

void *libc_malloc(size_t size) __asm__("__libc_malloc");
void *libc_realloc(void *old, size_t size) __asm__("__libc_realloc");

static bool succeeds(void)
{
    if (successes_left < 0 || successes_left-- > 0)
        return true;
    errno = reason;
    return false;
}

/* Wrapping by the linker would not reach a shared library. */
__attribute__((visibility("default"))) void *malloc(size_t size)
{
    return succeeds() ? libc_malloc(size) : NULL;
}

__attribute__((visibility("default"))) void *realloc(void *ptr, size_t size)
{
    return succeeds() ? libc_realloc(ptr, size) : NULL;
}

static void note_signal(int number)
{
    signalled = number;
}

/* Returns how many failures were not put down to memory. */
static int fail_each_allocation(int given_reason, int masking)
{
    uint64_t first_arc[VERTICES + 1] = {0};
    uint32_t heads[ARCS], ones[ARCS], parts[VERTICES];
    for (uint32_t arc = 0; arc < ARCS; arc++) {
        heads[arc] = (arc / 2 + (arc % 2 ? 1 : VERTICES - 1)) % VERTICES;
        ones[arc] = 1;
        first_arc[arc / 2 + 1] = arc + 1;
    }
    hsmq_rows ring = {
        .count = VERTICES, .first_arc = first_arc, .heads = heads, .weights = ones, .parts = ones};
    sigset_t term;
    sigemptyset(&term);
    sigaddset(&term, SIGTERM);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = note_signal}, NULL);
    reason = given_reason;
    int unexplained = 0;
    for (long successes = 0;; successes++) {
        pthread_sigmask(masking, &term, NULL);
        successes_left = successes;
        hsmq_status status = hsmq_call_metis(&ring, PARTS, parts, NULL);
        bool failed = successes_left < 0;
        successes_left = -1;
        pthread_sigmask(SIG_UNBLOCK, &term, NULL);
        assert_int_equal(signalled, 0);
        assert_int_equal(status != HSMQ_OK, failed);
        unexplained += failed && status != HSMQ_ERROR_MEMORY;
        if (!failed) {
            assert_true(successes > 0);
            return unexplained;
        }
    }
}

static void a_lack_of_memory_is_no_signal(void **state)
{
    (void)state;
    assert_int_equal(fail_each_allocation(ENOMEM, SIG_UNBLOCK), 0);
    assert_int_equal(fail_each_allocation(ENOMEM, SIG_BLOCK), 0);
}

/* Without an errno, a failure in the first cut comes back with no reason. */
static void nor_is_an_unknown_failure(void **state)
{
    (void)state;
    assert_true(fail_each_allocation(0, SIG_UNBLOCK) > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_lack_of_memory_is_no_signal),
                                       cmocka_unit_test(nor_is_an_unknown_failure)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
