#include "io/bytes/codecs.h"

#include <bzlib.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#define LONGEST_ZSTD_WINDOW_LOG 31

static void advance(hsmq_flow *flow, size_t in_left, size_t out_left)
{
    flow->in += flow->in_size - in_left;
    flow->out += flow->out_size - out_left;
    flow->in_size = in_left;
    flow->out_size = out_left;
}

static void *start_gzip(void)
{
    z_stream *stream = calloc(1, sizeof *stream);
    if (stream && inflateInit2(stream, 16 + MAX_WBITS) == Z_OK)
        return stream;
    free(stream);
    return NULL;
}

static hsmq_decoded step_gzip(void *state, hsmq_flow *flow)
{
    z_stream *stream = state;
    stream->next_in = flow->in;
    stream->avail_in = (uInt)flow->in_size;
    stream->next_out = flow->out;
    stream->avail_out = (uInt)flow->out_size;
    int result = inflate(stream, Z_NO_FLUSH);
    advance(flow, stream->avail_in, stream->avail_out);
    return result == Z_OK || result == Z_BUF_ERROR ? HSMQ_DECODED_SOME
           : result == Z_STREAM_END                ? HSMQ_DECODED_ALL
           : result == Z_MEM_ERROR                 ? HSMQ_DECODED_NO_MEMORY
                                                   : HSMQ_DECODED_DAMAGE;
}

static void stop_gzip(void *state)
{
    inflateEnd(state);
    free(state);
}

static void *start_bzip2(void)
{
    bz_stream *stream = calloc(1, sizeof *stream);
    if (stream && BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK)
        return stream;
    free(stream);
    return NULL;
}

static hsmq_decoded step_bzip2(void *state, hsmq_flow *flow)
{
    bz_stream *stream = state;
    stream->next_in = (char *)flow->in;
    stream->avail_in = (unsigned)flow->in_size;
    stream->next_out = (char *)flow->out;
    stream->avail_out = (unsigned)flow->out_size;
    int result = BZ2_bzDecompress(stream);
    advance(flow, stream->avail_in, stream->avail_out);
    return result == BZ_OK           ? HSMQ_DECODED_SOME
           : result == BZ_STREAM_END ? HSMQ_DECODED_ALL
           : result == BZ_MEM_ERROR  ? HSMQ_DECODED_NO_MEMORY
                                     : HSMQ_DECODED_DAMAGE;
}

static void stop_bzip2(void *state)
{
    BZ2_bzDecompressEnd(state);
    free(state);
}

static void *start_xz(void)
{
    lzma_stream *stream = calloc(1, sizeof *stream);
    if (stream && lzma_stream_decoder(stream, UINT64_MAX, 0) == LZMA_OK)
        return stream;
    free(stream);
    return NULL;
}

static hsmq_decoded step_xz(void *state, hsmq_flow *flow)
{
    lzma_stream *stream = state;
    stream->next_in = flow->in;
    stream->avail_in = flow->in_size;
    stream->next_out = flow->out;
    stream->avail_out = flow->out_size;
    lzma_ret result = lzma_code(stream, LZMA_RUN);
    advance(flow, stream->avail_in, stream->avail_out);
    return result == LZMA_OK || result == LZMA_BUF_ERROR ? HSMQ_DECODED_SOME
           : result == LZMA_STREAM_END                   ? HSMQ_DECODED_ALL
           : result == LZMA_MEM_ERROR                    ? HSMQ_DECODED_NO_MEMORY
                                                         : HSMQ_DECODED_DAMAGE;
}

static void stop_xz(void *state)
{
    lzma_end(state);
    free(state);
}

static void *start_zstd(void)
{
    ZSTD_DCtx *stream = ZSTD_createDCtx();
    if (stream)
        ZSTD_DCtx_setParameter(stream, ZSTD_d_windowLogMax, LONGEST_ZSTD_WINDOW_LOG);
    return stream;
}

static hsmq_decoded step_zstd(void *state, hsmq_flow *flow)
{
    ZSTD_inBuffer in = {flow->in, flow->in_size, 0};
    ZSTD_outBuffer out = {flow->out, flow->out_size, 0};
    size_t result = ZSTD_decompressStream(state, &out, &in);
    advance(flow, in.size - in.pos, out.size - out.pos);
    if (!ZSTD_isError(result))
        return result == 0 ? HSMQ_DECODED_ALL : HSMQ_DECODED_SOME;
    return ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation ? HSMQ_DECODED_NO_MEMORY
                                                                     : HSMQ_DECODED_DAMAGE;
}

static void stop_zstd(void *state)
{
    ZSTD_freeDCtx(state);
}

static bool starts_with(const unsigned char *start, size_t size, size_t offset, const char *magic)
{
    return size >= offset + strlen(magic) && memcmp(start + offset, magic, strlen(magic)) == 0;
}

const hsmq_codec *hsmq_find_codec(const unsigned char *start, size_t size)
{
    static const hsmq_codec gzip = {"gzip", start_gzip, step_gzip, stop_gzip};
    static const hsmq_codec bzip2 = {"bzip2", start_bzip2, step_bzip2, stop_bzip2};
    static const hsmq_codec xz = {"xz", start_xz, step_xz, stop_xz};
    static const hsmq_codec zstd = {"zstd", start_zstd, step_zstd, stop_zstd};
    if (starts_with(start, size, 0, "\x1f\x8b"))
        return &gzip;
    /* A name may start with BZh too, so the mark of a block or of the end must follow. */
    if (starts_with(start, size, 0, "BZh") &&
        (starts_with(start, size, 4, "1AY&SY") || starts_with(start, size, 4, "\x17rE8P\x90")))
        return &bzip2;
    if (starts_with(start, size, 0, "\3757zXZ"))
        return &xz;
    bool is_skippable = starts_with(start, size, 1, "\x2a\x4d\x18") && *start >> 4 == 5;
    return is_skippable || starts_with(start, size, 0, "\x28\xb5\x2f\xfd") ? &zstd : NULL;
}
