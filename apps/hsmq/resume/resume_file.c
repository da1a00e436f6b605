#include "resume_file.h"

#include "journal.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAGIC UINT64_C(0x656e6f64716d7368) /* "hsmqdone" */
#define VERSION 2
#define MID_ROUND UINT64_MAX
#define MOST_OPENINGS 3
#define MOST_WAITING_BYTES ((size_t)256 << 10)
#define WORD sizeof(uint64_t)

/* The pause after a sync is so many times as long as that took, up to a limit. */
#define SYNC_PAUSE_FACTOR 20
#define LONGEST_SYNC_PAUSE_SECONDS 10

enum {
    MAGIC_WORD,
    VERSION_WORD,
    IDENTITY_WORD,
    RECORD_WORDS_WORD,
    IDS_WORD,
    HEADER_WORDS
};

/* The words of an entry that follow its record. */
enum {
    SIZE_WORD,
    CRC_WORD,
    MOST_ENTRY_WORDS = JOURNAL_MAX_RECORD_SIZE / WORD + 3
};

static size_t record_words(const resume_file *file)
{
    return file->record_size / WORD;
}

static size_t entry_words(const resume_file *file, uint64_t version)
{
    return record_words(file) + (version == 1 ? 2 : 3);
}

static off_t entry_offset(const resume_file *file, uint64_t version, uint64_t index)
{
    return (off_t)(((version == 1 ? IDS_WORD : HEADER_WORDS) + index * entry_words(file, version)) *
                   WORD);
}

/* Of all but the last of an entry's `count` words. */
static uint64_t checksum(const resume_file *file, uint64_t index, const uint64_t *entry,
                         size_t count)
{
    uint64_t hash = file->identity + index;
    for (size_t i = 0; i + 1 < count; i++)
        hash = journal_hash(hash, &(uint64_t){htole64(entry[i])}, WORD);
    return hash;
}

static bool read_words(const resume_file *file, uint64_t *words, size_t count, off_t offset)
{
    if (pread(file->descriptor, words, count * WORD, offset) != (ssize_t)(count * WORD))
        return false;
    for (size_t i = 0; i < count; i++)
        words[i] = le64toh(words[i]);
    return true;
}

static void make_little_endian(uint64_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        words[i] = htole64(words[i]);
}

static hsmq_status cannot_write(const file_path *path, hsmq_error *error)
{
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM, "cannot write %s: %s", path->text,
                          strerror(errno));
}

static hsmq_status write_bytes(const resume_file *file, const void *bytes, size_t size,
                               off_t offset, hsmq_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t written =
            pwrite(file->descriptor, (const char *)bytes + done, size - done, offset + (off_t)done);
        if (written < 0)
            return cannot_write(&file->path, error);
        done += (size_t)written;
    }
    return HSMQ_OK;
}

static uint64_t count_waiting(const resume_file *file)
{
    return file->waiting.size / (entry_words(file, VERSION) * WORD);
}

static void add_waiting(resume_file *file, const void *record, bool ends_round)
{
    uint64_t entry[MOST_ENTRY_WORDS];
    size_t count = entry_words(file, VERSION);
    uint64_t *rest = mempcpy(entry, record, file->record_size);
    rest[SIZE_WORD] = ends_round ? file->results.size : MID_ROUND;
    rest[CRC_WORD] = ends_round ? file->results.checksum : 0;
    entry[count - 1] = checksum(file, file->finished + count_waiting(file), entry, count);
    make_little_endian(entry, count);
    text_append(&file->waiting, entry, count * WORD);
}

static bool open_partial(resume_file *file)
{
    if (file->partial < 0)
        file->partial = open(file->partial_path.text, O_RDONLY | O_CLOEXEC);
    return file->partial >= 0;
}

hsmq_status resume_file_sync(resume_file *file, hsmq_error *error)
{
    uint64_t count = count_waiting(file);
    if (count == 0)
        return HSMQ_OK;
    double start = session_clock();
    hsmq_status status = open_partial(file) && (fdatasync(file->partial) == 0 || errno == EINVAL)
                             ? write_bytes(file, file->waiting.bytes, file->waiting.size,
                                           entry_offset(file, VERSION, file->finished), error)
                             : cannot_write(&file->partial_path, error);
    file->waiting.size = 0; /* after a failure too, which a second sync would not report */
    file->finished += status == HSMQ_OK ? count : 0;
    double end = session_clock();
    file->next_sync = end + fmin(SYNC_PAUSE_FACTOR * (end - start), LONGEST_SYNC_PAUSE_SECONDS);
    return status;
}

hsmq_status resume_file_add(resume_file *file, const void *records, size_t count,
                            uint64_t results_size, hsmq_error *error)
{
    if (!open_partial(file) || !partial_extend(file->partial, results_size, &file->results))
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM, "cannot read %s back: %s",
                              file->partial_path.text, strerror(errno));
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; status == HSMQ_OK && i < count; i++) {
        add_waiting(file, (const char *)records + i * file->record_size, i + 1 == count);
        if (file->waiting.size + MOST_ENTRY_WORDS * WORD >= MOST_WAITING_BYTES ||
            (i + 1 == count && session_clock() >= file->next_sync))
            status = resume_file_sync(file, error);
    }
    return status;
}

static hsmq_status refuse(const char *path, const char *fault, hsmq_error *error)
{
    return hsmq_error_set(error, HSMQ_ERROR_INPUT, "%s %s; start over without --resume", path,
                          fault);
}

static hsmq_status check_header(const resume_file *file, const uint64_t *header, hsmq_error *error)
{
    const char *path = file->path.text;
    if (header[MAGIC_WORD] != MAGIC || header[VERSION_WORD] == 0)
        return refuse(path, "is damaged", error);
    if (header[VERSION_WORD] > VERSION)
        return refuse(path, "was written by a later hsmq", error);
    if (header[IDENTITY_WORD] != file->identity || header[RECORD_WORDS_WORD] != record_words(file))
        return refuse(path, "belongs to a run with another graph, other queries or other options",
                      error);
    if (header[VERSION_WORD] > 1 && header[IDS_WORD] != file->ids)
        return refuse(
            path, "belongs to a run with another graph, which has the same arcs under other ids",
            error);
    return HSMQ_OK;
}

/* An earlier run's list, and the bytes that it is compared with. */
typedef struct audit {
    uint64_t version;
    int results;
    bool is_partial; /* and not the output itself */
    bool is_text;
    uint64_t listed, sound, listed_size;
} audit;

/* Without checksums, only the partial results are trusted, and only to have no zeros. */
static bool matches(const audit *old, const uint64_t *rest, prefix *results)
{
    return partial_extend(old->results, rest[SIZE_WORD], results) &&
           (old->version > 1 ? results->checksum == rest[CRC_WORD]
                             : old->is_partial && !(old->is_text && results->has_zeros));
}

/* Leaves the sound entries of version 1 waiting, to be written anew. */
static void read_entries(resume_file *file, audit *old, text *records)
{
    size_t count = entry_words(file, old->version), start = records->size;
    uint64_t entry[MOST_ENTRY_WORDS];
    const uint64_t *rest = entry + record_words(file);
    bool sound = true;
    for (uint64_t i = 0; read_words(file, entry, count, entry_offset(file, old->version, i)) &&
                         entry[count - 1] == checksum(file, i, entry, count);
         i++) {
        text_append(records, entry, file->record_size);
        if (rest[SIZE_WORD] == MID_ROUND && old->version > 1)
            continue;
        old->listed = i + 1;
        old->listed_size = rest[SIZE_WORD];
        prefix results = file->results;
        sound = sound && matches(old, rest, &results);
        if (!sound)
            continue;
        old->sound = i + 1;
        file->results = results;
        if (old->version == 1)
            add_waiting(file, entry, true);
    }
    if (!records->failed)
        records->size = start + old->sound * file->record_size;
}

/* A run that died just after its last rename has left its results in the output. */
static hsmq_status audit_results(resume_file *file, const char *results_path, audit *old,
                                 text *records, hsmq_error *error)
{
    const char *extension = strrchr(results_path, '.');
    old->is_text = !extension || strcasecmp(extension, ".gz") != 0;
    old->is_partial = open_partial(file);
    old->results = old->is_partial ? file->partial : open(results_path, O_RDONLY | O_CLOEXEC);
    read_entries(file, old, records);
    struct stat facts;
    hsmq_status status = HSMQ_OK;
    if (records->failed || file->waiting.failed)
        status = hsmq_out_of_memory(error, "the kept queries");
    else if (old->is_partial && fstat(file->partial, &facts) == 0 &&
             (uint64_t)facts.st_size < old->listed_size)
        status = refuse(file->partial_path.text, "is cut short", error);
    else if (!old->is_partial && old->sound > 0 &&
             !partial_copy(old->results, file->results.size, file->partial_path.text))
        status = cannot_write(&file->partial_path, error);
    if (!old->is_partial && old->results >= 0)
        (void)close(old->results);
    return status;
}

static hsmq_status start(resume_file *file, hsmq_error *error)
{
    uint64_t header[HEADER_WORDS] = {MAGIC, VERSION, file->identity, record_words(file), file->ids};
    if (ftruncate(file->descriptor, 0) != 0)
        return cannot_write(&file->path, error);
    make_little_endian(header, HEADER_WORDS);
    hsmq_status status = write_bytes(file, header, sizeof header, 0, error);
    if (status != HSMQ_OK)
        (void)unlink(file->path.text);
    return status == HSMQ_OK ? resume_file_sync(file, error) : status;
}

static hsmq_status read_or_start(resume_file *file, const char *results_path, bool resume,
                                 text *records, hsmq_error *error)
{
    uint64_t header[HEADER_WORDS];
    /* Whatever is shorter lists no query, in either version. */
    bool begun = read_words(file, header, HEADER_WORDS, 0);
    if (!begun || !resume) {
        file->started_over = begun;
        return start(file, error);
    }
    audit old = {.version = header[VERSION_WORD]};
    hsmq_status status = check_header(file, header, error);
    if (status == HSMQ_OK)
        status = audit_results(file, results_path, &old, records, error);
    if (status != HSMQ_OK)
        return status;
    file->forgotten = old.listed - old.sound;
    if (old.version == 1)
        return start(file, error);
    file->finished = old.sound;
    return ftruncate(file->descriptor, entry_offset(file, VERSION, file->finished)) == 0
               ? HSMQ_OK
               : cannot_write(&file->path, error);
}

/* Some cluster file systems have no locks, so only a held one counts. */
static hsmq_status lock(int descriptor, int kind, const char *results_path, hsmq_error *error)
{
    if (flock(descriptor, kind | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                          "another run is writing %s; wait for it, or give -o another name",
                          results_path);
}

hsmq_status resume_file_check_free(const char *results_path, hsmq_error *error)
{
    int descriptor =
        open(files_follow(results_path, RESUME_SUFFIX).text, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return HSMQ_OK;
    hsmq_status status = lock(descriptor, LOCK_SH, results_path, error);
    (void)close(descriptor);
    return status;
}

/* The run that held the lock may have removed the file since it was opened here. */
static hsmq_status open_locked(resume_file *file, const char *results_path, hsmq_error *error)
{
    for (int attempt = 1;; attempt++) {
        struct stat facts;
        file->descriptor = open(file->path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (file->descriptor < 0)
            return cannot_write(&file->path, error);
        hsmq_status status = lock(file->descriptor, LOCK_EX, results_path, error);
        if (status != HSMQ_OK || fstat(file->descriptor, &facts) != 0 || facts.st_nlink > 0 ||
            attempt == MOST_OPENINGS)
            return status;
        (void)close(file->descriptor);
    }
}

/* Version 1 put the list beside a symbolic link, and the results beside its target. */
static void fetch_from_link(const resume_file *file, const char *results_path)
{
    file_path old;
    (void)snprintf(old.text, sizeof old.text, "%s" RESUME_SUFFIX, results_path);
    int list = access(file->path.text, F_OK) == 0 ? -1 : open(old.text, O_RDONLY | O_CLOEXEC);
    struct stat facts;
    if (list < 0)
        return;
    if (fstat(list, &facts) == 0 && partial_copy(list, (uint64_t)facts.st_size, file->path.text))
        (void)unlink(old.text);
    (void)close(list);
}

hsmq_status resume_file_open(resume_file *file, const char *results_path, bool resume,
                             text *records, hsmq_error *error)
{
    file->path = files_follow(results_path, RESUME_SUFFIX);
    file->partial_path = files_follow(results_path, PARTIAL_SUFFIX);
    file->partial = -1;
    if (!hsmq_array_reserve(&file->waiting.array, MOST_WAITING_BYTES, 1))
        return hsmq_out_of_memory(error, "the kept queries");
    if (resume)
        fetch_from_link(file, results_path);
    hsmq_status status = open_locked(file, results_path, error);
    if (status == HSMQ_OK)
        status = read_or_start(file, results_path, resume, records, error);
    if (status != HSMQ_OK)
        resume_file_close(file, false);
    return status;
}

/* The output's new name must reach the disk before the list leaves it. */
static void sync_directory(const resume_file *file)
{
    int directory = open(files_directory_of(file->path.text).text, O_RDONLY | O_CLOEXEC);
    if (directory < 0)
        return;
    (void)fsync(directory);
    (void)close(directory);
}

void resume_file_close(resume_file *file, bool remove)
{
    if (remove && file->finished > 0)
        sync_directory(file);
    if (remove)
        (void)unlink(file->path.text);
    if (file->partial >= 0)
        (void)close(file->partial);
    if (file->descriptor >= 0)
        (void)close(file->descriptor);
    text_release(&file->waiting);
}
