/* A vertex is supported if it is the source, or a tight arc enters it from a vertex that is nearer
 * or is supported itself. By induction on the distance, all reached vertices hang on the source if
 * all are supported. One pass over the arcs settles nearly all of them; only arcs that add nothing
 * to the distance need a search, and it is that search which a cycle of weight 0 cannot fool.
 *
 * With parents, only the arc from a vertex's parent can support it, so they are a tree. With
 * several sources, only a vertex with the same source can, and no tight arc may offer an earlier.
 */
#include "verify.h"

#include "search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum fault {
    SOURCE_IS_WRONG,
    TOO_FAR,
    UNSUPPORTED,
    STRAY_PARENT,
    NOT_EARLIEST,
    UNSETTLED,
    FAULT_KINDS
} fault;

#define NO_FAULT UINT64_MAX

typedef struct audit {
    hsmq_context *context;
    hsmq_graph *graph;
    const hsmq_share *share;
    const certificate *claim;

    /* Of owned vertices and ghosts. */
    uint64_t *distances;
    hsmq_number *parents; /* NULL if there are none to check */
    uint64_t *places;     /* likewise */
    bool *supported;

    bool *starts_flat_arc; /* of owned vertices: a tight arc leaves it for one just as near */
    hsmq_vertex *pending;  /* supported vertices whose flat arcs are still to be followed */
    size_t pending_count;
    hsmq_array news; /* the homes of supported ghosts, whose owners do not know yet */

    uint64_t first_fault; /* vertex number * FAULT_KINDS + fault */
} audit;

static void blame(audit *check, hsmq_vertex vertex, fault kind)
{
    uint64_t code = hsmq_graph_number(check->graph, vertex) * FAULT_KINDS + kind;
    if (code < check->first_fault)
        check->first_fault = code;
}

/* Doubles that are not negative are in the order of their bits, so all comparisons are alike. */
static uint64_t distance_by(const audit *check, uint64_t from, uint64_t arc)
{
    const hsmq_share *share = check->share;
    hsmq_weight_type type = check->claim->hops ? HSMQ_WEIGHT_UNIT : share->weight_type;
    if (type != HSMQ_WEIGHT_F64) {
        uint64_t sum = from + (uint64_t)hsmq_integer_weight(share->weights, type, arc);
        return sum < from ? HSMQ_UNREACHED : sum;
    }
    double sum = real_of_bits(from) + hsmq_real_weight(share->weights, type, arc);
    return isfinite(sum) ? bits_of_real(sum) : HSMQ_UNREACHED;
}

static bool may_support(const audit *check, hsmq_vertex tail, hsmq_vertex head)
{
    return (!check->parents || check->parents[head] == hsmq_graph_number(check->graph, tail)) &&
           (!check->places || check->places[head] == check->places[tail]);
}

static void support(audit *check, hsmq_vertex vertex)
{
    if (check->supported[vertex])
        return;
    check->supported[vertex] = true;
    if (vertex < check->share->owned)
        check->pending[check->pending_count++] = vertex;
    else
        hsmq_array_append(&check->news, &check->share->ghost_homes[vertex - check->share->owned], 1,
                          sizeof(hsmq_home));
}

static void check_arcs(audit *check, hsmq_vertex tail)
{
    const hsmq_share *share = check->share;
    uint64_t from = check->distances[tail];
    for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++) {
        hsmq_vertex head = share->heads[arc];
        uint64_t claimed = check->distances[head];
        uint64_t offered = distance_by(check, from, arc);
        if (offered >= check->claim->radius && check->claim->radius != HSMQ_NO_BOUND)
            continue;
        if (claimed == HSMQ_UNREACHED || claimed > offered)
            blame(check, head, TOO_FAR);
        else if (claimed == offered && check->places && check->places[head] > check->places[tail])
            blame(check, head, NOT_EARLIEST);
        else if (claimed == offered && claimed == from)
            check->starts_flat_arc[tail] = true;
        else if (claimed == offered && may_support(check, tail, head))
            support(check, head);
    }
}

static void follow_flat_arcs(audit *check)
{
    const hsmq_share *share = check->share;
    while (check->pending_count) {
        hsmq_vertex tail = check->pending[--check->pending_count];
        if (!check->starts_flat_arc[tail])
            continue;
        for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++) {
            hsmq_vertex head = share->heads[arc];
            if (check->distances[head] == distance_by(check, check->distances[tail], arc) &&
                may_support(check, tail, head))
                support(check, head);
        }
    }
}

static hsmq_status exchange_news(audit *check, hsmq_error *error)
{
    hsmq_status status = hsmq_route_records(check->context, &check->news, sizeof(hsmq_home), error);
    const hsmq_home *arrivals = check->news.items;
    for (size_t i = 0; i < check->news.count && status == HSMQ_OK; i++)
        support(check, arrivals[i].vertex);
    check->news.count = 0;
    return status;
}

static hsmq_status spread_support(audit *check, hsmq_error *error)
{
    for (;;) {
        follow_flat_arcs(check);
        uint64_t news = check->news.count || check->news.failed;
        hsmq_status status = hsmq_reduce(check->context, HSMQ_MAX, &news, 1, error);
        if (status == HSMQ_OK && news)
            status = exchange_news(check, error);
        if (status != HSMQ_OK || !news)
            return status;
    }
}

static void check_source(audit *check, hsmq_vertex source, uint64_t place)
{
    uint64_t claimed = check->places ? check->places[source] : place;
    if (check->distances[source] == 0 && claimed < place)
        return;
    if (check->distances[source] != 0 || claimed != place || !may_support(check, source, source))
        blame(check, source, SOURCE_IS_WRONG);
    support(check, source);
}

static void check_ends(audit *check)
{
    const certificate *claim = check->claim;
    int rank = hsmq_rank(check->context);
    for (size_t i = 0; i < claim->source_count; i++)
        if (claim->sources[i].rank == rank)
            check_source(check, claim->sources[i].vertex, i);
    for (size_t i = 0; i < claim->target_count; i++)
        if (claim->targets[i].rank == rank &&
            check->distances[claim->targets[i].vertex] == HSMQ_UNREACHED)
            blame(check, claim->targets[i].vertex, UNSETTLED);
}

static void check_all_supported(audit *check)
{
    for (hsmq_vertex vertex = 0; vertex < check->share->owned; vertex++) {
        bool reached = check->distances[vertex] != HSMQ_UNREACHED;
        if (reached && !check->supported[vertex])
            blame(check, vertex, UNSUPPORTED);
        if (!reached && check->parents && check->parents[vertex] != HSMQ_NO_NUMBER)
            blame(check, vertex, STRAY_PARENT);
    }
}

static hsmq_status give_verdict(audit *check, hsmq_error *error)
{
    const char *const faults[] = {
        [SOURCE_IS_WRONG] = "is the source, yet is not at 0 or not its own parent",
        [TOO_FAR] = "can be reached by a shorter path",
        [UNSUPPORTED] = check->parents ? "has no path of its distance through its parents"
                                       : "has no path as short as its distance",
        [STRAY_PARENT] = "is unreached, yet has a parent",
        [NOT_EARLIEST] = "is as near to an earlier source",
        [UNSETTLED] = "is a target, yet the search ended before it",
    };
    hsmq_status status = hsmq_reduce(check->context, HSMQ_MIN, &check->first_fault, 1, error);
    if (status != HSMQ_OK || check->first_fault == NO_FAULT)
        return status;
    hsmq_number number = check->first_fault / FAULT_KINDS;
    char **ids = NULL;
    bool named = hsmq_graph_ids(check->graph, &number, 1, &ids, NULL) == HSMQ_OK;
    status = hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                            "verification failed: vertex %s %s; this is a fault of hsmq or of the "
                            "machine, so please report it",
                            named ? ids[0] : "?", faults[check->first_fault % FAULT_KINDS]);
    if (named)
        free(ids);
    return status;
}

static hsmq_status audit_allocate(audit *check, hsmq_error *error)
{
    bool with_parents = check->claim->parents, with_places = check->claim->places;
    const hsmq_share *share = check->share;
    size_t known = (size_t)share->owned + share->ghosts;
    check->distances = hsmq_alloc(known, sizeof *check->distances);
    check->parents = with_parents ? hsmq_alloc(known, sizeof *check->parents) : NULL;
    check->places = with_places ? hsmq_alloc(known, sizeof *check->places) : NULL;
    check->supported = calloc(known + 1, sizeof *check->supported);
    check->starts_flat_arc = calloc(known + 1, sizeof *check->starts_flat_arc);
    check->pending = hsmq_alloc(share->owned, sizeof *check->pending);
    bool allocated = check->distances && (check->parents || !with_parents) &&
                     (check->places || !with_places) && check->supported &&
                     check->starts_flat_arc && check->pending;
    return hsmq_agree_on_memory(check->context, allocated, "the verification", error);
}

static void audit_release(audit *check)
{
    free(check->distances);
    free(check->parents);
    free(check->places);
    free(check->supported);
    free(check->starts_flat_arc);
    free(check->pending);
    free(check->news.items);
}

static hsmq_status copy_with_ghosts(audit *check, uint64_t *copy, const uint64_t *owned,
                                    hsmq_error *error)
{
    if (check->share->owned)
        memcpy(copy, owned, check->share->owned * sizeof *copy);
    return hsmq_graph_update_ghosts(check->graph, copy, sizeof *copy, error);
}

static hsmq_status examine(audit *check, hsmq_error *error)
{
    check_ends(check);
    for (hsmq_vertex vertex = 0; vertex < check->share->owned; vertex++)
        if (check->distances[vertex] != HSMQ_UNREACHED)
            check_arcs(check, vertex);
    hsmq_status status = spread_support(check, error);
    if (status != HSMQ_OK)
        return status;
    check_all_supported(check);
    return give_verdict(check, error);
}

hsmq_status hsmq_paths_certify(hsmq_context *context, hsmq_graph *graph, const certificate *claim,
                               hsmq_error *error)
{
    audit check = {.context = context,
                   .graph = graph,
                   .share = hsmq_graph_share(graph),
                   .claim = claim,
                   .first_fault = NO_FAULT};
    hsmq_status status = audit_allocate(&check, error);
    if (status == HSMQ_OK)
        status = copy_with_ghosts(&check, check.distances, claim->distances, error);
    if (status == HSMQ_OK && check.parents)
        status = copy_with_ghosts(&check, check.parents, claim->parents, error);
    if (status == HSMQ_OK && check.places)
        status = copy_with_ghosts(&check, check.places, claim->places, error);
    if (status == HSMQ_OK)
        status = examine(&check, error);
    audit_release(&check);
    return status;
}

hsmq_status hsmq_paths_verify(const hsmq_paths *search, hsmq_error *error)
{
    hsmq_status status = check_solved(search->solved, error);
    if (status != HSMQ_OK)
        return status;
    const column kinds[] = {COLUMN_LABELS, COLUMN_PARENTS, COLUMN_PLACES};
    const bool wanted[] = {true, search->options.parents, search->sources.count > 1};
    uint64_t *columns[] = {NULL, NULL, NULL};
    for (size_t i = 0; i < 3 && status == HSMQ_OK; i++) {
        if (!wanted[i])
            continue;
        columns[i] = hsmq_alloc(search->share.owned, sizeof(uint64_t));
        status = hsmq_agree_on_memory(search->context, columns[i], "the verification", error);
        if (status == HSMQ_OK)
            hsmq_paths_copy_column(search, kinds[i], columns[i]);
    }
    certificate claim = {.hops = search->options.hops,
                         .sources = search->sources.homes,
                         .source_count = search->sources.count,
                         .targets = search->targets.homes,
                         .target_count = search->radius < search->limit ? search->targets.count : 0,
                         .radius = search->radius,
                         .distances = columns[0],
                         .parents = columns[1],
                         .places = columns[2]};
    if (status == HSMQ_OK)
        status = hsmq_paths_certify(search->context, search->graph, &claim, error);
    for (size_t i = 0; i < 3; i++)
        free(columns[i]);
    return status;
}
