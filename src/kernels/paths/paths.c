/* The life of a search. It starts with narrow labels, and widens them if a distance needs it. */
#include "search.h"

#include <stdlib.h>

/* Makes the labels for the search's layout. */
static hsmq_status make_labels(hsmq_paths *search, hsmq_error *error)
{
    if (search->touched)
        touched_add_all(search->touched);
    free(search->labels);
    search->labels = hsmq_alloc(paths_label_count(search), label_size(search->layout));
    return hsmq_agree_on_memory(search->context, search->labels, "the search", error);
}

static bool allocate(hsmq_paths *search)
{
    const hsmq_paths_options *options = &search->options;
    const hsmq_share *share = &search->share;
    size_t labels = paths_label_count(search);
    search->sampled_arcs =
        hsmq_alloc(paths_sample_from(share->first_arc[share->owned]), sizeof(atomic_bool));
    search->frontier = hsmq_alloc(labels / 64 + 1, sizeof *search->frontier);
    bool allocated = search->sampled_arcs && search->frontier;
    if (options->limited || options->targets) {
        search->touched = hsmq_alloc(1, sizeof *search->touched);
        return search->touched && touched_init(search->touched, labels) && allocated;
    }
    if (options->parents)
        search->parents = hsmq_alloc(share->owned, sizeof *search->parents);
    return allocated && (search->parents || !options->parents);
}

static hsmq_status equip(hsmq_paths *search, hsmq_error *error)
{
    hsmq_status status = hsmq_sssp_create_pool(search, error);
    if (status == HSMQ_OK)
        status = hsmq_hubs_prepare(&search->hubs, search->context, search->pool, &search->share,
                                   search->layout.weights, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(search->context, allocate(search), "the search", error);
    return status == HSMQ_OK ? make_labels(search, error) : status;
}

/* After the layout has changed. */
static hsmq_status equip_again(hsmq_paths *search, hsmq_error *error)
{
    hsmq_status status = make_labels(search, error);
    return status == HSMQ_OK ? hsmq_sssp_create_pool(search, error) : status;
}

static hsmq_status resize_list(hsmq_context *context, vertex_list *list, size_t count,
                               hsmq_error *error)
{
    if (count == list->count)
        return HSMQ_OK;
    free(list->numbers);
    free(list->homes);
    list->numbers = hsmq_alloc(count, sizeof *list->numbers);
    list->homes = hsmq_alloc(count, sizeof *list->homes);
    hsmq_status status =
        hsmq_agree_on_memory(context, list->numbers && list->homes, "the search", error);
    list->count = status == HSMQ_OK ? count : 0;
    return status;
}

static hsmq_status locate_list(hsmq_paths *search, const hsmq_number *numbers, size_t count,
                               const char *what, vertex_list *list, hsmq_error *error)
{
    hsmq_status status = check_list(search->context, numbers, count, what, error);
    if (status == HSMQ_OK)
        status = resize_list(search->context, list, count, error);
    if (status != HSMQ_OK)
        return status;
    memcpy(list->numbers, numbers, count * sizeof *numbers);
    return hsmq_graph_locate(search->graph, numbers, count, list->homes, error);
}

/* The least label beyond the limit. */
static uint64_t first_beyond(const hsmq_paths_options *options, hsmq_weight_type weights)
{
    if (!options->limited || isinf(options->limit))
        return HSMQ_NO_BOUND;
    if (weights == HSMQ_WEIGHT_F64)
        return bits_of_real(options->limit + 0.0) + 1; /* adding 0 turns -0 into 0 */
    return options->limit < 0x1p64 ? (uint64_t)options->limit + 1 : HSMQ_NO_BOUND;
}

/* Ranks that differed would take different steps, and wait for each other. */
static hsmq_status check_options(hsmq_context *context, const hsmq_paths_options *options,
                                 hsmq_error *error)
{
    const uint64_t words[] = {options->hops,
                              options->parents,
                              options->scheduler_only,
                              options->limited,
                              options->targets != NULL,
                              options->target_count,
                              bits_of_real(options->limit)};
    hsmq_status status = hsmq_check_alike(context, words, sizeof words, "the options", error);
    if (status == HSMQ_OK && options->limited && !(options->limit >= 0))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the limit is %g; give a distance of 0 or more", options->limit);
    return status;
}

hsmq_status hsmq_paths_create(hsmq_context *context, hsmq_graph *graph,
                              const hsmq_paths_options *given, hsmq_paths **created,
                              hsmq_error *error)
{
    *created = NULL;
    hsmq_paths_options options;
    hsmq_status status = read_options(context, &options, sizeof options, given, error);
    if (status == HSMQ_OK)
        status = check_options(context, &options, error);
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
                               .limit = first_beyond(&options, weights),
                               .work.scheduler = &search->stats};
    status = hsmq_agree_on_memory(context, search, "the search", error);
    if (status == HSMQ_OK && (options.targets || options.target_count))
        status = locate_list(search, options.targets, options.target_count, "the targets",
                             &search->targets, error);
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
    free((void *)search->sampled_arcs);
    hsmq_hubs_release(&search->hubs);
    free(search->frontier);
    free(search->parents);
    hsmq_pool_destroy(search->tree_pool);
    free((void *)search->claims);
    if (search->touched)
        touched_release(search->touched);
    free(search->touched);
    free(search->sources.numbers);
    free(search->sources.homes);
    free(search->targets.numbers);
    free(search->targets.homes);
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

void hsmq_paths_clear_samples(const hsmq_paths *search, size_t begin, size_t end)
{
    uint64_t first = paths_sample_from(search->share.first_arc[begin]);
    memset((void *)(search->sampled_arcs + first), 0,
           (paths_sample_from(search->share.first_arc[end]) - first) * sizeof(atomic_bool));
}

void hsmq_paths_clear(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const hsmq_paths *search = user;
    size_t size = label_size(search->layout);
    memset((char *)search->labels + begin * size, 0xff, (end - begin) * size);
    if (begin < search->share.owned)
        hsmq_paths_clear_samples(search, begin,
                                 end < search->share.owned ? end : search->share.owned);
}

void hsmq_paths_label_sources(const hsmq_paths *search)
{
    for (size_t i = 0; i < search->sources.count; i++) {
        hsmq_home source = search->sources.homes[i];
        if (source.rank != hsmq_rank(search->context))
            continue;
        lower_label(search->labels, source.vertex, 0, search->layout);
        if (search->touched)
            touched_add(search->touched, source.vertex);
    }
}

bool hsmq_paths_has_short_cut(const hsmq_paths *search)
{
    return !search->options.scheduler_only && (hsmq_bfs_suits(search) || hsmq_cutoff_suits(search));
}

hsmq_status hsmq_paths_search_all(hsmq_paths *search, hsmq_error *error)
{
    search->radius = HSMQ_NO_BOUND;
    hsmq_pool_for(search->pool, paths_label_count(search), hsmq_paths_clear, search);
    hsmq_paths_label_sources(search);
    bool short_cut = hsmq_paths_has_short_cut(search);
    if (short_cut && hsmq_bfs_suits(search))
        return hsmq_bfs_run(search, error);
    for (size_t i = 0; i < search->sources.count; i++)
        if (search->sources.homes[i].rank == hsmq_rank(search->context))
            hsmq_sssp_push(search, hsmq_pool_seeder(search->pool), search->sources.homes[i].vertex);
    return short_cut ? hsmq_cutoff_run(search, error)
                     : hsmq_paths_run_pool(search, too_far(search->layout), error);
}

static hsmq_status search_from_sources(hsmq_paths *search, hsmq_error *error)
{
    search->stats = (hsmq_stats){0};
    search->work.unscheduled_tasks = 0;
    account *own;
    for (int i = 0; (own = hsmq_pool_worker_state(search->pool, i)); i++)
        *own = (account){0};
    return search->touched ? hsmq_paths_search_region(search, error)
                           : hsmq_paths_search_all(search, error);
}

/* A vertex that was held back as too far may have come closer by another path. */
static hsmq_status find_overflow(hsmq_paths *search, uint64_t *overflowed, hsmq_error *error)
{
    *overflowed = false;
    account sum;
    hsmq_status status = hsmq_paths_sum_accounts(search, &sum, error);
    search->work.scanned_arcs = search->stats.work;
    if (status != HSMQ_OK || !sum.held_back || search->radius <= too_far(search->layout))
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
        hsmq_status status = search->pool ? HSMQ_OK : equip_again(search, error);
        if (status == HSMQ_OK)
            status = search_from_sources(search, error);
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

/* Runs from the sources, unless finding them ended in a failure. */
static hsmq_status solve(hsmq_paths *search, hsmq_status status, hsmq_error *error)
{
    if (status == HSMQ_OK) {
        search->source = search->sources.homes[0];
        status = find_distances(search, error);
    }
    if (status == HSMQ_OK && paths_has_claims(search))
        status = hsmq_paths_grow_trees(search, error);
    else if (status == HSMQ_OK && search->parents)
        status = hsmq_paths_find_parents(search, error);
    search->solved = status == HSMQ_OK;
    return status;
}

hsmq_status hsmq_paths_run(hsmq_paths *search, hsmq_number source, hsmq_error *error)
{
    hsmq_status status = resize_list(search->context, &search->sources, 1, error);
    if (status == HSMQ_OK) {
        search->sources.numbers[0] = source;
        status = hsmq_graph_home(search->graph, source, search->sources.homes, error);
    }
    return solve(search, status, error);
}

hsmq_status hsmq_paths_run_nearest(hsmq_paths *search, const hsmq_number *sources, size_t count,
                                   hsmq_error *error)
{
    return solve(
        search, locate_list(search, sources, count, "the sources", &search->sources, error), error);
}
