#include "runtime/search/sealed.h"

#include "base/file.h"
#include "base/random.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LENGTH,
    LABEL,
    CHECKSUM,
    HEAD_WORDS
};

/* Part of the format, so it never changes. */
static uint64_t checksum_of(uint64_t before, const uint64_t *head, const uint64_t *words)
{
    const uint64_t step = UINT64_C(0x9e3779b97f4a7c15);
    uint64_t sum = hsmq_mix(hsmq_mix(before + head[LENGTH] + step) + head[LABEL]), key = sum;
    for (uint64_t i = 0; i < head[LENGTH]; i++)
        sum += hsmq_mix(words[i] + (key += step));
    return sum;
}

static bool is_sound(const hsmq_sealed *sealed)
{
    return sealed->failure.status == HSMQ_OK;
}

static bool succeeds(hsmq_sealed *sealed, int cause)
{
    if (cause == 0 || !is_sound(sealed))
        return is_sound(sealed);
    if (cause == ENOMEM)
        hsmq_out_of_memory(&sealed->failure, "a checkpoint");
    else if (sealed->writes)
        hsmq_error_set(&sealed->failure, HSMQ_ERROR_SYSTEM,
                       "cannot write %s: %s; any earlier checkpoint is kept", sealed->path,
                       strerror(cause));
    else
        hsmq_error_set(&sealed->failure, HSMQ_ERROR_INPUT, "cannot read %s: %s", sealed->path,
                       strerror(cause));
    return false;
}

void hsmq_sealed_reject(hsmq_sealed *sealed, const char *reason)
{
    if (is_sound(sealed))
        hsmq_error_set(&sealed->failure, HSMQ_ERROR_INPUT,
                       "%s is damaged: %s; restore the checkpoint, or remove it to start afresh",
                       sealed->path, reason);
}

bool hsmq_sealed_open(hsmq_sealed *sealed, const char *directory, const char *name, bool writes)
{
    *sealed = (hsmq_sealed){.file = -1, .writes = writes};
    if (snprintf(sealed->path, sizeof sealed->path, "%s/%s", directory, name) >= PATH_MAX) {
        succeeds(sealed, ENAMETOOLONG);
        return true;
    }
    int mode = writes ? O_WRONLY | O_CREAT | O_TRUNC : O_RDONLY;
    sealed->file = open(sealed->path, mode | O_CLOEXEC, 0666);
    struct stat facts = {0};
    int cause = sealed->file >= 0 && fstat(sealed->file, &facts) == 0 ? 0 : errno;
    succeeds(sealed, cause);
    sealed->size = (uint64_t)facts.st_size;
    return cause != ENOENT;
}

void hsmq_sealed_write(hsmq_sealed *sealed, uint64_t label, const uint64_t *words, size_t count)
{
    uint64_t head[HEAD_WORDS] = {[LENGTH] = count, [LABEL] = label};
    uint64_t start = sealed->offset + sizeof head;
    head[CHECKSUM] = sealed->checksum = checksum_of(sealed->checksum, head, words);
    if (is_sound(sealed) &&
        succeeds(sealed, hsmq_file_write(sealed->file, head, sizeof head, sealed->offset)))
        succeeds(sealed, hsmq_file_write(sealed->file, words, count * sizeof *words, start));
    sealed->offset = start + count * sizeof *words;
}

static bool has_words(hsmq_sealed *sealed, uint64_t count)
{
    if (count > (sealed->size - sealed->offset) / sizeof(uint64_t))
        hsmq_sealed_reject(sealed, "it ends within a block");
    return is_sound(sealed);
}

static bool read_words(hsmq_sealed *sealed, uint64_t *words, size_t count)
{
    uint64_t start = sealed->offset;
    sealed->offset += count * sizeof *words;
    return succeeds(sealed, hsmq_file_read(sealed->file, words, count * sizeof *words, start));
}

bool hsmq_sealed_read(hsmq_sealed *sealed, uint64_t *label, hsmq_array *words)
{
    uint64_t head[HEAD_WORDS];
    words->count = 0;
    if (sealed->offset == sealed->size || !has_words(sealed, HEAD_WORDS) ||
        !read_words(sealed, head, HEAD_WORDS) || !has_words(sealed, head[LENGTH]) ||
        !succeeds(sealed, hsmq_array_reserve(words, head[LENGTH], sizeof *head) ? 0 : ENOMEM) ||
        !read_words(sealed, words->items, head[LENGTH]))
        return false;
    sealed->checksum = checksum_of(sealed->checksum, head, words->items);
    if (sealed->checksum != head[CHECKSUM])
        hsmq_sealed_reject(sealed, "a checksum is wrong");
    words->count = head[LENGTH];
    *label = head[LABEL];
    return is_sound(sealed);
}

hsmq_status hsmq_sealed_close(hsmq_sealed *sealed, hsmq_error *error)
{
    if (sealed->writes && is_sound(sealed))
        succeeds(sealed, fsync(sealed->file) == 0 ? 0 : errno);
    if (sealed->file >= 0)
        succeeds(sealed, close(sealed->file) == 0 ? 0 : errno);
    sealed->file = -1;
    if (!is_sound(sealed) && error)
        *error = sealed->failure;
    return sealed->failure.status;
}
