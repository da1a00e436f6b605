/* Both formats are words between white space; `#` starts a comment. A count is held against the
 * bytes that are left before anything is allocated for it. */
#include "uai.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* After its first failure a scanner keeps that error and yields only zeros. */
typedef struct scanner {
    const char *next, *end, *name;
    size_t line;
    char word[400]; /* room for any double without an exponent */
    hsmq_status status;
    hsmq_error *error;
} scanner;

static __attribute__((format(printf, 2, 3))) void refuse(scanner *in, const char *format, ...)
{
    if (in->status != HSMQ_OK)
        return;
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    in->status = HSMQ_ERROR_INPUT;
    hsmq_error_set(in->error, in->status, "%s: line %zu: %s", in->name, in->line, cause);
}

static void *allocate(scanner *in, size_t count, size_t size)
{
    if (in->status != HSMQ_OK)
        return NULL;
    void *memory = calloc(count + 1, size);
    if (!memory) {
        in->status = HSMQ_ERROR_MEMORY;
        hsmq_error_set(in->error, in->status,
                       "%s: out of memory for the model; use hosts with more memory", in->name);
    }
    return memory;
}

/* Returns whether a word follows. If none does, the line stays that of the last word. */
static bool skip_space(scanner *in)
{
    size_t line = in->line;
    for (bool comment = false; in->next < in->end; in->next++) {
        char c = *in->next;
        if (c == '\n' || (c == '\r' && (in->next + 1 == in->end || in->next[1] != '\n'))) {
            line++;
            comment = false;
        } else if (c == '#') {
            comment = true;
        } else if (!comment && !isspace((unsigned char)c)) {
            in->line = line;
            return true;
        }
    }
    return false;
}

static bool read_word(scanner *in, const char *what)
{
    if (in->status != HSMQ_OK)
        return false;
    if (!skip_space(in)) {
        refuse(in, "the file ends before %s; is it cut short?", what);
        return false;
    }
    size_t length = 0;
    for (; in->next < in->end && !isspace((unsigned char)*in->next) && *in->next != '#'; in->next++)
        if (length < sizeof in->word)
            in->word[length++] = isprint((unsigned char)*in->next) ? *in->next : '?';
    if (length == sizeof in->word)
        in->word[--length - 1] = '?';
    in->word[length] = '\0';
    return true;
}

static uint32_t read_whole(scanner *in, const char *what, uint32_t least, uint32_t most)
{
    if (!read_word(in, what))
        return 0;
    char *end;
    long long value = strtoll(in->word, &end, 10);
    if (*end == '\0' && value >= least && value <= most)
        return (uint32_t)value;
    refuse(in, "%s must be a whole number from %" PRIu32 " to %" PRIu32 ", not '%.40s'", what,
           least, most, in->word);
    return 0;
}

/* The most words that the rest of the text could hold. */
static size_t words_left(const scanner *in)
{
    return (size_t)(in->end - in->next) / 2;
}

static uint32_t read_count(scanner *in, const char *what, uint32_t least)
{
    uint32_t count = read_whole(in, what, least, MOST_COUNT);
    if (count <= words_left(in))
        return count;
    refuse(in, "%s is %" PRIu32 ", more than the file has room for; is it cut short?", what, count);
    return 0;
}

static double read_entry(scanner *in)
{
    if (!read_word(in, "the end of a table"))
        return 0;
    char *end;
    errno = 0;
    double value = strtod(in->word, &end);
    if (*end != '\0' || isnan(value))
        refuse(in, "'%.40s' in a table is not a number; write one like 0.25 or 1e-3", in->word);
    else if (value < 0)
        refuse(in, "the table entry %.40s is negative; give weights, not logarithms", in->word);
    else if (isinf(value) || (value == 0 && errno == ERANGE))
        refuse(in, "the table entry %.40s does not fit a double; rescale its table", in->word);
    return value;
}

static void expect_end(scanner *in, const char *what)
{
    if (skip_space(in) && read_word(in, ""))
        refuse(in, "'%.40s' follows the last of the %s; correct their number", in->word, what);
}

static void read_variables(scanner *in, hsmq_model *model)
{
    model->variables = read_count(in, "the number of variables", 1);
    model->states = allocate(in, model->variables, sizeof *model->states);
    model->evidence = allocate(in, model->variables, sizeof *model->evidence);
    model->first_state = allocate(in, model->variables, sizeof *model->first_state);
    for (uint32_t v = 0; in->status == HSMQ_OK && v < model->variables; v++) {
        model->states[v] = read_whole(in, "a variable's number of states", 1, MOST_STATES);
        model->evidence[v] = HSMQ_UNOBSERVED;
        model->first_state[v + 1] = model->first_state[v] + model->states[v];
    }
}

/* Takes a copy of the scanner, and so reads ahead. */
static size_t count_edges(scanner ahead, uint32_t factors)
{
    size_t edges = 0;
    ahead.error = NULL;
    for (uint32_t f = 0; f < factors; f++)
        for (uint32_t arity = read_count(&ahead, "", 0); arity > 0 && read_word(&ahead, "");
             arity--)
            edges++;
    return edges;
}

/* `last_factor` holds, for each variable, one more than the last factor that named it. */
static void read_scope(scanner *in, hsmq_model *model, uint32_t factor, uint32_t *last_factor)
{
    size_t edge = model->first_edge[factor], entries = 1;
    for (uint32_t arity = read_count(in, "the size of a scope", 0); arity > 0; arity--) {
        uint32_t v = read_whole(in, "a variable of a scope", 0, model->variables - 1);
        if (last_factor[v] == factor + 1)
            refuse(in, "factor %" PRIu32 " names variable %" PRIu32 " twice", factor, v);
        if (__builtin_mul_overflow(entries, model->states[v], &entries) ||
            entries > words_left(in) || model->first_entry[factor] + entries > words_left(in))
            refuse(in, "the file has no room for the table of factor %" PRIu32 "; is it cut short?",
                   factor);
        if (in->status != HSMQ_OK)
            return;
        last_factor[v] = factor + 1;
        model->variable_at[edge++] = v;
    }
    model->first_edge[factor + 1] = edge;
    model->first_entry[factor + 1] = model->first_entry[factor] + entries;
}

static void read_scopes(scanner *in, hsmq_model *model)
{
    model->factors = read_count(in, "the number of factors", 0);
    size_t edges = count_edges(*in, model->factors);
    if (edges > MOST_COUNT)
        refuse(in, "the scopes name more than %" PRIu32 " variables in all", MOST_COUNT);
    model->first_edge = allocate(in, model->factors, sizeof *model->first_edge);
    model->first_entry = allocate(in, model->factors, sizeof *model->first_entry);
    model->variable_at = allocate(in, edges, sizeof *model->variable_at);
    uint32_t *last_factor = allocate(in, model->variables, sizeof *last_factor);
    for (uint32_t f = 0; in->status == HSMQ_OK && f < model->factors; f++)
        read_scope(in, model, f, last_factor);
    free(last_factor);
}

static void read_tables(scanner *in, hsmq_model *model)
{
    if (in->status != HSMQ_OK)
        return;
    model->entries = allocate(in, model->first_entry[model->factors], sizeof *model->entries);
    for (uint32_t f = 0; in->status == HSMQ_OK && f < model->factors; f++) {
        size_t first = model->first_entry[f], size = model->first_entry[f + 1] - first;
        uint32_t claimed = read_whole(in, "the size of a table", 1, UINT32_MAX);
        if (claimed != size)
            refuse(in,
                   "the table of factor %" PRIu32 " has size %" PRIu32 ", but its scope needs %zu",
                   f, claimed, size);
        for (size_t i = 0; in->status == HSMQ_OK && i < size; i++)
            model->entries[first + i] = read_entry(in);
    }
}

hsmq_status hsmq_uai_parse_model(const char *text, size_t size, const char *name, hsmq_model *model,
                                 hsmq_error *error)
{
    scanner in = {.next = text, .end = text + size, .name = name, .line = 1, .error = error};
    *model = (hsmq_model){0};
    if (read_word(&in, "the word MARKOV or BAYES") && strcasecmp(in.word, "MARKOV") != 0 &&
        strcasecmp(in.word, "BAYES") != 0)
        refuse(&in, "a UAI model starts with MARKOV or BAYES, not '%.40s'", in.word);
    read_variables(&in, model);
    read_scopes(&in, model);
    read_tables(&in, model);
    expect_end(&in, "tables");
    return in.status;
}

static size_t count_words(scanner ahead)
{
    size_t words = 0;
    while (skip_space(&ahead) && read_word(&ahead, ""))
        words++;
    return words;
}

/* The older format has a number of samples and then each one's observations. Whether the words,
 * and all of them, can be read so. */
static bool lists_samples(scanner ahead, uint32_t samples)
{
    ahead.error = NULL;
    for (uint32_t i = 0; i < samples; i++)
        for (uint32_t words = 2 * read_count(&ahead, "", 0); words > 0; words--)
            read_word(&ahead, "");
    return ahead.status == HSMQ_OK && !skip_space(&ahead);
}

static void read_observation(scanner *in, hsmq_model *model)
{
    uint32_t v = read_whole(in, "an observed variable", 0, model->variables - 1);
    uint32_t state = read_whole(in, "that variable's state", 0, model->states[v] - 1);
    if (!model_allows(model, v, state))
        refuse(in, "variable %" PRIu32 " is observed in two states; keep one", v);
    if (in->status == HSMQ_OK)
        model->evidence[v] = state;
}

hsmq_status hsmq_uai_parse_evidence(const char *text, size_t size, const char *name,
                                    hsmq_model *model, hsmq_error *error)
{
    scanner in = {.next = text, .end = text + size, .name = name, .line = 1, .error = error};
    size_t words = count_words(in);
    const char *what = "the number of observations";
    uint32_t count = read_count(&in, what, 0);
    if (words != 1 + 2 * (size_t)count && count > 0 && lists_samples(in, count)) {
        if (count > 1)
            refuse(&in, "the file has %" PRIu32 " samples; keep one", count);
        count = read_count(&in, what, 0);
    }
    for (uint32_t i = 0; in.status == HSMQ_OK && i < count; i++)
        read_observation(&in, model);
    expect_end(&in, "observations");
    return in.status;
}
