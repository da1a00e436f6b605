/* The life of a search. It starts with narrow labels, and widens them if a distance needs it. */
#include "search.h"

#include <stdlib.h>

static size_t sample_count(size_t labels)
{
    return (labels + PATHS_SAMPLE - 1) / PATHS_SAMPLE;
}

/* Makes the labels and the pool for the search's layout. */
static hsmq_status equip(hsmq_paths *search, hsmq_error *error)
{
    free(search->labels);
    search->labels = hsmq_alloc(paths_label_count(search), label_size(search->layout));
    hsmq_status status = hsmq_agree_on_memory(search->context, search->labels, "the search", error);
    return status == HSMQ_OK ? hsmq_sssp_create_pool(search, error) : status;
}

static bool allocate(hsmq_paths *search)
{
    size_t labels = paths_label_count(search);
    search->sampled_expansions = hsmq_alloc(sample_count(labels), sizeof(atomic_bool));
    search->frontier = hsmq_alloc(labels / 64 + 1, sizeof *search->frontier);
    if (search->options.parents)
        search->parents = hsmq_alloc(search->share.owned, sizeof *search->parents);
    return search->sampled_expansions && search->frontier &&
           (search->parents || !search->options.parents);
}

hsmq_status hsmq_paths_create(hsmq_context *context, hsmq_graph *graph,
                              const hsmq_paths_options *given, hsmq_paths **created,
                              hsmq_error *error)
{
    *created = NULL;
    hsmq_paths_options options;
    hsmq_status status = read_options(context, &options, sizeof options, given, error);
    if (status != HSMQ_OK)
        return status;
    const hsmq_share *share = hsmq_graph_share(graph);
    if (!options.hops && share->negative_weights)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "the graph has a negative weight; shortest paths need 0 or more");

    hsmq_weight_type weights = options.hops ? HSMQ_WEIGHT_UNIT : share->weight_type;
    hsmq_paths *search = malloc(sizeof *search);
    if (search)
        *search = (hsmq_paths){.context = context,
                               .graph = graph,
                               .share = *share,
                               .options = options,
                               .layout = {weights, .wide = weights > HSMQ_WEIGHT_U32},
                               .work.scheduler = &search->stats};
    status = hsmq_agree_on_memory(context, search && allocate(search), "the search", error);
    if (status == HSMQ_OK)
        status = equip(search, error);
    if (status == HSMQ_OK)
        *created = search;
    else
        hsmq_paths_destroy(search);
    return status;
}

void hsmq_paths_destroy(hsmq_paths *search)
{
    if (!search)
        return;
    hsmq_pool_destroy(search->pool);
    free(search->labels);
    free((void *)search->sampled_expansions);
    free(search->frontier);
    free(search->parents);
    free(search);
}

hsmq_status hsmq_paths_run_pool(hsmq_paths *search, uint64_t horizon, hsmq_error *error)
{
    search->horizon = horizon;
    hsmq_status status = hsmq_pool_run(search->pool, error);
    hsmq_stats_add(&search->stats, hsmq_pool_stats(search->pool));
    search->stats.bound = hsmq_pool_stats(search->pool)->bound;
    return status;
}

hsmq_status hsmq_paths_sum_accounts(const hsmq_paths *search, account *sum, hsmq_error *error)
{
    uint64_t totals[] = {0, 0};
    const account *own;
    for (int i = 0; (own = hsmq_pool_worker_state(search->pool, i)); i++) {
        totals[0] += own->arcs;
        totals[1] += own->held_back;
    }
    hsmq_status status = hsmq_reduce(search->context, HSMQ_SUM, totals, 2, error);
    *sum = (account){.arcs = totals[0], .held_back = totals[1] > 0};
    return status;
}

static void clear_labels(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const hsmq_paths *search = user;
    size_t size = label_size(search->layout);
    memset((char *)search->labels + begin * size, 0xff, (end - begin) * size);
    memset((void *)(search->sampled_expansions + begin / PATHS_SAMPLE), 0,
           sample_count(end - begin) * sizeof(atomic_bool));
}

static hsmq_status search_from_source(hsmq_paths *search, hsmq_error *error)
{
    search->stats = (hsmq_stats){0};
    hsmq_pool_for(search->pool, paths_label_count(search), clear_labels, search);
    account *own;
    for (int i = 0; (own = hsmq_pool_worker_state(search->pool, i)); i++)
        *own = (account){0};

    bool has_source = search->source.rank == hsmq_rank(search->context);
    if (has_source)
        lower_label(search->labels, search->source.vertex, 0, search->layout);
    bool short_cuts = !search->options.scheduler_only;
    if (short_cuts && hsmq_bfs_suits(search))
        return hsmq_bfs_run(search, error);
    if (has_source)
        hsmq_sssp_push(search, hsmq_pool_seeder(search->pool), search->source.vertex);
    return short_cuts && hsmq_cutoff_suits(search)
               ? hsmq_cutoff_run(search, error)
               : hsmq_paths_run_pool(search, too_far(search->layout), error);
}

/* A vertex that was held back as too far may have come closer by another path. */
static hsmq_status find_overflow(hsmq_paths *search, uint64_t *overflowed, hsmq_error *error)
{
    *overflowed = false;
    account sum;
    hsmq_status status = hsmq_paths_sum_accounts(search, &sum, error);
    search->work.scanned_arcs = search->stats.work;
    if (status != HSMQ_OK || !sum.held_back)
        return status;
    const layout form = search->layout;
    for (hsmq_vertex vertex = 0; vertex < search->share.owned; vertex++) {
        uint64_t label = label_of(search->labels, vertex, form);
        *overflowed |= label >= too_far(form) && label != no_label(form);
    }
    return hsmq_reduce(search->context, HSMQ_MAX, overflowed, 1, error);
}

static hsmq_status find_distances(hsmq_paths *search, hsmq_error *error)
{
    for (;;) {
        uint64_t overflowed;
        hsmq_status status = search->pool ? HSMQ_OK : equip(search, error);
        if (status == HSMQ_OK)
            status = search_from_source(search, error);
        if (status == HSMQ_OK)
            status = find_overflow(search, &overflowed, error);
        if (status != HSMQ_OK || !overflowed)
            return status;
        if (search->layout.wide)
            return hsmq_error_set(
                error, HSMQ_ERROR_INPUT, "a distance is too large for %s; scale the weights down",
                search->layout.weights == HSMQ_WEIGHT_F64 ? "a double" : "64 bits");
        search->layout.wide = true;
        hsmq_pool_destroy(search->pool);
        search->pool = NULL;
    }
}

hsmq_status hsmq_paths_run(hsmq_paths *search, hsmq_number source, hsmq_error *error)
{
    hsmq_status status = hsmq_graph_home(search->graph, source, &search->source, error);
    if (status == HSMQ_OK)
        status = find_distances(search, error);
    if (status == HSMQ_OK && search->parents)
        status = hsmq_paths_find_parents(search, error);
    search->solved = status == HSMQ_OK;
    return status;
}
