/* The sequential queues lose nothing, and keep their order, whatever the priorities look like. */
#include "base/random.h"
#include "queue/queue.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum {
    MOST_WORDS = 5,
    BATCH = 50
};

static const hsmq_queue_ops *const queues[] = {&hsmq_bucket_queue, &hsmq_heap_queue};

typedef uint64_t distribution(hsmq_random *random, uint64_t step);

static uint64_t anywhere(hsmq_random *random, uint64_t step)
{
    (void)step;
    return hsmq_random_next(random);
}

static uint64_t any_magnitude(hsmq_random *random, uint64_t step)
{
    return anywhere(random, step) >> hsmq_random_below(random, 64);
}

static uint64_t rising(hsmq_random *random, uint64_t step)
{
    return 100 * step + hsmq_random_below(random, 10000);
}

static uint64_t falling(hsmq_random *random, uint64_t step)
{
    return UINT64_MAX - rising(random, step);
}

static uint64_t extremes(hsmq_random *random, uint64_t step)
{
    return anywhere(random, step) % 2 ? UINT64_MAX : 0;
}

static distribution *const distributions[] = {anywhere, any_magnitude, rising, falling, extremes};

static uint64_t checksum(const uint64_t *tasks, size_t count, size_t words)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t hash = 1;
        for (size_t word = 0; word < words; word++)
            hash = hsmq_mix(hash + tasks[i * words + word]);
        sum += hash;
    }
    return sum;
}

static void churn(const hsmq_queue_ops *ops, void *queue, size_t words, distribution *draw)
{
    hsmq_random random = hsmq_random_stream(words, 0);
    uint64_t tasks[BATCH * MOST_WORDS], held_sum = 0;
    size_t held = 0;
    for (uint64_t step = 0; step < 1200 || held > 0; step++) {
        size_t count = hsmq_random_below(&random, BATCH) + 1;
        bool filling = step / 200 % 2 == 0;
        if (step < 1200 && hsmq_random_chance(&random, filling ? 0.8 : 0.3)) {
            for (size_t i = 0; i < count * words; i++)
                tasks[i] = draw(&random, step);
            assert_true(ops->push(queue, tasks, count));
            held += count;
            held_sum += checksum(tasks, count, words);
        } else {
            size_t popped = ops->pop(queue, tasks, count);
            assert_int_equal(popped, HSMQ_MIN_OF(count, held));
            held -= popped;
            held_sum -= checksum(tasks, popped, words);
        }
        assert_int_equal(ops->size(queue), held);
    }
    assert_int_equal(held_sum, 0);
    assert_int_equal(ops->top(queue), HSMQ_NO_TOP);
}

static void every_task_comes_out_once(void **state)
{
    (void)state;
    for (size_t q = 0; q < HSMQ_COUNT_OF(queues); q++)
        for (size_t words = 1; words <= MOST_WORDS; words = words * words + 1) {
            void *queue = queues[q]->create(words, words == 2 ? 63 : 0, 1);
            for (size_t d = 0; d < HSMQ_COUNT_OF(distributions); d++) {
                churn(queues[q], queue, words, distributions[d]);
                const uint64_t dropped[MOST_WORDS] = {7};
                assert_true(queues[q]->push(queue, dropped, 1));
                queues[q]->clear(queue);
            }
            queues[q]->destroy(queue);
        }
}

/* Pushes ranks 0 to count - 1, shuffled and spread by `priority_of`, and pops them all. Returns
 * how far from its rank a task came out, on average. */
static double mean_displacement(const hsmq_queue_ops *ops, uint64_t (*priority_of)(uint64_t))
{
    const uint64_t count = 50021; /* a prime */
    void *queue = ops->create(2, 0, 1);
    for (uint64_t i = 0; i < count; i++) {
        uint64_t rank = (i * 31337 + 12345) % count, task[] = {priority_of(rank), rank};
        assert_true(ops->push(queue, task, 1));
    }
    double displacement = 0;
    for (uint64_t place = 0; place < count; place++) {
        uint64_t task[2];
        assert_int_equal(ops->pop(queue, task, 1), 1);
        displacement += (double)llabs((long long)task[1] - (long long)place);
    }
    ops->destroy(queue);
    return displacement / (double)count;
}

static uint64_t dense(uint64_t rank)
{
    return rank;
}

static uint64_t sparse(uint64_t rank)
{
    return rank << 47;
}

static uint64_t quartic(uint64_t rank)
{
    return rank * rank * rank * rank;
}

static uint64_t sparse_then_dense(uint64_t rank)
{
    return rank < 10000 ? sparse(rank) : sparse(10000) + rank;
}

static void order_holds_at_any_scale(void **state)
{
    (void)state;
    uint64_t (*const spreads[])(uint64_t) = {dense, sparse, quartic, sparse_then_dense};
    for (size_t i = 0; i < HSMQ_COUNT_OF(spreads); i++) {
        assert_true(mean_displacement(&hsmq_bucket_queue, spreads[i]) < 64);
        assert_true(mean_displacement(&hsmq_heap_queue, spreads[i]) == 0);
    }
}

static void a_better_task_overtakes_a_long_queue(void **state)
{
    (void)state;
    for (size_t q = 0; q < HSMQ_COUNT_OF(queues); q++) {
        void *queue = queues[q]->create(1, 0, 1);
        for (uint64_t task = 1000000; task < 1005000; task++)
            assert_true(queues[q]->push(queue, &task, 1));
        uint64_t task = 5;
        assert_true(queues[q]->push(queue, &task, 1));
        assert_int_equal(queues[q]->top(queue), 5);
        assert_int_equal(queues[q]->pop(queue, &task, 1), 1);
        assert_int_equal(task, 5);
        queues[q]->destroy(queue);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_task_comes_out_once),
        cmocka_unit_test(order_holds_at_any_scale),
        cmocka_unit_test(a_better_task_overtakes_a_long_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
