/* Reads many files in one launch, and writes down what each held for a test to judge.
 *
 *     describe THREADS JOBS
 *
 * JOBS has a line of tab-separated words for each job: a verb, the input, where the description
 * goes, and options as KEY=VALUE. */
#include "base/random.h"

#include <hsmq/graph.h>
#include <hsmq/queries.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct job {
    const char *verb, *input, *output;
    const char *via; /* a file to write the graph to, and read it back from */
    hsmq_graph_options options;
} job;

static hsmq_context *context;
static FILE *notes; /* this rank's part of the description */

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void note_message(hsmq_log_level level, const char *message, void *user)
{
    (void)user;
    if (level != HSMQ_LOG_PROGRESS)
        (void)fprintf(notes, "%s %s\n", level == HSMQ_LOG_WARNING ? "warning" : "note", message);
}

static void note_vertices(const hsmq_graph *graph)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    hsmq_number *numbers = hsmq_alloc(share->owned, sizeof *numbers);
    require(numbers);
    for (hsmq_vertex v = 0; v < share->owned; v++)
        numbers[v] = hsmq_graph_number(graph, v);
    char **ids;
    require(hsmq_graph_ids(graph, numbers, share->owned, &ids, NULL) == HSMQ_OK);
    for (hsmq_vertex v = 0; v < share->owned; v++) {
        (void)fprintf(notes, "vertex %" PRIu64 " %s\n", numbers[v], ids[v]);
        if (share->points)
            (void)fprintf(notes, "point %" PRIu64 " %.17g %.17g\n", numbers[v], share->points[v].x,
                          share->points[v].y);
    }
    free(ids);
    free(numbers);
}

/* The ids of the first, the middle and the last vertex must lead back to them. */
static void check_finding(const hsmq_graph *graph)
{
    uint64_t vertices = hsmq_graph_share(graph)->total_vertices;
    hsmq_number numbers[] = {0, vertices / 2, vertices - 1}, found[3];
    char **ids;
    if (vertices == 0)
        return;
    require(hsmq_graph_ids(graph, numbers, 3, &ids, NULL) == HSMQ_OK);
    require(hsmq_graph_find(graph, (const char *const *)ids, 3, found, NULL) == HSMQ_OK);
    require(memcmp(numbers, found, sizeof found) == 0);
    require(hsmq_graph_find(graph, (const char *[]){"\x01"}, 1, found, NULL) == HSMQ_ERROR_INPUT);
    free(ids);
}

static void note_graph(const hsmq_graph *graph, bool in_full)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    uint64_t digest = 0;
    for (hsmq_vertex v = 0; v < share->owned; v++) {
        for (uint64_t arc = share->first_arc[v]; arc < share->first_arc[v + 1]; arc++) {
            hsmq_number tail = hsmq_graph_number(graph, v);
            hsmq_number head = hsmq_graph_number(graph, share->heads[arc]);
            double real = hsmq_real_weight(share->weights, share->weight_type, arc);
            uint64_t bits;
            memcpy(&bits, &real, sizeof bits);
            digest += hsmq_mix(hsmq_mix(tail << 32 | head) + bits);
            if (in_full && share->weight_type == HSMQ_WEIGHT_F64)
                (void)fprintf(notes, "arc %" PRIu64 " %" PRIu64 " %.17e\n", tail, head, real);
            else if (in_full)
                (void)fprintf(notes, "arc %" PRIu64 " %" PRIu64 " %" PRId64 "\n", tail, head,
                              hsmq_integer_weight(share->weights, share->weight_type, arc));
        }
    }
    require(hsmq_reduce(context, HSMQ_SUM, &digest, 1, NULL) == HSMQ_OK);
    if (hsmq_rank(context) == 0)
        (void)fprintf(notes, "graph %s %" PRIu64 " %" PRIu64 " %" PRIu64 "\n",
                      hsmq_graph_get_origin(graph)->format, share->total_vertices,
                      share->total_arcs, digest);
    if (hsmq_graph_get_origin(graph)->layout && hsmq_rank(context) == hsmq_ranks(context) - 1)
        (void)fprintf(notes, "layout %s\n", hsmq_graph_get_origin(graph)->layout);
    if (in_full)
        note_vertices(graph);
    check_finding(graph);
}

static hsmq_status write_and_reload(hsmq_graph **graph, const char *path, hsmq_error *error)
{
    hsmq_output *output = NULL;
    hsmq_status status = hsmq_output_open(context, path, &output, error);
    if (status == HSMQ_OK)
        status = hsmq_graph_write(*graph, NULL, output, error);
    if (status == HSMQ_OK)
        status = hsmq_output_commit(output, error);
    hsmq_output_close(output);
    hsmq_graph_destroy(*graph);
    *graph = NULL;
    hsmq_graph_options options = {.size = sizeof options, .partitioner = "block"};
    return status == HSMQ_OK ? hsmq_graph_load(context, path, &options, graph, error) : status;
}

static hsmq_status describe_graph(const job *task, hsmq_error *error)
{
    hsmq_graph *graph = NULL;
    hsmq_status status = hsmq_graph_load(context, task->input, &task->options, &graph, error);
    if (status == HSMQ_OK && task->via)
        status = write_and_reload(&graph, task->via, error);
    if (status == HSMQ_OK)
        note_graph(graph, strcmp(task->verb, "graph") == 0);
    hsmq_graph_destroy(graph);
    return status;
}

static hsmq_status describe_queries(const job *task, hsmq_error *error)
{
    hsmq_queries *queries;
    hsmq_status status = (strcmp(task->verb, "pairs") == 0 ? hsmq_pairs_read : hsmq_sources_read)(
        context, task->input, &queries, error);
    bool is_last = hsmq_rank(context) == hsmq_ranks(context) - 1;
    for (size_t i = 0; status == HSMQ_OK && is_last && i < queries->count; i++) {
        (void)fprintf(notes, "query %s", queries->sources[i]);
        if (queries->targets)
            (void)fprintf(notes, "|%s", queries->targets[i]);
        if (queries->lengths)
            (void)fprintf(notes, "|%g", queries->lengths[i]);
        (void)fputc('\n', notes);
    }
    hsmq_queries_destroy(queries);
    return status;
}

static job parse_job(char *line)
{
    job task = {.options = {.size = sizeof task.options, .partitioner = "block"}};
    hsmq_graph_options *options = &task.options;
    task.verb = strsep(&line, "\t");
    task.input = strsep(&line, "\t");
    task.output = strsep(&line, "\t");
    for (char *value; (value = strsep(&line, "\t"));) {
        const char *key = strsep(&value, "=");
        task.via = strcmp(key, "via") == 0 ? value : task.via;
        options->format = strcmp(key, "format") == 0 ? value : options->format;
        options->coordinates = strcmp(key, "coordinates") == 0 ? value : options->coordinates;
        options->weight_column = strcmp(key, "weight_column") == 0 ? value : options->weight_column;
        options->ends = strcmp(key, "ends") == 0 ? value : options->ends;
        options->undirected |= strcmp(key, "undirected") == 0;
        options->ignore_weights |= strcmp(key, "ignore_weights") == 0;
        options->refuse_negative |= strcmp(key, "refuse_negative") == 0;
    }
    return task;
}

static void run(const job *task)
{
    char *text;
    size_t size;
    notes = open_memstream(&text, &size);
    require(notes);
    hsmq_error error;
    bool is_list = strcmp(task->verb, "sources") == 0 || strcmp(task->verb, "pairs") == 0;
    if ((is_list ? describe_queries : describe_graph)(task, &error) != HSMQ_OK)
        (void)fprintf(notes, "error %d %s\n", error.status, error.message);
    require(fclose(notes) == 0);
    hsmq_output *output;
    require(hsmq_output_open(context, task->output, &output, NULL) == HSMQ_OK);
    require(hsmq_output_write(output, text, size, NULL) == HSMQ_OK);
    require(hsmq_output_commit(output, NULL) == HSMQ_OK);
    hsmq_output_close(output);
    free(text);
}

int main(int argc, char **argv)
{
    char *jobs;
    size_t size;
    require(argc == 3 && hsmq_context_create(&context, NULL) == HSMQ_OK);
    require(hsmq_set(context, "threads", argv[1], NULL) == HSMQ_OK);
    require(hsmq_text_read(context, argv[2], &jobs, &size, NULL) == HSMQ_OK);
    hsmq_set_logger(context, note_message, NULL);
    for (char *rest = jobs, *line; (line = strsep(&rest, "\n")) && *line;) {
        job task = parse_job(line);
        run(&task);
    }
    free(jobs);
    hsmq_context_destroy(context);
    return EXIT_SUCCESS;
}
