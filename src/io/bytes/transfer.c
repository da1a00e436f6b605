/* The ways in which the bytes of an open source reach the ranks. */
#include "io/bytes/source.h"

#include "base/compiler.h"
#include "base/slice.h"
#include "comm/chunks.h"
#include "comm/collective.h"
#include "io/bytes/stream.h"
#include "io/text.h"

#include <errno.h>
#include <unistd.h>

#define STEP_BYTES ((size_t)4 << 20)
#define MOST_WHOLE_BYTES (UINT64_C(4) << 30)

hsmq_status hsmq_source_pread(const hsmq_source *source, uint64_t offset, void *buffer, size_t size,
                              hsmq_error *error)
{
    for (size_t done = 0; done < size;) {
        if (atomic_load(&source->context->interrupted))
            return hsmq_error_set(error, HSMQ_ERROR_INTERRUPTED, "interrupted while reading");
        ssize_t got = pread(source->file, (char *)buffer + done,
                            HSMQ_MIN_OF(size - done, STEP_BYTES), (off_t)(offset + done));
        if (got == 0 || (got < 0 && errno != EINTR))
            return hsmq_error_set(error, HSMQ_ERROR_SYSTEM, "cannot read %s: %s", source->path,
                                  got ? strerror(errno) : "it shrank meanwhile");
        done += got > 0 ? (size_t)got : 0;
    }
    return HSMQ_OK;
}

/* Collective. */
static hsmq_status next_of_stream(hsmq_source *source, char *buffer, size_t size, size_t *given,
                                  hsmq_error *error)
{
    hsmq_context *context = source->context;
    hsmq_status status = HSMQ_OK;
    *given = 0;
    if (atomic_load(&context->interrupted))
        status = hsmq_error_set(error, HSMQ_ERROR_INTERRUPTED, "interrupted while reading");
    else if (context->rank == 0)
        status = hsmq_stream_read(source->stream, buffer, size, given, error);
    status = hsmq_agree(context, hsmq_locate(source, 0, status, error), error);
    if (status == HSMQ_OK)
        status = hsmq_broadcast(context, 0, given, sizeof *given, error);
    return status == HSMQ_OK ? hsmq_broadcast(context, 0, buffer, *given, error) : status;
}

hsmq_status hsmq_source_next(hsmq_source *source, char *buffer, size_t size, size_t *given,
                             hsmq_error *error)
{
    size = HSMQ_MIN_OF(size, source->size - source->position);
    size_t known = 0;
    if (source->position < source->head_size) {
        known = HSMQ_MIN_OF(size, source->head_size - source->position);
        memcpy(buffer, source->head + source->position, known);
    }
    size_t more = size - known;
    hsmq_status status = HSMQ_OK;
    if (more > 0 && source->file < 0) {
        status = next_of_stream(source, buffer + known, more, &more, error);
    } else if (more > 0) {
        status = hsmq_source_pread(source, source->position + known, buffer + known, more, error);
        status = hsmq_agree(source->context, status, error);
    }
    *given = known + more;
    source->position += *given;
    return status;
}

hsmq_status hsmq_source_read_all(hsmq_source *source, char **text, size_t *size, hsmq_error *error)
{
    *text = NULL;
    *size = 0;
    hsmq_status status = HSMQ_OK;
    size_t step = HSMQ_MIN_OF(STEP_BYTES - 1, source->size) + 1;
    for (size_t capacity = 0, given = step; status == HSMQ_OK && given == step; *size += given) {
        bool allocated = hsmq_reserve(text, &capacity, *size + step + 1, 1);
        status = hsmq_agree_on_memory(source->context, allocated, "the text of a file", error);
        if (status == HSMQ_OK && (source->file >= 0 ? source->size : *size) > MOST_WHOLE_BYTES)
            status = HSMQ_BAD_INPUT(error, "%s: it is longer than 4 GiB, the limit for such a file",
                                    source->path);
        if (status == HSMQ_OK)
            status = hsmq_source_next(source, *text + *size, step, &given, error);
    }
    if (status == HSMQ_OK) {
        (*text)[*size] = '\0';
        return HSMQ_OK;
    }
    free(*text);
    *text = NULL;
    return status;
}

static hsmq_status refuse_short(const hsmq_source *source, uint64_t size, hsmq_error *error)
{
    return HSMQ_BAD_INPUT(error,
                          "%s: it ends after %" PRIu64
                          " bytes, before all that its header promises; it is truncated or damaged",
                          source->path, size);
}

typedef struct range {
    const hsmq_source *source;
    uint64_t offset, size;
    char *data;
    atomic_bool failed;
    hsmq_error failure;
} range;

static void read_slice(void *argument, uint64_t start, uint64_t end)
{
    range *whole = argument;
    hsmq_error error;
    if (hsmq_source_pread(whole->source, whole->offset + start, whole->data + start, end - start,
                          &error) != HSMQ_OK &&
        !atomic_exchange(&whole->failed, true))
        whole->failure = error;
}

static hsmq_status read_of_file(const hsmq_source *source, uint64_t offset, uint64_t size,
                                char **data, hsmq_error *error)
{
    if (offset > source->size || size > source->size - offset)
        return refuse_short(source, source->size, error);
    *data = hsmq_alloc(size + HSMQ_SOURCE_PADDING, 1);
    if (!*data)
        return hsmq_out_of_memory(error, "a part of the file");
    range whole = {.source = source, .offset = offset, .size = size, .data = *data};
    hsmq_for_chunks(source->context, size, STEP_BYTES, read_slice, &whole);
    return whole.failed ? hsmq_error_set(error, whole.failure.status, "%s", whole.failure.message)
                        : HSMQ_OK;
}

/* Collective. The stream goes past all ranks up to `end`, and each keeps what is its own. */
static hsmq_status read_of_stream(hsmq_source *source, uint64_t offset, uint64_t size, uint64_t end,
                                  char **data, hsmq_error *error)
{
    char *step = malloc(STEP_BYTES);
    size_t capacity = 0, kept = 0;
    bool allocated = step && hsmq_reserve(data, &capacity, HSMQ_SOURCE_PADDING, 1);
    hsmq_status status = hsmq_agree_on_memory(source->context, allocated, "reading", error);
    while (status == HSMQ_OK && source->position < end) {
        uint64_t start = source->position;
        size_t wanted = HSMQ_MIN_OF(STEP_BYTES, end - start), given;
        status = hsmq_source_next(source, step, wanted, &given, error);
        if (status == HSMQ_OK && given < wanted)
            status = refuse_short(source, source->position, error);
        if (status != HSMQ_OK)
            break;
        if (offset + kept >= start && offset + kept < source->position) {
            size_t own = HSMQ_MIN_OF(size - kept, source->position - (offset + kept));
            allocated = hsmq_reserve(data, &capacity, kept + own + HSMQ_SOURCE_PADDING, 1);
            if (allocated)
                memcpy(*data + kept, step + (offset + kept - start), own);
            kept += own;
        }
        status = hsmq_agree_on_memory(source->context, allocated, "a part of the file", error);
    }
    free(step);
    if (status == HSMQ_OK && kept != size)
        status = HSMQ_BAD_INPUT(error, "%s: its parts overlap; it is damaged", source->path);
    return status;
}

hsmq_status hsmq_source_read(hsmq_source *source, uint64_t offset, uint64_t size, void **data,
                             hsmq_error *error)
{
    char *bytes = NULL;
    hsmq_status status;
    if (source->file >= 0) {
        status = read_of_file(source, offset, size, &bytes, error);
    } else {
        uint64_t end = size <= UINT64_MAX - offset ? offset + size : UINT64_MAX;
        status = hsmq_reduce(source->context, HSMQ_MAX, &end, 1, error);
        if (status == HSMQ_OK)
            status = read_of_stream(source, offset, size, end, &bytes, error);
    }
    status = hsmq_agree(source->context, status, error);
    if (status == HSMQ_OK && bytes) {
        memset(bytes + size, 0, HSMQ_SOURCE_PADDING);
    } else {
        free(bytes);
        bytes = NULL;
    }
    *data = bytes;
    return status;
}

hsmq_status hsmq_source_expect_end(hsmq_source *source, uint64_t size, hsmq_error *error)
{
    void *nothing;
    hsmq_status status = hsmq_source_read(source, size, 0, &nothing, error);
    free(nothing);
    char extra;
    size_t given = source->file >= 0 && source->size > size;
    if (status == HSMQ_OK && source->file < 0)
        status = hsmq_source_next(source, &extra, 1, &given, error);
    if (status == HSMQ_OK && (given > 0 || source->position > size))
        return HSMQ_BAD_INPUT(error,
                              "%s: it goes on after the %" PRIu64 " bytes that its header promises",
                              source->path, size);
    return status;
}
