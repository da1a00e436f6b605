/* Galois's binary .gr, little-endian: the header, the end of each vertex's arcs in 64 bits, the
 * heads in 32 bits (64 in version 2), padding to an even count, and the weights. Ids start at 0. */
#include "comm/collective.h"
#include "io/format.h"
#include "io/parser.h"

/* The header does not say what type the weights have. Read as integers, floats would be larger. */
#define LEAST_DOUBTFUL_WEIGHT (UINT64_C(1) << 29)

typedef struct header {
    uint64_t version, weight_size, vertices, arcs;
} header;

typedef struct reader {
    hsmq_source *source;
    header file;
    hsmq_weight_rule rule;
    hsmq_rows slice;
    uint64_t first_arc, arcs; /* of the slice */
    void *ends, *heads, *weights;
    char early[8];          /* the first weights, where they were read in search of padding */
    uint64_t early_weights; /* how many of them are the slice's */
    uint64_t heaviest;
} reader;

static bool read_header(const hsmq_source *source, header *file)
{
    if (source->head_size < sizeof *file)
        return false;
    memcpy(file, source->head, sizeof *file);
    return (file->version == 1 || file->version == 2) && file->weight_size <= 1024;
}

static bool detect_galois(const hsmq_source *source)
{
    header file;
    return read_header(source, &file);
}

static hsmq_status check_header(reader *self, hsmq_error *error)
{
    const header *file = &self->file;
    if (!read_header(self->source, &self->file))
        return HSMQ_BAD_INPUT(error, "it lacks the header of a Galois graph, version 1 or 2");
    if (file->arcs >> 48 || (file->arcs > 0 && file->vertices == 0))
        return HSMQ_BAD_INPUT(error, "its header claims %" PRIu64 " arcs; it is damaged",
                              file->arcs);
    if (!self->rule.skip && (file->weight_size > 8 || file->weight_size & (file->weight_size - 1)))
        return HSMQ_BAD_INPUT(error,
                              "its arcs carry %" PRIu64 " bytes, which are no integer; "
                              "--weight-column none ignores them",
                              file->weight_size);
    return hsmq_check_vertex_count(file->vertices, error);
}

static uint64_t load(const void *array, uint64_t index, uint64_t size)
{
    uint64_t value = 0;
    memcpy(&value, (const char *)array + index * size, size);
    return value;
}

/* Collective. A rank's arcs begin where those of the ranks before it end. */
static hsmq_status find_arcs(reader *self, hsmq_error *error)
{
    hsmq_context *context = self->source->context;
    const uint64_t *ends = self->ends;
    uint64_t last = self->slice.count ? ends[self->slice.count - 1] : 0, *lasts;
    hsmq_status status = hsmq_gather_values(context, &last, 1, &lasts, error);
    for (int rank = 0; status == HSMQ_OK && rank < context->rank; rank++)
        self->first_arc = HSMQ_MAX_OF(self->first_arc, lasts[rank]);
    free(lasts);
    uint64_t end = self->first_arc;
    for (uint32_t v = 0; status == HSMQ_OK && v < self->slice.count; end = ends[v++]) {
        bool is_last = self->slice.first + v == self->file.vertices - 1;
        if (ends[v] < end || ends[v] > self->file.arcs || (is_last && ends[v] < self->file.arcs))
            status = HSMQ_BAD_INPUT(error, "%s: its index of arcs is damaged at vertex %" PRIu32,
                                    self->source->path, self->slice.first + v);
    }
    self->arcs = end - self->first_arc;
    return hsmq_agree(context, status, error);
}

/* Collective. Writers differ in whether they pad where alignment does not need it. A stream has no
 * size to tell by, so zeros are taken for padding; its end will confirm that. Other bytes are
 * weights, and `*early_bytes` counts them. */
static hsmq_status find_padding(reader *self, uint64_t unpadded, uint64_t *padding,
                                size_t *early_bytes, hsmq_error *error)
{
    hsmq_source *source = self->source;
    *padding = self->file.arcs % 2 * 4 * self->file.version;
    *early_bytes = 0;
    if (self->file.version == 1 && self->file.weight_size > 0)
        return HSMQ_OK;
    if (source->size != UINT64_MAX) {
        *padding = source->size == unpadded ? 0 : *padding;
        return HSMQ_OK;
    }
    hsmq_status status = hsmq_source_next(source, self->early, *padding, early_bytes, error);
    if (*early_bytes == *padding && load(self->early, 0, sizeof self->early) == 0)
        *early_bytes = 0;
    else
        *padding = 0;
    return status;
}

/* Collective. */
static hsmq_status read_weights(reader *self, uint64_t start, size_t early_bytes, hsmq_error *error)
{
    uint64_t size = self->file.weight_size, early = early_bytes / size;
    if (self->first_arc < early)
        self->early_weights = HSMQ_MIN_OF(early - self->first_arc, self->arcs);
    return hsmq_source_read(self->source, start + (self->first_arc + self->early_weights) * size,
                            (self->arcs - self->early_weights) * size, &self->weights, error);
}

static uint64_t weight_of(const reader *self, uint64_t arc)
{
    uint64_t size = self->file.weight_size;
    if (!self->weights)
        return 1;
    return arc < self->early_weights ? load(self->early, self->first_arc + arc, size)
                                     : load(self->weights, arc - self->early_weights, size);
}

/* Collective. */
static hsmq_status read_slice(reader *self, hsmq_error *error)
{
    hsmq_source *source = self->source;
    const header *file = &self->file;
    uint64_t head_size = 4 * file->version, padding = 0;
    uint64_t heads = sizeof *file + file->vertices * sizeof(uint64_t);
    uint64_t unpadded = heads + file->arcs * (head_size + file->weight_size);
    size_t early_bytes = 0;

    hsmq_status status =
        hsmq_source_read(source, sizeof *file + self->slice.first * sizeof(uint64_t),
                         self->slice.count * sizeof(uint64_t), &self->ends, error);
    if (status == HSMQ_OK)
        status = find_arcs(self, error);
    if (status == HSMQ_OK)
        status = hsmq_source_read(source, heads + self->first_arc * head_size,
                                  self->arcs * head_size, &self->heads, error);
    if (status == HSMQ_OK)
        status = find_padding(self, unpadded, &padding, &early_bytes, error);
    if (status == HSMQ_OK && !self->rule.skip && file->weight_size > 0)
        status = read_weights(self, heads + file->arcs * head_size + padding, early_bytes, error);
    return status == HSMQ_OK ? hsmq_source_expect_end(source, unpadded + padding, error) : status;
}

static hsmq_status add_arcs(reader *self, hsmq_sink *sink, hsmq_error *error)
{
    const uint64_t *ends = self->ends;
    hsmq_status status = HSMQ_OK;
    uint32_t v = 0;
    for (uint64_t arc = 0; status == HSMQ_OK && arc < self->arcs; arc++) {
        while (ends[v] <= self->first_arc + arc)
            v++;
        uint64_t head = load(self->heads, arc, 4 * self->file.version);
        uint64_t weight = weight_of(self, arc);
        if (head >= self->file.vertices)
            return HSMQ_BAD_INPUT(error,
                                  "%s: vertex %" PRIu32 " has an arc to %" PRIu64
                                  ", but the header has %" PRIu64 " vertices",
                                  self->source->path, self->slice.first + v, head,
                                  self->file.vertices);
        self->heaviest = HSMQ_MAX_OF(self->heaviest, weight);
        if (!hsmq_sink_add(sink, self->slice.first + v, (uint32_t)head,
                           hsmq_integer_value((int64_t)weight)))
            status = hsmq_out_of_memory(error, "the file's arcs");
    }
    return status;
}

static hsmq_status read_galois(hsmq_source *source, const hsmq_graph_options *options,
                               hsmq_input *input, hsmq_error *error)
{
    reader self = {.source = source, .rule = hsmq_weight_rule_of(options)};
    hsmq_status status = hsmq_locate(source, 0, check_header(&self, error), error);
    if (status == HSMQ_OK)
        status = hsmq_refuse_weight_column(source, options, error);
    if (status != HSMQ_OK)
        return status;
    self.slice = hsmq_rows_slice(source->context, self.file.vertices);
    input->ids = hsmq_ids_dense(self.file.vertices, 0);
    hsmq_sink sink = {0};
    status = read_slice(&self, error);
    if (status == HSMQ_OK)
        status =
            hsmq_sink_finish(source->context, add_arcs(&self, &sink, error), &sink, input, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce(source->context, HSMQ_MAX, &self.heaviest, 1, error);
    if (status == HSMQ_OK && self.heaviest >= LEAST_DOUBTFUL_WEIGHT)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "the weights are read as integers, up to %" PRIu64
                    "; if they are floats or negative, export the graph as text",
                    self.heaviest);
    free(self.ends);
    free(self.heads);
    free(self.weights);
    return status;
}

const hsmq_format hsmq_format_galois = {"galois", "", detect_galois, read_galois, NULL};
