/* Parses the lines of a source with all threads of all ranks.
 *
 * The text is cut into one byte range per thread, in order of rank, and a line belongs to the range
 * in which it starts. A plain file is cut once; a stream is cut anew for each few megabytes.
 * Whatever the cut, a failure names the file's first bad line. */
#ifndef HSMQ_IO_SCAN_H
#define HSMQ_IO_SCAN_H

#include "io/format.h"
#include "io/parser.h"

typedef struct hsmq_grammar {
    /* Any thread. Reports only the cause of a failure. */
    hsmq_status (*parse_line)(hsmq_parser *parser, hsmq_span line, hsmq_error *error);

    /* For formats in which a record's place gives its meaning; may be NULL. A first pass counts,
     * so that `parser->record` starts right; `parse_line` then advances it. */
    uint64_t (*count_records)(hsmq_span line);

    const hsmq_easy_line *easy_line; /* may be NULL */
    const void *layout;

    /* Unless 0, that of a table whose quoted fields may span lines. `parse_line` then gets whole
     * records, and a first pass finds which ranges start inside one. */
    char separator;

    /* Unless NULL, rank 0's first thread parses all lines in order, and may change this. */
    void *state;
} hsmq_grammar;

typedef struct hsmq_scan {
    hsmq_context *context;
    hsmq_parser *parsers;
    unsigned threads;
    uint64_t tallies[HSMQ_TALLIES]; /* of the last run, summed over all ranks */
} hsmq_scan;

/* Collective. Close the scan after a failure too. */
hsmq_status hsmq_scan_open(hsmq_context *context, hsmq_weight_rule weights, hsmq_scan *scan,
                           hsmq_error *error);
void hsmq_scan_close(hsmq_scan *scan);

/* Collective. Parses the text from `body`, a place in the source's head, to its end. */
hsmq_status hsmq_scan_run(hsmq_scan *scan, hsmq_source *source, const hsmq_lines *body,
                          const hsmq_grammar *grammar, hsmq_error *error);

/* Collective. Gives each rank the values of the `count` items from index `first` on, wherever they
 * were parsed, with NAN for one that nobody has. The ranks' ranges must adjoin, in order. The
 * caller frees `*values` in either case. */
hsmq_status hsmq_scan_deliver(hsmq_scan *scan, uint64_t first, uint64_t count, double **values,
                              hsmq_error *error);

/* Collective. Moves the parsers' arcs to an input whose ids are settled. */
hsmq_status hsmq_scan_finish(hsmq_scan *scan, hsmq_input *input, hsmq_error *error);

/* Collective. Opens, runs, finishes and closes a scan, for a format whose header settles the ids.
 */
hsmq_status hsmq_scan_arcs(hsmq_source *source, const hsmq_graph_options *options,
                           const hsmq_lines *body, const hsmq_grammar *grammar, hsmq_input *input,
                           uint64_t tallies[HSMQ_TALLIES], hsmq_error *error);

#endif
