/* The bytes of a file, with every layer of compression undone. One rank alone. */
#ifndef HSMQ_IO_BYTES_DECODER_H
#define HSMQ_IO_BYTES_DECODER_H

#include "comm/context.h"

typedef struct hsmq_decoder hsmq_decoder;

/* Reads from `file`, which stays the caller's. Close the decoder after a failure too. */
hsmq_status hsmq_decoder_open(const hsmq_context *context, int file, hsmq_decoder **decoder,
                              hsmq_error *error);
void hsmq_decoder_close(hsmq_decoder *decoder);

/* The next block, valid until the next call. It is empty at the end, once all checksums have been
 * verified. With `keep`, the next call gives the same. */
hsmq_status hsmq_decoder_next(hsmq_decoder *decoder, bool keep, const unsigned char **block,
                              size_t *size, hsmq_error *error);

/* Fails if so many bytes are too many for those that were read from the file. */
hsmq_status hsmq_decoder_check_growth(const hsmq_decoder *decoder, uint64_t bytes,
                                      hsmq_error *error);

bool hsmq_decoder_is_compressed(const hsmq_decoder *decoder);

#endif
