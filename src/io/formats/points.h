/* What the two kinds of files with coordinates share. */
#ifndef HSMQ_IO_FORMATS_POINTS_H
#define HSMQ_IO_FORMATS_POINTS_H

#include "io/numbering.h"

/* Notes the point of the vertex with that id, which the graph need not have. */
hsmq_status hsmq_add_point(hsmq_parser *parser, const hsmq_ids *ids, hsmq_field id, char separator,
                           hsmq_point point, hsmq_error *error);

/* Collective. Gives each vertex of the rank's slice the point that was noted for its id. The caller
 * frees `*points` in either case. */
hsmq_status hsmq_match_points(const hsmq_source *source, hsmq_scan *scan, const hsmq_ids *ids,
                              hsmq_point **points, hsmq_error *error);

/* Collective. As hsmq_read_points, from a table with a row for each vertex. */
hsmq_status hsmq_read_node_table(hsmq_source *source, const hsmq_ids *ids, hsmq_point **points,
                                 bool *geographic, hsmq_error *error);

#endif
