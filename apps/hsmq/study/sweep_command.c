/* hsmq sweep: one query under every combination of some settings. */
#include "report/log.h"
#include "report/statistics.h"
#include "sweep_table.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct sweep {
    session *run;
    grid points;
    workload job;
    sweep_table table;
    size_t point_count, trials, done, restored;
    double *seconds, *work_increases; /* by point, then by trial */
    uint64_t answer;
} sweep;

static hsmq_status check_answer(sweep *self, uint64_t answer, hsmq_error *error)
{
    if (self->done == 0)
        self->answer = answer;
    if (answer == self->answer)
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                          "with %s the answer's checksum is %" PRIu64 ", not %" PRIu64
                          " as in the first run",
                          grid_describe(&self->points).text, answer, self->answer);
}

static hsmq_status measure(sweep *self, size_t trial, outcome *result, hsmq_error *error)
{
    hsmq_context *context = self->run->context;
    hsmq_status status = grid_apply_settings(self->run, &self->points, error);
    sweep_key key = {&self->points, (uint64_t)hsmq_threads(context), trial};
    bool found = false;
    if (status == HSMQ_OK)
        status = hsmq_reduce(context, HSMQ_MAX, &key.threads, 1, error);
    if (status == HSMQ_OK)
        status = sweep_table_find(&self->table, key, &found, result, error);
    if (status == HSMQ_OK && !found)
        status = workload_run(&self->job, true, result, error);
    if (status == HSMQ_OK)
        status = check_answer(self, result->answer, error);
    if (status == HSMQ_OK && !found)
        status = sweep_table_add(&self->table, key, result, error);
    self->restored += found;
    return status;
}

/* Trials are the outer loop, so that a slow minute of the machine touches all settings alike. */
static hsmq_status measure_all(sweep *self, hsmq_error *error)
{
    for (size_t trial = 0; trial < self->trials; trial++) {
        for (size_t point = 0; point < self->point_count; point++, self->done++) {
            log_progress("runs", self->done, self->trials * self->point_count);
            outcome result = {0};
            hsmq_status status = measure(self, trial, &result, error);
            if (status != HSMQ_OK)
                return status;
            self->seconds[point * self->trials + trial] = result.seconds;
            self->work_increases[point * self->trials + trial] = result.work_increase;
            grid_next(&self->points);
        }
    }
    return HSMQ_OK;
}

static void report_medians(sweep *self)
{
    report *facts = self->run->report;
    size_t trials = self->trials;
    double best = INFINITY;
    for (size_t point = 0; point < self->point_count; point++)
        best = fmin(best, statistics_median(&self->seconds[point * trials], trials));
    report_count(facts, "runs", self->done);
    report_count(facts, "restored_runs", self->restored);
    report_line(facts, "runs", "%s, of which %s were in the table already",
                show_count(self->done).text, show_count(self->restored).text);
    report_line(facts, NULL, "%12s %8s %6s  %s", "median", "of best", "work", "settings");
    report_begin_array(facts, "points");
    for (size_t point = 0; point < self->point_count; point++, grid_next(&self->points)) {
        double seconds = statistics_median(&self->seconds[point * trials], trials);
        double work = statistics_median(&self->work_increases[point * trials], trials);
        report_begin_object(facts, NULL);
        grid_report_point(&self->points, facts);
        report_real(facts, "median_seconds", seconds);
        report_real(facts, "work_increase", work);
        report_end(facts);
        report_line(facts, NULL, "%12s %7.2fx %6.2f  %s", show_seconds(seconds).text,
                    seconds / best, work, grid_describe(&self->points).text);
    }
    report_end(facts);
}

/* The table is no hsmq_output, but opening one tells whether the name promises a packing. */
static hsmq_status refuse_packing(session *run, const char *path, hsmq_error *error)
{
    bool stream;
    hsmq_status status = session_detect_stream(run, path, &stream, error);
    const char *ending = strrchr(path, '.');
    if (status != HSMQ_OK || stream || !ending)
        return status;
    hsmq_output *probe;
    status = hsmq_output_open(run->context, path, &probe, error);
    hsmq_output_close(probe);
    if (status == HSMQ_ERROR_USAGE || strcasecmp(ending, ".gz") == 0)
        return hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "%s: a sweep's table grows row by row and cannot be compressed; leave out the %s", path,
            ending);
    return status == HSMQ_ERROR_INPUT ? HSMQ_OK : status; /* appending needs fewer rights */
}

static hsmq_status prepare(sweep *self, hsmq_error *error)
{
    session *run = self->run;
    const char *path = option_text(run->arguments, "output", NULL);
    hsmq_status status = path ? refuse_packing(run, path, error) : HSMQ_OK;
    if (status == HSMQ_OK)
        status = grid_add_settings(run, &self->points, error);
    if (status != HSMQ_OK)
        return status;
    self->point_count = grid_size(&self->points);
    self->seconds = hsmq_alloc(self->point_count, self->trials * sizeof(double));
    self->work_increases = hsmq_alloc(self->point_count, self->trials * sizeof(double));
    status = hsmq_agree_on_memory(run->context, self->seconds && self->work_increases, "the times",
                                  error);
    if (status == HSMQ_OK)
        status = sweep_table_open(run, path, &self->points, &self->table, error);
    if (status == HSMQ_OK)
        status = workload_open(run, &self->job, error);
    return status == HSMQ_OK ? sweep_table_choose(&self->table, &self->job, error) : status;
}

static hsmq_status run_sweep(session *run, hsmq_error *error)
{
    sweep self = {.run = run, .trials = session_trials(run)};
    hsmq_status status = prepare(&self, error);
    if (status == HSMQ_OK)
        status = measure_all(&self, error);
    if (status == HSMQ_OK)
        report_medians(&self);
    if (status == HSMQ_ERROR_INTERRUPTED && self.table.path)
        log_note("%s holds the runs that ended; the same command carries on from there",
                 self.table.path);
    sweep_table_close(&self.table);
    workload_close(&self.job);
    free(self.seconds);
    free(self.work_increases);
    return status;
}

static const option options[] = {
    WORKLOAD_OPTIONS,
    {.name = "output",
     .value_name = "FILE",
     .help = "a CSV table to which each run adds a row; runs that it holds are not repeated"},
    {0},
};

const command sweep_command = {
    .name = "sweep",
    .operands = "GRAPH",
    .summary = "time an application under a grid of settings",
    .description =
        "Loads the graph once and runs one query under every combination of the settings. Each "
        "setting takes a list, such as --threads 1,2,4 or --steal-prob default,1/8,1/2. A knob is "
        "not varied under a scheduler that ignores it. All runs must give the same answer.\n"
        "A sweep that was stopped carries on when it is run again with the same -o. Sweeps of "
        "other graphs and grids may share the table.",
    .example = "hsmq sweep roads.gr --scheduler smq,mq,obim --threads 1,2 --trials 5 -o sweep.csv\n"
               "hsmq sweep roads.gr --app bfs --steal-prob 1/2,1/8,1/32 --steal-size 1,8,64",
    .options = options,
    .groups = WORKLOAD_GROUPS | TAKES_TRIALS,
    .run = run_sweep,
};
