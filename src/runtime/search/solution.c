/* The best solution. While a run lasts only its value spreads, as the bound; at every pause the
 * rank that holds it gives it to all. */
#include "base/memory.h"
#include "runtime/search/search.h"

static uint64_t *make_room(size_t size)
{
    return hsmq_alloc_zeroed(hsmq_words_for(size), sizeof(uint64_t));
}

static void replace(hsmq_search *search, hsmq_solution better)
{
    free(search->solution.words);
    search->solution = better;
}

bool hsmq_solution_keep(hsmq_search *search, uint64_t value, const void *solution, size_t size)
{
    pthread_mutex_lock(&search->turn);
    bool better = value < search->solution.value;
    uint64_t *words = better ? make_room(size) : NULL;
    if (words)
        replace(search, (hsmq_solution){value, size ? memcpy(words, solution, size) : words, size});
    pthread_mutex_unlock(&search->turn);
    return words || !better;
}

bool hsmq_offer_solution(hsmq_worker *worker, uint64_t value, const void *solution, size_t size)
{
    if (!hsmq_tighten_bound(worker, value))
        return false;
    if (!worker->pool->search)
        hsmq_fail(worker, "hsmq_offer_solution needs a search; use hsmq_search_create");
    else if (!hsmq_solution_keep(worker->pool->search, value, solution, size))
        hsmq_pool_out_of_memory(worker->pool);
    return true;
}

const void *hsmq_search_solution(const hsmq_pool *pool, uint64_t *value, size_t *size)
{
    const hsmq_solution *solution = &pool->search->solution;
    if (value)
        *value = solution->value;
    if (size)
        *size = solution->size;
    return solution->words;
}

/* A sum to which only the `holder` gives anything. */
static hsmq_status spread(hsmq_pool *pool, bool holder, uint64_t value, hsmq_error *error)
{
    const hsmq_solution *own = &pool->search->solution;
    uint64_t size = holder ? own->size : 0;
    hsmq_status status = hsmq_search_combine(pool, HSMQ_OK, &size, 1, NULL, 0, error);
    if (status != HSMQ_OK)
        return status;
    uint64_t *words = make_room(size);
    if (words && holder)
        memcpy(words, own->words, size);
    status = words ? HSMQ_OK : hsmq_out_of_memory(error, "the best solution");
    status = hsmq_search_combine(pool, status, NULL, 0, NULL, 0, error);
    if (status == HSMQ_OK)
        status = hsmq_search_combine(pool, status, words, hsmq_words_for(size), NULL, 0, error);
    if (status == HSMQ_OK)
        replace(pool->search, (hsmq_solution){value, words, size});
    else
        free(words);
    return status;
}

hsmq_status hsmq_solution_share(hsmq_pool *pool, hsmq_error *error)
{
    uint64_t own = pool->search->solution.value, rank = (uint64_t)pool->context->rank;
    uint64_t least[] = {own, ~own, atomic_load(&pool->bound)};
    hsmq_status status =
        hsmq_search_combine(pool, HSMQ_OK, NULL, 0, least, HSMQ_COUNT_OF(least), error);
    atomic_store(&pool->bound, least[2]);
    if (status != HSMQ_OK || least[0] == ~least[1])
        return status;
    uint64_t holder = own == least[0] ? rank : UINT64_MAX;
    status = hsmq_search_combine(pool, HSMQ_OK, NULL, 0, &holder, 1, error);
    return status == HSMQ_OK ? spread(pool, holder == rank, least[0], error) : status;
}
