/* Files with an arc per row: edge lists, CSV and their kin. From the head of the file, survey.c
 * works out the layout, doubts.c whether it is such a file at all, columns.c what each column means
 * and census.c how values are spelled. Then table.c reads the rows. */
#ifndef HSMQ_IO_TABLE_TABLE_H
#define HSMQ_IO_TABLE_TABLE_H

#include "io/scan.h"
#include "io/table/titles.h"

#define HSMQ_SAMPLE_ROWS 1000

typedef struct hsmq_table {
    hsmq_lines body;  /* from the first arc to the end of the head */
    hsmq_span header; /* empty if there is none */
    bool commented_header;
    bool row_names;     /* the rows start with a column that the header lacks */
    uint64_t counts[2]; /* on lines of their own before the rows */
    size_t count_lines;
    char separator, point;

    size_t columns; /* that a row may have */
    size_t tail, head;
    size_t weight, back_weight; /* of the arc, and of its way back */
    size_t cost, back_cost;     /* as in pgRouting: a negative one closes that way */
    size_t direction;           /* says for each row whether it goes both ways */
    bool yes_is_both_ways;      /* in that column */
    const char *attribute;      /* the key of the weight among NetworkX's attributes, or NULL */
    bool has_free_text;         /* in a column that is not read, where line breaks may be */

    bool names;
    bool quotes_names; /* all of them, so that a bare NA is none */
    bool asked_for_names;

    /* Unless 0, ids must run from 1 to these, and are numbers already. */
    uint64_t tail_limit, head_limit;
} hsmq_table;

/* The next five judge by the head alone, and so alike on all ranks. Call them in this order. `ends`
 * and `weight_column` are the options of those names. */

/* Finds the separator, the header and the body. With `bare`, the format has no header or title. */
hsmq_status hsmq_table_survey(const hsmq_source *source, bool bare, const char *ends,
                              hsmq_table *table, hsmq_error *error);

/* Refuses or warns of what only passes for a list of arcs. Moves the head of triples. */
hsmq_status hsmq_table_doubt(const hsmq_source *source, const char *weight_column,
                             hsmq_table *table, hsmq_error *error);

/* `has_option` says whether the user could have given `ends`. */
hsmq_status hsmq_table_choose_ends(const hsmq_source *source, const char *ends, bool has_option,
                                   hsmq_table *table, hsmq_error *error);

/* Finds the columns of weights and directions. */
hsmq_status hsmq_table_choose_columns(const hsmq_source *source, const char *weight_column,
                                      const hsmq_graph_options *options, hsmq_table *table,
                                      hsmq_error *error);

/* Finds whether ids are names, unless `names` is set already, and how weights are spelled. */
hsmq_status hsmq_table_inspect_values(const hsmq_source *source, const char *weight_column,
                                      hsmq_weight_rule rule, hsmq_table *table, hsmq_error *error);

/* The titles of the table's columns; none without a header. */
void hsmq_table_titles(const hsmq_table *table, hsmq_row *header);

/* Puts the layout into words. `direction` is what the rest of the file says of that, or NULL. */
void hsmq_table_state(const hsmq_table *table, const hsmq_graph_options *options,
                      const char *direction, hsmq_input *input);

/* The first of the usual separators that parts most rows well. */
char hsmq_find_separator(hsmq_lines lines);

/* Takes up to two integers off `lines` that have a line each. Returns how many. */
size_t hsmq_take_counts(hsmq_lines *lines, uint64_t counts[2]);

/* Takes the next row that is no comment and has fields. */
bool hsmq_next_row(hsmq_lines *lines, char separator, hsmq_row *row);

/* Whether the fields from `first` on are 0, 1, 2 and so on, as pandas calls unnamed columns. */
bool hsmq_numbers_columns(const hsmq_row *row, size_t first);

/* Whether the line is the header again, as where files were joined. */
static inline bool hsmq_repeats_header(const hsmq_table *table, hsmq_span line)
{
    return table->header.at && !table->commented_header && hsmq_same_text(line, table->header);
}

/* Whether the text is a number, with either decimal mark, or infinity. */
bool hsmq_is_number(hsmq_span text);

/* Collective. Adds the rows' arcs to the scan's, with their ends coded as numbering.h says, and
 * sets `*symmetric` if every row called itself undirected. */
hsmq_status hsmq_table_scan(hsmq_scan *scan, hsmq_source *source, const hsmq_table *table,
                            bool *symmetric, hsmq_error *error);

#endif
