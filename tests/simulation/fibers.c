/* _longjmp switches stacks here, which its checked form would take for a fault. */
#undef _FORTIFY_SOURCE

#include "fibers.h"

#include "prices.h"
#include "queue/queue.h"

#include <hsmq/hsmq.h>

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>

enum {
    STACK_BYTES = 1 << 20,
    START = 1000000000,
    QUANTUM = 150 /* no fiber starts a step further ahead of another than this */
};

struct fiber {
    running state;
    jmp_buf place;
    void *(*body)(void *);
    void *argument;
    char *stack;
    uint64_t alarm; /* which of its entries in the agenda is the valid one */
    bool started, ended, is_main;
    fiber *joiner, *older;
};

/* A fiber to resume, or else an event. */
typedef struct entry {
    uint64_t time; /* as a priority */
    void (*event)(void *);
    void *argument;
    uint64_t alarm;
} entry;

running current;

static struct {
    int ranks, cores, alive;
    int *threads; /* that each rank has started */
    void *agenda;
    fiber *newest;
    jmp_buf scheduler;
} world;

void *must_alloc(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory) {
        perror("simulate");
        exit(EXIT_FAILURE);
    }
    return memory;
}

int fiber_ranks(void)
{
    return world.ranks;
}

bool fiber_is_main(void)
{
    return current.self->is_main;
}

static void plan(double time, entry next)
{
    uint64_t words[sizeof next / sizeof(uint64_t)];
    next.time = hsmq_priority_from_double(time);
    memcpy(words, &next, sizeof next);
    if (!hsmq_heap_queue.push(world.agenda, words, 1))
        abort();
    current.horizon = fmin(current.horizon, time + QUANTUM);
}

void fiber_at(double time, void (*event)(void *), void *argument)
{
    plan(time, (entry){.event = event, .argument = argument});
}

void fiber_wake(fiber *sleeper, double time)
{
    plan(fmax(time, sleeper->state.now), (entry){.argument = sleeper, .alarm = ++sleeper->alarm});
}

void fiber_sleep_until(double time)
{
    fiber *self = current.self;
    self->state = current;
    if (time < INFINITY)
        fiber_wake(self, time);
    if (!_setjmp(self->place))
        _longjmp(world.scheduler, 1);
}

static fiber *create(int rank, int core, void *(*body)(void *), void *argument, double time)
{
    fiber *fresh = must_alloc(1, sizeof *fresh);
    *fresh = (fiber){.state = {.self = fresh, .rank = rank, .core = rank * world.cores + core},
                     .body = body,
                     .argument = argument,
                     .stack = must_alloc(1, STACK_BYTES),
                     .older = world.newest};
    world.newest = fresh;
    world.alive++;
    fiber_wake(fresh, time);
    return fresh;
}

fiber *fiber_start(void *(*body)(void *), void *argument)
{
    int core = world.cores > 1 ? 1 + world.threads[current.rank]++ % (world.cores - 1) : 0;
    return create(current.rank, core, body, argument, current.now + WAKE_UP_PRICE);
}

void fiber_join(fiber *ending)
{
    ending->joiner = current.self;
    while (!ending->ended)
        fiber_sleep_until(INFINITY);
    free(ending->stack);
    ending->stack = NULL;
}

static void live(void)
{
    fiber *self = current.self;
    self->body(self->argument);
    self->ended = true;
    world.alive--;
    if (self->joiner)
        fiber_wake(self->joiner, current.now);
    _longjmp(world.scheduler, 1);
}

static void resume(fiber *next)
{
    if (next->started)
        _longjmp(next->place, 1);
    next->started = true;
    ucontext_t first;
    getcontext(&first);
    first.uc_stack = (stack_t){.ss_sp = next->stack, .ss_size = STACK_BYTES};
    first.uc_link = NULL;
    makecontext(&first, live, 0);
    setcontext(&first);
}

/* Returns only when nothing is left to do. */
static void resume_earliest(void)
{
    entry next;
    for (uint64_t words[sizeof next / sizeof(uint64_t)];
         hsmq_heap_queue.pop(world.agenda, words, 1);) {
        memcpy(&next, words, sizeof next);
        double time = hsmq_priority_to_double(next.time);
        fiber *woken = next.argument;
        if (next.event) {
            current = (running){.now = time, .horizon = INFINITY};
            next.event(next.argument);
        } else if (next.alarm == woken->alarm) {
            uint64_t others = hsmq_heap_queue.top(world.agenda);
            current = woken->state;
            current.now = time;
            current.horizon =
                others == HSMQ_NO_TOP ? INFINITY : hsmq_priority_to_double(others) + QUANTUM;
            resume(woken);
        }
    }
}

void fibers_run(int ranks, int cores, void *(*body)(void *))
{
    world.ranks = ranks;
    world.cores = cores;
    world.threads = must_alloc((size_t)ranks, sizeof *world.threads);
    world.agenda = hsmq_heap_queue.create(sizeof(entry) / sizeof(uint64_t), 0, 0);
    if (!world.agenda)
        abort();
    for (int rank = 0; rank < ranks; rank++)
        create(rank, 0, body, NULL, START)->is_main = true;
    (void)_setjmp(world.scheduler);
    resume_earliest();
    if (world.alive > 0) {
        (void)fprintf(stderr, "simulate: %d threads wait for ever\n", world.alive);
        exit(EXIT_FAILURE);
    }
    for (fiber *older; world.newest; world.newest = older) {
        older = world.newest->older;
        free(world.newest->stack);
        free(world.newest);
    }
    hsmq_heap_queue.destroy(world.agenda);
    free(world.threads);
}
