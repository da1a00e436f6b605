#include "io/bytes/stream.h"

#include "base/compiler.h"
#include "base/memory.h"
#include "io/text.h"

#include <errno.h>
#include <iconv.h>

#define BLOCK_BYTES (1 << 16)

struct hsmq_stream {
    hsmq_unpacker *unpacker;
    const char *encoding; /* NULL if the bytes need no decoding */
    iconv_t decoder;
    bool fixes_line_ends, after_return;
    size_t raw_size;
    hsmq_span ready; /* in `plain` */
    char raw[BLOCK_BYTES], plain[2 * BLOCK_BYTES];
};

/* Whether the text starts with ASCII characters whose other byte, at `zero`, is zero. */
static bool is_wide_ascii(const char *text, size_t size, size_t zero)
{
    for (size_t i = 0; i + 1 < HSMQ_MIN_OF(size, 8); i += 2)
        if (text[i + zero] != 0 || (signed char)text[i + 1 - zero] < '\t')
            return false;
    return size >= 4;
}

static const char *find_encoding(const char *text, size_t size)
{
    if (size >= 4 && memcmp(text, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (size >= 4 && memcmp(text, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    if ((size >= 2 && memcmp(text, "\xff\xfe", 2) == 0) || is_wide_ascii(text, size, 1))
        return "UTF-16LE";
    if ((size >= 2 && memcmp(text, "\xfe\xff", 2) == 0) || is_wide_ascii(text, size, 0))
        return "UTF-16BE";
    return NULL;
}

static bool is_text_with_bare_return(const char *text, size_t size)
{
    if (memchr(text, '\0', size))
        return false;
    for (size_t i = 0; i + 1 < size; i++)
        if (text[i] == '\r' && text[i + 1] != '\n')
            return true;
    return false;
}

static size_t fix_line_ends(hsmq_stream *stream, size_t size)
{
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        char c = stream->plain[i];
        if (c != '\n' || !stream->after_return)
            stream->plain[kept++] = (char)(c == '\r' ? '\n' : c);
        stream->after_return = c == '\r';
    }
    return kept;
}

/* Converts `raw`, but for a character that its end cuts in two. */
static hsmq_status convert(hsmq_stream *stream, hsmq_error *error)
{
    char *in = stream->raw, *out = stream->plain;
    size_t left = stream->raw_size, room = sizeof stream->plain;
    if (!stream->encoding) {
        out = mempcpy(out, in, left);
        left = 0;
    } else if (iconv(stream->decoder, &in, &left, &out, &room) == (size_t)-1 &&
               (errno != EINVAL || stream->raw_size < BLOCK_BYTES)) {
        return HSMQ_BAD_INPUT(error, "the text starts as %s but is not valid so; save it as UTF-8",
                              stream->encoding);
    }
    memmove(stream->raw, in, left);
    stream->raw_size = left;
    size_t size = (size_t)(out - stream->plain);
    size = stream->fixes_line_ends ? fix_line_ends(stream, size) : size;
    stream->ready = (hsmq_span){stream->plain, stream->plain + size};
    return HSMQ_OK;
}

static hsmq_status fill(hsmq_stream *stream, hsmq_error *error)
{
    size_t got;
    hsmq_status status = hsmq_unpack_read(stream->unpacker, stream->raw + stream->raw_size,
                                          BLOCK_BYTES - stream->raw_size, &got, error);
    stream->raw_size += got;
    return status;
}

hsmq_status hsmq_stream_open(const hsmq_context *context, int file, const char *member,
                             hsmq_stream **stream, hsmq_error *error)
{
    hsmq_stream *self = *stream = calloc(1, sizeof *self);
    if (!self)
        return hsmq_out_of_memory(error, "reading");
    hsmq_status status = hsmq_unpack_open(context, file, member, &self->unpacker, error);
    if (status == HSMQ_OK)
        status = fill(self, error);
    if (status != HSMQ_OK)
        return status;
    const char *encoding = find_encoding(self->raw, self->raw_size);
    if (encoding) {
        self->decoder = iconv_open("UTF-8", encoding);
        if ((intptr_t)self->decoder == -1)
            return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                                  "cannot decode %s here; save the file as UTF-8", encoding);
    }
    self->encoding = encoding;
    self->fixes_line_ends = encoding || is_text_with_bare_return(self->raw, self->raw_size);
    return convert(self, error);
}

void hsmq_stream_close(hsmq_stream *stream)
{
    if (!stream)
        return;
    if (stream->encoding)
        iconv_close(stream->decoder);
    hsmq_unpack_close(stream->unpacker);
    free(stream);
}

hsmq_status hsmq_stream_read(hsmq_stream *stream, char *buffer, size_t size, size_t *given,
                             hsmq_error *error)
{
    for (*given = 0;;) {
        size_t part = HSMQ_MIN_OF(size - *given, hsmq_span_length(stream->ready));
        memcpy(buffer + *given, stream->ready.at, part);
        stream->ready.at += part;
        *given += part;
        if (*given == size)
            return HSMQ_OK;
        if (!stream->fixes_line_ends) {
            hsmq_status status =
                hsmq_unpack_read(stream->unpacker, buffer + *given, size - *given, &part, error);
            *given += part;
            return status;
        }
        hsmq_status status = fill(stream, error);
        if (status != HSMQ_OK || stream->raw_size == 0)
            return status;
        status = convert(stream, error);
        if (status != HSMQ_OK)
            return status;
    }
}

const char *hsmq_stream_member(const hsmq_stream *stream)
{
    return hsmq_unpack_member(stream->unpacker);
}

bool hsmq_stream_is_verbatim(const hsmq_stream *stream)
{
    return !stream->fixes_line_ends && hsmq_unpack_is_verbatim(stream->unpacker);
}
