/* A file that one process writes aside, with the help of any others that can reach it, and then
 * puts in its place in one step.
 *
 * Each function returns 0 or an errno. */
#ifndef HSMQ_IO_WRITE_DRAFT_H
#define HSMQ_IO_WRITE_DRAFT_H

#include <limits.h>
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

/* Passes over bytes that others write, or goes to where they start. */
int hsmq_draft_skip(const hsmq_draft *draft, uint64_t size);
int hsmq_draft_seek(const hsmq_draft *draft, uint64_t position);

/* How others find a draft. On another host the path may lead to another file, so the draft holds a
 * token at its end for now, which the next bytes replace. */
typedef struct hsmq_invitation {
    uint64_t token[2];
    uint64_t position;
    char path[PATH_MAX]; /* empty if none can help */
} hsmq_invitation;

/* Other hosts need a file that has a name, which a killed run then leaves behind. */
void hsmq_draft_invite(hsmq_draft *draft, bool other_hosts, hsmq_invitation *invitation);

/* Opens another's draft as a direct one, or leaves it closed if this process cannot reach it. */
void hsmq_draft_join(hsmq_draft *draft, const hsmq_invitation *invitation);

/* Waits until what was written is on the disk, or at its server. */
int hsmq_draft_sync(const hsmq_draft *draft);

/* The bytes so far, or UINT64_MAX for a direct one. */
uint64_t hsmq_draft_size(const hsmq_draft *draft);

int hsmq_draft_commit(hsmq_draft *draft);
void hsmq_draft_close(hsmq_draft *draft);

#endif
