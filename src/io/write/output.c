/* Rank 0 alone has the file. The others pass it their bytes in turn, through a buffer of fixed
 * size, which works for pipes and without a shared file system. */
#include "io/write/output.h"

#include "base/compiler.h"
#include "comm/collective.h"
#include "comm/progress.h"
#include "io/bytes/source.h"
#include "io/write/draft.h"

#include <errno.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

enum {
    RELAY_BYTES = 2 << 20,
    RELAY_TAG = 1,
    GZIP_WINDOW = 15 + 16,
    GZIP_MEMORY = 8
};

struct hsmq_output {
    hsmq_context *context;
    bool committed;

    /* On rank 0. */
    hsmq_draft draft;
    int failure; /* the errno of the first write that failed */
    char *relay;
    bool compressed;
    z_stream gzip;
    hsmq_progress progress;

    char path[];
};

const char *hsmq_output_path(const hsmq_output *output)
{
    return output->path;
}

static hsmq_status agree_on_errno(hsmq_output *output, int failure, bool opening, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    char reason[128];
    if (failure == ENOMEM)
        status = hsmq_out_of_memory(error, "the output");
    else if (failure == ERANGE)
        status =
            hsmq_error_set(error, HSMQ_ERROR_INPUT,
                           "cannot resume %s: %s.partial is missing or cut short; start afresh",
                           output->path, output->path);
    else if (failure)
        status = hsmq_error_set(
            error, opening && failure != ENOSPC ? HSMQ_ERROR_INPUT : HSMQ_ERROR_SYSTEM,
            "cannot write %s: %s", strcmp(output->path, "-") ? output->path : "standard output",
            strerror_r(failure, reason, sizeof reason));
    return hsmq_agree(output->context, status, error);
}

static int open_on_rank_0(hsmq_output *output, bool lasting, uint64_t keep)
{
    int failure = hsmq_draft_open(&output->draft, output->path, lasting, keep);
    if (failure)
        return failure;
    if (output->context->ranks > 1 && !(output->relay = malloc(RELAY_BYTES)))
        return ENOMEM;
    if (!hsmq_has_extension(output->path, ".gz"))
        return 0;
    output->compressed = deflateInit2(&output->gzip, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW,
                                      GZIP_MEMORY, Z_DEFAULT_STRATEGY) == Z_OK;
    return output->compressed ? 0 : ENOMEM;
}

static hsmq_status open_output(hsmq_context *context, const char *path, bool lasting, uint64_t keep,
                               hsmq_output **output, hsmq_error *error)
{
    *output = NULL;
    if (!path)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "the output's path is NULL");
    /* Plain bytes under such a name would mislead every tool that meets them. */
    if (hsmq_has_extension(path, ".bz2 .xz .zst .zstd .lz4 .zip .tar .tgz"))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "cannot write %s: of packed files, only .gz can be written; end the "
                              "name in .gz to compress it",
                              path);
    size_t path_size = strlen(path) + 1;
    hsmq_output *self = malloc(sizeof *self + path_size);
    if (self) {
        *self = (hsmq_output){.context = context, .draft.file = -1};
        memcpy(self->path, path, path_size);
    }
    hsmq_status status = hsmq_agree_on_memory(context, self, "the output", error);
    if (!status)
        status = agree_on_errno(self, context->rank ? 0 : open_on_rank_0(self, lasting, keep), true,
                                error);
    if (status)
        hsmq_output_close(self);
    else
        *output = self;
    return status;
}

hsmq_status hsmq_output_open(hsmq_context *context, const char *path, hsmq_output **output,
                             hsmq_error *error)
{
    return open_output(context, path, false, 0, output, error);
}

hsmq_status hsmq_output_resume(hsmq_context *context, const char *path, uint64_t keep,
                               hsmq_output **output, hsmq_error *error)
{
    return open_output(context, path, true, keep, output, error);
}

static void compress_pending(hsmq_output *output, int flush)
{
    unsigned char packed[1 << 15];
    z_stream *gzip = &output->gzip;
    do {
        gzip->next_out = packed;
        gzip->avail_out = sizeof packed;
        (void)deflate(gzip, flush); /* fails only on misuse */
        output->failure = hsmq_draft_write(&output->draft, packed, sizeof packed - gzip->avail_out);
    } while (!output->failure && gzip->avail_out == 0);
}

/* After a failure it drops the bytes, so that the other ranks can finish sending. */
static void append(hsmq_output *output, const void *data, size_t size)
{
    hsmq_progress_advance(&output->progress, size);
    if (output->failure)
        return;
    if (output->compressed) {
        output->gzip.next_in = data;
        output->gzip.avail_in = (unsigned)size;
        compress_pending(output, Z_NO_FLUSH);
    } else {
        output->failure = hsmq_draft_write(&output->draft, data, size);
    }
}

static hsmq_status send_to_rank_0(hsmq_context *context, const void *data, size_t size,
                                  hsmq_error *error)
{
    hsmq_status status = hsmq_may_communicate(context, error);
    if (status)
        return status;
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Issend(data, (int)size, MPI_BYTE, 0, RELAY_TAG, context->comm, &request);
    return hsmq_finish_request(context, result, &request, error);
}

static hsmq_status receive(hsmq_context *context, int rank, void *data, size_t size,
                           hsmq_error *error)
{
    hsmq_status status = hsmq_may_communicate(context, error);
    if (status)
        return status;
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Irecv(data, (int)size, MPI_BYTE, rank, RELAY_TAG, context->comm, &request);
    return hsmq_finish_request(context, result, &request, error);
}

/* Each parcel follows its size, and a size of 0 ends a rank's turn. */
static hsmq_status pass_on(hsmq_output *output, const char *data, size_t size, hsmq_error *error)
{
    if (output->context->rank == 0) {
        append(output, data, size);
        return HSMQ_OK;
    }
    hsmq_status status = send_to_rank_0(output->context, &size, sizeof size, error);
    return status || size == 0 ? status : send_to_rank_0(output->context, data, size, error);
}

static hsmq_status take_turn_of(hsmq_output *output, int rank, hsmq_error *error)
{
    for (;;) {
        size_t size = 0;
        hsmq_status status = receive(output->context, rank, &size, sizeof size, error);
        if (!status && size > 0)
            status = receive(output->context, rank, output->relay, size, error);
        if (status || size == 0)
            return status;
        append(output, output->relay, size);
    }
}

static hsmq_status check_open(const hsmq_output *output, hsmq_error *error)
{
    if (!output->committed)
        return hsmq_may_communicate(output->context, error);
    return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s was committed already", output->path);
}

hsmq_status hsmq_output_write_pieces(hsmq_output *output, const hsmq_bytes *pieces, size_t count,
                                     hsmq_error *error)
{
    hsmq_context *context = output->context;
    hsmq_status status = check_open(output, error);
    hsmq_progress_start(&output->progress, context, "writing", "bytes", 0);
    for (size_t i = 0; i < count; i++)
        for (size_t done = 0; !status && done < pieces[i].size; done += RELAY_BYTES)
            status = pass_on(output, (const char *)pieces[i].data + done,
                             HSMQ_MIN_OF(pieces[i].size - done, RELAY_BYTES), error);
    if (!status && context->rank > 0)
        status = pass_on(output, NULL, 0, error);
    for (int rank = 1; !status && context->rank == 0 && rank < context->ranks; rank++)
        status = take_turn_of(output, rank, error);
    hsmq_progress_end(&output->progress);
    return status ? status : agree_on_errno(output, output->failure, false, error);
}

hsmq_status hsmq_output_write(hsmq_output *output, const void *data, size_t size, hsmq_error *error)
{
    return hsmq_output_write_pieces(output, &(hsmq_bytes){data, size}, 1, error);
}

hsmq_status hsmq_output_flush(hsmq_output *output, uint64_t *size, hsmq_error *error)
{
    hsmq_status status = check_open(output, error);
    if (status)
        return status;
    /* A gzip file may have many members, so it can be cut after any of them. */
    if (output->compressed && !output->failure) {
        compress_pending(output, Z_FINISH);
        (void)deflateReset(&output->gzip);
    }
    *size = hsmq_draft_size(&output->draft);
    status = agree_on_errno(output, output->failure, false, error);
    return status ? status : hsmq_broadcast(output->context, 0, size, sizeof *size, error);
}

hsmq_status hsmq_output_commit(hsmq_output *output, hsmq_error *error)
{
    uint64_t size;
    hsmq_status status = hsmq_output_flush(output, &size, error);
    if (status)
        return status;
    output->committed = true;
    return agree_on_errno(output, hsmq_draft_commit(&output->draft), false, error);
}

void hsmq_output_close(hsmq_output *output)
{
    if (!output)
        return;
    if (output->compressed)
        (void)deflateEnd(&output->gzip);
    hsmq_draft_close(&output->draft);
    free(output->relay);
    free(output);
}
