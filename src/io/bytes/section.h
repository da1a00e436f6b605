/* Arrays in binary files, of which each rank reads or writes its own stretch. */
#ifndef HSMQ_IO_BYTES_SECTION_H
#define HSMQ_IO_BYTES_SECTION_H

#include "graph/rows.h"
#include "io/bytes/source.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "binary files are read as they lie");

/* Fletcher's sums over 32-bit words, modulo 2^64. They are linear, so the sums of any pieces add up
 * to the whole's, whichever ranks and threads took them. */
typedef struct hsmq_checksum {
    uint64_t plain;    /* of the words */
    uint64_t weighted; /* of each word times its place, from 1 */
} hsmq_checksum;

/* Of `size` bytes that lie `position` bytes into their section. */
hsmq_checksum hsmq_checksum_of(const void *data, size_t size, uint64_t position);

/* Collective. The checksum of all ranks' bytes, in order of rank. */
hsmq_status hsmq_section_checksum(hsmq_context *context, const void *data, size_t size,
                                  hsmq_checksum *checksum, hsmq_error *error);

/* Whether each of `count` items is acceptable. */
typedef bool hsmq_item_check(const void *items, size_t count, uint64_t bound);

/* For 32-bit items. */
hsmq_item_check hsmq_all_below;

typedef struct hsmq_section {
    const char *name; /* plural, for messages */
    uint64_t offset;  /* in the file */
    size_t item_size;
    uint64_t first, count;         /* this rank's items */
    const hsmq_checksum *checksum; /* may be NULL */
    hsmq_item_check *check;        /* may be NULL */
    uint64_t bound;
} hsmq_section;

/* Collective. Reads and checks the rank's items, with zeros after them as for HSMQ_ARC_PADDING.
 * `items` is the address of a pointer, which the caller frees in either case. Check a plain
 * file's size first, so that no false header can claim memory. */
hsmq_status hsmq_section_read(hsmq_source *source, const hsmq_section *section, void *items,
                              hsmq_error *error);

/* Sees the rank's items from its `first` on. Runs on several threads at once. */
typedef void hsmq_item_visitor(void *argument, const void *items, uint64_t first, size_t count);

/* Collective. The same for items without a checksum that need not be kept. Only a stream's are, in
 * `*held`, which is NULL at first, serves later visits and is the caller's to free. */
hsmq_status hsmq_section_visit(hsmq_source *source, const hsmq_section *section, void **held,
                               hsmq_item_visitor *visit, void *argument, hsmq_error *error);

/* Collective. `rows->first_arc` holds where each row starts among all of the file's `arcs`. Checks
 * that, and makes it count from this rank's first arc, which it reports. */
hsmq_status hsmq_section_rebase_rows(const hsmq_source *source, uint64_t arcs, hsmq_rows *rows,
                                     uint64_t *first_arc, hsmq_error *error);

/* Collective. The reverse: gives where each row starts among all arcs, and where the last ends, in
 * an array that the caller frees in either case. */
hsmq_status hsmq_section_row_starts(hsmq_context *context, const hsmq_rows *rows, uint64_t **starts,
                                    hsmq_error *error);

/* The header of each of our own formats starts with 8 magic bytes and a 32-bit version, and ends
 * with the checksum of all before. */
bool hsmq_has_magic(const hsmq_source *source, const char *magic);

hsmq_status hsmq_header_read(const hsmq_source *source, uint32_t newest_version, void *header,
                             size_t size, hsmq_error *error);

/* Collective. Fills in the magic bytes and the checksum. */
hsmq_status hsmq_header_write(const hsmq_context *context, const char *magic, void *header,
                              size_t size, hsmq_output *output, hsmq_error *error);

/* Sets the error "PATH: its `what` `fault`; the file is damaged". */
hsmq_status hsmq_damaged(const hsmq_source *source, const char *what, const char *fault,
                         hsmq_error *error);

#endif
