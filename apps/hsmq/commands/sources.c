#include "sources.h"

#include "graph500.h"
#include "report/log.h"

#include <stdlib.h>

static hsmq_status read_file(session *run, const char *path, sources *list, hsmq_error *error)
{
    hsmq_status status = hsmq_sources_read(run->context, path, &list->file, error);
    if (status == HSMQ_OK) {
        list->count = list->file->count;
        list->ids = list->file->sources;
    }
    return status;
}

hsmq_status sources_read_targets(session *run, sources *list, hsmq_error *error)
{
    const char *path = option_text(run->arguments, "targets", NULL);
    *list = (sources){.listed = path != NULL};
    return path ? read_file(run, path, list, error) : HSMQ_OK;
}

hsmq_status sources_read(session *run, sources *list, hsmq_error *error)
{
    const argument *single = arguments_find(run->arguments, "source");
    const char *path = option_text(run->arguments, "sources", NULL);
    bool named = single && single->value;
    bool sampled = option_given(run->arguments, "samples");
    *list = (sources){.count = (size_t)option_integer(run->arguments, "samples", 1),
                      .ids = named ? &single->value : NULL,
                      .listed = path || sampled};
    if (sampled && (path || named))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--samples chooses the sources itself; leave out --source%s",
                              path ? "s" : "");
    if (!path)
        return HSMQ_OK;
    if (named)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "give --source or --sources, not both");
    return read_file(run, path, list, error);
}

static hsmq_status find_numbers(const session *run, const hsmq_graph *graph, sources *list,
                                hsmq_number *numbers, hsmq_error *error)
{
    if (list->file)
        return hsmq_queries_find(list->file, graph, numbers, error);
    if (list->ids)
        return hsmq_graph_find(graph, list->ids, list->count, numbers, error);
    if (hsmq_graph_share(graph)->total_vertices == 0)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT, "%s has no vertex to start from",
                              run->arguments->operands[0]);
    numbers[0] = 0;
    if (!list->listed)
        return HSMQ_OK;
    uint64_t seed = (uint64_t)option_integer(run->arguments, "seed", 0);
    hsmq_status status =
        graph500_sample_roots(run->context, graph, seed, numbers, &list->count, error);
    if (status == HSMQ_OK && list->count == 0)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "%s has no arc, so there is nothing to sample",
                              run->arguments->operands[0]);
    return status;
}

hsmq_status sources_locate(session *run, const hsmq_graph *graph, sources *list, hsmq_error *error)
{
    hsmq_number *numbers = list->numbers = hsmq_alloc(list->count, sizeof *numbers);
    hsmq_status status = hsmq_agree_on_memory(run->context, numbers, "the sources", error);
    if (status == HSMQ_OK)
        status = find_numbers(run, graph, list, numbers, error);
    if (status == HSMQ_OK)
        status = hsmq_graph_ids(graph, numbers, list->count, &list->own_ids, error);
    if (status != HSMQ_OK)
        return status;
    if (!list->ids && !list->listed)
        log_note("starting from the first vertex, %s; choose another with --source",
                 list->own_ids[0]);
    list->ids = (const char *const *)list->own_ids;
    return HSMQ_OK;
}

void sources_release(sources *list)
{
    free(list->numbers);
    free(list->own_ids);
    hsmq_queries_destroy(list->file);
}
