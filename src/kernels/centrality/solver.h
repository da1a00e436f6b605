/* The state of a solver and of its teams, as the files that make it up share it. */
#ifndef HSMQ_KERNELS_CENTRALITY_SOLVER_H
#define HSMQ_KERNELS_CENTRALITY_SOLVER_H

#include "brandes.h"

#include <hsmq/centrality.h>
#include <hsmq/paths.h>
#include <hsmq/teams.h>

typedef struct centrality_team {
    hsmq_context *context;
    hsmq_graph *graph;
    hsmq_paths *search;
    uint64_t *distances; /* of owned vertices and ghosts */
    brandes counter;     /* for betweenness */
    hsmq_stats stats;

    /* By owned vertex, over the team's sources. Exact closeness has neither. */
    wide *sums;
    uint32_t *counts; /* of the samples that it reaches */
} centrality_team;

struct hsmq_centrality {
    hsmq_context *context;
    hsmq_graph *graph;
    hsmq_centrality_options options; /* `samples` is 0 unless they are fewer than the vertices */
    hsmq_number *sources;            /* ascending; NULL for all */
    hsmq_graph *reversed; /* to find the distances to samples; NULL if there is no need */
    int distance_bits;    /* no real distance reaches 2 to this power */
    hsmq_teams *teams;

    bool solved, checking;
    double *values; /* of the owned vertices */
    hsmq_centrality_result result;
    hsmq_stats stats;
    hsmq_kernel_stats work;
};

static inline bool sums_by_vertex(const hsmq_centrality *solver)
{
    return solver->options.measure == HSMQ_BETWEENNESS || solver->options.samples;
}

static inline int compare_numbers(const void *one, const void *other)
{
    hsmq_number a = *(const hsmq_number *)one, b = *(const hsmq_number *)other;
    return (a > b) - (a < b);
}

#endif
