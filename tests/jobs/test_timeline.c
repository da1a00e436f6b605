#include "apps/hsmq/report/timeline.h"
#include "base/random.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    CAPACITY = 64
};

static void a_short_run_is_kept_event_by_event(void **state)
{
    (void)state;
    span spans[CAPACITY];
    timeline line = {.spans = spans, .capacity = CAPACITY};
    const hsmq_event events[] = {
        {.kind = HSMQ_EVENT_WORK, .nanoseconds = 100, .count = 3},
        {.kind = HSMQ_EVENT_PUSH, .nanoseconds = 105, .count = 9},
        {.kind = HSMQ_EVENT_IDLE, .nanoseconds = 110},
        {.kind = HSMQ_EVENT_END, .nanoseconds = 150},
    };
    for (size_t i = 0; i < sizeof events / sizeof *events; i++)
        timeline_record(&line, &events[i]);
    const span expected[] = {{.nanoseconds[HSMQ_EVENT_WORK] = 10, .tasks = 3},
                             {.nanoseconds[HSMQ_EVENT_IDLE] = 40}};
    assert_int_equal(line.count, 2);
    assert_memory_equal(spans, expected, sizeof expected);
}

static void a_long_run_loses_detail_but_no_time(void **state)
{
    (void)state;
    span spans[CAPACITY], expected = {0}, kept = {0};
    timeline line = {.spans = spans, .capacity = CAPACITY};
    hsmq_random random = hsmq_random_stream(1, 0);
    uint64_t now = 1;
    for (int i = 0; i < 100000; i++) {
        hsmq_event_kind kind = (hsmq_event_kind)hsmq_random_below(&random, ACTIVITY_COUNT + 1);
        uint64_t length = hsmq_random_below(&random, 5000);
        timeline_record(&line, &(hsmq_event){.kind = kind, .nanoseconds = now, .count = 2});
        expected.nanoseconds[kind] += length;
        expected.tasks += kind == HSMQ_EVENT_WORK ? 2 : 0;
        now += length;
    }
    timeline_record(&line, &(hsmq_event){.kind = HSMQ_EVENT_END, .nanoseconds = now});

    assert_in_range(line.count, CAPACITY / 4, CAPACITY);
    for (size_t i = 0; i < line.count; i++) {
        for (int kind = 0; kind <= ACTIVITY_COUNT; kind++)
            kept.nanoseconds[kind] += spans[i].nanoseconds[kind];
        kept.tasks += spans[i].tasks;
    }
    assert_memory_equal(&kept, &expected, sizeof expected);
    assert_memory_equal(&line.total, &expected, sizeof expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_run_is_kept_event_by_event),
        cmocka_unit_test(a_long_run_loses_detail_but_no_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
