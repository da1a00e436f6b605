/* The kernels in one table, for every command that drives one. All calls are collective. */
#ifndef CLI_SOLVER_H
#define CLI_SOLVER_H

#include "session.h"

#include <hsmq/astar.h>
#include <hsmq/bp.h>
#include <hsmq/centrality.h>
#include <hsmq/mst.h>
#include <hsmq/paths.h>

typedef struct kernel kernel;

/* A kernel on its input. The command fills in all but the handles. */
typedef struct solver {
    const kernel *kernel;
    hsmq_context *context;
    const arguments *line; /* has the kernel's options */
    ledger *ledger;
    hsmq_graph *graph;
    hsmq_model *model;
    hsmq_number source, target;
    const hsmq_number *sources,
        *targets; /* of --nearest or centrality, and of --targets; or NULL */
    size_t source_count, target_count;
    uint64_t teams; /* for a kernel that forms its own */
    bool parents, for_teams;

    hsmq_paths *paths;
    hsmq_astar *astar;
    hsmq_mst *mst;
    hsmq_centrality *centrality;
    hsmq_bp *bp;
} solver;

struct kernel {
    const char *name;
    bool undirected, ignore_weights, refuse_negative; /* how it wants its graph */

    /* Their `user` is a solver. */
    session_step *create, *run, *verify;

    /* Of the last run: adds its work to `total`, and gives a checksum of its result that no setting
     * and no partition changes. */
    hsmq_status (*add_effort)(const solver *self, effort *total, hsmq_error *error);
    hsmq_status (*checksum)(const solver *self, uint64_t *sum, hsmq_error *error);
};

/* `name` is one of the table's. Nothing is made yet, and so this cannot fail. */
solver solver_for(const session *run, const char *name);

/* Loads the graph of the first operand, prepared for so many queries, and reports it. */
hsmq_status solver_load_graph(solver *self, session *run, uint64_t queries, hsmq_error *error);

/* A session_step: runs the kernel of the solver `user`, and books that in the ledger. */
hsmq_status solver_run(void *user, hsmq_error *error);

/* For a kernel without queries: creates it, runs its trials, and reports their times and work. */
hsmq_status solver_solve(solver *self, session *run, hsmq_error *error);

/* Destroys the kernel's handle. The solver may then create another. */
void solver_stop(solver *self);

/* Also destroys the input. */
void solver_release(solver *self);

/* Whether results are doubles. */
bool solver_is_real(const solver *self);

/* Results in the form of digest.h: the distances of the owned vertices, and A*'s one. */
hsmq_status solver_distances(const solver *self, uint64_t *distances, hsmq_error *error);
uint64_t solver_distance(const solver *self);

/* This rank's edges of the forest. The caller frees `edges->tails`, which holds all its arrays. */
hsmq_status solver_edges(const solver *self, hsmq_arc_list *edges, hsmq_error *error);

#endif
