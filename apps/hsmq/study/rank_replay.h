/* The ranks of the tasks of a real run. Each worker notes when it pushes and when it starts a
 * task; afterwards rank 0 merges the notes and plays them against one exact queue. */
#ifndef CLI_RANK_REPLAY_H
#define CLI_RANK_REPLAY_H

#include "rank_counter.h"
#include "workload.h"

/* In the order in which notes of the same time are played. */
typedef enum note_kind {
    NOTE_PUSH,
    NOTE_ARRIVAL, /* the task has reached its rank, which pushes it anew or drops it */
    NOTE_START,
    NOTE_KINDS
} note_kind;

typedef struct task_note {
    uint64_t order; /* nanoseconds * NOTE_KINDS + kind */
    uint64_t priority;
} task_note;

typedef struct replay_figures {
    rank_summary started;
    uint64_t unmatched; /* tasks that were pushed and never run, or the reverse */
} replay_figures;

/* Sorts the notes and plays them. False when out of memory. */
bool rank_replay_notes(task_note *notes, size_t count, replay_figures *figures);

/* Collective. Runs the workload under the present settings; only rank 0 gets the figures. */
hsmq_status rank_replay_workload(workload *job, outcome *result, replay_figures *figures,
                                 hsmq_error *error);

#endif
