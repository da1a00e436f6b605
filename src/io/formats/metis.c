/* METIS: a header `n m [fmt [ncon]]`, then a line for each vertex with its neighbours. The digits
 * of fmt say whether vertices have a size, whether they have weights, and whether edges do. */
#include "base/random.h"
#include "io/scan.h"
#include "io/write/writer.h"

#define EXTENSIONS ".graph .metis .mgraph"

enum {
    ARCS,
    LINES,
    LOOPS,
    ASYMMETRY /* a sum in which each arc cancels its reverse */
};

typedef struct layout {
    uint64_t vertices, edges;
    uint64_t vertex_values; /* before the neighbours */
    bool sized, weighted;
} layout;

static hsmq_status parse_header(hsmq_span line, layout *header, hsmq_error *error)
{
    hsmq_span words[4];
    size_t count = hsmq_split_words(line, words, 4);
    uint64_t code = 0, constraints = 1;
    if (count < 2 || count > 4 || (count > 2 && !hsmq_parse_natural(words[2], &code)) ||
        (count > 3 && !hsmq_parse_natural(words[3], &constraints)) || code % 10 > 1 ||
        code / 10 % 10 > 1 || code > 111 || constraints > INT32_MAX)
        return HSMQ_BAD_INPUT(error,
                              "expected METIS's 'VERTICES EDGES [FMT [NCON]]' but found '%s'",
                              hsmq_excerpt_of(line).text);
    header->sized = code / 100;
    header->weighted = code % 10;
    header->vertex_values = header->sized + (code / 10 % 10 ? HSMQ_MAX_OF(constraints, 1) : 0);
    hsmq_status status = hsmq_parse_count(words[0], "vertices", &header->vertices, error);
    return status == HSMQ_OK ? hsmq_parse_count(words[1], "edges", &header->edges, error) : status;
}

static uint64_t count_vertices(hsmq_span line)
{
    line = hsmq_trim(line);
    return line.at == line.end || *line.at != '%';
}

typedef struct shape {
    uint64_t lines, filled_lines, last_filled, words;
    uint64_t unlike_header; /* lines with another number of words */
} shape;

static shape measure(hsmq_lines lines, size_t header_words)
{
    shape found = {0};
    for (hsmq_span line; hsmq_next_line(&lines, &line);) {
        if (count_vertices(line) == 0)
            continue;
        size_t words = hsmq_split_words(line, NULL, 0);
        found.lines++;
        found.words += words;
        found.filled_lines += words > 0;
        found.last_filled = words > 0 ? found.lines : found.last_filled;
        found.unlike_header += words > 0 && words != header_words;
    }
    return found;
}

/* An edge list starts alike, but then all its lines are as long as the first. */
static bool detect_metis(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_head_lines(source);
    hsmq_span line;
    layout header;
    if (!hsmq_next_content(&lines, "%", &line) || parse_header(line, &header, NULL) != HSMQ_OK)
        return false;
    shape found = measure(lines, hsmq_split_words(line, NULL, 0));
    bool whole = source->size == source->head_size;
    bool lines_fit =
        found.last_filled <= header.vertices && (!whole || found.lines + 1 >= header.vertices);
    if (hsmq_has_extension(source->name, EXTENSIONS))
        return lines_fit || found.unlike_header > 0;
    if (!whole)
        return lines_fit && (found.lines == 0 || found.unlike_header > found.filled_lines / 10);
    uint64_t arcs = (found.words - header.vertex_values * header.vertices) / (1 + header.weighted);
    if (found.unlike_header == 0)
        return header.edges == 0 && found.words == 0 && found.lines == header.vertices &&
               found.lines > 1;
    return lines_fit && (arcs == 2 * header.edges || arcs == header.edges ||
                         found.unlike_header > HSMQ_MAX_OF(found.filled_lines / 2, 2));
}

static hsmq_status skip_vertex_values(const layout *header, hsmq_span *line, hsmq_error *error)
{
    for (uint64_t i = 0; i < header->vertex_values; i++) {
        hsmq_span word;
        hsmq_value value;
        if (!hsmq_next_word(line, &word) || hsmq_parse_value(word, '.', &value))
            return HSMQ_BAD_INPUT(error,
                                  "the header's third number promises a %s for each vertex, which "
                                  "this line lacks; correct that number",
                                  header->sized && i == 0 ? "size" : "weight");
    }
    return HSMQ_OK;
}

static hsmq_status take_neighbour(hsmq_parser *parser, uint32_t tail, hsmq_span word,
                                  hsmq_span *line, hsmq_error *error)
{
    const layout *header = parser->layout;
    uint32_t head;
    hsmq_value weight = hsmq_integer_value(1);
    hsmq_status status = hsmq_parse_vertex(word, header->vertices, &head, error);
    if (status == HSMQ_OK && header->weighted)
        status = hsmq_next_word(line, &word)
                     ? hsmq_parse_weight(word, '.', parser->weights, &weight, error)
                     : HSMQ_BAD_INPUT(error, "the last neighbour lacks the weight that the "
                                             "header's third number promises");
    if (status != HSMQ_OK)
        return status;
    uint64_t salt;
    memcpy(&salt, &weight.real, sizeof salt);
    salt = hsmq_mix(salt);
    parser->tallies[ARCS]++;
    parser->tallies[LOOPS] += tail == head;
    parser->tallies[ASYMMETRY] += hsmq_mix(((uint64_t)tail << 32 | head) + salt) -
                                  hsmq_mix(((uint64_t)head << 32 | tail) + salt);
    return hsmq_add_arc(parser, tail, head, weight, error);
}

static hsmq_status parse_vertex(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    const layout *header = parser->layout;
    if (count_vertices(line) == 0)
        return HSMQ_OK;
    uint64_t vertex = parser->record++;
    if (vertex >= header->vertices)
        return hsmq_split_words(line, NULL, 0) == 0
                   ? HSMQ_OK
                   : HSMQ_BAD_INPUT(error,
                                    "as METIS, the file goes on after the header's %" PRIu64
                                    " vertices, each of which has a line, even an empty one",
                                    header->vertices);
    parser->tallies[LINES]++;
    hsmq_status status = skip_vertex_values(header, &line, error);
    for (hsmq_span word; status == HSMQ_OK && hsmq_next_word(&line, &word);)
        status = take_neighbour(parser, (uint32_t)vertex, word, &line, error);
    return status;
}

static hsmq_status check_totals(const hsmq_source *source, const layout *header,
                                const uint64_t tallies[HSMQ_TALLIES], hsmq_error *error)
{
    /* An empty last line is lost with the last newline. */
    bool lost_line = header->vertex_values == 0 && tallies[LINES] + 1 == header->vertices;
    if (!lost_line && tallies[LINES] != header->vertices)
        return hsmq_check_count(source, "vertices", header->vertices, tallies[LINES], error);
    bool undirected =
        header->edges <= tallies[ARCS] &&
        (tallies[ARCS] == 2 * header->edges || tallies[ARCS] + tallies[LOOPS] == 2 * header->edges);
    if (!undirected && tallies[ARCS] != header->edges)
        return HSMQ_BAD_INPUT(error,
                              "%s: the header promises %" PRIu64
                              " edges, each listed at both ends, "
                              "but the file has %" PRIu64 " neighbours in all",
                              source->path, header->edges, tallies[ARCS]);
    if (tallies[ASYMMETRY] != 0)
        hsmq_remark(source, HSMQ_LOG_WARNING,
                    "some edges are not listed alike at both ends, as METIS demands; each is read "
                    "as an arc, and --undirected adds the reverses");
    return HSMQ_OK;
}

static hsmq_status read_metis(hsmq_source *source, const hsmq_graph_options *options,
                              hsmq_input *input, hsmq_error *error)
{
    hsmq_lines body = hsmq_head_lines(source);
    hsmq_span line;
    layout header;
    hsmq_next_content(&body, "%", &line);
    hsmq_status status = parse_header(line, &header, error);
    if (status == HSMQ_OK)
        status = hsmq_check_vertex_count(header.vertices, error);
    if (status != HSMQ_OK)
        return hsmq_locate(source, body.number, status, error);

    input->ids = hsmq_ids_dense(header.vertices, 1);
    hsmq_grammar grammar = {
        .parse_line = parse_vertex, .count_records = count_vertices, .layout = &header};
    uint64_t tallies[HSMQ_TALLIES];
    status = hsmq_scan_arcs(source, options, &body, &grammar, input, tallies, error);
    if (status == HSMQ_OK)
        status = check_totals(source, &header, tallies, error);
    bool guessed = !options->format && !hsmq_has_extension(source->name, EXTENSIONS);
    if (status != HSMQ_ERROR_INPUT || !guessed || !error)
        return status;
    return hsmq_error_set(error, status,
                          "%s (it was taken for METIS; if it lists arcs under their counts, put # "
                          "before those)",
                          error->message);
}

/* METIS allows no loops or parallel edges. Steps to the next arc that stays: of those with one
 * head, which are adjacent, the lightest. */
static bool next_simple_arc(const hsmq_rows *rows, uint64_t row, uint64_t *next, uint64_t *arc)
{
    uint64_t end = rows->first_arc[row + 1];
    while (*next < end && rows->heads[*next] == rows->first + row)
        ++*next;
    if (*next == end)
        return false;
    for (*arc = *next; *next < end && rows->heads[*next] == rows->heads[*arc]; ++*next)
        if (hsmq_real_weight(rows->weights, rows->weight_type, *next) <
            hsmq_real_weight(rows->weights, rows->weight_type, *arc))
            *arc = *next;
    return true;
}

static void print_vertices(const void *argument, uint64_t begin, uint64_t end, hsmq_array *page)
{
    const hsmq_writer *writer = argument;
    const hsmq_rows *rows = writer->rows;
    for (uint64_t row = begin; row < end; row++) {
        const char *space = "";
        for (uint64_t next = rows->first_arc[row], arc; next_simple_arc(rows, row, &next, &arc);) {
            hsmq_print_text(page, space);
            hsmq_print_natural(page, (uint64_t)rows->heads[arc] + 1);
            hsmq_writer_print_weight(writer, arc, page);
            space = " ";
        }
        hsmq_print_char(page, '\n');
    }
}

static hsmq_status write_metis(hsmq_context *context, const hsmq_rows *rows, const hsmq_ids *ids,
                               hsmq_output *output, hsmq_error *error)
{
    if (!rows->symmetric)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "METIS's format holds undirected graphs alone; add --undirected");
    uint64_t counts[2] = {0, 0}; /* arcs that stay, and those of them with weights below 1 */
    for (uint64_t row = 0; row < rows->count; row++) {
        for (uint64_t next = rows->first_arc[row], arc; next_simple_arc(rows, row, &next, &arc);) {
            counts[0]++;
            counts[1] += hsmq_real_weight(rows->weights, rows->weight_type, arc) < 1;
        }
    }
    hsmq_writer writer;
    hsmq_status status = hsmq_writer_open(&writer, context, rows, ids, output, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce(context, HSMQ_SUM, counts, 2, error);
    if (status != HSMQ_OK)
        return status;
    if (counts[0] < writer.total_arcs)
        hsmq_writer_warn(&writer,
                         "%" PRIu64 " arcs are left out, being loops or parallel to lighter ones",
                         writer.total_arcs - counts[0]);
    if (counts[1] > 0 || rows->weight_type == HSMQ_WEIGHT_F64)
        hsmq_writer_warn(&writer, "gpmetis will refuse weights that are not positive integers");
    writer.weighted = rows->weight_type != HSMQ_WEIGHT_UNIT;
    hsmq_writer_head(&writer, "%" PRIu64 " %" PRIu64 "%s\n", rows->total_vertices, counts[0] / 2,
                     writer.weighted ? " 1" : "");
    return hsmq_write_numbered(&writer, print_vertices, error);
}

const hsmq_format hsmq_format_metis = {"metis", EXTENSIONS, detect_metis, read_metis, write_metis};
