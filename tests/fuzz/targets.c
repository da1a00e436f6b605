#include "targets.h"

#include "graph/weights.h"
#include "io/bytes/section.h"
#include "io/format.h"
#include "io/partition_file.h"
#include "kernels/bp/uai.h"
#include "load/find.h"
#include "resume/journal.h"
#include "resume/resume_file.h"
#include "runtime/search/checkpoint.h"

#include <hsmq/queries.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define MOST_BUILT_VERTICES 20000
#define RING_VERTICES 6 /* as in the stored files that seed these targets */

static hsmq_context *context;
static char directory[] = "/tmp/hsmq-fuzz-XXXXXX";
static char path[sizeof directory + 16];

#define require(condition) ((condition) ? (void)0 : broken(#condition, __LINE__))

static _Noreturn void broken(const char *condition, int line)
{
    (void)fprintf(stderr, "%s:%d: broken promise: %s\n", __FILE__, line, condition);
    abort();
}

void fuzz_finish(void)
{
    unlink(path);
    rmdir(directory);
    hsmq_context_destroy(context);
}

void fuzz_start(void)
{
    require(hsmq_context_create(&context, NULL) == HSMQ_OK);
    require(hsmq_set(context, "threads", "1", NULL) == HSMQ_OK);
    require(mkdtemp(directory) && atexit(fuzz_finish) == 0);
    (void)snprintf(path, sizeof path, "%s/input", directory);
}

/* A refusal is one line, and blames the input. */
static bool accepted(hsmq_status status, const hsmq_error *error)
{
    if (status == HSMQ_OK)
        return true;
    require(status == HSMQ_ERROR_INPUT || status == HSMQ_ERROR_USAGE ||
            (status == HSMQ_ERROR_MEMORY && strstr(error->message, "needs at least")));
    require(error->status == status && *error->message && !strchr(error->message, '\n'));
    return false;
}

static const char *as_file(const char *data, size_t size)
{
    unlink(path); /* some file systems flush a file that is rewritten */
    FILE *file = fopen(path, "w");
    require(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
    return path;
}

/* A stream that has ended, which costs no system call. Its head is exactly as large as promised. */
static hsmq_source as_source(const char *data, size_t size)
{
    hsmq_source source = {.context = context,
                          .path = strdup("input"),
                          .name = strdup(path),
                          .file = -1,
                          .stream_file = -1,
                          .size = size,
                          .head = malloc(size + 1),
                          .head_size = size};
    require(source.path && source.name && source.head);
    *(char *)mempcpy(source.head, data, size) = '\0';
    return source;
}

static void check_arcs(const uint32_t *ends, const void *weights, hsmq_weight_type type,
                       size_t count, uint64_t vertices)
{
    for (size_t arc = 0; arc < count; arc++)
        require(ends[arc] < vertices && isfinite(hsmq_real_weight(weights, type, arc)));
}

static void check_input(hsmq_input *input)
{
    uint64_t vertices = input->ids.vertices;
    for (size_t i = 0; i < input->arcs.block_count; i++) {
        const hsmq_arc_block *block = &input->arcs.blocks[i];
        check_arcs(block->tails, block->weights, block->weight_type, block->count, vertices);
        check_arcs(block->heads, block->weights, block->weight_type, block->count, vertices);
    }
    hsmq_rows *rows = &input->rows;
    if (vertices > MOST_BUILT_VERTICES)
        return;
    if (!rows->first_arc)
        require(hsmq_rows_from_arcs(context, &input->arcs, rows, NULL) == HSMQ_OK);
    require(rows->total_vertices == vertices);
    for (uint32_t row = 0; row < rows->count; row++)
        require(rows->first_arc[row] <= rows->first_arc[row + 1]);
    check_arcs(rows->heads, rows->weights, rows->weight_type, hsmq_rows_arcs(rows), vertices);
    if (vertices == 0)
        return;
    hsmq_id_digits digits;
    size_t length;
    const char *id = hsmq_ids_text(&input->ids, 0, vertices - 1, &digits, &length);
    hsmq_number number;
    require(length > 0 && strlen(id) == length);
    require(hsmq_ids_find(context, &input->ids, &id, 1, &number, NULL) == HSMQ_OK);
    require(number == vertices - 1);
}

/* The input's size picks the options, so that seeds stay ordinary files. Closes the source. */
static bool read_source(const char *format_name, hsmq_source *source)
{
    static const char *const columns[8] = {[5] = "none", [6] = "3", [7] = "cost"};
    size_t choice = source->head_size;
    hsmq_graph_options options = {.size = sizeof options,
                                  .format = format_name,
                                  .ends = choice % 11  ? NULL
                                          : choice % 2 ? "2,3"
                                                       : "u,v",
                                  .weight_column = choice % 3 ? NULL : columns[choice % 8],
                                  .refuse_negative = choice % 5 == 0,
                                  .ignore_weights = choice % 7 == 0};
    const hsmq_format *format;
    hsmq_input input = {0};
    hsmq_error error;
    hsmq_status status = hsmq_format_to_read(source, &options, &format, &error);
    if (status == HSMQ_OK)
        status = format->read(source, &options, &input, &error);
    if (status == HSMQ_OK)
        check_input(&input);
    hsmq_input_free(&input);
    hsmq_source_close(source);
    return accepted(status, &error);
}

static bool read_format(const char *name, const char *data, size_t size)
{
    hsmq_source source = as_source(data, size);
    return read_source(name, &source);
}

/* The whole way: unpacking, decoding, detection and reading. */
static bool read_any_file(const char *name, const char *data, size_t size)
{
    (void)name;
    hsmq_source source;
    hsmq_error error;
    return accepted(hsmq_source_open(context, as_file(data, size), &source, &error), &error) &&
           read_source(NULL, &source);
}

/* One input is three files, which form feeds part. */
static bool read_graphalytics(const char *name, const char *data, size_t size)
{
    const char *end = data + size, *vertices = memchr(data, '\f', size);
    const char *edges = vertices ? memchr(vertices + 1, '\f', (size_t)(end - vertices - 1)) : NULL;
    if (!edges || memchr(data, '/', (size_t)(vertices - data))) /* names stay in our directory */
        return false;
    char vertex_file[sizeof path], edge_file[sizeof path];
    (void)snprintf(vertex_file, sizeof vertex_file, "%s/g.v", directory);
    (void)snprintf(edge_file, sizeof edge_file, "%s/g.e", directory);
    require(rename(as_file(vertices + 1, (size_t)(edges - vertices - 1)), vertex_file) == 0);
    require(rename(as_file(edges + 1, (size_t)(end - edges - 1)), edge_file) == 0);
    bool taken = read_format(name, data, (size_t)(vertices - data));
    unlink(vertex_file);
    unlink(edge_file);
    return taken;
}

static uint64_t field_at(const hsmq_source *source, size_t offset, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, source->head + offset, size);
    return value;
}

/* Mends the checksums of the sections, and of the header that they end, so that damage gets past
 * them. Every other input keeps its own. */
static void mend(hsmq_source *source, size_t header_size, const uint64_t *sizes, size_t sections)
{
    char *field = source->head + header_size - (sections + 1) * sizeof(hsmq_checksum);
    size_t offset = header_size;
    for (size_t i = 0; i < sections; i++) {
        size_t size = HSMQ_MIN_OF(sizes[i], source->head_size - offset);
        hsmq_checksum sum = hsmq_checksum_of(source->head + offset, size, 0);
        field = mempcpy(field, &sum, sizeof sum);
        offset += size;
    }
    hsmq_checksum sum = hsmq_checksum_of(source->head, header_size - sizeof sum, 0);
    memcpy(field, &sum, sizeof sum);
}

static bool read_hsg(const char *name, const char *data, size_t size)
{
    enum {
        HEADER = 192
    }; /* the offsets are those of docs/hsg.md */
    hsmq_source source = as_source(data, size);
    if (size >= HEADER && data[HEADER - 1] % 2 == 0) {
        uint64_t vertices = field_at(&source, 16, 8), arcs = field_at(&source, 24, 8);
        uint64_t sizes[] = {8 * vertices,
                            4 * arcs,
                            arcs * hsmq_weight_size(field_at(&source, 32, 4) % 6),
                            field_at(&source, 12, 4) & 2 ? 16 * vertices : 0,
                            field_at(&source, 56, 8) ? 4 * vertices : 0,
                            field_at(&source, 36, 4) ? 8 * vertices : 0,
                            field_at(&source, 48, 8)};
        mend(&source, HEADER, sizes, HSMQ_COUNT_OF(sizes));
    }
    return read_source(name, &source);
}

static bool read_partition(const char *name, const char *data, size_t size)
{
    (void)name;
    enum {
        HEADER = 64,
        FINGERPRINT = 24
    };
    hsmq_rows rows = hsmq_rows_slice(context, RING_VERTICES);
    rows.first_arc = calloc(RING_VERTICES + 1, sizeof *rows.first_arc);
    require(rows.first_arc && hsmq_rows_allocate_arcs(context, &rows, 0));
    hsmq_source source = as_source(data, size);
    if (size >= HEADER && data[0] == '\x89' && data[HEADER - 1] % 2 == 0) {
        uint64_t fingerprint;
        require(hsmq_rows_fingerprint(context, &rows, &fingerprint, NULL) == HSMQ_OK);
        memcpy(source.head + FINGERPRINT, &fingerprint, sizeof fingerprint);
        mend(&source, HEADER, &(uint64_t){size}, 1);
    }
    hsmq_error error;
    bool taken = accepted(hsmq_partition_file_read(&source, &rows, &error), &error);
    for (uint32_t row = 0; taken && row < rows.count; row++)
        require(rows.parts[row] < rows.part_count);
    hsmq_source_close(&source);
    hsmq_rows_free(&rows);
    return taken;
}

static bool read_coordinates(const char *name, const char *data, size_t size)
{
    /* Only ids that start beyond 1 are looked up in a .co. */
    hsmq_ids ids = hsmq_ids_dense(RING_VERTICES, strcmp(name, "nodes") == 0 ? 11 : 1);
    hsmq_point *points;
    bool geographic;
    hsmq_error error;
    bool taken = accepted(
        hsmq_read_points(context, as_file(data, size), &ids, &points, &geographic, &error), &error);
    for (size_t v = 0; taken && v < RING_VERTICES; v++)
        require(isfinite(points[v].x) && isfinite(points[v].y));
    free(points);
    return taken;
}

static bool read_queries(const char *name, const char *data, size_t size)
{
    bool pairs = strcmp(name, "pairs") == 0;
    hsmq_queries *queries;
    hsmq_error error;
    bool taken = accepted((pairs ? hsmq_pairs_read : hsmq_sources_read)(
                              context, as_file(data, size), &queries, &error),
                          &error);
    for (size_t i = 0; taken && i < queries->count; i++)
        require(*queries->sources[i] && (!pairs || *queries->targets[i]) &&
                (!queries->lengths || isfinite(queries->lengths[i])));
    hsmq_queries_destroy(queries);
    return taken;
}

/* Evidence may follow the model, after a form feed. */
static bool read_uai(const char *name, const char *data, size_t size)
{
    const char *evidence = memchr(data, '\f', size);
    size_t model_size = evidence ? (size_t)(evidence - data) : size;
    hsmq_model model = {0};
    hsmq_error error;
    hsmq_status status = hsmq_uai_parse_model(data, model_size, name, &model, &error);
    if (status == HSMQ_OK && evidence)
        status = hsmq_uai_parse_evidence(evidence + 1, size - model_size - 1, name, &model, &error);
    for (size_t edge = 0; status == HSMQ_OK && edge < model_edges(&model); edge++)
        require(model.variable_at[edge] < model.variables);
    for (size_t v = 0; status == HSMQ_OK && v < model.variables; v++)
        require(model.evidence[v] == HSMQ_UNOBSERVED || model.evidence[v] < model.states[v]);
    hsmq_model_release(&model);
    return accepted(status, &error);
}

static void put_file(const char *suffix, const char *data, size_t size)
{
    require(rename(as_file(data, size), files_follow(path, suffix).text) == 0);
}

/* Mends the checksum that ends each entry, so that damage gets past it. */
static void mend_entries(uint64_t *words, size_t count, size_t first, size_t entry_words)
{
    for (size_t i = 0; first + (i + 1) * entry_words <= count; i++) {
        uint64_t *entry = words + first + i * entry_words;
        entry[entry_words - 1] =
            journal_hash(words[2] + i, entry, (entry_words - 1) * sizeof *entry);
    }
}

/* A .resume file, for a run of just the kind that it names. The results are the stored ones, under
 * the name that the input's size picks. */
static bool read_checkpoint(const char *name, const char *data, size_t size)
{
    (void)name;
    static const char results[] = "1\t1\t0\n1\t2\t5\n1\t3\t12\n2\t1\t8\n2\t2\t0\n2\t3\t7\n";
    uint64_t words[512] = {0};
    size = HSMQ_MIN_OF(size, sizeof words);
    memcpy(words, data, size);
    size_t record_words = words[3] % (JOURNAL_MAX_RECORD_SIZE / sizeof *words) + !words[3];
    if (record_words == 0)
        return false;
    if (size % 3 != 1)
        mend_entries(words, size / sizeof *words, words[1] == 1 ? 4 : 5,
                     record_words + (words[1] == 1 ? 2 : 3));
    put_file(RESUME_SUFFIX, (const char *)words, size);
    put_file(size % 7 == 1 ? "" : PARTIAL_SUFFIX, results, strlen(results));
    resume_file file = {
        .identity = words[2], .ids = words[4], .record_size = record_words * sizeof *words};
    text records = {0};
    hsmq_error error;
    bool taken = accepted(resume_file_open(&file, path, true, &records, &error), &error);
    if (taken) {
        require(records.size == file.finished * file.record_size &&
                file.results.size <= strlen(results));
        resume_file_close(&file, false);
    }
    text_release(&records);
    unlink(file.path.text);
    unlink(file.partial_path.text);
    return taken && file.finished > 0;
}

static void run_nothing(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    (void)worker, (void)tasks, (void)count, (void)user;
}

static void count_task(const void *task, size_t size, bool movable, void *count)
{
    (void)task, (void)movable;
    require(size >= sizeof(uint64_t));
    ++*(uint64_t *)count;
}

/* The input is a search's manifest or one of its parts. Unless its length is odd, it is sealed anew
 * and given the other, so that the reader gets past the checksums. */
static void put_search(const char *data, size_t size, size_t task_size)
{
    enum {
        HEAD_WORDS = 3,
        LABEL = 1
    };
    uint64_t *words = calloc(size / sizeof *words + HEAD_WORDS + 1, sizeof *words);
    require(words);
    memcpy(words, data, size);
    size_t count = HSMQ_MAX_OF(size / sizeof *words, (size_t)HEAD_WORDS) - HEAD_WORDS;
    bool is_manifest = words[LABEL] == HSMQ_MANIFEST_LABEL;
    hsmq_sealed part, manifest;
    hsmq_part_open(&part, directory, 1, 0, true);
    hsmq_sealed_open(&manifest, directory, HSMQ_MANIFEST, true);
    hsmq_sealed *given = is_manifest ? &manifest : &part;
    if (size % 2)
        require(write(given->file, data, size) == (ssize_t)size);
    else
        hsmq_sealed_write(given, words[LABEL], words + HEAD_WORDS, HSMQ_MIN_OF(count, words[0]));
    const uint64_t sound[] = {1, 200, task_size,    1, 1, HSMQ_NO_BOUND, HSMQ_NO_BOUND,
                              0, 0,   part.checksum};
    if (!is_manifest)
        hsmq_sealed_write(&manifest, HSMQ_MANIFEST_LABEL, sound, HSMQ_COUNT_OF(sound));
    close(part.file);
    close(manifest.file);
    free(words);
}

static bool read_search(const char *name, const char *data, size_t size)
{
    size_t task_size = strcmp(name, "search") == 0 ? 2 * sizeof(uint64_t) : 0, note_size;
    hsmq_pool_options options = {sizeof options, task_size, .handler = run_nothing};
    hsmq_search_options search = {sizeof search, .identity = 200};
    hsmq_pool *pool;
    hsmq_error error;
    void *note;
    put_search(data, size, task_size);
    require(hsmq_search_create(context, &options, &search, &pool, NULL) == HSMQ_OK);
    bool taken =
        accepted(hsmq_search_load(pool, directory, NULL, &note, &note_size, &error), &error);
    uint64_t queued = hsmq_search_figures(pool)->queued_tasks, drained = 0;
    require(hsmq_search_drain(pool, count_task, &drained, NULL) == HSMQ_OK);
    require(drained == queued && taken == (note != NULL) && (taken || queued == 0));
    free(note);
    hsmq_pool_destroy(pool);
    const char *const files[] = {HSMQ_MANIFEST, HSMQ_PART_PREFIX "1-0"};
    for (size_t i = 0; i < HSMQ_COUNT_OF(files); i++) {
        char written[sizeof path];
        (void)snprintf(written, sizeof written, "%s/%s", directory, files[i]);
        unlink(written);
    }
    return queued > 0;
}

const fuzz_target fuzz_targets[] = {
    {"dimacs", read_format},
    {"edges", read_format},
    {"mtx", read_format},
    {"metis", read_format},
    {"konect", read_format},
    {"ligra", read_format},
    {"galois", read_format},
    {"movingai", read_format},
    {"sg", read_format},
    {"wsg", read_format},
    {"graphml", read_format},
    {"gml", read_format},
    {"pajek", read_format},
    {"sif", read_format},
    {"tntp", read_format},
    {"adjlist", read_format},
    {"matrix", read_format},
    {"hsg", read_hsg},
    {"graphalytics", read_graphalytics},
    {"partition", read_partition},
    {"coordinates", read_coordinates},
    {"nodes", read_coordinates},
    {"sources", read_queries},
    {"pairs", read_queries},
    {"uai", read_uai},
    {"checkpoint", read_checkpoint},
    {"search", read_search},
    {"varying-search", read_search},
    {"any", read_any_file},
    {NULL, NULL},
};
