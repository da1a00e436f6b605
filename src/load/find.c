#include "load/find.h"

#include "comm/collective.h"
#include "graph/dictionary.h"
#include "graph/graph.h"
#include "io/table/row.h"

#include <inttypes.h>
#include <string.h>

static int compare_words(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* As the readers take it, but for the likes of 1.000, which may be a thousand. */
static bool parse_id(const char *text, uint64_t *id)
{
    const char *point = strchr(text, '.');
    if (point && strspn(point + 1, "0123456789") == 3 && !point[4])
        return false;
    return hsmq_parse_natural(hsmq_span_of(text), id) ||
           hsmq_parse_floating_id(hsmq_span_of(text), id);
}

static hsmq_number find_integer(const hsmq_ids *ids, const hsmq_rows *slice, const char *text)
{
    uint64_t id;
    if (!parse_id(text, &id))
        return HSMQ_NO_NUMBER;
    if (ids->kind == HSMQ_IDS_DENSE)
        return id - ids->first_id < ids->vertices ? id - ids->first_id : HSMQ_NO_NUMBER;
    const uint64_t *word =
        slice->count ? bsearch(&id, ids->words, slice->count, sizeof id, compare_words) : NULL;
    return word ? slice->first + (uint64_t)(word - ids->words) : HSMQ_NO_NUMBER;
}

/* One pass over the slice, with the wanted names in a table whose keys become their numbers. */
static bool find_names(const hsmq_ids *ids, const hsmq_rows *slice, const char *const *texts,
                       size_t count, hsmq_number *numbers)
{
    if (count == 0)
        return true;
    hsmq_dictionary wanted = {0};
    bool allocated = true;
    for (size_t i = 0; allocated && i < count; i++) {
        numbers[i] = hsmq_dictionary_add_name(&wanted, texts[i], strlen(texts[i]), HSMQ_NO_NUMBER);
        allocated = numbers[i] != HSMQ_NO_ENTRY;
    }
    for (uint64_t v = 0; allocated && v < slice->count; v++) {
        uint32_t entry =
            hsmq_dictionary_find_name(&wanted, ids->text + ids->name_starts[v], ids->words[v] - 1);
        if (entry != HSMQ_NO_ENTRY)
            wanted.keys[entry] = slice->first + v;
    }
    for (size_t i = 0; allocated && i < count; i++)
        numbers[i] = wanted.keys[numbers[i]];
    hsmq_dictionary_free(&wanted);
    return allocated;
}

/* Collective. */
static hsmq_status refuse_id(hsmq_context *context, const hsmq_ids *ids, const char *text,
                             hsmq_error *error)
{
    int shown = (int)strcspn(text, "\r\n");
    shown = shown < 200 ? shown : 200;
    if (ids->vertices == 0)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "the graph has no vertex '%.*s', nor any other", shown, text);
    hsmq_number ends[] = {0, ids->vertices - 1};
    char **known;
    hsmq_status status = hsmq_ids_fetch(context, ids, ends, 2, &known, error);
    if (status != HSMQ_OK)
        return status;
    if (ids->kind == HSMQ_IDS_NAMES)
        hsmq_error_set(error, HSMQ_ERROR_INPUT,
                       "the graph has no vertex '%.*s'; its %" PRIu64
                       " vertices have names such as '%.200s' and '%.200s'",
                       shown, text, ids->vertices, known[0], known[1]);
    else
        hsmq_error_set(error, HSMQ_ERROR_INPUT,
                       "the graph has no vertex '%.*s'; its ids run from %s to %s%s", shown, text,
                       known[0], known[1], ids->kind == HSMQ_IDS_SPARSE ? ", with gaps" : "");
    free(known);
    return HSMQ_ERROR_INPUT;
}

hsmq_status hsmq_ids_find(hsmq_context *context, const hsmq_ids *ids, const char *const *texts,
                          size_t count, hsmq_number *numbers, hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(context, ids->vertices);
    hsmq_status status = HSMQ_OK;
    if (ids->kind == HSMQ_IDS_NAMES)
        status = hsmq_agree_on_memory(context, find_names(ids, &slice, texts, count, numbers),
                                      "the wanted names", error);
    else
        for (size_t i = 0; i < count; i++)
            numbers[i] = find_integer(ids, &slice, texts[i]);
    if (status == HSMQ_OK && ids->kind != HSMQ_IDS_DENSE)
        status = hsmq_reduce(context, HSMQ_MIN, numbers, count, error);
    for (size_t i = 0; status == HSMQ_OK && i < count; i++)
        if (numbers[i] == HSMQ_NO_NUMBER)
            status = refuse_id(context, ids, texts[i], error);
    return status;
}

hsmq_status hsmq_graph_find(const hsmq_graph *graph, const char *const *ids, size_t count,
                            hsmq_number *numbers, hsmq_error *error)
{
    return hsmq_ids_find(graph->context, &graph->ids, ids, count, numbers, error);
}
