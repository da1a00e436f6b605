#include "graph_file.h"
#include "parts.h"
#include "report/log.h"

static void warn_of_lost_parts(const arguments *line, const char *path)
{
    bool kept = option_given(line, "to") ? strcasecmp(option_text(line, "to", ""), "hsg") == 0
                                         : graph_file_is_hsg(path);
    if (!kept && (option_given(line, "parts") || option_given(line, "partition")))
        log_warning("%s: only a .hsg keeps a partition; hsmq partition stores one by itself", path);
}

static hsmq_status run_convert(session *run, hsmq_error *error)
{
    const char *path = run->arguments->operands[1];
    hsmq_graph *graph = NULL;
    hsmq_status status = hsmq_output_open(run->context, path, &run->output, error);
    if (status == HSMQ_OK)
        status = graph_file_write(run, NULL, path, error);
    if (status == HSMQ_OK) {
        warn_of_lost_parts(run->arguments, path);
        status = parts_load_graph(run, &graph, error);
    }
    if (status == HSMQ_OK)
        status = graph_file_write(run, graph, path, error);
    hsmq_graph_destroy(graph);
    return status;
}

static const option options[] = {
    TO_OPTION,
    PARTS_OPTION("cut so many parts, and keep them in a .hsg"),
    {0},
};

const command convert_command = {
    .name = "convert",
    .operands = "IN OUT",
    .summary = "rewrite a graph in another format",
    .description = "Reads the graph IN and writes it to OUT, whole or not at all. Either may be -, "
                   "and an OUT that ends in .gz is compressed.\n"
                   "The binary .hsg loads fastest, at any number of ranks, and keeps the ids, the "
                   "coordinates and a partition.",
    .example = "hsmq convert roads.hsg roads.gr\n"
               "hsmq convert roads.gr parted.hsg --parts 128",
    .options = options,
    .groups = TAKES_GRAPH | TAKES_COORDINATES | TAKES_SEED | TAKES_PARTITION | TAKES_THREADS,
    .run = run_convert,
};
