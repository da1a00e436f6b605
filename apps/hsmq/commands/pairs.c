#include "pairs.h"

#include <stdlib.h>

hsmq_status pairs_read(session *run, pairs *queries, hsmq_error *error)
{
    const char *path = option_text(run->arguments, "queries", NULL);
    const char *source = option_text(run->arguments, "source", NULL);
    const char *target = option_text(run->arguments, "target", NULL);
    if (path ? source || target : !source || !target)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "give either both --source and --target, or --queries");
    *queries = (pairs){.count = 1,
                       .sources = &queries->given[0],
                       .targets = &queries->given[1],
                       .given = {source, target}};
    if (!path)
        return HSMQ_OK;
    hsmq_status status = hsmq_pairs_read(run->context, path, &queries->file, error);
    if (status)
        return status;
    queries->count = queries->file->count;
    queries->sources = queries->file->sources;
    queries->targets = queries->file->targets;
    return HSMQ_OK;
}

hsmq_status pairs_locate(session *run, const hsmq_graph *graph, pairs *queries, hsmq_error *error)
{
    size_t count = queries->count;
    hsmq_number *numbers = queries->numbers = hsmq_alloc(count, 2 * sizeof *numbers);
    hsmq_status status = hsmq_agree_on_memory(run->context, numbers, "the queries", error);
    if (!status)
        status = queries->file ? hsmq_queries_find(queries->file, graph, numbers, error)
                               : hsmq_graph_find(graph, queries->given, 2, numbers, error);
    if (!status)
        status = hsmq_graph_ids(graph, numbers, 2 * count, &queries->own_ids, error);
    if (status)
        return status;
    queries->sources = (const char *const *)queries->own_ids;
    queries->targets = queries->sources + count;
    return HSMQ_OK;
}

void pairs_release(pairs *queries)
{
    hsmq_queries_destroy(queries->file);
    free(queries->numbers);
    free(queries->own_ids);
}
