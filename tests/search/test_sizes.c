/* Tasks of varying size, the order among equal priorities, and the memory limit. */
#include "searches.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#define LARGE ((size_t)17 << 20)
#define PARCELS 1500

static size_t size_of(uint64_t number)
{
    return number == 4 || number == 6 ? LARGE + number : sizeof(node) + tree_hash(number) % 3000;
}

static void push_parcel(hsmq_worker *worker, uint64_t number)
{
    size_t size = size_of(number);
    unsigned char *bytes = malloc(size);
    assert_non_null(bytes);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)(i % 251 + number);
    memcpy(bytes, &(node){tree_priority(number), number}, sizeof(node));
    if (tree_is_movable(number))
        hsmq_push_movable(worker, bytes, size);
    else
        hsmq_push_to(worker, (int)(number / 2) % hsmq_ranks(context), bytes, size);
    free(bytes);
}

static void open_parcel(hsmq_worker *worker, const void *task, size_t count, void *user)
{
    tree *self = user;
    uint64_t number = ((const node *)task)->number;
    size_t size = hsmq_task_size(worker), wrong = 0;
    for (size_t i = sizeof(node); i < size; i++)
        wrong += ((const unsigned char *)task)[i] != (unsigned char)(i % 251 + number);
    self->misplaced += count != 1 || size != size_of(number) || wrong > 0;
    self->count++;
    self->sum += tree_hash(number);
    for (uint64_t child = 2 * number; child <= self->nodes && child / 2 == number; child++)
        push_parcel(worker, child);
}

static void tasks_of_any_size_arrive_whole(void **state)
{
    (void)state;
    for (size_t limit = 0; limit <= 1 << 17; limit += 1 << 17) {
        tree all = {.nodes = PARCELS};
        hsmq_pool *pool =
            search_with((hsmq_pool_options){.handler = open_parcel, .user = &all},
                        (hsmq_search_options){.task_limit = 200, .memory_limit = limit});
        if (on_last_rank())
            push_parcel(hsmq_pool_seeder(pool), 1);
        assert_ok(hsmq_pool_run(pool, &last_error));
        assert_int_equal(hsmq_search_figures(pool)->spilled_bytes > 0, limit > 0);
        assert_in_range(hsmq_pool_stats(pool)->remote_tasks, hsmq_ranks(context) > 1, 10 * PARCELS);
        finish(pool);
        assert_whole(&all);

        push_parcel(hsmq_pool_seeder(pool), 3);
        hsmq_push(hsmq_pool_seeder(pool), &(node){0}, 7);
        assert_fails(hsmq_pool_run(pool, &last_error), HSMQ_ERROR_USAGE, "a task of 7 bytes");
        push_parcel(hsmq_pool_seeder(pool), 3);
        hsmq_pool_destroy(pool);
    }
}

typedef struct trail {
    uint64_t numbers[15];
    size_t count;
} trail;

static void follow(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    trail *seen = user;
    for (const node *task = tasks; count > 0; count--, task++) {
        seen->numbers[seen->count++] = task->number;
        for (uint64_t child = 2 * task->number; child <= 15 && child / 2 == task->number; child++)
            hsmq_push(worker, &(node){7, child}, sizeof(node));
    }
}

static void equal_priorities_run_in_the_order_chosen(void **state)
{
    (void)state;
    const uint64_t orders[][15] = {
        [HSMQ_TIES_OLDEST_FIRST] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
        [HSMQ_TIES_NEWEST_FIRST] = {1, 3, 7, 15, 14, 6, 13, 12, 2, 5, 11, 10, 4, 9, 8}};
    suite_set("threads", "1");
    for (int ties = HSMQ_TIES_OLDEST_FIRST; ties <= HSMQ_TIES_NEWEST_FIRST; ties++) {
        trail seen = {0};
        hsmq_pool *pool = search_with(
            (hsmq_pool_options){.task_size = sizeof(node), .handler = follow, .user = &seen},
            (hsmq_search_options){.ties = ties});
        hsmq_push(hsmq_pool_seeder(pool), &(node){7, 1}, sizeof(node));
        finish(pool);
        assert_memory_equal(seen.numbers, orders[ties], sizeof seen.numbers);
        hsmq_pool_destroy(pool);
    }
    suite_set("threads", "2");
}

static void spilled_tasks_all_come_back(void **state)
{
    (void)state;
    const size_t limit = 1 << 17;
    for (int ties = HSMQ_TIES_ANY; ties <= HSMQ_TIES_NEWEST_FIRST; ties++) {
        tree all = {.context = context, .nodes = 300000};
        hsmq_pool *pool = seeded(
            &all, (hsmq_search_options){.memory_limit = limit, .task_limit = 30000, .ties = ties});
        assert_ok(hsmq_pool_run(pool, &last_error));
        const hsmq_figures *figures = hsmq_search_figures(pool);
        assert_true(figures->spilled_bytes > 0);
        assert_in_range(figures->queued_bytes - figures->spilled_bytes, 0,
                        limit * (size_t)hsmq_ranks(context));
        finish(pool);
        assert_whole(&all);
        hsmq_pool_destroy(pool);
    }
}

typedef struct order {
    uint64_t highest, late;
} order;

static void check_order(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)worker;
    order *seen = user;
    for (const uint64_t *task = tasks; count > 0; count--, task++) {
        seen->late += *task + 2000 < seen->highest;
        seen->highest = *task > seen->highest ? *task : seen->highest;
    }
}

static hsmq_pool *overfilled(order *seen)
{
    hsmq_pool *pool = search_with(
        (hsmq_pool_options){.task_size = sizeof(uint64_t), .handler = check_order, .user = seen},
        (hsmq_search_options){.memory_limit = 1 << 19});
    for (uint64_t i = 0; i < 200000; i++)
        hsmq_push(hsmq_pool_seeder(pool), &(uint64_t){tree_hash(i) % 200000}, sizeof i);
    return pool;
}

static void spilled_tasks_come_back_in_their_turn(void **state)
{
    (void)state;
    suite_set("threads", "1");
    order seen = {0};
    hsmq_pool *pool = overfilled(&seen);
    finish(pool);
    assert_int_equal(hsmq_pool_rank_stats(pool)->tasks, 200000);
    assert_in_range(seen.late, 0, 2000);
    hsmq_pool_destroy(pool);
}

static void a_full_disk_is_an_error(void **state)
{
    (void)state;
    order seen = {0};
    hsmq_pool *pool = overfilled(&seen);
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    (void)signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 20, usual.rlim_max}), 0);
    for (uint64_t i = 0; i < 200000 && on_last_rank(); i++)
        hsmq_push(hsmq_pool_seeder(pool), &i, sizeof i);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
    assert_fails(hsmq_pool_run(pool, &last_error), HSMQ_ERROR_SYSTEM, "cannot keep tasks in");
    hsmq_pool_destroy(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tasks_of_any_size_arrive_whole),
        cmocka_unit_test(equal_priorities_run_in_the_order_chosen),
        cmocka_unit_test(spilled_tasks_all_come_back),
        cmocka_unit_test(spilled_tasks_come_back_in_their_turn),
        cmocka_unit_test(a_full_disk_is_an_error),
    };
    return cmocka_run_group_tests(tests, suite_open, suite_close);
}
