#include "files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOST_LINKS 40
#define MOST_LAUNCHERS 3 /* a wrapper, the launcher's proxy, and the launcher */

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static file_path join(const char *start, size_t length, const char *rest)
{
    file_path path;
    if (snprintf(path.text, sizeof path.text, "%.*s%s", (int)length, start, rest) < 0)
        path.text[0] = '\0';
    return path;
}

file_path files_follow(const char *path, const char *suffix)
{
    file_path target = join("", 0, path);
    char next[PATH_MAX];
    ssize_t length;
    for (int links = 0;
         links < MOST_LINKS && (length = readlink(target.text, next, sizeof next - 1)) > 0;
         links++) {
        next[length] = '\0';
        target = join(target.text,
                      *next == '/' ? 0 : (size_t)(base_name(target.text) - target.text), next);
    }
    return join(target.text, strlen(target.text), suffix);
}

file_path files_directory_of(const char *path)
{
    return join(path, (size_t)(base_name(path) - path), ".");
}

static file_id identify_regular(const struct stat *facts)
{
    return (file_id){
        .known = S_ISREG(facts->st_mode), .device = facts->st_dev, .inode = facts->st_ino};
}

file_id files_identify(const char *path)
{
    file_path file = join("", 0, path);
    struct stat facts;
    int result = stat(file.text, &facts);
    for (char *slash; result != 0 && errno == ENOTDIR && (slash = strrchr(file.text, '/'));) {
        *slash = '\0';
        result = stat(file.text, &facts);
    }
    if (result == 0)
        return identify_regular(&facts);
    file = files_follow(path, "");
    const char *name = base_name(file.text);
    if (strlen(name) > NAME_MAX || stat(files_directory_of(file.text).text, &facts) != 0)
        return (file_id){0};
    file_id id = {.known = true, .device = facts.st_dev, .inode = facts.st_ino};
    memcpy(id.name, name, strlen(name));
    return id;
}

static long parent_of(long process)
{
    char text[128];
    (void)snprintf(text, sizeof text, "/proc/%ld/status", process);
    FILE *status = fopen(text, "re");
    long parent = 0;
    while (status && !parent && fgets(text, sizeof text, status))
        if (strncmp(text, "PPid:", strlen("PPid:")) == 0)
            parent = strtol(text + strlen("PPid:"), NULL, 10);
    if (status)
        (void)fclose(status);
    return parent;
}

file_id files_behind(int descriptor)
{
    struct stat facts;
    bool found = fstat(descriptor, &facts) == 0;
    long process = getpid();
    for (int i = 0; i < MOST_LAUNCHERS && found && descriptor == STDIN_FILENO &&
                    (S_ISFIFO(facts.st_mode) || S_ISSOCK(facts.st_mode));
         i++) {
        char path[64];
        process = parent_of(process);
        (void)snprintf(path, sizeof path, "/proc/%ld/fd/0", process);
        found = stat(path, &facts) == 0;
    }
    return found ? identify_regular(&facts) : (file_id){0};
}

bool files_are_one(const file_id *one, const file_id *other)
{
    return one->known && other->known && one->device == other->device &&
           one->inode == other->inode && strcmp(one->name, other->name) == 0;
}
