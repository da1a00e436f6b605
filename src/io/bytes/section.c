#include "io/bytes/section.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/progress.h"

#include <inttypes.h>
#include <string.h>

enum {
    MAGIC_BYTES = 8,
    WORD = sizeof(uint32_t),
    LANES = 8,
    CHUNK_BYTES = 2 << 20, /* a huge page, so that two threads never fault on one */
    STEP_BYTES = 64 << 10  /* stays in the cache from the read to the checks */
};

static void add_byte(hsmq_checksum *sum, unsigned char byte, uint64_t position)
{
    uint64_t word = (uint64_t)byte << position % WORD * 8;
    sum->plain += word;
    sum->weighted += word * (position / WORD + 1);
}

/* Sums of running sums weigh the words from the end, with nothing but vector additions. */
static void add_groups(hsmq_checksum *sum, const unsigned char *bytes, size_t groups,
                       uint64_t position)
{
    uint64_t running[LANES] = {0};
    uint64_t from_end[LANES] = {0};
    for (size_t group = 0; group < groups; group++)
        for (size_t lane = 0; lane < LANES; lane++) {
            uint32_t word;
            memcpy(&word, bytes + (group * LANES + lane) * WORD, WORD);
            running[lane] += word;
            from_end[lane] += running[lane];
        }
    uint64_t end = position / WORD + 1 + groups * LANES;
    for (size_t lane = 0; lane < LANES; lane++) {
        sum->plain += running[lane];
        sum->weighted += (end + lane) * running[lane] - LANES * from_end[lane];
    }
}

hsmq_checksum hsmq_checksum_of(const void *data, size_t size, uint64_t position)
{
    const unsigned char *bytes = data;
    hsmq_checksum sum = {0, 0};
    size_t done = 0;
    for (; done < size && (position + done) % WORD != 0; done++)
        add_byte(&sum, bytes[done], position + done);
    size_t groups = (size - done) / WORD / LANES;
    if (groups > 0)
        add_groups(&sum, bytes + done, groups, position + done);
    for (done += groups * LANES * WORD; done < size; done++)
        add_byte(&sum, bytes[done], position + done);
    return sum;
}

hsmq_status hsmq_section_checksum(hsmq_context *context, const void *data, size_t size,
                                  hsmq_checksum *checksum, hsmq_error *error)
{
    uint64_t position;
    hsmq_status status = hsmq_sum_before(context, size, &position, error);
    if (status)
        return status;
    hsmq_checksum own = hsmq_checksum_of(data, size, position);
    uint64_t sums[] = {own.plain, own.weighted};
    status = hsmq_reduce(context, HSMQ_SUM, sums, HSMQ_COUNT_OF(sums), error);
    *checksum = (hsmq_checksum){sums[0], sums[1]};
    return status;
}

bool hsmq_all_below(const void *items, size_t count, uint64_t bound)
{
    uint32_t beyond = 0;
    for (size_t i = 0; i < count; i++)
        beyond |= ((const uint32_t *)items)[i] >= (uint32_t)bound;
    return !beyond;
}

hsmq_status hsmq_damaged(const hsmq_source *source, const char *what, const char *fault,
                         hsmq_error *error)
{
    hsmq_error_set(error, HSMQ_ERROR_INPUT,
                   "%s: its %s %s; the file is damaged, so copy or make it again", source->path,
                   what, fault);
    return HSMQ_ERROR_INPUT;
}

bool hsmq_has_magic(const hsmq_source *source, const char *magic)
{
    return source->head_size >= MAGIC_BYTES && memcmp(source->head, magic, MAGIC_BYTES) == 0;
}

hsmq_status hsmq_header_read(const hsmq_source *source, uint32_t newest_version, void *header,
                             size_t size, hsmq_error *error)
{
    if (source->head_size < size)
        return hsmq_damaged(source, "header", "is cut short", error);
    memcpy(header, source->head, size);
    uint32_t version;
    memcpy(&version, source->head + MAGIC_BYTES, sizeof version);
    if (version == 0 || version > newest_version)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "%s: it has version %" PRIu32 ", but hsmq %s reads none past %" PRIu32
                              "; it is damaged, or needs a newer hsmq",
                              source->path, version, hsmq_version(), newest_version);
    hsmq_checksum own = hsmq_checksum_of(header, size - sizeof own, 0);
    if (memcmp(&own, source->head + size - sizeof own, sizeof own) != 0)
        return hsmq_damaged(source, "header", "does not match its checksum", error);
    return HSMQ_OK;
}

hsmq_status hsmq_header_write(const hsmq_context *context, const char *magic, void *header,
                              size_t size, hsmq_output *output, hsmq_error *error)
{
    memcpy(header, magic, MAGIC_BYTES);
    hsmq_checksum own = hsmq_checksum_of(header, size - sizeof own, 0);
    memcpy((char *)header + size - sizeof own, &own, sizeof own);
    return hsmq_output_write(output, header, context->rank == 0 ? size : 0, error);
}

typedef struct reading {
    const hsmq_source *source;
    const hsmq_section *section;
    char *items; /* NULL if they are not kept; a stream's are there already */
    hsmq_item_visitor *visit;
    void *visitor_argument;
    atomic_uint_fast64_t plain, weighted, refusals;
    atomic_bool failed;
    hsmq_error failure;
    hsmq_progress progress;
} reading;

static void take_step(reading *self, uint64_t at, size_t size, void *items)
{
    const hsmq_section *section = self->section;
    uint64_t position = section->first * section->item_size + at;
    hsmq_error error;
    if (self->source->file >= 0 &&
        hsmq_source_pread(self->source, section->offset + position, items, size, &error)) {
        if (!atomic_exchange(&self->failed, true))
            self->failure = error;
        return;
    }
    if (section->checksum && self->items) {
        hsmq_checksum sum = hsmq_checksum_of(items, size, position);
        self->plain += sum.plain;
        self->weighted += sum.weighted;
    }
    size_t count = size / section->item_size;
    if (section->check && !section->check(items, count, section->bound))
        self->refusals++;
    if (self->visit)
        self->visit(self->visitor_argument, items, at / section->item_size, count);
}

static void read_chunk(void *argument, uint64_t begin, uint64_t end)
{
    reading *self = argument;
    uint64_t passing[STEP_BYTES / sizeof(uint64_t)];
    for (uint64_t at = begin; at < end && !self->failed; at += STEP_BYTES)
        take_step(self, at, HSMQ_MIN_OF(end - at, STEP_BYTES),
                  self->items ? self->items + at : (void *)passing);
    hsmq_progress_advance(&self->progress, end - begin);
}

static hsmq_status go_through(reading *self, hsmq_error *error)
{
    const hsmq_source *source = self->source;
    const hsmq_section *section = self->section;
    hsmq_context *context = source->context;
    uint64_t size = section->count * section->item_size;
    hsmq_status status = HSMQ_OK;
    hsmq_progress_start(&self->progress, context, "reading", "bytes", size);
    hsmq_for_chunks(context, size, CHUNK_BYTES, read_chunk, self);
    hsmq_progress_end(&self->progress);
    if (self->failed)
        status = hsmq_error_set(error, self->failure.status, "%s", self->failure.message);
    status = hsmq_agree(context, status, error);

    uint64_t sums[] = {self->plain, self->weighted, self->refusals};
    if (!status)
        status = hsmq_reduce(context, HSMQ_SUM, sums, HSMQ_COUNT_OF(sums), error);
    if (!status && section->checksum &&
        (section->checksum->plain != sums[0] || section->checksum->weighted != sums[1]))
        return hsmq_damaged(source, section->name, "do not match their checksum", error);
    if (!status && sums[2] > 0)
        return hsmq_damaged(source, section->name, "are out of range", error);
    return status;
}

static hsmq_status take_from_stream(hsmq_source *source, const hsmq_section *section, void **items,
                                    hsmq_error *error)
{
    return hsmq_source_read(source, section->offset + section->first * section->item_size,
                            section->count * section->item_size, items, error);
}

hsmq_status hsmq_section_read(hsmq_source *source, const hsmq_section *section, void *items,
                              hsmq_error *error)
{
    void *room = source->file < 0
                     ? NULL
                     : hsmq_alloc_spread(source->context, section->count, section->item_size);
    hsmq_status status = source->file < 0
                             ? take_from_stream(source, section, &room, error)
                             : hsmq_agree_on_memory(source->context, room, "the graph", error);
    memcpy(items, &room, sizeof room);
    reading self = {.source = source, .section = section, .items = room};
    return status ? status : go_through(&self, error);
}

hsmq_status hsmq_section_visit(hsmq_source *source, const hsmq_section *section, void **held,
                               hsmq_item_visitor *visit, void *argument, hsmq_error *error)
{
    hsmq_status status =
        source->file < 0 && !*held ? take_from_stream(source, section, held, error) : HSMQ_OK;
    reading self = {source, section, *held, visit, argument, .failed = false};
    return status ? status : go_through(&self, error);
}

typedef struct rebasing {
    uint64_t *starts;
    uint64_t base;
    atomic_bool descending;
} rebasing;

static void check_ascent(void *argument, uint64_t begin, uint64_t end)
{
    rebasing *self = argument;
    uint64_t signs = 0; /* starts are far below 2^63, so a descent shows as a sign */
    for (uint64_t row = begin; row < end; row++)
        signs |= self->starts[row] | (self->starts[row + 1] - self->starts[row]);
    if (signs >> 63)
        self->descending = true;
}

static void subtract_base(void *argument, uint64_t begin, uint64_t end)
{
    const rebasing *self = argument;
    for (uint64_t row = begin, base = self->base; row < end; row++)
        self->starts[row] -= base;
}

hsmq_status hsmq_section_rebase_rows(const hsmq_source *source, uint64_t arcs, hsmq_rows *rows,
                                     uint64_t *first_arc, hsmq_error *error)
{
    /* A rank's last row ends where the next rank with rows begins. */
    hsmq_context *context = source->context;
    uint64_t own = rows->count > 0 ? rows->first_arc[0] : UINT64_MAX;
    uint64_t *firsts;
    hsmq_status status = hsmq_gather_values(context, &own, 1, &firsts, error);
    if (status)
        return status;
    uint64_t end = arcs;
    for (int rank = context->rank + 1; rank < context->ranks; rank++)
        end = HSMQ_MIN_OF(end, firsts[rank]);
    free(firsts);
    rows->first_arc[rows->count] = end;

    rebasing self = {.starts = rows->first_arc, .base = rows->first_arc[0]};
    hsmq_for_chunks(context, rows->count, 8 * HSMQ_GRAIN, check_ascent, &self);
    if (self.descending || (rows->first == 0 && self.base != 0))
        status = hsmq_damaged(source, "rows", "do not follow one another", error);
    if (self.base > 0)
        hsmq_for_chunks(context, rows->count + UINT64_C(1), 8 * HSMQ_GRAIN, subtract_base, &self);
    *first_arc = self.base;
    return hsmq_agree(context, status, error);
}

hsmq_status hsmq_section_row_starts(hsmq_context *context, const hsmq_rows *rows, uint64_t **starts,
                                    hsmq_error *error)
{
    uint64_t base = 0;
    *starts = hsmq_alloc(rows->count + (size_t)1, sizeof **starts);
    hsmq_status status = hsmq_agree_on_memory(context, *starts, "writing the graph", error);
    if (!status)
        status = hsmq_sum_before(context, hsmq_rows_arcs(rows), &base, error);
    for (uint64_t row = 0; !status && row <= rows->count; row++)
        (*starts)[row] = base + rows->first_arc[row];
    return status;
}
