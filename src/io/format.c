#include "io/format.h"

#include "base/compiler.h"
#include "io/foreign.h"
#include "io/partition_file.h"
#include "io/text.h"

#include <stdio.h>
#include <stdlib.h>

/* In order of detection: the last text formats take what is left. */
static const hsmq_format *const formats[] = {
    &hsmq_format_hsg,      &hsmq_format_sg,           &hsmq_format_wsg,
    &hsmq_format_galois,   &hsmq_format_graphml,      &hsmq_format_matrix_market,
    &hsmq_format_dimacs,   &hsmq_format_pace,         &hsmq_format_ligra,
    &hsmq_format_movingai, &hsmq_format_gml,          &hsmq_format_pajek,
    &hsmq_format_tntp,     &hsmq_format_graphalytics, &hsmq_format_konect,
    &hsmq_format_sif,      &hsmq_format_adjacency,    &hsmq_format_dense_matrix,
    &hsmq_format_metis,    &hsmq_format_csv,          &hsmq_format_tsv,
    &hsmq_format_edges,    &hsmq_format_names,        &hsmq_format_coordinates,
};

void hsmq_input_free(hsmq_input *input)
{
    hsmq_arcs_free(&input->arcs);
    hsmq_rows_free(&input->rows);
    hsmq_ids_free(&input->ids);
    free(input->points);
    free(input->side_files);
    *input = (hsmq_input){0};
}

static bool serves(const hsmq_format *format, bool writing)
{
    return format && (writing ? format->write != NULL : format->read != NULL);
}

typedef struct name_list {
    char text[256];
} name_list;

static name_list list_names(bool writing)
{
    name_list list = {""};
    for (size_t i = 0; i < HSMQ_COUNT_OF(formats); i++) {
        size_t used = strlen(list.text);
        if (serves(formats[i], writing))
            (void)snprintf(list.text + used, sizeof list.text - used, "%s%s", used ? ", " : "",
                           formats[i]->name);
    }
    return list;
}

static const hsmq_format *find_by_extension(const char *path)
{
    for (size_t i = 0; i < HSMQ_COUNT_OF(formats); i++)
        if (hsmq_has_extension(path, formats[i]->extensions))
            return formats[i];
    return NULL;
}

/* An extension without its dot serves as a name too. */
static hsmq_status find_by_name(const char *name, bool writing, const hsmq_format **format,
                                hsmq_error *error)
{
    char extension[32];
    (void)snprintf(extension, sizeof extension, ".%s", name);
    *format = find_by_extension(extension);
    for (size_t i = 0; i < HSMQ_COUNT_OF(formats); i++)
        if (strcasecmp(name, formats[i]->name) == 0)
            *format = formats[i];
    if (serves(*format, writing))
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_USAGE, "cannot %s the format '%.64s'; choose from %s",
                          writing ? "write" : "read", name, list_names(writing).text);
}

static hsmq_status detect(const hsmq_source *source, const hsmq_format **format, hsmq_error *error)
{
    /* These two may start like XML of another kind, or a scenario. */
    const char *foreign = hsmq_format_graphml.detect(source) || hsmq_format_gml.detect(source)
                              ? NULL
                              : hsmq_foreign_kind(source);
    for (size_t i = 0; !foreign && i < HSMQ_COUNT_OF(formats); i++) {
        *format = formats[i];
        if (formats[i]->detect && formats[i]->detect(source))
            return HSMQ_OK;
    }
    return HSMQ_BAD_INPUT(error, "%s: it looks like %s; the formats, which --format names, are %s",
                          source->path, foreign ? foreign : "binary data of an unknown kind",
                          list_names(false).text);
}

static bool is_table(const hsmq_format *format)
{
    return format->read == hsmq_format_edges.read || format == &hsmq_format_names;
}

hsmq_status hsmq_format_to_read(const hsmq_source *source, const hsmq_graph_options *options,
                                const hsmq_format **format, hsmq_error *error)
{
    if (hsmq_is_partition_file(source))
        return HSMQ_BAD_INPUT(error,
                              "%s: it is a stored partition, which holds no arcs; name its graph "
                              "here, and give this file as --partition",
                              source->path);
    hsmq_status status = options->format ? find_by_name(options->format, false, format, error)
                                         : detect(source, format, error);
    if (status != HSMQ_OK || !options->ends || is_table(*format))
        return status;
    return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                          "%s: it is read as %s, which says where the ends are; --ends is for a "
                          "table, and --format edges reads it as one",
                          source->path, (*format)->name);
}

hsmq_status hsmq_format_to_write(const char *path, const char *name, const hsmq_format **format,
                                 hsmq_error *error)
{
    if (name)
        return find_by_name(name, true, format, error);
    char tail[32];
    size_t length = strlen(path) - (hsmq_has_extension(path, ".gz") ? strlen(".gz") : 0);
    size_t kept = HSMQ_MIN_OF(length, sizeof tail - 1);
    *(char *)mempcpy(tail, path + length - kept, kept) = '\0';
    *format = find_by_extension(tail);
    if (serves(*format, true))
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                          "%s: its name suggests no format that can be written; end it in .hsg, "
                          ".gr, .wel, .csv, .mtx or .graph, or choose from %s",
                          path, list_names(true).text);
}
