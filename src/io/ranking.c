#include "io/ranking.h"

#include "comm/route.h"
#include "graph/rows.h"
#include "graph/sort.h"

#define SAMPLES 32 /* per rank */
#define NO_SAMPLE UINT64_MAX

static const char what[] = "sorting the vertex ids";

typedef struct ranking {
    hsmq_context *context;
    const uint64_t *keys;
    uint64_t *splitters; /* rank r > 0 sorts the keys from splitters[r] on */
    hsmq_pair *arrivals; /* a key, and when it came; then as many spare */
    size_t arrival_count;
    uint64_t own, distinct; /* the distinct keys that this rank sorts, and those of all */
    uint64_t first;         /* the place of this rank's least key */
} ranking;

static int sorter_of(size_t index, const void *user)
{
    const ranking *self = user;
    uint64_t key = self->keys[index];
    int low = 0;
    for (int count = self->context->ranks; count > 1; count -= count / 2)
        low += self->splitters[low + count / 2] <= key ? count / 2 : 0;
    return low;
}

static hsmq_status choose_splitters(ranking *self, const uint64_t *keys, size_t count,
                                    hsmq_error *error)
{
    uint64_t own[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++)
        own[i] = count ? keys[hsmq_slice_start(count, i, SAMPLES)] : NO_SAMPLE;
    size_t ranks = (size_t)self->context->ranks, samples = 0;
    hsmq_pair *sorted = hsmq_alloc_zeroed(2 * ranks * SAMPLES, sizeof *sorted);
    hsmq_status status = hsmq_agree_on_memory(self->context, sorted != NULL, what, error);
    if (status == HSMQ_OK)
        status = hsmq_gather_values(self->context, own, SAMPLES, &self->splitters, error);
    if (status == HSMQ_OK) {
        for (size_t i = 0; i < ranks * SAMPLES; i++)
            if (self->splitters[i] != NO_SAMPLE)
                sorted[samples++].major = self->splitters[i];
        hsmq_sort_pairs(sorted, sorted + samples, samples);
        for (size_t rank = 0; rank < ranks; rank++)
            self->splitters[rank] = sorted[hsmq_slice_start(samples, rank, ranks)].major;
    }
    free(sorted);
    return status;
}

static bool is_new_key(const ranking *self, size_t i)
{
    return i == 0 || self->arrivals[i].major != self->arrivals[i - 1].major;
}

static hsmq_status sort_arrivals(ranking *self, const hsmq_route *route, hsmq_error *error)
{
    size_t count = self->arrival_count = route->arrivals;
    uint64_t *keys;
    hsmq_status status = hsmq_route_send(route, self->keys, sizeof *keys, &keys, error);
    if (status == HSMQ_OK) {
        self->arrivals = hsmq_alloc(2 * count, sizeof *self->arrivals);
        status = hsmq_agree_on_memory(self->context, self->arrivals, what, error);
    }
    for (size_t i = 0; status == HSMQ_OK && i < count; i++)
        self->arrivals[i] = (hsmq_pair){keys[i], i};
    free(keys);
    if (status != HSMQ_OK)
        return status;
    hsmq_sort_pairs(self->arrivals, self->arrivals + count, count);
    for (size_t i = 0; i < count; i++)
        self->own += is_new_key(self, i);
    return hsmq_sum_ranks(self->context, self->own, &self->first, &self->distinct, error);
}

static uint64_t *spare_of(const ranking *self)
{
    return (uint64_t *)(self->arrivals + self->arrival_count);
}

static hsmq_status answer(const ranking *self, const hsmq_route *route, uint64_t *keys,
                          hsmq_error *error)
{
    uint64_t *places = spare_of(self);
    uint64_t next = self->first;
    for (size_t i = 0; i < self->arrival_count; i++) {
        next += is_new_key(self, i);
        places[self->arrivals[i].minor] = next - 1;
    }
    return hsmq_route_reply(route, places, sizeof *places, keys, error);
}

static int slice_of(size_t index, const void *user)
{
    const ranking *self = user;
    return hsmq_slice_owner(self->distinct, self->first + index, self->context->ranks);
}

/* The keys arrive in order of sender, and so ascending. */
static hsmq_status deal_slices(const ranking *self, uint64_t **slice, hsmq_error *error)
{
    uint64_t *keys = spare_of(self);
    for (size_t i = 0, count = 0; i < self->arrival_count; i++)
        if (is_new_key(self, i))
            keys[count++] = self->arrivals[i].major;
    hsmq_route *route;
    hsmq_status status = hsmq_route_create(self->context, self->own, slice_of, self, &route, error);
    if (status == HSMQ_OK)
        status = hsmq_route_send(route, keys, sizeof *keys, slice, error);
    hsmq_route_destroy(route);
    return status;
}

hsmq_status hsmq_rank_keys(hsmq_context *context, uint64_t *keys, size_t count, uint64_t *distinct,
                           uint64_t **slice, hsmq_error *error)
{
    ranking self = {.context = context, .keys = keys};
    hsmq_route *route = NULL;
    hsmq_status status = choose_splitters(&self, keys, count, error);
    if (status == HSMQ_OK)
        status = hsmq_route_create(context, count, sorter_of, &self, &route, error);
    if (status == HSMQ_OK)
        status = sort_arrivals(&self, route, error);
    if (status == HSMQ_OK)
        status = answer(&self, route, keys, error);
    hsmq_route_destroy(route);
    if (status == HSMQ_OK && slice)
        status = deal_slices(&self, slice, error);
    *distinct = self.distinct;
    free(self.splitters);
    free(self.arrivals);
    return status;
}
