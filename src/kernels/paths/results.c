/* What a search leaves, in the caller's memory. */
#include "search.h"

#include <stdlib.h>

static bool is_real(const hsmq_paths *search)
{
    return search->layout.weights == HSMQ_WEIGHT_F64;
}

/* A double is given as its bits. */
SPECIALISED uint64_t value_of(const hsmq_paths *search, column kind, hsmq_vertex vertex)
{
    uint64_t distance = paths_distance(search, vertex);
    if (kind == COLUMN_DOUBLES)
        return bits_of_real(distance_as_double(distance, is_real(search)));
    if (kind == COLUMN_LABELS || distance == HSMQ_UNREACHED)
        return distance;
    bool claimed = paths_has_claims(search);
    uint64_t claim = claimed ? search->claims[vertex] : 0, place = claim >> VERTEX_BITS;
    if (kind == COLUMN_PARENTS)
        return claimed ? (uint32_t)claim : search->parents[vertex];
    return kind == COLUMN_PLACES ? place : search->sources.numbers[place];
}

typedef struct copy {
    const hsmq_paths *search;
    column kind;
    void *values;
    bool by_number;
} copy;

SPECIALISED void copy_as(copy job, column kind, size_t begin, size_t end)
{
    /* A copy, so that the compiler need not fear that a store changes it. */
    const hsmq_paths search = *job.search;
    for (hsmq_vertex vertex = (hsmq_vertex)begin; vertex < end; vertex++) {
        uint64_t value = value_of(&search, kind, vertex);
        size_t place = job.by_number ? hsmq_graph_number(search.graph, vertex) : vertex;
        memcpy((uint64_t *)job.values + place, &value, sizeof value);
    }
}

static void copy_values(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    const copy *job = user;
    if (job->kind == COLUMN_LABELS)
        copy_as(*job, COLUMN_LABELS, begin, end);
    else
        copy_as(*job, job->kind, begin, end);
}

void hsmq_paths_copy_column(const hsmq_paths *search, column kind, uint64_t *values)
{
    copy_values(NULL, 0, search->share.owned, &(copy){search, kind, values, false});
}

static hsmq_status gather_column(const hsmq_paths *search, column kind, int root, void *gathered,
                                 hsmq_error *error)
{
    copy job = {search, kind, hsmq_alloc(search->share.owned, sizeof(uint64_t)), false};
    hsmq_status status = hsmq_agree_on_memory(search->context, job.values, "the result", error);
    if (status == HSMQ_OK) {
        hsmq_pool_for(search->pool, search->share.owned, copy_values, &job);
        status =
            hsmq_graph_gather(search->graph, job.values, sizeof(uint64_t), root, gathered, error);
    }
    free(job.values);
    return status;
}

/* Where no value leaves its rank, the workers write straight to the caller's array. */
static hsmq_status give_column(const hsmq_paths *search, column kind, int root, void *values,
                               hsmq_error *error)
{
    if (search->targets.count)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "a search with targets settles only those; use hsmq_paths_rows");
    bool alone = hsmq_ranks(search->context) == 1 && (root == 0 || root == HSMQ_ALL_RANKS);
    uint64_t direct = values && (alone || root == HSMQ_OWNERS);
    hsmq_status status = check_solved(search->solved, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce(search->context, HSMQ_MIN, &direct, 1, error);
    if (status != HSMQ_OK)
        return status;
    if (!direct)
        return gather_column(search, kind, root, values, error);
    hsmq_pool_for(search->pool, search->share.owned, copy_values,
                  &(copy){search, kind, values, alone});
    return HSMQ_OK;
}

hsmq_status hsmq_paths_distances(const hsmq_paths *search, int root, double *distances,
                                 hsmq_error *error)
{
    return give_column(search, COLUMN_DOUBLES, root, distances, error);
}

hsmq_status hsmq_paths_integer_distances(const hsmq_paths *search, int root, uint64_t *distances,
                                         hsmq_error *error)
{
    if (is_real(search))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the weights are not integers; use hsmq_paths_distances");
    return give_column(search, COLUMN_LABELS, root, distances, error);
}

hsmq_status hsmq_paths_parents(const hsmq_paths *search, int root, hsmq_number *parents,
                               hsmq_error *error)
{
    if (!search->options.parents)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the search finds no parents; create it with the option `parents`");
    return give_column(search, COLUMN_PARENTS, root, parents, error);
}

hsmq_status hsmq_paths_sources(const hsmq_paths *search, int root, hsmq_number *sources,
                               hsmq_error *error)
{
    return give_column(search, COLUMN_SOURCES, root, sources, error);
}

/* A row on its way to the root, which puts rows in the order of their keys. */
typedef struct keyed_row {
    uint64_t key;
    hsmq_paths_row row;
} keyed_row;

static void add_row(const hsmq_paths *search, hsmq_vertex vertex, uint64_t key, hsmq_array *rows)
{
    uint64_t distance = paths_distance(search, vertex);
    hsmq_paths_row row = {.vertex = hsmq_graph_number(search->graph, vertex),
                          .source = value_of(search, COLUMN_SOURCES, vertex),
                          .parent = search->options.parents
                                        ? value_of(search, COLUMN_PARENTS, vertex)
                                        : HSMQ_NO_NUMBER,
                          .distance = distance_as_double(distance, is_real(search)),
                          .integer_distance = is_real(search) ? HSMQ_UNREACHED : distance};
    hsmq_array_append(rows, &(keyed_row){search->targets.count ? key : row.vertex, row}, 1,
                      sizeof(keyed_row));
}

static void list_own_rows(const hsmq_paths *search, hsmq_array *rows)
{
    for (size_t i = 0; i < search->targets.count; i++)
        if (search->targets.homes[i].rank == hsmq_rank(search->context))
            add_row(search, search->targets.homes[i].vertex, i, rows);
    for (size_t i = 0; !search->targets.count && i < paths_block_count(search); i++)
        for (block span = paths_block(search, i); span.begin < span.end; span.begin++)
            if (paths_distance(search, span.begin) != HSMQ_UNREACHED)
                add_row(search, span.begin, 0, rows);
}

/* A radix sort by the upper 32 bits. Its even number of passes leaves the result in `words`. */
static void sort_words(uint64_t *words, uint64_t *spare, size_t count)
{
    for (int shift = 32; shift < 64; shift += 8) {
        size_t starts[257] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(words[i] >> shift & 255) + 1]++;
        for (int digit = 0; digit < 256; digit++)
            starts[digit + 1] += starts[digit];
        for (size_t i = 0; i < count; i++)
            spare[starts[words[i] >> shift & 255]++] = words[i];
        uint64_t *sorted = spare;
        spare = words;
        words = sorted;
    }
}

static hsmq_status put_in_order(hsmq_context *context, const keyed_row *keyed, size_t count,
                                hsmq_paths_row **rows, hsmq_error *error)
{
    uint64_t *order = hsmq_alloc(count, 2 * sizeof *order);
    hsmq_paths_row *sorted = hsmq_alloc(count, sizeof *sorted);
    hsmq_status status = hsmq_agree_on_memory(context, order && sorted, "the result", error);
    if (status == HSMQ_OK) {
        for (size_t i = 0; i < count; i++)
            order[i] = keyed[i].key << 32 | i;
        sort_words(order, order + count, count);
        for (size_t i = 0; i < count; i++)
            sorted[i] = keyed[(uint32_t)order[i]].row;
        *rows = sorted;
    } else {
        free(sorted);
    }
    free(order);
    return status;
}

hsmq_status hsmq_paths_rows(const hsmq_paths *search, int root, hsmq_paths_row **rows,
                            size_t *count, hsmq_error *error)
{
    *rows = NULL;
    *count = 0;
    hsmq_status status = check_solved(search->solved, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_array own = {0};
    void *gathered = NULL;
    size_t total = 0;
    list_own_rows(search, &own);
    status = hsmq_agree_on_memory(search->context, !own.failed, "the result", error);
    if (status == HSMQ_OK)
        status = hsmq_gather(search->context, root, own.items, own.count, sizeof(keyed_row),
                             &gathered, &total, error);
    free(own.items);
    if (status == HSMQ_OK)
        status = put_in_order(search->context, gathered, total, rows, error);
    free(gathered);
    *count = status == HSMQ_OK ? total : 0;
    return status;
}

hsmq_status hsmq_paths_count(const hsmq_paths *search, uint64_t *reached, hsmq_error *error)
{
    hsmq_status status = check_solved(search->solved, error);
    if (status != HSMQ_OK)
        return status;
    const layout form = search->layout;
    const uint64_t radius = search->radius < no_label(form) ? search->radius : no_label(form);
    uint64_t count = 0;
    for (size_t i = 0; i < paths_block_count(search); i++)
        for (block span = paths_block(search, i); span.begin < span.end; span.begin++)
            count += label_of(search->labels, span.begin, form) < radius;
    *reached = count;
    return hsmq_reduce(search->context, HSMQ_SUM, reached, 1, error);
}

const hsmq_kernel_stats *hsmq_paths_stats(const hsmq_paths *search)
{
    return &search->work;
}
