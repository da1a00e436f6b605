/* All that happens before and after a command's own work. */
#ifndef CLI_HARNESS_H
#define CLI_HARNESS_H

#include "args/arguments.h"

/* Collective. Applies the settings, runs the command, puts its output in place and prints its
 * report. */
hsmq_status harness_run(hsmq_context *context, const arguments *line, hsmq_error *error);

#endif
