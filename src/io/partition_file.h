/* Stored partitions: ours, which knows its graph, and gpmetis's, with a part on each line. Reading
 * and writing are collective. */
#ifndef HSMQ_IO_PARTITION_FILE_H
#define HSMQ_IO_PARTITION_FILE_H

#include "graph/rows.h"
#include "io/bytes/source.h"

/* Whether it is one of ours. */
bool hsmq_is_partition_file(const hsmq_source *source);

/* Fills in the rows' `parts` and `part_count`. */
hsmq_status hsmq_partition_file_read(hsmq_source *source, hsmq_rows *rows, hsmq_error *error);

/* `format` is as for hsmq_graph_write_partition. */
hsmq_status hsmq_partition_file_write(hsmq_context *context, const hsmq_rows *rows,
                                      const char *format, hsmq_output *output, hsmq_error *error);

#endif
