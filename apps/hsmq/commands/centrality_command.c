#include "report/digest.h"
#include "report/text.h"
#include "solver.h"
#include "sources.h"

#include <stdlib.h>

static hsmq_status load(solver *self, session *run, sources *list, hsmq_error *error)
{
    bool listed = option_given(run->arguments, "sources");
    hsmq_status status = listed ? sources_read(run, list, error) : HSMQ_OK;
    const int64_t all = 1 << 20; /* as many as repay any preparation */
    uint64_t count =
        listed ? list->count : (uint64_t)option_integer(run->arguments, "samples", all);
    if (status == HSMQ_OK)
        status = session_expect_teams(run, count, &self->for_teams, error);
    if (status == HSMQ_OK)
        status = solver_load_graph(self, run, count, error);
    if (status == HSMQ_OK && listed)
        status = sources_locate(run, self->graph, list, error);
    self->sources = list->numbers;
    self->source_count = list->count;
    self->teams = session_teams(run);
    return status;
}

typedef struct valued {
    hsmq_number number;
    double value;
} valued;

static int by_number(const void *one, const void *other)
{
    hsmq_number a = ((const valued *)one)->number, b = ((const valued *)other)->number;
    return (a > b) - (a < b);
}

static hsmq_status print_some(const solver *self, valued *rows, size_t count, hsmq_output *output,
                              hsmq_error *error)
{
    qsort(rows, count, sizeof *rows, by_number);
    hsmq_number *numbers = hsmq_alloc(count, sizeof *numbers);
    hsmq_status status = hsmq_agree_on_memory(self->context, numbers, "the result", error);
    for (size_t i = 0; status == HSMQ_OK && i < count; i++)
        numbers[i] = rows[i].number;
    char **ids = NULL;
    if (status == HSMQ_OK)
        status = hsmq_graph_ids(self->graph, numbers, count, &ids, error);
    text page = {0};
    for (size_t i = 0; status == HSMQ_OK && i < count; i++) {
        hsmq_print_id(&page.array, ids[i], output);
        text_printf(&page, "\t%s\n", show_real(rows[i].value).text);
    }
    free(numbers);
    free(ids);
    return status ? status : text_write(&page, self->context, output, error);
}

/* Leaves out the vertices that have no value. */
static hsmq_status write_some(const solver *self, const double *values, hsmq_output *output,
                              hsmq_error *error)
{
    hsmq_array own = {0};
    for (hsmq_vertex v = 0; v < hsmq_graph_share(self->graph)->owned; v++)
        hsmq_array_append(&own, &(valued){hsmq_graph_number(self->graph, v), values[v]},
                          !isnan(values[v]), sizeof(valued));
    void *rows = NULL;
    size_t count = 0;
    hsmq_status status = hsmq_agree_on_memory(self->context, !own.failed, "the result", error);
    if (status == HSMQ_OK)
        status = hsmq_gather(self->context, 0, own.items, own.count, sizeof(valued), &rows, &count,
                             error);
    if (status == HSMQ_OK)
        status = print_some(self, rows, count, output, error);
    free(own.items);
    free(rows);
    return status;
}

/* Reports the largest value, and the first vertex that has it. */
static hsmq_status report_top(const solver *self, const double *values, report *facts,
                              hsmq_error *error)
{
    hsmq_vertex owned = hsmq_graph_share(self->graph)->owned;
    double top = 0;
    for (hsmq_vertex v = 0; v < owned; v++)
        top = fmax(top, values[v]);
    hsmq_status status = hsmq_reduce_doubles(self->context, HSMQ_MAX, &top, 1, error);
    hsmq_number first = HSMQ_NO_NUMBER;
    for (hsmq_vertex v = 0; v < owned; v++)
        if (values[v] == top && hsmq_graph_number(self->graph, v) < first)
            first = hsmq_graph_number(self->graph, v);
    if (status == HSMQ_OK)
        status = hsmq_reduce(self->context, HSMQ_MIN, &first, 1, error);
    char **id = NULL;
    if (status == HSMQ_OK && first != HSMQ_NO_NUMBER)
        status = hsmq_graph_ids(self->graph, &first, 1, &id, error);
    const hsmq_centrality_result *result = hsmq_centrality_get_result(self->centrality);
    const char *measure = option_text(self->line, "measure", "");
    report_text(facts, "measure", measure);
    report_count(facts, "searches", result->searches);
    report_text(facts, "max_vertex", id ? *id : NULL);
    report_real(facts, "max_value", id ? top : NAN);
    if (id)
        report_line(facts, "result", "%s from %s search%s, at most %.6g, at %s", measure,
                    show_count(result->searches).text, result->searches == 1 ? "" : "es", top, *id);
    free(id);
    return status;
}

static hsmq_status conclude(const solver *self, session *run, hsmq_error *error)
{
    void *values = hsmq_alloc(hsmq_graph_share(self->graph)->owned, sizeof(double));
    hsmq_status status = hsmq_agree_on_memory(self->context, values, "the result", error);
    if (status == HSMQ_OK)
        status = hsmq_centrality_values(self->centrality, HSMQ_OWNERS, values, error);
    if (status == HSMQ_OK)
        status = report_top(self, values, run->report, error);
    session_report_teams(run, hsmq_centrality_get_result(self->centrality)->teams);
    hsmq_vertex_values all = {.size = sizeof all, .values = values, .real = true};
    if (status == HSMQ_OK && run->output)
        status = self->sources && equal(option_text(self->line, "measure", ""), "closeness")
                     ? write_some(self, values, run->output, error)
                     : hsmq_graph_write_values(self->graph, &all, run->output, error);
    free(values);
    return status;
}

static hsmq_status run_centrality(session *run, hsmq_error *error)
{
    solver self = solver_for(run, "centrality");
    sources list = {0};
    hsmq_status status = load(&self, run, &list, error);
    if (status == HSMQ_OK)
        status = solver_solve(&self, run, error);
    if (status == HSMQ_OK && option_given(run->arguments, "verify")) {
        status = self.kernel->verify(&self, error);
        report_line(run->report, "verified", "a second run, with every search checked, agrees");
    }
    if (status == HSMQ_OK)
        status = conclude(&self, run, error);
    solver_release(&self);
    sources_release(&list);
    return status;
}

static const option centrality_options[] = {
    {.name = "measure",
     .kind = OPTION_CHOICE,
     .value_name = "closeness|betweenness",
     .help = "what to find",
     .required = true},
    {.name = "sources",
     .value_name = "FILE",
     .help = "search from the ids of a list alone (default: from every vertex)"},
    {.name = "samples",
     .kind = OPTION_INTEGER,
     .value_name = "N",
     .help = "estimate every value from N random vertices, chosen by --seed",
     .least = 1},
    {0},
};

const command centrality_command = {
    .name = "centrality",
    .operands = "GRAPH",
    .summary = "closeness or betweenness of every vertex",
    .description =
        "Closeness is the number of other vertices that a vertex reaches, over the sum of its "
        "distances to them. Betweenness is the share of shortest paths that pass through it, "
        "summed over ordered pairs and not normalised; it needs weights above 0.\n"
        "A line of -o holds a vertex's id and its value. With --sources, closeness is written "
        "for those alone, and betweenness is summed over the paths that start there.",
    .example = "hsmq centrality roads.hsg --measure betweenness --samples 64 -o busy.tsv\n"
               "hsmq centrality roads.hsg --measure closeness --sources sources.txt -o near.tsv",
    .options = centrality_options,
    .groups = TAKES_KERNEL_OPTIONS | TAKES_TEAMS,
    .run = run_centrality,
};
