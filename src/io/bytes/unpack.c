/* libarchive does all but the outermost gzip, because it does not verify gzip's checksum. */
#include "io/bytes/unpack.h"

#include "base/compiler.h"
#include "base/memory.h"
#include "io/text.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fnmatch.h>
#include <poll.h>
#include <unistd.h>
#include <zlib.h>

#define BLOCK_BYTES (1 << 16)
#define FREE_UNPACKED_BYTES (UINT64_C(256) << 20)
#define MOST_EXPANSION 500
#define INTERRUPT_CHECK_MILLISECONDS 100

struct hsmq_unpacker {
    const hsmq_context *context;
    int file;
    struct archive *archive;
    char *member;
    bool chose_member; /* so no second one may look like a graph */
    bool gzip, inside_gzip, file_ended, ended;
    z_stream inflater; /* its input is what is left of `packed`, with or without gzip */
    uint64_t packed_bytes, unpacked_bytes;
    hsmq_error failure; /* from below libarchive */
    unsigned char packed[BLOCK_BYTES], inflated[BLOCK_BYTES];
};

/* Waits in short turns, so that an idle pipe cannot keep an interrupt waiting. */
static hsmq_status read_some(hsmq_unpacker *self, size_t *size)
{
    while (!atomic_load(&self->context->interrupted)) {
        struct pollfd readable = {.fd = self->file, .events = POLLIN};
        if (poll(&readable, 1, INTERRUPT_CHECK_MILLISECONDS) <= 0)
            continue;
        ssize_t got = read(self->file, self->packed + *size, BLOCK_BYTES - *size);
        if (got >= 0) {
            *size += (size_t)got;
            self->file_ended = got == 0;
            return HSMQ_OK;
        }
        if (errno != EINTR && errno != EAGAIN)
            return hsmq_error_set(&self->failure, HSMQ_ERROR_SYSTEM, "cannot read the input: %s",
                                  strerror(errno));
    }
    return hsmq_error_set(&self->failure, HSMQ_ERROR_INTERRUPTED, "interrupted while reading");
}

static hsmq_status refill(hsmq_unpacker *self)
{
    if (self->inflater.avail_in > 0)
        return HSMQ_OK;
    size_t size = 0;
    hsmq_status status = HSMQ_OK;
    while (status == HSMQ_OK && size < BLOCK_BYTES && !self->file_ended)
        status = read_some(self, &size);
    self->inflater.next_in = self->packed;
    self->inflater.avail_in = (uInt)size;
    self->packed_bytes += size;
    return status;
}

/* One step through a series of gzip members, which zero bytes may follow. */
static hsmq_status inflate_some(hsmq_unpacker *self)
{
    z_stream *inflater = &self->inflater;
    if (!self->inside_gzip && *inflater->next_in == 0) {
        inflater->next_in++;
        inflater->avail_in--;
        return HSMQ_OK;
    }
    int result = inflate(inflater, Z_NO_FLUSH);
    self->inside_gzip = result != Z_STREAM_END;
    if (result == Z_STREAM_END)
        result = inflateReset(inflater);
    if (result == Z_MEM_ERROR)
        return hsmq_out_of_memory(&self->failure, "unpacking");
    if (result != Z_OK)
        return HSMQ_BAD_INPUT(&self->failure, "the gzip data is %s; fetch the file again",
                              result == Z_BUF_ERROR ? "truncated" : "damaged");
    return HSMQ_OK;
}

static la_ssize_t supply(struct archive *archive, void *argument, const void **block)
{
    (void)archive;
    hsmq_unpacker *self = argument;
    z_stream *inflater = &self->inflater;
    inflater->next_out = self->inflated;
    inflater->avail_out = BLOCK_BYTES;
    while (inflater->avail_out == BLOCK_BYTES) {
        if (self->failure.status != HSMQ_OK || refill(self) != HSMQ_OK)
            return -1;
        if (!self->gzip || (inflater->avail_in == 0 && !self->inside_gzip)) {
            la_ssize_t size = inflater->avail_in;
            *block = inflater->next_in;
            inflater->avail_in = 0;
            return size;
        }
        if (inflate_some(self) != HSMQ_OK)
            return -1;
    }
    *block = self->inflated;
    return BLOCK_BYTES - inflater->avail_out;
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

/* Moves to the next member called `wanted`, or for NULL that could be a graph. */
static hsmq_status seek_member(hsmq_unpacker *self, const char *wanted, const char **found,
                               hsmq_error *error)
{
    for (*found = NULL;;) {
        struct archive_entry *entry;
        int result = archive_read_next_header(self->archive, &entry);
        if (result == ARCHIVE_EOF)
            return HSMQ_OK;
        if (result != ARCHIVE_OK && result != ARCHIVE_WARN)
            return explain(self, error);
        const char *name = archive_entry_pathname(entry);
        name = name ? name : "unnamed"; /* the locale cannot spell it */
        if (archive_entry_filetype(entry) != AE_IFREG)
            continue;
        if (wanted ? strcmp(name, wanted) == 0 || strcmp(base_name(name), wanted) == 0
                   : !is_companion(name)) {
            *found = name;
            return HSMQ_OK;
        }
    }
}

static hsmq_status start(hsmq_unpacker *self, hsmq_error *error)
{
    static int (*const supports[])(struct archive *) = {
        archive_read_support_filter_gzip, archive_read_support_filter_bzip2,
        archive_read_support_filter_xz,   archive_read_support_filter_zstd,
        archive_read_support_format_tar,  archive_read_support_format_raw,
        archive_read_support_format_empty};
    if (refill(self) != HSMQ_OK)
        return explain(self, error);
    if (self->inflater.avail_in >= 2 && self->packed[0] == 0x1f && self->packed[1] == 0x8b) {
        self->gzip = inflateInit2(&self->inflater, 16 + MAX_WBITS) == Z_OK;
        if (!self->gzip)
            return hsmq_out_of_memory(error, "unpacking");
    }
    self->archive = archive_read_new();
    for (size_t i = 0; i < HSMQ_COUNT_OF(supports); i++)
        if (!self->archive || supports[i](self->archive) == ARCHIVE_FATAL)
            return hsmq_out_of_memory(error, "unpacking");
    /* libarchive would take any text that starts with PK00 for a split zip. */
    bool like_split_zip = memcmp(self->packed, "PK00", 4) == 0 && self->packed[4] != 'P';
    if (!like_split_zip && archive_read_support_format_zip_streamable(self->archive) != ARCHIVE_OK)
        return hsmq_out_of_memory(error, "unpacking");
    /* To go past a tar's end mark, to the checksum of its compression. */
    if (archive_read_set_format_option(self->archive, "tar", "read_concatenated_archives", "1") !=
        ARCHIVE_OK)
        return explain(self, error);
    if (archive_read_open(self->archive, self, NULL, supply, NULL) != ARCHIVE_OK)
        return explain(self, error);
    return HSMQ_OK;
}

hsmq_status hsmq_unpack_open(const hsmq_context *context, int file, const char *member,
                             hsmq_unpacker **unpacker, hsmq_error *error)
{
    hsmq_unpacker *self = *unpacker = calloc(1, sizeof *self);
    if (!self)
        return hsmq_out_of_memory(error, "unpacking");
    self->context = context;
    self->file = file;
    self->chose_member = !member;
    const char *found = NULL;
    hsmq_status status = start(self, error);
    if (status == HSMQ_OK)
        status = seek_member(self, member, &found, error);
    if (status != HSMQ_OK)
        return status;
    if (self->failure.status != HSMQ_OK) /* libarchive takes it for an empty file */
        return explain(self, error);
    if (!is_archive(self) && member)
        return HSMQ_BAD_INPUT(error, "it leads through a file that is no directory or archive");
    if (!is_archive(self))
        return found ? HSMQ_OK : HSMQ_BAD_INPUT(error, "the file is empty");
    if (!found)
        return HSMQ_BAD_INPUT(error, "the archive has no %s; name a member as ARCHIVE/MEMBER",
                              member ? "such member" : "member that looks like a graph");
    if (fnmatch("\\[Content_Types].xml", found, 0) == 0 || fnmatch("xl/*", found, 0) == 0 ||
        fnmatch("docProps/*", found, 0) == 0 || strcmp(found, "mimetype") == 0)
        return HSMQ_BAD_INPUT(error, "this is a workbook; save the sheet of edges as CSV");
    self->member = strdup(found);
    return self->member ? HSMQ_OK : hsmq_out_of_memory(error, "unpacking");
}

void hsmq_unpack_close(hsmq_unpacker *unpacker)
{
    if (!unpacker)
        return;
    archive_read_free(unpacker->archive);
    if (unpacker->gzip)
        inflateEnd(&unpacker->inflater);
    free(unpacker->member);
    free(unpacker);
}

static hsmq_status read_to_checksum(hsmq_unpacker *self, hsmq_error *error)
{
    bool members_left = self->member && !self->chose_member;
    if (members_left && archive_filter_count(self->archive) > 1) {
        const char *none;
        hsmq_status status = seek_member(self, "", &none, error);
        if (status != HSMQ_OK)
            return status;
    }
    for (const void *rest; self->gzip && supply(NULL, self, &rest) > 0;)
        continue;
    return self->failure.status == HSMQ_OK ? HSMQ_OK : explain(self, error);
}

static hsmq_status finish(hsmq_unpacker *self, hsmq_error *error)
{
    self->ended = true;
    const char *other = NULL;
    hsmq_status status =
        self->member && self->chose_member ? seek_member(self, NULL, &other, error) : HSMQ_OK;
    if (status != HSMQ_OK)
        return status;
    if (other)
        return HSMQ_BAD_INPUT(error,
                              "the archive has both '%s' and '%s'; name one as ARCHIVE/MEMBER",
                              hsmq_excerpt_of(hsmq_span_of(self->member)).text,
                              hsmq_excerpt_of(hsmq_span_of(other)).text);
    return read_to_checksum(self, error);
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
        if (unpacker->unpacked_bytes >
            FREE_UNPACKED_BYTES + MOST_EXPANSION * unpacker->packed_bytes)
            return HSMQ_BAD_INPUT(error,
                                  "it unpacks to more than %d times its size, which is the limit; "
                                  "unpack it yourself if that is right",
                                  MOST_EXPANSION);
    }
    return HSMQ_OK;
}

const char *hsmq_unpack_member(const hsmq_unpacker *unpacker)
{
    return unpacker->member;
}

bool hsmq_unpack_is_verbatim(const hsmq_unpacker *unpacker)
{
    return !unpacker->gzip && !unpacker->member && archive_filter_count(unpacker->archive) == 1;
}
