#include "text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Makes room for `more` bytes and the closing zero. */
static bool reserve(text *buffer, size_t more)
{
    return !buffer->failed && hsmq_array_reserve(&buffer->array, more + 1, 1);
}

void text_append(text *buffer, const void *bytes, size_t size)
{
    if (!reserve(buffer, size))
        return;
    if (size)
        memcpy(buffer->bytes + buffer->size, bytes, size);
    buffer->size += size;
    buffer->bytes[buffer->size] = '\0';
}

void text_vprintf(text *buffer, const char *format, va_list values)
{
    va_list copy;
    va_copy(copy, values);
    int length = vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    if (length < 0)
        buffer->failed = true;
    else if (reserve(buffer, (size_t)length))
        buffer->size +=
            (size_t)vsnprintf(buffer->bytes + buffer->size, (size_t)length + 1, format, values);
}

void text_printf(text *buffer, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    text_vprintf(buffer, format, values);
    va_end(values);
}

void text_release(text *buffer)
{
    free(buffer->bytes);
    *buffer = (text){0};
}

hsmq_status text_write(text *buffer, hsmq_context *context, hsmq_output *output, hsmq_error *error)
{
    hsmq_status status = hsmq_agree_on_memory(context, !buffer->failed, "the output's text", error);
    if (status == HSMQ_OK)
        status = hsmq_output_write(output, buffer->bytes, buffer->size, error);
    text_release(buffer);
    return status;
}
