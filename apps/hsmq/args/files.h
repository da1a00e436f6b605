/* Which file a path means, whatever its spelling. */
#ifndef CLI_FILES_H
#define CLI_FILES_H

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

/* One that is cut short is too long to be opened as well. */
typedef struct file_path {
    char text[PATH_MAX + 16];
} file_path;

/* The path that an output ends up at, and then `suffix`. Symbolic links are followed, even to a
 * file that is not there yet. */
file_path files_follow(const char *path, const char *suffix);

file_path files_directory_of(const char *path);

/* A regular file, or the name in a directory that it will get. */
typedef struct file_id {
    bool known;
    dev_t device;
    ino_t inode;
    char name[NAME_MAX + 1]; /* empty if the file is there */
} file_id;

/* For ARCHIVE/MEMBER it is the archive. */
file_id files_identify(const char *path);

/* What standard input or output was redirected to, also where a launcher passes the input on. */
file_id files_behind(int descriptor);

bool files_are_one(const file_id *one, const file_id *other);

#endif
