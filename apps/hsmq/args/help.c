#include "help.h"

#include <string.h>

enum {
    PAGE_WIDTH = 80,
    SUMMARY_COLUMN = 14,
    HELP_COLUMN = 26
};

const command help_overview = {
    .name = "hsmq",
    .summary = "graph searches on a relaxed priority scheduler for threads and MPI ranks",
    .description =
        "hsmq runs alone, under mpirun and under srun, and gives the same answers at any "
        "number of ranks and threads. No option needs tuning.",
    .example = "hsmq generate roads --scale 16 -o roads.hsg\n"
               "mpirun -np 2 hsmq sssp roads.hsg --source 0 --verify -o dist.tsv",
};

const char help_exit_codes[] = "0 done; 1 failure of the system, or stopped by a signal; "
                               "2 bad usage or bad input; 3 verification failed.";

static size_t current_column(const text *page)
{
    size_t start = page->size;
    while (start > 0 && page->bytes[start - 1] != '\n')
        start--;
    return page->size - start;
}

/* Fills lines from column `indent` on, starting in the current one if that has room. */
static void write_wrapped(text *page, size_t indent, const char *words)
{
    size_t column = current_column(page);
    if (column > 0 && column + 2 > indent) {
        text_printf(page, "\n");
        column = 0;
    }
    while (*words) {
        size_t length = strcspn(words, " \n");
        if (column > indent && column + 1 + length > PAGE_WIDTH) {
            text_printf(page, "\n");
            column = 0;
        }
        size_t gap = column > indent ? 1 : indent - column;
        text_printf(page, "%*s%.*s", (int)gap, "", (int)length, words);
        column += gap + length;
        words += length;
        if (*words == '\n') {
            text_printf(page, "\n\n");
            column = 0;
        }
        words += strspn(words, " \n");
    }
    text_printf(page, "\n");
}

static void write_examples(text *page, const char *lines)
{
    text_printf(page, "\nExample%s:\n", strchr(lines, '\n') ? "s" : "");
    for (; *lines; lines += *lines == '\n') {
        size_t length = strcspn(lines, "\n");
        text_printf(page, "  %.*s\n", (int)length, lines);
        lines += length;
    }
}

static bool is_output(const option *rule)
{
    return strcmp(rule->name, "output") == 0;
}

void help_write_flag(const option *rule, text *page)
{
    text_printf(page, "%s--%s", is_output(rule) ? "-o, " : "", rule->name);
    if (rule->kind != OPTION_FLAG)
        text_printf(page, " %s", rule->value_name);
}

void help_write_synopsis(const arguments *line, text *page)
{
    text_printf(page, "%s", line->command->name);
    if (line->command->operands)
        text_printf(page, " %s", line->command->operands);
    for (size_t i = 0; i < line->option_count; i++) {
        const option *rule = &line->options[i].option;
        if (rule->required && is_output(rule))
            text_printf(page, " -o %s", rule->value_name);
        else if (rule->required)
            text_printf(page, " --%s %s", rule->name, rule->value_name);
    }
    text_printf(page, " [OPTION]...");
}

static void write_options(text *page, const arguments *line, bool settings, const char *heading)
{
    for (size_t i = 0; i < line->option_count; i++) {
        if (line->options[i].setting != settings)
            continue;
        text_printf(page, "%s  ", heading);
        heading = "";
        help_write_flag(&line->options[i].option, page);
        write_wrapped(page, HELP_COLUMN, line->options[i].option.help);
    }
}

static void write_command(text *page, const command *chosen)
{
    arguments line;
    arguments_init(&line, chosen);
    text_printf(page, "Usage: hsmq ");
    help_write_synopsis(&line, page);
    text_printf(page, "\n\n");
    write_wrapped(page, 0, chosen->description);
    write_examples(page, chosen->example);
    write_options(page, &line, false, "\nOptions:\n");
    write_options(page, &line, true, "\nSettings, none of which needs tuning:\n");
}

static void write_overview(text *page)
{
    text_printf(page, "Usage: hsmq COMMAND [OPERAND]... [OPTION]...\n"
                      "       hsmq [COMMAND] --help\n"
                      "       hsmq --version\n\n");
    write_wrapped(page, 0, help_overview.description);
    text_printf(page, "\nCommands:\n");
    const command *each;
    for (size_t i = 0; (each = command_at(i)); i++) {
        text_printf(page, "  %s", each->name);
        write_wrapped(page, SUMMARY_COLUMN, each->summary);
    }
    write_examples(page, help_overview.example);
    text_printf(page, "\nExit codes:\n");
    write_wrapped(page, 2, help_exit_codes);
}

void help_write(const command *chosen, text *page)
{
    if (chosen)
        write_command(page, chosen);
    else
        write_overview(page);
}
