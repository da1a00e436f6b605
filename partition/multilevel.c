/* METIS for graphs of any size: all ranks coarsen the graph until it is small, rank 0 cuts that,
 * and each vertex takes the part of its cluster. Where it cannot be made small enough, the clusters
 * themselves are packed into parts. */
#include "partition/partition.h"

#include "comm/collective.h"
#include "partition/coarsen.h"

#define WHAT "the partition"

enum {
    /* METIS balances a part well from so many clusters, and badly from fewer than the least. */
    CLUSTERS_PER_PART = 32,
    LEAST_CLUSTERS_PER_PART = 4,
    ARCS_PER_CLUSTER = 16, /* that one aimed at brings, as most clusters come out smaller */
    MOST_MEMBERS = 256,    /* of a cluster, in one level */
    MOST_NEIGHBOURS = 32,  /* of the mean cluster, if any cut is small */
    TELLING_MEMBERS = 64   /* so many then keep most arcs within */
};

typedef struct cutting {
    hsmq_cut_effort effort;
    uint32_t parts;
    uint64_t vertices;
    uint64_t clusters; /* coarsening aims at no fewer */
    hsmq_cut_outcome outcome;
} cutting;

/* Gives each rank the parts of its slice of a coarse graph, which ends up on rank 0. */
static hsmq_status cut_on_rank_0(hsmq_context *context, hsmq_rows *coarse, uint32_t count,
                                 uint32_t *parts, hsmq_error *error)
{
    size_t ranks = context->ranks;
    size_t *gathered = hsmq_alloc_zeroed(2 * ranks, sizeof *gathered);
    uint32_t *all = hsmq_alloc(context->rank == 0 ? coarse->total_vertices : 0, sizeof *all);
    hsmq_status status = hsmq_agree_on_memory(context, gathered && all, WHAT, error);
    if (!status) {
        gathered[0] = coarse->count;
        status = hsmq_swap_counts(context, gathered, gathered + ranks, error);
    }
    if (!status)
        status = hsmq_rows_send(context, coarse, gathered, error);
    if (!status && context->rank == 0) {
        hsmq_log(context, HSMQ_LOG_PROGRESS, "METIS is cutting %u vertices into %u parts",
                 coarse->count, count);
        status = hsmq_call_metis(coarse, count, all, error);
        hsmq_log(context, HSMQ_LOG_PROGRESS, "%s", "");
    }
    hsmq_status agreed = hsmq_agree(context, status, error);
    if (!status && !agreed)
        agreed =
            hsmq_shuffle_into(context, all, gathered + ranks, sizeof *all, parts, gathered, error);
    free(gathered);
    free(all);
    return agreed;
}

/* Fills one part after another with the vertices of a coarse graph. */
static hsmq_status pack(hsmq_context *context, const hsmq_rows *coarse, const cutting *self,
                        uint32_t *parts, hsmq_error *error)
{
    uint64_t own = 0;
    uint64_t before;
    for (uint32_t row = 0; row < coarse->count; row++)
        own += coarse->parts[row];
    hsmq_status status = hsmq_sum_before(context, own, &before, error);
    for (uint32_t row = 0; !status && row < coarse->count; before += coarse->parts[row++])
        parts[row] = (uint32_t)hsmq_slice_owner(self->vertices, before + coarse->parts[row] / 2,
                                                (int)self->parts);
    return status;
}

static bool suits_metis(const cutting *self)
{
    return self->clusters >= (uint64_t)LEAST_CLUSTERS_PER_PART * self->parts;
}

/* How large to grow the clusters of a graph; below 2 if it is as small as it need or may be. */
static uint32_t members_for(const cutting *self, uint64_t vertices, uint64_t arcs)
{
    uint64_t size = HSMQ_MAX_OF(vertices, arcs);
    uint64_t needed =
        size <= self->effort.arcs ? 1 : ARCS_PER_CLUSTER / 2 * size / self->effort.arcs;
    uint64_t allowed = vertices / self->clusters;
    if (!suits_metis(self))
        needed = allowed;
    return (uint32_t)HSMQ_MIN_OF(HSMQ_MIN_OF(needed, allowed), MOST_MEMBERS);
}

static hsmq_status cut_level(hsmq_level *level, cutting *self, hsmq_error *error);

/* Gives each rank the `parts` of its slice of a coarse graph, which it uses up. */
static hsmq_status cut_coarse(hsmq_context *context, hsmq_rows *coarse, bool shrinking,
                              cutting *self, uint32_t *parts, hsmq_error *error)
{
    uint64_t arcs = hsmq_rows_arcs(coarse);
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, &arcs, 1, error);
    if (status)
        return status;
    if (self->effort.may_give_up && arcs > MOST_NEIGHBOURS * coarse->total_vertices) {
        self->outcome = HSMQ_CUT_GIVEN_UP;
        return HSMQ_OK;
    }
    if (shrinking && members_for(self, coarse->total_vertices, arcs) > 1) {
        hsmq_level level = {.coarse = true};
        status = hsmq_graph_from_rows(context, coarse, &level.graph, error);
        if (!status)
            status = cut_level(&level, self, error);
        for (uint32_t row = 0; !status && row < level.graph->rows.count; row++)
            parts[row] = level.clusters[row];
        free(level.clusters);
        hsmq_graph_destroy(level.graph);
        return status;
    }
    if (suits_metis(self) && HSMQ_MAX_OF(coarse->total_vertices, arcs) <= self->effort.most_arcs)
        return cut_on_rank_0(context, coarse, self->parts, parts, error);
    self->outcome = HSMQ_CUT_PACKED;
    return pack(context, coarse, self, parts, error);
}

/* Replaces each owned vertex's cluster by that cluster's part. */
static hsmq_status cut_clusters(hsmq_level *level, hsmq_arcs *crossings, cutting *self,
                                hsmq_error *error)
{
    hsmq_context *context = level->graph->context;
    const hsmq_rows *fine = &level->graph->rows;
    hsmq_rows coarse = {0};
    uint32_t *parts =
        hsmq_alloc(hsmq_rows_slice(context, level->cluster_count).count, sizeof *parts);
    hsmq_status status = hsmq_agree_on_memory(context, parts, WHAT, error);
    if (!status)
        status = hsmq_level_contract(level, crossings, &coarse, error);
    /* Clusters follow arcs, so they may grow better once those run both ways. */
    bool shrinking = level->cluster_count < fine->total_vertices / 4 * 3 || !fine->symmetric;
    if (!status)
        status = cut_coarse(context, &coarse, shrinking, self, parts, error);
    hsmq_rows_free(&coarse);
    if (!status && self->outcome != HSMQ_CUT_GIVEN_UP)
        status = hsmq_level_look_up(level, parts, error);
    free(parts);
    return status;
}

/* Gives up if over a quarter of the arcs are left, as in a random graph. */
static hsmq_status judge(const hsmq_graph *graph, const hsmq_arcs *crossings, cutting *self,
                         hsmq_error *error)
{
    uint64_t left = 0;
    for (size_t i = 0; i < crossings->block_count; i++)
        left += crossings->blocks[i].count;
    hsmq_status status = hsmq_reduce(graph->context, HSMQ_SUM, &left, 1, error);
    if (left > graph->share.total_arcs / 4)
        self->outcome = HSMQ_CUT_GIVEN_UP;
    return status;
}

/* A graph that is small enough has a cluster for each vertex, which merely cleans it for METIS. */
static hsmq_status keep_vertices(hsmq_level *level, hsmq_error *error)
{
    const hsmq_rows *rows = &level->graph->rows;
    level->cluster_count = rows->total_vertices;
    level->first_cluster = rows->first;
    for (uint32_t row = 0; row < rows->count; row++) {
        level->clusters[row] = rows->first + row;
        hsmq_array_append(&level->sizes, &(uint32_t){1}, 1, sizeof(uint32_t));
    }
    return hsmq_agree_on_memory(level->graph->context, !level->sizes.failed, WHAT, error);
}

static hsmq_status find_clusters(hsmq_level *level, const cutting *self, uint32_t members,
                                 hsmq_error *error)
{
    hsmq_status status = hsmq_level_grow(level, members, error);
    /* Splitting cuts many arcs, so it is for the few clusters that would upset the balance. */
    uint64_t most_size = LEAST_CLUSTERS_PER_PART * (self->vertices / self->clusters + 1);
    return status ? status
                  : hsmq_level_number(level, (uint32_t)HSMQ_MIN_OF(most_size, UINT32_MAX), error);
}

/* Leaves the parts in `clusters`, which the caller frees in either case. */
static hsmq_status cut_level(hsmq_level *level, cutting *self, hsmq_error *error)
{
    const hsmq_graph *graph = level->graph;
    uint32_t members = members_for(self, graph->share.total_vertices, graph->share.total_arcs);
    hsmq_arcs crossings = {0};
    level->clusters = hsmq_graph_alloc(graph, sizeof *level->clusters);
    hsmq_status status = hsmq_agree_on_memory(graph->context, level->clusters, WHAT, error);
    if (!status)
        status =
            members < 2 ? keep_vertices(level, error) : find_clusters(level, self, members, error);
    if (!status)
        status = hsmq_level_list_crossings(level, &crossings, error);
    if (!status && self->effort.may_give_up && !level->coarse && members >= TELLING_MEMBERS)
        status = judge(graph, &crossings, self, error);
    if (!status && self->outcome != HSMQ_CUT_GIVEN_UP)
        status = cut_clusters(level, &crossings, self, error);
    hsmq_arcs_free(&crossings);
    free(level->sizes.items);
    return status;
}

hsmq_status hsmq_cut_with_metis(hsmq_graph *graph, uint32_t count, hsmq_cut_effort effort,
                                uint32_t **parts, hsmq_cut_outcome *outcome, hsmq_error *error)
{
    uint64_t vertices = graph->rows.total_vertices;
    *outcome = HSMQ_CUT_BY_METIS;
    /* METIS mishandles one part, and has nothing to choose when no part gets two vertices. */
    if (count == 1 || count >= vertices)
        return hsmq_cut_blocks(graph, count, parts, error);
    uint64_t each = HSMQ_MIN_OF(effort.most_arcs / ARCS_PER_CLUSTER / count, CLUSTERS_PER_PART);
    cutting self = {.effort = effort,
                    .parts = count,
                    .vertices = vertices,
                    .clusters = each < LEAST_CLUSTERS_PER_PART ? count : each * count};
    hsmq_level level = {.graph = graph};
    hsmq_status status = cut_level(&level, &self, error);
    *parts = level.clusters;
    *outcome = self.outcome;
    return status;
}
