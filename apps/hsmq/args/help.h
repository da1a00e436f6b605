/* What --help prints. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "arguments.h"
#include "report/text.h"

/* About hsmq as a whole, in the form of a command; it has no options and cannot run. */
extern const command help_overview;
extern const char help_exit_codes[];

/* The help of `chosen`, or for NULL the list of commands. */
void help_write(const command *chosen, text *page);

/* "sssp GRAPH [OPTION]...", with any required options spelt out. */
void help_write_synopsis(const arguments *line, text *page);

/* "-o, --output FILE" */
void help_write_flag(const option *rule, text *page);

#endif
