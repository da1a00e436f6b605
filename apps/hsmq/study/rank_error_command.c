/* hsmq rank-error: how far from priority order tasks run, in the paper's model or in a real run. */
#include "grid.h"
#include "rank_model.h"
#include "rank_replay.h"
#include "report/log.h"
#include "report/text.h"

#include <inttypes.h>
#include <math.h>

enum {
    DEFAULT_ROUNDS = 4096,
    MOST_TOP_TASKS = 1 << 24,       /* n times B */
    TASKS_BETWEEN_SIGNALS = 1 << 18 /* looking for one is a collective call */
};

/* The model's axes, in the order of the table's columns. */
static const struct {
    const char *name, *fallback;
    double least, most;
    bool whole;
} model_axes[] = {
    {"queues", "2,4,8,16,32,64,128,256", 1, 65536, true},
    {"steal-size", "1", 1, 65536, true},
    {"steal-prob", "1/8", 0, 1, false},
    {"gamma", "0", 0, 0.5, false},
};

enum {
    QUEUES,
    BATCH,
    STEAL_PROB,
    GAMMA,
    MODEL_AXES
};

static hsmq_status refuse_foreign_options(const arguments *line, hsmq_error *error)
{
    static const char both[] = " steal-size steal-prob seed output json quiet ";
    static const char model[] = " queues gamma rounds ";
    for (size_t i = 0; i < line->option_count; i++) {
        const char *name = line->options[i].option.name;
        char word[sizeof(shown)];
        (void)snprintf(word, sizeof word, " %s ", name);
        bool for_model = strstr(model, word) != NULL;
        if (line->options[i].value && !strstr(both, word) && for_model == !!line->operands[0])
            return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                  for_model ? "--%s belongs to the model; leave it or the graph out"
                                            : "--%s belongs to a real run; name a graph to run on",
                                  name);
    }
    return HSMQ_OK;
}

/* Starts a row of the table, after the header if it is the first, and an object of the report. */
static void begin_row(session *run, const grid *points, const char *columns, text *table)
{
    if (table->size == 0) {
        for (size_t i = 0; i < points->count; i++)
            text_printf(table, "%s,", grid_column(points->axes[i].name).text);
        text_printf(table, "removed_tasks,mean_rank,max_rank,%s\n", columns);
        report_line(run->report, NULL, "%12s %12s  %s", "mean rank", "greatest", "settings");
    }
    for (size_t i = 0; i < points->count; i++)
        text_printf(table, "%s,", grid_value(points, points->axes[i].name).text);
    report_begin_object(run->report, NULL);
    grid_report_point(points, run->report);
}

static void add_ranks(session *run, const grid *points, const rank_summary *ranks, text *table)
{
    double mean = rank_summary_mean(ranks);
    text_printf(table, "%" PRIu64 ",%.3f,%" PRIu64 ",", ranks->count, mean, ranks->greatest);
    report_count(run->report, "removed_tasks", ranks->count);
    report_real(run->report, "mean_rank", mean);
    report_count(run->report, "max_rank", ranks->greatest);
    report_line(run->report, NULL, "%12.1f %12s  %s", mean, show_count(ranks->greatest).text,
                grid_describe(points).text);
}

static hsmq_status read_parameters(const session *run, const grid *points,
                                   rank_model_parameters *parameters, hsmq_error *error)
{
    double values[MODEL_AXES];
    for (size_t i = 0; i < MODEL_AXES; i++) {
        shown value = grid_value(points, model_axes[i].name);
        if (!parse_real(value.text, &values[i]) || values[i] < model_axes[i].least ||
            values[i] > model_axes[i].most ||
            (model_axes[i].whole && values[i] != floor(values[i])))
            return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                  "--%s takes %snumbers from %g to %g, not '%s'",
                                  model_axes[i].name, model_axes[i].whole ? "whole " : "",
                                  model_axes[i].least, model_axes[i].most, points->axes[i].list);
    }
    if (values[QUEUES] * values[BATCH] > MOST_TOP_TASKS)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--queues times --steal-size may be at most %d; lower one of them",
                              MOST_TOP_TASKS);
    *parameters = (rank_model_parameters){(uint32_t)values[QUEUES], (uint32_t)values[BATCH],
                                          values[STEAL_PROB], values[GAMMA],
                                          (uint64_t)option_integer(run->arguments, "seed", 0)};
    return HSMQ_OK;
}

/* The first half of the rounds lets the process settle. Every rank does the same. */
static hsmq_status run_model(session *run, rank_model_parameters parameters,
                             rank_model_figures *figures, hsmq_error *error)
{
    uint64_t rounds = (uint64_t)option_integer(run->arguments, "rounds", DEFAULT_ROUNDS);
    uint64_t stride = 1 + TASKS_BETWEEN_SIGNALS / ((uint64_t)parameters.queues * parameters.batch);
    rank_model *model = rank_model_create(parameters);
    bool allocated = model != NULL;
    hsmq_status status = HSMQ_OK;
    for (uint64_t round = 0; round < rounds && status == HSMQ_OK; round++) {
        if (round == rounds / 2)
            *figures = (rank_model_figures){0};
        allocated = allocated && rank_model_round(model, figures);
        if (round % stride == 0)
            status = session_check_signals(run, error);
    }
    rank_model_destroy(model);
    return status == HSMQ_OK ? hsmq_agree_on_memory(run->context, allocated, "the model", error)
                             : status;
}

static hsmq_status measure_model(session *run, const grid *points, text *table, hsmq_error *error)
{
    rank_model_parameters given = {1, 1, 0, 0, 0};
    rank_model_figures figures = {0};
    hsmq_status status = read_parameters(run, points, &given, error);
    if (status == HSMQ_OK)
        status = run_model(run, given, &figures, error);
    if (status != HSMQ_OK)
        return status;
    double mean_top = rank_summary_mean(&figures.tops);
    double max_top = rank_summary_mean(&figures.greatest_tops);
    bool applies =
        given.steal_prob > 0 && given.gamma * (1 / given.steal_prob - 1) <= 0.5 / given.queues;
    begin_row(run, points, "mean_top_rank,max_top_rank,theorem_applies", table);
    add_ranks(run, points, &figures.removed, table);
    text_printf(table, "%.3f,%.3f,%d\n", mean_top, max_top, applies);
    report_real(run->report, "mean_top_rank", mean_top);
    report_real(run->report, "max_top_rank", max_top);
    report_flag(run->report, "theorem_applies", applies);
    report_end(run->report);
    return HSMQ_OK;
}

static hsmq_status measure_run(workload *job, const grid *points, text *table, hsmq_error *error)
{
    session *run = job->run;
    outcome result;
    replay_figures figures;
    hsmq_status status = grid_apply_settings(run, points, error);
    if (status == HSMQ_OK)
        status = rank_replay_workload(job, &result, &figures, error);
    if (status != HSMQ_OK)
        return status;
    begin_row(run, points, "unmatched_tasks,work_increase", table);
    add_ranks(run, points, &figures.started, table);
    text_printf(table, "%" PRIu64 ",%s\n", figures.unmatched,
                isnan(result.work_increase) ? "" : show_real(result.work_increase).text);
    report_count(run->report, "unmatched_tasks", figures.unmatched);
    report_real(run->report, "work_increase", result.work_increase);
    report_end(run->report);
    return HSMQ_OK;
}

static hsmq_status prepare_model(const session *run, grid *points, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; i < MODEL_AXES && status == HSMQ_OK; i++)
        status = grid_add(points, model_axes[i].name,
                          option_text(run->arguments, model_axes[i].name, model_axes[i].fallback),
                          error);
    rank_model_parameters checked;
    for (bool more = true; more && status == HSMQ_OK; more = grid_next(points))
        status = read_parameters(run, points, &checked, error);
    return status;
}

static hsmq_status run_rank_error(session *run, hsmq_error *error)
{
    bool real = run->arguments->operands[0] != NULL;
    grid points = {0};
    workload job = {0};
    text table = {0};
    hsmq_status status = refuse_foreign_options(run->arguments, error);
    if (status == HSMQ_OK)
        status = real ? grid_add_settings(run, &points, error) : prepare_model(run, &points, error);
    if (status == HSMQ_OK && real)
        status = workload_open(run, &job, error);

    report_begin_array(run->report, "points");
    size_t count = status == HSMQ_OK ? grid_size(&points) : 0;
    for (size_t i = 0; i < count && status == HSMQ_OK; i++, grid_next(&points)) {
        log_progress("settings", i, count);
        status = real ? measure_run(&job, &points, &table, error)
                      : measure_model(run, &points, &table, error);
    }
    report_end(run->report);

    if (hsmq_rank(run->context) != 0)
        text_release(&table);
    if (status == HSMQ_OK && run->output)
        status = text_write(&table, run->context, run->output, error);
    text_release(&table);
    workload_close(&job);
    return status;
}

static const option options[] = {
    {.name = "queues", .value_name = "N,...", .help = "the model's n (default: 2,4,...,256)"},
    {.name = "gamma",
     .value_name = "G,...",
     .help = "how unevenly the model's threads run, from 0 (the default) to 1/2"},
    {.name = "rounds",
     .kind = OPTION_INTEGER,
     .value_name = "N",
     .help = "deletes per thread in the model; the second half counts (default: 4096)",
     .least = 1},
    WORKLOAD_OPTIONS,
    {0},
};

const command rank_error_command = {
    .name = "rank-error",
    .operands = "[GRAPH]",
    .summary = "measure how far from priority order tasks run",
    .description =
        "A task's rank is the number of better tasks that wait as it is removed; an exact queue "
        "gives 0. Reports the mean and the greatest rank, and with -o writes them as CSV.\n"
        "Without a graph, runs the model of the SMQ paper's Theorem 1, where n is --queues, B is "
        "--steal-size (default: 1) and p is --steal-prob (default: 1/8). With a graph, records a "
        "real run on all ranks and replays it. Each setting takes a list, as for hsmq sweep.",
    .example = "hsmq rank-error --queues 4,64 --steal-prob 1,1/8,0\n"
               "hsmq rank-error roads.gr --scheduler smq,smq-heap,mq,obim",
    .options = options,
    .groups = WORKLOAD_GROUPS | TAKES_OUTPUT,
    .run = run_rank_error,
};
