#include "conflicts.h"

#include <string.h>
#include <sys/stat.h>

/* A file that the command line names. */
typedef struct named_file {
    const char *option; /* NULL for an operand */
    const char *path;
    bool written;
} named_file;

typedef struct file_list {
    named_file files[MAX_OPERANDS + MAX_OPTIONS];
    size_t count;
} file_list;

static const struct {
    const char *one, *other, *clash;
} exclusive_options[] = {
    {"partition", "partitioner", "--partition uses a stored partition and --partitioner makes one"},
    {"verify", "skip-validation", "--verify asks for what --skip-validation leaves out"},
};

/* A first operand is read, unless it is a choice of words; a second one is written. */
static void list_files(const arguments *line, file_list *list)
{
    list->count = 0;
    for (size_t i = 0; i < MAX_OPERANDS && line->operands[i]; i++)
        if (!strchr(line->command->operands, '|'))
            list->files[list->count++] = (named_file){NULL, line->operands[i], i == 1};
    for (size_t i = 0; i < line->option_count; i++) {
        const argument *given = &line->options[i];
        const char *name = given->option.name;
        bool written = equal(name, "output") || equal(name, "trace") || equal(name, "picture");
        if (given->value && given->option.kind == OPTION_TEXT &&
            equal(given->option.value_name, "FILE"))
            list->files[list->count++] = (named_file){name, given->value, written};
    }
}

/* Standard input for a file that is read, and standard output for one that is written. */
static bool is_standard(const named_file *file)
{
    return equal(file->path, "-") ||
           equal(file->path, file->written ? "/dev/stdout" : "/dev/stdin");
}

bool conflicts_over_stdout(const arguments *line)
{
    file_list list;
    list_files(line, &list);
    for (size_t i = 0; i < list.count; i++)
        if (list.files[i].written && is_standard(&list.files[i]))
            return true;
    return false;
}

static bool is_same_file(const char *path, const char *other_path)
{
    struct stat one;
    struct stat other;
    if (stat(path, &one) != 0)
        return equal(path, other_path);
    return S_ISREG(one.st_mode) && stat(other_path, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

static hsmq_status check_pair(const named_file *one, const named_file *other, hsmq_error *error)
{
    if (is_standard(one) && is_standard(other) && one->written == other->written)
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "standard %s is named twice, but can carry only one file; name a file "
            "for the other",
            one->written ? "output" : "input");
    bool in_place = !one->option && !other->option; /* convert may rewrite its graph */
    if (one->written && !in_place && !is_standard(one) && is_same_file(one->path, other->path))
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "%s%s would overwrite %s, which this run also uses; choose another name",
            one->option ? "--" : "", one->option ? one->option : "the result", one->path);
    return HSMQ_OK;
}

static hsmq_status check_files(const arguments *line, hsmq_error *error)
{
    file_list list;
    list_files(line, &list);
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; i < list.count && status == HSMQ_OK; i++)
        for (size_t j = 0; j < list.count && status == HSMQ_OK; j++)
            if (i != j)
                status = check_pair(&list.files[i], &list.files[j], error);
    return status;
}

hsmq_status conflicts_check(const arguments *line, hsmq_error *error)
{
    if (option_given(line, "json") && conflicts_over_stdout(line))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--json needs standard output to itself; write the result to a file");
    for (size_t i = 0; i < sizeof exclusive_options / sizeof *exclusive_options; i++)
        if (option_given(line, exclusive_options[i].one) &&
            option_given(line, exclusive_options[i].other))
            return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s; give only one of them",
                                  exclusive_options[i].clash);
    return check_files(line, error);
}
