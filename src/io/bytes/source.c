/* Opening and closing; transfer.c moves the bytes. */
#include "io/bytes/source.h"

#include "base/compiler.h"
#include "comm/collective.h"
#include "io/bytes/stream.h"
#include "io/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* What rank 0 finds out for all. */
typedef struct survey {
    bool plain;
    uint64_t size;
    size_t head_size;
    char name[2 * PATH_MAX];
} survey;

bool hsmq_has_extension(const char *name, const char *extensions)
{
    const char *dot = strrchr(name, '.');
    return dot && hsmq_span_is(hsmq_span_of(dot), extensions);
}

/* Without O_NONBLOCK, a named pipe that nobody writes to would hold up an interrupt. */
static int open_for_reading(const char *path)
{
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

/* Opens the path, or the archive that it leads through, whose path it leaves in `container`. */
static int open_container(const char *path, char container[PATH_MAX], const char **member)
{
    *member = NULL;
    if (snprintf(container, PATH_MAX, "%s", path) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return -1;
    }
    if (strcmp(path, "-") == 0)
        return fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    int file = open_for_reading(path);
    for (char *slash; file < 0 && errno == ENOTDIR && (slash = strrchr(container, '/'));) {
        *slash = '\0';
        *member = path + (slash - container) + 1;
        file = open_for_reading(container);
    }
    return file;
}

static void name_content(survey *found, const char *container, const char *member)
{
    (void)snprintf(found->name, sizeof found->name, "%s%s%s", container, member ? "/" : "",
                   member ? member : "");
    if (!member && hsmq_has_extension(found->name, ".gz .bz2 .xz .zst .zstd"))
        *strrchr(found->name, '.') = '\0';
}

static hsmq_status survey_input(hsmq_source *source, const char *path, survey *found,
                                hsmq_error *error)
{
    char container[PATH_MAX];
    const char *member;
    struct stat facts;
    source->file = open_container(path, container, &member);
    if (source->file < 0 || fstat(source->file, &facts) != 0)
        return HSMQ_BAD_INPUT(error, "cannot open it: %s", strerror(errno));
    if (S_ISDIR(facts.st_mode))
        return HSMQ_BAD_INPUT(error, "it is a directory; name a file in it");

    hsmq_status status =
        hsmq_stream_open(source->context, source->file, member, &source->stream, error);
    if (status == HSMQ_OK)
        status = hsmq_stream_read(source->stream, source->head, HSMQ_HEAD_BYTES, &found->head_size,
                                  error);
    if (status != HSMQ_OK)
        return status;
    name_content(found, container, hsmq_stream_member(source->stream));
    found->size = found->head_size < HSMQ_HEAD_BYTES ? found->head_size : UINT64_MAX;
    /* Paths such as /dev/stdin lead elsewhere on other ranks. */
    bool private_path = strcmp(path, "-") == 0 || strncmp(path, "/dev/std", 8) == 0 ||
                        strncmp(path, "/dev/fd/", 8) == 0 || strncmp(path, "/proc/", 6) == 0;
    found->plain =
        S_ISREG(facts.st_mode) && !private_path && hsmq_stream_is_verbatim(source->stream);
    if (found->plain)
        found->size = (uint64_t)facts.st_size;
    return HSMQ_OK;
}

static hsmq_status open_own_copy(hsmq_source *source, hsmq_error *error)
{
    struct stat facts;
    source->file = open_for_reading(source->path);
    if (source->file < 0 || fstat(source->file, &facts) != 0)
        return HSMQ_BAD_INPUT(error, "rank %d cannot open it: %s; put it where all hosts see it",
                              source->context->rank, strerror(errno));
    if ((uint64_t)facts.st_size != source->size)
        return HSMQ_BAD_INPUT(error,
                              "it has %" PRIu64 " bytes on rank 0 but %" PRIu64
                              " on rank %d; give all hosts the same file",
                              source->size, (uint64_t)facts.st_size, source->context->rank);
    return HSMQ_OK;
}

static hsmq_status adopt_survey(hsmq_source *source, const survey *found, hsmq_error *error)
{
    source->size = found->size;
    source->head_size = found->head_size;
    source->head[found->head_size] = '\0';
    source->name = strdup(found->name);
    if (!source->name)
        return hsmq_out_of_memory(error, "reading");
    if (!found->plain) {
        source->stream_file = source->file;
        source->file = -1;
        return HSMQ_OK;
    }
    hsmq_stream_close(source->stream);
    source->stream = NULL;
    return source->context->rank == 0 ? HSMQ_OK
                                      : hsmq_locate(source, 0, open_own_copy(source, error), error);
}

hsmq_status hsmq_source_open(hsmq_context *context, const char *path, hsmq_source *source,
                             hsmq_error *error)
{
    *source = (hsmq_source){.context = context,
                            .path = strdup(strcmp(path, "-") == 0 ? "standard input" : path),
                            .head = malloc(HSMQ_HEAD_BYTES + 1),
                            .file = -1,
                            .stream_file = -1};
    survey found = {0};
    hsmq_status status =
        hsmq_agree_on_memory(context, source->path && source->head, "reading", error);
    if (status == HSMQ_OK) {
        if (context->rank == 0)
            status = hsmq_locate(source, 0, survey_input(source, path, &found, error), error);
        status = hsmq_agree(context, status, error);
    }
    if (status == HSMQ_OK)
        status = hsmq_broadcast(context, 0, &found, sizeof found, error);
    if (status == HSMQ_OK)
        status = hsmq_broadcast(context, 0, source->head, found.head_size, error);
    if (status == HSMQ_OK)
        status = hsmq_agree(context, adopt_survey(source, &found, error), error);
    if (status != HSMQ_OK)
        hsmq_source_close(source);
    return status;
}

void hsmq_source_close(hsmq_source *source)
{
    hsmq_stream_close(source->stream);
    if (source->file >= 0)
        close(source->file);
    if (source->stream_file >= 0)
        close(source->stream_file);
    free(source->path);
    free(source->name);
    free(source->head);
    *source = (hsmq_source){.file = -1, .stream_file = -1};
}
