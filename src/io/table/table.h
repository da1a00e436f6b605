/* Files with an arc per row: edge lists, CSV and their kin. From the head of the file, survey.c
 * works out the layout, columns.c what each column means and census.c how values are spelled. Then
 * table.c reads the rows. */
#ifndef HSMQ_IO_TABLE_TABLE_H
#define HSMQ_IO_TABLE_TABLE_H

#include "io/scan.h"
#include "io/table/row.h"

#define HSMQ_NO_COLUMN SIZE_MAX
#define HSMQ_COMMENT_MARKS "#%"

typedef struct hsmq_table {
    hsmq_lines body;  /* from the first arc to the end of the head */
    hsmq_span header; /* empty if there is none */
    bool commented_header;
    char separator, point;
    size_t columns; /* that a row may have */
    size_t tail, head, weight, direction;
    const char *attribute; /* the key of the weight among NetworkX's attributes, or NULL */
    bool names;

    /* Unless 0, ids must run from 1 to these, and are numbers already. */
    uint64_t tail_limit, head_limit;
} hsmq_table;

/* These three judge by the head alone, and so alike on all ranks. Call them in this order. */

/* Finds the separator, the header and the body. With `bare`, the format has no header or title. */
hsmq_status hsmq_table_survey(const hsmq_source *source, bool bare, hsmq_table *table,
                              hsmq_error *error);

/* Finds the columns. `weight_column` is the option of that name. */
hsmq_status hsmq_table_choose_columns(const hsmq_source *source, const char *weight_column,
                                      hsmq_weight_rule rule, hsmq_table *table, hsmq_error *error);

/* Finds whether ids are names, unless `names` is set already, and how weights are spelled. */
hsmq_status hsmq_table_inspect_values(const hsmq_source *source, const char *weight_column,
                                      hsmq_weight_rule rule, hsmq_table *table, hsmq_error *error);

/* Takes the next row that is no comment and has fields. */
bool hsmq_next_row(hsmq_lines *lines, char separator, hsmq_row *row);

/* The columns that a header's words mark as the ends; false unless it has both. */
bool hsmq_find_ends(const hsmq_row *header, size_t *tail, size_t *head);

/* Whether the rows start with a column that the header lacks, as R's write.table has them. */
bool hsmq_has_row_names(const hsmq_row *header, const hsmq_row *first);

/* Whether the fields from `first` on are 0, 1, 2 and so on, as pandas calls unnamed columns. */
bool hsmq_numbers_columns(const hsmq_row *row, size_t first);

/* Whether the line is the header again, as where files were joined. */
static inline bool hsmq_repeats_header(const hsmq_table *table, hsmq_span line)
{
    size_t length = hsmq_span_length(line);
    return table->header.at && !table->commented_header &&
           length == hsmq_span_length(table->header) &&
           memcmp(line.at, table->header.at, length) == 0;
}

/* Whether the text is a number, with either decimal mark. */
bool hsmq_is_number(hsmq_span text);

/* Collective. Adds the rows' arcs to the scan's, with their ends coded as numbering.h says, and
 * sets `*symmetric` if every row called itself undirected. */
hsmq_status hsmq_table_scan(hsmq_scan *scan, hsmq_source *source, const hsmq_table *table,
                            bool *symmetric, hsmq_error *error);

#endif
