/* The bytes of a file, or of a member of an archive, after decompression. One rank alone. */
#ifndef HSMQ_IO_BYTES_UNPACK_H
#define HSMQ_IO_BYTES_UNPACK_H

#include "comm/context.h"

typedef struct hsmq_unpacker hsmq_unpacker;

/* Reads from `file`, which stays the caller's. Of an archive it takes the member whose name is, or
 * else ends in, `member`; for NULL the only one that could be a graph. Close the unpacker after a
 * failure too. */
hsmq_status hsmq_unpack_open(const hsmq_context *context, int file, const char *member,
                             hsmq_unpacker **unpacker, hsmq_error *error);
void hsmq_unpack_close(hsmq_unpacker *unpacker);

/* Gives fewer than `size` bytes only at the end, once all checksums have been verified. */
hsmq_status hsmq_unpack_read(hsmq_unpacker *unpacker, char *buffer, size_t size, size_t *given,
                             hsmq_error *error);

/* The member being read; NULL if the file is no archive. */
const char *hsmq_unpack_member(const hsmq_unpacker *unpacker);

/* Whether the bytes are the file's own. */
bool hsmq_unpack_is_verbatim(const hsmq_unpacker *unpacker);

#endif
