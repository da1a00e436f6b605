/* Text that a rank prints piece by piece and then appends to an output. */
#ifndef CLI_TEXT_H
#define CLI_TEXT_H

#include <hsmq/text.h>

#include <stdarg.h>

/* The library's growing array, seen as characters. Empty when zeroed. */
typedef union text {
    hsmq_array array;
    struct {
        char *bytes; /* the calls below end it with a zero */
        size_t size, capacity;
        bool failed;
    };
} text;

void text_append(text *buffer, const void *bytes, size_t size);
void text_printf(text *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_vprintf(text *buffer, const char *format, va_list values)
    __attribute__((format(printf, 2, 0)));

/* Leaves the text empty. */
void text_release(text *buffer);

/* Collective. Appends every rank's text to `output`, in order of rank, and releases it. */
hsmq_status text_write(text *buffer, hsmq_context *context, hsmq_output *output, hsmq_error *error);

#endif
