/* Every scheduler of the table, under random knobs, shapes of priority and numbers of threads,
 * runs each task of a growing tree exactly once. `test_schedulers_stress ROUNDS FIRST_SEED` runs
 * more. */
#include "base/memory.h"
#include "base/random.h"
#include "base/team.h"
#include "fixture.h"

#include <sched.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>

#include <cmocka.h>

enum {
    TASKS = 6000,
    MAX_WORDS = 9,
    ID_BITS = 13,
    MAX_CHILDREN = 40
};

typedef enum shape {
    RISING,
    FALLING,
    SCATTERED,
    EQUAL,
    EXTREME,
    SHAPES
} shape;

typedef struct forest {
    fixture scheduler;
    hsmq_sched_config config;
    shape shape;
    unsigned children, stop_after;
    atomic_uint done, faults;
    atomic_uchar runs[TASKS];
    bool written[TASKS]; /* plain, so that ThreadSanitizer checks the ordering of push and pop */
} forest;

static uint64_t rounds = 16, first_seed;

/* The low bits hold the id, unless a second word does. */
static uint64_t priority_of(const forest *f, uint64_t id)
{
    const uint64_t by_shape[SHAPES] = {
        [RISING] = (id + hsmq_mix(id) % 500) << ID_BITS,
        [FALLING] = (TASKS - id) << ID_BITS,
        [SCATTERED] = hsmq_mix(id),
        [EQUAL] = 7,
        [EXTREME] = hsmq_mix(id) % 4 ? UINT64_MAX : 0,
    };
    return f->config.words > 1 ? by_shape[f->shape] : by_shape[f->shape] >> ID_BITS << ID_BITS | id;
}

static void make_task(const forest *f, uint64_t id, uint64_t *task)
{
    task[0] = priority_of(f, id);
    for (size_t word = 1; word < f->config.words; word++)
        task[word] = word == 1 ? id : hsmq_mix(id + word);
}

static void push_range(forest *f, unsigned worker, uint64_t first, uint64_t end)
{
    uint64_t tasks[MAX_CHILDREN * MAX_WORDS];
    size_t count = 0;
    for (uint64_t id = first; id < end && id < TASKS; id++) {
        f->written[id] = true;
        make_task(f, id, &tasks[count++ * f->config.words]);
    }
    if (count > 0 && !f->scheduler.ops->push(f->scheduler.self, worker, tasks, count))
        f->faults++;
}

static void run_task(forest *f, unsigned worker, const uint64_t *task)
{
    uint64_t id = f->config.words > 1 ? task[1] : task[0] % (1U << ID_BITS), expected[MAX_WORDS];
    make_task(f, id, expected);
    if (id >= TASKS || memcmp(task, expected, f->config.words * sizeof *task) != 0 ||
        !f->written[id] || atomic_fetch_add_explicit(&f->runs[id], 1, memory_order_relaxed) != 0)
        f->faults++;
    else
        push_range(f, worker, id * f->children + 1, (id + 1) * f->children + 1);
    atomic_fetch_add_explicit(&f->done, 1, memory_order_relaxed);
}

/* In the second half a worker leaves for good at its first empty pop. All tasks are then run only
 * if the scheduler keeps the promise that termination rests on. */
static void work(void *argument, unsigned worker)
{
    forest *f = argument;
    const hsmq_sched_ops *ops = f->scheduler.ops;
    void *self = f->scheduler.self;
    hsmq_random random = hsmq_random_stream(f->config.seed, f->config.workers + worker);
    if (worker == 0)
        push_range(f, worker, 0, 1);
    for (unsigned done = 0; done < f->stop_after && !f->faults;) {
        const uint64_t *tasks;
        size_t count = ops->pop(self, worker, &tasks);
        if (f->config.knobs.batch > 0 && count > (size_t)f->config.knobs.batch)
            f->faults++;
        for (size_t i = 0; i < count; i++)
            run_task(f, worker, &tasks[i * f->config.words]);
        done = atomic_load_explicit(&f->done, memory_order_relaxed);
        if (count == 0 && done >= TASKS / 2)
            return;
        if (count == 0 && !ops->has_work(self, worker))
            sched_yield();
        if (hsmq_random_chance(&random, 0.05))
            ops->top(self, worker);
        if (ops->adapt && hsmq_random_chance(&random, 0.05))
            ops->adapt(self, worker, hsmq_random_unit(&random));
    }
}

static void run_until(forest *f, unsigned stop_after)
{
    f->stop_after = stop_after;
    f->done = 0;
    for (size_t id = 0; id < TASKS; id++) {
        f->runs[id] = 0;
        f->written[id] = false;
    }
    hsmq_team *team;
    assert_int_equal(hsmq_team_create(&(hsmq_placement){0}, f->config.workers, &team, NULL),
                     HSMQ_OK);
    hsmq_team_run(team, work, f);
    hsmq_team_destroy(team);
    f->scheduler.ops->clear(f->scheduler.self);
}

/* Unset half of the time. */
static int64_t some_count(hsmq_random *random)
{
    static const int64_t counts[] = {1, 2, 7, 64};
    return hsmq_random_chance(random, 0.5) ? -1 : counts[hsmq_random_below(random, 4)];
}

static double some_probability(hsmq_random *random)
{
    static const double probabilities[] = {0, 0.02, 0.5, 1};
    return hsmq_random_chance(random, 0.5) ? -1 : probabilities[hsmq_random_below(random, 4)];
}

static void choose(forest *f, uint64_t seed)
{
    static const unsigned workers[] = {2, 3, 8, 1}, words[] = {1, 2, MAX_WORDS};
    hsmq_random random = hsmq_random_stream(seed, 0);
    f->config = fixture_config(workers[seed % 4], words[seed % 3]);
    f->config.seed = seed;
    f->config.tag_bits = seed % 2 ? ID_BITS : 0;
    f->shape = (shape)(seed % SHAPES);
    f->children = hsmq_random_chance(&random, 0.7) ? 2 : MAX_CHILDREN;
    hsmq_sched_knobs *knobs = &f->config.knobs;
    int64_t *counts[] = {&knobs->steal_size,        &knobs->batch,        &knobs->insert_batch,
                         &knobs->queues_per_thread, &knobs->delete_batch, &knobs->delta,
                         &knobs->chunk_size};
    for (size_t i = 0; i < HSMQ_COUNT_OF(counts); i++)
        *counts[i] = some_count(&random);
    knobs->steal_prob = some_probability(&random);
    knobs->insert_switch = some_probability(&random);
    knobs->delete_switch = some_probability(&random);
    knobs->numa_k = (double)some_count(&random);
}

static void runs_each_task_once(void **state)
{
    const hsmq_scheduler *scheduler = *state;
    static forest f;
    for (uint64_t seed = first_seed; seed < first_seed + rounds; seed++) {
        choose(&f, seed);
        f.faults = 0;
        assert_true(fixture_open(&f.scheduler, scheduler, f.config, 2));
        run_until(&f, TASKS / 4); /* leaves tasks for the clear to drop */
        run_until(&f, UINT32_MAX);
        fixture_close(&f.scheduler);
        if (f.faults != 0 || f.done != TASKS)
            fail_msg(
                "%u of %d tasks ran, with %u faults; repeat with: test_schedulers_stress 1 %llu",
                (unsigned)f.done, TASKS, (unsigned)f.faults, (unsigned long long)seed);
    }
}

int main(int argc, char **argv)
{
    if (argc > 1)
        rounds = strtoull(argv[1], NULL, 10);
    if (argc > 2)
        first_seed = strtoull(argv[2], NULL, 10);
    struct CMUnitTest tests[32];
    size_t count = 0;
    for (const hsmq_scheduler *row; count < 32 && (row = hsmq_scheduler_at(count)); count++)
        tests[count] = (struct CMUnitTest){row->name, runs_each_task_once, NULL, NULL, (void *)row};
    return _cmocka_run_group_tests("stress", tests, count, NULL, NULL);
}
