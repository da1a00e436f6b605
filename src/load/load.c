/* The way from a file, a generator or a caller's arcs to a graph: rows in slices, then the options'
 * changes to them, then the partition. */
#include "base/clock.h"
#include "comm/collective.h"
#include "graph/copy.h"
#include "graph/generate.h"
#include "graph/given.h"
#include "graph/weights.h"
#include "io/format.h"
#include "io/parser.h"
#include "io/partition_file.h"
#include "partition/partition.h"

#include <inttypes.h>

typedef struct loader {
    hsmq_context *context;
    hsmq_graph_options options;
    const char *name; /* of the graph, for messages */
    const char *format;
    double started;
    hsmq_input input;
    hsmq_source partition; /* opened first, so that a wrong path fails before the long work */
} loader;

static hsmq_status check_weights(const hsmq_graph_options *options, hsmq_error *error)
{
    if (!options->random_weights || options->ignore_weights)
        return HSMQ_OK;
    if (options->lowest_weight > options->highest_weight)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "random weights from %" PRId64 " to %" PRId64
                              " are an empty range; give the lower bound first",
                              options->lowest_weight, options->highest_weight);
    if (options->refuse_negative && options->lowest_weight < 0)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "random weights from %" PRId64
                              " would be negative, which a search cannot take; start at 0 or above",
                              options->lowest_weight);
    return HSMQ_OK;
}

/* The path is left out, as each host may have its own. */
static hsmq_status compare_options(const loader *self, hsmq_error *error)
{
    const hsmq_graph_options *given = &self->options;
    return hsmq_enter_collective(
        self->context, self->context->comm, error,
        "a load with partitioner %s, %" PRIu64 " parts, seed %" PRIu64 "%s%s%s%s",
        given->partition     ? "stored"
        : given->partitioner ? given->partitioner
                             : "auto",
        given->parts, given->seed, given->undirected ? ", undirected" : "",
        given->ignore_weights ? ", ignore_weights" : "",
        given->random_weights ? ", random_weights" : "", given->coordinates ? ", coordinates" : "");
}

static hsmq_status begin(loader *self, hsmq_context *context, const char *name,
                         const hsmq_graph_options *options, hsmq_error *error)
{
    *self = (loader){.context = context, .name = name, .started = hsmq_clock_seconds()};
    hsmq_status status = hsmq_options_read(&self->options, sizeof self->options, options, error);
    self->options.expected_queries = HSMQ_MAX_OF(self->options.expected_queries, 1);
    if (!status && !name)
        status = hsmq_error_set(error, HSMQ_ERROR_USAGE, "the graph's path is NULL");
    if (!status)
        status = check_weights(&self->options, error);
    if (!status)
        status = hsmq_partition_check(&self->options, error);
    status = hsmq_agree(context, status, error);
    if (!status)
        status = compare_options(self, error);
    if (!status && self->options.partition)
        status = hsmq_source_open(context, self->options.partition, &self->partition, error);
    return status ? status : hsmq_check_interrupt(context, error);
}

static hsmq_status read_file(loader *self, const char *path, hsmq_error *error)
{
    hsmq_source source;
    hsmq_status status = hsmq_source_open(self->context, path, &source, error);
    if (status)
        return status;
    const hsmq_format *format;
    status = hsmq_format_to_read(&source, &self->options, &format, error);
    if (!status) {
        self->format = format->name;
        status = format->read(&source, &self->options, &self->input, error);
    }
    hsmq_source_close(&source);
    return status;
}

static hsmq_status build_rows(loader *self, hsmq_error *error)
{
    hsmq_input *input = &self->input;
    hsmq_rows *rows = &input->rows;
    bool undirected = self->options.undirected;
    if (rows->first_arc)
        return undirected && !rows->symmetric ? hsmq_rows_mirror(self->context, rows, error)
                                              : HSMQ_OK;
    input->arcs.mirror |= undirected && !input->arcs.symmetric;
    hsmq_status status = hsmq_rows_from_arcs(self->context, &input->arcs, rows, error);
    rows->points = input->points;
    rows->geographic = input->geographic;
    input->points = NULL;
    return status;
}

static hsmq_status turn_round(loader *self, hsmq_error *error)
{
    hsmq_rows *rows = &self->input.rows;
    return self->options.reverse && !rows->symmetric ? hsmq_rows_reverse(self->context, rows, error)
                                                     : HSMQ_OK;
}

/* Readers of text have named the line before this is reached. */
static hsmq_status refuse_negative(const loader *self, hsmq_error *error)
{
    const hsmq_rows *rows = &self->input.rows;
    uint64_t arcs = hsmq_rows_arcs(rows);
    uint64_t arc = hsmq_weights_find_negative(rows->weights, rows->weight_type, arcs);
    hsmq_status status = HSMQ_OK;
    if (arc < arcs) {
        uint32_t row = 0;
        while (rows->first_arc[row + 1] <= arc)
            row++;
        hsmq_id_digits digits;
        size_t length;
        status = hsmq_error_set(
            error, HSMQ_ERROR_INPUT,
            "%s: an arc from vertex %.200s has the negative weight %g, which a search cannot take",
            self->name,
            hsmq_ids_text(&self->input.ids, rows->first, rows->first + row, &digits, &length),
            hsmq_real_weight(rows->weights, rows->weight_type, arc));
    }
    return hsmq_agree(self->context, status, error);
}

static hsmq_status settle_weights(loader *self, hsmq_error *error)
{
    const hsmq_graph_options *options = &self->options;
    hsmq_rows *rows = &self->input.rows;
    hsmq_status status = HSMQ_OK;
    bool replaced = hsmq_weight_rule_of(options).skip;
    if (replaced)
        hsmq_rows_drop_weights(rows);
    if (options->random_weights && !options->ignore_weights)
        status = hsmq_rows_draw_weights(self->context, rows, options->lowest_weight,
                                        options->highest_weight, options->seed, error);
    else if (options->refuse_negative)
        status = refuse_negative(self, error);
    if (!status && !rows->symmetric && (replaced || !rows->asymmetric))
        status = hsmq_rows_detect_symmetry(self->context, rows, error);
    return status;
}

static hsmq_status read_companions(loader *self, hsmq_error *error)
{
    const hsmq_graph_options *options = &self->options;
    hsmq_rows *rows = &self->input.rows;
    hsmq_status status = HSMQ_OK;
    if (options->coordinates) {
        free(rows->points);
        rows->points = NULL;
        status = hsmq_read_points(self->context, options->coordinates, &self->input.ids,
                                  &rows->points, &rows->geographic, error);
    }
    if (!status && options->require_points && !rows->points)
        status = hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                "%s has no coordinates; give them with --coords", self->name);
    if (options->partition || hsmq_partition_wanted(options)) {
        free(rows->parts);
        rows->parts = NULL;
    }
    if (!status && options->partition)
        status = hsmq_partition_file_read(&self->partition, rows, error);
    return status;
}

static hsmq_status distribute(loader *self, hsmq_graph **graph, hsmq_error *error)
{
    hsmq_status status = hsmq_graph_from_rows(self->context, &self->input.rows, graph, error);
    if (status)
        return status;
    (*graph)->ids = self->input.ids;
    self->input.ids = (hsmq_ids){0};
    hsmq_graph_origin *origin = &(*graph)->origin;
    origin->format = self->format;
    memcpy((*graph)->layout, self->input.layout, sizeof self->input.layout);
    origin->layout = *self->input.layout ? (*graph)->layout : NULL;
    (*graph)->side_files = self->input.side_files;
    origin->side_files = (const char *const *)self->input.side_files;
    self->input.side_files = NULL;
    double loaded = hsmq_clock_seconds();
    origin->load_seconds = loaded - self->started;
    uint64_t copies = self->options.for_teams && self->context->ranks > 1 ? 2 : 1;
    if (copies > 1)
        status = hsmq_fit_copies(*graph, (hsmq_budget){0}, &copies, error);
    self->options.unsearched |= copies > 1;
    if (!status)
        status = hsmq_partition_place(*graph, &self->options, error);
    if (!status)
        status = hsmq_graph_publish(*graph, error);
    origin->partition_seconds = hsmq_clock_seconds() - loaded;
    return status;
}

/* Takes the input the rest of the way, unless getting it ended in a failure. */
static hsmq_status finish(loader *self, hsmq_status status, hsmq_graph **graph, hsmq_error *error)
{
    static hsmq_status (*const steps[])(loader *, hsmq_error *) = {build_rows, settle_weights,
                                                                   turn_round, read_companions};
    for (size_t i = 0; !status && i < HSMQ_COUNT_OF(steps); i++) {
        status = steps[i](self, error);
        if (!status)
            status = hsmq_check_interrupt(self->context, error);
    }
    *graph = NULL;
    if (!status)
        status = distribute(self, graph, error);
    if (status) {
        hsmq_graph_destroy(*graph);
        *graph = NULL;
    }
    hsmq_input_free(&self->input);
    if (self->partition.context)
        hsmq_source_close(&self->partition);
    return status;
}

hsmq_status hsmq_graph_load(hsmq_context *context, const char *path,
                            const hsmq_graph_options *options, hsmq_graph **graph,
                            hsmq_error *error)
{
    loader self;
    hsmq_status status = begin(&self, context, path, options, error);
    if (!status)
        status = read_file(&self, path, error);
    return finish(&self, status, graph, error);
}

hsmq_status hsmq_graph_build(hsmq_context *context, uint64_t vertices, const hsmq_arc_list *arcs,
                             const hsmq_graph_options *options, hsmq_graph **graph,
                             hsmq_error *error)
{
    loader self;
    hsmq_status status = begin(&self, context, "the list of arcs", options, error);
    self.input.ids = hsmq_ids_dense(vertices, 0);
    if (!status)
        status = hsmq_rows_from_list(context, vertices, arcs, self.options.undirected,
                                     &self.input.rows, error);
    return finish(&self, status, graph, error);
}

hsmq_status hsmq_graph_from_csr(hsmq_context *context, const hsmq_csr *csr,
                                const hsmq_graph_options *options, hsmq_graph **graph,
                                hsmq_error *error)
{
    loader self;
    hsmq_status status = begin(&self, context, "the CSR arrays", options, error);
    if (!status)
        status = hsmq_rows_from_csr(context, csr, &self.input.rows, error);
    self.input.ids = hsmq_ids_dense(self.input.rows.total_vertices, 0);
    return finish(&self, status, graph, error);
}

hsmq_status hsmq_graph_generate(hsmq_context *context, const char *kind, unsigned scale,
                                unsigned edge_factor, const hsmq_graph_options *options,
                                hsmq_graph **graph, hsmq_error *error)
{
    loader self;
    hsmq_status status = begin(&self, context, "the generated graph", options, error);
    if (!status)
        status = hsmq_enter_collective(context, context->comm, error,
                                       "generating %s of scale %u and edge factor %u",
                                       kind ? kind : "NULL", scale, edge_factor);
    if (!status)
        status = hsmq_rows_generate(context, kind, scale, edge_factor, self.options.seed,
                                    &self.input.rows, error);
    self.input.ids = hsmq_ids_dense(self.input.rows.total_vertices, 0);
    return finish(&self, status, graph, error);
}
