/* A command is one file, NAME_command.c, that defines `const command NAME_command`, and one row of
 * the table in commands.c. Its help, manual page and completion all come from that definition. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <hsmq/context.h>

typedef enum option_kind {
    OPTION_TEXT,
    OPTION_FLAG,    /* takes no value */
    OPTION_INTEGER, /* from `least` to `most` */
    OPTION_REAL,    /* likewise; may be written as a fraction, such as 1/8 */
    OPTION_RANGE,   /* two integers, as LO:HI */
    OPTION_CHOICE   /* one of the words of `value_name`, which reads "a|b|c" */
} option_kind;

typedef struct option {
    const char *name; /* without the dashes; "output" is also -o */
    option_kind kind;
    const char *value_name;
    const char *help;   /* no capital and no full stop; names the default */
    double least, most; /* for an integer, a `most` of 0 stands for INT64_MAX */
    bool required;
} option;

/* Options that commands share. Every command takes --json, --quiet and --help. */
enum option_group {
    TAKES_OUTPUT = 1 << 0,          /* -o, as the session's output */
    TAKES_TRIALS = 1 << 1,          /* --trials */
    TAKES_VERIFY = 1 << 2,          /* --verify */
    TAKES_RESUME = 1 << 3,          /* --resume, for journal.h */
    TAKES_TRACE = 1 << 4,           /* --trace and --breakdown */
    TAKES_GRAPH = 1 << 5,           /* --format, --ends and how else a graph is read */
    TAKES_COORDINATES = 1 << 6,     /* --coords */
    TAKES_SEED = 1 << 7,            /* --seed */
    TAKES_PARTITION = 1 << 8,       /* --partitioner and --partition */
    TAKES_THREADS = 1 << 9,         /* of the settings, only --threads and --watchdog */
    TAKES_SETTINGS = 1 << 10,       /* every setting of the library */
    TAKES_SETTING_LISTS = 1 << 11,  /* likewise, but as text that the command applies itself */
    TAKES_SCHEDULER_ONLY = 1 << 12, /* --scheduler-only */
    TAKES_TEAMS = 1 << 13,          /* --teams */

    /* What a command that runs a kernel on a graph file takes. */
    TAKES_KERNEL_OPTIONS = TAKES_OUTPUT | TAKES_TRIALS | TAKES_VERIFY | TAKES_TRACE | TAKES_GRAPH |
                           TAKES_SEED | TAKES_PARTITION | TAKES_SETTINGS | TAKES_SCHEDULER_ONLY
};

typedef struct session session;

typedef struct command {
    const char *name;
    const char *operands;    /* a word each, as "IN OUT"; "[WORD]" may be left out; NULL for none */
    const char *summary;     /* one short line, without a capital or a full stop */
    const char *description; /* sentences; a newline starts a paragraph */
    const char *example;     /* whole command lines, separated by newlines */

    /* Ends with {0}; may be NULL. One that has the name of a shared option or of a setting takes
     * its place, and the setting is then left alone; so a command may word or require -o itself. */
    const option *options;
    unsigned groups;

    /* Runs on every rank, with the settings applied. The ranks then agree on the status, so the
     * last step may fail on one alone. The report is printed only on success. */
    hsmq_status (*run)(session *run, hsmq_error *error);
} command;

/* The commands, by index from 0; NULL past the last. */
const command *command_at(size_t index);

#endif
