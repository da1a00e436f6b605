/* A hash of the ids, the same however a reader happened to store them. */
#include "base/random.h"
#include "graph/graph.h"

/* Stored files depend on it. */
static uint64_t hash_id(const hsmq_ids *ids, uint64_t number, uint32_t row)
{
    uint64_t hash = hsmq_mix(number + 1);
    if (ids->kind != HSMQ_IDS_NAMES)
        return hsmq_mix(hash +
                        (ids->kind == HSMQ_IDS_DENSE ? ids->first_id + number : ids->words[row]));
    for (const char *at = ids->text + ids->name_starts[row]; *at; at++)
        hash = hsmq_mix(hash ^ (unsigned char)*at) + 1;
    return hash;
}

hsmq_status hsmq_graph_hash_ids(const hsmq_graph *graph, uint64_t *hash, hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(graph->context, graph->ids.vertices);
    *hash = 0;
    for (uint32_t row = 0; row < slice.count; row++)
        *hash += hash_id(&graph->ids, (uint64_t)slice.first + row, row);
    return hsmq_reduce(graph->context, HSMQ_SUM, hash, 1, error);
}
