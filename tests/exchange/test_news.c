/* News in a row of three ranks. */
#include "exchange/news.h"
#include "row.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    BOUND = 7
};

typedef struct rank {
    row row;
    _Atomic uint64_t bound;
    atomic_bool stopping;
    hsmq_news news;
} rank;

static void begin(rank *self)
{
    *self = (rank){.bound = UINT64_MAX,
                   .news = {.network = &self->row.network,
                            .bound = &self->bound,
                            .stopping = &self->stopping}};
    row_open(&self->row, (hsmq_exchange_knobs)HSMQ_EXCHANGE_KNOBS_UNSET);
    hsmq_news_begin_run(&self->news);
}

static void hear_from_fast_peer(rank *self, hsmq_record_kind kind)
{
    uint64_t items[] = {self->news.run, BOUND};
    hsmq_news_hear(&self->news, &self->row.links[FAST], &(hsmq_record){kind, 0, items, 2});
}

static void news_is_not_repeated_to_its_line(void **state)
{
    (void)state;
    rank self;
    begin(&self);
    hear_from_fast_peer(&self, HSMQ_RECORD_BOUND);
    hear_from_fast_peer(&self, HSMQ_RECORD_STOP);
    hsmq_news_spread(&self.news);
    assert_true(self.stopping);
    assert_int_equal(self.bound, BOUND);
    assert_int_equal(self.row.links[FAST].written + self.row.links[SLOW].written, 0);
}

/* The fast peer is in the same plight. If each left the slow one to the other, it would run on. */
static void cross_news(rank *self, hsmq_record_kind kind)
{
    self->row.links[SLOW].written = RING_WORDS;
    hsmq_news_spread(&self->news);
    hear_from_fast_peer(self, kind);
    row_read_all(&self->row, SLOW);
    hsmq_news_spread(&self->news);
    assert_int_equal(row_record(&self->row, SLOW, RING_WORDS).kind, kind);
}

static void crossing_stops_reach_a_rank_whose_rings_were_full(void **state)
{
    (void)state;
    rank self;
    begin(&self);
    self.stopping = true;
    cross_news(&self, HSMQ_RECORD_STOP);
}

static void so_do_equal_bounds(void **state)
{
    (void)state;
    rank self;
    begin(&self);
    self.bound = BOUND;
    cross_news(&self, HSMQ_RECORD_BOUND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(news_is_not_repeated_to_its_line),
        cmocka_unit_test(crossing_stops_reach_a_rank_whose_rings_were_full),
        cmocka_unit_test(so_do_equal_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
