/* Reading a checkpoint. The ranks share its parts out, and read a block each in every round. A
 * movable task stays with its reader, and the others are shuffled to their ranks. */
#include "comm/collective.h"
#include "runtime/search/checkpoint.h"

typedef struct reader {
    hsmq_pool *pool;
    const char *directory;
    hsmq_task_owner *owner;
    const hsmq_manifest *manifest;
    uint64_t part; /* that `file` is open on, unless it is beyond the last */
    hsmq_sealed file;
    hsmq_array block;
    hsmq_array *leaving; /* packed tasks, by rank */
    size_t *counts;      /* of the words for each rank, and then of those from each */
    unsigned next_worker;
} reader;

/* Takes `size` bytes, in whole words, off what is `left` of the manifest. */
static bool fits(uint64_t size, uint64_t *left)
{
    if (size > *left * sizeof(uint64_t))
        return false;
    *left -= hsmq_words_for(size);
    return true;
}

static void check_manifest(hsmq_sealed *file, const hsmq_array *words, const hsmq_search *search)
{
    const hsmq_manifest *manifest = words->items;
    uint64_t left = words->count;
    if (left > 0 && manifest->version > HSMQ_CHECKPOINT_VERSION)
        hsmq_error_set(&file->failure, HSMQ_ERROR_INPUT,
                       "%s has version %" PRIu64 "; reading it takes a newer hsmq", file->path,
                       manifest->version);
    else if (!fits(sizeof *manifest, &left) || manifest->version == 0 || manifest->parts == 0 ||
             manifest->parts > INT_MAX || !fits(manifest->parts * sizeof(uint64_t), &left) ||
             !fits(manifest->solution_size, &left) || !fits(manifest->note_size, &left) ||
             left > 0 || file->offset < file->size)
        hsmq_sealed_reject(file, "its sizes do not add up");
    else if (manifest->task_size != search->task_size)
        hsmq_error_set(&file->failure, HSMQ_ERROR_INPUT,
                       "%s is of another program: its task_size is %" PRIu64
                       ", not %zu; choose another directory",
                       file->path, manifest->task_size, search->task_size);
    else if (manifest->identity != search->options.identity)
        hsmq_error_set(&file->failure, HSMQ_ERROR_INPUT,
                       "%s is of another problem: its identity is %#" PRIx64 ", not %#" PRIx64
                       "; choose another directory",
                       file->path, manifest->identity, search->options.identity);
}

/* Leaves `words` empty if there is no checkpoint. */
static hsmq_status read_manifest(const hsmq_search *search, const char *directory,
                                 hsmq_array *words, hsmq_error *error)
{
    hsmq_sealed file;
    if (!hsmq_sealed_open(&file, directory, HSMQ_MANIFEST, false))
        return HSMQ_OK;
    uint64_t label;
    if (hsmq_sealed_read(&file, &label, words) && label == HSMQ_MANIFEST_LABEL)
        check_manifest(&file, words, search);
    else
        hsmq_sealed_reject(&file, "it is no manifest of a search");
    return hsmq_sealed_close(&file, error);
}

static hsmq_status share_manifest(hsmq_pool *pool, const char *directory, hsmq_array *words,
                                  hsmq_error *error)
{
    hsmq_context *context = pool->context;
    hsmq_status status =
        context->rank == 0 ? read_manifest(pool->search, directory, words, error) : HSMQ_OK;
    uint64_t count = words->count;
    status = hsmq_search_combine(pool, status, &count, 1, NULL, 0, error);
    if (status != HSMQ_OK || count == 0)
        return status;
    bool allocated = hsmq_array_reserve(words, count - words->count, sizeof count);
    words->count = count;
    status = hsmq_agree_on_memory(context, allocated, "a checkpoint", error);
    return status == HSMQ_OK ? hsmq_broadcast(context, 0, words->items, count * sizeof count, error)
                             : status;
}

static void keep(reader *self, hsmq_task_kind kind, hsmq_task_view task)
{
    hsmq_pool *pool = self->pool;
    self->next_worker = (self->next_worker + 1) % pool->worker_count;
    hsmq_frontier_add(pool->search->searchers[self->next_worker].frontiers[kind], task);
    if (kind == HSMQ_MOVABLE)
        hsmq_flag_set(&pool->has_movable, true);
}

static void address(reader *self, hsmq_task_view task)
{
    const hsmq_pool *pool = self->pool;
    int rank = (int)self->part, ranks = pool->context->ranks;
    if (self->owner)
        rank = self->owner(task.words, task.size, rank, (int)self->manifest->parts,
                           pool->options.user);
    if (rank < 0 || rank >= ranks) {
        hsmq_error_set(&self->file.failure, HSMQ_ERROR_USAGE,
                       "%s has a task for rank %d, but the ranks are 0 to %d; give "
                       "hsmq_search_load an owner that names one of them",
                       self->file.path, rank, ranks - 1);
        return;
    }
    hsmq_pack(&self->leaving[rank], task, pool->search->task_size);
}

static void deal_block(reader *self, uint64_t label)
{
    const uint64_t *next = self->block.items, *end = next + self->block.count;
    size_t task_size = self->pool->search->task_size;
    for (hsmq_task_view task; label < HSMQ_TASK_KINDS && hsmq_unpack(&next, end, task_size, &task);)
        if (task.size > HSMQ_MAX_VARYING_SIZE)
            hsmq_sealed_reject(&self->file, "a task is too large");
        else if (label == HSMQ_MOVABLE)
            keep(self, HSMQ_MOVABLE, task);
        else
            address(self, task);
    if (next != end)
        hsmq_sealed_reject(&self->file, "a block does not hold whole tasks");
}

static void open_part(reader *self, uint64_t part)
{
    self->part = part;
    if (part < self->manifest->parts)
        hsmq_part_open(&self->file, self->directory, self->manifest->generation, part, false);
}

/* Reads one block, or else moves on to this rank's next part. */
static hsmq_status read_on(reader *self, hsmq_error *error)
{
    uint64_t label;
    if (self->part >= self->manifest->parts)
        return HSMQ_OK;
    if (hsmq_sealed_read(&self->file, &label, &self->block)) {
        deal_block(self, label);
        return HSMQ_OK;
    }
    if (self->file.checksum != self->manifest->rest[self->part])
        hsmq_sealed_reject(&self->file, "it is not the file that the manifest names");
    hsmq_status status = hsmq_sealed_close(&self->file, error);
    open_part(self, self->part + (uint64_t)self->pool->context->ranks);
    return status;
}

static hsmq_status deliver(reader *self, hsmq_error *error)
{
    hsmq_context *context = self->pool->context;
    hsmq_array *all = &self->block;
    all->count = 0;
    for (int rank = 0; rank < context->ranks; rank++) {
        hsmq_array *words = &self->leaving[rank];
        hsmq_array_append(all, words->items, words->count, sizeof(uint64_t));
        all->failed |= words->failed;
        self->counts[rank] = words->count;
        free(words->items);
        *words = (hsmq_array){0};
    }
    void *come = NULL;
    size_t *come_counts = self->counts + context->ranks;
    hsmq_status status = hsmq_agree_on_memory(context, !all->failed, "a checkpoint", error);
    if (status == HSMQ_OK)
        status = hsmq_shuffle(context, all->items, self->counts, sizeof(uint64_t), &come,
                              come_counts, error);
    if (status != HSMQ_OK)
        return status;
    const uint64_t *next = come, *end = next + hsmq_total(come_counts, context->ranks);
    for (hsmq_task_view task; hsmq_unpack(&next, end, self->pool->search->task_size, &task);)
        keep(self, HSMQ_OWNED, task);
    free(come);
    return HSMQ_OK;
}

static hsmq_status read_parts(reader *self, hsmq_error *error)
{
    hsmq_context *context = self->pool->context;
    self->leaving = hsmq_alloc_zeroed((size_t)context->ranks, sizeof *self->leaving);
    self->counts = hsmq_alloc(2 * (size_t)context->ranks, sizeof *self->counts);
    hsmq_status status =
        hsmq_agree_on_memory(context, self->leaving && self->counts, "a checkpoint", error);
    open_part(self, (uint64_t)context->rank);
    for (uint64_t reading = 1; reading > 0 && status == HSMQ_OK;) {
        status = read_on(self, error);
        reading = self->part < self->manifest->parts;
        status = hsmq_search_combine(self->pool, status, &reading, 1, NULL, 0, error);
        if (status == HSMQ_OK)
            status = deliver(self, error);
    }
    hsmq_sealed_close(&self->file, NULL);
    for (int rank = 0; self->leaving && rank < context->ranks; rank++)
        free(self->leaving[rank].items);
    free(self->leaving);
    free(self->counts);
    free(self->block.items);
    return status;
}

static hsmq_status adopt(hsmq_pool *pool, const hsmq_manifest *manifest, void **note,
                         hsmq_error *error)
{
    const uint64_t *solution = manifest->rest + manifest->parts;
    *note = hsmq_alloc(manifest->note_size, 1);
    if (!*note || !hsmq_solution_keep(pool->search, manifest->solution_value, solution,
                                      manifest->solution_size))
        return hsmq_out_of_memory(error, "a checkpoint");
    memcpy(*note, solution + hsmq_words_for(manifest->solution_size), manifest->note_size);
    hsmq_tighten_bound(&pool->workers[0], manifest->bound);
    return HSMQ_OK;
}

hsmq_status hsmq_search_load(hsmq_pool *pool, const char *directory, hsmq_task_owner *owner,
                             void **note, size_t *note_size, hsmq_error *error)
{
    *note = NULL;
    *note_size = 0;
    hsmq_status status = hsmq_search_settle(pool, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_array words = {0};
    status = share_manifest(pool, directory, &words, error);
    const hsmq_manifest *manifest = status == HSMQ_OK && words.count > 0 ? words.items : NULL;
    reader self = {pool, directory, owner, manifest, .file.file = -1};
    if (manifest)
        status = read_parts(&self, error);
    if (manifest && status == HSMQ_OK)
        status = adopt(pool, manifest, note, error);
    status = hsmq_search_take_stock(pool, status, error);
    if (status != HSMQ_OK) {
        free(*note);
        *note = NULL;
    } else if (manifest) {
        *note_size = manifest->note_size;
    }
    free(words.items);
    return status;
}
