/* What the titles of columns and attributes say. */
#ifndef HSMQ_IO_TABLE_TITLES_H
#define HSMQ_IO_TABLE_TITLES_H

#include "io/table/row.h"

#define HSMQ_NO_COLUMN SIZE_MAX

/* The titles of weights, after `weight` itself. */
#define HSMQ_OTHER_WEIGHT_TITLES "w wt weights cost length distance dist value"

/* A title in lower case, without blanks and punctuation. */
typedef struct hsmq_bare_title {
    char text[64];
} hsmq_bare_title;

hsmq_bare_title hsmq_bare_title_of(hsmq_span title);

/* Whether the bare title is one of `words`. */
bool hsmq_is_called(hsmq_span title, const char *words);

/* Whether the bare title has one of `words` anywhere in it. */
bool hsmq_title_mentions(hsmq_span title, const char *words);

/* Whether the title is that of an id or an index, such as link_id. */
bool hsmq_is_id_title(hsmq_span title);

/* The first column from `from` on that is called one of `words`. */
size_t hsmq_find_column(const hsmq_row *header, const char *words, size_t from);

/* The column that a user means: the one of that title, or else at that position from 1. */
size_t hsmq_find_named_column(const hsmq_row *header, size_t columns, hsmq_span name);

/* The two columns that the option "TAIL,HEAD" names; false unless both are there. */
bool hsmq_find_named_ends(const hsmq_row *header, size_t columns, const char *option,
                          size_t ends[2]);

typedef struct hsmq_titled_ends {
    size_t ends[2];
    size_t rivals[2]; /* columns that could be the ends instead, or HSMQ_NO_COLUMN */
} hsmq_titled_ends;

/* The columns whose titles mark them as the ends; false unless there are both. */
bool hsmq_find_ends(const hsmq_row *header, hsmq_titled_ends *found);

/* The first two columns before `limit` that are neither an index nor weights; false if fewer. */
bool hsmq_guess_ends(const hsmq_row *header, size_t limit, size_t ends[2]);

/* The column with the same values for the way back, as reverse_cost is to cost. */
size_t hsmq_find_way_back(const hsmq_row *header, size_t column);

#endif
