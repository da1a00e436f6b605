/* What a search leaves, in the caller's memory. */
#include "search.h"

#include <stdlib.h>

typedef struct copy {
    const hsmq_paths *search;
    void *distances;
    bool doubles, by_number;
} copy;

static void copy_distances(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const copy job = *(const copy *)user;
    const layout form = job.search->layout;
    for (hsmq_vertex vertex = (hsmq_vertex)begin; vertex < end; vertex++) {
        uint64_t label = label_of(job.search->labels, vertex, form);
        uint64_t distance = label == no_label(form) ? HSMQ_UNREACHED : label;
        size_t place = job.by_number ? hsmq_graph_number(job.search->graph, vertex) : vertex;
        if (job.doubles)
            ((double *)job.distances)[place] =
                distance_as_double(distance, form.weights == HSMQ_WEIGHT_F64);
        else
            ((uint64_t *)job.distances)[place] = distance;
    }
}

void hsmq_paths_copy_labels(const hsmq_paths *search, uint64_t *distances)
{
    copy_distances(NULL, 0, search->share.owned, &(copy){.search = search, .distances = distances});
}

static hsmq_status gather_distances(copy job, int root, hsmq_error *error)
{
    const hsmq_paths *search = job.search;
    void *gathered = job.distances;
    job.distances = hsmq_alloc(search->share.owned, sizeof(uint64_t));
    hsmq_status status = hsmq_agree_on_memory(search->context, job.distances, "the result", error);
    if (status == HSMQ_OK) {
        hsmq_pool_for(search->pool, search->share.owned, copy_distances, &job);
        status = hsmq_graph_gather(search->graph, job.distances, sizeof(uint64_t), root, gathered,
                                   error);
    }
    free(job.distances);
    return status;
}

/* Where no distance leaves its rank, the workers write straight to the caller's array. */
static hsmq_status give_distances(copy job, int root, hsmq_error *error)
{
    const hsmq_paths *search = job.search;
    bool alone = hsmq_ranks(search->context) == 1 && (root == 0 || root == HSMQ_ALL_RANKS);
    uint64_t direct = job.distances && (alone || root == HSMQ_OWNERS);
    hsmq_status status = check_solved(search->solved, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce(search->context, HSMQ_MIN, &direct, 1, error);
    if (status != HSMQ_OK)
        return status;
    if (!direct)
        return gather_distances(job, root, error);
    job.by_number = alone;
    hsmq_pool_for(search->pool, search->share.owned, copy_distances, &job);
    return HSMQ_OK;
}

hsmq_status hsmq_paths_distances(const hsmq_paths *search, int root, double *distances,
                                 hsmq_error *error)
{
    return give_distances((copy){search, distances, .doubles = true}, root, error);
}

hsmq_status hsmq_paths_integer_distances(const hsmq_paths *search, int root, uint64_t *distances,
                                         hsmq_error *error)
{
    if (search->layout.weights == HSMQ_WEIGHT_F64)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the weights are not integers; use hsmq_paths_distances");
    return give_distances((copy){search, distances, .doubles = false}, root, error);
}

hsmq_status hsmq_paths_parents(const hsmq_paths *search, int root, hsmq_number *parents,
                               hsmq_error *error)
{
    if (!search->parents)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the search finds no parents; create it with the option `parents`");
    hsmq_status status = check_solved(search->solved, error);
    if (status != HSMQ_OK)
        return status;
    return hsmq_graph_gather(search->graph, search->parents, sizeof *parents, root, parents, error);
}

hsmq_status hsmq_paths_count(const hsmq_paths *search, uint64_t *reached, hsmq_error *error)
{
    hsmq_status status = check_solved(search->solved, error);
    if (status != HSMQ_OK)
        return status;
    const layout form = search->layout;
    uint64_t count = 0;
    for (hsmq_vertex vertex = 0; vertex < search->share.owned; vertex++)
        count += label_of(search->labels, vertex, form) != no_label(form);
    *reached = count;
    return hsmq_reduce(search->context, HSMQ_SUM, reached, 1, error);
}

const hsmq_kernel_stats *hsmq_paths_stats(const hsmq_paths *search)
{
    return &search->work;
}
