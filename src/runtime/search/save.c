/* Writing a checkpoint. Each has a generation of its own, so it overwrites nothing that counts. */
#include "base/memory.h"
#include "runtime/search/checkpoint.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define NEXT_MANIFEST HSMQ_MANIFEST ".partial"

enum {
    BLOCK_WORDS = 1 << 17
};

typedef struct part {
    hsmq_sealed file;
    const hsmq_pool *pool;
    hsmq_task_kind kind;
    hsmq_array packed;
} part;

static void write_block(part *own)
{
    if (own->packed.count > 0)
        hsmq_sealed_write(&own->file, own->kind, own->packed.items, own->packed.count);
    own->packed.count = 0;
}

static void write_task(hsmq_task_view task, void *argument)
{
    part *own = argument;
    hsmq_pack(&own->packed, task, own->pool->search->task_size);
    if (own->packed.count >= BLOCK_WORDS)
        write_block(own);
}

static hsmq_status write_part(const hsmq_pool *pool, const char *directory, uint64_t generation,
                              uint64_t *checksum, hsmq_error *error)
{
    part own = {.pool = pool};
    hsmq_part_open(&own.file, directory, generation, (uint64_t)pool->context->rank, true);
    for (own.kind = 0; own.kind < HSMQ_TASK_KINDS; own.kind++) {
        for (unsigned i = 0; i < pool->worker_count; i++)
            hsmq_frontier_visit(pool->search->searchers[i].frontiers[own.kind], write_task, &own);
        write_block(&own);
    }
    free(own.packed.items);
    *checksum = own.file.checksum;
    hsmq_status status = hsmq_sealed_close(&own.file, error);
    return own.packed.failed ? hsmq_out_of_memory(error, "a checkpoint") : status;
}

/* 0 for a file that is no part. */
static uint64_t generation_of(const char *name)
{
    if (strncmp(name, HSMQ_PART_PREFIX, strlen(HSMQ_PART_PREFIX)) != 0)
        return 0;
    const char *numbers = name + strlen(HSMQ_PART_PREFIX), *digits = "0123456789";
    const char *dash = numbers + strspn(numbers, digits);
    bool is_part = dash[0] == '-' && dash[1] && dash[1 + strspn(dash + 1, digits)] == '\0';
    return is_part && dash - numbers < 19 ? strtoull(numbers, NULL, 10) : 0;
}

static uint64_t last_generation(DIR *listing)
{
    uint64_t last = 0;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        uint64_t generation = generation_of(entry->d_name);
        last = HSMQ_MAX_OF(last, generation);
    }
    return last;
}

/* A part that stays costs only space, and the next checkpoint tries again. */
static void remove_parts(DIR *listing, uint64_t first, uint64_t last)
{
    rewinddir(listing);
    for (const struct dirent *entry; (entry = readdir(listing));) {
        uint64_t generation = generation_of(entry->d_name);
        if (generation >= first && generation <= last)
            unlinkat(dirfd(listing), entry->d_name, 0);
    }
}

static hsmq_status refuse(const char *directory, hsmq_error *error)
{
    return hsmq_error_set(error, HSMQ_ERROR_SYSTEM,
                          "cannot write a checkpoint to %s: %s; any earlier one is kept", directory,
                          strerror(errno));
}

/* Some file systems cannot sync a directory, and need not. */
static bool sync_names(DIR *listing)
{
    return fsync(dirfd(listing)) == 0 || errno == EINVAL;
}

static size_t manifest_words(const hsmq_manifest *manifest)
{
    return hsmq_words_for(sizeof *manifest) + manifest->parts +
           hsmq_words_for(manifest->solution_size) + hsmq_words_for(manifest->note_size);
}

/* With all but the generation and the checksums. NULL when out of memory. */
static hsmq_manifest *draft_manifest(const hsmq_pool *pool, const void *note, size_t note_size)
{
    const hsmq_search *search = pool->search;
    hsmq_manifest head = {.version = HSMQ_CHECKPOINT_VERSION,
                          .identity = search->options.identity,
                          .task_size = search->task_size,
                          .parts = (uint64_t)pool->context->ranks,
                          .bound = search->figures.incumbent,
                          .solution_value = search->solution.value,
                          .solution_size = search->solution.size,
                          .note_size = pool->context->rank == 0 ? note_size : 0};
    hsmq_manifest *manifest = hsmq_alloc_zeroed(manifest_words(&head), sizeof(uint64_t));
    if (!manifest)
        return NULL;
    *manifest = head;
    uint64_t *solution = manifest->rest + head.parts;
    if (head.solution_size > 0)
        memcpy(solution, search->solution.words, head.solution_size);
    if (head.note_size > 0)
        memcpy(solution + hsmq_words_for(head.solution_size), note, head.note_size);
    return manifest;
}

/* Rank 0's, once the ranks have agreed on how writing the parts went. */
static hsmq_status commit(DIR *listing, const char *directory, const hsmq_manifest *manifest,
                          hsmq_status status, hsmq_error *error)
{
    if (status == HSMQ_OK) {
        hsmq_sealed file;
        hsmq_sealed_open(&file, directory, NEXT_MANIFEST, true);
        hsmq_sealed_write(&file, HSMQ_MANIFEST_LABEL, (const void *)manifest,
                          manifest_words(manifest));
        status = hsmq_sealed_close(&file, error);
    }
    int folder = dirfd(listing);
    if (status == HSMQ_OK &&
        !(sync_names(listing) && renameat(folder, NEXT_MANIFEST, folder, HSMQ_MANIFEST) == 0))
        status = refuse(directory, error);
    if (status != HSMQ_OK) {
        unlinkat(folder, NEXT_MANIFEST, 0);
        remove_parts(listing, manifest->generation, manifest->generation);
    } else if (sync_names(listing)) {
        remove_parts(listing, 1, manifest->generation - 1);
    }
    return status;
}

static hsmq_status write_all(hsmq_pool *pool, const char *directory, hsmq_manifest *manifest,
                             hsmq_error *error)
{
    int rank = pool->context->rank;
    DIR *listing = NULL;
    hsmq_status status = HSMQ_OK;
    if (rank == 0 && (mkdir(directory, 0777) == 0 || errno == EEXIST) &&
        (listing = opendir(directory)))
        manifest->generation = last_generation(listing) + 1;
    else if (rank == 0)
        status = refuse(directory, error);
    status = hsmq_search_combine(pool, status, &manifest->generation, 1, NULL, 0, error);
    if (status != HSMQ_OK) {
        if (listing)
            closedir(listing);
        return status;
    }

    status = write_part(pool, directory, manifest->generation, &manifest->rest[rank], error);
    /* A frontier may have failed to read its tasks back. */
    hsmq_status whole = hsmq_search_take_stock(pool, HSMQ_OK, error);
    status = whole != HSMQ_OK ? whole : status;
    status = hsmq_search_combine(pool, status, manifest->rest, manifest->parts, NULL, 0, error);
    if (listing) {
        status = commit(listing, directory, manifest, status, error);
        closedir(listing);
    }
    return hsmq_search_combine(pool, status, NULL, 0, NULL, 0, error);
}

hsmq_status hsmq_search_save(hsmq_pool *pool, const char *directory, const void *note,
                             size_t note_size, hsmq_error *error)
{
    hsmq_status status = hsmq_search_settle(pool, error);
    if (status != HSMQ_OK)
        return status;
    hsmq_manifest *manifest = draft_manifest(pool, note, note_size);
    status = manifest ? HSMQ_OK : hsmq_out_of_memory(error, "a checkpoint");
    status = hsmq_search_combine(pool, status, NULL, 0, NULL, 0, error);
    if (status == HSMQ_OK && manifest)
        status = write_all(pool, directory, manifest, error);
    free(manifest);
    return status;
}
