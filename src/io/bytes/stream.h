/* Unpacked bytes in which text has been made plain: UTF-16 and UTF-32 become UTF-8, and a bare CR
 * becomes LF. Binary data passes unchanged. One rank alone. */
#ifndef HSMQ_IO_BYTES_STREAM_H
#define HSMQ_IO_BYTES_STREAM_H

#include "io/bytes/unpack.h"

typedef struct hsmq_stream hsmq_stream;

/* As hsmq_unpack_open. */
hsmq_status hsmq_stream_open(const hsmq_context *context, int file, const char *member,
                             hsmq_stream **stream, hsmq_error *error);
void hsmq_stream_close(hsmq_stream *stream);

/* As their namesakes in unpack.h. */
hsmq_status hsmq_stream_read(hsmq_stream *stream, char *buffer, size_t size, size_t *given,
                             hsmq_error *error);
const char *hsmq_stream_member(const hsmq_stream *stream);
bool hsmq_stream_is_verbatim(const hsmq_stream *stream);

#endif
