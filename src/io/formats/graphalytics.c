/* LDBC Graphalytics: NAME.v lists the vertices, NAME.e the edges with their properties, and
 * NAME.properties says whether those are directed. Any of the three stands for the graph. */
#include "comm/collective.h"
#include "io/numbering.h"
#include "io/table/table.h"

#include <limits.h>
#include <stdio.h>

typedef struct dataset {
    char vertex_file[PATH_MAX], edge_file[PATH_MAX],
        properties_file[PATH_MAX]; /* empty for the source itself */
    bool undirected;
    char weight_column[24];   /* empty if the properties name none */
    uint64_t vertices, edges; /* UINT64_MAX if unknown */
} dataset;

/* The value of the first line `graph.NAME.key = value` or `key: value`; empty without one. */
static hsmq_span property(const hsmq_source *source, const char *key)
{
    hsmq_lines lines = hsmq_head_lines(source);
    size_t length = strlen(key);
    hsmq_span line;
    while (hsmq_next_content(&lines, "#!", &line) && strncmp(line.at, "graph", 5) == 0) {
        const char *equals = line.at;
        while (equals < line.end && *equals != '=' && *equals != ':')
            equals++;
        hsmq_span name = hsmq_trim((hsmq_span){line.at, equals < line.end ? equals : line.at});
        if (hsmq_span_length(name) > length && memcmp(name.end - length, key, length) == 0)
            return hsmq_trim((hsmq_span){equals + 1, line.end});
    }
    return (hsmq_span){line.end, line.end};
}

static bool is_properties(const hsmq_source *source)
{
    return hsmq_span_length(property(source, ".edge-file")) > 0;
}

static bool detect_graphalytics(const hsmq_source *source)
{
    return is_properties(source) || hsmq_has_extension(source->name, ".e .v");
}

/* The path of `file` in the source's directory or archive. */
static void place_beside(const hsmq_source *source, hsmq_span file, char path[PATH_MAX])
{
    const char *slash = strrchr(source->name, '/');
    int directory = slash && *file.at != '/' ? (int)(slash + 1 - source->name) : 0;
    (void)snprintf(path, PATH_MAX, "%.*s%.*s", directory, source->name, (int)hsmq_span_length(file),
                   file.at);
}

static void swap_extension(const hsmq_source *source, const char *extension, char path[PATH_MAX])
{
    const char *dot = strrchr(source->name, '.');
    (void)snprintf(path, PATH_MAX, "%.*s%s", dot ? (int)(dot - source->name) : PATH_MAX,
                   source->name, extension);
}

/* The column of the property called `wanted`, or of the first if that is empty; else 0. */
static size_t find_property(hsmq_span names, hsmq_span wanted)
{
    hsmq_row row;
    hsmq_split_row(names, ',', &row);
    size_t length = hsmq_span_length(wanted);
    for (size_t i = 0; i < row.count; i++)
        if (length == 0 || (hsmq_span_length(row.fields[i].text) == length &&
                            memcmp(row.fields[i].text.at, wanted.at, length) == 0))
            return i + 3;
    return 0;
}

static hsmq_status read_properties(const hsmq_source *source, const char *weight_column,
                                   dataset *set, hsmq_error *error)
{
    hsmq_span directed = property(source, ".directed");
    if (!hsmq_span_is(directed, "true false"))
        return HSMQ_BAD_INPUT(error, "%s: it lacks the line 'graph.NAME.directed = true' or false",
                              source->path);
    set->undirected = hsmq_span_is(directed, "false");
    hsmq_parse_natural(property(source, ".meta.vertices"), &set->vertices);
    hsmq_parse_natural(property(source, ".meta.edges"), &set->edges);
    size_t column = find_property(property(source, ".edge-properties.names"),
                                  weight_column ? hsmq_span_of(weight_column)
                                                : property(source, ".sssp.weight-property"));
    if (column)
        (void)snprintf(set->weight_column, sizeof set->weight_column, "%zu", column);
    return HSMQ_OK;
}

/* Collective. Opens a file that may well be absent. */
static hsmq_status try_open(hsmq_context *context, const char *path, hsmq_source *source,
                            bool *found, hsmq_error *error)
{
    hsmq_error reason;
    hsmq_status status = hsmq_source_open(context, path, source, &reason);
    *found = status == HSMQ_OK;
    if (status == HSMQ_OK || status == HSMQ_ERROR_INPUT)
        return HSMQ_OK;
    return hsmq_error_set(error, status, "%s", reason.message);
}

/* Collective. Leaves the vertex file's path empty if there is only a list of edges. */
static hsmq_status describe(const hsmq_source *source, const char *weight_column, dataset *set,
                            hsmq_error *error)
{
    *set = (dataset){.vertices = UINT64_MAX, .edges = UINT64_MAX};
    if (is_properties(source)) {
        place_beside(source, property(source, ".vertex-file"), set->vertex_file);
        place_beside(source, property(source, ".edge-file"), set->edge_file);
        return read_properties(source, weight_column, set, error);
    }
    swap_extension(source, ".v", set->vertex_file);
    if (hsmq_has_extension(source->name, ".v"))
        swap_extension(source, ".e", set->edge_file);
    char *path = set->properties_file;
    swap_extension(source, ".properties", path);
    hsmq_source properties;
    bool found;
    hsmq_status status = try_open(source->context, path, &properties, &found, error);
    if (found) {
        status = read_properties(&properties, weight_column, set, error);
        hsmq_source_close(&properties);
    } else if (status == HSMQ_OK) {
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "without %.200s the graph is taken as directed; --undirected says otherwise",
                    path);
    }
    return status;
}

/* A vertex goes in as a closed loop, so that it gets a number even if it has no edges. */
static hsmq_status parse_vertex(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    hsmq_span word;
    uint64_t id;
    if (!hsmq_next_word(&line, &word) || *word.at == '#')
        return HSMQ_OK;
    if (!hsmq_parse_natural(word, &id))
        return HSMQ_BAD_INPUT(error, "'%s' is not an integer id", hsmq_excerpt_of(word).text);
    uint32_t code = hsmq_code_integer(parser, id);
    parser->tallies[0]++;
    return code == HSMQ_NO_ENTRY ? hsmq_out_of_memory(error, "the vertices' ids")
                                 : hsmq_add_arc(parser, code, code, HSMQ_CLOSED, error);
}

/* Collective. Reads the edges into a scan that has the vertices. */
static hsmq_status scan_edges(hsmq_scan *scan, hsmq_source *source,
                              const hsmq_graph_options *options, const dataset *set,
                              hsmq_input *input, hsmq_error *error)
{
    const char *column = *set->weight_column ? set->weight_column : options->weight_column;
    hsmq_table table;
    bool symmetric;
    hsmq_status status = hsmq_table_survey(source, true, NULL, &table, error);
    if (status == HSMQ_OK)
        status = hsmq_table_choose_columns(source, column, options, &table, error);
    if (status == HSMQ_OK)
        status = hsmq_table_scan(scan, source, &table, &symmetric, error);
    if (status == HSMQ_OK && set->edges != UINT64_MAX)
        status = hsmq_check_count(source, "edges", set->edges, scan->tallies[0], error);
    hsmq_table_state(&table, options,
                     set->undirected ? "both ways, as the properties say" : "one way", input);
    return status;
}

/* Collective. `listed` is how many lines the vertex file has, or UINT64_MAX without one. */
static hsmq_status scan_vertices(hsmq_scan *scan, const dataset *set, uint64_t *listed,
                                 hsmq_error *error)
{
    hsmq_source source;
    bool found = true;
    *listed = UINT64_MAX;
    hsmq_status status = *set->edge_file
                             ? hsmq_source_open(scan->context, set->vertex_file, &source, error)
                             : try_open(scan->context, set->vertex_file, &source, &found, error);
    if (status != HSMQ_OK || !found)
        return status;
    hsmq_lines body = hsmq_head_lines(&source);
    status =
        hsmq_scan_run(scan, &source, &body, &(hsmq_grammar){.parse_line = parse_vertex}, error);
    *listed = scan->tallies[0];
    hsmq_source_close(&source);
    return status;
}

static hsmq_status check_vertices(const hsmq_source *edges, const dataset *set, uint64_t listed,
                                  uint64_t distinct, hsmq_error *error)
{
    if (listed != UINT64_MAX && distinct != listed)
        return HSMQ_BAD_INPUT(error,
                              "%.400s: it lists %" PRIu64
                              " vertices, but with the edges' ends there "
                              "are %" PRIu64 " distinct ones; list each once",
                              set->vertex_file, listed, distinct);
    return set->vertices == UINT64_MAX
               ? HSMQ_OK
               : hsmq_check_count(edges, "vertices", set->vertices, distinct, error);
}

static hsmq_status read_files(hsmq_source *edges, const hsmq_graph_options *options,
                              const dataset *set, hsmq_input *input, hsmq_error *error)
{
    hsmq_scan scan;
    uint64_t listed;
    hsmq_status status = hsmq_scan_open(edges->context, hsmq_weight_rule_of(options), &scan, error);
    if (status == HSMQ_OK)
        status = scan_vertices(&scan, set, &listed, error);
    if (status == HSMQ_OK)
        status = scan_edges(&scan, edges, options, set, input, error);
    if (status == HSMQ_OK)
        status = hsmq_number_integers(&scan, &input->ids, error);
    if (status == HSMQ_OK)
        status = check_vertices(edges, set, listed, input->ids.vertices, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_finish(&scan, input, error);
    hsmq_scan_close(&scan);
    input->arcs.mirror = set->undirected;
    return status;
}

/* Collective. */
static hsmq_status list_side_files(const hsmq_source *source, const dataset *set, hsmq_input *input,
                                   hsmq_error *error)
{
    const char *const paths[] = {set->vertex_file, set->edge_file, set->properties_file};
    size_t slots = HSMQ_COUNT_OF(paths) + 1;
    char **next = input->side_files = calloc(slots, sizeof *next + PATH_MAX);
    char *text = next ? (char *)(next + slots) : NULL;
    for (size_t i = 0; next && i < HSMQ_COUNT_OF(paths); i++) {
        if (*paths[i] && strcmp(paths[i], source->name) != 0) {
            *next++ = text;
            text = stpcpy(text, paths[i]) + 1;
        }
    }
    return hsmq_agree_on_memory(source->context, input->side_files, "the files' names", error);
}

static hsmq_status read_graphalytics(hsmq_source *source, const hsmq_graph_options *options,
                                     hsmq_input *input, hsmq_error *error)
{
    dataset set;
    hsmq_status status = describe(source, options->weight_column, &set, error);
    if (status == HSMQ_OK)
        status = list_side_files(source, &set, input, error);
    if (status != HSMQ_OK || !*set.edge_file)
        return status == HSMQ_OK ? read_files(source, options, &set, input, error) : status;
    hsmq_source edges;
    status = hsmq_source_open(source->context, set.edge_file, &edges, error);
    if (status != HSMQ_OK)
        return status;
    status = read_files(&edges, options, &set, input, error);
    hsmq_source_close(&edges);
    return status;
}

const hsmq_format hsmq_format_graphalytics = {"graphalytics", ".e .v .properties",
                                              detect_graphalytics, read_graphalytics, NULL};
