/* Building text for an output, whatever the locale. */
#ifndef HSMQ_IO_WRITE_PRINT_H
#define HSMQ_IO_WRITE_PRINT_H

#include "base/compiler.h"
#include "graph/ids.h"

#include <string.h>

/* Grows as needed. If it cannot, it notes that and drops what follows. Free `text`. */
typedef struct hsmq_page {
    char *text;
    size_t size, capacity;
    bool failed;
} hsmq_page;

bool hsmq_page_grow(hsmq_page *page, size_t more);

static inline void hsmq_print(hsmq_page *page, const void *text, size_t length)
{
    if (HSMQ_UNLIKELY(page->capacity - page->size <= length) && !hsmq_page_grow(page, length))
        return;
    memcpy(page->text + page->size, text, length);
    page->size += length;
}

static inline void hsmq_print_char(hsmq_page *page, char character)
{
    hsmq_print(page, &character, 1);
}

static inline void hsmq_print_text(hsmq_page *page, const char *text)
{
    hsmq_print(page, text, strlen(text));
}

void hsmq_print_natural(hsmq_page *page, uint64_t value);
void hsmq_print_integer(hsmq_page *page, int64_t value);

/* So that it reads back exactly. */
void hsmq_print_real(hsmq_page *page, double value);

void hsmq_print_weight(hsmq_page *page, const void *weights, hsmq_weight_type type, uint64_t arc);

/* An id as one field of a table. If it holds a line's end, a quote or one of `separators`, it is
 * put in quotes, and its own quotes are doubled. With `guarded`, an apostrophe goes before what a
 * spreadsheet would take for a formula. */
void hsmq_print_field(hsmq_page *page, const char *id, const char *separators, bool guarded);

/* Prints the items from `begin` to `end`. Runs on several threads at once. */
typedef void hsmq_printer(const void *argument, uint64_t begin, uint64_t end, hsmq_page *page);

/* Collective. Has the threads print this rank's `count` items, and appends all ranks' text. */
hsmq_status hsmq_print_lines(hsmq_context *context, uint64_t count, hsmq_printer *printer,
                             const void *argument, hsmq_output *output, hsmq_error *error);

#endif
