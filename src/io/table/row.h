/* The fields of one row of a table, as RFC 4180 and spreadsheets quote them. */
#ifndef HSMQ_IO_TABLE_ROW_H
#define HSMQ_IO_TABLE_ROW_H

#include "graph/ids.h"
#include "io/text.h"

#define HSMQ_MAX_COLUMNS 256
#define HSMQ_COMMENT_MARKS "#%"

typedef struct hsmq_field {
    hsmq_span text; /* without the blanks and quotes around it; inner quotes are still doubled */
    bool quoted;
} hsmq_field;

typedef struct hsmq_row {
    hsmq_span line;
    size_t count;         /* up to the last field that is not empty */
    const char *fault;    /* NULL, or what is wrong with the row */
    hsmq_span attributes; /* NetworkX's {...} after the ends of an edge; else empty */
    hsmq_field fields[HSMQ_MAX_COLUMNS];
} hsmq_row;

/* The fields of a row of any length, one by one. */
typedef struct hsmq_fields {
    hsmq_span rest; /* NULL after the last */
    char separator;
    size_t count; /* taken so far */
    const char *fault;
    hsmq_span attributes;
} hsmq_fields;

/* A `separator` of ' ' stands for any run of blanks, and then a # after two fields starts a
 * comment. No separator counts inside the brackets of a field such as (3, 4). */
static inline hsmq_fields hsmq_fields_of(hsmq_span line, char separator)
{
    return (hsmq_fields){.rest = line, .separator = separator};
}

/* False at the end, or with a fault. */
bool hsmq_next_field(hsmq_fields *fields, hsmq_field *field);

void hsmq_split_row(hsmq_span line, char separator, hsmq_row *row);

/* Whether a line ends inside a quoted field, given whether it starts in one. */
bool hsmq_ends_in_quotes(hsmq_span line, char separator, bool starts_in_quotes);

/* Takes a record: a line, and the further ones that its quoted fields reach into. */
bool hsmq_next_record(hsmq_lines *lines, char separator, hsmq_span *record);

/* The size of the first records of a text that a newline ends: all, or `enough` bytes or more. */
size_t hsmq_whole_records(hsmq_span text, char separator, size_t enough);

/* Empty if the row is too short. */
static inline hsmq_span hsmq_row_text(const hsmq_row *row, size_t column)
{
    return column < row->count ? row->fields[column].text : hsmq_span_of("");
}

/* Whether a spreadsheet would take the name for a formula, once any apostrophes before it are gone.
 * In a table, such a name has one apostrophe more. */
bool hsmq_is_formula(hsmq_span name);

typedef struct hsmq_name_room {
    char text[HSMQ_MAX_NAME + 1];
} hsmq_name_room;

/* The name in a field, without its escapes, for which it may be copied to `room`. Fails if
 * it is empty, too long or has control characters. */
hsmq_status hsmq_field_name(hsmq_field field, char separator, hsmq_name_room *room, hsmq_span *name,
                            hsmq_error *error);

/* Whether the text is how R, pandas or a database writes a value that is missing. */
bool hsmq_is_missing(hsmq_span text);

/* An id that reads back as it was written: digits without a leading zero. */
static inline bool hsmq_parse_integer_id(hsmq_span text, uint64_t *id)
{
    return hsmq_parse_natural(text, id) && (*text.at != '0' || hsmq_span_length(text) == 1);
}

/* An integer id as programs write it from a column of floats, such as 12.0 or 1e+05. */
bool hsmq_parse_floating_id(hsmq_span text, uint64_t *id);

#endif
