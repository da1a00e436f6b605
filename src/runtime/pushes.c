/* The inline pushes as functions of the library, for callers in other languages. */
#include <hsmq/hsmq.h>

/* NOLINTBEGIN(readability-redundant-declaration): `extern` is what makes C emit them */
extern inline void hsmq_push(hsmq_worker *worker, const void *task, size_t size);
extern inline void hsmq_push_to(hsmq_worker *worker, int rank, const void *task, size_t size);
extern inline void hsmq_push_movable(hsmq_worker *worker, const void *task, size_t size);
/* NOLINTEND(readability-redundant-declaration) */
