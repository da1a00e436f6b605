/* The graph that convert and generate write to the session's output, in the format of --to. */
#ifndef CLI_GRAPH_FILE_H
#define CLI_GRAPH_FILE_H

#include "session.h"

#include <fnmatch.h>

#define TO_OPTION                                                                                  \
    {                                                                                              \
        .name = "to", .value_name = "NAME",                                                        \
        .help = "the format to write (default: told from the file's name; edges for -)"            \
    }

static inline bool graph_file_is_hsg(const char *path)
{
    return fnmatch("*.hsg", path, FNM_CASEFOLD) == 0 ||
           fnmatch("*.hsg.gz", path, FNM_CASEFOLD) == 0;
}

/* Collective. For a NULL `graph` it only checks the format, which is to come before the long work.
 */
static inline hsmq_status graph_file_write(session *run, const hsmq_graph *graph, const char *path,
                                           hsmq_error *error)
{
    const char *format = option_text(run->arguments, "to", strcmp(path, "-") == 0 ? "edges" : NULL);
    return hsmq_graph_write(graph, format, run->output, error);
}

#endif
