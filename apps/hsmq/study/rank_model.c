/* A task is known by its place in the order of all tasks. They are dealt only when a queue needs
 * them, and places are given out anew when they run out, so memory follows the ranks alone. */
#include "rank_model.h"

#include <stdlib.h>

#define REMOVED UINT32_MAX

typedef struct task {
    uint32_t queue; /* or REMOVED */
    size_t next;    /* in its queue */
} task;

typedef struct queue {
    size_t top, last, size;
} queue;

struct rank_model {
    rank_model_parameters parameters;
    unsigned short random[3];
    queue *queues;
    task *tasks;
    size_t dealt;
    rank_counter waiting;
};

static uint32_t below(rank_model *model, uint32_t limit)
{
    return (uint32_t)(erand48(model->random) * limit);
}

static uint32_t scheduled_thread(rank_model *model)
{
    uint32_t n = model->parameters.queues;
    uint32_t slow = n / 2;
    double slow_share = slow / (n * (1 + model->parameters.gamma));
    return erand48(model->random) < slow_share ? below(model, slow) : slow + below(model, n - slow);
}

static void deal_to(rank_model *model, uint32_t owner)
{
    queue *line = &model->queues[owner];
    size_t place = model->dealt++;
    model->tasks[place] = (task){.queue = owner};
    *(line->size++ ? &model->tasks[line->last].next : &line->top) = place;
    line->last = place;
    rank_counter_add(&model->waiting, place, 1);
}

/* Deals the waiting tasks again, in order, to the first places of a new array. */
static bool make_room(rank_model *model)
{
    size_t places = 4 * rank_counter_before(&model->waiting, model->dealt) + 1024;
    task *tasks = calloc(places, sizeof *tasks);
    int64_t *sums = calloc(places, sizeof *sums);
    if (!tasks || !sums) {
        free(tasks);
        free(sums);
        return false;
    }
    task *old = model->tasks;
    size_t old_count = model->dealt;
    free(model->waiting.sums);
    model->waiting = (rank_counter){sums, places};
    model->tasks = tasks;
    model->dealt = 0;
    for (uint32_t i = 0; i < model->parameters.queues; i++)
        model->queues[i].size = 0;
    for (size_t i = 0; i < old_count; i++)
        if (old[i].queue != REMOVED)
            deal_to(model, old[i].queue);
    free(old);
    return true;
}

static bool fill(rank_model *model, const queue *line)
{
    while (line->size < model->parameters.batch) {
        if (model->dealt == model->waiting.places && !make_room(model))
            return false;
        deal_to(model, scheduled_thread(model));
    }
    return true;
}

static bool step(rank_model *model, rank_summary *removed)
{
    queue *line = &model->queues[scheduled_thread(model)];
    if (erand48(model->random) < model->parameters.steal_prob) {
        queue *victim = &model->queues[below(model, model->parameters.queues)];
        line = victim->top < line->top ? victim : line;
    }
    for (uint32_t i = 0; i < model->parameters.batch; i++, line->size--) {
        size_t place = line->top;
        rank_summary_add(removed, rank_counter_before(&model->waiting, place));
        rank_counter_add(&model->waiting, place, -1);
        model->tasks[place].queue = REMOVED;
        line->top = model->tasks[place].next;
    }
    return fill(model, line);
}

static void look_at_tops(const rank_model *model, rank_model_figures *figures)
{
    uint64_t greatest = 0;
    for (uint32_t i = 0; i < model->parameters.queues; i++) {
        size_t place = model->queues[i].top;
        for (uint32_t depth = 0; depth < model->parameters.batch; depth++) {
            uint64_t rank = rank_counter_before(&model->waiting, place);
            rank_summary_add(&figures->tops, rank);
            greatest = rank > greatest ? rank : greatest;
            place = model->tasks[place].next;
        }
    }
    rank_summary_add(&figures->greatest_tops, greatest);
}

bool rank_model_round(rank_model *model, rank_model_figures *figures)
{
    for (uint32_t i = 0; i < model->parameters.queues; i++)
        if (!step(model, &figures->removed))
            return false;
    look_at_tops(model, figures);
    return true;
}

rank_model *rank_model_create(rank_model_parameters parameters)
{
    rank_model *model = calloc(1, sizeof *model);
    if (!model)
        return NULL;
    model->parameters = parameters;
    uint64_t spread = (parameters.seed + 1) * UINT64_C(0x9e3779b97f4a7c15);
    for (unsigned i = 0; i < 3; i++)
        model->random[i] = (unsigned short)(spread >> 16 * (i + 1));
    model->queues = calloc(parameters.queues, sizeof *model->queues);
    bool ready = model->queues && make_room(model);
    for (uint32_t i = 0; i < parameters.queues && ready; i++)
        ready = fill(model, &model->queues[i]);
    if (ready)
        return model;
    rank_model_destroy(model);
    return NULL;
}

void rank_model_destroy(rank_model *model)
{
    if (!model)
        return;
    free(model->queues);
    free(model->tasks);
    free(model->waiting.sums);
    free(model);
}
