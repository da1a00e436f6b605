/* Writes the completion for bash from the commands' own definitions. */
#include "manual.h"

#include "args/arguments.h"

#include <ctype.h>
#include <string.h>

static const char before_commands[] =
    "# Completion of hsmq for bash, generated from its table of commands.\n"
    "_hsmq()\n"
    "{\n"
    "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    local words='' options='' operands=''\n"
    "    local -A values=()\n"
    "    if [[ $current == = ]]; then\n"
    "        current=''\n"
    "    elif [[ $previous == = ]]; then\n"
    "        previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    fi\n"
    "    case ${COMP_WORDS[1]} in\n";

static const char after_commands[] =
    "    esac\n"
    "    if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then\n"
    "        words=\"%s --help --version\"\n"
    "    elif [[ $previous == --* && ${values[$previous]+set} ]]; then\n"
    "        words=${values[$previous]}\n"
    "    elif [[ $current == -* ]]; then\n"
    "        words=$options\n"
    "    elif ((COMP_CWORD == 2)); then\n"
    "        words=$operands\n"
    "    fi\n"
    "    # Where nothing is offered, bash completes file names.\n"
    "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
    "}\n"
    "complete -o default -F _hsmq hsmq\n";

/* Of "NAME|N|none", only the last is to be typed as it stands. */
static void write_literal_words(text *script, const char *choices)
{
    for (const char *word = choices; word && *word; word += strspn(word, "|, ")) {
        size_t length = strcspn(word, "|, ");
        if (islower((unsigned char)*word))
            text_printf(script, " %.*s", (int)length, word);
        word += length;
    }
}

static void write_command(text *script, const command *chosen)
{
    arguments line;
    arguments_init(&line, chosen);
    text_printf(script, "    %s)\n        operands='", chosen->name);
    write_literal_words(script, chosen->operands);
    text_printf(script, "'\n        options='");
    for (size_t i = 0; i < line.option_count; i++)
        text_printf(script, " --%s", line.options[i].option.name);
    text_printf(script, "'\n");
    for (size_t i = 0; i < line.option_count; i++) {
        const option *rule = &line.options[i].option;
        bool listed_in_help = strcmp(rule->name, "scheduler") == 0;
        if (!listed_in_help && (rule->kind == OPTION_FLAG || !strchr(rule->value_name, '|')))
            continue;
        text_printf(script, "        values['--%s']='", rule->name);
        write_literal_words(script, listed_in_help ? rule->help : rule->value_name);
        text_printf(script, "'\n");
    }
    text_printf(script, "        ;;\n");
}

void completion_write(text *script)
{
    text names = {0};
    text_printf(script, "%s", before_commands);
    const command *each;
    for (size_t i = 0; (each = command_at(i)); i++) {
        write_command(script, each);
        text_printf(&names, "%s%s", i ? " " : "", each->name);
    }
    script->failed |= names.failed;
    text_printf(script, after_commands, names.size ? names.bytes : "");
    text_release(&names);
}
