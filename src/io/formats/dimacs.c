/* Text with a problem line. The 9th DIMACS Challenge's .gr has `p sp n m` and arcs `a u v w`. Its
 * undirected kin have edges: `p edge n m` and `e u v`, or in PACE `p tw n m` and a bare `u v`.
 * PACE's bipartite `p ocr n0 n1 m` may add a cutwidth, and then lists the vertices first. */
#include "io/scan.h"
#include "io/write/writer.h"

#define PACE_PROBLEMS "tw tdp td tww cep ds ocr"
#define PACE_HYPERGRAPHS "hs htd"
#define PROBLEMS "sp edge edges col " PACE_PROBLEMS

typedef struct problem {
    uint64_t vertices, arcs;
    char letter;  /* of an arc's line; 0 in PACE */
    bool ordered; /* a line may hold a vertex alone */
} problem;

static bool has_problem_length(const hsmq_span *words, size_t count)
{
    return hsmq_span_is(words[1], "ocr") ? count == 5 || count == 6 : count == 4;
}

static bool is_problem_line(hsmq_span line)
{
    hsmq_span words[4];
    uint64_t count;
    return has_problem_length(words, hsmq_split_words(line, words, 4)) &&
           hsmq_span_is(words[0], "p") && hsmq_span_is(words[1], PROBLEMS) &&
           hsmq_parse_natural(words[2], &count) && hsmq_parse_natural(words[3], &count);
}

/* The first line that is no comment or title, in up to five words. */
static size_t first_words(const hsmq_source *source, bool report_titles, hsmq_lines *lines,
                          hsmq_span words[5])
{
    hsmq_span line;
    *lines = hsmq_head_lines(source);
    hsmq_skip_titles(report_titles ? source : NULL, lines, HSMQ_DIMACS_COMMENT_MARKS,
                     is_problem_line);
    hsmq_next_content(lines, HSMQ_DIMACS_COMMENT_MARKS, &line);
    return hsmq_split_words(line, words, 5);
}

static bool detect_dimacs(const hsmq_source *source)
{
    hsmq_lines lines;
    hsmq_span words[5];
    size_t count = first_words(source, false, &lines, words);
    uint64_t number;
    if (hsmq_span_is(words[0], "p") && hsmq_span_is(words[1], "sp aux"))
        return true;
    return count == 4 && hsmq_parse_natural(words[2], &number) &&
           (hsmq_span_is(words[0], "p")
                ? hsmq_span_is(words[1], "edge edges col max min asn")
                : hsmq_span_is(words[0], "a") && hsmq_parse_natural(words[1], &number));
}

static bool detect_pace(const hsmq_source *source)
{
    hsmq_lines lines;
    hsmq_span words[5];
    return has_problem_length(words, first_words(source, false, &lines, words)) &&
           hsmq_span_is(words[0], "p") &&
           hsmq_span_is(words[1], PACE_PROBLEMS " " PACE_HYPERGRAPHS);
}

/* The ids of the second side follow those of the first. */
static hsmq_status parse_sides(const hsmq_span words[5], size_t count, problem *header,
                               hsmq_error *error)
{
    uint64_t first = 0, second = 0;
    hsmq_status status = hsmq_parse_vertex_count(words[2], &first, error);
    if (status == HSMQ_OK)
        status = hsmq_parse_vertex_count(words[3], &second, error);
    *header = (problem){.vertices = first + second, .ordered = count == 6};
    if (status == HSMQ_OK)
        status = hsmq_check_vertex_count(header->vertices, error);
    return status == HSMQ_OK ? hsmq_parse_count(words[4], "edges", &header->arcs, error) : status;
}

static hsmq_status parse_problem(const hsmq_span words[5], size_t count, problem *header,
                                 hsmq_error *error)
{
    if (!hsmq_span_is(words[0], "p"))
        return HSMQ_BAD_INPUT(error, "the line 'p sp VERTICES ARCS' must come first");
    if (hsmq_span_is(words[1], "aux") || hsmq_span_is(words[2], "co"))
        return HSMQ_BAD_INPUT(error, "this file has coordinates or queries, not a graph; "
                                     "name the .gr file that it belongs to");
    if (hsmq_span_is(words[1], PACE_HYPERGRAPHS))
        return HSMQ_BAD_INPUT(error, "this is a hypergraph, whose lines are sets of vertices; "
                                     "rewrite it as a list of edges");
    if (!hsmq_span_is(words[1], PROBLEMS))
        return HSMQ_BAD_INPUT(error, "the problem '%s' is not one of sp, edge and PACE's",
                              hsmq_excerpt_of(words[1]).text);
    bool bipartite = hsmq_span_is(words[1], "ocr");
    if (!has_problem_length(words, count))
        return HSMQ_BAD_INPUT(error, "expected 'p %s %s'", hsmq_excerpt_of(words[1]).text,
                              bipartite ? "VERTICES VERTICES EDGES" : "VERTICES ARCS");
    if (bipartite)
        return parse_sides(words, count, header, error);
    header->letter = (char)(hsmq_span_is(words[1], "sp")            ? 'a'
                            : hsmq_span_is(words[1], PACE_PROBLEMS) ? '\0'
                                                                    : 'e');
    hsmq_status status = hsmq_parse_vertex_count(words[2], &header->vertices, error);
    return status == HSMQ_OK ? hsmq_parse_count(words[3], "arcs", &header->arcs, error) : status;
}

static hsmq_status parse_line(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    const problem *header = parser->layout;
    hsmq_span words[4];
    size_t count = hsmq_split_words(line, words, 4);
    if (count == 0 || hsmq_starts_with_any(words[0], HSMQ_DIMACS_COMMENT_MARKS))
        return HSMQ_OK;
    if (header->ordered && count == 1)
        return hsmq_parse_vertex(words[0], header->vertices, &(uint32_t){0}, error);
    if (header->letter == 'e' && count == 3 && hsmq_span_is(words[0], "n")) /* a vertex's weight */
        return hsmq_parse_vertex(words[1], header->vertices, &(uint32_t){0}, error);
    if (!header->letter && count == 2)
        return hsmq_take_arc(parser, words, header->vertices, error);
    if (header->letter && hsmq_span_length(words[0]) == 1 && *words[0].at == header->letter &&
        (count == 4 || (count == 3 && header->letter == 'e')))
        return hsmq_take_arc(parser, words + 1, header->vertices, error);
    const char *expected = header->letter == 'a' ? "a FROM TO WEIGHT"
                           : header->letter      ? "e FROM TO"
                                                 : "FROM TO";
    return HSMQ_BAD_INPUT(error, "expected '%s' but found '%s'", expected,
                          hsmq_excerpt_of(line).text);
}

static hsmq_status read_dimacs(hsmq_source *source, const hsmq_graph_options *options,
                               hsmq_input *input, hsmq_error *error)
{
    hsmq_lines body;
    hsmq_span words[5];
    problem header = {0};
    size_t count = first_words(source, true, &body, words);
    hsmq_status status = parse_problem(words, count, &header, error);
    if (status != HSMQ_OK)
        return hsmq_locate(source, body.number, status, error);

    input->ids = hsmq_ids_dense(header.vertices, 1);
    input->arcs.mirror = header.letter != 'a';
    hsmq_easy_line easy = {header.letter, ' ', header.letter == 'a', 1, header.vertices};
    hsmq_grammar grammar = {.parse_line = parse_line, .easy_line = &easy, .layout = &header};
    uint64_t tallies[HSMQ_TALLIES];
    status = hsmq_scan_arcs(source, options, &body, &grammar, input, tallies, error);
    if (status != HSMQ_OK)
        return status;
    return hsmq_check_count(source, input->arcs.mirror ? "edges" : "arcs", header.arcs, tallies[0],
                            error);
}

static hsmq_status write_dimacs(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                                hsmq_output *output, hsmq_error *error)
{
    hsmq_writer writer;
    hsmq_status status = hsmq_writer_open(&writer, context, rows, ids, output, error);
    if (status != HSMQ_OK)
        return status;
    if (rows->weight_type == HSMQ_WEIGHT_F64)
        hsmq_writer_warn(&writer, "the weights are real, where other programs expect integers");
    writer.prefix = "a ";
    hsmq_writer_head(&writer, "p sp %" PRIu64 " %" PRIu64 "\n", rows->total_vertices,
                     writer.total_arcs);
    return hsmq_write_numbered(&writer, hsmq_print_arcs, error);
}

const hsmq_format hsmq_format_dimacs = {"dimacs", ".gr .dimacs", detect_dimacs, read_dimacs,
                                        write_dimacs};
const hsmq_format hsmq_format_pace = {"pace", "", detect_pace, read_dimacs, NULL};
