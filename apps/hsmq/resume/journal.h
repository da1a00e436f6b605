/* Keeps the finished queries of a long run, so that --resume can carry on after them.
 *
 * With -o FILE, results gather in FILE.partial and a record of each query in FILE.resume. The last
 * step renames the one and removes the other. Without -o, or with a stream, nothing is kept.
 * Functions that return a status are collective. */
#ifndef CLI_JOURNAL_H
#define CLI_JOURNAL_H

#include "session.h"

#define JOURNAL_MAX_RECORD_SIZE 1024

typedef struct journal journal;

/* Turns the session's output into one that outlives a failure.
 *
 * `question` stands for all that decides the results beside the graph, such as the queries and
 * the options that shape a line; fold it with journal_hash. A record is `record_size` bytes of
 * 64-bit members, which hold what the report needs of one query. */
hsmq_status journal_open(session *run, const hsmq_graph *graph, uint64_t question,
                         size_t record_size, journal **kept, hsmq_error *error);
uint64_t journal_hash(uint64_t hash, const void *data, size_t size);
uint64_t journal_hash_ids(uint64_t hash, const char *const *ids, size_t count);

/* Collective. A hash of the arcs and weights that no partition changes. */
hsmq_status journal_hash_graph(hsmq_context *context, const hsmq_graph *graph, uint64_t *hash,
                               hsmq_error *error);

/* Copies out, on all ranks, the records of the queries that an earlier run finished, which are the
 * first ones. Returns their count, at most `capacity`. */
size_t journal_restore(const journal *kept, void *records, size_t capacity);

/* Marks the next `count` queries as finished, whose lines have been written to the session's
 * output. A later run keeps all of them or none. */
hsmq_status journal_add(journal *kept, const void *records, size_t count, hsmq_error *error);

/* Given HSMQ_OK, puts the results in place. Given a failure, keeps the finished queries and says
 * in `error` how to resume. Returns the final status. Accepts NULL. */
hsmq_status journal_close(journal *kept, hsmq_status status, hsmq_error *error);

#endif
