/* The parser. getopt_long would accept abbreviations, which a new option can make ambiguous, and
 * so break a job script that worked. */
#include "arguments.h"

#include "report/show.h"
#include "spelling.h"

#include <stdio.h>
#include <string.h>

enum {
    LONGEST_NAME = 64
};

static hsmq_status choose_command(arguments *line, const char *name, hsmq_error *error)
{
    spelling guess = {.typed = name};
    const command *each;
    for (size_t i = 0; (each = command_at(i)); i++) {
        if (equal(each->name, name)) {
            arguments_init(line, each);
            return HSMQ_OK;
        }
        spelling_consider(&guess, each->name);
    }
    if (equal(name, "version") || equal(name, "-v") || equal(name, "-V"))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "unknown command '%s'; did you mean --version?", name);
    if (*name == '-')
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the command comes before '%s'; hsmq --help lists the commands",
                              name);
    if (guess.best)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "unknown command '%s'; did you mean %s?",
                              name, guess.best);
    return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                          "unknown command '%s'; hsmq --help lists the commands", name);
}

/* The first command that takes the option, or NULL. */
static const command *command_taking(const char *name)
{
    const command *each;
    for (size_t i = 0; (each = command_at(i)); i++) {
        arguments other;
        arguments_init(&other, each);
        if (arguments_find(&other, name))
            break;
    }
    return each;
}

static hsmq_status refuse_option(const arguments *line, const char *word, const char *name,
                                 hsmq_error *error)
{
    spelling guess = {.typed = name};
    for (size_t i = 0; i < line->option_count; i++)
        spelling_consider(&guess, line->options[i].option.name);
    const char *chosen = line->command->name;
    const command *owner = command_taking(name);
    if (equal(name, "output") && line->command->operands && strstr(line->command->operands, "OUT"))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s has no option '%s'; write hsmq %s %s",
                              chosen, word, chosen, line->command->operands);
    if (guess.best && (!owner || guess.distance <= 2))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s has no option '%s'; did you mean --%s?",
                              chosen, word, guess.best);
    if (owner)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "%s has no option '%s', though %s has; see hsmq %s --help", chosen,
                              word, owner->name, chosen);
    return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s has no option '%s'; see hsmq %s --help",
                          chosen, word, chosen);
}

static hsmq_status check_number(const option *rule, const char *value, hsmq_error *error)
{
    int64_t integer;
    double number;
    bool whole = rule->kind == OPTION_INTEGER;
    if (parse_real(value, &number) && (!whole || parse_integer(value, &integer)) &&
        number >= rule->least && (rule->most == 0 || number <= rule->most))
        return HSMQ_OK;
    shown most = rule->most == 0 ? (shown){"2^63 - 1"} : show_real(rule->most);
    return hsmq_error_set(error, HSMQ_ERROR_USAGE, "--%s takes a %snumber from %s to %s, not '%s'",
                          rule->name, whole ? "whole " : "", show_real(rule->least).text, most.text,
                          value);
}

static hsmq_status check_value(const option *rule, const char *value, hsmq_error *error)
{
    int64_t lowest;
    int64_t highest;
    if (!value || !*value)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "--%s needs a value, as in --%s %s",
                              rule->name, rule->name, rule->value_name);
    if (rule->kind == OPTION_INTEGER || rule->kind == OPTION_REAL)
        return check_number(rule, value, error);
    if (rule->kind == OPTION_RANGE && !parse_range(value, &lowest, &highest))
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "--%s takes two whole numbers, the lower first, as in 1:255, not '%s'", rule->name,
            value);
    if (rule->kind == OPTION_CHOICE && !is_choice(rule->value_name, value))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "--%s takes %s, not '%s'", rule->name,
                              rule->value_name, value);
    return HSMQ_OK;
}

/* Takes the option at `*words`, and moves on to its value if that is the next word. */
static hsmq_status take_option(arguments *line, char *const **words, hsmq_error *error)
{
    const char *word = **words;
    const char *start = word + strspn(word, "-");
    const char *value = strchr(start, '=');
    char name[LONGEST_NAME];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    bool well_formed = start == word + 2;
    if (equal(word, "-o")) {
        (void)snprintf(name, sizeof name, "output");
        well_formed = true;
    }
    const argument *found = well_formed ? arguments_find(line, name) : NULL;
    if (!found)
        return refuse_option(line, word, name, error);

    argument *slot = &line->options[found - line->options];
    if (slot->option.kind == OPTION_FLAG) {
        slot->value = "";
        return value ? hsmq_error_set(error, HSMQ_ERROR_USAGE, "--%s takes no value", name)
                     : HSMQ_OK;
    }
    const char *next = (*words)[1];
    if (value)
        slot->value = value + 1;
    else
        slot->value = next && strncmp(next, "--", 2) != 0 ? *++*words : NULL;
    return check_value(&slot->option, slot->value, error);
}

/* Counts the words of a command's operands: all of them, or only those that are required. */
static size_t count_operands(const command *chosen, bool all)
{
    size_t count = 0;
    for (const char *word = chosen->operands; word && *word; word += strspn(word, " ")) {
        count += all || *word != '[';
        word += strcspn(word, " ");
    }
    return count;
}

static hsmq_status check_complete(const arguments *line, size_t operands, hsmq_error *error)
{
    const command *chosen = line->command;
    int example_length = (int)strcspn(chosen->example, "\n");
    if (operands < count_operands(chosen, false))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s needs %s, as in: %.*s", chosen->name,
                              chosen->operands, example_length, chosen->example);
    for (size_t i = 0; i < line->option_count; i++) {
        const option *rule = &line->options[i].option;
        if (rule->required && !line->options[i].value)
            return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s needs --%s %s, as in: %.*s",
                                  chosen->name, rule->name, rule->value_name, example_length,
                                  chosen->example);
    }
    return HSMQ_OK;
}

static hsmq_status take_words(arguments *line, char *const *words, hsmq_error *error)
{
    size_t operands = 0;
    bool options_ended = false;
    for (; *words; words++) {
        const char *word = *words;
        hsmq_status status = HSMQ_OK;
        if (!options_ended && equal(word, "--"))
            options_ended = true;
        else if (!options_ended && word[0] == '-' && word[1])
            status = take_option(line, &words, error);
        else if (!*word)
            status = hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                    "an operand of %s is empty; is a variable of the script unset?",
                                    line->command->name);
        else if (operands < count_operands(line->command, true))
            line->operands[operands++] = word;
        else
            status = hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                    "%s has no use for '%s'; see hsmq %s --help",
                                    line->command->name, word, line->command->name);
        if (status != HSMQ_OK)
            return status;
    }
    return check_complete(line, operands, error);
}

static bool is_among(const char *wanted, char *const *words)
{
    for (; *words && !equal(*words, "--"); words++)
        if (equal(*words, wanted))
            return true;
    return false;
}

hsmq_status arguments_parse(arguments *line, int argc, char *const *argv, hsmq_error *error)
{
    *line = (arguments){0};
    if (argc < 2)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "no command was given; hsmq --help lists the commands");
    bool help_command = equal(argv[1], "help");
    bool help = help_command || is_among("--help", argv + 1) || is_among("-h", argv + 1);
    bool version = is_among("--version", argv + 1);
    const char *name = argv[help_command ? 2 : 1];

    hsmq_status status = HSMQ_OK;
    if (name && (*name != '-' || !(help || version)))
        status = choose_command(line, name, error);
    line->help = help;
    line->version = version;
    if (status != HSMQ_OK || help || version)
        return status;
    return take_words(line, argv + 2, error);
}
