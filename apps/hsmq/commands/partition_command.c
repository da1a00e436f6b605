#include "graph_file.h"
#include "parts.h"
#include "report/log.h"

static hsmq_status run_partition(session *run, hsmq_error *error)
{
    if (!option_given(run->arguments, "parts") && !option_given(run->arguments, "partition"))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "partition needs --parts N; about 64 for each rank suit a road map");
    const char *path = option_text(run->arguments, "output", "");
    if (graph_file_is_hsg(path))
        log_warning(
            "%s will hold the parts alone; hsmq convert --parts writes a graph with its parts",
            path);
    hsmq_graph *graph = NULL;
    hsmq_status status = parts_load_and_report(run, &graph, error);
    if (status == HSMQ_OK)
        status = hsmq_graph_write_partition(graph, option_text(run->arguments, "to", NULL),
                                            run->output, error);
    hsmq_graph_destroy(graph);
    return status;
}

static const option options[] = {
    PARTS_OPTION("how many parts to cut; about 64 for each rank suit a road map"),
    {.name = "output",
     .value_name = "FILE",
     .help = "where to store the partition; - is standard output",
     .required = true},
    {.name = "to",
     .kind = OPTION_CHOICE,
     .value_name = "hsmq|metis",
     .help = "the file's format: our own (the default), which knows its graph, or gpmetis's"},
    PICTURE_OPTION,
    {0},
};

const command partition_command = {
    .name = "partition",
    .operands = "GRAPH",
    .summary = "cut a graph into parts once, for many later runs",
    .description = "Cuts a graph into --parts parts and stores them. Other commands take the file "
                   "as --partition, on at most as many ranks, and deal its parts to them in turn. "
                   "With --partition in place of --parts, this rewrites a stored partition.",
    .example = "hsmq partition roads.hsg --parts 128 -o roads.part --picture parts.png\n"
               "mpirun -np 2 hsmq sssp roads.hsg --partition roads.part --source 0",
    .options = options,
    .groups = TAKES_OUTPUT | TAKES_GRAPH | TAKES_COORDINATES | TAKES_SEED | TAKES_PARTITION |
              TAKES_THREADS,
    .run = run_partition,
};
