/* Our own format: a header and the arrays of the graph as they lie in memory. docs/hsg.md has the
 * layout. */
#include "comm/collective.h"
#include "graph/weights.h"
#include "io/bytes/section.h"
#include "io/format.h"
#include "io/parser.h"
#include "io/write/output.h"

#include <inttypes.h>

#define MAGIC "\x89HSG\r\n\x1a\n"
#define MOST_ITEMS (UINT64_C(1) << 56) /* keeps all offsets from overflowing */

enum {
    VERSION = 1
};

enum flag {
    SYMMETRIC = 1,
    HAS_POINTS = 2,
    GEOGRAPHIC = 4,
    KNOWN_FLAGS = 7
};

/* In the order of the file. */
enum section_name {
    STARTS,
    HEADS,
    WEIGHTS,
    POINTS,
    PARTS,
    ID_WORDS,
    ID_TEXT,
    SECTIONS
};

typedef struct header {
    char magic[8];
    uint32_t version, flags;
    uint64_t vertices, arcs;
    uint32_t weight_type, id_kind;
    uint64_t first_id, text_size;
    uint64_t part_count;
    hsmq_checksum sections[SECTIONS];
    hsmq_checksum own; /* of all before it */
} header;

_Static_assert(sizeof(header) == 192, "the header has no padding");

static bool detect(const hsmq_source *source)
{
    return hsmq_has_magic(source, MAGIC);
}

static hsmq_status read_header(const hsmq_source *source, header *head, hsmq_error *error)
{
    if (!detect(source))
        return hsmq_error_set(error, HSMQ_ERROR_INPUT, "%s: it does not start as a .hsg does",
                              source->path);
    hsmq_status status = hsmq_header_read(source, VERSION, head, sizeof *head, error);
    if (status)
        return status;
    if (head->flags & ~KNOWN_FLAGS || head->vertices > HSMQ_MAX_VERTICES ||
        head->arcs > (head->vertices ? MOST_ITEMS : 0) || head->weight_type > HSMQ_WEIGHT_F64 ||
        head->id_kind > HSMQ_IDS_NAMES || head->part_count > HSMQ_MAX_PARTS ||
        head->text_size > (head->id_kind == HSMQ_IDS_NAMES ? MOST_ITEMS : 0))
        return hsmq_damaged(source, "header", "holds impossible values", error);
    return HSMQ_OK;
}

static bool finite_weights(const void *items, size_t count, uint64_t type)
{
    return hsmq_weights_find_infinite(items, (hsmq_weight_type)type, count) == count;
}

static bool finite_points(const void *items, size_t count, uint64_t unused)
{
    (void)unused;
    return finite_weights(items, 2 * count, HSMQ_WEIGHT_F64);
}

/* Describes each section whole, absent ones with an item size of 0. Returns the file's size. */
static uint64_t lay_out(const header *head, hsmq_section sections[SECTIONS])
{
    uint64_t vertices = head->vertices;
    sections[STARTS] = (hsmq_section){"rows", .item_size = sizeof(uint64_t), .count = vertices};
    sections[HEADS] = (hsmq_section){"arcs", .item_size = sizeof(uint32_t), .count = head->arcs,
                                     .check = hsmq_all_below, .bound = vertices};
    sections[WEIGHTS] =
        (hsmq_section){"weights", .item_size = hsmq_weight_size(head->weight_type),
                       .count = head->arcs, .check = finite_weights, .bound = head->weight_type};
    sections[POINTS] = (hsmq_section){
        "coordinates", .item_size = head->flags & HAS_POINTS ? sizeof(hsmq_point) : 0,
        .count = vertices, .check = finite_points};
    sections[PARTS] =
        (hsmq_section){"parts", .item_size = head->part_count ? sizeof(uint32_t) : 0,
                       .count = vertices, .check = hsmq_all_below, .bound = head->part_count};
    sections[ID_WORDS] =
        (hsmq_section){"ids", .item_size = head->id_kind == HSMQ_IDS_DENSE ? 0 : sizeof(uint64_t),
                       .count = vertices};
    sections[ID_TEXT] = (hsmq_section){"names", .item_size = head->id_kind == HSMQ_IDS_NAMES,
                                       .count = head->text_size};
    uint64_t offset = sizeof *head;
    for (int i = 0; i < SECTIONS; i++) {
        sections[i].offset = offset;
        sections[i].checksum = &head->sections[i];
        offset += sections[i].count * sections[i].item_size;
    }
    return offset;
}

static hsmq_status read_stretch(hsmq_source *source, hsmq_section section, uint64_t first,
                                uint64_t count, void *items, hsmq_error *error)
{
    section.first = first;
    section.count = count;
    return section.item_size ? hsmq_section_read(source, &section, items, error) : HSMQ_OK;
}

static hsmq_status read_rows(hsmq_source *source, const header *head, const hsmq_section *sections,
                             hsmq_rows *rows, hsmq_error *error)
{
    *rows = hsmq_rows_slice(source->context, head->vertices);
    rows->weight_type = head->weight_type;
    rows->part_count = (uint32_t)head->part_count;
    rows->symmetric = head->flags & SYMMETRIC;
    rows->asymmetric = !rows->symmetric;
    rows->geographic = head->flags & GEOGRAPHIC;

    uint64_t first_arc = 0;
    hsmq_status status =
        read_stretch(source, sections[STARTS], rows->first, rows->count, &rows->first_arc, error);
    if (!status)
        status = hsmq_section_rebase_rows(source, head->arcs, rows, &first_arc, error);
    if (status)
        return status;
    uint64_t arcs = hsmq_rows_arcs(rows);
    status = read_stretch(source, sections[HEADS], first_arc, arcs, &rows->heads, error);
    if (!status)
        status = read_stretch(source, sections[WEIGHTS], first_arc, arcs, &rows->weights, error);
    if (!status)
        status =
            read_stretch(source, sections[POINTS], rows->first, rows->count, &rows->points, error);
    if (!status)
        status =
            read_stretch(source, sections[PARTS], rows->first, rows->count, &rows->parts, error);
    return status;
}

static hsmq_status read_names(hsmq_source *source, hsmq_section text, uint32_t count, hsmq_ids *ids,
                              hsmq_error *error)
{
    for (uint32_t i = 0; i < count; i++)
        ids->text_size += HSMQ_MIN_OF(ids->words[i], HSMQ_MAX_NAME + 1);
    uint64_t first;
    uint64_t total;
    hsmq_status status = hsmq_sum_ranks(source->context, ids->text_size, &first, &total, error);
    if (!status && total != text.count)
        return hsmq_damaged(source, "names", "do not add up to their size", error);
    return status ? status : read_stretch(source, text, first, ids->text_size, &ids->text, error);
}

static hsmq_status read_ids(hsmq_source *source, const header *head, const hsmq_section *sections,
                            hsmq_ids *ids, hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(source->context, head->vertices);
    *ids =
        (hsmq_ids){.kind = head->id_kind, .vertices = head->vertices, .first_id = head->first_id};
    hsmq_status status =
        read_stretch(source, sections[ID_WORDS], slice.first, slice.count, &ids->words, error);
    if (!status && ids->words && ids->kind == HSMQ_IDS_NAMES)
        status = read_names(source, sections[ID_TEXT], slice.count, ids, error);
    if (status)
        return status;
    status = hsmq_ids_restore(source->context, ids, error);
    return status == HSMQ_ERROR_INPUT ? hsmq_damaged(source, "ids", "are impossible", error)
                                      : status;
}

static hsmq_status read_hsg(hsmq_source *source, const hsmq_graph_options *options,
                            hsmq_input *input, hsmq_error *error)
{
    header head = {0};
    hsmq_status status = hsmq_refuse_weight_column(source, options, error);
    if (!status)
        status = read_header(source, &head, error);
    if (status)
        return status;
    hsmq_section sections[SECTIONS];
    uint64_t size = lay_out(&head, sections);
    if (source->file >= 0)
        status = hsmq_source_expect_end(source, size, error);
    if (!status)
        status = hsmq_check_room(source->context, (double)size, source->path, error);
    if (!status)
        status = read_rows(source, &head, sections, &input->rows, error);
    if (!status)
        status = read_ids(source, &head, sections, &input->ids, error);
    return status ? status : hsmq_source_expect_end(source, size, error);
}

static hsmq_status describe(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                            header *head, hsmq_error *error)
{
    uint64_t totals[] = {hsmq_rows_arcs(rows), ids->kind == HSMQ_IDS_NAMES ? ids->text_size : 0};
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, totals, HSMQ_COUNT_OF(totals), error);
    *head = (header){.version = VERSION,
                     .flags = (rows->symmetric ? SYMMETRIC : 0) | (rows->points ? HAS_POINTS : 0) |
                              (rows->geographic ? GEOGRAPHIC : 0),
                     .vertices = rows->total_vertices,
                     .arcs = totals[0],
                     .weight_type = rows->weight_type,
                     .id_kind = ids->kind,
                     .first_id = ids->first_id,
                     .text_size = totals[1],
                     .part_count = rows->parts ? rows->part_count : 0};
    return status;
}

static hsmq_status write_hsg(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                             hsmq_output *output, hsmq_error *error)
{
    header head;
    uint64_t *starts = NULL;
    hsmq_status status = describe(context, rows, ids, &head, error);
    if (!status)
        status = hsmq_section_row_starts(context, rows, &starts, error);

    uint64_t arcs = hsmq_rows_arcs(rows);
    hsmq_bytes own[SECTIONS] = {
        [STARTS] = {starts, rows->count},       [HEADS] = {rows->heads, arcs},
        [WEIGHTS] = {rows->weights, arcs},      [POINTS] = {rows->points, rows->count},
        [PARTS] = {rows->parts, rows->count},   [ID_WORDS] = {ids->words, rows->count},
        [ID_TEXT] = {ids->text, ids->text_size}};
    hsmq_section sections[SECTIONS];
    lay_out(&head, sections);
    for (int i = 0; !status && i < SECTIONS; i++) {
        own[i].size *= sections[i].item_size;
        status = hsmq_section_checksum(context, own[i].data, own[i].size, &head.sections[i], error);
    }
    if (!status)
        status = hsmq_header_write(context, MAGIC, &head, sizeof head, output, error);
    for (int i = 0; !status && i < SECTIONS; i++)
        status = hsmq_output_write(output, own[i].data, own[i].size, error);
    free(starts);
    return status;
}

const hsmq_format hsmq_format_hsg = {
    .name = "hsg", .extensions = ".hsg", .detect = detect, .read = read_hsg, .write = write_hsg};
