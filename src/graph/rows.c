#include "graph/rows.h"

#include "base/random.h"
#include "comm/chunks.h"
#include "comm/collective.h"
#include "graph/sort.h"
#include "graph/weights.h"

/* Rows may be long, so sorting shares them out in small chunks. */
#define SORT_GRAIN 4096

void *hsmq_alloc_padded(uint64_t count, size_t size)
{
    char *items = hsmq_alloc(count + HSMQ_ARC_PADDING, size);
    if (items)
        memset(items + count * size, 0, HSMQ_ARC_PADDING * size);
    return items;
}

void *hsmq_alloc_spread(hsmq_context *context, uint64_t count, size_t size)
{
    void *items = hsmq_alloc_padded(count, size);
    if (items)
        hsmq_spread_pages(context, items, count * size);
    return items;
}

void *hsmq_duplicate(const void *items, uint64_t count, size_t size, bool *failed)
{
    if (!items)
        return NULL;
    void *copy = hsmq_alloc_padded(count, size);
    *failed |= !copy;
    return copy ? memcpy(copy, items, count * size) : NULL;
}

hsmq_rows hsmq_rows_slice(const hsmq_context *context, uint64_t vertices)
{
    uint64_t first = hsmq_slice_start(vertices, context->rank, context->ranks);
    uint64_t end = hsmq_slice_start(vertices, context->rank + 1, context->ranks);
    return (hsmq_rows){
        .total_vertices = vertices, .first = (uint32_t)first, .count = (uint32_t)(end - first)};
}

bool hsmq_rows_allocate_arcs(hsmq_context *context, hsmq_rows *rows, uint64_t arcs)
{
    rows->heads = hsmq_alloc_spread(context, arcs, sizeof *rows->heads);
    rows->weights = hsmq_alloc_spread(context, arcs, hsmq_weight_size(rows->weight_type));
    return rows->heads && rows->weights;
}

hsmq_status hsmq_rows_own(hsmq_context *context, hsmq_rows *rows, hsmq_error *error)
{
    uint64_t arcs = hsmq_rows_arcs(rows);
    bool failed = false;
    if (rows->borrowed.first_arc)
        rows->first_arc =
            hsmq_duplicate(rows->first_arc, rows->count + 1, sizeof(uint64_t), &failed);
    if (rows->borrowed.heads)
        rows->heads = hsmq_duplicate(rows->heads, arcs, sizeof *rows->heads, &failed);
    if (rows->borrowed.weights)
        rows->weights =
            hsmq_duplicate(rows->weights, arcs, hsmq_weight_size(rows->weight_type), &failed);
    memset(&rows->borrowed, 0, sizeof rows->borrowed);
    return hsmq_agree_on_memory(context, !failed, "the graph", error);
}

void hsmq_rows_free(hsmq_rows *rows)
{
    hsmq_release(rows->borrowed.first_arc ? NULL : rows->first_arc);
    hsmq_release(rows->borrowed.heads ? NULL : rows->heads);
    hsmq_release(rows->borrowed.weights ? NULL : rows->weights);
    hsmq_release(rows->points);
    hsmq_release(rows->parts);
    hsmq_release(rows->numbers);
    *rows = (hsmq_rows){0};
}

typedef struct sorting {
    hsmq_rows *rows;
    atomic_bool failed;
} sorting;

static bool strictly_ascending(const uint32_t *heads, uint64_t count)
{
    for (uint64_t i = 1; i < count; i++)
        if (heads[i - 1] >= heads[i])
            return false;
    return true;
}

static void sort_row(hsmq_rows *rows, uint64_t first, uint64_t degree, hsmq_pair *pairs)
{
    hsmq_weight_type type = rows->weight_type;
    for (uint64_t i = 0; i < degree; i++)
        pairs[i] =
            (hsmq_pair){rows->heads[first + i], hsmq_weight_bits(rows->weights, type, first + i)};
    hsmq_sort_pairs(pairs, pairs + degree, degree);
    for (uint64_t i = 0; i < degree; i++) {
        rows->heads[first + i] = (uint32_t)pairs[i].major;
        hsmq_set_weight_bits(rows->weights, type, first + i, pairs[i].minor);
    }
}

static void sort_chunk(void *argument, uint64_t begin, uint64_t end)
{
    sorting *self = argument;
    hsmq_rows *rows = self->rows;
    hsmq_pair *pairs = NULL;
    size_t capacity = 0;
    for (uint64_t row = begin; row < end; row++) {
        uint64_t first = rows->first_arc[row];
        uint64_t degree = rows->first_arc[row + 1] - first;
        if (strictly_ascending(rows->heads + first, degree))
            continue;
        if (!hsmq_reserve(&pairs, &capacity, 2 * degree, sizeof *pairs)) {
            atomic_store_explicit(&self->failed, true, memory_order_relaxed);
            break;
        }
        sort_row(rows, first, degree, pairs);
    }
    free(pairs);
}

hsmq_status hsmq_rows_sort(hsmq_context *context, hsmq_rows *rows, hsmq_error *error)
{
    sorting self = {.rows = rows};
    hsmq_for_chunks(context, rows->count, SORT_GRAIN, sort_chunk, &self);
    return hsmq_agree_on_memory(context, !self.failed, "sorting the arcs", error);
}

void hsmq_rows_list_tails(const hsmq_rows *rows, uint64_t begin, size_t count, uint32_t *tails)
{
    const uint64_t *first_arc = rows->first_arc;
    uint32_t row = 0;
    for (uint32_t left = rows->count; left > 1; left -= left / 2)
        row += first_arc[row + left / 2] <= begin ? left / 2 : 0;
    memset(tails, 0, count * sizeof *tails);
    for (uint32_t next = row + 1; first_arc[next] < begin + count; next++)
        tails[first_arc[next] - begin]++;
    for (size_t i = 0; i < count; i++)
        tails[i] = row += tails[i];
}

typedef struct hashing {
    const hsmq_rows *rows;
    atomic_uint_fast64_t sum;
} hashing;

typedef uint64_t arc_hash(uint32_t tail, uint32_t head, uint64_t weight);

HSMQ_INLINE void hash_arcs(hashing *self, arc_hash *hash, uint64_t begin, uint64_t end)
{
    const hsmq_rows rows = *self->rows;
    uint64_t sum = 0;
    for (uint64_t arc = begin; arc < end;) {
        uint32_t tails[HSMQ_TAILS];
        size_t count = HSMQ_MIN_OF(end - arc, HSMQ_TAILS);
        hsmq_rows_list_tails(self->rows, arc, count, tails);
        for (size_t i = 0; i < count; i++, arc++)
            sum += hash(rows.first + tails[i], rows.heads[arc],
                        hsmq_weight_bits(rows.weights, rows.weight_type, arc));
    }
    atomic_fetch_add_explicit(&self->sum, sum, memory_order_relaxed);
}

static hsmq_status sum_hashes(hsmq_context *context, const hsmq_rows *rows, hsmq_chunk_body *hash,
                              uint64_t *sum, hsmq_error *error)
{
    hashing self = {.rows = rows};
    hsmq_for_chunks(context, hsmq_rows_arcs(rows), 2 * HSMQ_GRAIN, hash, &self);
    *sum = self.sum;
    return hsmq_reduce(context, HSMQ_SUM, sum, 1, error);
}

/* An arc adds what its reverse takes away. */
static inline uint64_t hash_direction(uint32_t tail, uint32_t head, uint64_t weight)
{
    return hsmq_mix(hsmq_mix(hsmq_edge_key(tail, head)) + weight) *
           (uint64_t)((tail < head) - (head < tail));
}

static void hash_directions(void *argument, uint64_t begin, uint64_t end)
{
    hash_arcs(argument, hash_direction, begin, end);
}

hsmq_status hsmq_rows_detect_symmetry(hsmq_context *context, hsmq_rows *rows, hsmq_error *error)
{
    uint64_t imbalance;
    hsmq_status status = sum_hashes(context, rows, hash_directions, &imbalance, error);
    rows->symmetric = !status && imbalance == 0;
    return status;
}

/* Stored partitions hold the sum of these, so it must never change. */
static inline uint64_t hash_edge(uint32_t tail, uint32_t head, uint64_t weight)
{
    (void)weight;
    return head == tail ? 0 : hsmq_mix(hsmq_edge_key(tail, head));
}

static void hash_edges(void *argument, uint64_t begin, uint64_t end)
{
    hash_arcs(argument, hash_edge, begin, end);
}

hsmq_status hsmq_rows_fingerprint(hsmq_context *context, const hsmq_rows *rows,
                                  uint64_t *fingerprint, hsmq_error *error)
{
    return sum_hashes(context, rows, hash_edges, fingerprint, error);
}
