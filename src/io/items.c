/* Takes parsed values to the ranks that want them. */
#include "comm/route.h"
#include "io/scan.h"

#include <math.h>

static const char what[] = "the file's numbers";

/* The items that some rank wants. Rank r's are those from `firsts[r]` to `firsts[r + 1]`. */
typedef struct delivery {
    hsmq_array items;
    uint64_t *firsts;
    int ranks;
} delivery;

static int rank_of(size_t item, const void *user)
{
    const delivery *self = user;
    uint64_t index = ((const hsmq_item *)self->items.items)[item].index;
    int low = 0;
    for (int ranks = self->ranks; ranks > 1; ranks -= ranks / 2)
        low += self->firsts[low + ranks / 2] <= index ? ranks / 2 : 0;
    return low;
}

static void take_items(delivery *self, hsmq_parser *parser)
{
    size_t kept = 0;
    for (size_t i = 0; i < parser->item_count; i++) {
        hsmq_item item = parser->items[i];
        if (item.index >= self->firsts[0] && item.index < self->firsts[self->ranks])
            hsmq_array_append(&self->items, &item, 1, sizeof item);
        else
            parser->items[kept++] = item;
    }
    parser->item_count = kept;
    if (kept == 0) {
        free(parser->items);
        parser->items = NULL;
        parser->item_capacity = 0;
    }
}

/* Replaces the items by those that arrive. */
static hsmq_status send_items(hsmq_context *context, delivery *self, hsmq_error *error)
{
    hsmq_status status = hsmq_agree_on_memory(context, !self->items.failed, what, error);
    if (status != HSMQ_OK || context->ranks == 1)
        return status;
    hsmq_route *route;
    hsmq_array arrived = {0};
    status = hsmq_route_create(context, self->items.count, rank_of, self, &route, error);
    if (status == HSMQ_OK)
        status =
            hsmq_route_send(route, self->items.items, sizeof(hsmq_item), &arrived.items, error);
    if (status == HSMQ_OK)
        arrived.count = route->arrivals;
    hsmq_route_destroy(route);
    free(self->items.items);
    self->items = arrived;
    return status;
}

hsmq_status hsmq_scan_deliver(hsmq_scan *scan, uint64_t first, uint64_t count, double **values,
                              hsmq_error *error)
{
    hsmq_context *context = scan->context;
    *values = NULL;
    uint64_t *firsts;
    hsmq_status status = hsmq_gather_values(context, (uint64_t[]){first, count}, 2, &firsts, error);
    delivery self = {.firsts = firsts, .ranks = context->ranks};
    if (status == HSMQ_OK) {
        size_t ranks = (size_t)context->ranks;
        uint64_t end = firsts[2 * ranks - 2] + firsts[2 * ranks - 1];
        for (size_t rank = 0; rank <= ranks; rank++)
            firsts[rank] = rank < ranks ? firsts[2 * rank] : end;
        for (unsigned thread = 0; thread < scan->threads; thread++)
            take_items(&self, &scan->parsers[thread]);
        status = send_items(context, &self, error);
    }
    if (status == HSMQ_OK) {
        *values = hsmq_alloc(count, sizeof **values);
        status = hsmq_agree_on_memory(context, *values != NULL, what, error);
    }
    for (uint64_t i = 0; status == HSMQ_OK && i < count; i++)
        (*values)[i] = NAN;
    const hsmq_item *items = self.items.items;
    for (size_t i = 0; status == HSMQ_OK && i < self.items.count; i++)
        (*values)[items[i].index - first] = items[i].value;
    free(self.items.items);
    free(firsts);
    return status;
}
