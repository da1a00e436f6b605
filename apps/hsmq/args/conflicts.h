/* Options that are each fine, but not together, and files that would do harm. */
#ifndef CLI_CONFLICTS_H
#define CLI_CONFLICTS_H

#include "arguments.h"

/* Only the rank that `writes` the outputs looks at files, so ranks may come to different answers.
 */
hsmq_status conflicts_check(const arguments *line, bool writes, hsmq_error *error);

/* The same for the `side_files` of a graph's origin. */
hsmq_status conflicts_check_side_files(const arguments *line, const char *const *paths,
                                       hsmq_error *error);

/* Whether a result goes to standard output, where the report would get mixed into it. */
bool conflicts_over_stdout(const arguments *line);

#endif
