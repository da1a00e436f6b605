/* What a run says about itself: values for --json, and lines of a summary for a person.
 *
 * Only rank 0's report is printed. No call fails: a lack of memory shows when it is printed. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "show.h"

#include <hsmq/context.h>

#include <stdio.h>

typedef struct report report;

/* NULL if there is no memory. */
report *report_create(void);
void report_destroy(report *facts);

/* Each adds a member to the innermost open object or, with a NULL key, an item to an array. */
void report_count(report *facts, const char *key, uint64_t value);
void report_integer(report *facts, const char *key, int64_t value);
void report_real(report *facts, const char *key, double value);       /* null unless finite */
void report_text(report *facts, const char *key, const char *string); /* null for NULL */
void report_flag(report *facts, const char *key, bool value);
void report_digits(report *facts, const char *key, const char *number); /* past 64 bits, say */

void report_begin_object(report *facts, const char *key);
void report_begin_array(report *facts, const char *key);
void report_end(report *facts);

/* Adds a line to the summary, with `label` in a column of its own; without one if it is NULL. */
void report_line(report *facts, const char *label, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

hsmq_status report_print(const report *facts, bool json, FILE *stream, hsmq_error *error);

#endif
