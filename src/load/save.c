/* Writing a graph, or its partition, from a copy that is back in slices. */
#include "graph/graph.h"
#include "io/format.h"
#include "io/partition_file.h"
#include "io/write/output.h"

hsmq_status hsmq_graph_write(const hsmq_graph *graph, const char *format, hsmq_output *output,
                             hsmq_error *error)
{
    const hsmq_format *writer;
    hsmq_rows rows = {0};
    hsmq_status status = hsmq_format_to_write(hsmq_output_path(output), format, &writer, error);
    if (status || !graph)
        return status;
    status = hsmq_graph_to_rows(graph, &rows, error);
    if (!status)
        status = writer->write(graph->context, &rows, &graph->ids, output, error);
    hsmq_rows_free(&rows);
    return status;
}

hsmq_status hsmq_graph_write_partition(const hsmq_graph *graph, const char *format,
                                       hsmq_output *output, hsmq_error *error)
{
    if (!graph->rows.parts)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the graph has no parts to write; load it with the option `parts`");
    hsmq_rows rows = {0};
    hsmq_status status = hsmq_graph_to_rows(graph, &rows, error);
    if (!status)
        status = hsmq_partition_file_write(graph->context, &rows, format, output, error);
    hsmq_rows_free(&rows);
    return status;
}
