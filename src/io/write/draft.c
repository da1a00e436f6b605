#include "io/write/draft.h"

#include "base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NEW_FILE_MODE = 0666,
    MOST_LINKS = 40
};

typedef struct proc_link {
    char path[32];
} proc_link;

static int errno_unless(bool succeeded)
{
    return succeeded ? 0 : errno;
}

/* `name` in the directory of `path`; NULL if memory runs out. */
static char *sibling(const char *path, const char *name)
{
    const char *slash = strrchr(path, '/');
    int length = slash && name[0] != '/' ? (int)(slash + 1 - path) : 0;
    size_t size = (size_t)length + strlen(name) + 1;
    char *joined = malloc(size);
    if (joined)
        (void)snprintf(joined, size, "%.*s%s", length, path, name);
    return joined;
}

/* Follows symbolic links, even to a file that is not there yet, so that they stay links. */
static char *resolve(const char *path)
{
    char *target = sibling("", path);
    for (int links = 0; target && links < MOST_LINKS; links++) {
        char next[PATH_MAX];
        ssize_t length = readlink(target, next, sizeof next - 1);
        if (length < 0)
            break;
        next[length] = '\0';
        char *link = target;
        target = sibling(link, next);
        free(link);
    }
    return target;
}

static char *temporary_name(const char *target)
{
    char name[64];
    (void)snprintf(name, sizeof name, ".hsmq-%ld-%" PRIx64, (long)getpid(),
                   hsmq_clock_nanoseconds());
    return sibling(target, name);
}

static proc_link link_to(int file)
{
    proc_link link;
    (void)snprintf(link.path, sizeof link.path, "/proc/self/fd/%d", file);
    return link;
}

/* Network file systems have no nameless files, and naming one takes /proc. */
static int open_nameless(const char *target)
{
    char *directory = sibling(target, ".");
    int file = directory ? open(directory, O_TMPFILE | O_WRONLY | O_CLOEXEC, NEW_FILE_MODE) : -1;
    free(directory);
    if (file >= 0 && access(link_to(file).path, F_OK) != 0) {
        close(file);
        return -1;
    }
    return file;
}

static int open_fleeting(hsmq_draft *draft)
{
    draft->file = open_nameless(draft->target);
    if (draft->file >= 0)
        return 0;
    draft->temporary = temporary_name(draft->target);
    if (!draft->temporary)
        return ENOMEM;
    draft->file = open(draft->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, NEW_FILE_MODE);
    return errno_unless(draft->file >= 0);
}

static int open_lasting(hsmq_draft *draft, const char *path, uint64_t keep)
{
    size_t size = strlen(path) + sizeof ".partial";
    draft->temporary = malloc(size);
    if (!draft->temporary)
        return ENOMEM;
    (void)snprintf(draft->temporary, size, "%s.partial", path);
    draft->file =
        open(draft->temporary, O_WRONLY | O_CLOEXEC | (keep ? 0 : O_CREAT), NEW_FILE_MODE);
    if (draft->file < 0)
        return keep && errno == ENOENT ? ERANGE : errno;
    off_t end = lseek(draft->file, 0, SEEK_END);
    if (end >= 0 && (uint64_t)end < keep)
        return ERANGE;
    return ftruncate(draft->file, (off_t)keep) == 0 ? hsmq_draft_seek(draft, keep) : errno;
}

static bool is_standard_output(const struct stat *file)
{
    struct stat output;
    return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == file->st_dev &&
           output.st_ino == file->st_ino;
}

int hsmq_draft_open(hsmq_draft *draft, const char *path, bool lasting, uint64_t keep)
{
    *draft = (hsmq_draft){.file = -1, .lasting = lasting};
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (!exists && (errno != ENOENT || !path[0]))
        return errno;
    if (strcmp(path, "-") == 0 || (exists && is_standard_output(&old))) {
        draft->file = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
        return errno_unless(draft->file >= 0);
    }
    if (exists && !S_ISREG(old.st_mode)) {
        draft->file = open(path, O_WRONLY | O_CLOEXEC);
        return errno_unless(draft->file >= 0);
    }
    if (exists && access(path, W_OK) != 0)
        return errno;

    draft->target = resolve(path);
    if (!draft->target)
        return ENOMEM;
    int failure = lasting ? open_lasting(draft, draft->target, keep) : open_fleeting(draft);
    if (!failure && exists)
        (void)fchmod(draft->file, old.st_mode & ACCESSPERMS);
    return failure;
}

int hsmq_draft_write(const hsmq_draft *draft, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(draft->file, (const char *)data + done, size - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = draft->file, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

int hsmq_draft_skip(const hsmq_draft *draft, uint64_t size)
{
    return errno_unless(lseek(draft->file, (off_t)size, SEEK_CUR) >= 0);
}

int hsmq_draft_seek(const hsmq_draft *draft, uint64_t position)
{
    return errno_unless(lseek(draft->file, (off_t)position, SEEK_SET) >= 0);
}

int hsmq_draft_sync(const hsmq_draft *draft)
{
    return errno_unless(fdatasync(draft->file) == 0 || errno == EINVAL);
}

/* By the position, as a network file system may not yet show what others have written. */
uint64_t hsmq_draft_size(const hsmq_draft *draft)
{
    return draft->target ? (uint64_t)lseek(draft->file, 0, SEEK_CUR) : UINT64_MAX;
}

/* A link cannot replace a file, so a nameless one first gets a name of its own. */
static int give_name(hsmq_draft *draft)
{
    draft->temporary = temporary_name(draft->target);
    if (!draft->temporary)
        return ENOMEM;
    return errno_unless(linkat(AT_FDCWD, link_to(draft->file).path, AT_FDCWD, draft->temporary,
                               AT_SYMLINK_FOLLOW) == 0);
}

void hsmq_draft_invite(hsmq_draft *draft, bool other_hosts, hsmq_invitation *invitation)
{
    *invitation = (hsmq_invitation){.token = {hsmq_clock_nanoseconds(), (uint64_t)getpid()},
                                    .position = hsmq_draft_size(draft)};
    if (!draft->target || pwrite(draft->file, invitation->token, sizeof invitation->token,
                                 (off_t)invitation->position) != sizeof invitation->token)
        return;
    if (other_hosts && !draft->temporary && give_name(draft) != 0) {
        free(draft->temporary);
        draft->temporary = NULL;
    }
    if (other_hosts && hsmq_draft_sync(draft) != 0)
        return;
    if (!draft->temporary)
        (void)snprintf(invitation->path, sizeof invitation->path, "/proc/%ld/fd/%d", (long)getpid(),
                       draft->file);
    else if (!realpath(draft->temporary, invitation->path))
        invitation->path[0] = '\0';
}

void hsmq_draft_join(hsmq_draft *draft, const hsmq_invitation *invitation)
{
    struct stat found;
    uint64_t token[2];
    *draft = (hsmq_draft){.file = -1};
    if (stat(invitation->path, &found) == 0 && S_ISREG(found.st_mode))
        draft->file = open(invitation->path, O_RDWR | O_CLOEXEC);
    if (draft->file >= 0 &&
        (pread(draft->file, token, sizeof token, (off_t)invitation->position) != sizeof token ||
         memcmp(token, invitation->token, sizeof token) != 0))
        hsmq_draft_close(draft);
}

int hsmq_draft_commit(hsmq_draft *draft)
{
    if (!draft->target)
        return 0;
    if (fsync(draft->file) != 0 && errno != EINVAL)
        return errno;
    int failure = draft->temporary ? 0 : give_name(draft);
    if (!failure)
        failure = errno_unless(rename(draft->temporary, draft->target) == 0);
    if (!failure) {
        free(draft->temporary);
        draft->temporary = NULL;
    }
    return failure;
}

void hsmq_draft_close(hsmq_draft *draft)
{
    if (draft->file >= 0) {
        if (draft->temporary && (!draft->lasting || hsmq_draft_size(draft) == 0))
            (void)unlink(draft->temporary);
        close(draft->file);
    }
    free(draft->target);
    free(draft->temporary);
    *draft = (hsmq_draft){.file = -1};
}
