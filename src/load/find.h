/* From ids, as a user writes them, to vertex numbers. */
#ifndef HSMQ_LOAD_FIND_H
#define HSMQ_LOAD_FIND_H

#include "graph/ids.h"

/* As hsmq_graph_find. */
hsmq_status hsmq_ids_find(hsmq_context *context, const hsmq_ids *ids, const char *const *texts,
                          size_t count, hsmq_number *numbers, hsmq_error *error);

#endif
