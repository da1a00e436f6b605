/* The sequential process of the paper's Theorem 1.
 *
 * Endless tasks are dealt, best first, to n queues. In each step one thread is scheduled; with
 * probability p it compares its top with that of a random queue; and it removes B tasks from the
 * better one. Thread i is scheduled, and is dealt a task, with probability pi(i). */
#ifndef CLI_RANK_MODEL_H
#define CLI_RANK_MODEL_H

#include "rank_counter.h"

#include <stdbool.h>

typedef struct rank_model_parameters {
    uint32_t queues, batch;
    double steal_prob;
    double gamma; /* half of the threads have 1 / (n pi) = 1 + gamma; the rest share what is left */
    uint64_t seed;
} rank_model_parameters;

typedef struct rank_model_figures {
    rank_summary removed;

    /* What the theorem bounds: among the B tasks on top of each queue, looked at after each
     * round, the mean rank and the greatest. */
    rank_summary tops, greatest_tops;
} rank_model_figures;

typedef struct rank_model rank_model;

/* NULL when out of memory. */
rank_model *rank_model_create(rank_model_parameters parameters);
void rank_model_destroy(rank_model *model);

/* Takes n steps and adds them to `figures`. False when out of memory. */
bool rank_model_round(rank_model *model, rank_model_figures *figures);

#endif
