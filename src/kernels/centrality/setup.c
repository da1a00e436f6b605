/* Making and unmaking a solver: its sources, its graph and its teams. */
#include "solver.h"

#include <float.h>
#include <stdlib.h>

/* What a team takes: a search, its sums, and for betweenness all that counts paths. */
enum {
    CLOSENESS_VERTEX_BYTES = 48,
    BETWEENNESS_VERTEX_BYTES = 128,
    BETWEENNESS_ARC_BYTES = 13
};

static hsmq_status check_options(hsmq_context *context, const hsmq_centrality_options *options,
                                 hsmq_error *error)
{
    bool listed = options->sources || options->source_count;
    const uint64_t words[] = {options->measure, listed, options->samples, options->seed};
    hsmq_status status = hsmq_check_alike(context, words, sizeof words, "the options", error);
    if (status != HSMQ_OK)
        return status;
    if (options->measure != HSMQ_CLOSENESS && options->measure != HSMQ_BETWEENNESS)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "unknown measure %d; use HSMQ_CLOSENESS or HSMQ_BETWEENNESS",
                              (int)options->measure);
    if (listed && options->samples)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "give sources or samples, not both");
    return listed
               ? check_list(context, options->sources, options->source_count, "the sources", error)
               : HSMQ_OK;
}

static hsmq_status refuse_zero(const hsmq_graph *graph, uint64_t ends, hsmq_error *error)
{
    char **ids;
    hsmq_status status =
        hsmq_graph_ids(graph, (hsmq_number[]){ends >> 32, (uint32_t)ends}, 2, &ids, error);
    if (status != HSMQ_OK)
        return status;
    status = hsmq_error_set(
        error, HSMQ_ERROR_INPUT,
        "the arc from %.200s to %.200s weighs 0, and a cycle of such arcs would make shortest "
        "paths endless in number; betweenness needs weights above 0, so raise them or ignore them",
        ids[0], ids[1]);
    free(ids);
    return status;
}

static hsmq_status survey_weights(hsmq_centrality *solver, hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(solver->graph);
    if (share->negative_weights)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "the graph has a negative weight; shortest paths need 0 or more");
    uint64_t most[] = {
        0, 0}; /* the heaviest weight, and the complement of the first weightless arc's ends */
    for (hsmq_vertex tail = 0; tail < share->owned; tail++)
        for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++) {
            uint64_t weight = distance_by(share, 0, arc);
            most[0] = weight > most[0] ? weight : most[0];
            if (weight > 0 || share->heads[arc] == tail)
                continue;
            uint64_t ends = ~(hsmq_graph_number(solver->graph, tail) << 32 |
                              hsmq_graph_number(solver->graph, share->heads[arc]));
            most[1] = ends > most[1] ? ends : most[1];
        }
    hsmq_status status = hsmq_reduce(solver->context, HSMQ_MAX, most, 2, error);
    if (status == HSMQ_OK && most[1] && solver->options.measure == HSMQ_BETWEENNESS)
        return refuse_zero(solver->graph, ~most[1], error);
    frexp(fmin(real_of_bits(most[0]) * (double)share->total_vertices, DBL_MAX),
          &solver->distance_bits);
    return status;
}

static size_t copy_distinct(const hsmq_number *given, size_t count, hsmq_number *sources)
{
    memcpy(sources, given, count * sizeof *given);
    qsort(sources, count, sizeof *sources, compare_numbers);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (sources[i] != sources[kept - 1])
            sources[kept++] = sources[i];
    return kept;
}

/* Each vertex in turn is taken with the chance of the samples that lack over the vertices left. The
 * generator is Lehmer's, with 128 bits. */
static void draw_samples(uint64_t vertices, uint64_t samples, uint64_t seed, hsmq_number *sources)
{
    const uint64_t multiplier = UINT64_C(0xda942042e4dd58b5);
    wide state = ((wide)seed << 1 | 1) * multiplier;
    for (uint64_t number = 0, taken = 0; taken < samples; number++) {
        state *= multiplier;
        if ((state >> 64) * (vertices - number) >> 64 < samples - taken)
            sources[taken++] = number;
    }
}

static hsmq_status choose_sources(hsmq_centrality *solver, hsmq_error *error)
{
    hsmq_centrality_options *options = &solver->options;
    uint64_t vertices = solver->result.searches = hsmq_graph_share(solver->graph)->total_vertices;
    if (options->samples >= vertices)
        options->samples = 0;
    if (!options->sources && !options->samples)
        return HSMQ_OK;
    solver->sources = hsmq_alloc(options->source_count + options->samples, sizeof *solver->sources);
    hsmq_status status =
        hsmq_agree_on_memory(solver->context, solver->sources, "the sources", error);
    if (status != HSMQ_OK)
        return status;
    if (options->sources) {
        solver->result.searches =
            copy_distinct(options->sources, options->source_count, solver->sources);
    } else {
        draw_samples(vertices, options->samples, options->seed, solver->sources);
        solver->result.searches = options->samples;
    }
    hsmq_home last; /* the graph has all of them if it has this one */
    return hsmq_graph_home(solver->graph, solver->sources[solver->result.searches - 1], &last,
                           error);
}

static hsmq_status reverse_graph(hsmq_centrality *solver, hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(solver->graph);
    size_t count = share->first_arc[share->owned];
    hsmq_number *ends = hsmq_alloc(count, 2 * sizeof *ends);
    hsmq_status status = hsmq_agree_on_memory(solver->context, ends, "the reversed graph", error);
    for (hsmq_vertex tail = 0; status == HSMQ_OK && tail < share->owned; tail++)
        for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++) {
            ends[arc] = hsmq_graph_number(solver->graph, share->heads[arc]);
            ends[count + arc] = hsmq_graph_number(solver->graph, tail);
        }
    hsmq_graph_options options = {.size = sizeof options,
                                  .expected_queries = solver->result.searches,
                                  .for_teams = solver->options.teams != 1};
    if (status == HSMQ_OK)
        status = hsmq_graph_build(solver->context, share->total_vertices,
                                  &(hsmq_arc_list){sizeof(hsmq_arc_list), count, ends, ends + count,
                                                   share->weights, share->weight_type},
                                  &options, &solver->reversed, error);
    free(ends);
    return status;
}

static hsmq_status start_team(hsmq_context *context, hsmq_graph *graph, void *state, void *user,
                              hsmq_error *error)
{
    const hsmq_centrality *solver = user;
    const hsmq_share *share = hsmq_graph_share(graph);
    bool betweenness = solver->options.measure == HSMQ_BETWEENNESS;
    size_t summed = sums_by_vertex(solver) ? share->owned : 0;
    centrality_team *team = state;
    team->context = context;
    team->graph = graph;
    team->distances = hsmq_alloc((size_t)share->owned + share->ghosts, sizeof *team->distances);
    team->sums = hsmq_alloc(summed, sizeof *team->sums);
    team->counts = hsmq_alloc(summed, sizeof *team->counts);
    hsmq_paths_options options = {.size = sizeof options,
                                  .scheduler_only = solver->options.scheduler_only};
    hsmq_status status = hsmq_agree_on_memory(
        context, team->distances && team->sums && team->counts, "the distances", error);
    if (status == HSMQ_OK)
        status = hsmq_paths_create(context, graph, &options, &team->search, error);
    return status || !betweenness ? status
                                  : hsmq_brandes_init(&team->counter, context, graph, error);
}

static void stop_team(void *state, void *user)
{
    (void)user;
    centrality_team *team = state;
    hsmq_brandes_release(&team->counter);
    hsmq_paths_destroy(team->search);
    free(team->distances);
    free(team->sums);
    free(team->counts);
}

static hsmq_status prepare(hsmq_centrality *solver, hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(solver->graph);
    bool betweenness = solver->options.measure == HSMQ_BETWEENNESS;
    hsmq_status status = survey_weights(solver, error);
    if (status == HSMQ_OK)
        status = choose_sources(solver, error);
    if (status == HSMQ_OK && solver->options.samples && !betweenness && !share->symmetric)
        status = reverse_graph(solver, error);
    hsmq_teams_options options = {
        .size = sizeof options,
        .queries = solver->result.searches,
        .teams = solver->options.teams,
        .team_bytes = betweenness ? share->total_vertices * BETWEENNESS_VERTEX_BYTES +
                                        share->total_arcs * BETWEENNESS_ARC_BYTES
                                  : share->total_vertices * CLOSENESS_VERTEX_BYTES,
        .state_size = sizeof(centrality_team),
        .start = start_team,
        .stop = stop_team,
        .user = solver};
    if (status == HSMQ_OK)
        status =
            hsmq_teams_create(solver->context, solver->reversed ? solver->reversed : solver->graph,
                              &options, &solver->teams, error);
    if (status == HSMQ_OK)
        solver->result.teams = hsmq_teams_count(solver->teams);
    return status;
}

hsmq_status hsmq_centrality_create(hsmq_context *context, hsmq_graph *graph,
                                   const hsmq_centrality_options *given, hsmq_centrality **created,
                                   hsmq_error *error)
{
    *created = NULL;
    hsmq_centrality_options options;
    hsmq_status status = read_options(context, &options, sizeof options, given, error);
    if (status == HSMQ_OK)
        status = check_options(context, &options, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_centrality *solver = malloc(sizeof *solver);
    if (solver)
        *solver =
            (hsmq_centrality){.context = context,
                              .graph = graph,
                              .options = options,
                              .values = hsmq_alloc(hsmq_graph_share(graph)->owned, sizeof(double)),
                              .work.scheduler = &solver->stats};
    status = hsmq_agree_on_memory(context, solver && solver->values, "the result", error);
    if (status == HSMQ_OK)
        status = prepare(solver, error);
    if (status == HSMQ_OK)
        *created = solver;
    else
        hsmq_centrality_destroy(solver);
    return status;
}

void hsmq_centrality_destroy(hsmq_centrality *solver)
{
    if (!solver)
        return;
    hsmq_teams_destroy(solver->teams);
    hsmq_graph_destroy(solver->reversed);
    free(solver->sources);
    free(solver->values);
    free(solver);
}
