#include "graph_file.h"

static hsmq_status generate(session *run, hsmq_graph **graph, hsmq_error *error)
{
    const char *kind = run->arguments->operands[0];
    unsigned scale = (unsigned)option_integer(run->arguments, "scale", 0);
    unsigned edge_factor = (unsigned)option_integer(run->arguments, "edge-factor", 0);
    if (edge_factor && (strcmp(kind, "roads") == 0 || strcmp(kind, "grid") == 0))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--edge-factor is for kronecker and uniform, not for %s", kind);
    hsmq_graph_options options = session_graph_options(run);
    options.unsearched = true;
    hsmq_status status =
        hsmq_graph_generate(run->context, kind, scale, edge_factor, &options, graph, error);
    return status == HSMQ_OK ? session_report_graph(run, *graph, error) : status;
}

static hsmq_status run_generate(session *run, hsmq_error *error)
{
    const char *path = option_text(run->arguments, "output", "-");
    hsmq_graph *graph = NULL;
    hsmq_status status = graph_file_write(run, NULL, path, error);
    if (status == HSMQ_OK)
        status = generate(run, &graph, error);
    if (status == HSMQ_OK)
        status = graph_file_write(run, graph, path, error);
    hsmq_graph_destroy(graph);
    return status;
}

static const option options[] = {
    {.name = "scale",
     .kind = OPTION_INTEGER,
     .value_name = "S",
     .help = "make 2^S vertices",
     .least = 1,
     .most = 31,
     .required = true},
    {.name = "output",
     .value_name = "FILE",
     .help = "where to write the graph; - is standard output",
     .required = true},
    TO_OPTION,
    {.name = "edge-factor",
     .kind = OPTION_INTEGER,
     .value_name = "N",
     .help = "edges per vertex of kronecker and uniform (default 16)",
     .least = 1,
     .most = 65536},
    {.name = "random-weights",
     .kind = OPTION_RANGE,
     .value_name = "LO:HI",
     .help = "draw integer weights from this range instead"},
    {0},
};

const command generate_command = {
    .name = "generate",
    .operands = "roads|grid|kronecker|uniform",
    .summary = "make a graph to try things on",
    .description = "Makes an undirected graph that depends on its kind, its size and the seed "
                   "alone, not on the number of ranks. Roads weigh their travel times, and other "
                   "edges 1 to 255. Roads and grids have coordinates, which a .hsg keeps. "
                   "Kronecker graphs follow the Graph500 specification.",
    .example = "hsmq generate roads --scale 16 -o roads.hsg\n"
               "hsmq generate kronecker --scale 14 --seed 7 -o social.mtx",
    .options = options,
    .groups = TAKES_OUTPUT | TAKES_SEED | TAKES_THREADS,
    .run = run_generate,
};
