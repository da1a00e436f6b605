#include "rank_replay.h"

#include "report/clocks.h"

#include <hsmq/array.h>
#include <hsmq/observe.h>

#include <stdalign.h>
#include <stdlib.h>

typedef struct notebook {
    alignas(128) hsmq_array notes;
} notebook;

typedef struct recorder {
    notebook *notebooks; /* one per worker */
    int64_t clock_lead;
} recorder;

static int compare_numbers(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* A batch starts at one instant, and so counts as taken best first. */
static int compare_notes(const void *a, const void *b)
{
    const task_note *left = a;
    const task_note *right = b;
    int by_time = compare_numbers(&left->order, &right->order);
    return by_time ? by_time : compare_numbers(&left->priority, &right->priority);
}

/* Replaces each priority by its place among the distinct ones, and returns their number. */
static size_t number_priorities(task_note *notes, size_t count, uint64_t *scratch)
{
    for (size_t i = 0; i < count; i++)
        scratch[i] = notes[i].priority;
    qsort(scratch, count, sizeof *scratch, compare_numbers);
    size_t places = 0;
    for (size_t i = 0; i < count; i++)
        if (places == 0 || scratch[i] != scratch[places - 1])
            scratch[places++] = scratch[i];
    for (size_t i = 0; i < count; i++) {
        const uint64_t *found =
            bsearch(&notes[i].priority, scratch, places, sizeof *scratch, compare_numbers);
        notes[i].priority = (uint64_t)(found - scratch);
    }
    return places;
}

/* Between hosts, whose clocks differ a little, a task can seem to start before its push. Its
 * balance is then negative for a while, and it never counts as waiting. */
static void play(const task_note *notes, size_t count, rank_counter *waiting, int64_t *balances,
                 replay_figures *figures)
{
    for (size_t i = 0; i < count; i++) {
        size_t place = notes[i].priority;
        note_kind kind = (note_kind)(notes[i].order % NOTE_KINDS);
        if (kind == NOTE_START)
            rank_summary_add(&figures->started, rank_counter_before(waiting, place));
        if (kind == NOTE_PUSH ? balances[place]++ >= 0 : balances[place]-- > 0)
            rank_counter_add(waiting, place, kind == NOTE_PUSH ? 1 : -1);
    }
    for (size_t place = 0; place < waiting->places; place++)
        figures->unmatched += (uint64_t)llabs(balances[place]);
}

bool rank_replay_notes(task_note *notes, size_t count, replay_figures *figures)
{
    *figures = (replay_figures){0};
    uint64_t *scratch = hsmq_alloc(count, sizeof *scratch);
    if (!scratch)
        return false;
    size_t places = number_priorities(notes, count, scratch);
    free(scratch);
    qsort(notes, count, sizeof *notes, compare_notes);
    int64_t *counts = calloc(2 * places + 1, sizeof *counts);
    if (!counts)
        return false;
    play(notes, count, &(rank_counter){counts, places}, counts + places, figures);
    free(counts);
    return true;
}

static void take_note(const hsmq_event *event, void *user)
{
    if (event->kind != HSMQ_EVENT_PUSH && event->kind != HSMQ_EVENT_WORK)
        return;
    const recorder *self = user;
    note_kind kind = event->arrival ? NOTE_ARRIVAL : NOTE_START;
    task_note note = {(event->nanoseconds + (uint64_t)self->clock_lead) * NOTE_KINDS +
                          (event->kind == HSMQ_EVENT_PUSH ? NOTE_PUSH : kind),
                      0};
    for (size_t i = 0; i < event->count; i++) {
        memcpy(&note.priority, (const char *)event->tasks + i * event->task_size,
               sizeof note.priority);
        note.priority >>= event->tag_bits;
        hsmq_array_append(&self->notebooks[event->worker].notes, &note, 1, sizeof note);
    }
}

static hsmq_status replay_on_rank_zero(session *run, notebook *notebooks, size_t workers,
                                       replay_figures *figures, hsmq_error *error)
{
    hsmq_array *all = &notebooks[0].notes;
    for (size_t worker = 1; worker < workers; worker++) {
        const hsmq_array *notes = &notebooks[worker].notes;
        all->failed |= notes->failed;
        hsmq_array_append(all, notes->items, notes->count, sizeof(task_note));
    }
    void *gathered = NULL;
    size_t total;
    hsmq_status status = hsmq_agree_on_memory(run->context, !all->failed, "the run's notes", error);
    if (status == HSMQ_OK)
        status = hsmq_gather(run->context, 0, all->items, all->count, sizeof(task_note), &gathered,
                             &total, error);
    if (status == HSMQ_OK) {
        bool played = total == 0 || rank_replay_notes(gathered, total, figures);
        status = hsmq_agree_on_memory(run->context, played, "the replay", error);
    }
    free(gathered);
    return status;
}

hsmq_status rank_replay_workload(workload *job, outcome *result, replay_figures *figures,
                                 hsmq_error *error)
{
    session *run = job->run;
    size_t workers = (size_t)hsmq_threads(run->context);
    recorder self = {.notebooks = hsmq_alloc(workers, sizeof *self.notebooks)};
    hsmq_status status =
        hsmq_agree_on_memory(run->context, self.notebooks != NULL, "the notes", error);
    if (!self.notebooks)
        return status;
    memset(self.notebooks, 0, workers * sizeof *self.notebooks);
    *figures = (replay_figures){0};
    if (status == HSMQ_OK)
        status = clocks_find_lead(run->context, &self.clock_lead, error);
    if (status == HSMQ_OK) {
        hsmq_observe(run->context, take_note, &self);
        status = workload_run(job, false, result, error);
        hsmq_observe(run->context, NULL, NULL);
    }
    if (status == HSMQ_OK)
        status = replay_on_rank_zero(run, self.notebooks, workers, figures, error);
    for (size_t worker = 0; worker < workers; worker++)
        free(self.notebooks[worker].notes.items);
    free(self.notebooks);
    return status;
}
