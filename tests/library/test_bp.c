/* Belief propagation against sums over every assignment, and against closed forms. */
#include "base/random.h"
#include "kernels/bp/uai.h"
#include "suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_VARIABLES 7

static const hsmq_bp_options defaults = {.size = sizeof defaults};

/* A model is written as text to `out`, and then parsed. */
typedef struct draft {
    FILE *out;
    char *text;
    size_t size;
} draft;

#define put(draft, ...) assert_true(fprintf((draft)->out, __VA_ARGS__) > 0)

static void draft_begin(draft *model, uint32_t variables)
{
    model->out = open_memstream(&model->text, &model->size);
    assert_non_null(model->out);
    put(model, "MARKOV %u\n", variables);
}

static hsmq_model draft_end(draft *written)
{
    hsmq_model model;
    assert_int_equal(fclose(written->out), 0);
    assert_ok(hsmq_uai_parse_model(written->text, written->size, "model", &model, &last_error));
    free(written->text);
    return model;
}

typedef struct answer {
    hsmq_status status;
    hsmq_bp_result outcome;
    double *marginals;
} answer;

static answer solve(const hsmq_model *model, hsmq_bp_options options)
{
    answer found = {.marginals = calloc(model_total_states(model), sizeof(double))};
    hsmq_bp *solver;
    assert_ok(hsmq_bp_create(context, model, &options, &solver, &last_error));
    assert_ok(hsmq_bp_run(solver, &last_error));
    found.status = hsmq_bp_marginals(solver, found.marginals, &last_error);
    hsmq_status verdict = hsmq_bp_verify(solver, &last_error);
    found.outcome = *hsmq_bp_get_result(solver);
    assert_int_equal(verdict, found.outcome.unsettled ? HSMQ_ERROR_VERIFICATION : found.status);
    hsmq_bp_destroy(solver);
    return found;
}

static void assert_near(double found, double right)
{
    if (!(fabs(found - right) <= 1e-6))
        fail_msg("%.9g should be %.9g", found, right);
}

/* Each factor joins at most one earlier variable to new ones. `decades` spreads the entries. */
static hsmq_model random_forest(hsmq_random *random, double zeros, double decades)
{
    uint32_t variables = 1 + hsmq_random_below(random, MOST_VARIABLES), states[MOST_VARIABLES];
    uint32_t sizes[2 * MOST_VARIABLES], factors = 2 * variables, fresh = 1;
    draft model;
    draft_begin(&model, variables);
    for (uint32_t v = 0; v < variables; v++) {
        states[v] = v == 1 ? 9 : 1 + hsmq_random_below(random, 4);
        put(&model, "%u ", states[v]);
    }
    put(&model, "%u\n", factors);
    for (uint32_t f = 0; f < factors; f++) {
        uint32_t old = hsmq_random_below(random, fresh), added = hsmq_random_below(random, 4);
        added = added < variables - fresh ? added : variables - fresh;
        uint32_t place = hsmq_random_below(random, added + 1);
        put(&model, "%u", added + 1);
        sizes[f] = 1;
        for (uint32_t i = 0; i <= added; i++) {
            uint32_t v = i == place ? old : fresh++;
            put(&model, " %u\n", v);
            sizes[f] *= states[v];
        }
        fresh += fresh < variables && hsmq_random_chance(random, 0.1);
    }
    for (uint32_t f = 0; f < factors; f++) {
        put(&model, "%u", sizes[f]);
        for (uint32_t i = 0; i < sizes[f]; i++) {
            double entry = pow(10, decades * (hsmq_random_unit(random) - 0.5));
            put(&model, " %.17g\n", hsmq_random_chance(random, zeros) ? 0 : entry);
        }
    }
    return draft_end(&model);
}

static double log_weight(const hsmq_model *model, const uint32_t *assignment)
{
    double sum = 0;
    for (uint32_t v = 0; v < model->variables; v++)
        if (!model_allows(model, v, assignment[v]))
            return -INFINITY;
    for (uint32_t f = 0; f < model->factors; f++) {
        size_t index = 0;
        for (size_t e = model->first_edge[f]; e < model->first_edge[f + 1]; e++)
            index =
                index * model->states[model->variable_at[e]] + assignment[model->variable_at[e]];
        sum += log(model->entries[model->first_entry[f] + index]);
    }
    return sum;
}

static bool next_assignment(const hsmq_model *model, uint32_t *assignment)
{
    for (uint32_t v = 0; v < model->variables; v++) {
        if (++assignment[v] < model->states[v])
            return true;
        assignment[v] = 0;
    }
    return false;
}

/* Returns whether any assignment is possible. */
static bool assert_exact(const hsmq_model *model, const answer *found)
{
    uint32_t assignment[MOST_VARIABLES] = {0};
    double largest = -INFINITY, total = 0, sums[9 * MOST_VARIABLES] = {0};
    do
        largest = fmax(largest, log_weight(model, assignment));
    while (next_assignment(model, assignment));
    assert_int_equal(found->status, largest == -INFINITY ? HSMQ_ERROR_INPUT : HSMQ_OK);
    if (largest == -INFINITY)
        return false;
    do {
        double weight = exp(log_weight(model, assignment) - largest);
        total += weight;
        for (uint32_t v = 0; v < model->variables; v++)
            sums[model->first_state[v] + assignment[v]] += weight;
    } while (next_assignment(model, assignment));
    for (size_t s = 0; s < model_total_states(model); s++)
        assert_near(found->marginals[s], sums[s] / total);
    assert_near(found->outcome.deviation, 0);
    return true;
}

static void forests_are_exact(void **state)
{
    (void)state;
    int possible = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        hsmq_random random = hsmq_random_stream(seed, 0);
        hsmq_model model = random_forest(&random, seed % 2 ? 0.1 : 0, seed % 3 ? 2 : 500);
        for (uint32_t v = 0; v < model.variables; v++)
            if (hsmq_random_chance(&random, 0.15))
                model.evidence[v] = hsmq_random_below(&random, model.states[v]);
        answer found = solve(&model, defaults);
        assert_true(found.outcome.exact && found.outcome.unsettled == 0);
        possible += assert_exact(&model, &found);
        free(found.marginals);
        hsmq_model_release(&model);
    }
    assert_in_range(possible, 30, 59);
}

/* Binary variables that must all be equal, in a chain or a star. The first half favour state 0 and
 * the rest state 1, each by 1000 to 1, far past the range of a double; the last tips it 1 to 3. */
static hsmq_model tug_of_war(uint32_t half, bool star)
{
    uint32_t variables = 2 * half + 1;
    draft model;
    draft_begin(&model, variables);
    for (uint32_t v = 0; v < variables; v++)
        put(&model, "2 ");
    put(&model, "%u\n1 0\n", 2 * variables - 1);
    for (uint32_t v = 1; v < variables; v++)
        put(&model, "2 %u %u 1 %u\n", star ? 0 : v - 1, v, v);
    for (uint32_t v = 0; v < variables; v++)
        put(&model, "%s 2 %s\n", v > 0 ? "4 1 0 0 1" : "",
            v < half       ? "1000 1"
            : v < 2 * half ? "1 1000"
                           : "1 3");
    return draft_end(&model);
}

static void tiny_probabilities_still_count(void **state)
{
    (void)state;
    for (int star = 0; star < 2; star++) {
        hsmq_model model = tug_of_war(star ? 5000 : 150, star);
        answer found = solve(&model, defaults);
        assert_ok(found.status);
        for (uint32_t v = 0; v < model.variables; v++)
            assert_near(found.marginals[2 * v], 0.25);
        free(found.marginals);
        hsmq_model_release(&model);
    }
}

/* Every pair of six spins wants to differ, which they cannot all do. */
static hsmq_model frustrated_clique(double strength)
{
    draft model;
    draft_begin(&model, 6);
    put(&model, "2 2 2 2 2 2 16\n1 0\n");
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < a; b++)
            put(&model, "2 %d %d\n", a, b);
    put(&model, "2 1 2\n");
    for (int pair = 0; pair < 15; pair++)
        put(&model, "4 1 %g %g 1\n", strength, strength);
    return draft_end(&model);
}

static void damping_reaches_the_same_fixed_point(void **state)
{
    (void)state;
    hsmq_model model = frustrated_clique(1.3);
    hsmq_bp_options damped = defaults;
    damped.damping = 0.8;
    answer plain = solve(&model, defaults), slow = solve(&model, damped);
    assert_false(plain.outcome.exact || plain.outcome.unsettled || slow.outcome.unsettled);
    assert_near(plain.outcome.deviation, 0);
    assert_near(slow.outcome.deviation, 0);
    for (size_t s = 0; s < model_total_states(&model); s++)
        assert_near(slow.marginals[s], plain.marginals[s]);
    free(plain.marginals);
    free(slow.marginals);
    hsmq_model_release(&model);
}

static void a_run_that_is_cut_short_says_so(void **state)
{
    (void)state;
    hsmq_model model = frustrated_clique(5);
    answer found = solve(&model, (hsmq_bp_options){.size = sizeof defaults, .max_sweeps = 2});
    assert_ok(found.status);
    assert_true(found.outcome.unsettled > 0 && found.outcome.residual > 1e-9);
    assert_in_range(found.outcome.updates, 1, 2 * model_edges(&model));
    assert_true(found.outcome.deviation > 1e-3);
    free(found.marginals);
    hsmq_model_release(&model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forests_are_exact),
        cmocka_unit_test(tiny_probabilities_still_count),
        cmocka_unit_test(damping_reaches_the_same_fixed_point),
        cmocka_unit_test(a_run_that_is_cut_short_says_so),
    };
    return cmocka_run_group_tests(tests, suite_open, suite_close);
}
