/* Which options a command takes, and their values. */
#include "arguments.h"

#include <hsmq/text.h>

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    unsigned group; /* 0 for every command */
    option option;
} shared_options[] = {
    {TAKES_OUTPUT,
     {.name = "output",
      .value_name = "FILE",
      .help = "write the result, whole or not at all; - is standard output"}},
    {TAKES_VERIFY,
     {.name = "verify",
      .kind = OPTION_FLAG,
      .help = "check the result by a method that does not use the scheduler"}},
    {TAKES_TRIALS,
     {.name = "trials",
      .kind = OPTION_INTEGER,
      .value_name = "N",
      .help = "run the kernel N times (default 1)",
      .least = 1,
      .most = 1e6}},
    {TAKES_SCHEDULER_ONLY,
     {.name = "scheduler-only",
      .kind = OPTION_FLAG,
      .help = "take no short cut past the scheduler, so as to compare schedulers"}},
    {TAKES_TEAMS,
     {.name = "teams",
      .value_name = "auto|N",
      .help = "how many queries run at once (default auto: as queries and memory allow)"}},
    {TAKES_RESUME,
     {.name = "resume",
      .kind = OPTION_FLAG,
      .help = "skip the queries that a stopped run with the same -o finished"}},
    {TAKES_GRAPH,
     {.name = "format",
      .value_name = "NAME",
      .help = "the graph file's format (default: told from its content)"}},
    {TAKES_GRAPH,
     {.name = "undirected", .kind = OPTION_FLAG, .help = "add the reverse of every arc"}},
    {TAKES_GRAPH,
     {.name = "ends",
      .value_name = "TAIL,HEAD",
      .help = "where a table keeps its ends, by name or by position from 1"}},
    {TAKES_GRAPH,
     {.name = "reverse",
      .kind = OPTION_FLAG,
      .help = "turn every arc round, so that distances are to the source"}},
    {TAKES_GRAPH,
     {.name = "weight-column",
      .value_name = "NAME|N|none",
      .help = "where a table keeps its weights; N counts from 1"}},
    {TAKES_GRAPH,
     {.name = "random-weights",
      .kind = OPTION_RANGE,
      .value_name = "LO:HI",
      .help = "use integer weights that depend on the edge and the seed alone"}},
    {TAKES_SEED,
     {.name = "seed",
      .kind = OPTION_INTEGER,
      .value_name = "N",
      .help = "the seed of all that is random in the input (default 0)"}},
    {TAKES_COORDINATES,
     {.name = "coords",
      .value_name = "FILE",
      .help = "the vertices' coordinates, as a DIMACS .co file or a table of nodes"}},
    {TAKES_PARTITION,
     {.name = "partitioner",
      .kind = OPTION_CHOICE,
      .value_name = "auto|metis|block|hash",
      .help = "how to share the vertices out (default auto: METIS where it pays back)"}},
    {TAKES_PARTITION,
     {.name = "partition",
      .value_name = "FILE",
      .help = "use a partition that hsmq partition or gpmetis stored"}},
    {TAKES_TRACE,
     {.name = "trace",
      .value_name = "FILE",
      .help = "write a timeline of every rank and worker, which Perfetto opens"}},
    {TAKES_TRACE,
     {.name = "breakdown",
      .kind = OPTION_FLAG,
      .help = "report how the workers' time divides into work, stealing, MPI and idling"}},
    {0,
     {.name = "json",
      .kind = OPTION_FLAG,
      .help = "print the report as one JSON object, alone on standard output"}},
    {0, {.name = "quiet", .kind = OPTION_FLAG, .help = "show no notes and no progress"}},
    {0, {.name = "help", .kind = OPTION_FLAG, .help = "show the command's help"}},
};

static void offer(arguments *line, argument candidate)
{
    if (arguments_find(line, candidate.option.name))
        return;
    assert(line->option_count < MAX_OPTIONS);
    line->options[line->option_count++] = candidate;
}

void arguments_init(arguments *line, const command *chosen)
{
    *line = (arguments){.command = chosen};
    for (const option *own = chosen->options; own && own->name; own++)
        offer(line, (argument){.option = *own});
    for (size_t i = 0; i < sizeof shared_options / sizeof *shared_options; i++)
        if (!shared_options[i].group || chosen->groups & shared_options[i].group)
            offer(line, (argument){.option = shared_options[i].option, .shared = true});

    const hsmq_setting *setting;
    for (size_t i = 0; (setting = hsmq_setting_at(i)); i++) {
        option flag = {
            .name = setting->name, .value_name = setting->value_name, .help = setting->help};
        if (chosen->groups & (TAKES_SETTINGS | TAKES_SETTING_LISTS) ||
            (chosen->groups & TAKES_THREADS &&
             (strcmp(setting->name, "threads") == 0 || strcmp(setting->name, "watchdog") == 0)))
            offer(line, (argument){.option = flag, .shared = true, .setting = true});
    }
}

const argument *arguments_find(const arguments *line, const char *name)
{
    for (size_t i = 0; i < line->option_count; i++)
        if (strcmp(line->options[i].option.name, name) == 0)
            return &line->options[i];
    return NULL;
}

const char *option_text(const arguments *line, const char *name, const char *fallback)
{
    const argument *found = arguments_find(line, name);
    return found && found->value ? found->value : fallback;
}

bool option_given(const arguments *line, const char *name)
{
    return option_text(line, name, NULL) != NULL;
}

int64_t option_integer(const arguments *line, const char *name, int64_t fallback)
{
    int64_t value;
    return parse_integer(option_text(line, name, ""), &value) ? value : fallback;
}

double option_real(const arguments *line, const char *name, double fallback)
{
    double value;
    return parse_real(option_text(line, name, ""), &value) ? value : fallback;
}

/* Returns what follows the integer at the start of `text`, or NULL if there is none. */
static const char *read_integer(const char *text, int64_t *value)
{
    char *end;
    errno = 0;
    *value = strtoimax(text, &end, 10);
    return errno || end == text || isspace((unsigned char)*text) ? NULL : end;
}

bool parse_integer(const char *text, int64_t *value)
{
    const char *rest = read_integer(text, value);
    return rest && !*rest;
}

bool parse_range(const char *text, int64_t *lowest, int64_t *highest)
{
    const char *rest = read_integer(text, lowest);
    return rest && *rest == ':' && parse_integer(rest + 1, highest) && *lowest <= *highest;
}

bool parse_real(const char *text, double *value)
{
    *value = hsmq_parse_real(text);
    return !isnan(*value);
}

bool is_choice(const char *choices, const char *value)
{
    for (const char *word = choices; *word; word += *word == '|') {
        size_t length = strcspn(word, "|");
        if (length == strlen(value) && strncmp(word, value, length) == 0)
            return true;
        word += length;
    }
    return false;
}
