/* What the graph tests share. Every rank runs every test. */
#ifndef TESTS_GRAPH_FIXTURE_H
#define TESTS_GRAPH_FIXTURE_H

#include "base/compiler.h"

#include <hsmq/graph.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

extern hsmq_context *world; /* all ranks */
extern hsmq_context *alone; /* this rank by itself, to compare with */
extern hsmq_error failure;

#define OPTIONS(...) (&(hsmq_graph_options){.size = sizeof(hsmq_graph_options), __VA_ARGS__})

#define expect_ok(call) expect_at(call, HSMQ_OK, "", __FILE__, __LINE__)
#define expect_failure(call, status, words) expect_at(call, status, words, __FILE__, __LINE__)
void expect_at(hsmq_status got, hsmq_status wanted, const char *words, const char *file, int line);

/* A whole graph, the same on every rank. */
typedef struct model {
    uint64_t vertices;
    size_t count;
    hsmq_number *tails, *heads;
    int64_t *weights;
} model;

/* Has one-way arcs, loops and parallel arcs. */
model random_model(uint64_t vertices, size_t count, int64_t lowest, int64_t highest);
void add_arc(model *graph, hsmq_number tail, hsmq_number head, int64_t weight);
void free_model(model *graph);

/* Each rank gives a stretch of the arcs. */
hsmq_graph *build(hsmq_context *context, const model *graph, const hsmq_graph_options *options);
hsmq_graph *load(hsmq_context *context, const char *path, const hsmq_graph_options *options);

/* Sums of hashes that no partition or order changes: of the arcs with their weights, and of the
 * vertices' points and parts. */
uint64_t model_checksum(const model *graph);
uint64_t arc_checksum(hsmq_context *context, const hsmq_graph *graph);
uint64_t vertex_checksum(hsmq_context *context, const hsmq_graph *graph);

/* Checks all that <hsmq/graph.h> promises of a share. */
void check_share(hsmq_context *context, hsmq_graph *graph);

/* A path in a directory that all ranks share, valid for the next few calls. */
const char *scratch(const char *name);

/* Collective over `world`; rank 0 writes. */
const char *put_file(const char *name, const void *data, size_t size);
const char *put_text(const char *name, const char *text);
const char *save(const hsmq_graph *graph, const char *name);
const char *save_partition(const hsmq_graph *graph, const char *format, const char *name);

/* The file's bytes and a zero byte, for the caller to free. `size` may be NULL. */
char *read_file(const char *path, size_t *size);
void expect_text(const char *path, const char *text);

int run_distribution_tests(void);
int run_csr_tests(void);
int run_partition_tests(void);
int run_file_tests(void);
int run_result_tests(void);

#endif
