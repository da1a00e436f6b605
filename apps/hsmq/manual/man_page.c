/* Writes the manual page, in roff, from the commands' own definitions. */
#include "manual.h"

#include "args/help.h"

#include <string.h>

static void write_escaped(text *page, const char *words, const char *line_break)
{
    text_printf(page, "\\&"); /* a line may then start with a dot */
    for (; *words; words++) {
        if (*words == '\n')
            text_printf(page, "\n%s\\&", line_break);
        else if (*words == '\\')
            text_printf(page, "\\e");
        else if (*words == '\'')
            text_printf(page, "\\(aq");
        else
            text_printf(page, "%s%c", *words == '-' ? "\\" : "", *words);
    }
    text_printf(page, "\n");
}

/* Releases `words`. */
static void write_bold(text *page, text *words)
{
    page->failed |= words->failed;
    text_printf(page, ".B\n");
    write_escaped(page, words->failed ? "" : words->bytes, "");
    text_release(words);
}

static void write_examples(text *page, const char *lines)
{
    text_printf(page, ".PP\n.RS 2\n.EX\n");
    write_escaped(page, lines, "");
    text_printf(page, ".EE\n.RE\n");
}

static void write_option(text *page, const option *rule)
{
    text flag = {0};
    help_write_flag(rule, &flag);
    text_printf(page, ".TP\n");
    write_bold(page, &flag);
    write_escaped(page, rule->help, "");
}

static void write_shared_names(text *page, const arguments *line)
{
    text names = {0};
    text_printf(&names, "Also takes");
    size_t settings = 0;
    for (size_t i = 0; i < line->option_count; i++) {
        const argument *each = &line->options[i];
        settings += each->setting;
        if (each->shared && !each->setting)
            text_printf(&names, " --%s", each->option.name);
    }
    text_printf(&names, "%s.", settings > 1 ? " and the settings" : settings ? " --threads" : "");
    page->failed |= names.failed;
    text_printf(page, ".PP\n");
    write_escaped(page, names.failed ? "" : names.bytes, "");
    text_release(&names);
}

static void write_command(text *page, const command *chosen)
{
    arguments line;
    arguments_init(&line, chosen);
    text synopsis = {0};
    text_printf(&synopsis, "hsmq ");
    help_write_synopsis(&line, &synopsis);
    text_printf(page, ".SS %s\n", chosen->name);
    write_bold(page, &synopsis);
    text_printf(page, ".PP\n");
    write_escaped(page, chosen->description, ".PP\n");
    for (size_t i = 0; i < line.option_count && !line.options[i].shared; i++)
        write_option(page, &line.options[i].option);
    write_shared_names(page, &line);
    write_examples(page, chosen->example);
}

static void write_shared_options(text *page, bool settings)
{
    arguments line;
    const command taker_of_all = {.groups = ~0U};
    arguments_init(&line, &taker_of_all);
    for (size_t i = 0; i < line.option_count; i++)
        if (line.options[i].setting == settings)
            write_option(page, &line.options[i].option);
}

void man_page_write(text *page)
{
    text_printf(page, ".nr HY 0\n.TH HSMQ 1 \"\" \"hsmq %s\" \"User Commands\"\n.nh\n.ad l\n",
                hsmq_version());
    text_printf(page, ".SH NAME\nhsmq \\- %s\n", help_overview.summary);
    text_printf(page, ".SH SYNOPSIS\n[\\fBmpirun \\-np\\fR \\fIN\\fR | \\fBsrun\\fR] \\fBhsmq\\fR "
                      "\\fICOMMAND\\fR [\\fIOPERAND\\fR]... [\\fIOPTION\\fR]...\n.br\n"
                      "\\fBhsmq\\fR [\\fICOMMAND\\fR] \\fB\\-\\-help\\fR\n.br\n"
                      "\\fBhsmq \\-\\-version\\fR\n.SH DESCRIPTION\n");
    write_escaped(page, help_overview.description, ".PP\n");
    write_examples(page, help_overview.example);
    text_printf(page, ".SH COMMANDS\n");
    const command *each;
    for (size_t i = 0; (each = command_at(i)); i++)
        write_command(page, each);
    text_printf(page, ".SH SHARED OPTIONS\n");
    write_shared_options(page, false);
    text_printf(page, ".SH SETTINGS\n");
    write_shared_options(page, true);
    text_printf(page, ".SH EXIT STATUS\n");
    write_escaped(page, help_exit_codes, "");
    text_printf(page, ".SH SEE ALSO\n.BR mpirun (1),\n.BR srun (1),\n.BR gpmetis (1)\n");
}
