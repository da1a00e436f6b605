/* What A* does once for a graph, so that a query costs only what it explores. */
#include "state.h"

#include <stdlib.h>

enum {
    WEIGHT_BITS = 12 /* of a typical integer weight, that a priority keeps */
};

static unsigned bit_length(uint64_t value)
{
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

/* A priority only orders tasks, so it may lose low bits. How many depends on the typical weight and
 * not on the largest, lest one huge weight blur all others. */
static hsmq_status lay_out_priorities(hsmq_astar *search, hsmq_error *error)
{
    const hsmq_share *share = search->share;
    search->vertex_bits = bit_length(share->total_vertices | 1);
    if (search->real) {
        search->dropped_bits = search->vertex_bits - 1; /* the sign bit is free */
        return HSMQ_OK;
    }
    uint64_t sample[2] = {0, 0}; /* weights, and their bits */
    for (uint64_t arc = 0; arc < share->first_arc[share->owned];
         arc += share->total_arcs / 4096 + 1) {
        sample[0]++;
        sample[1] +=
            bit_length((uint64_t)hsmq_integer_weight(share->weights, share->weight_type, arc));
    }
    hsmq_status status = hsmq_reduce(search->context, HSMQ_SUM, sample, 2, error);
    unsigned typical = sample[0] ? (unsigned)(sample[1] / sample[0]) : 0;
    search->dropped_bits = typical > WEIGHT_BITS ? typical - WEIGHT_BITS : 0;
    return status;
}

static hsmq_status create_pool(hsmq_astar *search, hsmq_error *error)
{
    hsmq_pool_options options = {
        .size = sizeof options,
        .task_size = search->parents ? sizeof(astar_traced_task) : sizeof(astar_task),
        .handler = hsmq_astar_handle,
        .on_arrival = hsmq_astar_receive,
        .user = search,
        .tag_bits = search->vertex_bits,
        .worker_state_size = sizeof(hsmq_array), /* of astar_step */
    };
    return hsmq_pool_create(search->context, &options, &search->pool, error);
}

typedef struct node_setup {
    hsmq_astar *search;
    const site *sites;
    size_t site_count;
} node_setup;

static void set_nodes_up(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const node_setup *setup = user;
    for (size_t v = begin; v < end; v++) {
        astar_node *node = &setup->search->nodes[v];
        atomic_init(&node->distance, HSMQ_UNREACHED);
        node->site = v < setup->site_count ? setup->sites[v] : (site){0, 0};
        atomic_init(&setup->search->expanded[v], false);
    }
}

static hsmq_status fill_nodes(hsmq_astar *search, bool estimate, hsmq_error *error)
{
    const hsmq_share *share = search->share;
    size_t count = estimate ? (size_t)share->owned + share->ghosts : 0;
    site *sites = hsmq_alloc(count, sizeof *sites);
    hsmq_status status = hsmq_agree_on_memory(search->context, sites, "the coordinates", error);
    if (!status && estimate)
        status = hsmq_estimate_prepare(search->context, share, search->pool, sites,
                                       &search->weight_per_length, error);
    if (!status)
        hsmq_pool_for(search->pool, search->touched.blocks * TOUCHED_BLOCK, set_nodes_up,
                      &(node_setup){search, sites, count});
    free(sites);
    return status;
}

static bool allocate(hsmq_astar *search, bool keep_paths)
{
    if (!touched_init(&search->touched, (size_t)search->share->owned + search->share->ghosts))
        return false;
    size_t blocks = search->touched.blocks;
    search->nodes = hsmq_alloc(blocks * TOUCHED_BLOCK, sizeof *search->nodes);
    search->expanded = hsmq_alloc(blocks * TOUCHED_BLOCK, sizeof *search->expanded);
    if (keep_paths)
        search->parents = hsmq_alloc(search->share->owned, sizeof *search->parents);
    return search->nodes && search->expanded && (search->parents || !keep_paths);
}

hsmq_status hsmq_astar_create(hsmq_context *context, hsmq_graph *graph,
                              const hsmq_astar_options *given, hsmq_astar **created,
                              hsmq_error *error)
{
    *created = NULL;
    hsmq_astar_options options;
    hsmq_status status = read_options(context, &options, sizeof options, given, error);
    if (status)
        return status;
    const hsmq_share *share = hsmq_graph_share(graph);
    if (share->negative_weights)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT, "A* needs weights that are not negative");

    hsmq_astar *search = hsmq_alloc(1, sizeof *search);
    if (search)
        *search = (hsmq_astar){
            .context = context,
            .graph = graph,
            .share = share,
            .rank = hsmq_rank(context),
            .real = share->weight_type == HSMQ_WEIGHT_F64,
            /* The rest of a path has fewer sums than there are vertices, and each may round down.
             */
            .rounding_margin = 1 - (double)(share->total_vertices + 4) * 0x1p-52,
        };
    status = hsmq_agree_on_memory(context, search && allocate(search, options.path),
                                  "the distances", error);
    if (!status)
        status = lay_out_priorities(search, error);
    if (!status)
        status = create_pool(search, error);
    if (!status)
        status = fill_nodes(search, share->points && !options.no_estimate, error);
    if (status) {
        hsmq_astar_destroy(search);
        return status;
    }
    search->result.guided = search->weight_per_length > 0;
    search->work.scheduler = hsmq_pool_stats(search->pool);
    *created = search;
    return HSMQ_OK;
}

void hsmq_astar_destroy(hsmq_astar *search)
{
    if (!search)
        return;
    hsmq_array *log;
    for (int index = 0; search->pool && (log = hsmq_pool_worker_state(search->pool, index));
         index++)
        free(log->items);
    hsmq_pool_destroy(search->pool);
    free(search->path.items);
    free(search->nodes);
    free(search->expanded);
    free(search->parents);
    touched_release(&search->touched);
    free(search);
}
