/* Usage: from_csr GRAPH. Times hsmq_graph_from_csr on one rank, for arrays of several widths, in
 * turn with a search from the middle vertex. The graph's weights are integers of 32 bits at most.
 */
#include "base/clock.h"
#include "base/compiler.h"

#include <hsmq/paths.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    ROUNDS = 5
};

static hsmq_error error;

static void check(hsmq_status status)
{
    if (status != HSMQ_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

/* A padded copy of `count` integers of one type in another. */
static void *widen(const void *items, hsmq_weight_type from, hsmq_weight_type to, size_t count)
{
    void *copy = calloc(count + HSMQ_ARC_PADDING, sizeof(uint64_t));
    check(copy ? HSMQ_OK : hsmq_out_of_memory(&error, "the arrays"));
    for (size_t i = 0; i < count; i++) {
        int64_t item = hsmq_integer_weight(items, from, i);
        if (to == HSMQ_WEIGHT_U32)
            ((uint32_t *)copy)[i] = (uint32_t)item;
        else if (to == HSMQ_WEIGHT_I64)
            ((int64_t *)copy)[i] = item;
        else
            ((double *)copy)[i] = (double)item;
    }
    return copy;
}

static void measure(hsmq_context *context, const char *name, const hsmq_csr *csr)
{
    double building = 1e9, searching = 1e9;
    for (int round = 0; round < ROUNDS; round++) {
        hsmq_graph *graph;
        hsmq_paths *search;
        double start = hsmq_clock_seconds();
        check(hsmq_graph_from_csr(context, csr, NULL, &graph, &error));
        double built = hsmq_clock_seconds();
        check(hsmq_paths_create(context, graph, NULL, &search, &error));
        check(hsmq_paths_run(search, csr->rows / 2, &error));
        double warm = hsmq_clock_seconds();
        check(hsmq_paths_run(search, csr->rows / 2, &error));
        double searched = hsmq_clock_seconds();
        building = HSMQ_MIN_OF(building, built - start);
        searching = HSMQ_MIN_OF(searching, searched - warm);
        hsmq_paths_destroy(search);
        hsmq_graph_destroy(graph);
    }
    printf("%-40s build %5.1f ms, search %5.1f ms\n", name, 1e3 * building, 1e3 * searching);
}

static void measure_widths(hsmq_context *context, const hsmq_share *share, const char *name,
                           unsigned bits, hsmq_weight_type weight_type, bool borrow)
{
    hsmq_weight_type index = bits == 32 ? HSMQ_WEIGHT_U32 : HSMQ_WEIGHT_I64;
    void *offsets = widen(share->first_arc, HSMQ_WEIGHT_I64, index, share->owned + (size_t)1);
    void *heads = widen(share->heads, HSMQ_WEIGHT_U32, index, share->total_arcs);
    void *weights = widen(share->weights, share->weight_type, weight_type, share->total_arcs);
    measure(context, name,
            &(hsmq_csr){.size = sizeof(hsmq_csr),
                        .rows = share->owned,
                        .arcs = share->total_arcs,
                        .offsets = offsets,
                        .heads = heads,
                        .weights = weights,
                        .offset_bits = bits,
                        .head_bits = bits,
                        .weight_type = weight_type,
                        .borrow = borrow});
    free(offsets);
    free(heads);
    free(weights);
}

int main(int argc, char **argv)
{
    hsmq_context *context;
    hsmq_graph *graph;
    check(hsmq_context_create(&context, &error));
    check(hsmq_graph_load(context, argc > 1 ? argv[1] : NULL, NULL, &graph, &error));
    const hsmq_share *share = hsmq_graph_share(graph);
    measure_widths(context, share, "32-bit indices and weights", 32, HSMQ_WEIGHT_U32, false);
    measure_widths(context, share, "the same, borrowed", 32, HSMQ_WEIGHT_U32, true);
    measure_widths(context, share, "32-bit indices, doubles", 32, HSMQ_WEIGHT_F64, false);
    measure_widths(context, share, "64-bit indices, doubles", 64, HSMQ_WEIGHT_F64, false);
    hsmq_graph_destroy(graph);
    hsmq_context_destroy(context);
    return 0;
}
