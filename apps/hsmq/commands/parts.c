#include "parts.h"

#include "report/picture.h"

hsmq_status parts_load_graph(session *run, hsmq_graph **graph, hsmq_error *error)
{
    hsmq_graph_options options = session_graph_options(run);
    options.parts = (uint64_t)option_integer(run->arguments, "parts", 0);
    if (options.parts && options.partition)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "a stored partition has its parts already; leave out --parts");
    options.unsearched = true;
    options.require_points = option_given(run->arguments, "picture");
    return session_load_graph(run, &options, graph, error);
}

static hsmq_status report_cut(session *run, hsmq_graph *graph, hsmq_error *error)
{
    uint64_t cut;
    double balance;
    hsmq_status status = hsmq_graph_measure_cut(graph, &cut, &balance, error);
    if (status != HSMQ_OK)
        return status;
    report_count(run->report, "cut_arcs", cut);
    report_real(run->report, "balance", balance);
    uint64_t arcs = hsmq_graph_share(graph)->total_arcs;
    if (hsmq_graph_get_origin(graph)->parts > 1) {
        report_line(run->report, "cut", "%s arcs, %.2f%% of all", show_count(cut).text,
                    arcs ? 100 * (double)cut / (double)arcs : 0);
        report_line(run->report, "balance", "the largest part is %.3f times the mean", balance);
    }
    return HSMQ_OK;
}

static hsmq_status draw(session *run, const hsmq_graph *graph, hsmq_output *picture,
                        hsmq_error *error)
{
    hsmq_status status = picture_write(run, graph, picture, error);
    return status == HSMQ_OK ? hsmq_output_commit(picture, error) : status;
}

hsmq_status parts_load_and_report(session *run, hsmq_graph **graph, hsmq_error *error)
{
    const char *path = option_text(run->arguments, "picture", NULL);
    hsmq_output *picture = NULL;
    hsmq_status status = path ? hsmq_output_open(run->context, path, &picture, error) : HSMQ_OK;
    if (status == HSMQ_OK)
        status = parts_load_graph(run, graph, error);
    if (status == HSMQ_OK)
        status = report_cut(run, *graph, error);
    if (status == HSMQ_OK && picture)
        status = draw(run, *graph, picture, error);
    hsmq_output_close(picture);
    return status;
}
