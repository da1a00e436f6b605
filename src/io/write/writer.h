/* What the writers of text formats have in common. */
#ifndef HSMQ_IO_WRITE_WRITER_H
#define HSMQ_IO_WRITE_WRITER_H

#include "graph/rows.h"
#include "io/write/print.h"

typedef struct hsmq_writer {
    hsmq_context *context;
    const hsmq_rows *rows;
    const hsmq_ids *ids;
    hsmq_output *output;
    uint64_t total_arcs;
    char head[160];

    /* How an arc is printed; by default as `tail head weight`. */
    const char *prefix;
    char separator;
    bool weighted;
    bool keeps_ids;  /* else vertices count from 1 */
    char **head_ids; /* of each arc, unless they are dense */
} hsmq_writer;

/* Collective. There is nothing to close. */
hsmq_status hsmq_writer_open(hsmq_writer *writer, hsmq_context *context, const hsmq_rows *rows,
                             const hsmq_ids *ids, hsmq_output *output, hsmq_error *error);

/* Sets the text that opens the file. */
void hsmq_writer_head(hsmq_writer *writer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Logs on rank 0. */
void hsmq_writer_warn(const hsmq_writer *writer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Prints the separator and the arc's weight, if weights are written. */
void hsmq_writer_print_weight(const hsmq_writer *writer, uint64_t arc, hsmq_array *page);

/* Prints rows as a line per arc. Its argument is the writer. */
hsmq_printer hsmq_print_arcs;

/* Collective. Writes the head and then the rows, in a format whose vertices count from 1. */
hsmq_status hsmq_write_numbered(const hsmq_writer *writer, hsmq_printer *printer,
                                hsmq_error *error);

/* Collective. Writes the head and then a line per arc, with the graph's own ids. */
hsmq_status hsmq_write_arc_list(hsmq_writer *writer, hsmq_error *error);

#endif
