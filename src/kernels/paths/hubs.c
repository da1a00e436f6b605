#include "hubs.h"

#include <stdlib.h>

enum {
    PIECE_ARCS = 512,
    HUB_PIECES = 8,        /* a shorter row stays whole, unless it is spread */
    SPREADING_RANKS = 5,   /* among fewer, ghosts already stop most updates */
    ARCS_FOR_EACH_RANK = 8 /* that make up for publishing to it */
};

/* The arcs of this rank's hubs, by the rank that they lead to and then by hub. */
typedef struct spreading {
    const hub_table *hubs;
    const hsmq_share *share;
    int rank;
    size_t weight_size;
    uint64_t *cells; /* [rank * own_count + hub]: how many arcs, and then where the next goes */
    hsmq_vertex *heads;
    char *weights;
} spreading;

static size_t first_not_below(const hsmq_vertex *sorted, size_t count, hsmq_vertex vertex)
{
    size_t low = 0;
    for (; count > 1; count -= count / 2)
        low += sorted[low + count / 2 - 1] < vertex ? count / 2 : 0;
    return low + (count > 0 && sorted[low] < vertex);
}

size_t hsmq_hubs_find(const hub_table *hubs, hsmq_vertex vertex)
{
    return hubs->first_own + first_not_below(hubs->own, hubs->own_count, vertex);
}

static bool list_own(hub_table *hubs, const hsmq_share *share)
{
    hsmq_array own = {0};
    for (hsmq_vertex vertex = 0; vertex < share->owned; vertex++)
        if (degree_of(share, vertex) >= hubs->least_degree)
            hsmq_array_append(&own, &vertex, 1, sizeof vertex);
    hubs->own = own.items;
    hubs->count = hubs->own_count = own.count;
    return !own.failed;
}

static size_t pieces_in(uint64_t arcs)
{
    return (arcs + PIECE_ARCS - 1) / PIECE_ARCS;
}

/* Hub h has `arcs[h]` arcs, from `first_arcs[h]` on. */
static bool cut_pieces(hub_table *hubs, const uint64_t *first_arcs, const uint64_t *arcs)
{
    size_t count = 0;
    for (size_t hub = 0; hub < hubs->count; hub++)
        count += pieces_in(arcs[hub]);
    hubs->first_piece = hsmq_alloc(hubs->count + 1, sizeof *hubs->first_piece);
    hubs->pieces = hsmq_alloc(count, sizeof *hubs->pieces);
    if (!hubs->first_piece || !hubs->pieces)
        return false;
    uint32_t next = 0;
    for (size_t hub = 0; hub < hubs->count; hub++) {
        hubs->first_piece[hub] = next;
        for (uint64_t done = 0; done < arcs[hub]; done += PIECE_ARCS) {
            uint64_t left = arcs[hub] - done;
            hubs->pieces[next++] =
                (hub_piece){first_arcs[hub] + done, left < PIECE_ARCS ? (uint32_t)left : PIECE_ARCS,
                            hubs->labels[hub]};
        }
    }
    hubs->first_piece[hubs->count] = next;
    return true;
}

static bool cut_in_place(hub_table *hubs, const hsmq_share *share)
{
    uint64_t *rows = hsmq_alloc(2 * hubs->count, sizeof *rows);
    hubs->labels = hsmq_alloc(hubs->count, sizeof *hubs->labels);
    for (size_t hub = 0; rows && hubs->labels && hub < hubs->count; hub++) {
        hubs->labels[hub] = hubs->own[hub];
        rows[hub] = share->first_arc[hubs->own[hub]];
        rows[hubs->count + hub] = degree_of(share, hubs->own[hub]);
    }
    hubs->heads = share->heads;
    hubs->weights = share->weights;
    bool cut = rows && hubs->labels && cut_pieces(hubs, rows, rows + hubs->count);
    free(rows);
    return cut;
}

/* Counts the arcs, or once there is room for them, puts them in their places. */
static void sort_arcs(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const spreading *plan = user;
    const hsmq_share *share = plan->share;
    for (size_t hub = begin; hub < end; hub++) {
        const uint64_t *row = &share->first_arc[plan->hubs->own[hub]];
        for (uint64_t arc = row[0]; arc < row[1]; arc++) {
            hsmq_vertex head = share->heads[arc];
            hsmq_home home = head < share->owned ? (hsmq_home){plan->rank, head}
                                                 : share->ghost_homes[head - share->owned];
            uint64_t place = plan->cells[(size_t)home.rank * plan->hubs->own_count + hub]++;
            if (!plan->heads)
                continue;
            plan->heads[place] = home.vertex;
            if (plan->weight_size > 0)
                memcpy(plan->weights + place * plan->weight_size,
                       (const char *)share->weights + arc * plan->weight_size, plan->weight_size);
        }
    }
}

/* Turns counts into places, and gives each rank's sum. The last rank's arcs arrive last, so it adds
 * the padding that a search may read. */
static bool make_room(spreading *plan, int ranks, size_t *sums)
{
    size_t total = 0, own = plan->hubs->own_count;
    for (size_t rank = 0; rank < (size_t)ranks; rank++) {
        size_t first = total;
        for (uint64_t *cell = plan->cells + rank * own; cell < plan->cells + (rank + 1) * own;
             cell++) {
            total += *cell;
            *cell = total - *cell;
        }
        total += plan->rank == ranks - 1 ? HSMQ_ARC_PADDING : 0;
        sums[rank] = total - first;
    }
    plan->heads = calloc(total + 1, sizeof *plan->heads);
    plan->weights = calloc(total + 1, plan->weight_size + !plan->weight_size);
    return plan->heads && plan->weights;
}

/* Gives each rank its arcs of this rank's hubs. `*arcs` says how many it got of each hub. */
static hsmq_status send_arcs(hub_table *hubs, spreading *plan, hsmq_context *context,
                             hsmq_pool *pool, size_t *counts, void **arcs, hsmq_error *error)
{
    int ranks = hsmq_ranks(context);
    size_t *arrived = counts + ranks;
    hsmq_pool_for(pool, hubs->own_count, sort_arcs, plan);
    hsmq_status status =
        hsmq_shuffle(context, plan->cells, counts, sizeof *plan->cells, arcs, arrived, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(context, make_room(plan, ranks, counts), "the hubs", error);
    if (status != HSMQ_OK)
        return status;
    hsmq_pool_for(pool, hubs->own_count, sort_arcs, plan);
    void *heads, *weights = NULL;
    status =
        hsmq_shuffle(context, plan->heads, counts, sizeof *plan->heads, &heads, arrived, error);
    if (status == HSMQ_OK && plan->weight_size > 0)
        status = hsmq_shuffle(context, plan->weights, counts, plan->weight_size, &weights, arrived,
                              error);
    hubs->heads = heads;
    hubs->weights = weights;
    return status;
}

/* Replaces each hub's vertex on its own rank by its label here. Rank r's hubs start at `firsts[r]`.
 */
static bool find_labels(hub_table *hubs, const hsmq_share *share, const hsmq_vertex *vertices,
                        const size_t *firsts)
{
    hubs->labels = hsmq_alloc(hubs->count, sizeof *hubs->labels);
    if (!hubs->labels)
        return false;
    memset(hubs->labels, 0xff, hubs->count * sizeof *hubs->labels);
    for (size_t hub = 0; hub < hubs->own_count; hub++)
        hubs->labels[hubs->first_own + hub] = hubs->own[hub];
    for (hsmq_vertex ghost = 0; ghost < share->ghosts; ghost++) {
        hsmq_home home = share->ghost_homes[ghost];
        size_t first = firsts[home.rank], end = firsts[home.rank + 1];
        size_t hub = first + first_not_below(vertices + first, end - first, home.vertex);
        if (hub < end && vertices[hub] == home.vertex)
            hubs->labels[hub] = share->owned + ghost;
    }
    for (size_t hub = 0; hub < hubs->count; hub++)
        if (hubs->labels[hub] == UINT32_MAX)
            hubs->labels[hub] = share->owned + share->ghosts + (hsmq_vertex)hubs->spare_labels++;
    return true;
}

/* Tells every rank of every hub. They are few: at most a rank's arcs over ARCS_FOR_EACH_RANK. */
static hsmq_status share_hubs(hub_table *hubs, hsmq_context *context, const hsmq_share *share,
                              size_t *counts, hsmq_error *error)
{
    size_t ranks = (size_t)hsmq_ranks(context), *firsts = counts + ranks;
    hsmq_array copies = {0};
    for (size_t rank = 0; rank < ranks; rank++) {
        hsmq_array_append(&copies, hubs->own, hubs->own_count, sizeof *hubs->own);
        counts[rank] = hubs->own_count;
    }
    void *vertices = NULL;
    hsmq_status status = hsmq_agree_on_memory(context, !copies.failed, "the hubs", error);
    if (status == HSMQ_OK)
        status = hsmq_shuffle(context, copies.items, counts, sizeof *hubs->own, &vertices,
                              firsts + 1, error);
    free(copies.items);
    if (status != HSMQ_OK)
        return status;
    firsts[0] = 0;
    for (size_t rank = 0; rank < ranks; rank++)
        firsts[rank + 1] += firsts[rank];
    hubs->count = firsts[ranks];
    hubs->first_own = firsts[hsmq_rank(context)];
    bool found = find_labels(hubs, share, vertices, firsts);
    free(vertices);
    return hsmq_agree_on_memory(context, found, "the hubs", error);
}

static bool cut_spread(hub_table *hubs, const uint64_t *arcs)
{
    uint64_t *first_arcs = hsmq_alloc(hubs->count, sizeof *first_arcs), next = 0;
    for (size_t hub = 0; first_arcs && hub < hubs->count; next += arcs[hub++])
        first_arcs[hub] = next;
    bool cut = first_arcs && cut_pieces(hubs, first_arcs, arcs);
    free(first_arcs);
    return cut;
}

static hsmq_status spread(hub_table *hubs, hsmq_context *context, hsmq_pool *pool,
                          const hsmq_share *share, hsmq_weight_type weights, hsmq_error *error)
{
    size_t ranks = (size_t)hsmq_ranks(context);
    size_t *counts = hsmq_alloc(2 * ranks + 1, sizeof *counts);
    spreading plan = {hubs, share, hsmq_rank(context), weight_size(weights),
                      .cells = calloc(ranks * hubs->own_count + 1, sizeof *plan.cells)};
    void *arcs = NULL;
    hsmq_status status = hsmq_agree_on_memory(context, counts && plan.cells, "the hubs", error);
    if (status == HSMQ_OK)
        status = share_hubs(hubs, context, share, counts, error);
    if (status == HSMQ_OK)
        status = send_arcs(hubs, &plan, context, pool, counts, &arcs, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(context, cut_spread(hubs, arcs), "the hubs", error);
    free(arcs);
    free(counts);
    free(plan.cells);
    free(plan.heads);
    free(plan.weights);
    return status;
}

hsmq_status hsmq_hubs_prepare(hub_table *hubs, hsmq_context *context, hsmq_pool *pool,
                              const hsmq_share *share, hsmq_weight_type weights, hsmq_error *error)
{
    uint64_t ranks = (uint64_t)hsmq_ranks(context);
    bool spreads = ranks >= SPREADING_RANKS;
    uint64_t least = spreads ? ARCS_FOR_EACH_RANK * ranks : (uint64_t)HUB_PIECES * PIECE_ARCS;
    hubs->least_degree = UINT64_MAX;
    if (share->max_degree < least)
        return HSMQ_OK;

    /* Hubs and pieces need the numbers that vertices leave. No rank gets more arcs than all have.
     */
    uint64_t numbers = (uint64_t)share->owned + share->ghosts + share->total_arcs / least +
                       (spreads ? share->total_arcs : share->first_arc[share->owned]) / PIECE_ARCS;
    hsmq_status status = hsmq_reduce(context, HSMQ_MAX, &numbers, 1, error);
    if (status != HSMQ_OK || numbers >= UINT32_MAX)
        return status;

    hubs->least_degree = least;
    hubs->spread = spreads;
    bool listed = list_own(hubs, share) && (spreads || cut_in_place(hubs, share));
    status = hsmq_agree_on_memory(context, listed, "the hubs", error);
    return status == HSMQ_OK && spreads ? spread(hubs, context, pool, share, weights, error)
                                        : status;
}

void hsmq_hubs_release(hub_table *hubs)
{
    if (hubs->spread) {
        free((void *)hubs->heads);
        free((void *)hubs->weights);
    }
    free(hubs->own);
    free(hubs->labels);
    free(hubs->first_piece);
    free(hubs->pieces);
}
