/* Choosing how many teams there are, and giving each its context and its graph. */
#include "teams/teams.h"

#include "comm/collective.h"
#include "graph/copy.h"
#include "partition/partition.h"
#include "runtime/runtime.h"

#include <inttypes.h>

enum {
    QUERIES_PER_TEAM = 4 /* with fewer, the last query leaves too many teams idle */
};

static uint64_t slice_size(uint64_t total, uint64_t index, uint64_t count)
{
    return hsmq_slice_start(total, index + 1, count) - hsmq_slice_start(total, index, count);
}

/* Also sets the counts of teams. */
static hsmq_status count_groups(hsmq_teams *teams, const hsmq_graph *graph, uint64_t *groups,
                                hsmq_error *error)
{
    hsmq_context *context = teams->context;
    const hsmq_teams_options *options = &teams->options;
    uint64_t ranks = (uint64_t)context->ranks;
    uint64_t wanted = options->teams ? HSMQ_MIN_OF(options->teams, options->queries)
                                     : options->queries / QUERIES_PER_TEAM;
    hsmq_budget budget = {(double)options->team_bytes, (double)options->memory};
    *groups = HSMQ_MAX_OF(HSMQ_MIN_OF(wanted, ranks), 1);
    hsmq_status status = hsmq_fit_copies(graph, budget, groups, error);

    uint64_t own = 1, unhindered = HSMQ_MIN_OF(slice_size(wanted, context->rank, ranks),
                                               (uint64_t)context->threads);
    if (*groups == ranks)
        own = HSMQ_MAX_OF(HSMQ_MIN_OF(unhindered, hsmq_teams_that_fit(graph, budget, 1)), 1);
    teams->own_count = (unsigned)own;
    uint64_t sums[] = {own, unhindered};
    if (!status)
        status = hsmq_reduce(context, HSMQ_SUM, sums, 2, error);
    teams->count = *groups == ranks ? sums[0] : *groups;
    if (!status && context->rank == 0 && teams->count < sums[1])
        hsmq_log(context, HSMQ_LOG_NOTE,
                 "memory allows %" PRIu64 " of the %" PRIu64 " teams that could work at once",
                 teams->count, sums[1]);
    return status;
}

static bool make_own_teams(hsmq_teams *teams)
{
    hsmq_context *whole = teams->context;
    unsigned count = teams->own_count;
    teams->own = hsmq_alloc_zeroed(count, sizeof *teams->own);
    bool made = teams->own != NULL;
    for (unsigned i = 0; made && i < count; i++) {
        hsmq_own_team *team = &teams->own[i];
        int threads = (int)slice_size(whole->threads, i, count);
        team->context =
            teams->count == 1 ? whole : hsmq_context_create_part(whole, threads, count == 1);
        team->state = hsmq_alloc_zeroed(1, teams->options.state_size);
        made = team->context && team->state;
    }
    return made;
}

/* A team of one thread runs on its leader, which is pinned as that worker would be. Larger ones
 * that share a rank are left to the system, and one that has its rank to itself pins its own. */
static hsmq_status start_leaders(hsmq_teams *teams, hsmq_error *error)
{
    const hsmq_context *whole = teams->context;
    hsmq_placement placement = {0};
    if (teams->own_count > 1)
        placement = teams->own_count == (unsigned)whole->threads ? whole->placement
                                                                 : teams->own->context->placement;
    return hsmq_agree(teams->context,
                      hsmq_team_create(&placement, teams->own_count, &teams->leaders, error),
                      error);
}

static hsmq_status make_copy(hsmq_teams *teams, const hsmq_graph *graph, int groups,
                             hsmq_error *error)
{
    hsmq_context *whole = teams->context, *group = teams->own->context;
    hsmq_graph_options options = {.expected_queries = teams->options.queries / (uint64_t)groups};
    hsmq_status status = HSMQ_OK;
    if (groups < whole->ranks)
        status = hsmq_comm_join(group, whole, hsmq_slice_owner(whole->ranks, whole->rank, groups),
                                error);
    if (!status)
        status = hsmq_graph_copy(graph, group, &teams->copy, error);
    if (status)
        return status;
    status = hsmq_partition_place(teams->copy, &options, error);
    if (!status)
        status = hsmq_graph_publish(teams->copy, error);
    return hsmq_agree(whole, status, error);
}

static void pass_warning_on(hsmq_log_level level, const char *message, void *whole)
{
    if (level == HSMQ_LOG_WARNING)
        hsmq_log(whole, level, "%s", message);
}

static void hand_out(hsmq_teams *teams, hsmq_graph *graph)
{
    for (hsmq_own_team *team = teams->own; team < teams->own + teams->own_count; team++) {
        team->view = *graph;
        team->view.context = team->context;
        team->graph = team->context == graph->context ? graph : &team->view;
        if (team->context != teams->context)
            hsmq_set_logger(team->context, pass_warning_on, teams->context);
    }
}

hsmq_status hsmq_teams_step(hsmq_teams *teams, hsmq_team_job *step, void *argument,
                            hsmq_error *error)
{
    if (teams->count == 1)
        step(argument, 0);
    else
        hsmq_guarded_run(teams->context, teams->leaders, step, argument);
    const hsmq_own_team *first = teams->own;
    for (const hsmq_own_team *team = first; team < teams->own + teams->own_count; team++)
        if (team->status && (!first->status || team->query < first->query))
            first = team;
    if (first->status && error)
        *error = first->error;
    return hsmq_agree(teams->context, first->status, error);
}

static void start_team(void *argument, unsigned index)
{
    const hsmq_teams *teams = argument;
    hsmq_own_team *team = &teams->own[index];
    team->status = teams->options.start(team->context, team->graph, team->state,
                                        teams->options.user, &team->error);
}

static hsmq_status form(hsmq_teams *teams, hsmq_graph *graph, hsmq_error *error)
{
    uint64_t groups;
    hsmq_status status = count_groups(teams, graph, &groups, error);
    if (!status)
        status = hsmq_agree_on_memory(teams->context, make_own_teams(teams), "the teams", error);
    if (!status)
        status = start_leaders(teams, error);
    if (!status && groups > 1)
        status = make_copy(teams, graph, (int)groups, error);
    if (status)
        return status;
    hand_out(teams, teams->copy ? teams->copy : graph);
    hsmq_runtime_advise(teams->context);
    return teams->options.start ? hsmq_teams_step(teams, start_team, teams, error) : HSMQ_OK;
}

static void disband(hsmq_teams *teams)
{
    if (!teams)
        return;
    hsmq_team_destroy(teams->leaders);
    unsigned count = teams->own ? teams->own_count : 0;
    for (unsigned i = 0; i < count; i++)
        if (teams->options.stop && teams->own[i].state)
            teams->options.stop(teams->own[i].state, teams->options.user);
    hsmq_graph_destroy(teams->copy);
    for (unsigned i = 0; i < count; i++) {
        if (teams->own[i].context != teams->context)
            hsmq_context_destroy(teams->own[i].context);
        free(teams->own[i].state);
    }
    free(teams->own);
    free(teams);
}

hsmq_status hsmq_teams_create(hsmq_context *context, hsmq_graph *graph,
                              const hsmq_teams_options *given, hsmq_teams **created,
                              hsmq_error *error)
{
    *created = NULL;
    hsmq_teams_options options;
    hsmq_status status =
        hsmq_agree(context, hsmq_options_read(&options, sizeof options, given, error), error);
    uint64_t wishes[] = {options.queries, options.teams};
    if (!status)
        status = hsmq_check_alike(context, wishes, sizeof wishes, "the teams' options", error);
    if (status)
        return status;
    hsmq_teams *teams = malloc(sizeof *teams);
    if (teams)
        *teams = (hsmq_teams){.context = context, .options = options};
    status = hsmq_agree_on_memory(context, teams, "the teams", error);
    if (!status)
        status = form(teams, graph, error);
    if (status)
        disband(teams);
    else
        *created = teams;
    return status;
}

void hsmq_teams_destroy(hsmq_teams *teams)
{
    if (teams && !hsmq_refused_in_run(teams->context, __func__))
        disband(teams);
}

uint64_t hsmq_teams_count(const hsmq_teams *teams)
{
    return teams->count;
}

void *hsmq_teams_state(const hsmq_teams *teams, size_t index)
{
    return index < teams->own_count ? teams->own[index].state : NULL;
}
