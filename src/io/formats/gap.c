/* The GAP suite's serialised graphs. A byte says whether the graph is directed, and two 64-bit
 * counts give its arcs and vertices. Then come the rows' starts, the end of the last row, and the
 * arcs: a 32-bit head each in a .sg, and a head and a 32-bit weight in a .wsg. A directed graph
 * repeats those arrays for its reverse. */
#include "comm/collective.h"
#include "graph/weights.h"
#include "io/bytes/section.h"
#include "io/format.h"
#include "io/parser.h"
#include "io/write/output.h"

#include <inttypes.h>

#define MOST_ARCS (UINT64_C(1) << 56)

enum {
    HEADER_BYTES = 17
};

typedef struct weighted_arc {
    uint32_t head;
    int32_t weight;
} weighted_arc;

typedef struct header {
    unsigned char directed;
    uint64_t arcs, vertices;
} header;

static size_t arc_size(bool weighted)
{
    return weighted ? sizeof(weighted_arc) : sizeof(uint32_t);
}

static bool parse_header(const hsmq_source *source, header *head)
{
    uint64_t words[3];
    if (source->head_size < 1 + sizeof words)
        return false;
    memcpy(words, source->head + 1, sizeof words);
    *head = (header){(unsigned char)source->head[0], words[0], words[1]};
    return head->directed <= 1 && head->vertices <= INT32_MAX &&
           head->arcs <= (head->vertices ? MOST_ARCS : 0) && words[2] == 0;
}

static uint64_t file_size(header head, bool weighted)
{
    uint64_t one_way = (head.vertices + 1) * sizeof(uint64_t) + head.arcs * arc_size(weighted);
    return HEADER_BYTES + one_way * (1 + head.directed);
}

/* The size tells the two apart. The name decides for a stream or a damaged file. */
static bool detect(const hsmq_source *source, bool weighted)
{
    header head;
    if (!parse_header(source, &head))
        return false;
    return source->size == file_size(head, weighted) ||
           (source->size != file_size(head, !weighted) &&
            hsmq_has_extension(source->name, weighted ? ".wsg" : ".sg"));
}

static bool heads_below(const void *items, size_t count, uint64_t bound)
{
    uint32_t beyond = 0;
    for (size_t i = 0; i < count; i++)
        beyond |= ((const weighted_arc *)items)[i].head >= (uint32_t)bound;
    return !beyond;
}

static void survey_weights(void *argument, const void *items, uint64_t first, size_t count)
{
    (void)first;
    const weighted_arc *arcs = items;
    int32_t lowest = 1;
    int32_t highest = 1;
    for (size_t i = 0; i < count; i++) {
        lowest = HSMQ_MIN_OF(lowest, arcs[i].weight);
        highest = HSMQ_MAX_OF(highest, arcs[i].weight);
    }
    *(atomic_uint *)argument |= 1U << hsmq_weight_type_for(lowest, highest);
}

static void split_arcs(void *argument, const void *items, uint64_t first, size_t count)
{
    const weighted_arc *arcs = items;
    hsmq_rows rows = *(hsmq_rows *)argument;
    for (size_t i = 0; i < count; i++)
        rows.heads[first + i] = arcs[i].head;
    for (size_t i = 0; i < count; i++)
        hsmq_set_weight_bits(rows.weights, rows.weight_type, first + i, (uint64_t)arcs[i].weight);
}

/* Going through the file twice costs less than the memory to hold it. */
static hsmq_status read_weighted_arcs(hsmq_source *source, const hsmq_section *arcs,
                                      hsmq_rows *rows, hsmq_error *error)
{
    void *held = NULL;
    atomic_uint types = 0;
    hsmq_status status = hsmq_section_visit(source, arcs, &held, survey_weights, &types, error);
    if (!status)
        status = hsmq_agree_on_type(source->context, types, &rows->weight_type, error);
    if (!status)
        status = hsmq_agree_on_memory(source->context,
                                      hsmq_rows_allocate_arcs(source->context, rows, arcs->count),
                                      "the graph", error);
    if (!status)
        status = hsmq_section_visit(source, arcs, &held, split_arcs, rows, error);
    hsmq_release(held);
    return status;
}

static hsmq_status read_arcs(hsmq_source *source, header head, bool weighted, hsmq_rows *rows,
                             hsmq_error *error)
{
    hsmq_section starts = {"rows", HEADER_BYTES, sizeof(uint64_t), .first = rows->first,
                           .count = rows->count};
    hsmq_section arcs = {"arcs", HEADER_BYTES + (head.vertices + 1) * sizeof(uint64_t),
                         arc_size(weighted), .check = weighted ? heads_below : hsmq_all_below,
                         .bound = head.vertices};
    hsmq_status status = hsmq_section_read(source, &starts, &rows->first_arc, error);
    if (!status)
        status = hsmq_section_rebase_rows(source, head.arcs, rows, &arcs.first, error);
    if (status)
        return status;
    arcs.count = hsmq_rows_arcs(rows);
    return weighted ? read_weighted_arcs(source, &arcs, rows, error)
                    : hsmq_section_read(source, &arcs, &rows->heads, error);
}

static hsmq_status read_gap(hsmq_source *source, const hsmq_graph_options *options, bool weighted,
                            hsmq_input *input, hsmq_error *error)
{
    header head;
    if (!parse_header(source, &head))
        return hsmq_error_set(error, HSMQ_ERROR_INPUT, "%s: it does not start as GAP's %s does",
                              source->path, weighted ? ".wsg" : ".sg");
    input->ids = hsmq_ids_dense(head.vertices, 0);
    input->rows = hsmq_rows_slice(source->context, head.vertices);
    input->rows.symmetric = !head.directed;
    uint64_t size = file_size(head, weighted);
    hsmq_status status = hsmq_refuse_weight_column(source, options, error);
    if (!status && source->file >= 0)
        status = hsmq_source_expect_end(source, size, error);
    if (!status)
        status = read_arcs(source, head, weighted, &input->rows, error);
    return status ? status : hsmq_source_expect_end(source, size, error);
}

static hsmq_status pair_up(hsmq_context *context, const hsmq_rows *rows, weighted_arc **pairs,
                           hsmq_error *error)
{
    uint64_t count = hsmq_rows_arcs(rows);
    *pairs = hsmq_alloc(count, sizeof **pairs);
    hsmq_status status = *pairs ? HSMQ_OK : hsmq_out_of_memory(error, "writing the graph");
    for (uint64_t arc = 0; !status && arc < count; arc++) {
        double weight = hsmq_real_weight(rows->weights, rows->weight_type, arc);
        if (weight >= INT32_MIN && weight <= INT32_MAX && weight == (int32_t)weight)
            (*pairs)[arc] = (weighted_arc){rows->heads[arc], (int32_t)weight};
        else
            status = hsmq_error_set(error, HSMQ_ERROR_INPUT,
                                    "a .wsg holds 32-bit integers, not the weight %.17g; write a "
                                    ".hsg instead",
                                    weight);
    }
    return hsmq_agree(context, status, error);
}

static hsmq_status write_rows(hsmq_context *context, const hsmq_rows *rows, bool weighted,
                              hsmq_output *output, hsmq_error *error)
{
    uint64_t *starts;
    size_t count = rows->count + (size_t)(context->rank == context->ranks - 1);
    hsmq_status status = hsmq_section_row_starts(context, rows, &starts, error);
    if (!status)
        status = hsmq_output_write(output, starts, count * sizeof *starts, error);
    free(starts);
    weighted_arc *pairs = NULL;
    if (!status && weighted)
        status = pair_up(context, rows, &pairs, error);
    if (!status)
        status = hsmq_output_write(output, weighted ? (void *)pairs : rows->heads,
                                   hsmq_rows_arcs(rows) * arc_size(weighted), error);
    free(pairs);
    return status;
}

static hsmq_status write_reverse(hsmq_context *context, const hsmq_rows *rows, bool weighted,
                                 hsmq_output *output, hsmq_error *error)
{
    hsmq_arcs arcs;
    hsmq_rows reverse = {0};
    hsmq_status status = hsmq_arcs_from_rows(context, rows, &arcs, error);
    for (size_t i = 0; i < arcs.block_count; i++) {
        uint32_t *tails = arcs.blocks[i].tails;
        arcs.blocks[i].tails = arcs.blocks[i].heads;
        arcs.blocks[i].heads = tails;
    }
    if (!status)
        status = hsmq_rows_from_arcs(context, &arcs, &reverse, error);
    hsmq_arcs_free(&arcs);
    if (!status)
        status = hsmq_rows_sort(context, &reverse, error);
    if (!status)
        status = write_rows(context, &reverse, weighted, output, error);
    hsmq_rows_free(&reverse);
    return status;
}

static void mention_losses(const hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                           bool weighted, const char *path)
{
    if (ids->kind != HSMQ_IDS_DENSE || ids->first_id != 0)
        hsmq_log(context, ids->kind == HSMQ_IDS_DENSE ? HSMQ_LOG_NOTE : HSMQ_LOG_WARNING,
                 "%s: this format numbers the vertices from 0, so their ids change", path);
    if (!weighted && rows->weight_type != HSMQ_WEIGHT_UNIT)
        hsmq_log(context, HSMQ_LOG_WARNING, "%s: a .sg holds no weights; a .wsg does", path);
}

static hsmq_status write_gap(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                             bool weighted, hsmq_output *output, hsmq_error *error)
{
    if (rows->total_vertices > INT32_MAX)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "GAP's formats hold at most 2^31 - 1 vertices; write a .hsg instead");
    if (context->rank == 0)
        mention_losses(context, rows, ids, weighted, hsmq_output_path(output));
    uint64_t counts[] = {hsmq_rows_arcs(rows), rows->count};
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, counts, HSMQ_COUNT_OF(counts), error);
    unsigned char head[HEADER_BYTES] = {!rows->symmetric};
    memcpy(head + 1, counts, sizeof counts);
    if (!status)
        status = hsmq_output_write(output, head, context->rank == 0 ? sizeof head : 0, error);
    if (!status)
        status = write_rows(context, rows, weighted, output, error);
    if (!status && !rows->symmetric)
        status = write_reverse(context, rows, weighted, output, error);
    return status;
}

static bool detect_sg(const hsmq_source *source)
{
    return detect(source, false);
}

static bool detect_wsg(const hsmq_source *source)
{
    return detect(source, true);
}

static hsmq_status read_sg(hsmq_source *source, const hsmq_graph_options *options,
                           hsmq_input *input, hsmq_error *error)
{
    return read_gap(source, options, false, input, error);
}

static hsmq_status read_wsg(hsmq_source *source, const hsmq_graph_options *options,
                            hsmq_input *input, hsmq_error *error)
{
    return read_gap(source, options, true, input, error);
}

static hsmq_status write_sg(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                            hsmq_output *output, hsmq_error *error)
{
    return write_gap(context, rows, ids, false, output, error);
}

static hsmq_status write_wsg(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                             hsmq_output *output, hsmq_error *error)
{
    return write_gap(context, rows, ids, true, output, error);
}

const hsmq_format hsmq_format_sg = {
    .name = "sg", .extensions = ".sg", .detect = detect_sg, .read = read_sg, .write = write_sg};
const hsmq_format hsmq_format_wsg = {.name = "wsg",
                                     .extensions = ".wsg",
                                     .detect = detect_wsg,
                                     .read = read_wsg,
                                     .write = write_wsg};
