#include "distances.h"

#include "report/text.h"

#include <inttypes.h>
#include <stdlib.h>

static hsmq_status take_scratch(const solved_query *query, size_t count, uint64_t **words,
                                hsmq_error *error)
{
    bool reserved = hsmq_array_reserve(query->scratch, count + 1, sizeof **words);
    *words = query->scratch->items;
    return hsmq_agree_on_memory(query->team->context, reserved, "the distances", error);
}

static hsmq_status conclude_for_all(const solved_query *query, const char *prefix, digest *figures,
                                    hsmq_error *error)
{
    const solver *search = query->solver;
    hsmq_output *output = query->team->output;
    size_t owned = hsmq_graph_share(search->graph)->owned;
    bool real = solver_is_real(search), with_sources = output && search->sources;
    bool with_parents = output && search->parents;
    uint64_t *distances;
    hsmq_status status =
        take_scratch(query, owned * (1 + with_sources + with_parents), &distances, error);
    if (status == HSMQ_OK)
        status = solver_distances(search, distances, error);
    if (status != HSMQ_OK)
        return status;
    ledger_note_reach(query->team->ledger, search->graph, distances);
    hsmq_number *sources = with_sources ? distances + owned : NULL;
    hsmq_number *parents = with_parents ? distances + owned * (1 + with_sources) : NULL;
    status = digest_compute(search->context, distances, owned, real, figures, error);
    if (status == HSMQ_OK && sources)
        status = hsmq_paths_sources(search->paths, HSMQ_OWNERS, sources, error);
    if (status == HSMQ_OK && parents)
        status = hsmq_paths_parents(search->paths, HSMQ_OWNERS, parents, error);
    hsmq_vertex_values values = {sizeof values, distances, real, parents, prefix, sources};
    return status || !output ? status
                             : hsmq_graph_write_values(search->graph, &values, output, error);
}

/* The vertices that a row's line names, of which the first is its own. Returns their count. */
static size_t list_named(const solver *search, const hsmq_paths_row *row, hsmq_number *numbers)
{
    size_t count = 0;
    numbers[count++] = row->vertex;
    if (search->sources)
        numbers[count++] = isinf(row->distance) ? row->vertex : row->source;
    if (search->parents)
        numbers[count++] = isinf(row->distance) ? row->vertex : row->parent;
    return count;
}

static void print_row(text *page, const solved_query *query, const hsmq_paths_row *row,
                      char *const *ids, size_t named)
{
    hsmq_print_id(&page->array, ids[0], query->team->output);
    if (row->integer_distance == HSMQ_UNREACHED)
        text_printf(page, "\t%s", show_real(row->distance).text);
    else
        text_printf(page, "\t%" PRIu64, row->integer_distance);
    for (size_t i = 1; i < named; i++) {
        text_append(page, "\t-", isinf(row->distance) ? 2 : 1);
        if (!isinf(row->distance))
            hsmq_print_id(&page->array, ids[i], query->team->output);
    }
    text_append(page, "\n", 1);
}

/* `numbers` has room for three for each row. */
static hsmq_status write_rows(const solved_query *query, const char *prefix,
                              const hsmq_paths_row *rows, size_t count, hsmq_number *numbers,
                              hsmq_error *error)
{
    const solver *search = query->solver;
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += list_named(search, &rows[i], numbers + total);
    char **ids;
    hsmq_status status = hsmq_graph_ids(search->graph, numbers, total, &ids, error);
    if (status != HSMQ_OK)
        return status;
    text page = {0};
    bool limited = option_given(search->line, "limit");
    for (size_t i = 0; i < count; i++) {
        if (limited && isinf(rows[i].distance))
            continue;
        if (prefix) {
            hsmq_print_id(&page.array, prefix, query->team->output);
            text_append(&page, "\t", 1);
        }
        print_row(&page, query, &rows[i], ids + i * (total / count), total / count);
    }
    free(ids);
    return text_write(&page, search->context, query->team->output, error);
}

static hsmq_status conclude_for_some(const solved_query *query, const char *prefix, digest *figures,
                                     hsmq_error *error)
{
    const solver *search = query->solver;
    bool real = solver_is_real(search);
    hsmq_paths_row *rows;
    size_t count;
    uint64_t *words = NULL;
    hsmq_status status = hsmq_paths_rows(search->paths, 0, &rows, &count, error);
    if (status == HSMQ_OK)
        status = take_scratch(query, 3 * count, &words, error);
    for (size_t i = 0; status == HSMQ_OK && i < count; i++)
        words[i] = real ? digest_bits(rows[i].distance) : rows[i].integer_distance;
    if (status == HSMQ_OK)
        status = digest_compute(search->context, words, count, real, figures, error);
    if (status == HSMQ_OK && query->team->output)
        status = write_rows(query, prefix, rows, count, words, error);
    free(rows);
    return status;
}

hsmq_status distances_conclude(const solved_query *query, const char *prefix, digest *figures,
                               hsmq_error *error)
{
    const solver *search = query->solver;
    return search->targets || option_given(search->line, "limit")
               ? conclude_for_some(query, prefix, figures, error)
               : conclude_for_all(query, prefix, figures, error);
}
