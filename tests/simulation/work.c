#include "work.h"

#include "fibers.h"
#include "prices.h"

#include <hsmq/graph.h>
#include <hsmq/hsmq.h>

#include <stdlib.h>

static double task_time;

void work_set_task_time(double time)
{
    task_time = time;
}

/* A kernel's code runs in one step, whose effects others see when it ends. */
static void enter_kernel(double price)
{
    fiber_spend(price);
    current.overlaps = true;
}

static void leave_kernel(void)
{
    current.overlaps = false;
    fiber_spend(0);
}

static void handle(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const hsmq_pool_options *real = user;
    double lone = LONE_TASK_PRICE * (double)(count < LONE_TASKS ? count : LONE_TASKS);
    enter_kernel(BATCH_PRICE + (double)count * (TASK_PRICE + task_time) + (task_time ? 0 : lone));
    real->handler(worker, tasks, count, real->user);
    leave_kernel();
}

static void arrive(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const hsmq_pool_options *real = user;
    enter_kernel(BATCH_PRICE + (double)count * ARRIVAL_PRICE);
    real->on_arrival(worker, tasks, count, real->user);
    leave_kernel();
}

typedef struct loop {
    hsmq_loop_body *body;
    void *user;
} loop;

static void run_piece(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const loop *real = user;
    enter_kernel((double)(end - begin) * LOOP_ITEM_PRICE);
    real->body(worker, begin, end, real->user);
    leave_kernel();
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
__typeof__(hsmq_pool_create) __wrap_hsmq_pool_create, __real_hsmq_pool_create;
__typeof__(hsmq_pool_for) __wrap_hsmq_pool_for, __real_hsmq_pool_for;
__typeof__(hsmq_graph_update_ghosts) __wrap_hsmq_graph_update_ghosts,
    __real_hsmq_graph_update_ghosts;
__typeof__(hsmq_report_work) __wrap_hsmq_report_work, __real_hsmq_report_work;

hsmq_status __wrap_hsmq_pool_create(hsmq_context *context, const hsmq_pool_options *options,
                                    hsmq_pool **pool, hsmq_error *error)
{
    /* Kept until the program ends, as pools are few. */
    static struct kept {
        hsmq_pool_options options;
        struct kept *older;
    } * newest;
    struct kept *real = must_alloc(1, sizeof *real);
    *real = (struct kept){*options, newest};
    newest = real;

    hsmq_pool_options priced = *options;
    priced.handler = handle;
    priced.on_arrival = options->on_arrival ? arrive : NULL;
    priced.user = &real->options;
    return __real_hsmq_pool_create(context, &priced, pool, error);
}

void __wrap_hsmq_pool_for(hsmq_pool *pool, size_t count, hsmq_loop_body *body, void *user)
{
    __real_hsmq_pool_for(pool, count, run_piece, &(loop){body, user});
}

void __wrap_hsmq_report_work(hsmq_worker *worker, uint64_t work, uint64_t wasted)
{
    fiber_spend((double)work * ARC_PRICE);
    __real_hsmq_report_work(worker, work, wasted);
}

hsmq_status __wrap_hsmq_graph_update_ghosts(hsmq_graph *graph, void *values, size_t size,
                                            hsmq_error *error)
{
    fiber_spend(hsmq_graph_share(graph)->ghosts * GHOST_PRICE);
    return __real_hsmq_graph_update_ghosts(graph, values, size, error);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
