/* The figures of a running search, for which nobody waits.
 *
 * A survey is two questions to every worker, each followed by a non-blocking reduction. At the
 * first a worker notes the best priority that it holds or has yet to send, and from then on it
 * watches what comes to it. Once all its workers have answered, a rank adds what it has sent and
 * not seen read. The first reduction ends only when all ranks are that far, so at the second
 * question any task that slipped between two answers has been seen by the worker that it came to.
 * Every task then descends from one that was noted, and is no better. */
#include "comm/guard.h"
#include "comm/wait.h"
#include "runtime/search/search.h"

enum sum {
    QUEUED_TASKS,
    QUEUED_BYTES,
    SPILLED_BYTES,
    TASKS,
    PRUNED_TASKS
};

enum minimum {
    INCUMBENT,
    LEAST
};

static const hsmq_reckoning nothing = {.minima = {HSMQ_NO_BOUND, HSMQ_NO_TOP}};

static void lower(uint64_t *least, uint64_t value)
{
    *least = HSMQ_MIN_OF(*least, value);
}

static void add_holdings(hsmq_reckoning *found, const hsmq_searcher *searcher)
{
    found->sums[TASKS] += searcher->tasks;
    found->sums[PRUNED_TASKS] += searcher->pruned_tasks;
    for (int kind = 0; kind < HSMQ_TASK_KINDS; kind++) {
        hsmq_frontier_prune(searcher->frontiers[kind]);
        hsmq_frontier_counts counts = hsmq_frontier_count(searcher->frontiers[kind]);
        found->sums[QUEUED_TASKS] += counts.tasks;
        found->sums[QUEUED_BYTES] += counts.bytes;
        found->sums[SPILLED_BYTES] += counts.spilled_bytes;
        found->sums[PRUNED_TASKS] += counts.pruned_tasks;
        lower(&found->minima[LEAST], hsmq_frontier_queue.least(searcher->frontiers[kind]));
    }
}

static hsmq_figures figures_of(const hsmq_reckoning *found)
{
    return (hsmq_figures){.incumbent = found->minima[INCUMBENT],
                          .lower_bound =
                              HSMQ_MIN_OF(found->minima[LEAST], found->minima[INCUMBENT]),
                          .queued_tasks = found->sums[QUEUED_TASKS],
                          .queued_bytes = found->sums[QUEUED_BYTES],
                          .spilled_bytes = found->sums[SPILLED_BYTES],
                          .tasks = found->sums[TASKS],
                          .pruned_tasks = found->sums[PRUNED_TASKS]};
}

hsmq_status hsmq_survey_at_rest(hsmq_pool *pool, hsmq_error *error)
{
    hsmq_reckoning found = nothing;
    found.minima[INCUMBENT] = atomic_load(&pool->bound);
    for (unsigned i = 0; i < pool->worker_count; i++)
        add_holdings(&found, &pool->search->searchers[i]);
    hsmq_status status = hsmq_search_combine(pool, HSMQ_OK, found.sums, HSMQ_FIGURE_SUMS,
                                             found.minima, HSMQ_FIGURE_MINIMA, error);
    pool->search->figures = figures_of(&found);
    return status;
}

void hsmq_survey_watch(hsmq_worker *worker, const uint64_t *tasks, size_t count)
{
    hsmq_searcher *searcher = hsmq_searcher_of(worker);
    if (searcher->watches)
        lower(&searcher->least_come, hsmq_least_priority(tasks, count, worker->pool->words));
}

void hsmq_survey_answer(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    hsmq_searcher *searcher = hsmq_searcher_of(worker);
    /* Pairs with the release in `ask`, which follows the reading of the last answer. */
    uint64_t question = atomic_load_explicit(&pool->search->survey.question, memory_order_acquire);
    if (HSMQ_LIKELY(question == atomic_load_explicit(&searcher->answered, memory_order_relaxed)))
        return;

    bool opens = question % 2;
    hsmq_reckoning *answer = &searcher->answer;
    uint64_t come = searcher->least_come;
    for (int kind = 0; kind < HSMQ_TASK_KINDS; kind++)
        lower(&come, hsmq_smq_recall(pool->schedulers[kind], worker->index));
    if (pool->exchange)
        lower(&come, hsmq_exchange_least_relayed(pool->exchange, worker->index));
    *answer = nothing;
    if (!opens) {
        answer->minima[LEAST] = come;
    } else {
        if (pool->exchange)
            answer->minima[LEAST] = hsmq_exchange_least_unsent(pool->exchange, worker->index);
        add_holdings(answer, searcher);
    }
    searcher->watches = opens;
    searcher->least_come = HSMQ_NO_TOP;
    atomic_store_explicit(&searcher->answered, question, memory_order_release);
}

static bool is_opening(const hsmq_survey *survey)
{
    return atomic_load_explicit(&survey->question, memory_order_relaxed) % 2;
}

static void ask(hsmq_survey *survey)
{
    atomic_fetch_add_explicit(&survey->question, 1, memory_order_release);
    survey->state = HSMQ_SURVEY_ASKS;
}

static bool gather_answers(hsmq_pool *pool)
{
    hsmq_search *search = pool->search;
    hsmq_reckoning *found = &search->survey.found;
    uint64_t question = atomic_load_explicit(&search->survey.question, memory_order_relaxed);
    for (unsigned i = 0; i < pool->worker_count; i++)
        if (atomic_load_explicit(&search->searchers[i].answered, memory_order_acquire) != question)
            return false;
    if (pool->exchange && is_opening(&search->survey) &&
        !hsmq_exchange_least_unread(pool->exchange, &found->minima[LEAST]))
        return false;
    for (unsigned i = 0; i < pool->worker_count; i++) {
        const hsmq_reckoning *answer = &search->searchers[i].answer;
        for (size_t k = 0; k < HSMQ_FIGURE_SUMS; k++)
            found->sums[k] += answer->sums[k];
        lower(&found->minima[LEAST], answer->minima[LEAST]);
    }
    found->minima[INCUMBENT] = atomic_load_explicit(&pool->bound, memory_order_relaxed);
    return true;
}

/* Minima are taken of signed integers, as in hsmq_reduce. */
static void flip_signs(hsmq_reckoning *found)
{
    for (size_t k = 0; k < HSMQ_FIGURE_MINIMA; k++)
        found->minima[k] ^= UINT64_C(1) << 63;
}

/* The first round of a survey sums, and the second takes minima. Needs the MPI turn. */
static int start_round(hsmq_survey *survey)
{
    if (survey->rounds++ % 2 == 0)
        return MPI_Iallreduce(MPI_IN_PLACE, survey->found.sums, HSMQ_FIGURE_SUMS, MPI_UINT64_T,
                              MPI_SUM, survey->comm, &survey->round);
    flip_signs(&survey->found);
    return MPI_Iallreduce(MPI_IN_PLACE, survey->found.minima, HSMQ_FIGURE_MINIMA, MPI_INT64_T,
                          MPI_MIN, survey->comm, &survey->round);
}

/* Starts or tests this question's round, and returns whether it has ended. */
static bool combine(hsmq_pool *pool)
{
    hsmq_survey *survey = &pool->search->survey;
    if (!pool->exchange)
        return true;
    if (pthread_mutex_trylock(&pool->context->mpi_turn) != 0)
        return false;
    int ended = false;
    int result = survey->state == HSMQ_SURVEY_COMBINES
                     ? MPI_Test(&survey->round, &ended, MPI_STATUS_IGNORE)
                     : start_round(survey);
    pthread_mutex_unlock(&pool->context->mpi_turn);
    survey->state = HSMQ_SURVEY_COMBINES;
    hsmq_error failure;
    if (hsmq_mpi_outcome(pool->context, result, &failure) != HSMQ_OK)
        hsmq_pool_fail(pool, &failure);
    if (ended && !is_opening(survey))
        flip_signs(&survey->found);
    return ended;
}

static void rest(hsmq_pool *pool)
{
    hsmq_search *search = pool->search;
    bool wanted = search->options.figures || search->options.gap > 0;
    search->survey.state = HSMQ_SURVEY_RESTS;
    search->survey.due = hsmq_clock_after(wanted ? pool->options.progress_interval : 0);
}

static void publish(hsmq_pool *pool)
{
    const hsmq_search_options *options = &pool->search->options;
    hsmq_figures figures = figures_of(&pool->search->survey.found);
    bool close_enough = options->gap > 0 && figures.incumbent != HSMQ_NO_BOUND &&
                        figures.incumbent - figures.lower_bound <= options->gap;
    if ((options->figures && !options->figures(&figures, pool->options.user)) || close_enough)
        hsmq_stop(&pool->workers[0]);
    rest(pool);
}

void hsmq_survey_conduct(hsmq_pool *pool)
{
    hsmq_survey *survey = &pool->search->survey;
    if (survey->state == HSMQ_SURVEY_RESTS) {
        survey->found = nothing;
        ask(survey);
    } else if (survey->state == HSMQ_SURVEY_ASKS) {
        if (gather_answers(pool))
            survey->state = HSMQ_SURVEY_HAS_ANSWERS;
    } else if (combine(pool)) {
        if (is_opening(survey))
            ask(survey);
        else
            publish(pool);
    }
}

void hsmq_survey_begin(hsmq_pool *pool)
{
    hsmq_search *search = pool->search;
    search->survey.question = search->survey.rounds = 0;
    for (unsigned i = 0; i < pool->worker_count; i++) {
        search->searchers[i].answered = 0;
        search->searchers[i].watches = false;
    }
    rest(pool);
}

/* A rank may be one round ahead of another, and MPI cannot call a round off. */
hsmq_status hsmq_survey_end(hsmq_pool *pool, hsmq_error *error)
{
    hsmq_context *context = pool->context;
    hsmq_survey *survey = &pool->search->survey;
    if (!pool->exchange || survey->due == HSMQ_FOREVER)
        return HSMQ_OK;
    uint64_t most = ~survey->rounds;
    hsmq_status status = hsmq_search_combine(pool, HSMQ_OK, NULL, 0, &most, 1, error);
    if (status != HSMQ_OK)
        return status;
    int result = hsmq_mpi_wait(context, &survey->round);
    if (result == MPI_SUCCESS && survey->rounds < ~most) {
        pthread_mutex_lock(&context->mpi_turn);
        result = start_round(survey);
        pthread_mutex_unlock(&context->mpi_turn);
        if (result == MPI_SUCCESS)
            result = hsmq_mpi_wait(context, &survey->round);
    }
    return hsmq_mpi_outcome(context, result, error);
}
