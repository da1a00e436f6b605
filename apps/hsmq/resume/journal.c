#include "journal.h"

#include "report/log.h"
#include "resume_file.h"

#include <assert.h>
#include <stdlib.h>

struct journal {
    session *run;
    bool keeps;       /* there is a file of results, and not a stream or nothing */
    bool file_open;   /* on rank 0 alone */
    resume_file file; /* other ranks know its `finished` and the size of its `results` */
    text restored;    /* records */
};

/* SplitMix64's. Stored files depend on it. */
static uint64_t mix(uint64_t value)
{
    value += UINT64_C(0x9e3779b97f4a7c15);
    value = (value ^ value >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ value >> 27) * UINT64_C(0x94d049bb133111eb);
    return value ^ value >> 31;
}

uint64_t journal_hash(uint64_t hash, const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = mix(hash ^ ((const uint8_t *)data)[i]);
    return hash;
}

uint64_t journal_hash_ids(uint64_t hash, const char *const *ids, size_t count)
{
    for (size_t i = 0; i < count; i++)
        hash = journal_hash(hash, ids[i], strlen(ids[i]) + 1);
    return hash;
}

static uint64_t weight_bits(const hsmq_share *share, uint64_t arc)
{
    hsmq_weight_type type = share->weight_type;
    return type == HSMQ_WEIGHT_F64
               ? hsmq_priority_from_double(hsmq_real_weight(share->weights, type, arc))
               : (uint64_t)hsmq_integer_weight(share->weights, type, arc);
}

hsmq_status journal_hash_graph(hsmq_context *context, const hsmq_graph *graph, uint64_t *hash,
                               hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    *hash = 0;
    for (hsmq_vertex tail = 0; tail < share->owned; tail++) {
        uint64_t start = mix(hsmq_graph_number(graph, tail));
        *hash += start;
        for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++) {
            uint64_t ends = mix(start + hsmq_graph_number(graph, share->heads[arc]));
            *hash += mix(ends + weight_bits(share, arc));
        }
    }
    return hsmq_reduce(context, HSMQ_SUM, hash, 1, error);
}

/* Tells all ranks what rank 0 found in the file. */
static hsmq_status share_records(journal *kept, hsmq_error *error)
{
    hsmq_context *context = kept->run->context;
    uint64_t found[] = {kept->file.finished, kept->file.results.size};
    hsmq_status status = hsmq_broadcast(context, 0, found, sizeof found, error);
    if (status != HSMQ_OK || found[0] == 0)
        return status;
    kept->file.finished = found[0];
    kept->file.results.size = found[1];
    text *records = &kept->restored;
    if (hsmq_rank(context) != 0) {
        records->size = kept->file.finished * kept->file.record_size;
        records->bytes = malloc(records->size);
    }
    status =
        hsmq_agree_on_memory(kept->run->context, records->bytes != NULL, "the kept queries", error);
    if (status == HSMQ_OK)
        status = hsmq_broadcast(context, 0, records->bytes, records->size, error);
    return status;
}

static hsmq_status open_files(journal *kept, hsmq_error *error)
{
    session *run = kept->run;
    const char *path = option_text(run->arguments, "output", NULL);
    hsmq_status status = HSMQ_OK;
    if (hsmq_rank(run->context) == 0) {
        status = resume_file_open(&kept->file, path, option_given(run->arguments, "resume"),
                                  &kept->restored, error);
        kept->file_open = status == HSMQ_OK;
    }
    if (kept->file.started_over)
        log_warning("starting over, though %s lists finished queries; --resume would keep them",
                    kept->file.path.text);
    if (kept->file.forgotten)
        log_warning("%s is damaged or gone, so %s finished %s done again",
                    kept->file.partial_path.text, show_count(kept->file.forgotten).text,
                    kept->file.forgotten == 1 ? "query is" : "queries are");
    status = hsmq_agree(run->context, status, error);
    if (status == HSMQ_OK)
        status = share_records(kept, error);
    if (status != HSMQ_OK)
        return status;

    hsmq_output_close(run->output);
    run->output = NULL;
    status = hsmq_output_resume(run->context, path, kept->file.results.size, &run->output, error);
    if (status == HSMQ_ERROR_INPUT && kept->file.finished)
        return hsmq_error_set(error, status, "%s, without --resume", error->message);
    if (status == HSMQ_OK && kept->file.finished)
        log_note("resuming after query %s", show_count(kept->file.finished).text);
    return status;
}

static hsmq_status begin(journal *kept, const hsmq_graph *graph, uint64_t question,
                         hsmq_error *error)
{
    session *run = kept->run;
    uint64_t size = UINT64_MAX;
    hsmq_status status = run->output ? hsmq_output_flush(run->output, &size, error) : HSMQ_OK;
    if (status != HSMQ_OK)
        return status;
    kept->keeps = size != UINT64_MAX;
    if (!kept->keeps && option_given(run->arguments, "resume"))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--resume needs -o with a file, beside which the queries are kept");
    if (!kept->keeps)
        return HSMQ_OK;
    uint64_t graph_hash;
    status = journal_hash_graph(run->context, graph, &graph_hash, error);
    kept->file.identity = mix(graph_hash) ^ question;
    if (status == HSMQ_OK)
        status = hsmq_graph_hash_ids(graph, &kept->file.ids, error);
    return status == HSMQ_OK ? open_files(kept, error) : status;
}

static void release(journal *kept, bool complete)
{
    if (kept->file_open)
        resume_file_close(&kept->file, complete || kept->file.finished == 0);
    text_release(&kept->restored);
    free(kept);
}

hsmq_status journal_open(session *run, const hsmq_graph *graph, uint64_t question,
                         size_t record_size, journal **kept, hsmq_error *error)
{
    assert(record_size % sizeof(uint64_t) == 0 && record_size <= JOURNAL_MAX_RECORD_SIZE);
    *kept = calloc(1, sizeof **kept);
    hsmq_status status =
        hsmq_agree_on_memory(run->context, *kept != NULL, "the kept queries", error);
    if (status == HSMQ_OK) {
        **kept = (journal){.run = run, .file.record_size = record_size};
        status = begin(*kept, graph, question, error);
    }
    if (status != HSMQ_OK && *kept) {
        release(*kept, false);
        *kept = NULL;
    }
    return status;
}

size_t journal_restore(const journal *kept, void *records, size_t capacity)
{
    size_t count = kept->restored.size / kept->file.record_size;
    count = count < capacity ? count : capacity;
    if (count)
        memcpy(records, kept->restored.bytes, count * kept->file.record_size);
    return count;
}

hsmq_status journal_add(journal *kept, const void *records, size_t count, hsmq_error *error)
{
    if (!kept->keeps)
        return HSMQ_OK;
    uint64_t size;
    hsmq_status status = hsmq_output_flush(kept->run->output, &size, error);
    if (status != HSMQ_OK)
        return status;
    if (kept->file_open)
        status = resume_file_add(&kept->file, records, count, size, error);
    status = hsmq_agree(kept->run->context, status, error);
    if (status == HSMQ_OK && !kept->file_open)
        kept->file.finished += count;
    return status;
}

hsmq_status journal_close(journal *kept, hsmq_status status, hsmq_error *error)
{
    if (!kept)
        return status;
    session *run = kept->run;
    /* A list that lags loses only time, so its failure is none of the run's. */
    if (kept->file_open)
        (void)resume_file_sync(&kept->file, NULL);
    if (kept->keeps && status == HSMQ_OK) {
        status = hsmq_output_commit(run->output, error);
        hsmq_output_close(run->output);
        run->output = NULL;
    }
    uint64_t finished = kept->file.finished;
    if (status != HSMQ_OK && finished)
        hsmq_error_set(error, status, "%s; %s finished %s kept, and --resume carries on",
                       error->message, show_count(finished).text,
                       finished == 1 ? "query is" : "queries are");
    release(kept, status == HSMQ_OK);
    return status;
}
