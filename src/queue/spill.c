#include "queue/spill.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    BLOCK_FIELDS = sizeof(hsmq_block) / sizeof(uint64_t)
};

int hsmq_spill_open(hsmq_spill *spill, const char *directory)
{
    *spill = (hsmq_spill){.file = -1, .blocks.words = BLOCK_FIELDS};
    char path[PATH_MAX];
    if (!directory)
        return 0;
    if ((size_t)snprintf(path, sizeof path, "%s/hsmq-spill-XXXXXX", directory) >= sizeof path)
        return ENAMETOOLONG;
    spill->file = mkostemp(path, O_CLOEXEC);
    return spill->file >= 0 && unlink(path) == 0 ? 0 : errno;
}

void hsmq_spill_close(hsmq_spill *spill)
{
    hsmq_spill_clear(spill);
    hsmq_heap_release(&spill->blocks);
    if (spill->file >= 0)
        close(spill->file);
}

void hsmq_spill_clear(hsmq_spill *spill)
{
    if (spill->end == 0)
        return;
    for (size_t i = 0; i < HSMQ_PLACE_SIZES; i++)
        free(spill->vacant[i].items);
    memset(spill->vacant, 0, sizeof spill->vacant);
    spill->end = spill->tasks = spill->words = spill->blocks.size = 0;
    (void)!ftruncate(spill->file, 0); /* only to give the space back */
}

/* Places come in powers of 2, so that one that is vacated soon serves again. */
static unsigned place_size(uint64_t words)
{
    return 64 - (unsigned)__builtin_clzll((words - 1) | 1);
}

static uint64_t find_place(hsmq_spill *spill, unsigned size)
{
    hsmq_array *vacant = &spill->vacant[size];
    if (vacant->count > 0)
        return ((const uint64_t *)vacant->items)[--vacant->count];
    uint64_t offset = spill->end;
    spill->end += sizeof(uint64_t) << size;
    return offset;
}

int hsmq_spill_put(hsmq_spill *spill, hsmq_block block, const uint64_t *words)
{
    block.offset = find_place(spill, place_size(block.words));
    int failure = hsmq_file_write(spill->file, words, block.words * sizeof *words, block.offset);
    if (failure)
        return failure;
    uint64_t fields[BLOCK_FIELDS];
    memcpy(fields, &block, sizeof block);
    if (!hsmq_heap_push(&spill->blocks, fields, 1))
        return ENOMEM;
    spill->tasks += block.tasks;
    spill->words += block.words;
    return 0;
}

static hsmq_block block_at(const hsmq_spill *spill, size_t index)
{
    hsmq_block block;
    memcpy(&block, spill->blocks.tasks + index * BLOCK_FIELDS, sizeof block);
    return block;
}

int hsmq_spill_read(const hsmq_spill *spill, size_t index, hsmq_array *words)
{
    hsmq_block block = block_at(spill, index);
    words->count = 0;
    if (!hsmq_array_reserve(words, block.words, sizeof(uint64_t)))
        return ENOMEM;
    words->count = block.words;
    return hsmq_file_read(spill->file, words->items, block.words * sizeof(uint64_t), block.offset);
}

void hsmq_spill_drop_best(hsmq_spill *spill)
{
    hsmq_block block = block_at(spill, 0);
    hsmq_heap_pop(&spill->blocks, (uint64_t[BLOCK_FIELDS]){0}, 1);
    spill->tasks -= block.tasks;
    spill->words -= block.words;
    /* Without the memory to note it, the place merely goes unused. */
    hsmq_array_append(&spill->vacant[place_size(block.words)], &block.offset, 1, sizeof(uint64_t));
    if (spill->blocks.size == 0)
        hsmq_spill_clear(spill);
}
