/* Teams of every shape: each query once, results in order, the memory's limit, and failures. */
#include "../apps/fixture.h"

#include "kernels/centrality/brandes.h"

#include <hsmq/centrality.h>
#include <hsmq/paths.h>
#include <hsmq/teams.h>

#include <math.h>
#include <stdatomic.h>

enum {
    SCALE = 8,
    VERTICES = 1 << SCALE,
    QUERIES = 500
};

typedef struct trial {
    hsmq_context *whole;
    uint64_t failing_from;
    bool interrupts, misuses;
    _Atomic uint64_t answers[QUERIES];
    uint64_t delivered;
} trial;

static hsmq_graph *generate(hsmq_context *context)
{
    hsmq_graph_options options = {.size = sizeof options, .partitioner = "hash"};
    hsmq_graph *graph;
    assert_int_equal(hsmq_graph_generate(context, "roads", SCALE, 0, &options, &graph, NULL),
                     HSMQ_OK);
    return graph;
}

static hsmq_status note_context(hsmq_context *context, hsmq_graph *graph, void *state, void *user,
                                hsmq_error *error)
{
    (void)user;
    *(hsmq_context **)state = context;
    return hsmq_graph_share(graph)->points ? HSMQ_OK
                                           : hsmq_error_set(error, HSMQ_ERROR_HANDLER, "no points");
}

static hsmq_status square(void *state, uint64_t query, void *record, hsmq_output *lines, void *user,
                          hsmq_error *error)
{
    (void)lines;
    trial *self = user;
    bool leads = hsmq_rank(*(hsmq_context **)state) == 0;
    self->answers[query] += leads;
    *(uint64_t *)record = leads ? query * query : 0;
    if (query < self->failing_from)
        return HSMQ_OK;
    if (self->misuses)
        return hsmq_agree(self->whole, HSMQ_OK, error);
    if (!self->interrupts)
        return leads ? hsmq_error_set(error, HSMQ_ERROR_HANDLER, "query %d", (int)query) : HSMQ_OK;
    hsmq_interrupt(self->whole);
    return HSMQ_OK;
}

static hsmq_status count_delivered(uint64_t first, uint64_t end, void *user, hsmq_error *error)
{
    (void)error;
    trial *self = user;
    assert_int_equal(first, self->delivered);
    self->delivered = end;
    return HSMQ_OK;
}

static hsmq_teams *form(hsmq_context *context, hsmq_graph *graph, uint64_t wish, uint64_t memory)
{
    hsmq_teams_options options = {.size = sizeof options,
                                  .queries = QUERIES,
                                  .teams = wish,
                                  .team_bytes = memory ? 1000000 : 0,
                                  .memory = memory,
                                  .state_size = sizeof(hsmq_context *),
                                  .start = note_context};
    hsmq_teams *teams;
    assert_int_equal(hsmq_teams_create(context, graph, &options, &teams, NULL), HSMQ_OK);
    return teams;
}

static hsmq_status run_trial(hsmq_teams *teams, trial *self, uint64_t *records, hsmq_error *error)
{
    hsmq_teams_job job = {.size = sizeof job,
                          .first = self->delivered,
                          .end = QUERIES,
                          .answer = square,
                          .delivered = count_delivered,
                          .user = self,
                          .record_size = sizeof *records,
                          .root = HSMQ_ALL_RANKS};
    job.records = records;
    return hsmq_teams_run(teams, &job, error);
}

static void a_job_fails_at_its_first_failure_and_can_go_on(void **state)
{
    hsmq_context *context = *state;
    configure(context, 0, "3");
    hsmq_graph *graph = generate(context);
    uint64_t ranks = (uint64_t)hsmq_ranks(context), wishes[] = {1, 2, ranks + 1, 3 * ranks};
    for (size_t i = 0; i < COUNT_OF(wishes); i++) {
        hsmq_teams *teams = form(context, graph, wishes[i], 0);
        assert_int_equal(hsmq_teams_count(teams), wishes[i]);
        uint64_t records[QUERIES], answers[QUERIES];
        hsmq_error error;
        trial first = {.failing_from = 77};
        assert_int_equal(run_trial(teams, &first, records, &error), HSMQ_ERROR_HANDLER);
        assert_string_equal(error.message, "query 77");
        assert_in_range(first.delivered, 1, 77);

        trial rest = {.failing_from = QUERIES, .delivered = first.delivered};
        assert_int_equal(run_trial(teams, &rest, records, NULL), HSMQ_OK);
        assert_int_equal(rest.delivered, QUERIES);
        for (size_t query = 0; query < QUERIES; query++)
            answers[query] = rest.answers[query];
        assert_int_equal(hsmq_reduce(context, HSMQ_SUM, answers, QUERIES, NULL), HSMQ_OK);
        for (size_t query = 0; query < QUERIES; query++) {
            assert_int_equal(answers[query], query >= first.delivered);
            assert_int_equal(records[query], query * query);
        }
        assert_int_equal(run_trial(teams, &rest, NULL, NULL), HSMQ_ERROR_USAGE);
        if (wishes[i] > 1)
            assert_int_equal(run_trial(teams, &(trial){context, 9, .misuses = true}, records, NULL),
                             HSMQ_ERROR_USAGE);
        hsmq_teams_destroy(teams);
    }
    hsmq_graph_destroy(graph);
}

/* A team takes a megabyte, and the graph next to nothing. */
static void memory_limits_the_teams(void **state)
{
    hsmq_context *context = *state;
    configure(context, 0, "3");
    hsmq_graph *graph = generate(context);
    uint64_t ranks = (uint64_t)hsmq_ranks(context);
    const uint64_t cases[][2] = {{1, 1},
                                 {600000, ranks > 1 ? ranks / 2 : 1},
                                 {1200000, ranks},
                                 {2200000, 2 * ranks},
                                 {9000000, 3 * ranks}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        hsmq_teams *teams = form(context, graph, 0, cases[i][0]);
        assert_int_equal(hsmq_teams_count(teams), cases[i][1]);
        hsmq_teams_destroy(teams);
    }
    hsmq_graph_destroy(graph);
}

static void a_matrix_has_the_rows_of_single_searches(void **state)
{
    hsmq_context *context = *state;
    configure(context, 0, "2");
    hsmq_graph *graph = generate(context);
    const hsmq_number sources[] = {9, 200, 9, 0, 255, 31, 64}, targets[] = {250, 3, 100};
    static double single[COUNT_OF(sources)][VERTICES], all[COUNT_OF(sources)][VERTICES];
    double some[COUNT_OF(sources)][COUNT_OF(targets)];
    hsmq_paths *search;
    assert_int_equal(hsmq_paths_create(context, graph, NULL, &search, NULL), HSMQ_OK);
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        assert_int_equal(hsmq_paths_run(search, sources[i], NULL), HSMQ_OK);
        assert_int_equal(hsmq_paths_distances(search, HSMQ_ALL_RANKS, single[i], NULL), HSMQ_OK);
    }
    hsmq_paths_destroy(search);

    hsmq_paths_options options = {.size = sizeof options,
                                  .targets = targets,
                                  .target_count = COUNT_OF(targets),
                                  .limited = true,
                                  .limit = single[0][100]};
    int last = hsmq_ranks(context) - 1;
    for (uint64_t teams = 1; teams <= 4; teams *= 2) {
        assert_int_equal(hsmq_paths_matrix(context, graph, NULL, sources, COUNT_OF(sources), teams,
                                           HSMQ_ALL_RANKS, *all, NULL),
                         HSMQ_OK);
        assert_memory_equal(all, single, sizeof all);
        assert_int_equal(hsmq_paths_matrix(context, graph, &options, sources, COUNT_OF(sources),
                                           teams, last, hsmq_rank(context) == last ? *some : NULL,
                                           NULL),
                         HSMQ_OK);
        for (size_t i = 0; hsmq_rank(context) == last && i < COUNT_OF(sources); i++)
            for (size_t j = 0; j < COUNT_OF(targets); j++)
                assert_true(
                    some[i][j] ==
                    (single[i][targets[j]] <= options.limit ? single[i][targets[j]] : INFINITY));
    }
    hsmq_graph_destroy(graph);
}

static void centrality_does_not_depend_on_the_teams(void **state)
{
    hsmq_context *context = *state;
    hsmq_graph *graph = generate(context);
    double first[VERTICES], next[VERTICES];
    for (hsmq_measure measure = HSMQ_CLOSENESS; measure <= HSMQ_BETWEENNESS; measure++)
        for (uint64_t teams = 1; teams <= 4; teams *= 2) {
            configure(context, teams - 1, "2");
            hsmq_centrality_options options = {
                .size = sizeof options, .measure = measure, .samples = 6, .teams = teams};
            hsmq_centrality *solver;
            assert_int_equal(hsmq_centrality_create(context, graph, &options, &solver, NULL),
                             HSMQ_OK);
            assert_int_equal(hsmq_centrality_values(solver, 0, next, NULL), HSMQ_ERROR_USAGE);
            assert_int_equal(hsmq_centrality_run(solver, NULL), HSMQ_OK);
            assert_int_equal(hsmq_centrality_verify(solver, NULL), HSMQ_OK);
            assert_int_equal(
                hsmq_centrality_values(solver, HSMQ_ALL_RANKS, teams == 1 ? first : next, NULL),
                HSMQ_OK);
            if (teams > 1)
                assert_memory_equal(first, next, sizeof first);
            hsmq_centrality_destroy(solver);
        }
    hsmq_graph_destroy(graph);
}

/* On a diamond, from its corner 0. */
static void a_wrong_count_or_dependency_fails_the_check(void **state)
{
    hsmq_context *context = *state;
    hsmq_arc_list arcs = {sizeof arcs,
                          hsmq_rank(context) ? 0 : 4,
                          (hsmq_number[]){0, 0, 1, 2},
                          (hsmq_number[]){1, 2, 3, 3},
                          NULL,
                          HSMQ_WEIGHT_UNIT};
    hsmq_graph *graph;
    assert_int_equal(hsmq_graph_build(context, 4, &arcs, NULL, &graph, NULL), HSMQ_OK);
    const hsmq_share *share = hsmq_graph_share(graph);
    uint64_t distances[4];
    for (hsmq_vertex v = 0; v < share->owned + share->ghosts; v++)
        distances[v] = (hsmq_graph_number(graph, v) + 1) / 2;
    brandes counter;
    assert_int_equal(hsmq_brandes_init(&counter, context, graph, NULL), HSMQ_OK);
    for (int fault = 0; fault <= 8; fault++) {
        assert_int_equal(
            hsmq_brandes_run(&counter, distances, (wide[4]){0}, &(hsmq_stats){0}, NULL), HSMQ_OK);
        for (hsmq_vertex v = 0; v < share->owned; v++) {
            counter.vertices[v].paths.mantissa += hsmq_graph_number(graph, v) == (hsmq_number)fault;
            counter.vertices[v].coarse += (hsmq_graph_number(graph, v) + 4 == (hsmq_number)fault)
                                          << 12;
        }
        assert_int_equal(hsmq_brandes_verify(&counter, NULL),
                         fault < 8 ? HSMQ_ERROR_VERIFICATION : HSMQ_OK);
    }
    hsmq_brandes_release(&counter);
    hsmq_graph_destroy(graph);
}

/* Comes last, as an interruption lasts. */
static void an_interruption_reaches_all_teams(void **state)
{
    hsmq_context *context = *state;
    hsmq_graph *graph = generate(context);
    hsmq_teams *teams = form(context, graph, 0, 0);
    uint64_t records[QUERIES];
    trial self = {context, 30, .interrupts = true};
    assert_int_equal(run_trial(teams, &self, records, NULL), HSMQ_ERROR_INTERRUPTED);
    assert_true(self.delivered <= 30);
    hsmq_teams_destroy(teams);
    hsmq_graph_destroy(graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_fails_at_its_first_failure_and_can_go_on),
        cmocka_unit_test(memory_limits_the_teams),
        cmocka_unit_test(a_matrix_has_the_rows_of_single_searches),
        cmocka_unit_test(centrality_does_not_depend_on_the_teams),
        cmocka_unit_test(a_wrong_count_or_dependency_fails_the_check),
        cmocka_unit_test(an_interruption_reaches_all_teams),
    };
    return cmocka_run_group_tests(tests, open_context, close_context);
}
