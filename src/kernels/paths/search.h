/* The state of a search, as the files that make it up share it. */
#ifndef HSMQ_KERNELS_PATHS_SEARCH_H
#define HSMQ_KERNELS_PATHS_SEARCH_H

#include "hubs.h"
#include "kernels/touched.h"

#include <hsmq/paths.h>

/* What each worker notes during a search. */
typedef struct account {
    uint64_t arcs;  /* relaxed, while a cutoff is wanted */
    bool held_back; /* a vertex that was too far */
} account;

/* Vertices that all ranks know. */
typedef struct vertex_list {
    hsmq_number *numbers;
    hsmq_home *homes;
    size_t count;
} vertex_list;

struct hsmq_paths {
    hsmq_context *context;
    hsmq_graph *graph;
    hsmq_share share;
    hsmq_paths_options options;
    layout layout;
    hsmq_pool *pool;
    hub_table hubs;
    hsmq_home source; /* the first of the next */
    vertex_list sources, targets;

    void *labels;     /* of owned vertices, then of ghosts: the best sent to their owners */
    uint64_t horizon; /* a vertex at or beyond it is labelled, but not expanded */
    struct {
        bool wanted;
        uint64_t after_arcs, light_arc;
    } cutoff;                  /* sssp_cutoff.c's */
    atomic_bool *sampled_arcs; /* whether each has been scanned */
    uint64_t *frontier;        /* bfs.c's; a bit for each label */

    /* region.c's. Both distances are the least that is left out, or HSMQ_NO_BOUND. */
    touched_blocks *touched; /* NULL without targets and a limit */
    uint64_t limit, radius;  /* labels below the radius are final, and others mean nothing */

    /* Of owned vertices: parents.c's after a whole search from one source, and else tree.c's. */
    hsmq_number *parents;
    _Atomic uint64_t *claims; /* the place of its source in the list, above its parent's number */
    hsmq_pool *tree_pool;

    bool solved;
    hsmq_stats stats;
    hsmq_kernel_stats work;
};

/* Wasted work is estimated from one arc in so many. */
#define PATHS_SAMPLE 64

static inline account *paths_account(hsmq_worker *worker)
{
    return hsmq_worker_state(worker);
}

static inline size_t paths_label_count(const hsmq_paths *search)
{
    return (size_t)search->share.owned + search->share.ghosts + search->hubs.spare_labels;
}

/* The distance of an owned vertex after a run, or HSMQ_UNREACHED. */
static inline uint64_t paths_distance(const hsmq_paths *search, hsmq_vertex vertex)
{
    uint64_t label = label_of(search->labels, vertex, search->layout);
    return label < search->radius && label != no_label(search->layout) ? label : HSMQ_UNREACHED;
}

/* The owned vertices that a run may have labelled, as blocks of consecutive ones. */
typedef struct block {
    hsmq_vertex begin, end;
} block;

static inline size_t paths_block_count(const hsmq_paths *search)
{
    return search->touched ? search->touched->count : search->share.owned / TOUCHED_BLOCK + 1;
}

static inline block paths_block(const hsmq_paths *search, size_t index)
{
    size_t begin = search->touched ? touched_first(search->touched, index) : index * TOUCHED_BLOCK;
    size_t end = begin + TOUCHED_BLOCK;
    return (block){(hsmq_vertex)begin,
                   end < search->share.owned ? (hsmq_vertex)end : search->share.owned};
}

/* Whether the run's parents and sources are in `claims`. */
static inline bool paths_has_claims(const hsmq_paths *search)
{
    return search->sources.count > 1 || (search->touched && search->options.parents);
}

/* paths.c: a loop body that forgets labels, and the step that puts the sources at 0. */
hsmq_loop_body hsmq_paths_clear;
void hsmq_paths_label_sources(const hsmq_paths *search);

/* paths.c: whether a short cut pays, and the collective search of the whole graph. */
bool hsmq_paths_has_short_cut(const hsmq_paths *search);
hsmq_status hsmq_paths_search_all(hsmq_paths *search, hsmq_error *error);

/* The first sampled arc from this one on. */
static inline uint64_t paths_sample_from(uint64_t arc)
{
    return (arc + PATHS_SAMPLE - 1) / PATHS_SAMPLE;
}

/* paths.c. Forgets which arcs of these owned vertices were scanned. */
void hsmq_paths_clear_samples(const hsmq_paths *search, size_t begin, size_t end);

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

/* region.c. Collective: the search that ends at the targets or the limit. */
hsmq_status hsmq_paths_search_region(hsmq_paths *search, hsmq_error *error);

/* tree.c. Collective: fills in the claims, from finished labels. */
hsmq_status hsmq_paths_grow_trees(hsmq_paths *search, hsmq_error *error);

/* results.c: copies out something of each owned vertex. One that is unreached has all ones. */
typedef enum column {
    COLUMN_LABELS,
    COLUMN_DOUBLES,
    COLUMN_PARENTS,
    COLUMN_PLACES, /* of their sources in the list */
    COLUMN_SOURCES
} column;

void hsmq_paths_copy_column(const hsmq_paths *search, column kind, uint64_t *values);

#endif
