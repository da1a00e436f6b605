/* Models from a caller's arrays, and from files. */
#include "kernels/kernel.h"
#include "uai.h"

#include <hsmq/queries.h>

#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>

#define refuse(error, ...) hsmq_error_set(error, HSMQ_ERROR_USAGE, "the model's " __VA_ARGS__)

static hsmq_status check_variables(const hsmq_model_arrays *given, hsmq_error *error)
{
    if (given->variables < 1 || given->variables > MOST_COUNT || given->factors > MOST_COUNT)
        return refuse(error,
                      "%zu variables and %zu factors are out of range; give at least one "
                      "variable, and up to 2^30 of each",
                      given->variables, given->factors);
    if (!given->states)
        return refuse(error, "states is NULL");
    for (size_t v = 0; v < given->variables; v++) {
        uint32_t states = given->states[v];
        if (states < 1 || states > MOST_STATES)
            return refuse(error, "states[%zu] is %" PRIu32 "; a variable has 1 to 2^24", v, states);
        if (given->evidence && given->evidence[v] != HSMQ_UNOBSERVED &&
            given->evidence[v] >= states)
            return refuse(
                error, "evidence[%zu] is %" PRIu32 ", but that variable's states are 0 to %" PRIu32,
                v, given->evidence[v], states - 1);
    }
    return HSMQ_OK;
}

static size_t count_edges(const hsmq_model_arrays *given)
{
    return given->factors ? given->first_edge[given->factors] : 0;
}

static hsmq_status check_factors(const hsmq_model_arrays *given, hsmq_error *error)
{
    const size_t *first = given->first_edge;
    if (given->factors && (!first || !given->tables))
        return refuse(error, "%s is NULL", first ? "tables" : "first_edge");
    if (given->factors && first[0] != 0)
        return refuse(error, "first_edge[0] is %zu; it must be 0", first[0]);
    for (size_t f = 0; f < given->factors; f++)
        if (first[f + 1] < first[f] || first[f + 1] > MOST_COUNT)
            return refuse(error,
                          "first_edge[%zu] is %zu; it must be from the one before it, %zu, to 2^30",
                          f + 1, first[f + 1], first[f]);
    return count_edges(given) && !given->scopes ? refuse(error, "scopes is NULL") : HSMQ_OK;
}

/* `last_factor` holds, for each variable, one more than the last factor that named it. */
static hsmq_status copy_scope(const hsmq_model_arrays *given, uint32_t factor, hsmq_model *model,
                              uint32_t *last_factor, hsmq_error *error)
{
    size_t entries = 1, room = given->entries - model->first_entry[factor];
    for (size_t edge = given->first_edge[factor]; edge < given->first_edge[factor + 1]; edge++) {
        uint32_t v = given->scopes[edge];
        if (v >= model->variables)
            return refuse(error, "scopes[%zu] is %" PRIu32 ", but the variables are 0 to %" PRIu32,
                          edge, v, model->variables - 1);
        if (last_factor[v] == factor + 1)
            return refuse(error,
                          "scopes[%zu] names variable %" PRIu32 " a second time in factor %" PRIu32,
                          edge, v, factor);
        last_factor[v] = factor + 1;
        model->variable_at[edge] = v;
        if (__builtin_mul_overflow(entries, model->states[v], &entries))
            entries = SIZE_MAX;
    }
    if (entries > room)
        return refuse(error, "%zu entries end before the table of factor %" PRIu32 " does",
                      given->entries, factor);
    model->first_edge[factor + 1] = given->first_edge[factor + 1];
    model->first_entry[factor + 1] = model->first_entry[factor] + entries;
    return HSMQ_OK;
}

static hsmq_status copy_arrays(const hsmq_model_arrays *given, hsmq_model *model,
                               uint32_t *last_factor, hsmq_error *error)
{
    for (uint32_t v = 0; v < model->variables; v++) {
        model->states[v] = given->states[v];
        model->evidence[v] = given->evidence ? given->evidence[v] : HSMQ_UNOBSERVED;
        model->first_state[v + 1] = model->first_state[v] + given->states[v];
    }
    for (uint32_t f = 0; f < model->factors; f++) {
        hsmq_status status = copy_scope(given, f, model, last_factor, error);
        if (status != HSMQ_OK)
            return status;
    }
    if (model->first_entry[model->factors] != given->entries)
        return refuse(error, "entries is %zu, but its scopes need %zu", given->entries,
                      model->first_entry[model->factors]);
    for (size_t i = 0; i < given->entries; i++) {
        model->entries[i] = given->tables[i];
        if (!isfinite(given->tables[i]) || given->tables[i] < 0)
            return refuse(error,
                          "tables[%zu] is %g; give finite weights of 0 or more, not logarithms", i,
                          given->tables[i]);
    }
    return HSMQ_OK;
}

static bool allocate_arrays(const hsmq_model_arrays *given, hsmq_model *model)
{
    *model = (hsmq_model){.variables = (uint32_t)given->variables,
                          .factors = (uint32_t)given->factors,
                          .states = hsmq_alloc(given->variables, sizeof(uint32_t)),
                          .evidence = hsmq_alloc(given->variables, sizeof(uint32_t)),
                          .first_state = calloc(given->variables + 1, sizeof(size_t)),
                          .first_edge = calloc(given->factors + 1, sizeof(size_t)),
                          .variable_at = hsmq_alloc(count_edges(given), sizeof(uint32_t)),
                          .first_entry = calloc(given->factors + 1, sizeof(size_t)),
                          .entries = hsmq_alloc(given->entries, sizeof(double))};
    return model->states && model->evidence && model->first_state && model->first_edge &&
           model->variable_at && model->first_entry && model->entries;
}

/* Ranks name places in the model to each other, so another model would lead them astray. */
static hsmq_status check_same_model(hsmq_context *context, const hsmq_model *model,
                                    hsmq_error *error)
{
    const struct {
        const void *items;
        size_t size;
    } arrays[] = {{model->states, model->variables * sizeof *model->states},
                  {model->evidence, model->variables * sizeof *model->evidence},
                  {model->first_edge, (model->factors + 1) * sizeof *model->first_edge},
                  {model->variable_at, model_edges(model) * sizeof *model->variable_at},
                  {model->entries, model->first_entry[model->factors] * sizeof *model->entries}};
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays && status == HSMQ_OK; i++)
        status =
            hsmq_check_alike(context, arrays[i].items, arrays[i].size, "the model's arrays", error);
    return status;
}

/* Hands the model over, or destroys it after a failure. */
static hsmq_status finish(hsmq_status status, hsmq_model *model, hsmq_model **made)
{
    if (status != HSMQ_OK) {
        hsmq_model_destroy(model);
        return status;
    }
    model->arrays = (hsmq_model_arrays){.size = sizeof model->arrays,
                                        .variables = model->variables,
                                        .factors = model->factors,
                                        .states = model->states,
                                        .evidence = model->evidence,
                                        .first_edge = model->first_edge,
                                        .scopes = model->variable_at,
                                        .entries = model->first_entry[model->factors],
                                        .tables = model->entries};
    *made = model;
    return HSMQ_OK;
}

hsmq_status hsmq_model_build(hsmq_context *context, const hsmq_model_arrays *arrays,
                             hsmq_model **made, hsmq_error *error)
{
    *made = NULL;
    hsmq_model_arrays given;
    hsmq_status status = hsmq_options_read(&given, sizeof given, arrays, error);
    if (status == HSMQ_OK)
        status = check_variables(&given, error);
    if (status == HSMQ_OK)
        status = check_factors(&given, error);
    status = hsmq_agree(context, status, error);
    if (status != HSMQ_OK)
        return status;

    hsmq_model *model = malloc(sizeof *model);
    uint32_t *last_factor = calloc(given.variables + 1, sizeof *last_factor);
    status = hsmq_agree_on_memory(context, model && allocate_arrays(&given, model) && last_factor,
                                  "the model", error);
    if (status == HSMQ_OK)
        status = hsmq_agree(context, copy_arrays(&given, model, last_factor, error), error);
    if (status == HSMQ_OK)
        status = check_same_model(context, model, error);
    free(last_factor);
    return finish(status, model, made);
}

typedef hsmq_status uai_parser(const char *text, size_t size, const char *name, hsmq_model *model,
                               hsmq_error *error);

/* Numbers have a full stop, whatever the program's locale. */
static hsmq_status read_file(hsmq_context *context, const char *path, uai_parser *parse,
                             hsmq_model *model, hsmq_error *error)
{
    char *text = NULL;
    size_t size;
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    hsmq_status status = hsmq_agree_on_memory(context, plain, "the model", error);
    if (status == HSMQ_OK)
        status = hsmq_text_read(context, path, &text, &size, error);
    if (status == HSMQ_OK) {
        locale_t own = uselocale(plain);
        status = hsmq_agree(context, parse(text, size, path, model, error), error);
        uselocale(own);
    }
    if (plain)
        freelocale(plain);
    free(text);
    return status;
}

hsmq_status hsmq_model_load(hsmq_context *context, const char *path, const char *evidence_path,
                            hsmq_model **made, hsmq_error *error)
{
    *made = NULL;
    hsmq_model *model = calloc(1, sizeof *model);
    hsmq_status status = hsmq_agree_on_memory(context, model, "the model", error);
    if (status == HSMQ_OK)
        status = read_file(context, path, hsmq_uai_parse_model, model, error);
    if (status == HSMQ_OK && evidence_path)
        status = read_file(context, evidence_path, hsmq_uai_parse_evidence, model, error);
    return finish(status, model, made);
}

const hsmq_model_arrays *hsmq_model_get_arrays(const hsmq_model *model)
{
    return &model->arrays;
}

void hsmq_model_release(hsmq_model *model)
{
    free(model->states);
    free(model->evidence);
    free(model->first_state);
    free(model->first_edge);
    free(model->variable_at);
    free(model->first_entry);
    free(model->entries);
    *model = (hsmq_model){0};
}

void hsmq_model_destroy(hsmq_model *model)
{
    if (model)
        hsmq_model_release(model);
    free(model);
}
