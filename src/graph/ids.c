#include "graph/ids.h"

#include "comm/route.h"
#include "graph/dictionary.h"
#include "graph/rows.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool index_names(hsmq_ids *ids, uint64_t count)
{
    uint64_t start = 0;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t size = ids->words[i];
        if (size < 2 || size > HSMQ_MAX_NAME + 1 || size > ids->text_size - start ||
            strnlen(ids->text + start, size) != size - 1)
            return false;
        ids->name_starts[i] = start;
        start += size;
    }
    return start == ids->text_size;
}

static bool is_sound(hsmq_ids *ids, uint64_t count)
{
    switch (ids->kind) {
    case HSMQ_IDS_DENSE:
        return ids->vertices == 0 || ids->first_id <= UINT64_MAX - (ids->vertices - 1);
    case HSMQ_IDS_SPARSE:
        for (uint64_t i = 1; i < count; i++)
            if (ids->words[i - 1] >= ids->words[i])
                return false;
        return true;
    case HSMQ_IDS_NAMES:
        return index_names(ids, count);
    default:
        return false;
    }
}

hsmq_status hsmq_ids_restore(hsmq_context *context, hsmq_ids *ids, hsmq_error *error)
{
    uint64_t count = hsmq_rows_slice(context, ids->vertices).count;
    hsmq_status status = HSMQ_OK;
    if (ids->kind == HSMQ_IDS_NAMES)
        ids->name_starts = hsmq_alloc(count, sizeof *ids->name_starts);
    if (ids->kind == HSMQ_IDS_NAMES && !ids->name_starts)
        status = hsmq_out_of_memory(error, "the vertices' names");
    else if (!is_sound(ids, count))
        status = hsmq_error_set(error, HSMQ_ERROR_INPUT, "the table of vertex ids is damaged");
    return hsmq_agree(context, status, error);
}

void hsmq_ids_free(hsmq_ids *ids)
{
    free(ids->words);
    free(ids->text);
    free(ids->name_starts);
    *ids = (hsmq_ids){0};
}

const char *hsmq_ids_text(const hsmq_ids *ids, uint64_t slice_start, hsmq_number number,
                          hsmq_id_digits *digits, size_t *length)
{
    if (ids->kind == HSMQ_IDS_NAMES) {
        *length = ids->words[number - slice_start] - 1;
        return ids->text + ids->name_starts[number - slice_start];
    }
    uint64_t id =
        ids->kind == HSMQ_IDS_DENSE ? ids->first_id + number : ids->words[number - slice_start];
    char *end = digits->text + sizeof digits->text - 1, *start = end;
    *end = '\0';
    do
        *--start = (char)('0' + id % 10);
    while (id /= 10);
    *length = (size_t)(end - start);
    return start;
}

typedef struct request {
    const hsmq_context *context;
    const hsmq_ids *ids;
    const hsmq_number *numbers;
} request;

/* Every rank knows dense ids. */
static int keeper_of(size_t index, const void *user)
{
    const request *self = user;
    return self->ids->kind == HSMQ_IDS_DENSE
               ? self->context->rank
               : hsmq_slice_owner(self->ids->vertices, self->numbers[index], self->context->ranks);
}

static hsmq_status answer_with_ids(const hsmq_route *route, const hsmq_ids *ids,
                                   const hsmq_number *asked, char ***texts, hsmq_error *error)
{
    uint64_t first = hsmq_rows_slice(route->context, ids->vertices).first;
    bool named = ids->kind == HSMQ_IDS_NAMES;
    const char **answers = hsmq_alloc(route->arrivals, sizeof *answers);
    hsmq_id_digits *digits = hsmq_alloc(named ? 1 : route->arrivals, sizeof *digits);
    hsmq_status status =
        hsmq_agree_on_memory(route->context, answers && digits, "vertex ids", error);
    for (size_t i = 0, length; !status && i < route->arrivals; i++)
        answers[i] = hsmq_ids_text(ids, first, asked[i], &digits[named ? 0 : i], &length);
    if (!status)
        status = hsmq_route_reply_texts(route, answers, texts, error);
    free(answers);
    free(digits);
    return status;
}

hsmq_status hsmq_ids_fetch(hsmq_context *context, const hsmq_ids *ids, const hsmq_number *numbers,
                           size_t count, char ***texts, hsmq_error *error)
{
    *texts = NULL;
    hsmq_route *route;
    hsmq_number *asked = NULL;
    hsmq_status status = hsmq_route_create(context, count, keeper_of,
                                           &(request){context, ids, numbers}, &route, error);
    if (!status)
        status = hsmq_route_send(route, numbers, sizeof *numbers, &asked, error);
    if (!status)
        status = answer_with_ids(route, ids, asked, texts, error);
    hsmq_route_destroy(route);
    free(asked);
    return status;
}

static int compare_words(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static const char *take_digits(const char *text, uint64_t *value)
{
    for (; *text >= '0' && *text <= '9'; text++)
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, (unsigned)(*text - '0'), value))
            return NULL;
    return text;
}

/* Also as programs write an id from a column of floats, such as 12.0 or 1.2e+01. */
static bool parse_id(const char *text, uint64_t *id)
{
    *id = 0;
    const char *at = take_digits(text, id);
    if (!at || at == text)
        return false;
    const char *fraction = at + (*at == '.');
    const char *end = fraction + strspn(fraction, "0123456789");
    if (end - fraction == 3 && !*end) /* 1.000 may be a thousand */
        return false;
    uint64_t shift = 0;
    at = (*end == 'e' || *end == 'E') && end[1] == '+' && end[2] ? take_digits(end + 2, &shift)
                                                                 : end;
    if (!at || *at || shift > 19)
        return false;
    for (; shift > 0; shift--)
        if (!take_digits((char[]){(char)(fraction < end ? *fraction++ : '0'), '\0'}, id))
            return false;
    return fraction + strspn(fraction, "0") == end;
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
