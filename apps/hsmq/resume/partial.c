#include "partial.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/sendfile.h>
#include <unistd.h>
#include <zlib.h>

#define BLOCK_BYTES (1 << 16)

bool partial_extend(int file, uint64_t size, prefix *known)
{
    unsigned char block[BLOCK_BYTES];
    while (known->size < size) {
        size_t wanted = size - known->size < BLOCK_BYTES ? size - known->size : BLOCK_BYTES;
        ssize_t got = pread(file, block, wanted, (off_t)known->size);
        if (got == 0)
            errno = ENODATA;
        if (got <= 0)
            return false;
        known->checksum = crc32_z(known->checksum, block, (size_t)got);
        known->has_zeros |= memchr(block, 0, (size_t)got) != NULL;
        known->size += (uint64_t)got;
    }
    return known->size == size;
}

bool partial_copy(int file, uint64_t size, const char *path)
{
    int copy = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (copy < 0)
        return false;
    off_t done = 0;
    while ((uint64_t)done < size && sendfile(copy, file, &done, size - (uint64_t)done) > 0)
        continue;
    bool whole = (uint64_t)done == size;
    int cause = errno;
    (void)close(copy);
    if (!whole)
        (void)unlink(path);
    errno = cause;
    return whole;
}
