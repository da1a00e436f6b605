/* Ids in the result lines that a command prints itself, written as hsmq_graph_write_values does. */
#ifndef CLI_FIELDS_H
#define CLI_FIELDS_H

#include "text.h"

/* Appends `id`, with the quotes and the guard against formulas that the file at `path` needs. */
void fields_append_id(text *line, const char *id, const char *path);

#endif
