/* The parts of the exchange that need no second rank: rings, routes, timing and waves. */
#include "base/random.h"
#include "exchange/grid.h"
#include "exchange/ring.h"
#include "exchange/tempo.h"
#include "exchange/termination.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    LARGEST_RING = 32
};

/* Moves the bytes that differ from `written` to `landed` in an order of chance, as a put may. The
 * reader must see nothing before the last, and then the record whole. */
static void land(hsmq_ring written, hsmq_ring landed, uint64_t position, const hsmq_record *sent,
                 hsmq_random *random)
{
    static uint64_t items[HSMQ_MOST_RECORD_WORDS];
    const char *from = (const char *)written.words;
    char *to = (char *)landed.words;
    size_t bytes = written.size * sizeof(uint64_t);
    hsmq_record seen;
    while (memcmp(from, to, bytes) != 0) {
        assert_false(hsmq_ring_read(landed, position, items, &seen));
        size_t byte = hsmq_random_below(random, (uint32_t)bytes);
        while (from[byte] == to[byte])
            byte = (byte + 1) % bytes;
        to[byte] = from[byte];
    }
    assert_true(hsmq_ring_has_head(landed, position));
    assert_true(hsmq_ring_read(landed, position, items, &seen));
    assert_int_equal(seen.kind, sent->kind);
    assert_int_equal(seen.top, sent->top);
    assert_int_equal(seen.words, sent->words);
    assert_memory_equal(seen.items, sent->items, sent->words * sizeof *items);
}

static void a_record_is_believed_only_once_every_byte_has_landed(void **state)
{
    (void)state;
    hsmq_random random = hsmq_random_stream(1, 0);
    for (size_t size = 4; size <= LARGEST_RING; size *= 2) {
        uint64_t written[LARGEST_RING] = {0}, landed[LARGEST_RING] = {0}, items[LARGEST_RING];
        for (uint64_t position = 0; position < 200 * size;) {
            /* Few values, so that stale words often look right. */
            hsmq_record record = {
                (hsmq_record_kind)hsmq_random_below(&random, 3), hsmq_random_below(&random, 2),
                items, 1 + hsmq_random_below(&random, (uint32_t)size - HSMQ_RECORD_HEADER_WORDS)};
            for (size_t i = 0; i < record.words; i++)
                items[i] = hsmq_random_below(&random, 3);
            hsmq_ring_write((hsmq_ring){written, size}, position, &record);
            land((hsmq_ring){written, size}, (hsmq_ring){landed, size}, position, &record, &random);
            position += HSMQ_RECORD_HEADER_WORDS + record.words;
        }
    }
}

static void check_routes_from(hsmq_grid grid, int from)
{
    int links = 0;
    for (int to = 0; to < grid.ranks; to++) {
        if (to == from)
            continue;
        int hop = hsmq_grid_next_hop(grid, from, to);
        assert_in_range(hop, 0, grid.ranks - 1);
        assert_true(hsmq_grid_linked(grid, from, hop));
        assert_true(hop == to || hsmq_grid_linked(grid, hop, to));
        links += hop == to;
    }
    assert_in_range(links, 1, hsmq_grid_most_links(grid));
}

static void every_rank_is_two_steps_away(void **state)
{
    (void)state;
    for (int ranks = 2; ranks <= 70; ranks++)
        for (int per_host = 1; per_host <= ranks; per_host += 3)
            for (int from = 0; from < ranks; from++)
                check_routes_from(hsmq_grid_square(ranks, per_host), from);
}

static void a_thousand_ranks_have_few_links(void **state)
{
    (void)state;
    for (int per_host = 1; per_host <= 1024; per_host++)
        assert_in_range(hsmq_grid_most_links(hsmq_grid_square(1024, per_host)), 62, 80);
}

static void batches_follow_latency(void **state)
{
    (void)state;
    hsmq_tempo tempo = {.latency = HSMQ_LEAST_LATENCY,
                        .cost = HSMQ_LEAST_COST,
                        .workers = 1,
                        .ring_words = 1 << 15,
                        .task_words = 1,
                        .knobs = HSMQ_EXCHANGE_KNOBS_UNSET};
    size_t batch = hsmq_tempo_batch(&tempo);
    uint64_t age = hsmq_tempo_age(&tempo, 1, 1);
    hsmq_tempo_estimate(&tempo.latency, 1000000000, HSMQ_LEAST_LATENCY);
    assert_int_equal(hsmq_tempo_batch(&tempo), batch); /* one late answer changes little */

    for (int i = 0; i < 200; i++)
        hsmq_tempo_estimate(&tempo.latency, 100000, HSMQ_LEAST_LATENCY);
    assert_in_range(hsmq_tempo_latency(&tempo), 80000, 100000);
    assert_true(hsmq_tempo_batch(&tempo) >= 4 * batch && hsmq_tempo_age(&tempo, 1, 1) >= 2 * age);

    assert_int_equal(hsmq_tempo_leisure(&tempo, 0), 1); /* messages are still cheap */
    tempo.cost = 10000;
    assert_true(hsmq_tempo_leisure(&tempo, 0) > 1 && hsmq_tempo_leisure(&tempo, 0.1) == 1);

    tempo.knobs.remote_batch = 5;
    assert_int_equal(hsmq_tempo_batch(&tempo), 5);
}

static void no_wave_hides_the_failure_of_the_last(void **state)
{
    (void)state;
    hsmq_termination termination = hsmq_termination_on(MPI_COMM_NULL);
    termination.failure = MPI_ERR_OTHER;
    hsmq_termination_join(&termination, (hsmq_totals){0});
    assert_int_equal(termination.failure, MPI_ERR_OTHER);
    assert_false(hsmq_termination_in_wave(&termination));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_record_is_believed_only_once_every_byte_has_landed),
        cmocka_unit_test(every_rank_is_two_steps_away),
        cmocka_unit_test(a_thousand_ranks_have_few_links),
        cmocka_unit_test(batches_follow_latency),
        cmocka_unit_test(no_wave_hides_the_failure_of_the_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
