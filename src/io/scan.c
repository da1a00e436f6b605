#include "io/scan.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "comm/progress.h"
#include "io/piece.h"
#include "io/table/row.h"

#define STREAM_STEP_BYTES ((size_t)4 << 20)
#define LEAST_BYTES_PER_VERTEX 24 /* to build the rows and hold one result */

typedef struct worker {
    _Alignas(HSMQ_CACHE_LINE) hsmq_piece piece;
    bool starts_in_quotes;
    bool ends_in_quotes[2]; /* if it starts outside them, and inside */
    hsmq_status status;
    hsmq_error error;
} worker;

typedef struct run {
    hsmq_scan *scan;
    const hsmq_grammar *grammar;
    worker *workers;
    hsmq_window window;
    uint64_t lines, records; /* before the window */
    hsmq_progress progress;
} run;

hsmq_status hsmq_scan_open(hsmq_context *context, hsmq_weight_rule weights, hsmq_scan *scan,
                           hsmq_error *error)
{
    unsigned threads = (unsigned)HSMQ_MAX_OF(context->threads, 1);
    *scan = (hsmq_scan){.context = context,
                        .parsers = hsmq_alloc_zeroed(threads, sizeof *scan->parsers)};
    for (; scan->parsers && scan->threads < threads; scan->threads++)
        scan->parsers[scan->threads].weights = weights;
    return hsmq_agree_on_memory(context, scan->parsers != NULL, "the parsers", error);
}

void hsmq_scan_close(hsmq_scan *scan)
{
    for (unsigned thread = 0; thread < scan->threads; thread++)
        hsmq_parser_free(&scan->parsers[thread]);
    free(scan->parsers);
    *scan = (hsmq_scan){0};
}

static void start_piece(run *self, unsigned thread)
{
    const hsmq_context *context = self->scan->context;
    if (self->grammar->state) {
        hsmq_piece_start(&self->workers[thread].piece, &self->window, self->window.start,
                         context->rank == 0 && thread == 0 ? self->window.end : self->window.start);
        return;
    }
    uint64_t size = self->window.end - self->window.start;
    uint64_t first = hsmq_slice_start(size, (uint64_t)context->rank, (uint64_t)context->ranks);
    uint64_t share =
        hsmq_slice_start(size, (uint64_t)context->rank + 1, (uint64_t)context->ranks) - first;
    first += self->window.start;
    hsmq_piece_start(&self->workers[thread].piece, &self->window,
                     first + hsmq_slice_start(share, thread, self->scan->threads),
                     first + hsmq_slice_start(share, thread + 1, self->scan->threads));
}

/* Leaves the count in the parser's `record`. */
static void count_piece(void *argument, uint64_t thread, uint64_t end)
{
    (void)end;
    run *self = argument;
    worker *own = &self->workers[thread];
    uint64_t records = 0;
    start_piece(self, thread);
    for (hsmq_span text;
         (own->status = hsmq_piece_next(&own->piece, &text, &own->error)) == HSMQ_OK && text.at;) {
        hsmq_lines lines = {.next = text.at, .end = text.end};
        for (hsmq_span line; hsmq_next_line(&lines, &line);)
            records += self->grammar->count_records(line);
    }
    self->scan->parsers[thread].record = records;
    if (own->status == HSMQ_ERROR_INPUT) /* the second pass will say where */
        own->status = HSMQ_OK;
}

static hsmq_status place_records(run *self, hsmq_error *error)
{
    hsmq_scan *scan = self->scan;
    hsmq_for_chunks(scan->context, scan->threads, 1, count_piece, self);
    uint64_t own = 0, before, total;
    for (unsigned thread = 0; thread < scan->threads; thread++)
        own += scan->parsers[thread].record;
    hsmq_status status = hsmq_sum_ranks(scan->context, own, &before, &total, error);
    for (unsigned thread = 0; thread < scan->threads; thread++) {
        uint64_t count = scan->parsers[thread].record;
        scan->parsers[thread].record = self->records + before;
        before += count;
    }
    self->records += total;
    return status;
}

static void follow_quotes(void *argument, uint64_t thread, uint64_t end)
{
    (void)end;
    run *self = argument;
    worker *own = &self->workers[thread];
    char separator = self->grammar->separator;
    bool open[2] = {false, true};
    start_piece(self, thread);
    for (hsmq_span text;
         (own->status = hsmq_piece_next(&own->piece, &text, &own->error)) == HSMQ_OK && text.at;) {
        hsmq_lines lines = {.next = text.at, .end = text.end};
        bool has_quotes = memchr(text.at, '"', hsmq_span_length(text));
        for (hsmq_span line; has_quotes && hsmq_next_line(&lines, &line);) {
            bool agree = open[0] == open[1];
            open[0] = hsmq_ends_in_quotes(line, separator, open[0]);
            open[1] = agree ? open[0] : hsmq_ends_in_quotes(line, separator, open[1]);
        }
    }
    memcpy(own->ends_in_quotes, open, sizeof open);
    if (own->status == HSMQ_ERROR_INPUT) /* the second pass will say where */
        own->status = HSMQ_OK;
}

/* Notes how each of the rank's pieces starts if the first starts so. Returns how the last ends. */
static bool chain_quotes(run *self, bool open)
{
    for (unsigned thread = 0; thread < self->scan->threads; thread++) {
        self->workers[thread].starts_in_quotes = open;
        open = self->workers[thread].ends_in_quotes[open];
    }
    return open;
}

/* A piece cannot tell whether it starts inside quotes, so it follows both cases. The window starts
 * outside, which settles one piece after another. */
static hsmq_status place_quotes(run *self, hsmq_error *error)
{
    hsmq_context *context = self->scan->context;
    hsmq_for_chunks(context, self->scan->threads, 1, follow_quotes, self);
    uint64_t own[] = {chain_quotes(self, false), chain_quotes(self, true)}, *all;
    hsmq_status status = hsmq_gather_values(context, own, 2, &all, error);
    bool open = false;
    for (size_t rank = 0; status == HSMQ_OK && rank < (size_t)context->rank; rank++)
        open = all[2 * rank + open];
    chain_quotes(self, open);
    free(all);
    return status;
}

static hsmq_status parse_lines(hsmq_parser *parser, const hsmq_grammar *grammar, hsmq_error *error)
{
    const hsmq_lines *lines = &parser->lines;
    bool may_span =
        grammar->separator && memchr(lines->next, '"', (size_t)(lines->end - lines->next));
    for (hsmq_span line;;) {
        if (grammar->easy_line)
            hsmq_take_easy_lines(parser, grammar->easy_line);
        uint64_t first = parser->lines.number + 1;
        if (may_span ? !hsmq_next_record(&parser->lines, grammar->separator, &line)
                     : !hsmq_next_line(&parser->lines, &line))
            return HSMQ_OK;
        hsmq_status status = grammar->parse_line(parser, line, error);
        if (status != HSMQ_OK) {
            parser->lines.number = first;
            return status;
        }
    }
}

static void parse_piece(void *argument, uint64_t thread, uint64_t end)
{
    (void)end;
    run *self = argument;
    worker *own = &self->workers[thread];
    hsmq_parser *parser = &self->scan->parsers[thread];
    parser->lines.number = 0;
    start_piece(self, thread);
    if (own->status == HSMQ_OK && self->grammar->separator)
        own->status = hsmq_piece_keep_records(&own->piece, self->grammar->separator,
                                              own->starts_in_quotes, &own->error);
    while (own->status == HSMQ_OK) {
        hsmq_span text;
        own->status = hsmq_piece_next(&own->piece, &text, &own->error);
        parser->lines.number += own->status != HSMQ_OK;
        if (!text.at)
            return;
        parser->lines.next = text.at;
        parser->lines.end = text.end;
        parser->end_offset = own->piece.offset;
        own->status = parse_lines(parser, self->grammar, &own->error);
        if (!hsmq_progress_advance(&self->progress, hsmq_span_length(text)))
            own->status =
                hsmq_error_set(&own->error, HSMQ_ERROR_INTERRUPTED, "interrupted while reading");
    }
}

/* All pieces before the first that failed are complete, so their lines add up to its place. */
static hsmq_status report_first_failure(run *self, hsmq_error *error)
{
    hsmq_scan *scan = self->scan;
    const worker *failed = NULL;
    uint64_t own = 0, before, total;
    for (unsigned thread = 0; thread < scan->threads && !failed; thread++) {
        own += scan->parsers[thread].lines.number;
        failed = self->workers[thread].status != HSMQ_OK ? &self->workers[thread] : NULL;
    }
    hsmq_status status = hsmq_sum_ranks(scan->context, own, &before, &total, error);
    if (status == HSMQ_OK && failed) {
        status = hsmq_error_set(error, failed->status, "%s", failed->error.message);
        hsmq_locate(self->window.source, self->lines + before + own, status, error);
    }
    self->lines += total;
    return hsmq_agree(scan->context, status, error);
}

static hsmq_status scan_window(run *self, hsmq_error *error)
{
    hsmq_status status = self->grammar->count_records ? place_records(self, error) : HSMQ_OK;
    if (status == HSMQ_OK && self->grammar->separator && !self->grammar->state)
        status = place_quotes(self, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_for_chunks(self->scan->context, self->scan->threads, 1, parse_piece, self);
    return report_first_failure(self, error);
}

/* Each window is the whole lines of the next step, and the rest waits for the step after. */
static hsmq_status scan_stream(run *self, hsmq_source *source, hsmq_error *error)
{
    char *buffer = NULL;
    size_t capacity = 0, size = 0;
    hsmq_status status = HSMQ_OK;
    source->position = self->window.start;
    for (bool ended = false; status == HSMQ_OK && !ended;) {
        size_t step = HSMQ_MIN_OF(STREAM_STEP_BYTES - 1, source->size) + 1, given;
        status =
            hsmq_agree_on_memory(source->context, hsmq_reserve(&buffer, &capacity, size + step, 1),
                                 "the lines of the file", error);
        if (status == HSMQ_OK && size >= HSMQ_MAX_LINE_BYTES)
            status = hsmq_locate(source, self->lines + 1, hsmq_refuse_long_line(error), error);
        if (status == HSMQ_OK)
            status = hsmq_source_next(source, buffer + size, step, &given, error);
        if (status != HSMQ_OK)
            break;
        const char *newline = memrchr(buffer + size, '\n', given);
        size += given;
        ended = given < step;
        size_t whole = ended ? size : newline ? (size_t)(newline + 1 - buffer) : 0;
        if (!ended && self->grammar->separator)
            whole = hsmq_whole_records((hsmq_span){buffer, buffer + whole},
                                       self->grammar->separator, whole);
        self->window.bytes = buffer;
        self->window.end = self->window.start + whole;
        status = scan_window(self, error);
        self->window.start += whole;
        size -= whole;
        memmove(buffer, buffer + whole, size);
    }
    free(buffer);
    return status;
}

static hsmq_status sum_tallies(hsmq_scan *scan, hsmq_error *error)
{
    for (size_t i = 0; i < HSMQ_TALLIES; i++) {
        scan->tallies[i] = 0;
        for (unsigned thread = 0; thread < scan->threads; thread++) {
            scan->tallies[i] += scan->parsers[thread].tallies[i];
            scan->parsers[thread].tallies[i] = 0;
        }
    }
    return hsmq_reduce(scan->context, HSMQ_SUM, scan->tallies, HSMQ_TALLIES, error);
}

hsmq_status hsmq_scan_run(hsmq_scan *scan, hsmq_source *source, const hsmq_lines *body,
                          const hsmq_grammar *grammar, hsmq_error *error)
{
    run self = {.scan = scan,
                .grammar = grammar,
                .workers = hsmq_alloc_zeroed(scan->threads, sizeof *self.workers),
                .window = {source, (uint64_t)(body->next - source->head), source->size, NULL},
                .lines = body->number};
    for (unsigned thread = 0; thread < scan->threads; thread++) {
        scan->parsers[thread].layout = grammar->layout;
        scan->parsers[thread].state = grammar->state;
    }
    bool plain = source->file >= 0;
    hsmq_progress_start(&self.progress, scan->context, "reading", "bytes",
                        plain ? source->size / (uint64_t)scan->context->ranks : 0);
    hsmq_status status =
        hsmq_agree_on_memory(scan->context, self.workers != NULL, "the parsers", error);
    if (status == HSMQ_OK)
        status = plain ? scan_window(&self, error) : scan_stream(&self, source, error);
    hsmq_progress_end(&self.progress);
    for (unsigned thread = 0; self.workers && thread < scan->threads; thread++)
        hsmq_piece_free(&self.workers[thread].piece);
    free(self.workers);
    return status == HSMQ_OK ? sum_tallies(scan, error) : status;
}

hsmq_status hsmq_scan_finish(hsmq_scan *scan, hsmq_input *input, hsmq_error *error)
{
    input->arcs.total_vertices = input->ids.vertices;
    /* A few bytes of header can ask for more than the host has, and the kernel would kill us. */
    hsmq_status status =
        hsmq_check_room(scan->context, (double)input->ids.vertices * LEAST_BYTES_PER_VERTEX,
                        "as many vertices as the file claims", error);
    for (unsigned thread = 0; status == HSMQ_OK && thread < scan->threads; thread++)
        if (!hsmq_sink_drain(&scan->parsers[thread].sink, &input->arcs))
            status = hsmq_out_of_memory(error, "the file's arcs");
    return hsmq_agree(scan->context, status, error);
}

hsmq_status hsmq_scan_arcs(hsmq_source *source, const hsmq_graph_options *options,
                           const hsmq_lines *body, const hsmq_grammar *grammar, hsmq_input *input,
                           uint64_t tallies[HSMQ_TALLIES], hsmq_error *error)
{
    hsmq_scan scan = {0};
    hsmq_status status = hsmq_refuse_weight_column(source, options, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_open(source->context, hsmq_weight_rule_of(options), &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&scan, source, body, grammar, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_finish(&scan, input, error);
    memcpy(tallies, scan.tallies, sizeof scan.tallies);
    hsmq_scan_close(&scan);
    return status;
}
