#include "resume_file.h"

#include "journal.h"
#include "report/log.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#define MAGIC UINT64_C(0x656e6f64716d7368) /* "hsmqdone" */
#define VERSION 1

enum {
    MAGIC_WORD,
    VERSION_WORD,
    IDENTITY_WORD,
    RECORD_WORDS_WORD,
    HEADER_WORDS,
    MAX_ENTRY_WORDS = JOURNAL_MAX_RECORD_SIZE / sizeof(uint64_t) + 2
};

static size_t record_words(const resume_file *file)
{
    return file->record_size / sizeof(uint64_t);
}

static off_t end_of_entries(const resume_file *file)
{
    return (off_t)((HEADER_WORDS + file->finished * (record_words(file) + 2)) * sizeof(uint64_t));
}

static uint64_t checksum(const resume_file *file, const uint64_t *entry)
{
    uint64_t hash = file->identity + file->finished;
    for (size_t i = 0; i <= record_words(file); i++)
        hash = journal_hash(hash, &(uint64_t){htole64(entry[i])}, sizeof(uint64_t));
    return hash;
}

static bool read_words(const resume_file *file, uint64_t *words, size_t count, off_t offset)
{
    size_t size = count * sizeof *words;
    if (pread(file->descriptor, words, size, offset) != (ssize_t)size)
        return false;
    for (size_t i = 0; i < count; i++)
        words[i] = le64toh(words[i]);
    return true;
}

static hsmq_status cannot_write(const resume_file *file, hsmq_error *error)
{
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM, "cannot write %s: %s", file->path,
                          strerror(errno));
}

/* Overwrites `words` with their bytes in the file. */
static hsmq_status write_words(const resume_file *file, uint64_t *words, size_t count, off_t offset,
                               hsmq_error *error)
{
    for (size_t i = 0; i < count; i++)
        words[i] = htole64(words[i]);
    for (size_t done = 0, size = count * sizeof *words; done < size;) {
        ssize_t written =
            pwrite(file->descriptor, (char *)words + done, size - done, offset + (off_t)done);
        if (written < 0)
            return cannot_write(file, error);
        done += (size_t)written;
    }
    return HSMQ_OK;
}

static hsmq_status check_header(const resume_file *file, const uint64_t *header, hsmq_error *error)
{
    const char *fault = NULL;
    if (header[MAGIC_WORD] != MAGIC)
        fault = "is damaged";
    else if (header[VERSION_WORD] != VERSION)
        fault = "was written by a later hsmq";
    else if (header[IDENTITY_WORD] != file->identity ||
             header[RECORD_WORDS_WORD] != record_words(file))
        fault = "belongs to a run with another graph, other queries or other options";
    if (!fault)
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_INPUT, "%s %s; leave out --resume to start over",
                          file->path, fault);
}

static hsmq_status read_entries(resume_file *file, text *records, hsmq_error *error)
{
    size_t words = record_words(file);
    uint64_t entry[MAX_ENTRY_WORDS];
    while (read_words(file, entry, words + 2, end_of_entries(file)) &&
           entry[words + 1] == checksum(file, entry)) {
        text_append(records, entry, file->record_size);
        file->results_size = entry[words];
        file->finished++;
    }
    if (records->failed)
        return hsmq_error_set(error, HSMQ_ERROR_MEMORY, "out of memory for %s", file->path);
    return ftruncate(file->descriptor, end_of_entries(file)) == 0 ? HSMQ_OK
                                                                  : cannot_write(file, error);
}

static hsmq_status read_or_start(resume_file *file, bool resume, text *records, hsmq_error *error)
{
    uint64_t found[HEADER_WORDS];
    bool begun = read_words(file, found, HEADER_WORDS, 0);
    if (begun && resume) {
        hsmq_status status = check_header(file, found, error);
        return status == HSMQ_OK ? read_entries(file, records, error) : status;
    }
    if (begun)
        log_warning("starting over, though %s lists finished queries; --resume would keep them",
                    file->path);
    uint64_t header[HEADER_WORDS] = {MAGIC, VERSION, file->identity, record_words(file)};
    hsmq_status status = ftruncate(file->descriptor, 0) == 0
                             ? write_words(file, header, HEADER_WORDS, 0, error)
                             : cannot_write(file, error);
    if (status != HSMQ_OK)
        (void)unlink(file->path);
    return status;
}

hsmq_status resume_file_open(resume_file *file, const char *results_path, bool resume,
                             text *records, hsmq_error *error)
{
    /* A path that is cut short here is too long for open as well. */
    (void)snprintf(file->path, sizeof file->path, "%s.resume", results_path);
    file->descriptor = open(file->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file->descriptor < 0)
        return cannot_write(file, error);
    hsmq_status status;
    /* Some cluster file systems have no locks, so only a held one counts. */
    if (flock(file->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        status = hsmq_error_set(error, HSMQ_ERROR_INPUT,
                                "another run is writing %s; wait for it, or give -o another name",
                                results_path);
    else
        status = read_or_start(file, resume, records, error);
    if (status != HSMQ_OK)
        resume_file_close(file, false);
    return status;
}

hsmq_status resume_file_add(resume_file *file, const void *record, uint64_t results_size,
                            hsmq_error *error)
{
    size_t words = record_words(file);
    uint64_t entry[MAX_ENTRY_WORDS];
    memcpy(entry, record, file->record_size);
    entry[words] = results_size;
    entry[words + 1] = checksum(file, entry);
    hsmq_status status = write_words(file, entry, words + 2, end_of_entries(file), error);
    if (status == HSMQ_OK) {
        file->finished++;
        file->results_size = results_size;
    }
    return status;
}

void resume_file_close(resume_file *file, bool remove)
{
    if (remove)
        (void)unlink(file->path);
    (void)close(file->descriptor);
}
