/* Finds the member of an archive, in what decoder.c has decompressed. */
#include "io/bytes/unpack.h"

#include "base/compiler.h"
#include "base/memory.h"
#include "io/bytes/decoder.h"
#include "io/text.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fnmatch.h>
#include <locale.h>
#include <unistd.h>

#define TAR_BLOCK_BYTES 512

struct hsmq_unpacker {
    const hsmq_context *context;
    int file;
    hsmq_decoder *decoder;
    struct archive *archive;
    locale_t utf8;   /* in which libarchive can spell every member's name; 0 if there is none */
    uint64_t passed; /* members so far */
    char *member;
    bool awaits_rival; /* the member is just the first that looked like a graph */
    bool ended;
    uint64_t unpacked_bytes;
    hsmq_error failure; /* from below libarchive */
};

static la_ssize_t supply(struct archive *archive, void *argument, const void **block)
{
    (void)archive;
    hsmq_unpacker *self = argument;
    const unsigned char *bytes;
    size_t size;
    if (self->failure.status != HSMQ_OK ||
        hsmq_decoder_next(self->decoder, false, &bytes, &size, &self->failure) != HSMQ_OK)
        return -1;
    *block = bytes;
    return (la_ssize_t)size;
}

static hsmq_status explain(hsmq_unpacker *self, hsmq_error *error)
{
    if (self->failure.status != HSMQ_OK)
        return hsmq_error_set(error, self->failure.status, "%s", self->failure.message);
    if (archive_errno(self->archive) == ENOMEM)
        return hsmq_out_of_memory(error, "unpacking");
    const char *reason = archive_error_string(self->archive);
    if (reason && strcasestr(reason, "passphrase"))
        return HSMQ_BAD_INPUT(error, "the archive is encrypted; unpack it yourself");
    if (reason && strcasestr(reason, "unsupported"))
        return HSMQ_BAD_INPUT(error, "it cannot be unpacked here (%s); unpack it yourself",
                              hsmq_excerpt_of(hsmq_span_of(reason)).text);
    return HSMQ_BAD_INPUT(error,
                          "the packed data is truncated or damaged (%s); fetch the file again",
                          hsmq_excerpt_of(hsmq_span_of(reason ? reason : "unreadable")).text);
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* What the collections pack beside a graph. */
static bool is_companion(const char *member)
{
    static const char *const patterns[] = {
        ".*",           "readme*",  "licen[cs]e*", "*.htm",      "*.html", "*.md",
        "*.pdf",        "*.bib",    "meta.*",      "ent.*",      "rel.*",  "*.v",
        "*.properties", "*-bfs",    "*-cdlp",      "*-lcc",      "*-pr",   "*-sssp",
        "*-wcc",        "*.node_*", "*.nodes",     "*_coord.mtx"};
    for (size_t i = 0; i < HSMQ_COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], base_name(member), FNM_CASEFOLD) == 0)
            return true;
    return false;
}

static bool is_archive(const hsmq_unpacker *self)
{
    int format = archive_format(self->archive);
    return format != ARCHIVE_FORMAT_RAW && format != ARCHIVE_FORMAT_EMPTY;
}

static const char *without_dot(const char *path)
{
    while (strncmp(path, "./", 2) == 0)
        path += 2;
    return path;
}

/* Moves to the next file. `*name` is NULL after the last. */
static hsmq_status next_member(hsmq_unpacker *self, const char **name, hsmq_error *error)
{
    locale_t before = uselocale(self->utf8);
    struct archive_entry *entry;
    int result;
    *name = NULL;
    while (!*name && ((result = archive_read_next_header(self->archive, &entry)) == ARCHIVE_OK ||
                      result == ARCHIVE_WARN)) {
        if (archive_entry_filetype(entry) == AE_IFREG && !archive_entry_hardlink(entry)) {
            *name = archive_entry_pathname(entry);
            *name = *name ? without_dot(*name) : "unnamed";
            self->passed++;
        }
    }
    uselocale(before);
    /* libarchive may take a failure below it for the end. */
    return (*name || result == ARCHIVE_EOF) && self->failure.status == HSMQ_OK
               ? HSMQ_OK
               : explain(self, error);
}

static hsmq_status next_graph(hsmq_unpacker *self, const char **name, hsmq_error *error)
{
    hsmq_status status;
    do
        status = next_member(self, name, error);
    while (status == HSMQ_OK && *name && is_companion(*name));
    return status;
}

static void stop(hsmq_unpacker *self)
{
    archive_read_free(self->archive);
    hsmq_decoder_close(self->decoder);
    self->archive = NULL;
    self->decoder = NULL;
    self->passed = 0;
}

static hsmq_status start(hsmq_unpacker *self, hsmq_error *error)
{
    static const unsigned char zeros[TAR_BLOCK_BYTES];
    const unsigned char *first;
    size_t size;
    hsmq_status status = hsmq_decoder_open(self->context, self->file, &self->decoder, error);
    if (status == HSMQ_OK)
        status = hsmq_decoder_next(self->decoder, true, &first, &size, error);
    if (status != HSMQ_OK)
        return status;
    /* libarchive would take them for the end of a tar, and read all in search of another. */
    if (size >= sizeof zeros && memcmp(first, zeros, sizeof zeros) == 0)
        return HSMQ_BAD_INPUT(error, "it starts with nothing but zero bytes, like a file that was "
                                     "allocated and never written; fetch the file again");
    /* libarchive would take any text that starts with PK00 for a split zip. */
    bool like_split_zip = size > 4 && memcmp(first, "PK00", 4) == 0 && first[4] != 'P';
    struct archive *archive = self->archive = archive_read_new();
    if (!archive || archive_read_support_format_tar(archive) != ARCHIVE_OK ||
        archive_read_support_format_raw(archive) != ARCHIVE_OK ||
        archive_read_support_format_empty(archive) != ARCHIVE_OK ||
        (!like_split_zip && archive_read_support_format_zip_streamable(archive) != ARCHIVE_OK))
        return hsmq_out_of_memory(error, "unpacking");
    if (archive_read_set_format_option(archive, "tar", "read_concatenated_archives", "1") !=
            ARCHIVE_OK ||
        archive_read_open(archive, self, NULL, supply, NULL) != ARCHIVE_OK)
        return explain(self, error);
    return HSMQ_OK;
}

static hsmq_status refuse_rivals(const char *one, const char *other, hsmq_error *error)
{
    return HSMQ_BAD_INPUT(error, "the archive has both '%s' and '%s'; name one as ARCHIVE/MEMBER",
                          hsmq_excerpt_of(hsmq_span_of(one)).text,
                          hsmq_excerpt_of(hsmq_span_of(other)).text);
}

typedef enum fit {
    NO_FIT,
    LOOSE_FIT,
    EXACT_FIT
} fit;

static fit fit_of(const char *name, const char *wanted)
{
    if (!wanted)
        return is_companion(name) ? NO_FIT : LOOSE_FIT;
    size_t length = strlen(name), tail = strlen(wanted);
    if (length < tail || strcmp(name + length - tail, wanted) != 0)
        return NO_FIT;
    return length == tail ? EXACT_FIT : name[length - tail - 1] == '/' ? LOOSE_FIT : NO_FIT;
}

/* Goes through the archive from the member at hand on, to find the one that fits best. Of copies,
 * the last counts, as it does when they are extracted. */
static hsmq_status find_best(hsmq_unpacker *self, const char *name, const char *wanted,
                             uint64_t *place, hsmq_error *error)
{
    fit best = NO_FIT;
    bool has_rival = false;
    hsmq_error rivalry;
    hsmq_status status = HSMQ_OK;
    for (; status == HSMQ_OK && name; status = next_member(self, &name, error)) {
        fit own = fit_of(name, wanted);
        if (own > best) {
            free(self->member);
            self->member = strdup(name);
            if (!self->member)
                return hsmq_out_of_memory(error, "unpacking");
            best = own;
            has_rival = false;
        }
        if (own == best && own != NO_FIT && strcmp(name, self->member) == 0)
            *place = self->passed;
        else if (own == best && own != NO_FIT && !has_rival)
            has_rival = refuse_rivals(self->member, name, &rivalry) != HSMQ_OK;
    }
    return status == HSMQ_OK && has_rival ? HSMQ_BAD_INPUT(error, "%s", rivalry.message) : status;
}

/* Reads the archive twice. Leaves `member` NULL if none fits. */
static hsmq_status seek_best(hsmq_unpacker *self, const char *name, const char *wanted,
                             off_t start_offset, hsmq_error *error)
{
    uint64_t place = 0;
    hsmq_status status = find_best(self, name, wanted, &place, error);
    if (status != HSMQ_OK || !self->member)
        return status;
    stop(self);
    if (lseek(self->file, start_offset, SEEK_SET) < 0)
        return HSMQ_BAD_INPUT(
            error, "a member of an archive cannot be named in a pipe; save the archive first");
    status = start(self, error);
    while (status == HSMQ_OK && self->passed < place) {
        status = next_member(self, &name, error);
        if (status == HSMQ_OK && !name)
            return HSMQ_BAD_INPUT(error, "the archive changed while it was read");
    }
    return status;
}

/* Saves a second pass where that would be slow: `finish` looks for another graph instead. */
static hsmq_status seek_first(hsmq_unpacker *self, const char *name, hsmq_error *error)
{
    hsmq_status status = is_companion(name) ? next_graph(self, &name, error) : HSMQ_OK;
    if (status != HSMQ_OK || !name)
        return status;
    self->awaits_rival = true;
    self->member = strdup(name);
    return self->member ? HSMQ_OK : hsmq_out_of_memory(error, "unpacking");
}

static bool is_of_workbook(const char *name)
{
    return fnmatch("\\[Content_Types].xml", name, 0) == 0 || fnmatch("xl/*", name, 0) == 0 ||
           fnmatch("docProps/*", name, 0) == 0 || strcmp(name, "mimetype") == 0;
}

static hsmq_status seek_member(hsmq_unpacker *self, const char *wanted, hsmq_error *error)
{
    off_t start_offset = lseek(self->file, 0, SEEK_CUR);
    const char *name = NULL;
    hsmq_status status = start(self, error);
    if (status == HSMQ_OK)
        status = next_member(self, &name, error);
    if (status != HSMQ_OK)
        return status;
    if (!is_archive(self) && wanted)
        return HSMQ_BAD_INPUT(error, "it leads through a file that is no directory or archive");
    if (!is_archive(self))
        return name ? HSMQ_OK : HSMQ_BAD_INPUT(error, "the file is empty");
    /* Only a plain tar can have been updated in place. */
    bool may_have_copies =
        start_offset >= 0 && !hsmq_decoder_is_compressed(self->decoder) &&
        (archive_format(self->archive) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_TAR;
    if (name)
        status = wanted || may_have_copies ? seek_best(self, name, wanted, start_offset, error)
                                           : seek_first(self, name, error);
    if (status == HSMQ_OK && !self->member)
        return HSMQ_BAD_INPUT(error, "the archive has no %s; name a member as ARCHIVE/MEMBER",
                              wanted ? "such member" : "member that looks like a graph");
    if (status == HSMQ_OK && is_of_workbook(self->member))
        return HSMQ_BAD_INPUT(error, "this is a workbook; save the sheet of edges as CSV");
    return status;
}

hsmq_status hsmq_unpack_open(const hsmq_context *context, int file, const char *member,
                             hsmq_unpacker **unpacker, hsmq_error *error)
{
    hsmq_unpacker *self = *unpacker = calloc(1, sizeof *self);
    if (!self)
        return hsmq_out_of_memory(error, "unpacking");
    self->context = context;
    self->file = file;
    self->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    return seek_member(self, member ? without_dot(member) : NULL, error);
}

void hsmq_unpack_close(hsmq_unpacker *unpacker)
{
    if (!unpacker)
        return;
    stop(unpacker);
    if (unpacker->utf8)
        freelocale(unpacker->utf8);
    free(unpacker->member);
    free(unpacker);
}

static hsmq_status finish(hsmq_unpacker *self, hsmq_error *error)
{
    self->ended = true;
    const char *other = NULL;
    hsmq_status status = self->awaits_rival ? next_graph(self, &other, error) : HSMQ_OK;
    if (status != HSMQ_OK)
        return status;
    if (other)
        return refuse_rivals(self->member, other, error);
    /* The checksum is at the end. */
    for (const void *rest;
         hsmq_decoder_is_compressed(self->decoder) && supply(NULL, self, &rest) > 0;)
        continue;
    return self->failure.status == HSMQ_OK ? HSMQ_OK : explain(self, error);
}

hsmq_status hsmq_unpack_read(hsmq_unpacker *unpacker, char *buffer, size_t size, size_t *given,
                             hsmq_error *error)
{
    for (*given = 0; *given < size && !unpacker->ended;) {
        la_ssize_t got = archive_read_data(unpacker->archive, buffer + *given, size - *given);
        if (got < 0)
            return explain(unpacker, error);
        if (got == 0)
            return finish(unpacker, error);
        *given += (size_t)got;
        unpacker->unpacked_bytes += (uint64_t)got;
        hsmq_status status =
            hsmq_decoder_check_growth(unpacker->decoder, unpacker->unpacked_bytes, error);
        if (status != HSMQ_OK)
            return status;
    }
    return HSMQ_OK;
}

const char *hsmq_unpack_member(const hsmq_unpacker *unpacker)
{
    return unpacker->member;
}

bool hsmq_unpack_is_verbatim(const hsmq_unpacker *unpacker)
{
    return !unpacker->member && !hsmq_decoder_is_compressed(unpacker->decoder);
}
