/* Shortest paths on dense graphs, without a look at the heads of most arcs.
 *
 * In a small world nearly all distances lie in a narrow band, and most arcs reach beyond it. So a
 * first run guesses where the band ends, makes that cutoff the pool's bound, and skips every arc
 * that reaches it. All labels below the cutoff are then final, whatever the guess was. Each of the
 * few other vertices takes the best offer of its neighbours, and a second run finishes from there.
 */
#include "search.h"

#include <stdlib.h>

enum {
    DENSE_DEGREE = 12,
    FIRST_SHARE = 50, /* the guess is made once one in so many arcs has been relaxed */
    BAND = 4,         /* from then on, the band is as wide as so many arcs of a vertex reach */
    SAMPLE = 512,
    SEEKERS = 128,   /* vertices that pull together, */
    SEEKERS_ARCS = 4 /* and the arcs that most of them have at most */
};

typedef struct sampled_arc {
    uint64_t weight, arc; /* as a distance, so that weights of any type compare */
} sampled_arc;

bool hsmq_cutoff_suits(const hsmq_paths *search)
{
    const hsmq_share *graph = &search->share;
    return search->layout.weights != HSMQ_WEIGHT_UNIT && graph->symmetric &&
           graph->total_arcs >= DENSE_DEGREE * graph->total_vertices;
}

static int by_weight(const void *left, const void *right)
{
    const sampled_arc *a = left, *b = right;
    return (a->weight > b->weight) - (a->weight < b->weight);
}

/* An arc about as heavy as the BAND-th lightest of an average vertex. */
static uint64_t find_light_arc(const hsmq_paths *search)
{
    const hsmq_share *graph = &search->share;
    uint64_t arcs = graph->first_arc[graph->owned];
    sampled_arc sample[SAMPLE];
    for (uint64_t i = 0; i < SAMPLE; i++) {
        uint64_t arc = arcs * i / SAMPLE;
        sample[i] = (sampled_arc){extend(0, graph->weights, arc, search->layout), arc};
    }
    qsort(sample, SAMPLE, sizeof *sample, by_weight);
    return sample[(uint64_t)SAMPLE * BAND * graph->total_vertices / graph->total_arcs].arc;
}

void hsmq_cutoff_consider(const hsmq_paths *search, hsmq_worker *worker, uint64_t distance,
                          uint64_t arcs)
{
    account *own = paths_account(worker);
    own->arcs += arcs;
    if (own->arcs < search->cutoff.after_arcs)
        return;
    uint64_t end =
        extend(distance, search->share.weights, search->cutoff.light_arc, search->layout);
    if (end < too_far(search->layout))
        hsmq_tighten_bound(worker, end + 1);
}

SPECIALISED void take_best_offer(const hsmq_paths *search, hsmq_worker *worker, hsmq_vertex vertex,
                                 layout form)
{
    const hsmq_share *graph = &search->share;
    uint64_t best = label_of(search->labels, vertex, form);
    for (uint64_t arc = graph->first_arc[vertex]; arc < graph->first_arc[vertex + 1]; arc++) {
        uint64_t before = label_of(search->labels, graph->heads[arc], form);
        uint64_t offer = extend(before, graph->weights, arc, form);
        offer = before < too_far(form) ? offer : best;
        best = offer < best ? offer : best;
    }
    if (best != no_label(form)) {
        lower_label(search->labels, vertex, best, form);
        hsmq_sssp_push(search, worker, vertex);
    }
}

/* In steps, so that the misses on the rows overlap, and then those on the neighbours' labels. */
SPECIALISED void pull_as(const hsmq_paths *search, hsmq_worker *worker, size_t begin, size_t end,
                         layout form)
{
    const hsmq_share graph = search->share;
    const void *const labels = search->labels;
    const uint64_t cutoff = search->stats.bound;
    uint64_t scanned = 0;
    for (hsmq_vertex next = (hsmq_vertex)begin; next < end;) {
        hsmq_vertex seekers[SEEKERS] = {0};
        size_t count = 0;
        for (; next < end && count < SEEKERS; next++) {
            seekers[count] = next;
            count += (int)(label_of(labels, next, form) >= cutoff) & (degree_of(&graph, next) > 0);
        }
        for (size_t i = 0; i < count; i++)
            prefetch_arc(&graph, form.weights, graph.first_arc[seekers[i]]);
        for (size_t i = 0; i < count; i++) {
            for (size_t k = 0; k < SEEKERS_ARCS; k++)
                prefetch_label(labels, graph.heads[graph.first_arc[seekers[i]] + k], form);
            scanned += degree_of(&graph, seekers[i]);
        }
        for (size_t i = 0; i < count; i++)
            take_best_offer(search, worker, seekers[i], form);
    }
    hsmq_report_work(worker, scanned, 0);
}

static void pull(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const hsmq_paths *search = user;
#define PULL(form) pull_as(search, worker, begin, end, form)
    FOR_LAYOUT(search->layout, PULL);
}

static void push_again(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    hsmq_paths_clear_samples(user, begin, end); /* or the repeat would look like running ahead */
    for (size_t vertex = begin; vertex < end; vertex++)
        hsmq_sssp_push(user, worker, (hsmq_vertex)vertex);
}

hsmq_status hsmq_cutoff_run(hsmq_paths *search, hsmq_error *error)
{
    const hsmq_share *graph = &search->share;
    uint64_t workers = (uint64_t)hsmq_ranks(search->context) * hsmq_threads(search->context);
    search->cutoff.after_arcs = graph->total_arcs / FIRST_SHARE / workers;
    search->cutoff.light_arc = find_light_arc(search);
    search->cutoff.wanted = true;
    hsmq_status status = hsmq_paths_run_pool(search, too_far(search->layout), error);
    search->cutoff.wanted = false;
    if (status != HSMQ_OK || search->stats.bound == HSMQ_NO_BOUND)
        return status;

    account sum;
    status = hsmq_paths_sum_accounts(search, &sum, error);
    if (status == HSMQ_OK)
        status = hsmq_graph_update_ghosts(search->graph, search->labels, label_size(search->layout),
                                          error);
    if (status != HSMQ_OK)
        return status;
    /* In a large world the guess falls short, and repeating the first run costs less. */
    hsmq_pool_for(search->pool, graph->owned, 2 * sum.arcs > graph->total_arcs ? pull : push_again,
                  search);
    return hsmq_paths_run_pool(search, too_far(search->layout), error);
}
