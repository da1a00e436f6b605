/* Rows from a caller's compressed sparse rows. Threads check and copy each array in one pass. */
#include "graph/given.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "graph/weights.h"

#include <inttypes.h>
#include <math.h>

typedef struct copying {
    hsmq_context *context;
    hsmq_csr given;
    uint64_t first, arcs; /* the entries that the rows use */
    hsmq_rows *rows;
    atomic_bool faulty;
    atomic_uint needed_types; /* a bit for each */
} copying;

HSMQ_INLINE uint64_t entry(const void *array, unsigned bits, uint64_t place)
{
    return bits == 32 ? ((const uint32_t *)array)[place] : ((const uint64_t *)array)[place];
}

static uint64_t offset_at(const hsmq_csr *given, uint64_t row)
{
    return entry(given->offsets, given->offset_bits, row);
}

/* As the caller most likely sees it. */
static int64_t as_signed(uint64_t value, unsigned bits)
{
    return bits == 32 ? (int32_t)value : (int64_t)value;
}

static const void *weights_from(const copying *self, uint64_t arc)
{
    return (const char *)self->given.weights +
           (self->first + arc) * hsmq_weight_size(self->given.weight_type);
}

static hsmq_status check_offset(const hsmq_csr *given, uint64_t row, hsmq_error *error)
{
    uint64_t offset = offset_at(given, row);
    if (offset > given->arcs)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "offsets[%" PRIu64 "] is %" PRId64 ", but there are %zu arcs", row,
                              as_signed(offset, given->offset_bits), given->arcs);
    if (row > 0 && offset < offset_at(given, row - 1))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "offsets[%" PRIu64 "] is %" PRIu64 ", less than the %" PRIu64
                              " before it; offsets must not fall",
                              row, offset, offset_at(given, row - 1));
    return HSMQ_OK;
}

static hsmq_status check_members(const hsmq_csr *given, hsmq_error *error)
{
    if (given->rows == 0)
        return HSMQ_OK;
    if (given->rows > HSMQ_MAX_VERTICES)
        return hsmq_check_vertex_limit(given->rows, error);
    if ((given->offset_bits != 32 && given->offset_bits != 64) ||
        (given->head_bits != 32 && given->head_bits != 64))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "offset_bits is %u and head_bits %u; each must be 32 or 64",
                              given->offset_bits, given->head_bits);
    if ((unsigned)given->weight_type > HSMQ_WEIGHT_F64)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "the weight type is unknown");
    if (given->weights && given->weight_type == HSMQ_WEIGHT_UNIT)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "there are weights, but no weight_type");
    bool weighted = given->weight_type != HSMQ_WEIGHT_UNIT;
    if (!given->offsets || (given->arcs > 0 && (!given->heads || (weighted && !given->weights))))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "offsets, heads or weights is NULL");
    return HSMQ_OK;
}

static hsmq_status check_ends(const hsmq_csr *given, hsmq_error *error)
{
    if (given->rows == 0 || (offset_at(given, 0) <= offset_at(given, given->rows) &&
                             offset_at(given, given->rows) <= given->arcs))
        return HSMQ_OK;
    hsmq_status status = HSMQ_OK;
    for (uint64_t row = 0; !status && row <= given->rows; row++)
        status = check_offset(given, row, error);
    return status;
}

/* Names the first fault, once the threads have seen that there is one. */
static hsmq_status find_fault(const copying *self, hsmq_error *error)
{
    const hsmq_csr *given = &self->given;
    hsmq_status status = HSMQ_OK;
    for (uint64_t row = 0; !status && row <= given->rows; row++)
        status = check_offset(given, row, error);
    for (uint64_t arc = self->first; !status && arc < self->first + self->arcs; arc++) {
        uint64_t head = entry(given->heads, given->head_bits, arc);
        if (head >= self->rows->total_vertices)
            status = hsmq_error_set(
                error, HSMQ_ERROR_USAGE,
                "heads[%" PRIu64 "] is %" PRId64 ", but the vertices are 0 to %" PRIu64, arc,
                as_signed(head, given->head_bits), self->rows->total_vertices - 1);
        else if (!isfinite(hsmq_real_weight(given->weights, given->weight_type, arc)))
            status =
                hsmq_error_set(error, HSMQ_ERROR_USAGE, "weights[%" PRIu64 "] is not finite", arc);
    }
    return status;
}

/* Collective. Says whose arrays a fault is in. */
static hsmq_status agree_on_fault(hsmq_context *context, hsmq_status status, hsmq_error *error)
{
    if (status && error && context->ranks > 1)
        hsmq_error_set(error, status, "in the CSR arrays of rank %d, %s", context->rank,
                       error->message);
    else if (status && error)
        hsmq_error_set(error, status, "in the CSR arrays, %s", error->message);
    return hsmq_agree(context, status, error);
}

HSMQ_INLINE bool take_offsets_of(const copying *self, unsigned bits, uint64_t begin, uint64_t end)
{
    const void *offsets = self->given.offsets;
    uint64_t *first_arc = self->rows->first_arc;
    uint64_t first = self->first;
    bool falling = false;
    for (uint64_t row = begin; row < end; row++)
        falling |= entry(offsets, bits, row + 1) < entry(offsets, bits, row);
    for (uint64_t row = begin; !self->rows->borrowed.first_arc && row < end; row++)
        first_arc[row + 1] = entry(offsets, bits, row + 1) - first;
    return !falling;
}

static void take_offsets(void *argument, uint64_t begin, uint64_t end)
{
    copying *self = argument;
    if (self->given.offset_bits == 32 ? !take_offsets_of(self, 32, begin, end)
                                      : !take_offsets_of(self, 64, begin, end))
        self->faulty = true;
}

HSMQ_INLINE bool take_heads_of(const copying *self, unsigned bits, uint64_t begin, uint64_t end)
{
    const void *given = (const char *)self->given.heads + self->first * (bits / 8);
    uint32_t *heads = self->rows->heads;
    uint32_t vertices = (uint32_t)self->rows->total_vertices;
    uint32_t beyond = 0;
    for (uint64_t arc = begin; arc < end; arc++) {
        uint64_t head = entry(given, bits, arc);
        beyond |= (uint32_t)(head >> 32) | ((uint32_t)head >= vertices);
    }
    if (!self->rows->borrowed.heads)
        for (uint64_t arc = begin; arc < end; arc++)
            heads[arc] = (uint32_t)entry(given, bits, arc);
    return !beyond;
}

static void take_arcs(void *argument, uint64_t begin, uint64_t end)
{
    copying *self = argument;
    if (self->given.head_bits == 32 ? !take_heads_of(self, 32, begin, end)
                                    : !take_heads_of(self, 64, begin, end))
        self->faulty = true;
    if (self->given.weight_type == HSMQ_WEIGHT_UNIT)
        return;
    const void *weights = weights_from(self, begin);
    hsmq_weight_type type = hsmq_weights_narrowest(weights, self->given.weight_type, end - begin);
    self->needed_types |= 1U << type;
    if (hsmq_weights_find_infinite(weights, type, end - begin) < end - begin)
        self->faulty = true;
}

static void copy_weights(void *argument, uint64_t begin, uint64_t end)
{
    const copying *self = argument;
    hsmq_weight_type type = self->rows->weight_type;
    hsmq_weights_convert((char *)self->rows->weights + begin * hsmq_weight_size(type), type,
                         self->given.weights ? weights_from(self, begin) : NULL,
                         self->given.weight_type, end - begin);
}

static bool may_borrow(const copying *self)
{
    return self->given.borrow && self->context->ranks == 1 && self->first == 0 && self->arcs > 0 &&
           self->arcs == self->given.arcs;
}

static hsmq_status check_padding(const copying *self, hsmq_error *error)
{
    const hsmq_csr *given = &self->given;
    bool weighted = given->weight_type != HSMQ_WEIGHT_UNIT;
    for (uint64_t arc = self->arcs; may_borrow(self) && arc < self->arcs + HSMQ_ARC_PADDING; arc++)
        if (entry(given->heads, given->head_bits, arc) ||
            (weighted && hsmq_weight_bits(given->weights, given->weight_type, arc)))
            return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                  "heads[%" PRIu64 "] or weights[%" PRIu64
                                  "] is not 0; borrowed arrays end in HSMQ_ARC_PADDING zeros",
                                  arc, arc);
    return HSMQ_OK;
}

static hsmq_status take_structure(copying *self, hsmq_error *error)
{
    hsmq_rows *rows = self->rows;
    rows->borrowed.first_arc = may_borrow(self) && self->given.offset_bits == 64;
    rows->borrowed.heads = may_borrow(self) && self->given.head_bits == 32;
    rows->first_arc =
        rows->borrowed.first_arc
            ? (uint64_t *)self->given.offsets
            : hsmq_alloc_spread(self->context, rows->count + (size_t)1, sizeof *rows->first_arc);
    rows->heads = rows->borrowed.heads
                      ? (uint32_t *)self->given.heads
                      : hsmq_alloc_spread(self->context, self->arcs, sizeof *rows->heads);
    hsmq_status status =
        hsmq_agree_on_memory(self->context, rows->first_arc && rows->heads, "the graph", error);
    if (status)
        return status;
    if (!rows->borrowed.first_arc)
        rows->first_arc[0] = 0;
    hsmq_for_chunks(self->context, rows->count, HSMQ_GRAIN, take_offsets, self);
    hsmq_for_chunks(self->context, self->arcs, HSMQ_GRAIN, take_arcs, self);
    return agree_on_fault(
        self->context, self->faulty ? find_fault(self, error) : check_padding(self, error), error);
}

static hsmq_status take_weights(copying *self, hsmq_error *error)
{
    hsmq_rows *rows = self->rows;
    hsmq_status status =
        hsmq_agree_on_type(self->context, self->needed_types, &rows->weight_type, error);
    if (status || rows->weight_type == HSMQ_WEIGHT_UNIT)
        return status;
    rows->borrowed.weights = may_borrow(self) && rows->weight_type == self->given.weight_type;
    rows->weights = rows->borrowed.weights ? (void *)self->given.weights
                                           : hsmq_alloc_spread(self->context, self->arcs,
                                                               hsmq_weight_size(rows->weight_type));
    status = hsmq_agree_on_memory(self->context, rows->weights, "the weights", error);
    if (!status && !rows->borrowed.weights)
        hsmq_for_chunks(self->context, self->arcs, HSMQ_GRAIN, copy_weights, self);
    return status;
}

static hsmq_status check_points(const hsmq_csr *given, hsmq_error *error)
{
    if (given->rows > 0 && !given->points)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "points is NULL, but not on all ranks");
    for (size_t row = 0; row < given->rows; row++) {
        hsmq_point point = given->points[row];
        if (!isfinite(point.x) || !isfinite(point.y) || (given->geographic && fabs(point.y) > 90))
            return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                  "points[%zu] is (%g, %g), which is no %s", row, point.x, point.y,
                                  given->geographic ? "longitude and latitude" : "finite point");
    }
    return HSMQ_OK;
}

static hsmq_status take_points(const copying *self, hsmq_error *error)
{
    const hsmq_csr *given = &self->given;
    hsmq_rows *rows = self->rows;
    uint64_t any[] = {given->points != NULL, given->geographic};
    hsmq_status status = hsmq_reduce(self->context, HSMQ_MAX, any, HSMQ_COUNT_OF(any), error);
    if (status || !any[0])
        return status;
    status = agree_on_fault(self->context, check_points(given, error), error);
    if (status)
        return status;
    rows->geographic = any[1];
    rows->points = hsmq_alloc(rows->count, sizeof *rows->points);
    if (rows->points && given->points)
        memcpy(rows->points, given->points, rows->count * sizeof *rows->points);
    return hsmq_agree_on_memory(self->context, rows->points, "the coordinates", error);
}

/* Sends each rank the rows of its slice, unless all have just those already. */
static hsmq_status even_out(hsmq_context *context, hsmq_rows *rows, hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(context, rows->total_vertices);
    uint64_t uneven = rows->count != slice.count;
    hsmq_status status = hsmq_reduce(context, HSMQ_MAX, &uneven, 1, error);
    if (status || !uneven)
        return status;
    size_t *counts = hsmq_alloc(context->ranks, sizeof *counts);
    status = hsmq_agree_on_memory(context, counts, "the graph", error);
    for (int rank = 0; !status && rank < context->ranks; rank++) {
        uint64_t begin = hsmq_slice_start(rows->total_vertices, rank, context->ranks);
        uint64_t end = hsmq_slice_start(rows->total_vertices, rank + 1, context->ranks);
        begin = HSMQ_MAX_OF(begin, rows->first);
        end = HSMQ_MIN_OF(end, rows->first + rows->count);
        counts[rank] = begin < end ? end - begin : 0;
    }
    if (!status)
        status = hsmq_rows_send(context, rows, counts, error);
    rows->first = slice.first;
    free(counts);
    return status;
}

hsmq_status hsmq_rows_from_csr(hsmq_context *context, const hsmq_csr *csr, hsmq_rows *rows,
                               hsmq_error *error)
{
    copying self = {.context = context, .rows = rows};
    const hsmq_csr *given = &self.given;
    hsmq_status status = hsmq_options_read(&self.given, sizeof self.given, csr, error);
    if (!status)
        status = check_members(given, error);
    status = agree_on_fault(context, status ? status : check_ends(given, error), error);
    uint64_t first_row = 0;
    uint64_t vertices = 0;
    if (!status)
        status = hsmq_sum_ranks(context, given->rows, &first_row, &vertices, error);
    if (!status)
        status = hsmq_check_vertex_limit(vertices, error);
    if (status)
        return status;

    *rows = (hsmq_rows){
        .total_vertices = vertices, .first = (uint32_t)first_row, .count = (uint32_t)given->rows};
    self.first = given->rows ? offset_at(given, 0) : 0;
    self.arcs = given->rows ? offset_at(given, given->rows) - self.first : 0;
    status = take_structure(&self, error);
    if (!status)
        status = take_weights(&self, error);
    if (!status)
        status = take_points(&self, error);
    return status ? status : even_out(context, rows, error);
}
