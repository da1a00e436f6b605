/* Files that people may take for a graph, or that would pass for a list of named vertices. */
#include "io/foreign.h"

#include "base/compiler.h"
#include "io/text.h"

#define EXPORT "; export the edges as CSV or GraphML"
#define FETCH "; fetch the real file"
#define MOST_HEADER_LINES 8

typedef struct sign {
    const char *start, *what;
} sign;

static const sign binary_signs[] = {
    {"\x1f\x8b", "gzip inside an archive, which you must unpack first"},
    {"7z\xbc\xaf", "a 7-Zip archive, which you must unpack first"},
    {"Rar!\x1a", "a RAR archive, which you must unpack first"},
    {"\x04\x22\x4d\x18", "LZ4 data, which you must unpack first"},
    {"\x1f\x9d", "the output of compress, which you must unpack first"},
    {"\xd0\xcf\x11\xe0", "a workbook, whose sheet of edges you can save as CSV"},
    {"PAR1\x15", "Parquet" EXPORT},
    {"\x93NUMPY", "a NumPy array" EXPORT},
    {"\x80\x04\x95", "a Python pickle" EXPORT},
    {"\x80\x05\x95", "a Python pickle" EXPORT},
    {"MATLAB 5.0 MAT", "a MATLAB file" EXPORT},
};

/* The start of the first line that is no comment, in any case. */
static const sign text_signs[] = {
    {"<?xml", "XML other than GraphML, such as GEXF" EXPORT},
    {"<gexf", "GEXF" EXPORT},
    {"<!doctype", "a web page" FETCH},
    {"<html", "a web page" FETCH},
    {"<table", "a table in HTML" EXPORT},
    {"\\begin{", "a table in LaTeX" EXPORT},
    {"{\"", "JSON" EXPORT},
    {"[{", "JSON" EXPORT},
    {"[[", "JSON" EXPORT},
    {"[(", "a list in Python" EXPORT},
    {"/* ", "DOT" EXPORT},
    {"digraph ", "DOT" EXPORT},
    {"graph {", "DOT" EXPORT},
    {"strict graph ", "DOT" EXPORT},
    {"strict digraph ", "DOT" EXPORT},
    {"nodedef>", "GDF" EXPORT},
    {"leda.graph", "LEDA's format" EXPORT},
    {">>graph6<<", "graph6" EXPORT},
    {">>sparse6<<", "sparse6" EXPORT},
    {"section graph", "SteinLib's STP" EXPORT},
    {"33d32945", "SteinLib's STP" EXPORT},
    {"version https://git-lfs", "a Git LFS pointer" FETCH},
};

static const sign extension_signs[] = {
    {".lgl", "LGL, where `# VERTEX` comes before the neighbours; save it as NCOL or GraphML"},
    {".g6 .s6", "graph6 or sparse6" EXPORT},
    {".dot .gv", "DOT" EXPORT},
};

/* `DL` alone, or before a setting such as N = 3. */
static bool is_ucinet(hsmq_span line)
{
    hsmq_span words[2];
    size_t count = hsmq_split_words(line, words, 2);
    return hsmq_span_is(words[0], "dl dl,") &&
           (count == 1 || memchr(line.at, '=', hsmq_span_length(line)) ||
            hsmq_span_is(words[1], "n nr"));
}

/* What one of the first few lines gives away. */
static const char *judge_header(hsmq_lines lines)
{
    hsmq_span line, words[5];
    for (size_t i = 0; i < MOST_HEADER_LINES && hsmq_next_content(&lines, "#%", &line); i++) {
        size_t count = hsmq_split_words(line, words, 5);
        hsmq_span key = hsmq_before(line, ':');
        if (key.end < line.end && hsmq_span_is(hsmq_trim(key), "dimension edge_weight_type"))
            return "TSPLIB, which lists points or a matrix and no arcs; save the distances for "
                   "--format matrix, or the edges as CSV";
        if (i == 2 && count == 5 && hsmq_span_is(words[0], "rua rsa iua isa pua psa rra"))
            return "a Harwell-Boeing matrix; save it in Matrix Market's format";
        if (i == 1 && strspn(line.at, "|:- ") >= hsmq_span_length(line) &&
            memchr(line.at, '|', hsmq_span_length(line)) &&
            memchr(line.at, '-', hsmq_span_length(line)))
            return "a table in Markdown" EXPORT;
    }
    return NULL;
}

static const char *judge_text(const hsmq_source *source)
{
    hsmq_lines start = hsmq_lines_of(source->head, source->head_size), lines = start;
    hsmq_span line, words[3];
    hsmq_next_content(&lines, "#%", &line);
    for (size_t i = 0; i < HSMQ_COUNT_OF(text_signs); i++)
        if (strncasecmp(line.at, text_signs[i].start, strlen(text_signs[i].start)) == 0)
            return text_signs[i].what;
    size_t count = hsmq_split_words(line, words, 3);
    if (count == 2 && hsmq_span_is(words[0], "version") && hsmq_span_is(words[1], "1 1.0"))
        return "a MovingAI scenario, which belongs after --queries";
    if (count == 3 && hsmq_span_is(words[0], "graph") && hsmq_span_is(words[2], "{"))
        return "DOT" EXPORT;
    if (hsmq_span_is(line, "markov bayes"))
        return "a UAI model, which hsmq bp reads";
    if (is_ucinet(line))
        return "UCINET's DL; export it as Pajek or CSV, or its matrix alone for --format matrix";
    return hsmq_span_is(line, "{ [") ? "JSON" EXPORT : judge_header(start);
}

const char *hsmq_foreign_kind(const hsmq_source *source)
{
    for (size_t i = 0; i < HSMQ_COUNT_OF(binary_signs); i++)
        if (strncmp(source->head, binary_signs[i].start, strlen(binary_signs[i].start)) == 0)
            return binary_signs[i].what;
    for (size_t i = 0; i < HSMQ_COUNT_OF(extension_signs); i++)
        if (hsmq_has_extension(source->name, extension_signs[i].start))
            return extension_signs[i].what;
    return judge_text(source);
}
