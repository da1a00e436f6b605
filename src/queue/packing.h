/* Tasks laid end to end in words, as they go to disk. A `task_size` of 0 stands for varying sizes;
 * each task then follows a word with its size, and is padded with zeros. */
#ifndef HSMQ_QUEUE_PACKING_H
#define HSMQ_QUEUE_PACKING_H

#include "queue/parcel.h"

#include <hsmq/array.h>

typedef struct hsmq_task_view {
    const uint64_t *words; /* padded */
    size_t size;
} hsmq_task_view;

/* The task that an entry of a queue stands for. */
static inline hsmq_task_view hsmq_view_entry(const uint64_t *entry, size_t task_size)
{
    if (task_size)
        return (hsmq_task_view){entry, task_size};
    const hsmq_parcel *parcel = hsmq_ticket_parcel(entry);
    return (hsmq_task_view){parcel->words, parcel->size};
}

static inline void hsmq_pack(hsmq_array *words, hsmq_task_view task, size_t task_size)
{
    if (!task_size)
        hsmq_array_append(words, &(uint64_t){task.size}, 1, sizeof(uint64_t));
    hsmq_array_append(words, task.words, hsmq_words_for(task.size), sizeof(uint64_t));
}

/* Takes the next task off [*next, end). False, with `next` unmoved, unless a whole one is there. */
static inline bool hsmq_unpack(const uint64_t **next, const uint64_t *end, size_t task_size,
                               hsmq_task_view *task)
{
    if (*next == end)
        return false;
    *task = task_size ? (hsmq_task_view){*next, task_size} : (hsmq_task_view){*next + 1, **next};
    if (task->size < sizeof(uint64_t) || task->size > (size_t)(end - task->words) * sizeof *end)
        return false;
    *next = task->words + hsmq_words_for(task->size);
    return true;
}

#endif
