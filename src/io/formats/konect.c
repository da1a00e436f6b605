/* KONECT: an edge list with ids from 1, after `% FORMAT WEIGHTS` and perhaps `% m n1 n2`. A fourth
 * column holds times. */
#include "io/numbering.h"
#include "io/table/table.h"

#define UNWEIGHTED "unweighted positive" /* under `positive`, column 3 counts parallel edges */

typedef struct header {
    hsmq_span format, weights;
    hsmq_lines rest; /* after the line with those two */
    bool counted;
    uint64_t edges, left, right; /* the last two differ in a bipartite graph alone */
} header;

/* None unless the line is a comment. */
static size_t comment_words(hsmq_span line, hsmq_span words[3])
{
    line.at = hsmq_starts_with_any(line, "%") ? line.at + 1 : line.end;
    return hsmq_split_words(line, words, 3);
}

static bool is_format_line(hsmq_span line)
{
    hsmq_span words[3];
    return comment_words(line, words) > 0 && hsmq_span_is(words[0], "sym asym bip");
}

static bool parse_header(const hsmq_source *source, bool report_titles, header *said)
{
    hsmq_lines lines = hsmq_head_lines(source);
    hsmq_skip_titles(report_titles ? source : NULL, &lines, HSMQ_COMMENT_MARKS, is_format_line);
    hsmq_span first, second, words[3];
    hsmq_next_content(&lines, "", &first);
    comment_words(first, words);
    *said = (header){.format = words[0], .weights = words[1], .rest = lines};
    hsmq_next_content(&lines, "", &second);
    said->counted = comment_words(second, words) == 3 &&
                    hsmq_parse_natural(words[0], &said->edges) &&
                    hsmq_parse_natural(words[1], &said->left) &&
                    hsmq_parse_natural(words[2], &said->right) && said->left && said->right;
    return is_format_line(first);
}

static bool detect_konect(const hsmq_source *source)
{
    header said;
    return parse_header(source, false, &said);
}

static hsmq_status lay_out(const hsmq_source *source, const hsmq_graph_options *options,
                           const header *said, hsmq_table *table, hsmq_error *error)
{
    hsmq_weight_rule rule = hsmq_weight_rule_of(options);
    const char *column = options->weight_column;
    if (!column && hsmq_span_is(said->weights, "dynamic"))
        return HSMQ_BAD_INPUT(error,
                              "%s: its rows add and remove edges over time; --weight-column none "
                              "takes every row for an edge",
                              source->path);
    if (!column && !rule.skip && hsmq_span_is(said->weights, "positive"))
        hsmq_remark(source, HSMQ_LOG_NOTE,
                    "KONECT's `positive` graphs have parallel edges but no weights; "
                    "--weight-column 3 would take their counts for weights");
    if (!column && hsmq_span_is(said->weights, UNWEIGHTED))
        column = "none";
    hsmq_status status = hsmq_table_survey(source, true, NULL, table, error);
    table->body = said->rest;
    if (status == HSMQ_OK)
        status = hsmq_table_choose_columns(source, column, options, table, error);
    table->columns = HSMQ_MAX_COLUMNS;
    if (said->counted || hsmq_span_is(said->format, "bip")) {
        table->tail_limit = said->counted ? said->left : HSMQ_MAX_VERTICES;
        table->head_limit = said->counted ? said->right : HSMQ_MAX_VERTICES;
    }
    if (status == HSMQ_OK && said->counted)
        status = hsmq_locate(
            source, 0, hsmq_check_vertex_count(HSMQ_MAX_OF(said->left, said->right), error), error);
    return status;
}

/* Collective. Without counts, the sides of a bipartite graph end at their highest ids. */
static hsmq_status measure_sides(const hsmq_scan *scan, uint64_t sides[2], hsmq_error *error)
{
    for (unsigned thread = 0; thread < scan->threads; thread++) {
        const hsmq_sink *sink = &scan->parsers[thread].sink;
        for (size_t i = 0; i < sink->block_count; i++) {
            for (size_t arc = 0; arc < sink->blocks[i].count; arc++) {
                sides[0] = HSMQ_MAX_OF(sides[0], sink->blocks[i].tails[arc] + UINT64_C(1));
                sides[1] = HSMQ_MAX_OF(sides[1], sink->blocks[i].heads[arc] + UINT64_C(1));
            }
        }
    }
    return hsmq_reduce(scan->context, HSMQ_MAX, sides, 2, error);
}

/* Collective. Both sides count from 1, so the right one moves up behind the left. */
static hsmq_status join_sides(const hsmq_source *source, const header *said, hsmq_scan *scan,
                              hsmq_input *input, hsmq_error *error)
{
    uint64_t sides[2] = {said->counted ? said->left : 0, said->counted ? said->right : 0};
    hsmq_status status = measure_sides(scan, sides, error);
    if (status == HSMQ_OK)
        status = hsmq_locate(source, 0, hsmq_check_vertex_count(sides[0] + sides[1], error), error);
    input->ids = hsmq_ids_dense(sides[0] + sides[1], 1);
    if (status == HSMQ_OK)
        status = hsmq_scan_finish(scan, input, error);
    if (status != HSMQ_OK)
        return status;
    for (size_t i = 0; i < input->arcs.block_count; i++)
        for (size_t arc = 0; arc < input->arcs.blocks[i].count; arc++)
            input->arcs.blocks[i].heads[arc] += (uint32_t)sides[0];
    hsmq_remark(source, HSMQ_LOG_NOTE,
                "the graph is bipartite, so %" PRIu64 " is added to each id of the second column",
                sides[0]);
    return HSMQ_OK;
}

static hsmq_status settle_ids(const hsmq_source *source, const header *said, hsmq_scan *scan,
                              hsmq_input *input, hsmq_error *error)
{
    if (hsmq_span_is(said->format, "bip"))
        return join_sides(source, said, scan, input, error);
    input->ids = hsmq_ids_dense(HSMQ_MAX_OF(said->left, said->right), 1);
    hsmq_status status = said->counted ? HSMQ_OK : hsmq_number_integers(scan, &input->ids, error);
    return status == HSMQ_OK ? hsmq_scan_finish(scan, input, error) : status;
}

static hsmq_status read_konect(hsmq_source *source, const hsmq_graph_options *options,
                               hsmq_input *input, hsmq_error *error)
{
    header said;
    if (!parse_header(source, true, &said))
        return HSMQ_BAD_INPUT(error, "%s: line 1: expected '%% sym', '%% asym' or '%% bip'",
                              source->path);
    hsmq_table table;
    hsmq_status status = lay_out(source, options, &said, &table, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_scan scan;
    status = hsmq_scan_open(source->context, hsmq_weight_rule_of(options), &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_table_scan(&scan, source, &table, &input->arcs.symmetric, error);
    if (status == HSMQ_OK && said.counted)
        status = hsmq_check_count(source, "edges", said.edges, scan.tallies[0], error);
    if (status == HSMQ_OK)
        status = settle_ids(source, &said, &scan, input, error);
    hsmq_scan_close(&scan);
    input->arcs.mirror = !hsmq_span_is(said.format, "asym");
    hsmq_table_state(&table, options,
                     input->arcs.mirror ? "both ways, as the header says"
                                        : "one way, as the header says",
                     input);
    return status;
}

const hsmq_format hsmq_format_konect = {"konect", ".konect", detect_konect, read_konect, NULL};
