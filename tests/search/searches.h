/* What the tests of searches share. */
#ifndef TESTS_SEARCH_SEARCHES_H
#define TESTS_SEARCH_SEARCHES_H

#include "./tree.h"
#include "suite.h"

static inline hsmq_pool *search_with(hsmq_pool_options options, hsmq_search_options search)
{
    hsmq_pool *pool;
    options.size = sizeof options;
    search.size = sizeof search;
    assert_ok(hsmq_search_create(context, &options, &search, &pool, &last_error));
    return pool;
}

static inline hsmq_pool *seeded(tree *self, hsmq_search_options search)
{
    hsmq_pool *pool = search_with(tree_options(self), search);
    tree_seed(pool, self);
    return pool;
}

/* Returns how many runs it took. */
static inline int finish(hsmq_pool *pool)
{
    int runs = 0;
    do {
        assert_ok(hsmq_pool_run(pool, &last_error));
        runs++;
    } while (hsmq_search_figures(pool)->queued_tasks > 0);
    return runs;
}

static inline void assert_whole(const tree *self)
{
    assert_int_equal(suite_sum(self->count), self->nodes);
    assert_int_equal(suite_sum(self->sum), tree_sum(self->nodes));
    assert_int_equal(self->misplaced, 0);
}

static inline bool on_last_rank(void)
{
    return hsmq_rank(context) == hsmq_ranks(context) - 1;
}

#endif
