#include "graph/ids.h"

#include "comm/route.h"
#include "graph/rows.h"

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
