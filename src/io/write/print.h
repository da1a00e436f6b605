/* Building text for an output, whatever the locale. */
#ifndef HSMQ_IO_WRITE_PRINT_H
#define HSMQ_IO_WRITE_PRINT_H

#include "base/compiler.h"
#include "graph/ids.h"

#include <hsmq/text.h>

/* A page is an array of characters, without a zero at its end. */
static inline void hsmq_print(hsmq_array *page, const void *text, size_t length)
{
    hsmq_array_append(page, text, length, 1);
}

static inline void hsmq_print_char(hsmq_array *page, char character)
{
    hsmq_print(page, &character, 1);
}

static inline void hsmq_print_text(hsmq_array *page, const char *text)
{
    hsmq_print(page, text, strlen(text));
}

void hsmq_print_natural(hsmq_array *page, uint64_t value);
void hsmq_print_integer(hsmq_array *page, int64_t value);

/* So that it reads back exactly. */
void hsmq_print_real(hsmq_array *page, double value);

void hsmq_print_weight(hsmq_array *page, const void *weights, hsmq_weight_type type, uint64_t arc);

/* An id as one field of a table. If it holds a line's end, a quote or one of `separators`, it is
 * put in quotes, and its own quotes are doubled. With `guarded`, an apostrophe goes before what a
 * spreadsheet would take for a formula. */
void hsmq_print_field(hsmq_array *page, const char *id, const char *separators, bool guarded);

/* Whether the output is named .csv, so that its names need the guard. */
bool hsmq_is_for_spreadsheet(const hsmq_output *output);

/* An id in a line of results. */
static inline void hsmq_print_name(hsmq_array *page, const char *id, bool for_spreadsheet)
{
    hsmq_print_field(page, id, for_spreadsheet ? "\t,;" : "\t", for_spreadsheet);
}

/* Prints the items from `begin` to `end`. Runs on several threads at once. */
typedef void hsmq_printer(const void *argument, uint64_t begin, uint64_t end, hsmq_array *page);

/* Collective. Has the threads print this rank's `count` items, and appends all ranks' text. */
hsmq_status hsmq_print_lines(hsmq_context *context, uint64_t count, hsmq_printer *printer,
                             const void *argument, hsmq_output *output, hsmq_error *error);

#endif
