#include "io/piece.h"

#include "base/memory.h"
#include "io/table/row.h"

#define RUN_BYTES ((size_t)256 << 10) /* stays in a core's own cache */
#define USUAL_LINE_BYTES 1024

void hsmq_piece_start(hsmq_piece *piece, const hsmq_window *window, uint64_t start, uint64_t end)
{
    piece->window = window;
    piece->offset = start;
    piece->end = end;
    piece->aligned = start == window->start;
    piece->separator = 0;
}

void hsmq_piece_free(hsmq_piece *piece)
{
    free(piece->buffer);
    *piece = (hsmq_piece){0};
}

hsmq_status hsmq_refuse_long_line(hsmq_error *error)
{
    return HSMQ_BAD_INPUT(error,
                          "the line, or a quote that it opens, is longer than the limit of %zu MiB",
                          HSMQ_MAX_LINE_BYTES >> 20);
}

static hsmq_status load(hsmq_piece *piece, uint64_t offset, size_t size, hsmq_error *error)
{
    const hsmq_window *window = piece->window;
    if (!hsmq_reserve(&piece->buffer, &piece->capacity, size + 1 + HSMQ_LINES_PADDING, 1))
        return hsmq_out_of_memory(error, "the lines of the file");
    memset(piece->buffer + size, 0, 1 + HSMQ_LINES_PADDING);
    if (!window->bytes)
        return hsmq_source_pread(window->source, offset, piece->buffer, size, error);
    memcpy(piece->buffer, window->bytes + (offset - window->start), size);
    return HSMQ_OK;
}

/* Skips the end of a line that started in an earlier range. */
static hsmq_status align(hsmq_piece *piece, hsmq_error *error)
{
    while (!piece->aligned && piece->offset < piece->end) {
        size_t size = HSMQ_MIN_OF(RUN_BYTES, piece->end - piece->offset);
        hsmq_status status = load(piece, piece->offset - 1, size, error);
        if (status != HSMQ_OK)
            return status;
        const char *newline = memchr(piece->buffer, '\n', size);
        piece->aligned = newline != NULL;
        piece->offset += newline ? (size_t)(newline - piece->buffer) : size;
    }
    return HSMQ_OK;
}

/* The newline after the last of the piece's lines that is whole among `size` loaded bytes. */
static char *last_newline(const hsmq_piece *piece, size_t size)
{
    uint64_t own = piece->end - piece->offset;
    bool is_last = piece->offset + size == piece->window->end;
    if (piece->separator && memchr(piece->buffer, '"', size)) {
        size_t whole = hsmq_whole_records((hsmq_span){piece->buffer, piece->buffer + size},
                                          piece->separator, own);
        if (whole >= own || !is_last)
            return whole > 0 ? piece->buffer + whole - 1 : NULL;
    } else {
        char *newline = own <= size ? memchr(piece->buffer + own - 1, '\n', size - own + 1) : NULL;
        if (newline || !is_last)
            return newline ? newline : memrchr(piece->buffer, '\n', size);
    }
    piece->buffer[size] = '\n'; /* which the text lacks */
    return piece->buffer + size;
}

hsmq_status hsmq_piece_next(hsmq_piece *piece, hsmq_span *lines, hsmq_error *error)
{
    *lines = (hsmq_span){NULL, NULL};
    hsmq_status status = align(piece, error);
    if (status != HSMQ_OK || piece->offset >= piece->end)
        return status;
    size_t wanted = HSMQ_MIN_OF(RUN_BYTES, piece->end - piece->offset + USUAL_LINE_BYTES);
    for (;; wanted = HSMQ_MIN_OF(4 * wanted, HSMQ_MAX_LINE_BYTES)) {
        size_t size = HSMQ_MIN_OF(wanted, piece->window->end - piece->offset);
        status = load(piece, piece->offset, size, error);
        if (status != HSMQ_OK)
            return status;
        const char *newline = last_newline(piece, size);
        if (newline) {
            *lines = (hsmq_span){piece->buffer, newline + 1};
            piece->offset += hsmq_span_length(*lines);
            return HSMQ_OK;
        }
        if (wanted == HSMQ_MAX_LINE_BYTES)
            return hsmq_refuse_long_line(error);
    }
}

hsmq_status hsmq_piece_keep_records(hsmq_piece *piece, char separator, bool starts_in_quotes,
                                    hsmq_error *error)
{
    for (bool open = starts_in_quotes; open;) {
        hsmq_span text;
        hsmq_status status = hsmq_piece_next(piece, &text, error);
        if (!text.at)
            return status;
        hsmq_lines lines = {.next = text.at, .end = text.end};
        for (hsmq_span line; open && hsmq_next_line(&lines, &line);)
            open = hsmq_ends_in_quotes(line, separator, true);
        piece->offset -= (uint64_t)(lines.end - lines.next);
    }
    piece->separator = separator;
    return HSMQ_OK;
}
