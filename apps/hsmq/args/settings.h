/* The library's settings, as options. */
#ifndef CLI_SETTINGS_H
#define CLI_SETTINGS_H

#include "arguments.h"

/* Collective. hsmq_set, with a message that names the option. */
hsmq_status settings_set(hsmq_context *context, const char *name, const char *value,
                         hsmq_error *error);

/* Collective. Sets all that the command line gives, and warns of those that change nothing. */
hsmq_status settings_apply(hsmq_context *context, const arguments *line, hsmq_error *error);

#define DEFAULT_SCHEDULER "smq"

#endif
