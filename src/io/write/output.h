/* What the library's own writers may ask of an output. */
#ifndef HSMQ_IO_WRITE_OUTPUT_H
#define HSMQ_IO_WRITE_OUTPUT_H

#include <hsmq/output.h>

/* As it was given. */
const char *hsmq_output_path(const hsmq_output *output);

typedef struct hsmq_bytes {
    const void *data;
    size_t size;
} hsmq_bytes;

/* As hsmq_output_write, for bytes that lie in several pieces. */
hsmq_status hsmq_output_write_pieces(hsmq_output *output, const hsmq_bytes *pieces, size_t count,
                                     hsmq_error *error);

#endif
