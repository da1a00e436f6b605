/* Numbers the vertices of a file that has no count of them, but only mentions their ids.
 *
 * While parsing, an arc's ends are codes that mean something to one parser alone. Afterwards the
 * ranks agree on numbers, and the codes are replaced in place. */
#ifndef HSMQ_IO_NUMBERING_H
#define HSMQ_IO_NUMBERING_H

#include "io/scan.h"
#include "io/table/row.h"

/* An integer below this is its own code. Others are this plus their entry in the dictionary. */
#define HSMQ_FIRST_LARGE_ID (UINT32_C(1) << 31)

/* HSMQ_NO_ENTRY without memory. */
static inline uint32_t hsmq_code_integer(hsmq_parser *parser, uint64_t id)
{
    return id < HSMQ_FIRST_LARGE_ID
               ? (uint32_t)id
               : HSMQ_FIRST_LARGE_ID | hsmq_dictionary_add_integer(&parser->dictionary, id);
}

/* Collective. Numbers the integers in ascending order. */
hsmq_status hsmq_number_integers(hsmq_scan *scan, hsmq_ids *ids, hsmq_error *error);

/* A name's code is its entry in the dictionary. `place` must grow along the file. */
hsmq_status hsmq_code_name(hsmq_parser *parser, hsmq_field field, char separator, uint64_t place,
                           uint32_t *code, hsmq_error *error);

/* The rank at which all that is known of a name meets. */
int hsmq_keeper_of(const char *name, int ranks);

/* Collective. Numbers the names in order of first appearance. */
hsmq_status hsmq_number_names(hsmq_scan *scan, hsmq_ids *ids, hsmq_error *error);

/* Collective. Numbers what was coded as names: as integers if all are, and else as names. */
hsmq_status hsmq_number_words(hsmq_scan *scan, hsmq_ids *ids, hsmq_error *error);

typedef void hsmq_ends_visitor(void *argument, hsmq_parser *parser, uint32_t *ends, size_t count);

/* Visits the tails and the heads of every block, with one thread for each parser. */
void hsmq_visit_ends(hsmq_scan *scan, hsmq_ends_visitor *visit, void *argument);

/* Replaces each end, an entry of its parser's dictionary, by that entry's key. */
void hsmq_replace_entries_by_keys(hsmq_scan *scan);

#endif
