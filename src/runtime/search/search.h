/* What makes a pool a search, as the files here and the rest of the runtime share it. */
#ifndef HSMQ_RUNTIME_SEARCH_SEARCH_H
#define HSMQ_RUNTIME_SEARCH_SEARCH_H

#include "queue/frontier.h"
#include "runtime/pool.h"
#include "sched/smq.h"

#include <hsmq/search.h>

enum {
    HSMQ_FRAGMENT_WORDS = 32, /* a parcel crosses ranks in items of this size */
    HSMQ_FIGURE_SUMS = 5,
    HSMQ_FIGURE_MINIMA = 2
};

/* The figures, or someone's part of them, in the form in which they are combined. */
typedef struct hsmq_reckoning {
    uint64_t sums[HSMQ_FIGURE_SUMS], minima[HSMQ_FIGURE_MINIMA];
} hsmq_reckoning;

/* One worker's part. */
typedef struct hsmq_searcher {
    alignas(HSMQ_CACHE_LINE)
        hsmq_frontier *frontiers[HSMQ_TASK_KINDS]; /* the schedulers own them */
    size_t task_size;                              /* of the task in hand */
    uint64_t tasks, pruned_tasks;

    /* parcels.c's. */
    hsmq_parcel *open_parcel; /* that the last push was given to fill */
    enum hsmq_lane_kind open_lane;
    uint64_t parcels_sent;
    hsmq_array fragments;
    hsmq_tally moved_parcels, remote_parcels;

    /* survey.c's. */
    bool watches;
    uint64_t least_come; /* of the tasks that came while it watched */
    hsmq_reckoning answer;
    _Atomic uint64_t answered; /* the number of the question */
} hsmq_searcher;

typedef struct hsmq_solution {
    uint64_t value;
    uint64_t *words; /* NULL if there is none */
    size_t size;
} hsmq_solution;

/* Worker 0's, but for `question`. */
typedef struct hsmq_survey {
    _Atomic uint64_t question; /* an odd one opens a survey, and the next closes it */
    enum {
        HSMQ_SURVEY_RESTS,
        HSMQ_SURVEY_ASKS,
        HSMQ_SURVEY_HAS_ANSWERS,
        HSMQ_SURVEY_COMBINES
    } state;
    uint64_t due, rounds;
    hsmq_reckoning found;
    MPI_Comm comm;
    MPI_Request round;
} hsmq_survey;

typedef struct hsmq_search {
    hsmq_search_options options;
    size_t task_size; /* 0 if it varies; the pool's is then that of a ticket */
    char *spill_directory;
    hsmq_searcher *searchers;
    hsmq_figures figures;
    uint64_t rest_at; /* for the next checkpoint */
    atomic_bool pause_asked;
    hsmq_survey survey;

    alignas(HSMQ_CACHE_LINE) _Atomic uint64_t admitted; /* under the task limit */

    alignas(HSMQ_CACHE_LINE) pthread_mutex_t turn; /* guards the rest */
    hsmq_solution solution;
    hsmq_array assemblies; /* parcels of which some fragments have come */
} hsmq_search;

static inline hsmq_searcher *hsmq_searcher_of(const hsmq_worker *worker)
{
    return &worker->pool->search->searchers[worker->index];
}

/* setup.c, for pool.c. The first comes before the schedulers, and amends the pool's options. */
hsmq_status hsmq_search_attach(hsmq_pool *pool, const hsmq_search_options *options,
                               hsmq_error *error);
hsmq_status hsmq_search_create_scheduler(hsmq_pool *pool, hsmq_task_kind kind,
                                         const hsmq_sched_config *config, hsmq_error *error);
hsmq_status hsmq_search_connect(hsmq_pool *pool, hsmq_error *error); /* collective */
void hsmq_search_detach(hsmq_pool *pool);

/* search.c. The first stands in for the handler, and returns how many tasks that ran. */
size_t hsmq_search_handle(hsmq_worker *worker, hsmq_batch slice);
void hsmq_search_supervise(hsmq_pool *pool);
hsmq_status hsmq_search_run(hsmq_pool *pool, hsmq_error *error);

/* Collective. Brings what was seeded into the frontiers of its rank. */
hsmq_status hsmq_search_settle(hsmq_pool *pool, hsmq_error *error);

/* Collective. Agrees on `status`, or on a frontier's failure; drops all tasks after one; and brings
 * the figures, the bound and the solution up to date. */
hsmq_status hsmq_search_take_stock(hsmq_pool *pool, hsmq_status status, hsmq_error *error);
void hsmq_search_discard(hsmq_pool *pool);

/* hsmq_exchange_conclude, also for one rank. */
hsmq_status hsmq_search_combine(hsmq_pool *pool, hsmq_status status, uint64_t *sums,
                                size_t sum_count, uint64_t *minima, size_t minimum_count,
                                hsmq_error *error);

/* solution.c. The first is false when out of memory, and the second is collective. */
bool hsmq_solution_keep(hsmq_search *search, uint64_t value, const void *solution, size_t size);
hsmq_status hsmq_solution_share(hsmq_pool *pool, hsmq_error *error);

/* survey.c. A worker answers whenever it has no task in hand; worker 0 conducts. */
void hsmq_survey_begin(hsmq_pool *pool);
void hsmq_survey_answer(hsmq_worker *worker);
void hsmq_survey_watch(hsmq_worker *worker, const uint64_t *tasks, size_t count);
void hsmq_survey_conduct(hsmq_pool *pool);
hsmq_status hsmq_survey_end(hsmq_pool *pool, hsmq_error *error); /* collective */

/* Collective, between runs: the exact figures. */
hsmq_status hsmq_survey_at_rest(hsmq_pool *pool, hsmq_error *error);

/* parcels.c. The first two stand in for the lanes, and the next two for the exchange's client. */
bool hsmq_parcels_open(hsmq_worker *worker, enum hsmq_lane_kind kind, size_t size);
void hsmq_parcels_flush(hsmq_worker *worker);
size_t hsmq_parcels_wrap(hsmq_worker *worker, const uint64_t **items, size_t count);
void hsmq_parcels_assemble(hsmq_worker *worker, const uint64_t *fragments, size_t count,
                           hsmq_task_kind kind);
void hsmq_parcels_discard(hsmq_pool *pool);

#endif
