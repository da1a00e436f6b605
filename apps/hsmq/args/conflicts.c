#include "conflicts.h"

#include "files.h"
#include "resume/resume_file.h"

#include <string.h>
#include <unistd.h>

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

static file_id identify(const named_file *file)
{
    return is_standard(file) ? files_behind(file->written ? STDOUT_FILENO : STDIN_FILENO)
                             : files_identify(file->path);
}

/* Only the graph that it names itself, and not an archive around that. */
static bool converts_in_place(const named_file *written, const named_file *used)
{
    return !written->option && !used->option && !is_standard(written) && !is_standard(used) &&
           access(used->path, F_OK) == 0;
}

/* The output of a command that can resume has two more files beside it. */
static hsmq_status check_overwriting(const arguments *line, const named_file *written,
                                     const named_file *used, hsmq_error *error)
{
    static const char *const suffixes[] = {"", PARTIAL_SUFFIX, RESUME_SUFFIX};
    bool is_kept = line->command->groups & TAKES_RESUME && written->option &&
                   equal(written->option, "output") && !is_standard(written);
    file_id victim = identify(used);
    for (size_t i = 0; i < (is_kept ? sizeof suffixes / sizeof *suffixes : 1); i++) {
        file_path path = files_follow(written->path, suffixes[i]);
        file_id own = i == 0 ? identify(written) : files_identify(path.text);
        if (files_are_one(&own, &victim))
            return hsmq_error_set(
                error, HSMQ_ERROR_USAGE,
                "%s%s would overwrite %s, which this run also uses; choose another name",
                written->option ? "--" : "", written->option ? written->option : "the result",
                i > 0                  ? path.text
                : is_standard(written) ? used->path
                                       : written->path);
    }
    return HSMQ_OK;
}

static hsmq_status check_pair(const arguments *line, const named_file *one, const named_file *other,
                              hsmq_error *error)
{
    if (is_standard(one) && is_standard(other) && one->written == other->written)
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "standard %s is named twice, but can carry only one file; name a file "
            "for the other",
            one->written ? "output" : "input");
    return one->written && !converts_in_place(one, other)
               ? check_overwriting(line, one, other, error)
               : HSMQ_OK;
}

static hsmq_status check_files(const arguments *line, hsmq_error *error)
{
    file_list list;
    list_files(line, &list);
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; i < list.count && status == HSMQ_OK; i++) {
        for (size_t j = 0; j < list.count && status == HSMQ_OK; j++)
            if (i != j)
                status = check_pair(line, &list.files[i], &list.files[j], error);
        if (status == HSMQ_OK && list.files[i].written && !is_standard(&list.files[i]))
            status = resume_file_check_free(list.files[i].path, error);
    }
    return status;
}

hsmq_status conflicts_check_side_files(const arguments *line, const char *const *paths,
                                       hsmq_error *error)
{
    file_list list;
    list_files(line, &list);
    hsmq_status status = HSMQ_OK;
    for (; paths && *paths; paths++)
        for (size_t i = 0; i < list.count && status == HSMQ_OK; i++)
            if (list.files[i].written)
                status =
                    check_overwriting(line, &list.files[i], &(named_file){.path = *paths}, error);
    return status;
}

hsmq_status conflicts_check(const arguments *line, bool writes, hsmq_error *error)
{
    if (option_given(line, "json") && conflicts_over_stdout(line))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--json needs standard output to itself; write the result to a file");
    for (size_t i = 0; i < sizeof exclusive_options / sizeof *exclusive_options; i++)
        if (option_given(line, exclusive_options[i].one) &&
            option_given(line, exclusive_options[i].other))
            return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s; give only one of them",
                                  exclusive_options[i].clash);
    return writes ? check_files(line, error) : HSMQ_OK;
}
