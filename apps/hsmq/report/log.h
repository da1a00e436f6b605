/* Warnings, notes and progress, on standard error. */
#ifndef CLI_LOG_H
#define CLI_LOG_H

#include <hsmq/hsmq.h>

/* Routes the library's messages here. With `quiet`, warnings alone are shown. */
void log_attach(hsmq_context *context, bool quiet);

/* Prints on whichever rank calls it. Any thread. */
void log_error(const hsmq_error *error);

/* Any rank may call these; only rank 0 prints. */
void log_warning(const char *format, ...) __attribute__((format(printf, 1, 2)));
void log_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Shows "what: done of total, rate", in place at a terminal and now and then in a log. Cheap
 * enough to call for every query. A `total` of 0 is unknown. */
void log_progress(const char *what, uint64_t done, uint64_t total);
void log_progress_end(void);

#endif
