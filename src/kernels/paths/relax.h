/* Relaxing arcs. A candidate has the form of a task: a vertex, and the distance that an arc offers
 * it. */
#ifndef HSMQ_KERNELS_PATHS_RELAX_H
#define HSMQ_KERNELS_PATHS_RELAX_H

#include "search.h"

/* The padding lets a block reach past a vertex's arcs; the caller counts only the vertex's own. */
SPECIALISED void list_block(const hsmq_share *graph, uint64_t distance, uint64_t arc, size_t arcs,
                            uint64_t *restrict candidates, layout form)
{
    for (size_t k = 0; k < arcs; k++)
        put_task(candidates, k, graph->heads[arc + k],
                 extend(distance, graph->weights, arc + k, form), form);
}

/* Each candidate that brings its vertex closer becomes a task, on the rank that owns the vertex. */
SPECIALISED void push_improvements(const hsmq_paths *search, hsmq_worker *worker,
                                   const uint64_t *candidates, size_t count, layout form)
{
    const hsmq_share *graph = &search->share;
    void *const labels = search->labels;
    const uint64_t horizon = search->horizon;
    touched_blocks *const touched = search->touched;
    for (size_t i = 0; i < count; i++)
        prefetch_to_write((char *)labels + vertex_in(candidates, i, form) * label_size(form));
    for (size_t i = 0; i < count; i++) {
        hsmq_vertex vertex = vertex_in(candidates, i, form);
        uint64_t distance = distance_in(candidates, i, form), task[2];
        if (!lower_label(labels, vertex, distance, form))
            continue;
        if (touched)
            touched_add(touched, vertex);
        if (vertex >= graph->owned) {
            hsmq_home home = graph->ghost_homes[vertex - graph->owned];
            put_task(task, 0, home.vertex, distance, form);
            hsmq_push_to(worker, home.rank, task, task_words(form) * sizeof *task);
        } else if (distance < horizon) {
            hsmq_push(worker, candidates + i * task_words(form), task_words(form) * sizeof *task);
        } else if (distance >= too_far(form)) {
            paths_account(worker)->held_back = true;
        }
    }
}

/* Copies the candidates that beat their vertex's label to `kept`, which may be the same array. */
SPECIALISED size_t keep_closer(const hsmq_paths *search, const uint64_t *candidates, size_t count,
                               uint64_t *kept, layout form)
{
    const void *const labels = search->labels;
    size_t closer = 0;
    for (size_t i = 0; i < count; i++) {
        hsmq_vertex vertex = vertex_in(candidates, i, form);
        uint64_t distance = distance_in(candidates, i, form);
        put_task(kept, closer, vertex, distance, form);
        closer += distance < label_of(labels, vertex, form);
    }
    return closer;
}

SPECIALISED void relax(const hsmq_paths *search, hsmq_worker *worker, uint64_t *candidates,
                       size_t count, layout form)
{
    count = keep_closer(search, candidates, count, candidates, form);
    push_improvements(search, worker, candidates, count, form);
}

/* The arcs from `arc` to `end`, whose tail is at `distance`. */
typedef struct long_row {
    uint64_t arc, end, distance;
} long_row;

/* long_rows.c: relaxes those arcs of the rows that stay below the pool's bound, and returns how
 * many the rows have. Of `arcs` it reads the heads and the weights. */
uint64_t hsmq_relax_rows(const hsmq_paths *search, hsmq_worker *worker, const hsmq_share *arcs,
                         const long_row *rows, size_t count);

#endif
