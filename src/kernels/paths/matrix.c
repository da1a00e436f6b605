/* Distances from many sources, a team for each at a time. */
#include "kernels/kernel.h"

#include <hsmq/paths.h>
#include <hsmq/teams.h>

#include <stdlib.h>

typedef struct question {
    hsmq_paths_options options;
    const hsmq_number *sources;
} question;

static hsmq_status start(hsmq_context *context, hsmq_graph *graph, void *search, void *user,
                         hsmq_error *error)
{
    return hsmq_paths_create(context, graph, &((const question *)user)->options, search, error);
}

static void stop(void *search, void *user)
{
    (void)user;
    hsmq_paths_destroy(*(hsmq_paths **)search);
}

static hsmq_status fill_row(void *state, uint64_t query, void *row, hsmq_output *lines, void *user,
                            hsmq_error *error)
{
    (void)lines;
    const question *asked = user;
    hsmq_paths *search = *(hsmq_paths **)state;
    hsmq_status status = hsmq_paths_run(search, asked->sources[query], error);
    if (status != HSMQ_OK || !asked->options.targets)
        return status ? status : hsmq_paths_distances(search, 0, row, error);
    hsmq_paths_row *targets;
    size_t count;
    status = hsmq_paths_rows(search, 0, &targets, &count, error);
    for (size_t i = 0; i < count; i++)
        ((double *)row)[i] = targets[i].distance;
    free(targets);
    return status;
}

hsmq_status hsmq_paths_matrix(hsmq_context *context, hsmq_graph *graph,
                              const hsmq_paths_options *options, const hsmq_number *sources,
                              size_t count, uint64_t teams, int root, double *matrix,
                              hsmq_error *error)
{
    question asked = {.sources = sources};
    hsmq_status status =
        read_options(context, &asked.options, sizeof asked.options, options, error);
    if (status == HSMQ_OK)
        status = check_list(context, sources, count, "the sources", error);
    asked.options.size = sizeof asked.options;
    size_t columns = asked.options.targets ? asked.options.target_count
                                           : hsmq_graph_share(graph)->total_vertices;

    hsmq_teams_options wanted = {.size = sizeof wanted,
                                 .queries = count,
                                 .teams = teams,
                                 .state_size = sizeof(hsmq_paths *),
                                 .start = start,
                                 .stop = stop,
                                 .user = &asked};
    hsmq_teams_job job = {.size = sizeof job,
                          .end = count,
                          .answer = fill_row,
                          .user = &asked,
                          .record_size = columns * sizeof *matrix,
                          .root = root};
    job.records = matrix;
    hsmq_teams *formed = NULL;
    if (status == HSMQ_OK)
        status = hsmq_teams_create(context, graph, &wanted, &formed, error);
    if (status == HSMQ_OK)
        status = hsmq_teams_run(formed, &job, error);
    hsmq_teams_destroy(formed);
    return status;
}
