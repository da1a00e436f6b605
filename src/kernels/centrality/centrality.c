/* Each source is a query. Exact closeness has a value for each, and the rest adds to sums that each
 * team keeps for itself. Sums are of integers, so it does not matter which team had which source.
 */
#include "solver.h"

#include <stdlib.h>

enum {
    UNIT_BITS = 96 /* of a real distance, which leaves room for a sum of 2^32 */
};

static bool is_real(const centrality_team *team)
{
    return hsmq_graph_share(team->graph)->weight_type == HSMQ_WEIGHT_F64;
}

static hsmq_status find_distances(centrality_team *team, hsmq_number source, hsmq_error *error)
{
    hsmq_status status = hsmq_paths_run(team->search, source, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_stats_add(&team->stats, hsmq_paths_stats(team->search)->scheduler);
    if (!is_real(team))
        return hsmq_paths_integer_distances(team->search, HSMQ_OWNERS, team->distances, error);
    status = hsmq_paths_distances(team->search, HSMQ_OWNERS, (void *)team->distances, error);
    for (size_t v = 0, owned = hsmq_graph_share(team->graph)->owned; !status && v < owned; v++)
        if (team->distances[v] == bits_of_real(INFINITY))
            team->distances[v] = HSMQ_UNREACHED;
    return status;
}

/* A distance as an integer. A real one is below 2^`bits`. */
static wide in_units(uint64_t distance, bool real, int bits)
{
    return real ? (wide)ldexp(real_of_bits(distance), UNIT_BITS - bits) : distance;
}

static double closeness_of(uint64_t others, wide sum, bool real, int bits)
{
    return sum ? ldexp((double)others / (double)sum, real ? UNIT_BITS - bits : 0) : 0;
}

static hsmq_status find_closeness(const centrality_team *team, double *closeness, hsmq_error *error)
{
    const uint64_t *distances = team->distances,
                   *end = distances + hsmq_graph_share(team->graph)->owned;
    bool real = is_real(team);
    uint64_t farthest = 0;
    for (const uint64_t *next = distances; real && next < end; next++)
        farthest = *next != HSMQ_UNREACHED && *next > farthest ? *next : farthest;
    hsmq_status status = hsmq_reduce(team->context, HSMQ_MAX, &farthest, 1, error);
    int bits;
    frexp(real_of_bits(farthest), &bits);

    wide sum = 0;
    uint64_t words[5] = {0}; /* the vertices reached, and then the sum in quarters */
    for (const uint64_t *next = distances; next < end; next++)
        if (*next != HSMQ_UNREACHED) {
            words[0]++;
            sum += in_units(*next, real, bits);
        }
    for (int quarter = 0; quarter < 4; quarter++)
        words[1 + quarter] = (uint32_t)(sum >> 32 * quarter);
    if (status == HSMQ_OK)
        status = hsmq_reduce(team->context, HSMQ_SUM, words, 5, error);
    sum = 0;
    for (int quarter = 0; quarter < 4; quarter++)
        sum += (wide)words[1 + quarter] << 32 * quarter;
    *closeness = closeness_of(words[0] - 1, sum, real, bits);
    return status;
}

static void add_sample(const hsmq_centrality *solver, centrality_team *team, hsmq_number sample)
{
    bool real = is_real(team);
    for (hsmq_vertex v = 0, owned = hsmq_graph_share(team->graph)->owned; v < owned; v++) {
        uint64_t distance = team->distances[v];
        if (distance == HSMQ_UNREACHED ||
            (distance == 0 && hsmq_graph_number(team->graph, v) == sample))
            continue;
        team->counts[v]++;
        team->sums[v] += in_units(distance, real, solver->distance_bits);
    }
}

static hsmq_status add_dependencies(const hsmq_centrality *solver, centrality_team *team,
                                    hsmq_error *error)
{
    hsmq_status status =
        hsmq_graph_update_ghosts(team->graph, team->distances, sizeof *team->distances, error);
    if (status == HSMQ_OK)
        status = hsmq_brandes_run(&team->counter, team->distances, team->sums, &team->stats, error);
    return status || !solver->checking ? status : hsmq_brandes_verify(&team->counter, error);
}

static hsmq_status answer(void *state, uint64_t query, void *record, hsmq_output *lines, void *user,
                          hsmq_error *error)
{
    (void)lines;
    const hsmq_centrality *solver = user;
    centrality_team *team = state;
    hsmq_number source = solver->sources ? solver->sources[query] : query;
    hsmq_status status = find_distances(team, source, error);
    if (status == HSMQ_OK && solver->checking)
        status = hsmq_paths_verify(team->search, error);
    if (status != HSMQ_OK)
        return status;
    if (solver->options.measure == HSMQ_BETWEENNESS)
        return add_dependencies(solver, team, error);
    if (!solver->options.samples)
        return find_closeness(team, record, error);
    add_sample(solver, team, source);
    return HSMQ_OK;
}

static hsmq_status show_progress(uint64_t first, uint64_t end, void *user, hsmq_error *error)
{
    (void)first, (void)error;
    const hsmq_centrality *solver = user;
    if (solver->options.progress)
        solver->options.progress(end, solver->result.searches, solver->options.user);
    return HSMQ_OK;
}

/* What a rank's teams have found for a vertex, on its way to the vertex's owner. */
typedef struct share_of_sum {
    hsmq_home home;
    uint64_t count;
    wide sum;
} share_of_sum;

/* The teams of a rank have the same vertices, under the same indices. */
static hsmq_status send_sums(const hsmq_centrality *solver, hsmq_array *shares, hsmq_error *error)
{
    const centrality_team *team = hsmq_teams_state(solver->teams, 0);
    const hsmq_graph *copy = team->graph;
    size_t count = hsmq_graph_share(copy)->owned;
    hsmq_number *numbers = hsmq_alloc(count, sizeof *numbers);
    hsmq_home *homes = hsmq_alloc(count, sizeof *homes);
    hsmq_status status =
        hsmq_agree_on_memory(solver->context, numbers && homes, "the result", error);
    for (hsmq_vertex v = 0; status == HSMQ_OK && v < count; v++)
        numbers[v] = hsmq_graph_number(copy, v);
    if (status == HSMQ_OK)
        status = hsmq_graph_locate(solver->graph, numbers, count, homes, error);
    for (size_t v = 0; status == HSMQ_OK && v < count; v++) {
        share_of_sum own = {.home = homes[v]};
        for (size_t i = 0; (team = hsmq_teams_state(solver->teams, i)); i++) {
            own.count += team->counts[v];
            own.sum += team->sums[v];
        }
        if (own.count || own.sum)
            hsmq_array_append(shares, &own, 1, sizeof own);
    }
    free(numbers);
    free(homes);
    return status ? status
                  : hsmq_route_records(solver->context, shares, sizeof(share_of_sum), error);
}

static hsmq_status take_sums(const hsmq_centrality *solver, double *values, hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(solver->graph);
    hsmq_array shares = {0};
    share_of_sum *totals = calloc(share->owned + (size_t)1, sizeof *totals);
    hsmq_status status = hsmq_agree_on_memory(solver->context, totals, "the result", error);
    if (status == HSMQ_OK)
        status = send_sums(solver, &shares, error);
    const share_of_sum *arrived = shares.items;
    for (size_t i = 0; status == HSMQ_OK && i < shares.count; i++) {
        totals[arrived[i].home.vertex].count += arrived[i].count;
        totals[arrived[i].home.vertex].sum += arrived[i].sum;
    }
    uint64_t samples = solver->options.samples;
    double scale = samples ? (double)share->total_vertices / (double)samples : 1;
    for (hsmq_vertex v = 0; status == HSMQ_OK && v < share->owned; v++)
        values[v] =
            solver->options.measure == HSMQ_BETWEENNESS
                ? (double)totals[v].sum * 0x1p-64 * scale
                : closeness_of(totals[v].count, totals[v].sum,
                               share->weight_type == HSMQ_WEIGHT_F64, solver->distance_bits);
    free(shares.items);
    free(totals);
    return status;
}

static void take_records(const hsmq_centrality *solver, const double *records, double *values)
{
    for (hsmq_vertex v = 0; v < hsmq_graph_share(solver->graph)->owned; v++) {
        hsmq_number number = hsmq_graph_number(solver->graph, v);
        const hsmq_number *found = solver->sources
                                       ? bsearch(&number, solver->sources, solver->result.searches,
                                                 sizeof number, compare_numbers)
                                       : NULL;
        values[v] = !solver->sources ? records[number]
                    : found          ? records[found - solver->sources]
                                     : NAN;
    }
}

static hsmq_status find_values(hsmq_centrality *solver, double *values, hsmq_error *error)
{
    bool summed = sums_by_vertex(solver);
    centrality_team *team;
    for (size_t i = 0; (team = hsmq_teams_state(solver->teams, i)); i++) {
        size_t count = summed ? hsmq_graph_share(team->graph)->owned : 0;
        memset(team->sums, 0, count * sizeof *team->sums);
        memset(team->counts, 0, count * sizeof *team->counts);
        team->stats = (hsmq_stats){0};
    }
    hsmq_teams_job job = {.size = sizeof job,
                          .end = solver->result.searches,
                          .answer = answer,
                          .delivered = show_progress,
                          .user = solver,
                          .record_size = summed ? 0 : sizeof(double),
                          .root = HSMQ_ALL_RANKS};
    job.records = hsmq_alloc(job.end, job.record_size);
    hsmq_status status = hsmq_agree_on_memory(solver->context, job.records, "the result", error);
    if (status == HSMQ_OK)
        status = hsmq_teams_run(solver->teams, &job, error);
    if (status == HSMQ_OK && summed)
        status = take_sums(solver, values, error);
    else if (status == HSMQ_OK)
        take_records(solver, job.records, values);
    free(job.records);
    return status;
}

static hsmq_status add_stats_up(hsmq_centrality *solver, hsmq_error *error)
{
    hsmq_stats own = {0};
    const centrality_team *team;
    for (size_t i = 0; (team = hsmq_teams_state(solver->teams, i)); i++)
        if (hsmq_rank(team->context) == 0)
            hsmq_stats_add(&own, &team->stats);
    void *all;
    size_t ranks;
    hsmq_status status =
        hsmq_gather(solver->context, HSMQ_ALL_RANKS, &own, 1, sizeof own, &all, &ranks, error);
    solver->stats = (hsmq_stats){.bound = HSMQ_NO_BOUND};
    for (size_t rank = 0; rank < ranks; rank++)
        hsmq_stats_add(&solver->stats, (const hsmq_stats *)all + rank);
    solver->work.scanned_arcs = solver->stats.work;
    free(all);
    return status;
}

hsmq_status hsmq_centrality_run(hsmq_centrality *solver, hsmq_error *error)
{
    hsmq_status status = find_values(solver, solver->values, error);
    if (status == HSMQ_OK)
        status = add_stats_up(solver, error);
    solver->solved = status == HSMQ_OK;
    return status;
}

hsmq_status hsmq_centrality_verify(hsmq_centrality *solver, hsmq_error *error)
{
    hsmq_status status = check_solved(solver->solved, error);
    if (status != HSMQ_OK)
        return status;
    size_t owned = hsmq_graph_share(solver->graph)->owned;
    double *again = hsmq_alloc(owned, sizeof *again);
    status = hsmq_agree_on_memory(solver->context, again, "the verification", error);
    solver->checking = true;
    if (status == HSMQ_OK)
        status = find_values(solver, again, error);
    solver->checking = false;
    for (size_t v = 0; status == HSMQ_OK && v < owned; v++)
        if (bits_of_real(again[v]) != bits_of_real(solver->values[v]))
            status = hsmq_error_set(
                error, HSMQ_ERROR_VERIFICATION,
                "verification failed: a value differs from that of a checked run; this "
                "is a fault of hsmq or of the machine, so please report it");
    free(again);
    return hsmq_agree(solver->context, status, error);
}

hsmq_status hsmq_centrality_values(const hsmq_centrality *solver, int root, double *values,
                                   hsmq_error *error)
{
    hsmq_status status = check_solved(solver->solved, error);
    return status ? status
                  : hsmq_graph_gather(solver->graph, solver->values, sizeof *values, root, values,
                                      error);
}

const hsmq_centrality_result *hsmq_centrality_get_result(const hsmq_centrality *solver)
{
    return &solver->result;
}

const hsmq_kernel_stats *hsmq_centrality_stats(const hsmq_centrality *solver)
{
    return &solver->work;
}
