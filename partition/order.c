/* Orders of a rank's vertices under which a search misses the cache less often. */
#include "partition/partition.h"

#include "comm/collective.h"

enum {
    DEGREE_CLASSES = 1 << 16,
    QUERIES_TO_REPAY = 20,
    QUERIES_TO_REPAY_BOTTOM_UP = 256, /* such a search skips most arcs, and has little to gain */
    REGION = 4096,                    /* vertices, as are the next two */
    PATCH = 64,
    NEAR = 256
};

static uint32_t degree_class(const hsmq_rows *rows, uint32_t row)
{
    return DEGREE_CLASSES - 1 - HSMQ_MIN_OF(hsmq_rows_degree(rows, row), DEGREE_CLASSES - 1);
}

/* Most arcs lead to hubs, whose values then share cache lines. */
static bool order_by_degree(const hsmq_rows *rows, uint32_t *order)
{
    uint32_t *next = hsmq_alloc_zeroed(DEGREE_CLASSES + 1, sizeof *next);
    if (!next)
        return false;
    for (uint32_t row = 0; row < rows->count; row++)
        next[degree_class(rows, row) + 1]++;
    for (uint32_t i = 0; i < DEGREE_CLASSES; i++)
        next[i + 1] += next[i];
    for (uint32_t row = 0; row < rows->count; row++)
        order[next[degree_class(rows, row)]++] = row;
    free(next);
    return true;
}

/* Grows a patch breadth first from `seed`, at `order + placed`, and returns the new `placed`. */
static uint32_t grow_patch(const hsmq_rows *rows, uint32_t seed, bool *taken, uint32_t *order,
                           uint32_t placed, uint32_t size)
{
    uint32_t first = placed;
    taken[seed] = true;
    order[placed++] = seed;
    for (uint32_t next = first; next < placed && placed - first < size; next++) {
        uint32_t row = order[next];
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++) {
            uint32_t head = rows->heads[arc];
            if (head < rows->count && !taken[head]) {
                taken[head] = true;
                order[placed++] = head;
            }
        }
    }
    return placed;
}

/* A frontier that crosses a compact patch uses all of its cache lines at about the same time.
 * Patches start within one region after another, so that neighbouring ones share pages. */
static bool order_in_patches(const hsmq_rows *rows, uint32_t *order)
{
    bool *taken = hsmq_alloc_zeroed(rows->count, sizeof *taken);
    uint32_t *region = hsmq_alloc(rows->count, sizeof *region);
    bool allocated = taken && region;
    uint32_t placed = 0;
    for (uint32_t seed = 0; allocated && seed < rows->count; seed++) {
        uint32_t size = taken[seed] ? 0 : grow_patch(rows, seed, taken, region, 0, REGION);
        for (uint32_t i = 0; i < size; i++)
            taken[region[i]] = false;
        for (uint32_t i = 0; i < size; i++)
            if (!taken[region[i]])
                placed = grow_patch(rows, region[i], taken, order, placed, PATCH);
    }
    hsmq_release(taken);
    hsmq_release(region);
    return allocated;
}

/* Whether over a third of the arcs within ranks lead far. Otherwise patches gain nothing. */
static hsmq_status is_scattered(const hsmq_graph *graph, bool *scattered, hsmq_error *error)
{
    const hsmq_rows *rows = &graph->rows;
    uint64_t counts[2] = {0, 0}; /* near and far */
    for (uint64_t row = 0; row < rows->count; row += hsmq_sample_step(rows))
        for (uint64_t arc = rows->first_arc[row]; arc < rows->first_arc[row + 1]; arc++)
            if (rows->heads[arc] < rows->count)
                counts[llabs((long long)row - rows->heads[arc]) >= NEAR]++;
    hsmq_status status = hsmq_reduce(graph->context, HSMQ_SUM, counts, 2, error);
    *scattered = 2 * counts[1] > counts[0];
    return status;
}

static hsmq_status apply(hsmq_graph *graph, bool (*find_order)(const hsmq_rows *, uint32_t *),
                         hsmq_error *error)
{
    uint32_t *order = hsmq_alloc(graph->rows.count, sizeof *order);
    hsmq_status status = hsmq_agree_on_memory(
        graph->context, order && find_order(&graph->rows, order), "ordering the vertices", error);
    if (!status)
        status = hsmq_graph_reorder(graph, order, error);
    hsmq_release(order);
    return status;
}

hsmq_status hsmq_order_for_locality(hsmq_graph *graph, uint64_t queries, hsmq_error *error)
{
    hsmq_shape shape = hsmq_shape_of(graph);
    if (queries < QUERIES_TO_REPAY || shape == HSMQ_SHAPE_EVEN)
        return HSMQ_OK;
    if (shape == HSMQ_SHAPE_ROADS) {
        bool scattered;
        hsmq_status status = is_scattered(graph, &scattered, error);
        return status || !scattered ? status : apply(graph, order_in_patches, error);
    }
    if (graph->rows.weight_type == HSMQ_WEIGHT_UNIT && graph->rows.symmetric &&
        queries < QUERIES_TO_REPAY_BOTTOM_UP)
        return HSMQ_OK;
    /* Sorted rows then meet the hubs first, and the other heads in order of address. */
    hsmq_status status = apply(graph, order_by_degree, error);
    return status ? status : hsmq_rows_sort(graph->context, &graph->rows, error);
}
