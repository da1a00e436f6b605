/* The command line. Values are checked as it is parsed, so reading one cannot fail. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "command.h"

#include <string.h>

enum {
    MAX_OPERANDS = 4,
    MAX_OPTIONS = 96
};

typedef struct argument {
    option option;
    bool shared;       /* not the command's own */
    bool setting;      /* of the library */
    const char *value; /* NULL unless given; the last one counts */
} argument;

typedef struct arguments {
    const command *command;             /* NULL for `hsmq --help` and the like */
    const char *operands[MAX_OPERANDS]; /* NULL where left out */
    argument options[MAX_OPTIONS];      /* all that the command takes, its own first */
    size_t option_count;
    bool help, version;
} arguments;

/* Lists the options of `chosen`, with none given. */
void arguments_init(arguments *line, const command *chosen);

/* Points into `argv`. Fails with HSMQ_ERROR_USAGE, alike on all ranks. */
hsmq_status arguments_parse(arguments *line, int argc, char *const *argv, hsmq_error *error);

/* NULL if the command takes no such option. */
const argument *arguments_find(const arguments *line, const char *name);

/* An option that was not given, or that the command does not take, reads as `fallback`. */
bool option_given(const arguments *line, const char *name);
const char *option_text(const arguments *line, const char *name, const char *fallback);
int64_t option_integer(const arguments *line, const char *name, int64_t fallback);
double option_real(const arguments *line, const char *name, double fallback);

/* For values with parts of their own, such as lists. The whole text must be the number. */
bool parse_integer(const char *text, int64_t *value);
bool parse_real(const char *text, double *value);
bool parse_range(const char *text, int64_t *lowest, int64_t *highest);

static inline bool equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

/* Whether `value` is one of the words of `choices`, which reads "a|b|c". */
bool is_choice(const char *choices, const char *value);

#endif
