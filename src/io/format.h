/* The table of graph formats. A format is one file that defines an hsmq_format, and one row in
 * format.c. */
#ifndef HSMQ_IO_FORMAT_H
#define HSMQ_IO_FORMAT_H

#include "graph/arcs.h"
#include "graph/graph.h"
#include "io/bytes/source.h"

/* One rank's part of what a file holds: arcs, or rows if the file has those. */
typedef struct hsmq_input {
    hsmq_arcs arcs;
    hsmq_rows rows; /* in use if it has `first_arc` */
    hsmq_ids ids;
    hsmq_point *points; /* beside `arcs`, of the rank's slice of numbers; may be NULL */
    bool geographic;
    char layout[HSMQ_LAYOUT_BYTES]; /* as in hsmq_graph_origin; empty for NULL */
    char **side_files;              /* likewise, in one allocation */
} hsmq_input;

void hsmq_input_free(hsmq_input *input);

typedef struct hsmq_format {
    const char *name;       /* for --format */
    const char *extensions; /* such as ".mtx .mm"; they choose a writer, and settle doubts */

    /* Judges by the source's head, size and name. NULL for a format that must be asked for. */
    bool (*detect)(const hsmq_source *source);

    /* Collective. Fills in a zeroed `input`, which the caller frees whatever happens. Of the
     * options it heeds ends, weight_column and refuse_negative, and skips weights that will be
     * ignored or replaced. NULL for a format that holds no graph. */
    hsmq_status (*read)(hsmq_source *source, const hsmq_graph_options *options, hsmq_input *input,
                        hsmq_error *error);

    /* Collective. NULL for a format that we only read. */
    hsmq_status (*write)(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                         hsmq_output *output, hsmq_error *error);
} hsmq_format;

extern const hsmq_format hsmq_format_hsg, hsmq_format_sg, hsmq_format_wsg, hsmq_format_galois,
    hsmq_format_matrix_market, hsmq_format_dimacs, hsmq_format_pace, hsmq_format_ligra,
    hsmq_format_movingai, hsmq_format_graphalytics, hsmq_format_konect, hsmq_format_metis,
    hsmq_format_csv, hsmq_format_tsv, hsmq_format_edges, hsmq_format_names, hsmq_format_coordinates,
    hsmq_format_graphml, hsmq_format_gml, hsmq_format_pajek, hsmq_format_tntp, hsmq_format_sif,
    hsmq_format_adjacency, hsmq_format_dense_matrix;

/* The format that the options name, or else the one that the source's content shows. Gives the
 * same answer on every rank. */
hsmq_status hsmq_format_to_read(const hsmq_source *source, const hsmq_graph_options *options,
                                const hsmq_format **format, hsmq_error *error);

/* The format called `name`, or without a name the one that the path's extension stands for. */
hsmq_status hsmq_format_to_write(const char *path, const char *name, const hsmq_format **format,
                                 hsmq_error *error);

/* Collective. Reads a DIMACS .co file or a table of nodes into the rank's slice of points, which
 * the caller frees. */
hsmq_status hsmq_read_points(hsmq_context *context, const char *path, const hsmq_ids *ids,
                             hsmq_point **points, bool *geographic, hsmq_error *error);

#endif
