/* An arc per row: SNAP, Network Repository, GAP's .el and .wel, NetworkX, CSV and TSV. */
#include "io/numbering.h"
#include "io/table/table.h"
#include "io/write/output.h"
#include "io/write/writer.h"

/* What SNAP's opening comments say. */
typedef struct preface {
    bool undirected;
    uint64_t arcs; /* 0 if they do not */
} preface;

static preface read_preface(const hsmq_source *source, const hsmq_table *table)
{
    preface said = {0};
    hsmq_lines lines = hsmq_head_lines(source);
    for (hsmq_span line, words[5]; hsmq_next_line(&lines, &line);) {
        size_t count = hsmq_split_words(line, words, 5);
        if (count > 0 && !hsmq_span_is(words[0], "# %") && lines.number > table->body.number)
            break;
        said.undirected |= hsmq_span_is(words[0], "# %") && hsmq_span_is(words[1], "undirected") &&
                           (count == 2 || hsmq_span_is(words[2], "graph graph: graph."));
        if (hsmq_span_is(words[1], "nodes:") && hsmq_span_is(words[3], "edges:"))
            hsmq_parse_natural(words[4], &said.arcs);
    }
    return said;
}

/* Some lists start with their counts, as does a matrix that lost its banner, or a METIS file that
 * has two numbers on every line. */
static void doubt_first_row(const hsmq_source *source, const hsmq_table *table, uint64_t rows,
                            uint64_t vertices)
{
    hsmq_lines lines = table->body;
    hsmq_row first;
    hsmq_next_row(&lines, table->separator, &first);
    uint64_t counts[3] = {0};
    for (size_t i = 0; i < HSMQ_COUNT_OF(counts); i++)
        hsmq_parse_natural(hsmq_row_text(&first, i), &counts[i]);
    bool like_matrix = counts[0] == counts[1] && counts[2] == rows - 1;
    if (!table->header.at && rows > 2 && vertices <= counts[0] + 2 &&
        (like_matrix || (rows > 3 && counts[1] == rows - 1)))
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "line %" PRIu64 " is taken for an arc, but could count the vertices and edges; "
                    "if so, put # before it, or use --format metis",
                    lines.number);
}

/* Counts on lines of their own are of the vertices and then the edges, or of either. */
static void doubt_counts(const hsmq_source *source, const hsmq_table *table, uint64_t rows,
                         uint64_t vertices)
{
    const uint64_t *counts = table->counts;
    bool fit = table->count_lines == 1
                   ? counts[0] == rows || counts[0] == vertices
                   : (counts[0] >= vertices && (counts[1] == rows || 2 * counts[1] == rows)) ||
                         (counts[1] >= vertices && counts[0] == rows);
    if (table->count_lines > 0 && !fit)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "the lone %s taken to count vertices or edges, but there are %" PRIu64
                    " and %" PRIu64 "; the file may be truncated, or hold adjacency lists, which "
                    "--format adjlist reads",
                    table->count_lines == 1 ? "number at the top is" : "numbers at the top are",
                    vertices, rows);
}

/* Collective. A code page cannot be told from its bytes, so such names stay as they are. */
static hsmq_status doubt_encoding(const hsmq_source *source, const hsmq_ids *ids, hsmq_error *error)
{
    uint64_t invalid = !hsmq_is_utf8(ids->text, ids->text_size);
    hsmq_status status = hsmq_reduce(source->context, HSMQ_MAX, &invalid, 1, error);
    if (status == HSMQ_OK && invalid)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "some names are not UTF-8; they are kept byte for byte, so save the file as "
                    "UTF-8 if you want to type them");
    return status;
}

static hsmq_status lay_out(const hsmq_source *source, const hsmq_graph_options *options, bool names,
                           hsmq_table *table, hsmq_error *error)
{
    hsmq_weight_rule rule = hsmq_weight_rule_of(options);
    hsmq_status status = hsmq_table_survey(source, false, options->ends, table, error);
    if (status == HSMQ_OK && !options->ends)
        status = hsmq_table_doubt(source, options->weight_column, table, error);
    if (status == HSMQ_OK)
        status = hsmq_table_choose_ends(source, options->ends, true, table, error);
    if (status == HSMQ_OK)
        status = hsmq_table_choose_columns(source, options->weight_column, options, table, error);
    table->names = table->asked_for_names = names;
    if (status == HSMQ_OK)
        status = hsmq_table_inspect_values(source, options->weight_column, rule, table, error);
    if (status != HSMQ_OK)
        return status;

    if (table->names && !table->header.at && table->separator != ' ')
        hsmq_remark(source, HSMQ_LOG_NOTE,
                    "the first row is taken for an arc; a header would say source and target");
    return HSMQ_OK;
}

static hsmq_status read_table(hsmq_source *source, const hsmq_graph_options *options, bool names,
                              hsmq_input *input, hsmq_error *error)
{
    hsmq_table table;
    hsmq_status status = lay_out(source, options, names, &table, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_scan scan;
    status = hsmq_scan_open(source->context, hsmq_weight_rule_of(options), &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_table_scan(&scan, source, &table, &input->arcs.symmetric, error);
    uint64_t rows = scan.tallies[0];
    if (status == HSMQ_OK && rows == 0)
        status = HSMQ_BAD_INPUT(error, "%s: it has no arcs", source->path);
    if (status == HSMQ_OK)
        status =
            (table.names ? hsmq_number_names : hsmq_number_integers)(&scan, &input->ids, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_finish(&scan, input, error);
    hsmq_scan_close(&scan);
    if (status != HSMQ_OK)
        return status;

    preface said = read_preface(source, &table);
    /* SNAP's undirected files have each edge once or, by the count, both ways. */
    input->arcs.mirror = said.undirected && rows != 2 * said.arcs;
    if (said.arcs && rows != said.arcs && rows != 2 * said.arcs)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "a comment promises %" PRIu64 " edges but the file has %" PRIu64
                    "; it may be truncated",
                    said.arcs, rows);
    doubt_counts(source, &table, rows, input->ids.vertices);
    if (!options->ends && table.count_lines == 0)
        doubt_first_row(source, &table, rows, input->ids.vertices);
    hsmq_table_state(&table, options, input->arcs.mirror ? "both ways, as a comment says" : NULL,
                     input);
    return doubt_encoding(source, &input->ids, error);
}

static hsmq_status read_edges(hsmq_source *source, const hsmq_graph_options *options,
                              hsmq_input *input, hsmq_error *error)
{
    return read_table(source, options, false, input, error);
}

static hsmq_status read_names(hsmq_source *source, const hsmq_graph_options *options,
                              hsmq_input *input, hsmq_error *error)
{
    return read_table(source, options, true, input, error);
}

static bool is_text(const hsmq_source *source)
{
    return !memchr(source->head, '\0', HSMQ_MIN_OF(source->head_size, 512));
}

static bool detect_csv(const hsmq_source *source)
{
    return is_text(source) && hsmq_has_extension(source->name, hsmq_format_csv.extensions);
}

static bool detect_tsv(const hsmq_source *source)
{
    return is_text(source) && hsmq_has_extension(source->name, hsmq_format_tsv.extensions);
}

static hsmq_status write_table(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                               char separator, hsmq_output *output, hsmq_error *error)
{
    hsmq_writer writer;
    hsmq_status status = hsmq_writer_open(&writer, context, rows, ids, output, error);
    if (status != HSMQ_OK)
        return status;
    writer.separator = separator;
    writer.weighted = rows->weight_type != HSMQ_WEIGHT_UNIT ||
                      hsmq_has_extension(hsmq_output_path(output), ".wel");
    if (writer.weighted && hsmq_has_extension(hsmq_output_path(output), ".el"))
        hsmq_writer_warn(&writer, "it gets a column of weights, which GAP expects only in a .wel");
    /* A list of integers stays bare, for programs such as GAP that know no comments. */
    if (separator != ' ' || ids->kind == HSMQ_IDS_NAMES)
        hsmq_writer_head(&writer, "%ssource%ctarget%c%s", separator == ' ' ? "# " : "", separator,
                         writer.weighted ? separator : '\n', writer.weighted ? "weight\n" : "");
    return hsmq_write_arc_list(&writer, error);
}

static hsmq_status write_csv(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                             hsmq_output *output, hsmq_error *error)
{
    return write_table(context, rows, ids, ',', output, error);
}

static hsmq_status write_tsv(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                             hsmq_output *output, hsmq_error *error)
{
    return write_table(context, rows, ids, '\t', output, error);
}

static hsmq_status write_edges(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                               hsmq_output *output, hsmq_error *error)
{
    return write_table(context, rows, ids, ' ', output, error);
}

const hsmq_format hsmq_format_csv = {"csv", ".csv", detect_csv, read_edges, write_csv};
const hsmq_format hsmq_format_tsv = {"tsv", ".tsv", detect_tsv, read_edges, write_tsv};
const hsmq_format hsmq_format_edges = {"edges", ".el .wel .txt .edges .edgelist .snap", is_text,
                                       read_edges, write_edges};
const hsmq_format hsmq_format_names = {"names", "", NULL, read_names, NULL};
