/* The state of a search, as the files that make it up share it. */
#ifndef HSMQ_KERNELS_PATHS_SEARCH_H
#define HSMQ_KERNELS_PATHS_SEARCH_H

#include "layout.h"

#include <hsmq/paths.h>

/* What each worker notes during a search. */
typedef struct account {
    uint64_t arcs;    /* relaxed, while a cutoff is wanted */
    bool held_back;   /* a vertex that was too far */
} account;

struct hsmq_paths {
    hsmq_context *context;
    hsmq_graph *graph;
    hsmq_share share;
    hsmq_paths_options options;
    layout layout;
    hsmq_pool *pool;
    hsmq_home source;

    void *labels;     /* of owned vertices, then of ghosts: the best sent to their owners */
    uint64_t horizon; /* a vertex at or beyond it is labelled, but not expanded */
    struct {
        bool wanted;
        uint64_t after_arcs, light_arc;
    } cutoff; /* sssp_cutoff.c's */
    atomic_bool *sampled_expansions;
    uint64_t *frontier; /* bfs.c's; a bit for each label */

    hsmq_number *parents; /* of owned vertices; NULL unless the options ask for them */

    bool solved;
    hsmq_stats stats;
    hsmq_kernel_stats work;
};

/* Wasted work is estimated from one vertex in so many. */
#define PATHS_SAMPLE 32

static inline account *paths_account(hsmq_worker *worker)
{
    return hsmq_worker_state(worker);
}

static inline size_t paths_label_count(const hsmq_paths *search)
{
    return (size_t)search->share.owned + search->share.ghosts;
}

/* paths.c. Collective: the sum of all workers' accounts. */
hsmq_status hsmq_paths_sum_accounts(const hsmq_paths *search, account *sum, hsmq_error *error);

/* paths.c. Collective: runs the pool up to `horizon`, and adds its figures to the search's. */
hsmq_status hsmq_paths_run_pool(hsmq_paths *search, uint64_t horizon, hsmq_error *error);

/* sssp.c: the pool that relaxes arcs, for the search's layout, and its first tasks. */
hsmq_status hsmq_sssp_create_pool(hsmq_paths *search, hsmq_error *error);
void hsmq_sssp_push(const hsmq_paths *search, hsmq_worker *worker, hsmq_vertex vertex);

/* sssp_cutoff.c: whether a cutoff pays on this graph, the search that uses one, and its choice. */
bool hsmq_cutoff_suits(const hsmq_paths *search);
hsmq_status hsmq_cutoff_run(hsmq_paths *search, hsmq_error *error);
void hsmq_cutoff_consider(const hsmq_paths *search, hsmq_worker *worker, uint64_t distance,
                          uint64_t arcs);

/* bfs.c: whether going level by level pays on this graph, and the search that does so. */
bool hsmq_bfs_suits(const hsmq_paths *search);
hsmq_status hsmq_bfs_run(hsmq_paths *search, hsmq_error *error);

/* parents.c. Collective: fills in the parents, from finished labels. */
hsmq_status hsmq_paths_find_parents(hsmq_paths *search, hsmq_error *error);

/* results.c: copies out the label of each owned vertex, or HSMQ_UNREACHED. */
void hsmq_paths_copy_labels(const hsmq_paths *search, uint64_t *distances);

#endif
