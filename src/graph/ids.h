/* The table between vertex numbers and a file's own ids. Rank r keeps the entries of the numbers
 * from hsmq_slice_start(vertices, r, ranks) on, its "slice". */
#ifndef HSMQ_GRAPH_IDS_H
#define HSMQ_GRAPH_IDS_H

#include <hsmq/graph.h>

#define HSMQ_MAX_NAME 65535 /* bytes */

/* Stored in files: never renumber. */
typedef enum hsmq_id_kind {
    HSMQ_IDS_DENSE = 0,  /* number + first_id; nothing is stored */
    HSMQ_IDS_SPARSE = 1, /* ascending 64-bit integers */
    HSMQ_IDS_NAMES = 2
} hsmq_id_kind;

/* To store a table, store its first three members and then, in order of rank, `words` and `text`.
 * To restore it at any rank count, fill those in and call hsmq_ids_restore. */
typedef struct hsmq_ids {
    hsmq_id_kind kind;
    uint64_t vertices;
    uint64_t first_id; /* dense */

    uint64_t *words; /* per vertex of the slice: its sparse id, or the bytes its name takes */
    char *text;      /* the slice's names, each ended by a zero byte that `words` counts */
    uint64_t text_size;
    uint64_t *name_starts; /* in `text` */
} hsmq_ids;

static inline hsmq_ids hsmq_ids_dense(uint64_t vertices, uint64_t first_id)
{
    return (hsmq_ids){.kind = HSMQ_IDS_DENSE, .vertices = vertices, .first_id = first_id};
}

/* Collective. Checks the table, failing with HSMQ_ERROR_INPUT, and completes it. Free it in either
 * case. */
hsmq_status hsmq_ids_restore(hsmq_context *context, hsmq_ids *ids, hsmq_error *error);
void hsmq_ids_free(hsmq_ids *ids);

/* Room for the digits of any id and a zero byte. */
typedef struct hsmq_id_digits {
    char text[24];
} hsmq_id_digits;

/* The id of a number of this rank's slice, which starts at `slice_start`, or of any number in a
 * dense table. It ends with a zero byte and lives in the table or in `digits`. Any thread. */
const char *hsmq_ids_text(const hsmq_ids *ids, uint64_t slice_start, hsmq_number number,
                          hsmq_id_digits *digits, size_t *length);

/* As hsmq_graph_ids, for numbers that the graph has. */
hsmq_status hsmq_ids_fetch(hsmq_context *context, const hsmq_ids *ids, const hsmq_number *numbers,
                           size_t count, char ***texts, hsmq_error *error);

#endif
