/* What the library's own writers may ask of an output. */
#ifndef HSMQ_IO_WRITE_OUTPUT_H
#define HSMQ_IO_WRITE_OUTPUT_H

#include <hsmq/array.h>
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

/* Collective. An output under the name of `model`, which appends to `kept` on rank 0. Close it in
 * either case. */
hsmq_status hsmq_output_open_in_memory(hsmq_context *context, const hsmq_output *model,
                                       hsmq_array *kept, hsmq_output **output, hsmq_error *error);

#endif
