/* The inline pushes as functions of the library, for callers in other languages. */
#include <hsmq/hsmq.h>

/* NOLINTBEGIN(readability-redundant-declaration): `extern` is what makes C emit them */
extern inline void hsmq_push(hsmq_worker *worker, const void *task, size_t size);
extern inline void hsmq_push_to(hsmq_worker *worker, int rank, const void *task, size_t size);
extern inline void hsmq_push_movable(hsmq_worker *worker, const void *task, size_t size);
/* NOLINTEND(readability-redundant-declaration) */

void hsmq_push_many(hsmq_worker *worker, int rank, const void *tasks, size_t count, size_t size)
{
    enum hsmq_lane_kind kind = rank == HSMQ_ANY_RANK ? HSMQ_LANE_MOVABLE : HSMQ_LANE_ADDRESSED;
    for (size_t i = 0; i < count; i++)
        hsmq_lane_append(worker, kind, rank, (const char *)tasks + i * size, size);
}
