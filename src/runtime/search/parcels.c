/* Tasks of varying size, from the push to the queue. Between ranks a parcel travels as fragments of
 * one size, which the exchange takes for tasks, so it needs to know nothing of them. */
#include "runtime/search/search.h"

#include <inttypes.h>

/* The words of a fragment. */
enum {
    PRIORITY,
    SENDER, /* its rank and worker */
    SERIAL, /* among that worker's parcels */
    PLACE,  /* the parcel's size, above the index of this fragment */
    CONTENT,
    CONTENT_WORDS = HSMQ_FRAGMENT_WORDS - CONTENT
};

typedef struct assembly {
    uint64_t sender, serial;
    hsmq_parcel *parcel;
    size_t missing; /* fragments */
} assembly;

static size_t fragments_in(size_t size)
{
    return (hsmq_words_for(size) + CONTENT_WORDS - 1) / CONTENT_WORDS;
}

static size_t content_bytes(size_t size, size_t index)
{
    size_t rest = hsmq_words_for(size) - index * CONTENT_WORDS;
    return HSMQ_MIN_OF(rest, (size_t)CONTENT_WORDS) * sizeof(uint64_t);
}

static void cut(const hsmq_worker *worker, const uint64_t *task, size_t size, size_t index,
                uint64_t fragment[HSMQ_FRAGMENT_WORDS])
{
    memset(fragment, 0, HSMQ_FRAGMENT_WORDS * sizeof *fragment);
    fragment[PRIORITY] = task[0];
    fragment[SENDER] = (uint64_t)worker->pool->context->rank << 32 | worker->index;
    fragment[SERIAL] = hsmq_searcher_of(worker)->parcels_sent;
    fragment[PLACE] = (uint64_t)size << 32 | index;
    memcpy(fragment + CONTENT, task + index * CONTENT_WORDS, content_bytes(size, index));
}

static void post(hsmq_worker *worker, uint64_t rank, const uint64_t *task, size_t size)
{
    uint64_t record[1 + HSMQ_FRAGMENT_WORDS] = {rank};
    for (size_t i = 0; i < fragments_in(size); i++) {
        cut(worker, task, size, i, record + 1);
        if (!hsmq_exchange_post(worker->pool->exchange, worker->index, record, 1)) {
            hsmq_pool_out_of_memory(worker->pool);
            break;
        }
    }
    hsmq_searcher_of(worker)->parcels_sent++;
}

size_t hsmq_parcels_wrap(hsmq_worker *worker, const uint64_t **items, size_t count)
{
    hsmq_searcher *searcher = hsmq_searcher_of(worker);
    searcher->fragments.count = 0;
    for (size_t k = 0; k < count; k++, searcher->parcels_sent++) {
        hsmq_parcel *parcel = hsmq_ticket_parcel(*items + k * HSMQ_TICKET_WORDS);
        for (size_t i = 0; i < fragments_in(parcel->size); i++) {
            uint64_t fragment[HSMQ_FRAGMENT_WORDS];
            cut(worker, parcel->words, parcel->size, i, fragment);
            hsmq_array_append(&searcher->fragments, fragment, 1, sizeof fragment);
        }
        free(parcel);
    }
    if (searcher->fragments.failed)
        hsmq_pool_out_of_memory(worker->pool);
    *items = searcher->fragments.items;
    return searcher->fragments.count;
}

static void queue(hsmq_worker *worker, hsmq_task_kind kind, hsmq_parcel *parcel)
{
    uint64_t ticket[HSMQ_TICKET_WORDS];
    hsmq_ticket_issue(ticket, parcel);
    hsmq_worker_queue(worker, kind, ticket, 1);
}

/* NULL when out of memory. */
static assembly *assembly_for(hsmq_array *assemblies, const uint64_t *fragment)
{
    for (size_t i = assemblies->count; i-- > 0;) {
        assembly *begun = (assembly *)assemblies->items + i;
        if (begun->sender == fragment[SENDER] && begun->serial == fragment[SERIAL])
            return begun;
    }
    size_t size = fragment[PLACE] >> 32;
    hsmq_parcel *parcel =
        hsmq_array_reserve(assemblies, 1, sizeof(assembly)) ? hsmq_parcel_create(size, 0) : NULL;
    if (!parcel)
        return NULL;
    assembly *fresh = (assembly *)assemblies->items + assemblies->count++;
    *fresh = (assembly){fragment[SENDER], fragment[SERIAL], parcel, fragments_in(size)};
    return fresh;
}

/* Returns the parcel if this was its last fragment. Any worker may get any of them. */
static hsmq_parcel *fit_in(hsmq_pool *pool, const uint64_t *fragment)
{
    hsmq_array *assemblies = &pool->search->assemblies;
    assembly *begun = assembly_for(assemblies, fragment);
    if (!begun) {
        hsmq_pool_out_of_memory(pool);
        return NULL;
    }
    hsmq_parcel *parcel = begun->parcel;
    size_t index = (uint32_t)fragment[PLACE];
    memcpy(parcel->words + index * CONTENT_WORDS, fragment + CONTENT,
           content_bytes(parcel->size, index));
    if (--begun->missing > 0)
        return NULL;
    *begun = ((assembly *)assemblies->items)[--assemblies->count];
    return parcel;
}

void hsmq_parcels_assemble(hsmq_worker *worker, const uint64_t *fragments, size_t count,
                           hsmq_task_kind kind)
{
    hsmq_pool *pool = worker->pool;
    hsmq_searcher *searcher = hsmq_searcher_of(worker);
    for (size_t i = 0; i < count && !hsmq_flag(&pool->failed); i++) {
        pthread_mutex_lock(&pool->search->turn);
        hsmq_parcel *whole = fit_in(pool, fragments + i * HSMQ_FRAGMENT_WORDS);
        pthread_mutex_unlock(&pool->search->turn);
        if (!whole)
            continue;
        hsmq_tally_add(&searcher->remote_parcels, 1);
        hsmq_tally_add(&searcher->moved_parcels, kind == HSMQ_MOVABLE);
        queue(worker, kind, whole);
    }
}

void hsmq_parcels_flush(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    hsmq_searcher *searcher = hsmq_searcher_of(worker);
    hsmq_parcel *parcel = searcher->open_parcel;
    if (!parcel)
        return;
    searcher->open_parcel = NULL;
    if (searcher->open_lane != HSMQ_LANE_ADDRESSED) {
        queue(worker, searcher->open_lane == HSMQ_LANE_MOVABLE ? HSMQ_MOVABLE : HSMQ_OWNED, parcel);
        return;
    }
    uint64_t rank = parcel->words[0];
    if (rank == (uint64_t)pool->context->rank) {
        memmove(parcel->words, parcel->words + 1, hsmq_words_for(parcel->size) * sizeof rank);
        queue(worker, HSMQ_OWNED, parcel);
        return;
    }
    if (rank < (uint64_t)pool->context->ranks)
        post(worker, rank, parcel->words + 1, parcel->size);
    else
        hsmq_pool_refuse_rank(pool, rank);
    free(parcel);
}

/* No push has the lanes' size, so each comes here, and then copies its task into the parcel. */
bool hsmq_parcels_open(hsmq_worker *worker, enum hsmq_lane_kind kind, size_t size)
{
    hsmq_searcher *searcher = hsmq_searcher_of(worker);
    hsmq_parcels_flush(worker);
    if (size < sizeof(uint64_t) || size > HSMQ_MAX_VARYING_SIZE) {
        hsmq_error failure;
        hsmq_error_set(&failure, HSMQ_ERROR_USAGE,
                       "a task of %zu bytes was pushed; it must have from 8 to %" PRIu64, size,
                       HSMQ_MAX_VARYING_SIZE);
        hsmq_pool_fail(worker->pool, &failure);
        return false;
    }
    searcher->open_parcel = hsmq_parcel_create(size, kind == HSMQ_LANE_ADDRESSED);
    searcher->open_lane = kind;
    if (!searcher->open_parcel) {
        hsmq_pool_out_of_memory(worker->pool);
        return false;
    }
    worker->lanes[kind].next = searcher->open_parcel->words;
    return true;
}

void hsmq_parcels_discard(hsmq_pool *pool)
{
    hsmq_search *search = pool->search;
    for (size_t i = 0; i < search->assemblies.count; i++)
        free(((assembly *)search->assemblies.items)[i].parcel);
    free(search->assemblies.items);
    search->assemblies = (hsmq_array){0};
    for (unsigned i = 0; i < pool->worker_count; i++) {
        hsmq_searcher *searcher = &search->searchers[i];
        free(searcher->open_parcel);
        free(searcher->fragments.items);
        searcher->open_parcel = NULL;
        searcher->fragments = (hsmq_array){0};
    }
}
