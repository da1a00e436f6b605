/* An input: a plain file, of which every rank reads its own part, or a stream (compressed, an
 * archive's member, recoded from UTF-16, a pipe), which rank 0 reads once and deals out. */
#ifndef HSMQ_IO_BYTES_SOURCE_H
#define HSMQ_IO_BYTES_SOURCE_H

#include <hsmq/context.h>

#define HSMQ_HEAD_BYTES ((size_t)1 << 20)
#define HSMQ_SOURCE_PADDING 128 /* zero bytes after what hsmq_source_read gives */

typedef struct hsmq_source {
    hsmq_context *context;
    char *path;    /* for messages */
    char *name;    /* of the content: the archive's member, or the path less its ".gz" */
    int file;      /* of a plain file, on every rank; -1 for a stream */
    uint64_t size; /* of a plain file, or of a stream that fits in `head`; else UINT64_MAX */
    char *head;    /* on every rank, the first bytes and then a zero byte */
    size_t head_size;
    uint64_t position;          /* of the next byte that hsmq_source_next gives */
    struct hsmq_stream *stream; /* on rank 0 */
    int stream_file;            /* likewise */
} hsmq_source;

/* Collective. "-" is standard input, and ARCHIVE/MEMBER a member of an archive. After a failure
 * there is nothing to close. */
hsmq_status hsmq_source_open(hsmq_context *context, const char *path, hsmq_source *source,
                             hsmq_error *error);
void hsmq_source_close(hsmq_source *source);

/* Whether the name ends in one of `extensions`, such as ".mtx .mm", in any case. */
bool hsmq_has_extension(const char *name, const char *extensions);

/* Reads from a plain file. Any thread. */
hsmq_status hsmq_source_pread(const hsmq_source *source, uint64_t offset, void *buffer, size_t size,
                              hsmq_error *error);

/* Collective. Gives every rank the next `size` bytes; fewer only at the end. */
hsmq_status hsmq_source_next(hsmq_source *source, char *buffer, size_t size, size_t *given,
                             hsmq_error *error);

/* Collective. Gives every rank all of a small input, and a zero byte, in memory that it frees. */
hsmq_status hsmq_source_read_all(hsmq_source *source, char **text, size_t *size, hsmq_error *error);

/* Collective. Gives each rank the `size` bytes at its `offset`, in memory that it frees; fails if
 * the input ends before. For the sake of streams, ranges must ascend without overlap, from rank to
 * rank and from call to call. A size that the input lacks is never allocated. */
hsmq_status hsmq_source_read(hsmq_source *source, uint64_t offset, uint64_t size, void **data,
                             hsmq_error *error);

/* Collective. Fails unless the input is exactly `size` bytes long. It reads a stream to its end,
 * where the checksum is, so call it last. */
hsmq_status hsmq_source_expect_end(hsmq_source *source, uint64_t size, hsmq_error *error);

#endif
