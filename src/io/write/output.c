/* Rank 0 makes the file. Of a large write, each rank that can reach the file writes its own range.
 * All else is passed to rank 0 in turn, through a buffer of fixed size, which works for pipes and
 * without a shared file system. */
#include "io/write/output.h"

#include "base/compiler.h"
#include "comm/collective.h"
#include "comm/progress.h"
#include "io/bytes/source.h"
#include "io/write/draft.h"

#include <hsmq/array.h>

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

enum {
    LARGE_BYTES = 1 << 20, /* from ranks other than 0, in one write */
    RELAY_BYTES = 2 << 20,
    RELAY_TAG = 1,
    GZIP_WINDOW = 15 + 16,
    GZIP_MEMORY = 8
};

struct hsmq_output {
    hsmq_context *context;
    bool compressed, committed;
    bool invited;     /* the other ranks have tried to reach the draft */
    hsmq_draft draft; /* closed on those that cannot */
    int failure;      /* the errno of this rank's first write that failed */
    hsmq_progress progress;
    hsmq_array *kept; /* takes the place of a file */

    /* On rank 0. */
    char *relay;
    z_stream gzip;
    bool gzip_open;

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

static bool open_gzip(z_stream *gzip)
{
    return deflateInit2(gzip, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW, GZIP_MEMORY,
                        Z_DEFAULT_STRATEGY) == Z_OK;
}

static int open_on_rank_0(hsmq_output *output, bool lasting, uint64_t keep)
{
    int failure = hsmq_draft_open(&output->draft, output->path, lasting, keep);
    if (failure)
        return failure;
    if (output->context->ranks > 1 && !(output->relay = malloc(RELAY_BYTES)))
        return ENOMEM;
    output->gzip_open = output->compressed && open_gzip(&output->gzip);
    return output->compressed && !output->gzip_open ? ENOMEM : 0;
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
        *self = (hsmq_output){
            .context = context, .compressed = hsmq_has_extension(path, ".gz"), .draft.file = -1};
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

hsmq_status hsmq_output_open_in_memory(hsmq_context *context, const hsmq_output *model,
                                       hsmq_array *kept, hsmq_output **output, hsmq_error *error)
{
    size_t path_size = strlen(model->path) + 1;
    hsmq_output *self = *output = malloc(sizeof *self + path_size);
    if (self) {
        *self = (hsmq_output){.context = context, .kept = kept, .draft.file = -1};
        memcpy(self->path, model->path, path_size);
    }
    return hsmq_agree_on_memory(context, self, "the output", error);
}

static hsmq_status keep_in_memory(hsmq_output *output, const hsmq_bytes *pieces, size_t count,
                                  hsmq_error *error)
{
    hsmq_context *context = output->context;
    hsmq_array passing = {0}, *own = context->rank == 0 ? output->kept : &passing;
    for (size_t i = 0; i < count; i++)
        hsmq_array_append(own, pieces[i].data, pieces[i].size, 1);
    void *others;
    size_t size;
    hsmq_status status =
        hsmq_gather(context, 0, passing.items, passing.count, 1, &others, &size, error);
    hsmq_array_append(own, others, size, 1);
    free(others);
    free(passing.items);
    return status ? status : hsmq_agree_on_memory(context, !own->failed, "the output", error);
}

/* The bytes of one write, and how each rank's get into the file. */
typedef struct batch {
    const hsmq_bytes *pieces;
    size_t count;
    size_t next, used; /* the first piece that is not yet done, and how much of it is */
    bool packed;       /* they need no more compressing */
    struct portion {
        uint64_t size, joined;
    } * portions;   /* of each rank */
    uint64_t start; /* in the file; UINT64_MAX if all goes through rank 0 */
    uint64_t page;
} batch;

/* The next bytes, up to so many, that lie in one piece. */
static hsmq_bytes take_bytes(batch *self, uint64_t most)
{
    while (self->next + 1 < self->count && self->used == self->pieces[self->next].size) {
        self->next++;
        self->used = 0;
    }
    const hsmq_bytes *piece = &self->pieces[self->next];
    hsmq_bytes taken = {(const char *)piece->data + self->used,
                        HSMQ_MIN_OF(piece->size - self->used, HSMQ_MIN_OF(most, RELAY_BYTES))};
    self->used += taken.size;
    return taken;
}

/* Writes what comes out to the draft or, if there is one, to `memory`. */
static void compress_bytes(hsmq_output *output, z_stream *gzip, hsmq_bytes bytes, int flush,
                           hsmq_array *memory)
{
    unsigned char packed[1 << 15];
    gzip->next_in = bytes.data;
    gzip->avail_in = (unsigned)bytes.size;
    for (gzip->avail_out = 0; !output->failure && gzip->avail_out == 0;) {
        gzip->next_out = packed;
        gzip->avail_out = sizeof packed;
        (void)deflate(gzip, flush); /* fails only on misuse */
        size_t size = sizeof packed - gzip->avail_out;
        if (memory)
            hsmq_array_append(memory, packed, size, 1);
        else
            output->failure = hsmq_draft_write(&output->draft, packed, size);
    }
}

/* A gzip file may have many members, so ranks can make their own, and it can be cut after any. */
static void end_member(hsmq_output *output)
{
    if (output->gzip_open && !output->failure) {
        compress_bytes(output, &output->gzip, (hsmq_bytes){0}, Z_FINISH, NULL);
        (void)deflateReset(&output->gzip);
    }
}

static void make_member(hsmq_output *output, batch *own, uint64_t size, hsmq_array *member)
{
    z_stream gzip = {0};
    member->failed = size > 0 && !open_gzip(&gzip);
    while (size > 0 && !member->failed) {
        hsmq_bytes bytes = take_bytes(own, size);
        size -= bytes.size;
        compress_bytes(output, &gzip, bytes, size > 0 ? Z_NO_FLUSH : Z_FINISH, member);
    }
    (void)deflateEnd(&gzip);
    if (member->failed && !output->failure)
        output->failure = ENOMEM;
}

/* After a failure it drops the bytes, so that the other ranks can finish sending. */
static void append(hsmq_output *output, const batch *self, hsmq_bytes bytes)
{
    hsmq_progress_advance(&output->progress, bytes.size);
    if (output->compressed && !self->packed)
        compress_bytes(output, &output->gzip, bytes, Z_NO_FLUSH, NULL);
    else if (!output->failure)
        output->failure = hsmq_draft_write(&output->draft, bytes.data, bytes.size);
}

static void append_own(hsmq_output *output, batch *self, uint64_t size)
{
    for (hsmq_bytes bytes; size > 0; size -= bytes.size) {
        bytes = take_bytes(self, size);
        append(output, self, bytes);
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

/* Each parcel follows its size. */
static hsmq_status pass_on(hsmq_output *output, batch *self, uint64_t size, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (hsmq_bytes bytes; !status && size > 0; size -= bytes.size) {
        bytes = take_bytes(self, size);
        status = send_to_rank_0(output->context, &bytes.size, sizeof bytes.size, error);
        if (!status)
            status = send_to_rank_0(output->context, bytes.data, bytes.size, error);
    }
    return status;
}

static hsmq_status take_from(hsmq_output *output, const batch *self, int rank, uint64_t size,
                             hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (size_t parcel = 0; !status && size > 0; size -= parcel) {
        status = receive(output->context, rank, &parcel, sizeof parcel, error);
        if (!status)
            status = receive(output->context, rank, output->relay, parcel, error);
        if (!status)
            append(output, self, (hsmq_bytes){output->relay, parcel});
    }
    return status;
}

/* A rank writes only whole pages itself, because over NFS two writers of one page may undo each
 * other. Rank 0 writes the bytes before and after them. */
typedef struct range {
    uint64_t before, own, after;
} range;

static range range_of(const batch *self, int rank, uint64_t offset)
{
    uint64_t size = self->portions[rank].size;
    if (self->start == UINT64_MAX || !self->portions[rank].joined || size < 2 * self->page)
        return (range){.before = size};
    uint64_t before = (self->page - (self->start + offset) % self->page) % self->page;
    uint64_t after = (size - before) % self->page;
    return (range){before, size - before - after, after};
}

static hsmq_status write_on_rank_0(hsmq_output *output, batch *self, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    uint64_t offset = self->portions[0].size;
    append_own(output, self, offset);
    for (int rank = 1; !status && rank < output->context->ranks;
         offset += self->portions[rank++].size) {
        range theirs = range_of(self, rank, offset);
        status = take_from(output, self, rank, theirs.before, error);
        if (theirs.own > 0 && !output->failure)
            output->failure = hsmq_draft_skip(&output->draft, theirs.own);
        if (!status)
            status = take_from(output, self, rank, theirs.after, error);
    }
    return status;
}

/* A rank writes its pages before it waits for its turn at rank 0. */
static hsmq_status write_on_other_rank(hsmq_output *output, batch *self, hsmq_error *error)
{
    hsmq_context *context = output->context;
    uint64_t offset = 0;
    for (int rank = 0; rank < context->rank; rank++)
        offset += self->portions[rank].size;
    range ours = range_of(self, context->rank, offset);
    batch rest = *self;
    if (ours.own > 0) {
        for (uint64_t left = ours.before; left > 0;)
            left -= take_bytes(&rest, left).size;
        if (!output->failure)
            output->failure = hsmq_draft_seek(&output->draft, self->start + offset + ours.before);
        append_own(output, &rest, ours.own);
        /* Rank 0's sync reaches only its own host. */
        if (!output->failure && context->host_ranks < context->ranks)
            output->failure = hsmq_draft_sync(&output->draft);
    }
    hsmq_status status = pass_on(output, self, ours.before, error);
    return status ? status : pass_on(output, &rest, ours.after, error);
}

static hsmq_status gather_portions(const hsmq_output *output, batch *self, hsmq_error *error)
{
    uint64_t own[] = {0, output->draft.file >= 0}, *all;
    for (size_t i = 0; i < self->count; i++)
        own[0] += self->pieces[i].size;
    free(self->portions);
    hsmq_status status = hsmq_gather_values(output->context, own, HSMQ_COUNT_OF(own), &all, error);
    self->portions = (struct portion *)all;
    return status;
}

static bool is_large(const hsmq_context *context, const batch *self)
{
    uint64_t size = 0;
    for (int rank = 1; rank < context->ranks; rank++)
        size += self->portions[rank].size;
    return size >= LARGE_BYTES;
}

static hsmq_status invite_ranks(hsmq_output *output, hsmq_error *error)
{
    hsmq_context *context = output->context;
    hsmq_invitation invitation;
    if (context->rank == 0)
        hsmq_draft_invite(&output->draft, context->host_ranks < context->ranks, &invitation);
    hsmq_status status = hsmq_broadcast(context, 0, &invitation, sizeof invitation, error);
    if (!status && context->rank > 0)
        hsmq_draft_join(&output->draft, &invitation);
    output->invited = true;
    return status;
}

/* Has each rank compress its own bytes, into `member`, and find its place in the file. */
static hsmq_status share_out(hsmq_output *output, batch *self, hsmq_array *member,
                             hsmq_bytes *packed, hsmq_error *error)
{
    if (output->compressed) {
        if (output->gzip.total_in > 0)
            end_member(output);
        make_member(output, self, self->portions[output->context->rank].size, member);
        *packed = (hsmq_bytes){member->items, member->count};
        *self = (batch){.pieces = packed, .count = 1, .packed = true, .portions = self->portions};
    }
    hsmq_status status = output->invited ? HSMQ_OK : invite_ranks(output, error);
    uint64_t place[] = {hsmq_draft_size(&output->draft), (uint64_t)sysconf(_SC_PAGESIZE)};
    if (!status)
        status = hsmq_broadcast(output->context, 0, place, sizeof place, error);
    self->start = place[0];
    self->page = place[1];
    return status ? status : gather_portions(output, self, error);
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
    if (output->kept)
        return keep_in_memory(output, pieces, count, error);
    hsmq_context *context = output->context;
    batch self = {.pieces = pieces, .count = count, .start = UINT64_MAX};
    hsmq_array member = {0};
    hsmq_bytes packed;
    hsmq_status status = check_open(output, error);
    if (!status)
        status = gather_portions(output, &self, error);
    hsmq_progress_start(&output->progress, context, "writing", "bytes", 0);
    if (!status && is_large(context, &self))
        status = share_out(output, &self, &member, &packed, error);
    if (!status)
        status = context->rank == 0 ? write_on_rank_0(output, &self, error)
                                    : write_on_other_rank(output, &self, error);
    free(self.portions);
    free(member.items);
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
    if (output->kept)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "a team's lines cannot be flushed or committed");
    end_member(output);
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
    if (output->gzip_open)
        (void)deflateEnd(&output->gzip);
    hsmq_draft_close(&output->draft);
    free(output->relay);
    free(output);
}
