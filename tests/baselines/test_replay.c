/* The replay of a run's notes against an exact queue. */
#include "apps/hsmq/study/rank_replay.h"
#include "base/random.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static task_note note_at(uint64_t time, note_kind kind, uint64_t priority)
{
    return (task_note){time * NOTE_KINDS + kind, priority};
}

static void equals_counting_one_by_one(void **state)
{
    (void)state;
    enum {
        NOTES = 4000
    };
    static task_note notes[NOTES];
    static uint64_t waiting[NOTES];
    size_t waiting_count = 0;
    rank_summary expected = {0};
    hsmq_random random = hsmq_random_stream(1, 0);
    for (uint64_t time = 0; time < NOTES; time++) {
        task_note *note = &notes[time * 7 % NOTES]; /* as from many workers, out of order */
        if (waiting_count == 0 || hsmq_random_chance(&random, 0.55)) {
            waiting[waiting_count++] = hsmq_mix(hsmq_random_below(&random, 300));
            *note = note_at(time, NOTE_PUSH, waiting[waiting_count - 1]);
            continue;
        }
        uint64_t *taken = &waiting[hsmq_random_below(&random, (uint32_t)waiting_count)];
        *note = note_at(time, time % 5 ? NOTE_START : NOTE_ARRIVAL, *taken);
        uint64_t rank = 0;
        for (size_t i = 0; i < waiting_count; i++)
            rank += waiting[i] < *taken;
        if (time % 5)
            rank_summary_add(&expected, rank);
        *taken = waiting[--waiting_count];
    }
    replay_figures figures;
    assert_true(rank_replay_notes(notes, NOTES, &figures));
    assert_int_equal(figures.started.count, expected.count);
    assert_int_equal(figures.started.sum, expected.sum);
    assert_int_equal(figures.started.greatest, expected.greatest);
    assert_int_equal(figures.unmatched, waiting_count);
}

static void a_start_before_its_push_leaves_nothing_waiting(void **state)
{
    (void)state;
    task_note notes[] = {note_at(0, NOTE_PUSH, 8),  note_at(0, NOTE_PUSH, 9),
                         note_at(1, NOTE_START, 5), note_at(2, NOTE_START, 9),
                         note_at(3, NOTE_PUSH, 5),  note_at(4, NOTE_START, 8)};
    replay_figures figures;
    assert_true(rank_replay_notes(notes, 6, &figures));
    assert_int_equal(figures.started.sum, 1); /* 9 passed 8 */
    assert_int_equal(figures.unmatched, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_counting_one_by_one),
        cmocka_unit_test(a_start_before_its_push_leaves_nothing_waiting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
