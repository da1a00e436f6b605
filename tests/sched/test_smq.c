/* The SMQ's take rule, stepped from one thread, and its stealing buffer under contention. */
#include "sched/scheduler.h"
#include "sched/steal_buffer.h"

#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const hsmq_sched_ops *const variants[] = {&hsmq_smq_ops, &hsmq_smq_heap_ops,
                                                 &hsmq_smq_skiplist_ops};

static void push_range(const hsmq_sched_ops *ops, void *sched, unsigned worker, uint64_t first)
{
    for (uint64_t task = first; task < first + 100; task++)
        assert_true(ops->push(sched, worker, &task, 1));
}

static uint64_t pop_one(const hsmq_sched_ops *ops, void *sched, unsigned worker)
{
    const uint64_t *tasks;
    assert_int_equal(ops->pop(sched, worker, &tasks), 1);
    return tasks[0];
}

/* Two workers. The first has run task 0 of 0 to 99, and offers 1 to 4. */
static void *create_with_offer(const hsmq_sched_ops *ops, double steal_prob)
{
    static const unsigned nodes[] = {0, 0};
    hsmq_sched_config config = {
        .workers = 2, .words = 1, .nodes = nodes, .knobs = HSMQ_SCHED_KNOBS_UNSET};
    config.knobs.steal_prob = steal_prob;
    config.knobs.steal_size = 4;
    config.knobs.batch = 1;
    void *sched = ops->create(&config);
    assert_true(sched && ops->attach(sched, 0) && ops->attach(sched, 1));
    push_range(ops, sched, 0, 0);
    assert_int_equal(pop_one(ops, sched, 0), 0);
    return sched;
}

static void a_better_buffer_is_stolen_whole(void **state)
{
    (void)state;
    for (size_t i = 0; i < HSMQ_COUNT_OF(variants); i++) {
        const hsmq_sched_ops *ops = variants[i];
        void *sched = create_with_offer(ops, 1);
        push_range(ops, sched, 1, 1000);
        for (uint64_t task = 1; task <= 4; task++)
            assert_int_equal(pop_one(ops, sched, 1), task);
        assert_int_equal(pop_one(ops, sched, 0), 5);
        assert_int_equal(ops->steals(sched, 1), 1);
        assert_int_equal(ops->steals(sched, 0), 0);
        ops->destroy(sched);
    }
}

static void a_worse_buffer_is_left_alone(void **state)
{
    (void)state;
    for (size_t i = 0; i < HSMQ_COUNT_OF(variants); i++) {
        const hsmq_sched_ops *ops = variants[i];
        void *sched = create_with_offer(ops, 1);
        assert_true(ops->push(sched, 1, &(uint64_t){0}, 1));
        assert_int_equal(pop_one(ops, sched, 1), 0);
        assert_int_equal(ops->steals(sched, 1), 0);
        ops->destroy(sched);
    }
}

static void without_comparing_the_owner_takes_its_buffer_back(void **state)
{
    (void)state;
    for (size_t i = 0; i < HSMQ_COUNT_OF(variants); i++) {
        const hsmq_sched_ops *ops = variants[i];
        void *sched = create_with_offer(ops, 0);
        push_range(ops, sched, 1, 1000);
        assert_int_equal(pop_one(ops, sched, 1), 1000);
        assert_int_equal(pop_one(ops, sched, 0), 1);
        ops->destroy(sched);
    }
}

static void an_empty_worker_always_steals(void **state)
{
    (void)state;
    for (size_t i = 0; i < HSMQ_COUNT_OF(variants); i++) {
        const hsmq_sched_ops *ops = variants[i];
        void *sched = create_with_offer(ops, 0);
        assert_true(ops->has_work(sched, 1));
        assert_int_equal(pop_one(ops, sched, 1), 1);
        ops->clear(sched);
        assert_false(ops->has_work(sched, 0) || ops->has_work(sched, 1));
        ops->destroy(sched);
    }
}

static const hsmq_sched_ops *const papers[] = {&hsmq_smq_heap_ops, &hsmq_smq_skiplist_ops};

static void the_papers_owner_looks_at_its_queue_before_each_task(void **state)
{
    (void)state;
    for (size_t i = 0; i < HSMQ_COUNT_OF(papers); i++) {
        void *sched = create_with_offer(papers[i], 0);
        assert_int_equal(pop_one(papers[i], sched, 0), 1);
        assert_true(papers[i]->push(sched, 0, &(uint64_t){0}, 1));
        assert_int_equal(pop_one(papers[i], sched, 0), 0);
        assert_int_equal(pop_one(papers[i], sched, 1), 2); /* the rest stayed on offer */
        papers[i]->destroy(sched);
    }
}

static void the_papers_owner_tosses_its_coin_before_each_task(void **state)
{
    (void)state;
    for (size_t i = 0; i < HSMQ_COUNT_OF(papers); i++) {
        void *sched = create_with_offer(papers[i], 1);
        assert_int_equal(pop_one(papers[i], sched, 0), 1);
        assert_true(papers[i]->push(sched, 1, &(uint64_t){0}, 1));
        assert_int_equal(pop_one(papers[i], sched, 0), 0);
        papers[i]->destroy(sched);
    }
}

static void a_skip_list_is_stolen_from_without_its_owner(void **state)
{
    (void)state;
    const hsmq_sched_ops *ops = &hsmq_smq_skiplist_ops;
    void *sched = create_with_offer(ops, 0);
    for (uint64_t task = 1; task < 100; task++)
        assert_int_equal(pop_one(ops, sched, 1), task);
    ops->destroy(sched);
}

enum {
    THIEVES = 3,
    FILLS = 20000,
    SLOTS = 8
};

typedef struct contest {
    hsmq_steal_buffer buffer;
    atomic_bool finished, torn;
    atomic_int takers[FILLS];
} contest;

static size_t length_of(uint64_t fill)
{
    return fill % SLOTS + 1;
}

static void *thief(void *argument)
{
    contest *shared = argument;
    while (!shared->finished) {
        uint64_t tasks[SLOTS];
        size_t words = hsmq_steal_buffer_steal(&shared->buffer, tasks);
        if (words == 0) {
            sched_yield();
            continue;
        }
        shared->takers[tasks[0]]++;
        for (size_t i = 0; i < words; i++)
            if (tasks[i] != tasks[0] || words != length_of(tasks[0]))
                shared->torn = true;
    }
    return NULL;
}

static void each_fill_has_one_taker(void **state)
{
    (void)state;
    static _Atomic uint64_t slots[SLOTS];
    static contest shared = {.buffer = {.state = HSMQ_BUFFER_TAKEN, .slots = slots}};
    pthread_t thieves[THIEVES];
    for (int i = 0; i < THIEVES; i++)
        assert_int_equal(pthread_create(&thieves[i], NULL, thief, &shared), 0);

    for (uint64_t fill = 0; fill < FILLS; fill++) {
        uint64_t tasks[SLOTS];
        for (size_t i = 0; i < SLOTS; i++)
            tasks[i] = fill;
        hsmq_steal_buffer_fill(&shared.buffer, tasks, length_of(fill));
        for (uint64_t spin = 0; spin < fill % 64; spin++)
            hsmq_cpu_relax();
        shared.takers[fill] += hsmq_steal_buffer_reclaim(&shared.buffer);
    }
    shared.finished = true;
    for (int i = 0; i < THIEVES; i++)
        pthread_join(thieves[i], NULL);

    assert_false(shared.torn);
    for (size_t fill = 0; fill < FILLS; fill++)
        assert_int_equal(shared.takers[fill], 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_better_buffer_is_stolen_whole),
        cmocka_unit_test(a_worse_buffer_is_left_alone),
        cmocka_unit_test(without_comparing_the_owner_takes_its_buffer_back),
        cmocka_unit_test(an_empty_worker_always_steals),
        cmocka_unit_test(the_papers_owner_looks_at_its_queue_before_each_task),
        cmocka_unit_test(the_papers_owner_tosses_its_coin_before_each_task),
        cmocka_unit_test(a_skip_list_is_stolen_from_without_its_owner),
        cmocka_unit_test(each_fill_has_one_taker),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
