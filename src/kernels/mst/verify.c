/* Finds the forest again in plain rounds, with one thread a rank and no union-find.
 *
 * Each round, every component finds its lightest arc to another and tosses a coin. One that tossed
 * tails takes the label of the other, if that tossed heads. So merges never chain or form cycles,
 * and a quarter of the components goes each round. */
#include "verify.h"

#include "links.h"
#include "solver.h"

#include <inttypes.h>
#include <stdlib.h>

/* An edge on its way to the rank that compares it. */
typedef struct tally {
    hsmq_home judge;
    mst_edge edge;
} tally;

typedef struct rounds {
    hsmq_context *context;
    hsmq_graph *graph;
    const hsmq_share *share;
    uint64_t round;
    hsmq_vertex *border; /* the vertices that have an arc out of their component */
    size_t border_count;
    bool *inside;       /* by arc: both ends had one label; off the border, labels go stale */
    hsmq_home *labels;  /* by vertex and ghost: the vertex that names its component */
    mst_link *lightest; /* by naming vertex; `to` equals `from` while there is none */
    hsmq_home *renamed; /* by naming vertex: its component's label after this round */
    hsmq_array found;   /* of tallies */
} rounds;

static void add_tally(hsmq_context *context, hsmq_array *tallies, mst_edge edge)
{
    uint32_t judge = (edge.low + edge.high / 2) % (uint32_t)hsmq_ranks(context);
    hsmq_array_append(tallies, &(tally){{(int32_t)judge, 0}, edge}, 1, sizeof(tally));
}

static bool tosses_heads(const rounds *state, hsmq_home component)
{
    uint64_t hash = (uint64_t)component.rank << 32 | component.vertex;
    for (int i = 0; i < 3; i++)
        hash = ((hash ^ hash >> 29) + state->round) * UINT64_C(0x9e3779b97f4a7c15);
    return hash >> 63;
}

static void keep_lighter(mst_link *best, mst_link link)
{
    if (same_home(best->from, best->to) || mst_edge_before(link.edge, best->edge))
        *best = link;
}

static mst_link lightest_link(rounds *state, hsmq_vertex tail)
{
    const hsmq_share *share = state->share;
    mst_link best = {.from = state->labels[tail], .to = state->labels[tail]};
    for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++) {
        if (state->inside[arc])
            continue;
        hsmq_home to = state->labels[share->heads[arc]];
        state->inside[arc] = same_home(best.from, to);
        if (!state->inside[arc])
            keep_lighter(&best,
                         (mst_link){best.from, to, mst_edge_of(state->graph, share, tail, arc)});
    }
    return best;
}

/* Fills in `lightest`, and shrinks the border. */
static hsmq_status find_lightest_links(rounds *state, hsmq_error *error)
{
    link_table abroad = {.one_per_component = true};
    size_t kept = 0;
    for (size_t i = 0; i < state->border_count; i++) {
        mst_link link = lightest_link(state, state->border[i]);
        if (same_home(link.from, link.to))
            continue;
        state->border[kept++] = state->border[i];
        if (link.from.rank == hsmq_rank(state->context))
            keep_lighter(&state->lightest[link.from.vertex], link);
        else
            hsmq_link_table_offer(&abroad, link);
    }
    state->border_count = kept;

    hsmq_array links = {0};
    hsmq_link_table_drain(&abroad, &links);
    hsmq_status status = hsmq_route_records(state->context, &links, sizeof(mst_link), error);
    const mst_link *arrived = links.items;
    for (size_t i = 0; i < links.count; i++)
        keep_lighter(&state->lightest[arrived[i].from.vertex], arrived[i]);
    free(links.items);
    return status;
}

static void merge_components(rounds *state)
{
    for (hsmq_vertex v = 0; v < state->share->owned; v++) {
        mst_link *link = &state->lightest[v];
        if (same_home(link->from, link->to))
            continue;
        if (!tosses_heads(state, link->from) && tosses_heads(state, link->to)) {
            state->renamed[v] = link->to;
            add_tally(state->context, &state->found, link->edge);
        }
        link->to = link->from;
    }
}

static hsmq_status relabel_border(rounds *state, hsmq_error *error)
{
    hsmq_home *labels = hsmq_alloc(state->border_count, sizeof *labels);
    hsmq_status status = hsmq_agree_on_memory(state->context, labels, "the check", error);
    for (size_t i = 0; !status && i < state->border_count; i++)
        labels[i] = state->labels[state->border[i]];
    if (!status)
        status =
            hsmq_mst_follow(state->context, state->renamed, labels, state->border_count, error);
    for (size_t i = 0; !status && i < state->border_count; i++)
        state->labels[state->border[i]] = labels[i];
    free(labels);
    return status;
}

static hsmq_status run_rounds(rounds *state, hsmq_error *error)
{
    for (hsmq_vertex v = 0; v < state->share->owned; v++) {
        state->border[v] = v;
        state->labels[v] = state->renamed[v] = (hsmq_home){hsmq_rank(state->context), v};
    }
    hsmq_status status = HSMQ_OK;
    for (uint64_t border = 1; !status && border; state->round++) {
        status = hsmq_graph_update_ghosts(state->graph, state->labels, sizeof(hsmq_home), error);
        if (!status)
            status = find_lightest_links(state, error);
        merge_components(state);
        if (!status)
            status = relabel_border(state, error);
        border = state->border_count;
        if (!status)
            status = hsmq_reduce(state->context, HSMQ_SUM, &border, 1, error);
    }
    return status;
}

static hsmq_status find_forest(hsmq_context *context, hsmq_graph *graph, hsmq_array *found,
                               hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    rounds state = {
        .context = context,
        .graph = graph,
        .share = share,
        .border = hsmq_alloc(share->owned, sizeof(hsmq_vertex)),
        .border_count = share->owned,
        .inside = calloc(share->first_arc[share->owned] + 1, sizeof(bool)),
        .labels = hsmq_alloc((size_t)share->owned + share->ghosts, sizeof(hsmq_home)),
        .lightest = calloc((size_t)share->owned + 1, sizeof(mst_link)),
        .renamed = hsmq_alloc(share->owned, sizeof(hsmq_home)),
    };
    hsmq_status status = hsmq_agree_on_memory(
        context, state.border && state.inside && state.labels && state.lightest && state.renamed,
        "the check", error);
    if (!status)
        status = run_rounds(&state, error);
    *found = state.found;
    free(state.border);
    free(state.inside);
    free(state.labels);
    free(state.lightest);
    free(state.renamed);
    return status;
}

static int compare_tallies(const void *one, const void *other)
{
    mst_edge a = ((const tally *)one)->edge;
    mst_edge b = ((const tally *)other)->edge;
    return mst_edge_before(b, a) - mst_edge_before(a, b);
}

static hsmq_status send_and_sort(hsmq_context *context, hsmq_array *tallies, hsmq_error *error)
{
    hsmq_status status = hsmq_route_records(context, tallies, sizeof(tally), error);
    if (tallies->count)
        qsort(tallies->items, tallies->count, sizeof(tally), compare_tallies);
    return status;
}

static uint64_t count_common(const hsmq_array *one, const hsmq_array *other)
{
    uint64_t common = 0;
    for (size_t i = 0, j = 0; i < one->count && j < other->count;) {
        int order = compare_tallies((const tally *)one->items + i, (const tally *)other->items + j);
        common += order == 0;
        i += order <= 0;
        j += order >= 0;
    }
    return common;
}

hsmq_status hsmq_forest_compare(hsmq_context *context, hsmq_graph *graph, const mst_forest *claim,
                                mst_verdict *verdict, hsmq_error *error)
{
    hsmq_array found = {0};
    hsmq_array claimed = {0};
    hsmq_status status = find_forest(context, graph, &found, error);
    for (size_t i = 0; i < claim->count; i++)
        add_tally(context, &claimed, claim->edges[i]);
    if (!status)
        status = send_and_sort(context, &found, error);
    if (!status)
        status = send_and_sort(context, &claimed, error);
    if (!status) {
        uint64_t common = count_common(&found, &claimed);
        uint64_t faults[2] = {found.count - common, claimed.count - common};
        status = hsmq_reduce(context, HSMQ_SUM, faults, 2, error);
        *verdict = (mst_verdict){.missing = faults[0], .surplus = faults[1]};
    }
    free(found.items);
    free(claimed.items);
    return status;
}

hsmq_status hsmq_mst_verify(const hsmq_mst *solver, hsmq_error *error)
{
    mst_verdict verdict = {0};
    hsmq_status status = check_solved(solver->solved, error);
    if (!status)
        status =
            hsmq_forest_compare(solver->context, solver->graph, &solver->forest, &verdict, error);
    if (status || (!verdict.missing && !verdict.surplus))
        return status;
    return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                          "verification failed: the forest lacks %" PRIu64
                          " edges of the minimum one and has %" PRIu64
                          " others; this is a fault of hsmq or of the machine, so please report it",
                          verdict.missing, verdict.surplus);
}
