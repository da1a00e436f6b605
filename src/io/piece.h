/* One thread's byte range of a text, handed out as runs of whole lines. */
#ifndef HSMQ_IO_PIECE_H
#define HSMQ_IO_PIECE_H

#include "io/parser.h"

#define HSMQ_MAX_LINE_BYTES ((size_t)256 << 20)

/* The bytes of a source from `start`, where a line starts, to `end`, where one ends. */
typedef struct hsmq_window {
    const hsmq_source *source;
    uint64_t start, end;
    const char *bytes; /* NULL if they are to be read from the file */
} hsmq_window;

/* Zeroed, it is ready for hsmq_piece_start, which keeps the buffer from one range to the next. */
typedef struct hsmq_piece {
    const hsmq_window *window;
    uint64_t offset; /* of the next line */
    uint64_t end;    /* lines that start here or later are another's */
    bool aligned;    /* `offset` is known to start a line */
    char separator;  /* unless 0, runs end with whole records of a table */
    char *buffer;
    size_t capacity;
} hsmq_piece;

void hsmq_piece_start(hsmq_piece *piece, const hsmq_window *window, uint64_t start, uint64_t end);
void hsmq_piece_free(hsmq_piece *piece);

/* Gives the next lines, which end at `piece->offset`, with a newline; none after the last. */
hsmq_status hsmq_piece_next(hsmq_piece *piece, hsmq_span *lines, hsmq_error *error);

/* Makes a started piece one of records, after the lines of any that an earlier piece started. */
hsmq_status hsmq_piece_keep_records(hsmq_piece *piece, char separator, bool starts_in_quotes,
                                    hsmq_error *error);

hsmq_status hsmq_refuse_long_line(hsmq_error *error);

#endif
