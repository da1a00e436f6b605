/* How good a partition is. */
#include "partition/partition.h"

#include "comm/collective.h"

/* `tallies` gets the size of each part, and then the arcs cut. */
static void tally(const hsmq_rows *rows, const uint32_t *parts, uint64_t *tallies, uint32_t count)
{
    uint64_t cut = 0;
    for (uint32_t row = 0; row < rows->count; row++) {
        tallies[parts[row]]++;
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++)
            cut += parts[rows->heads[arc]] != parts[row];
    }
    tallies[count] = cut;
}

hsmq_status hsmq_graph_measure_cut(hsmq_graph *graph, uint64_t *cut_arcs, double *balance,
                                   hsmq_error *error)
{
    hsmq_context *context = graph->context;
    const hsmq_rows *rows = &graph->rows;
    uint32_t count = rows->parts ? rows->part_count : (uint32_t)context->ranks;
    uint32_t *parts = hsmq_graph_alloc(graph, sizeof *parts);
    uint64_t *tallies = hsmq_alloc_zeroed(count + 1, sizeof *tallies);
    hsmq_status status = hsmq_agree_on_memory(context, parts && tallies, "the cut", error);
    for (uint32_t row = 0; !status && row < rows->count; row++)
        parts[row] = rows->parts ? rows->parts[row] : (uint32_t)context->rank;
    if (!status)
        status = hsmq_graph_update_ghosts(graph, parts, sizeof *parts, error);
    if (!status) {
        tally(rows, parts, tallies, count);
        status = hsmq_reduce(context, HSMQ_SUM, tallies, count + 1, error);
    }
    if (!status) {
        uint64_t largest = 0;
        for (uint32_t part = 0; part < count; part++)
            largest = HSMQ_MAX_OF(largest, tallies[part]);
        *cut_arcs = tallies[count];
        *balance = largest ? (double)largest * count / (double)rows->total_vertices : 1;
    }
    free(parts);
    free(tallies);
    return status;
}
