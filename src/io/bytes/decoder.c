#include "io/bytes/decoder.h"

#include "io/bytes/codecs.h"
#include "io/text.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#define BLOCK_BYTES (1 << 16)
#define MOST_LAYERS 3
#define FREE_UNPACKED_BYTES (UINT64_C(256) << 20)
#define MOST_EXPANSION 500
#define INTERRUPT_CHECK_MILLISECONDS 100

/* Layer 0 is the file, and each other one decodes the one below. */
typedef struct layer {
    const hsmq_codec *codec;
    void *state; /* NULL between streams */
    unsigned char *next;
    size_t size; /* of what is left in `block` */
    uint64_t total;
    bool ended;
    unsigned char *block;
} layer;

struct hsmq_decoder {
    const hsmq_context *context;
    int file;
    size_t top;
    layer layers[MOST_LAYERS + 1];
};

static hsmq_status check_interrupt(const hsmq_decoder *self, hsmq_error *error)
{
    return atomic_load(&self->context->interrupted)
               ? hsmq_error_set(error, HSMQ_ERROR_INTERRUPTED, "interrupted while reading")
               : HSMQ_OK;
}

/* Waits in short turns, so that an idle pipe cannot keep an interrupt waiting. */
static hsmq_status read_some(const hsmq_decoder *self, layer *file, hsmq_error *error)
{
    struct pollfd readable = {.fd = self->file, .events = POLLIN};
    if (poll(&readable, 1, INTERRUPT_CHECK_MILLISECONDS) <= 0)
        return HSMQ_OK;
    ssize_t got = read(self->file, file->block + file->size, BLOCK_BYTES - file->size);
    if (got < 0 && errno != EINTR && errno != EAGAIN)
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM, "cannot read the input: %s",
                              strerror(errno));
    file->size += got > 0 ? (size_t)got : 0;
    file->total += got > 0 ? (size_t)got : 0;
    file->ended = got == 0;
    return HSMQ_OK;
}

/* One step through a series of streams, between and after which zero bytes may lie. `below` is
 * empty only at its end. */
static hsmq_status decode_some(layer *own, layer *below, hsmq_error *error)
{
    if (!own->state) {
        own->ended = below->size == 0;
        for (; below->size > 0 && *below->next == 0; below->size--)
            below->next++;
        if (below->size == 0)
            return HSMQ_OK;
        own->state = own->codec->start();
    }
    hsmq_flow flow = {below->next, own->block + own->size, below->size, BLOCK_BYTES - own->size};
    hsmq_decoded result = own->state ? own->codec->step(own->state, &flow) : HSMQ_DECODED_NO_MEMORY;
    size_t made = BLOCK_BYTES - own->size - flow.out_size;
    bool starved = result == HSMQ_DECODED_SOME && below->size == 0 && made == 0;
    below->next = flow.in;
    below->size = flow.in_size;
    own->size += made;
    own->total += made;
    if (result == HSMQ_DECODED_NO_MEMORY)
        return hsmq_out_of_memory(error, "unpacking");
    if (starved || result == HSMQ_DECODED_DAMAGE)
        return HSMQ_BAD_INPUT(error, "the %s data is %s; fetch the file again", own->codec->name,
                              starved ? "truncated" : "damaged");
    if (result == HSMQ_DECODED_ALL) {
        own->codec->stop(own->state);
        own->state = NULL;
    }
    return HSMQ_OK;
}

/* Fills the top layer's block if it is empty. `level` goes down to a layer that has input, and up
 * again once that one is full or at its end. */
static hsmq_status fill(hsmq_decoder *self, hsmq_error *error)
{
    size_t level = self->top;
    if (self->layers[level].size > 0)
        return HSMQ_OK;
    hsmq_status status = HSMQ_OK;
    while (status == HSMQ_OK && level <= self->top) {
        layer *own = &self->layers[level];
        own->next = own->block;
        if (own->size == BLOCK_BYTES || own->ended)
            level++;
        else if (level == 0)
            status = read_some(self, own, error);
        else if (own[-1].size == 0 && !own[-1].ended)
            level--;
        else
            status = decode_some(own, own - 1, error);
        if (status == HSMQ_OK)
            status = hsmq_decoder_check_growth(self, own->total, error);
        if (status == HSMQ_OK)
            status = check_interrupt(self, error);
    }
    return status;
}

hsmq_status hsmq_decoder_open(const hsmq_context *context, int file, hsmq_decoder **decoder,
                              hsmq_error *error)
{
    hsmq_decoder *self = *decoder = calloc(1, sizeof *self);
    if (!self)
        return hsmq_out_of_memory(error, "unpacking");
    self->context = context;
    self->file = file;
    for (;; self->top++) {
        layer *top = &self->layers[self->top];
        top->block = malloc(BLOCK_BYTES);
        hsmq_status status =
            top->block ? fill(self, error) : hsmq_out_of_memory(error, "unpacking");
        const hsmq_codec *codec = status == HSMQ_OK ? hsmq_find_codec(top->next, top->size) : NULL;
        if (!codec)
            return status;
        if (self->top == MOST_LAYERS)
            return HSMQ_BAD_INPUT(error, "it is compressed more than %d times; unpack it yourself",
                                  MOST_LAYERS);
        top[1].codec = codec;
    }
}

void hsmq_decoder_close(hsmq_decoder *decoder)
{
    for (size_t level = 0; decoder && level <= decoder->top; level++) {
        layer *own = &decoder->layers[level];
        if (own->state)
            own->codec->stop(own->state);
        free(own->block);
    }
    free(decoder);
}

hsmq_status hsmq_decoder_next(hsmq_decoder *decoder, bool keep, const unsigned char **block,
                              size_t *size, hsmq_error *error)
{
    layer *top = &decoder->layers[decoder->top];
    hsmq_status status = fill(decoder, error);
    *block = top->next;
    *size = status == HSMQ_OK ? top->size : 0;
    top->size = keep ? top->size : 0;
    return status;
}

hsmq_status hsmq_decoder_check_growth(const hsmq_decoder *decoder, uint64_t bytes,
                                      hsmq_error *error)
{
    if (bytes <= FREE_UNPACKED_BYTES + MOST_EXPANSION * decoder->layers[0].total)
        return HSMQ_OK;
    return HSMQ_BAD_INPUT(error,
                          "it unpacks to more than %d times its size, which is the limit; "
                          "unpack it yourself if that is right",
                          MOST_EXPANSION);
}

bool hsmq_decoder_is_compressed(const hsmq_decoder *decoder)
{
    return decoder->top > 0;
}
