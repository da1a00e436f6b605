/* A file that one process writes aside and then puts in its place in one step.
 *
 * Each function returns 0 or an errno. */
#ifndef HSMQ_IO_WRITE_DRAFT_H
#define HSMQ_IO_WRITE_DRAFT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct hsmq_draft {
    int file;        /* -1 once closed */
    char *target;    /* NULL for a pipe or device, which is written directly */
    char *temporary; /* NULL while the file has no name, so that a killed run leaves nothing */
    bool lasting;    /* stays when closed, unless it is empty */
} hsmq_draft;

/* "-" is standard output. A lasting draft is called `path`.partial and keeps its first `keep`
 * bytes; ERANGE says that it has fewer. Close the draft in either case. */
int hsmq_draft_open(hsmq_draft *draft, const char *path, bool lasting, uint64_t keep);

int hsmq_draft_write(const hsmq_draft *draft, const void *data, size_t size);

/* The bytes so far, or UINT64_MAX for a direct one. */
uint64_t hsmq_draft_size(const hsmq_draft *draft);

int hsmq_draft_commit(hsmq_draft *draft);
void hsmq_draft_close(hsmq_draft *draft);

#endif
