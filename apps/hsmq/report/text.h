/* Text that a rank prints piece by piece and then appends to an output. */
#ifndef CLI_TEXT_H
#define CLI_TEXT_H

#include <hsmq/output.h>

#include <stdarg.h>

/* Empty when zeroed. */
typedef struct text {
    char *bytes; /* ends with a zero once anything was added */
    size_t size, capacity;
    bool failed; /* for lack of memory; later additions are ignored */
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
