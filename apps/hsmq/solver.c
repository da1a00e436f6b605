#include "solver.h"

#include "report/digest.h"
#include "report/log.h"
#include "resume/journal.h"

#include <stdlib.h>

bool solver_is_real(const solver *self)
{
    return hsmq_graph_share(self->graph)->weight_type == HSMQ_WEIGHT_F64 &&
           !self->kernel->ignore_weights;
}

static hsmq_status create_paths(void *user, hsmq_error *error)
{
    solver *self = user;
    hsmq_paths_options options = {.size = sizeof options,
                                  .hops = self->kernel->ignore_weights,
                                  .parents = self->parents,
                                  .targets = self->targets,
                                  .target_count = self->target_count,
                                  .limited = option_given(self->line, "limit"),
                                  .limit = option_real(self->line, "limit", 0),
                                  .scheduler_only = option_given(self->line, "scheduler-only")};
    return hsmq_paths_create(self->context, self->graph, &options, &self->paths, error);
}

static hsmq_status run_paths(void *user, hsmq_error *error)
{
    const solver *self = user;
    return self->sources
               ? hsmq_paths_run_nearest(self->paths, self->sources, self->source_count, error)
               : hsmq_paths_run(self->paths, self->source, error);
}

static hsmq_status verify_paths(void *user, hsmq_error *error)
{
    return hsmq_paths_verify(((const solver *)user)->paths, error);
}

hsmq_status solver_distances(const solver *self, uint64_t *distances, hsmq_error *error)
{
    if (!solver_is_real(self))
        return hsmq_paths_integer_distances(self->paths, HSMQ_OWNERS, distances, error);
    hsmq_status status = hsmq_paths_distances(self->paths, HSMQ_OWNERS, (void *)distances, error);
    for (size_t v = 0, owned = hsmq_graph_share(self->graph)->owned; !status && v < owned; v++) {
        double distance;
        memcpy(&distance, &distances[v], sizeof distance);
        distances[v] = digest_bits(distance);
    }
    return status;
}

static hsmq_status add_paths_effort(const solver *self, effort *total, hsmq_error *error)
{
    uint64_t reached = 0;
    hsmq_status status = hsmq_paths_count(self->paths, &reached, error);
    effort_add(total, hsmq_paths_stats(self->paths), reached, reached);
    return status;
}

static hsmq_status sum_distances(const solver *self, uint64_t *sum, hsmq_error *error)
{
    hsmq_vertex owned = hsmq_graph_share(self->graph)->owned;
    uint64_t *distances = hsmq_alloc(owned, sizeof *distances);
    hsmq_status status = hsmq_agree_on_memory(self->context, distances, "the distances", error);
    if (!status)
        status = solver_distances(self, distances, error);
    *sum = 0;
    for (hsmq_vertex v = 0; !status && v < owned; v++)
        *sum += distances[v] != HSMQ_UNREACHED ? distances[v] : 0;
    free(distances);
    return status ? status : hsmq_reduce(self->context, HSMQ_SUM, sum, 1, error);
}

static hsmq_status create_astar(void *user, hsmq_error *error)
{
    solver *self = user;
    hsmq_astar_options options = {.size = sizeof options,
                                  .path = option_given(self->line, "path"),
                                  .no_estimate = option_given(self->line, "no-estimate"),
                                  .scheduler_only = option_given(self->line, "scheduler-only")};
    return hsmq_astar_create(self->context, self->graph, &options, &self->astar, error);
}

static hsmq_status run_astar(void *user, hsmq_error *error)
{
    const solver *self = user;
    return hsmq_astar_run(self->astar, self->source, self->target, error);
}

static hsmq_status verify_astar(void *user, hsmq_error *error)
{
    return hsmq_astar_verify(((const solver *)user)->astar, error);
}

static hsmq_status add_astar_effort(const solver *self, effort *total, hsmq_error *error)
{
    uint64_t reached = 0, needed = 0;
    hsmq_status status = hsmq_astar_measure(self->astar, &reached, &needed, error);
    effort_add(total, hsmq_astar_stats(self->astar), reached, needed);
    return status;
}

uint64_t solver_distance(const solver *self)
{
    const hsmq_astar_result *result = hsmq_astar_get_result(self->astar);
    return solver_is_real(self) ? digest_bits(result->distance) : result->integer_distance;
}

static hsmq_status take_distance(const solver *self, uint64_t *sum, hsmq_error *error)
{
    (void)error;
    *sum = solver_distance(self);
    return HSMQ_OK;
}

static hsmq_status create_mst(void *user, hsmq_error *error)
{
    solver *self = user;
    hsmq_mst_options options = {.size = sizeof options,
                                .scheduler_only = option_given(self->line, "scheduler-only")};
    return hsmq_mst_create(self->context, self->graph, &options, &self->mst, error);
}

static hsmq_status run_mst(void *user, hsmq_error *error)
{
    return hsmq_mst_run(((solver *)user)->mst, error);
}

static hsmq_status verify_mst(void *user, hsmq_error *error)
{
    return hsmq_mst_verify(((const solver *)user)->mst, error);
}

/* A serial run merges once for each edge. */
static hsmq_status add_mst_effort(const solver *self, effort *total, hsmq_error *error)
{
    (void)error;
    effort_add(total, hsmq_mst_stats(self->mst), 0, hsmq_mst_get_result(self->mst)->edges);
    return HSMQ_OK;
}

hsmq_status solver_edges(const solver *self, hsmq_arc_list *edges, hsmq_error *error)
{
    size_t count = hsmq_mst_get_result(self->mst)->own_edges;
    hsmq_number *tails = hsmq_alloc(count, 3 * sizeof *tails);
    *edges = (hsmq_arc_list){.size = sizeof *edges, .tails = tails};
    hsmq_status status = hsmq_agree_on_memory(self->context, tails, "the result", error);
    if (status)
        return status;
    hsmq_number *heads = tails + count;
    void *weights = heads + count;
    bool real = solver_is_real(self);
    *edges = (hsmq_arc_list){sizeof *edges, count,   tails,
                             heads,         weights, real ? HSMQ_WEIGHT_F64 : HSMQ_WEIGHT_I64};
    return real ? hsmq_mst_edges(self->mst, HSMQ_OWNERS, tails, heads, weights, error)
                : hsmq_mst_integer_edges(self->mst, HSMQ_OWNERS, tails, heads, weights, error);
}

/* Stored sweep tables hold this sum, so an edge is hashed in this form for ever. */
static hsmq_status hash_edges(const solver *self, uint64_t *sum, hsmq_error *error)
{
    hsmq_arc_list edges;
    hsmq_status status = solver_edges(self, &edges, error);
    *sum = 0;
    for (size_t i = 0; !status && i < edges.count; i++) {
        struct {
            uint64_t weight;
            uint32_t tail, head;
        } edge = {edges.weight_type == HSMQ_WEIGHT_F64
                      ? hsmq_priority_from_double(((const double *)edges.weights)[i])
                      : hsmq_priority_from_int(((const int64_t *)edges.weights)[i]),
                  (uint32_t)edges.tails[i], (uint32_t)edges.heads[i]};
        *sum += journal_hash(0, &edge, sizeof edge);
    }
    free((void *)edges.tails);
    return status ? status : hsmq_reduce(self->context, HSMQ_SUM, sum, 1, error);
}

static void show_searches(uint64_t done, uint64_t total, void *user)
{
    (void)user;
    log_progress("searches", done, total);
}

static hsmq_status create_centrality(void *user, hsmq_error *error)
{
    solver *self = user;
    bool closeness = equal(option_text(self->line, "measure", ""), "closeness");
    hsmq_centrality_options options = {.size = sizeof options,
                                       .measure = closeness ? HSMQ_CLOSENESS : HSMQ_BETWEENNESS,
                                       .scheduler_only = option_given(self->line, "scheduler-only"),
                                       .sources = self->sources,
                                       .source_count = self->source_count,
                                       .samples =
                                           (uint64_t)option_integer(self->line, "samples", 0),
                                       .seed = (uint64_t)option_integer(self->line, "seed", 0),
                                       .teams = self->teams,
                                       .progress = show_searches};
    return hsmq_centrality_create(self->context, self->graph, &options, &self->centrality, error);
}

static hsmq_status run_centrality(void *user, hsmq_error *error)
{
    log_progress_end(); /* that of the trials */
    return hsmq_centrality_run(((solver *)user)->centrality, error);
}

static hsmq_status verify_centrality(void *user, hsmq_error *error)
{
    return hsmq_centrality_verify(((solver *)user)->centrality, error);
}

static hsmq_status add_centrality_effort(const solver *self, effort *total, hsmq_error *error)
{
    (void)error;
    effort_add(total, hsmq_centrality_stats(self->centrality), 0, 0);
    return HSMQ_OK;
}

static hsmq_status create_bp(void *user, hsmq_error *error)
{
    solver *self = user;
    hsmq_bp_options options = {.size = sizeof options,
                               .tolerance = option_real(self->line, "tolerance", 0),
                               .damping = option_real(self->line, "damping", 0),
                               .max_sweeps = (uint32_t)option_integer(self->line, "max-sweeps", 0),
                               .scheduler_only = option_given(self->line, "scheduler-only")};
    return hsmq_bp_create(self->context, self->model, &options, &self->bp, error);
}

static hsmq_status run_bp(void *user, hsmq_error *error)
{
    return hsmq_bp_run(((solver *)user)->bp, error);
}

static hsmq_status verify_bp(void *user, hsmq_error *error)
{
    return hsmq_bp_verify(((solver *)user)->bp, error);
}

static hsmq_status add_bp_effort(const solver *self, effort *total, hsmq_error *error)
{
    (void)error;
    effort_add(total, hsmq_bp_stats(self->bp), 0, 0);
    return HSMQ_OK;
}

/* Only the kernels that a sweep runs have a checksum. */
/* clang-format off */
static const kernel kernels[] = {
    {"sssp",  false, false, true,  create_paths, run_paths, verify_paths, add_paths_effort, sum_distances},
    {"bfs",   false, true,  false, create_paths, run_paths, verify_paths, add_paths_effort, sum_distances},
    {"astar", false, false, true,  create_astar, run_astar, verify_astar, add_astar_effort, take_distance},
    {"mst",   true,  false, false, create_mst,   run_mst,   verify_mst,   add_mst_effort,   hash_edges},
    {"bp",    false, false, false, create_bp,    run_bp,    verify_bp,    add_bp_effort,    NULL},
    {"centrality", false, false, true, create_centrality, run_centrality, verify_centrality, add_centrality_effort, NULL},
};
/* clang-format on */

solver solver_for(const session *run, const char *name)
{
    const kernel *row = kernels;
    while (strcmp(row->name, name) != 0)
        row++;
    return (solver){.kernel = row,
                    .context = run->context,
                    .line = run->arguments,
                    .ledger = run->ledger,
                    .parents = option_given(run->arguments, "parents")};
}

hsmq_status solver_load_graph(solver *self, session *run, uint64_t queries, hsmq_error *error)
{
    hsmq_graph_options options = session_graph_options(run);
    options.expected_queries = queries;
    options.for_teams = self->for_teams;
    options.undirected |= self->kernel->undirected;
    options.ignore_weights = self->kernel->ignore_weights;
    options.refuse_negative = self->kernel->refuse_negative;
    return session_load_graph(run, &options, &self->graph, error);
}

hsmq_status solver_run(void *user, hsmq_error *error)
{
    solver *self = user;
    return ledger_run(self->ledger, self->kernel->run, self, error);
}

hsmq_status solver_solve(solver *self, session *run, hsmq_error *error)
{
    effort work = {0};
    hsmq_status status = self->kernel->create(self, error);
    if (!status)
        status = session_run_trials(run, solver_run, self, error);
    if (!status)
        status = self->kernel->add_effort(self, &work, error);
    effort_report(&work, run->report);
    if (self->graph)
        report_count(run->report, "scanned_arcs", work.scanned_arcs);
    report_flag(run->report, "verified", option_given(self->line, "verify"));
    return status;
}

void solver_stop(solver *self)
{
    hsmq_paths_destroy(self->paths);
    hsmq_astar_destroy(self->astar);
    hsmq_mst_destroy(self->mst);
    hsmq_centrality_destroy(self->centrality);
    hsmq_bp_destroy(self->bp);
    self->paths = NULL;
    self->astar = NULL;
    self->mst = NULL;
    self->centrality = NULL;
    self->bp = NULL;
}

void solver_release(solver *self)
{
    solver_stop(self);
    hsmq_graph_destroy(self->graph);
    hsmq_model_destroy(self->model);
}
