/* The kinds of compression behind one interface. libarchive's own filters do not serve: they skip
 * gzip's checksum, end without a word at a damaged second stream, and refuse zstd's long windows.
 */
#ifndef HSMQ_IO_BYTES_CODECS_H
#define HSMQ_IO_BYTES_CODECS_H

#include <stdbool.h>
#include <stddef.h>

/* A step moves both pointers on, and lessens both sizes. */
typedef struct hsmq_flow {
    unsigned char *in, *out;
    size_t in_size, out_size;
} hsmq_flow;

typedef enum hsmq_decoded {
    HSMQ_DECODED_SOME,
    HSMQ_DECODED_ALL, /* of one stream, whose checksum is right */
    HSMQ_DECODED_DAMAGE,
    HSMQ_DECODED_NO_MEMORY
} hsmq_decoded;

typedef struct hsmq_codec {
    const char *name;
    void *(*start)(void); /* the state for one stream; NULL without memory */
    hsmq_decoded (*step)(void *state, hsmq_flow *flow);
    void (*stop)(void *state);
} hsmq_codec;

/* The codec whose streams start with these bytes, or NULL. */
const hsmq_codec *hsmq_find_codec(const unsigned char *start, size_t size);

#endif
