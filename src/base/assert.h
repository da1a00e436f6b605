/* Invariants of the library's own data. A user's mistake is an error, never an assertion. */
#ifndef HSMQ_BASE_ASSERT_H
#define HSMQ_BASE_ASSERT_H

/* 1 in a debug build. Checks that take more than an expression go under `if (HSMQ_DEBUG)`. */
#ifndef HSMQ_DEBUG
#define HSMQ_DEBUG 0
#endif

#if HSMQ_DEBUG
#define HSMQ_ASSERT(condition)                                                                     \
    ((condition) ? (void)0 : hsmq_assertion_failed(#condition, __FILE__, __LINE__))
#else
#define HSMQ_ASSERT(condition) ((void)(0 && (condition))) /* compiled, never run */
#endif

/* Says so on standard error, and aborts. */
_Noreturn void hsmq_assertion_failed(const char *condition, const char *file, int line);

#endif
