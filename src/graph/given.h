/* Rows from the arrays that a caller of the library gives, which are checked. */
#ifndef HSMQ_GRAPH_GIVEN_H
#define HSMQ_GRAPH_GIVEN_H

#include "graph/rows.h"

/* Both are collective. The caller frees `rows` in either case. */
hsmq_status hsmq_rows_from_list(hsmq_context *context, uint64_t vertices, const hsmq_arc_list *list,
                                bool mirror, hsmq_rows *rows, hsmq_error *error);
hsmq_status hsmq_rows_from_csr(hsmq_context *context, const hsmq_csr *csr, hsmq_rows *rows,
                               hsmq_error *error);

/* Fails with HSMQ_ERROR_USAGE beyond HSMQ_MAX_VERTICES. */
hsmq_status hsmq_check_vertex_limit(uint64_t vertices, hsmq_error *error);

#endif
