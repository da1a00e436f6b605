/* The reader of UAI models and evidence. */
#include "kernels/bp/uai.h"
#include "suite.h"

#define HEAD "MARKOV\n2\n2 3\n2\n1 0\n2 1 0\n"
#define MODEL HEAD "2 0.25 7.5e-1\n6 1 2 3 4 5 0"

static hsmq_status parse(const char *text, const char *evidence, hsmq_model *model)
{
    hsmq_status status = hsmq_uai_parse_model(text, strlen(text), "m", model, &last_error);
    if (status != HSMQ_OK)
        return status;
    return hsmq_uai_parse_evidence(evidence, strlen(evidence), "e", model, &last_error);
}

static void layout_does_not_matter(void **state)
{
    (void)state;
    const char *texts[] = {
        MODEL, "bayes 2 2 3 2 1 0 2 1 0 2 .25 +.75 6 1 2 3 4 5 0\n\n",
        "# title\r\nMARKOV\r2\r2\t3#states\r2\r1 0\r2 1 0\r2 .25 .75 6 1 2 3 4 5 0"};
    const double entries[] = {0.25, 0.75, 1, 2, 3, 4, 5, 0};
    const uint32_t scopes[] = {0, 1, 0};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        hsmq_model model;
        assert_ok(parse(texts[i], "0", &model));
        assert_int_equal(model_total_states(&model), 5);
        assert_int_equal(model_edges(&model), 3);
        assert_memory_equal(model.variable_at, scopes, sizeof scopes);
        assert_memory_equal(model.entries, entries, sizeof entries);
        hsmq_model_release(&model);
    }
}

static void evidence_has_two_forms(void **state)
{
    (void)state;
    const struct {
        const char *text;
        uint32_t evidence[2];
    } cases[] = {{"0", {HSMQ_UNOBSERVED, HSMQ_UNOBSERVED}},
                 {"1\n0", {HSMQ_UNOBSERVED, HSMQ_UNOBSERVED}},
                 {"1 1 2", {HSMQ_UNOBSERVED, 2}},
                 {"1\n1 1 2", {HSMQ_UNOBSERVED, 2}},
                 {"3 1 0 0 1 1 0", {1, 0}}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        hsmq_model model;
        assert_ok(parse(MODEL, cases[i].text, &model));
        assert_memory_equal(model.evidence, cases[i].evidence, sizeof cases[i].evidence);
        hsmq_model_release(&model);
    }
}

static void faults_are_named_with_their_line(void **state)
{
    (void)state;
    const char *cases[][3] = {
        {"", "", "m: line 1: the file ends before the word MARKOV"},
        {"p sp 3 4", "", "m: line 1: a UAI model starts with MARKOV or BAYES, not 'p'"},
        {"MARKOV\n1000000000\n2", "",
         "m: line 2: the number of variables is 1000000000, more than"},
        {"MARKOV\n2\n2 0\n0", "", "m: line 3: a variable's number of states must be"},
        {"MARKOV\r1\r2\r1\r1 1\r2 1 1", "",
         "m: line 5: a variable of a scope must be a whole number from 0 to 0"},
        {"MARKOV 1 2 1\r\n2 0 0\r\n4 1 1 1 1", "", "m: line 2: factor 0 names variable 0 twice"},
        {"MARKOV 3 9999999 9999999 9999999 1 3 0 1 2 1 1", "", "no room for the table of factor 0"},
        {HEAD "2 1 1\n5 1 2 3 4 5", "",
         "m: line 8: the table of factor 1 has size 5, but its scope needs 6"},
        {HEAD "2 1 1\n6 1 2 3 4 5\n\n", "", "m: line 8: the file ends before the end of a table"},
        {HEAD "2 0,5 1\n6 1 2 3 4 5 6", "", "m: line 7: '0,5' in a table is not a number"},
        {HEAD "2 nan 1\n6 1 2 3 4 5 6", "", "m: line 7: 'nan' in a table is not a number"},
        {HEAD "2 -1 1\n6 1 2 3 4 5 6", "", "m: line 7: the table entry -1 is negative"},
        {HEAD "2 1e999 1\n6 1 2 3 4 5 6", "", "m: line 7: the table entry 1e999 does not fit"},
        {HEAD "2 1e-999 1\n6 1 2 3 4 5 6", "", "m: line 7: the table entry 1e-999 does not fit"},
        {MODEL "\n7", "", "m: line 9: '7' follows the last of the tables"},
        {MODEL, "\n", "e: line 1: the file ends before the number of observations"},
        {MODEL, "1 2 0", "e: line 1: an observed variable must be a whole number from 0 to 1"},
        {MODEL, "1\n0 2", "e: line 2: that variable's state must be a whole number from 0 to 1"},
        {MODEL, "2 0 0 0 1", "variable 0 is observed in two states"},
        {MODEL, "2 1 0", "the file ends before an observed variable"},
        {MODEL, "1 0 0 1 1", "'1' follows the last of the observations"},
        {MODEL, "2\n1 0 0\n1 1 1", "e: line 1: the file has 2 samples"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        hsmq_model model;
        assert_fails(parse(cases[i][0], cases[i][1], &model), HSMQ_ERROR_INPUT, cases[i][2]);
        hsmq_model_release(&model);
    }
}

static void no_prefix_passes_for_the_model(void **state)
{
    (void)state;
    for (size_t size = 0; size < strlen(MODEL); size++) {
        hsmq_model model;
        assert_int_equal(hsmq_uai_parse_model(MODEL, size, "m", &model, NULL), HSMQ_ERROR_INPUT);
        hsmq_model_release(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layout_does_not_matter),
        cmocka_unit_test(evidence_has_two_forms),
        cmocka_unit_test(faults_are_named_with_their_line),
        cmocka_unit_test(no_prefix_passes_for_the_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
