/* Options that are each fine, but not together, and names of files that would do harm. */
#ifndef CLI_CONFLICTS_H
#define CLI_CONFLICTS_H

#include "arguments.h"

/* Looks at files, so ranks may come to different answers. */
hsmq_status conflicts_check(const arguments *line, hsmq_error *error);

/* Whether a result goes to standard output, where the report would get mixed into it. */
bool conflicts_over_stdout(const arguments *line);

#endif
