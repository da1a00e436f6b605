/* The inside of hsmq_teams. The ranks form groups, each with a copy of the graph. A group of
 * several ranks is one team, and a rank that is a group by itself may have several. */
#ifndef HSMQ_TEAMS_TEAMS_H
#define HSMQ_TEAMS_TEAMS_H

#include "graph/graph.h"

#include <hsmq/array.h>
#include <hsmq/teams.h>

/* This rank's part of a team. */
typedef struct hsmq_own_team {
    _Alignas(64) hsmq_context *context;
    hsmq_graph *graph;
    hsmq_graph view; /* of the group's graph, through the team's context; it owns nothing */
    void *state;

    hsmq_output *lines;
    hsmq_array text; /* that `lines` has taken in this round */
    double seconds;  /* that it has worked in this round */

    hsmq_status status; /* of its last step */
    uint64_t query;     /* the last that it took */
    hsmq_error error;
} hsmq_own_team;

struct hsmq_teams {
    hsmq_context *context;
    hsmq_teams_options options;
    uint64_t count;
    hsmq_graph *copy;   /* NULL if the group is all ranks */
    hsmq_team *leaders; /* a thread for each of this rank's teams */
    unsigned own_count;
    hsmq_own_team *own;
};

/* Collective. Runs `step` for each of this rank's teams, on its thread, and fails as the first
 * failed query does. */
hsmq_status hsmq_teams_step(hsmq_teams *teams, hsmq_team_job *step, void *argument,
                            hsmq_error *error);

#endif
