/* Whole reads and writes at an offset. Each returns 0 or an errno; ENODATA if the file ends. */
#ifndef HSMQ_BASE_FILE_H
#define HSMQ_BASE_FILE_H

#include <stddef.h>
#include <stdint.h>

int hsmq_file_read(int file, void *data, size_t size, uint64_t offset);
int hsmq_file_write(int file, const void *data, size_t size, uint64_t offset);

#endif
