#include "io/numbering.h"

#include "comm/chunks.h"
#include "comm/collective.h"
#include "io/ranking.h"

static const char what[] = "numbering the vertices";

typedef struct visit_job {
    hsmq_scan *scan;
    hsmq_ends_visitor *visit;
    void *argument;
} visit_job;

static void visit_sink(const visit_job *job, hsmq_parser *parser, const hsmq_sink *sink)
{
    for (size_t i = 0; i < sink->block_count; i++) {
        hsmq_arc_block *block = &sink->blocks[i];
        job->visit(job->argument, parser, block->tails, block->count);
        job->visit(job->argument, parser, block->heads, block->count);
    }
}

static void visit_parser(void *argument, uint64_t thread, uint64_t end)
{
    (void)end;
    const visit_job *job = argument;
    hsmq_parser *parser = &job->scan->parsers[thread];
    visit_sink(job, parser, &parser->sink);
    visit_sink(job, parser, &parser->closed);
}

void hsmq_visit_ends(hsmq_scan *scan, hsmq_ends_visitor *visit, void *argument)
{
    hsmq_for_chunks(scan->context, scan->threads, 1, visit_parser,
                    &(visit_job){scan, visit, argument});
}

static void look_up_keys(void *argument, hsmq_parser *parser, uint32_t *ends, size_t count)
{
    (void)argument;
    for (size_t i = 0; i < count; i++)
        ends[i] = (uint32_t)parser->dictionary.keys[ends[i]];
}

void hsmq_replace_entries_by_keys(hsmq_scan *scan)
{
    hsmq_visit_ends(scan, look_up_keys, NULL);
}

/* Ids that fill much of their range: a bit for each, which all ranks share. */
typedef struct bitmap {
    _Atomic uint64_t *words;
    uint32_t *before; /* per word: the bits set in earlier ones */
    size_t word_count;
    uint32_t lowest;
    bool gapless;
} bitmap;

static void find_bound(void *argument, hsmq_parser *parser, uint32_t *ends, size_t count)
{
    (void)parser;
    uint32_t bits = 0;
    for (size_t i = 0; i < count; i++)
        bits |= ends[i];
    atomic_fetch_or((_Atomic uint32_t *)argument, bits);
}

static void mark_ids(void *argument, hsmq_parser *parser, uint32_t *ends, size_t count)
{
    (void)parser;
    _Atomic uint64_t *words = ((bitmap *)argument)->words;
    for (size_t i = 0; i < count; i++) {
        uint64_t bit = UINT64_C(1) << ends[i] % 64;
        if (!(atomic_load_explicit(&words[ends[i] / 64], memory_order_relaxed) & bit))
            atomic_fetch_or_explicit(&words[ends[i] / 64], bit, memory_order_relaxed);
    }
}

static void count_lower_ids(void *argument, hsmq_parser *parser, uint32_t *ends, size_t count)
{
    (void)parser;
    const bitmap marks = *(bitmap *)argument;
    for (size_t i = 0; marks.gapless && i < count; i++)
        ends[i] -= marks.lowest;
    for (size_t i = 0; !marks.gapless && i < count; i++) {
        uint64_t word = atomic_load_explicit(&marks.words[ends[i] / 64], memory_order_relaxed);
        uint64_t lower = word & ((UINT64_C(1) << ends[i] % 64) - 1);
        ends[i] = marks.before[ends[i] / 64] + (uint32_t)__builtin_popcountll(lower);
    }
}

static hsmq_status merge_marks(hsmq_context *context, bitmap *marks, hsmq_error *error)
{
    hsmq_status status = hsmq_enter_collective(context, context->comm, error, "a union of ids");
    if (status || context->ranks == 1)
        return status;
    MPI_Request request;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Iallreduce(MPI_IN_PLACE, (void *)marks->words, (int)marks->word_count,
                                MPI_UINT64_T, MPI_BOR, context->comm, &request);
    return hsmq_finish_request(context, result, &request, error);
}

/* Returns how many ids there are. */
static uint32_t count_marks(bitmap *marks)
{
    uint32_t count = 0, highest = 0;
    for (size_t i = 0; i < marks->word_count; i++) {
        uint64_t word = marks->words[i];
        marks->before[i] = count;
        if (!word)
            continue;
        if (count == 0)
            marks->lowest = (uint32_t)i * 64 + (uint32_t)__builtin_ctzll(word);
        highest = (uint32_t)i * 64 + 63 - (uint32_t)__builtin_clzll(word);
        count += (uint32_t)__builtin_popcountll(word);
    }
    marks->gapless = count == 0 || highest - marks->lowest == count - 1;
    return count;
}

static bool list_slice(const hsmq_context *context, const bitmap *marks, hsmq_ids *ids)
{
    hsmq_rows slice = hsmq_rows_slice(context, ids->vertices);
    ids->kind = HSMQ_IDS_SPARSE;
    ids->first_id = 0;
    ids->words = hsmq_alloc(slice.count, sizeof *ids->words);
    for (size_t i = 0; ids->words && i < marks->word_count; i++) {
        uint32_t number = marks->before[i];
        for (uint64_t word = marks->words[i]; word; word &= word - 1, number++)
            if (number - slice.first < slice.count)
                ids->words[number - slice.first] = i * 64 + (uint64_t)__builtin_ctzll(word);
    }
    return ids->words != NULL;
}

static hsmq_status number_by_bitmap(hsmq_scan *scan, uint64_t bound, hsmq_ids *ids,
                                    hsmq_error *error)
{
    hsmq_context *context = scan->context;
    bitmap marks = {.word_count = bound / 64 + 1};
    marks.words = hsmq_alloc_zeroed(marks.word_count, sizeof *marks.words);
    marks.before = hsmq_alloc(marks.word_count, sizeof *marks.before);
    hsmq_status status = hsmq_agree_on_memory(context, marks.words && marks.before, what, error);
    if (status == HSMQ_OK) {
        hsmq_visit_ends(scan, mark_ids, &marks);
        status = merge_marks(context, &marks, error);
    }
    if (status == HSMQ_OK) {
        uint32_t vertices = count_marks(&marks);
        *ids = hsmq_ids_dense(vertices, marks.lowest);
        hsmq_visit_ends(scan, count_lower_ids, &marks);
        status = hsmq_agree_on_memory(context, marks.gapless || list_slice(context, &marks, ids),
                                      what, error);
    }
    free((void *)marks.words);
    free(marks.before);
    return status;
}

/* Makes every code an entry of the dictionary. */
static void enter_small_ids(void *argument, hsmq_parser *parser, uint32_t *ends, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        ends[i] = ends[i] >= HSMQ_FIRST_LARGE_ID
                      ? ends[i] - HSMQ_FIRST_LARGE_ID
                      : hsmq_dictionary_add_integer(&parser->dictionary, ends[i]);
        if (ends[i] == HSMQ_NO_ENTRY) {
            atomic_store((atomic_bool *)argument, false);
            return;
        }
    }
}

/* Every code is an entry whose key is its id, unless there was no memory to make it so. */
static hsmq_status number_by_sorting(hsmq_scan *scan, bool allocated, hsmq_ids *ids,
                                     hsmq_error *error)
{
    size_t count = 0;
    for (unsigned thread = 0; thread < scan->threads; thread++) {
        hsmq_dictionary_freeze(&scan->parsers[thread].dictionary);
        count += scan->parsers[thread].dictionary.count;
    }
    uint64_t *keys = allocated ? hsmq_alloc(count, sizeof *keys) : NULL;
    hsmq_status status = hsmq_agree_on_memory(scan->context, keys != NULL, what, error);
    if (status != HSMQ_OK) {
        free(keys);
        return status;
    }
    uint64_t *next = keys;
    for (unsigned thread = 0; thread < scan->threads; thread++)
        for (size_t i = 0; i < scan->parsers[thread].dictionary.count; i++)
            *next++ = scan->parsers[thread].dictionary.keys[i];
    ids->kind = HSMQ_IDS_SPARSE;
    status = hsmq_rank_keys(scan->context, keys, count, &ids->vertices, &ids->words, error);
    next = keys;
    for (unsigned thread = 0; thread < scan->threads; thread++)
        for (size_t i = 0; i < scan->parsers[thread].dictionary.count; i++)
            scan->parsers[thread].dictionary.keys[i] = *next++;
    free(keys);
    hsmq_replace_entries_by_keys(scan);
    return status == HSMQ_OK ? hsmq_check_vertex_count(ids->vertices, error) : status;
}

hsmq_status hsmq_number_integers(hsmq_scan *scan, hsmq_ids *ids, hsmq_error *error)
{
    _Atomic uint32_t bits = 0;
    hsmq_visit_ends(scan, find_bound, (void *)&bits);
    uint64_t bound = bits;
    hsmq_status status = hsmq_reduce(scan->context, HSMQ_MAX, &bound, 1, error);
    if (status != HSMQ_OK)
        return status;
    /* The bitmap may take about as much memory as a rank's arcs do. */
    uint64_t affordable = 32 * scan->tallies[0] / (uint64_t)scan->context->ranks + (1 << 16);
    if (bound < HSMQ_MIN_OF(affordable, HSMQ_FIRST_LARGE_ID))
        return number_by_bitmap(scan, bound, ids, error);
    atomic_bool allocated = true;
    hsmq_visit_ends(scan, enter_small_ids, &allocated);
    return number_by_sorting(scan, allocated, ids, error);
}

/* Whether all names are integers. With `convert`, those become the keys. */
static bool parse_names(hsmq_scan *scan, bool convert)
{
    for (unsigned thread = 0; thread < scan->threads; thread++) {
        hsmq_dictionary *names = &scan->parsers[thread].dictionary;
        for (size_t entry = 0; entry < names->count; entry++)
            if (!hsmq_parse_integer_id(hsmq_span_of(hsmq_dictionary_name(names, entry)),
                                       convert ? &names->keys[entry] : &(uint64_t){0}))
                return false;
    }
    return true;
}

hsmq_status hsmq_number_words(hsmq_scan *scan, hsmq_ids *ids, hsmq_error *error)
{
    uint64_t integers = parse_names(scan, false);
    hsmq_status status = hsmq_reduce(scan->context, HSMQ_MIN, &integers, 1, error);
    if (status != HSMQ_OK)
        return status;
    if (!integers)
        return hsmq_number_names(scan, ids, error);
    parse_names(scan, true);
    return number_by_sorting(scan, true, ids, error);
}
