/* A line for each vertex, with its neighbours: `vertex neighbour ...` or `vertex neighbour,weight
 * ...`, and in Cytoscape's SIF `vertex relation neighbour ...`. */
#include "io/numbering.h"
#include "io/table/table.h"

typedef struct layout {
    char separator;
    bool has_relations, weighted;
} layout;

/* Parts `neighbour,weight` or `neighbour:weight`. */
static bool split_weight(hsmq_field *field, hsmq_span *weight)
{
    hsmq_span name = hsmq_before(hsmq_before(field->text, ','), ':');
    if (name.at == name.end || name.end == field->text.end || field->quoted)
        return false;
    *weight = (hsmq_span){name.end + 1, field->text.end};
    field->text = name;
    return hsmq_is_number(*weight);
}

/* With one neighbour, `New York,5` could be a row of a table. */
static bool has_weighted_lists(hsmq_lines lines)
{
    bool sure = false;
    hsmq_span line;
    for (size_t rows = 0;
         rows < HSMQ_SAMPLE_ROWS && hsmq_next_content(&lines, HSMQ_COMMENT_MARKS, &line); rows++) {
        hsmq_span vertex, weight;
        hsmq_next_word(&line, &vertex);
        if (hsmq_before(hsmq_before(vertex, ','), ';').end < vertex.end ||
            hsmq_before(vertex, ':').end < vertex.end - 1)
            return false;
        size_t count = 0;
        for (hsmq_field field = {0}; hsmq_next_word(&line, &field.text); count++) {
            if (!split_weight(&field, &weight))
                return false;
            sure |= count > 0 || (hsmq_is_number(vertex) && hsmq_is_number(field.text));
        }
    }
    return sure;
}

/* The first of `separators` that parts any row; else blanks. */
static char find_separator(hsmq_lines start, const char *separators)
{
    for (; *separators; separators++) {
        hsmq_lines lines = start;
        hsmq_row row;
        for (size_t rows = 0; rows < HSMQ_SAMPLE_ROWS && hsmq_next_row(&lines, *separators, &row);
             rows++)
            if (row.count > 1)
                return *separators;
    }
    return ' ';
}

static hsmq_status take_neighbour(hsmq_parser *parser, uint32_t tail, hsmq_field field,
                                  hsmq_error *error)
{
    const layout *form = parser->layout;
    hsmq_value weight = hsmq_integer_value(1);
    hsmq_span text;
    hsmq_status status = HSMQ_OK;
    if (form->weighted)
        status = split_weight(&field, &text)
                     ? hsmq_parse_weight(text, '.', parser->weights, &weight, error)
                     : HSMQ_BAD_INPUT(error, "expected NEIGHBOUR,WEIGHT but found '%s'",
                                      hsmq_excerpt_of(field.text).text);
    uint32_t head;
    if (status == HSMQ_OK)
        status =
            hsmq_code_name(parser, field, ' ', hsmq_place_of(parser, field.text.at), &head, error);
    return status == HSMQ_OK ? hsmq_add_arc(parser, tail, head, weight, error) : status;
}

static bool next_word(hsmq_fields *fields, hsmq_field *field)
{
    while (hsmq_next_field(fields, field))
        if (field->text.at < field->text.end)
            return true;
    return false;
}

static hsmq_status parse_list(hsmq_parser *parser, hsmq_span line, hsmq_error *error)
{
    const layout *form = parser->layout;
    if (hsmq_starts_with_any(hsmq_trim(line), HSMQ_COMMENT_MARKS))
        return HSMQ_OK;
    hsmq_fields fields = hsmq_fields_of(line, form->separator);
    hsmq_status status = HSMQ_OK;
    uint32_t tail = 0;
    size_t count = 0;
    for (hsmq_field field; status == HSMQ_OK && next_word(&fields, &field); count++) {
        if (count == 0 && !field.quoted && !form->has_relations && field.text.end[-1] == ':')
            field.text.end--;
        if (count == 0)
            status = hsmq_code_name(parser, field, ' ', hsmq_place_of(parser, field.text.at), &tail,
                                    error);
        else if (*field.text.at == '{' && !field.quoted)
            fields.attributes = field.text;
        else if (count > 1 || !form->has_relations)
            status = take_neighbour(parser, tail, field, error);
    }
    parser->tallies[0] += count > 0;
    if (status != HSMQ_OK)
        return status;
    if (fields.attributes.at)
        return HSMQ_BAD_INPUT(error,
                              "NetworkX's {...} belongs to a multiline adjacency list, which "
                              "is not read; save the graph with write_graphml");
    if (fields.fault)
        return HSMQ_BAD_INPUT(error, "%s", fields.fault);
    if (form->has_relations && count == 2)
        return HSMQ_BAD_INPUT(error, "expected 'VERTEX RELATION NEIGHBOUR...' but found '%s'",
                              hsmq_excerpt_of(line).text);
    return HSMQ_OK;
}

/* NetworkX's write_adjlist starts with the program's name and the time. */
static bool is_from_networkx(const hsmq_source *source)
{
    hsmq_lines lines = hsmq_head_lines(source);
    hsmq_span first, second;
    return hsmq_next_content(&lines, "", &first) && *first.at == '#' &&
           hsmq_next_content(&lines, "", &second) && strncmp(second.at, "# GMT ", 6) == 0;
}

static hsmq_status read_lists(hsmq_source *source, const hsmq_graph_options *options,
                              const layout *form, hsmq_input *input, hsmq_error *error)
{
    hsmq_lines body = hsmq_head_lines(source);
    hsmq_scan scan = {0};
    hsmq_status status = hsmq_refuse_weight_column(source, options, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_open(source->context, hsmq_weight_rule_of(options), &scan, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_run(&scan, source, &body,
                               &(hsmq_grammar){.parse_line = parse_list, .layout = form}, error);
    uint64_t lists = scan.tallies[0];
    if (status == HSMQ_OK && lists == 0)
        status = HSMQ_BAD_INPUT(error, "%s: it has no vertices", source->path);
    if (status == HSMQ_OK)
        status = hsmq_number_words(&scan, &input->ids, error);
    if (status == HSMQ_OK)
        status = hsmq_scan_finish(&scan, input, error);
    hsmq_scan_close(&scan);
    if (status == HSMQ_OK && is_from_networkx(source) && lists != input->ids.vertices)
        hsmq_remark(
            source, HSMQ_LOG_WARNING,
            "NetworkX gives each vertex a line, but there are %" PRIu64 " lines for %" PRIu64
            " vertices; the file is truncated, or names have blanks and need delimiter='\\t'",
            lists, input->ids.vertices);
    hsmq_state_layout(input, options,
                      form->has_relations ? "from a line's first word to those after the relation"
                                          : "from a line's first word to the others",
                      form->weighted ? "the numbers after the neighbours" : "",
                      HSMQ_ONE_WAY_BY_DEFAULT);
    return status;
}

static hsmq_status read_adjacency(hsmq_source *source, const hsmq_graph_options *options,
                                  hsmq_input *input, hsmq_error *error)
{
    hsmq_lines lines = hsmq_head_lines(source);
    layout form = {.separator = ' ', .weighted = has_weighted_lists(lines)};
    if (!form.weighted)
        form.separator = find_separator(lines, "\t;,");
    return read_lists(source, options, &form, input, error);
}

static hsmq_status read_sif(hsmq_source *source, const hsmq_graph_options *options,
                            hsmq_input *input, hsmq_error *error)
{
    layout form = {find_separator(hsmq_head_lines(source), "\t"), .has_relations = true};
    return read_lists(source, options, &form, input, error);
}

static bool detect_adjacency(const hsmq_source *source)
{
    return hsmq_has_extension(source->name, hsmq_format_adjacency.extensions) ||
           is_from_networkx(source) || has_weighted_lists(hsmq_head_lines(source));
}

static bool detect_sif(const hsmq_source *source)
{
    return hsmq_has_extension(source->name, hsmq_format_sif.extensions);
}

const hsmq_format hsmq_format_adjacency = {"adjlist", ".adjlist", detect_adjacency, read_adjacency,
                                           NULL};
const hsmq_format hsmq_format_sif = {"sif", ".sif", detect_sif, read_sif, NULL};
