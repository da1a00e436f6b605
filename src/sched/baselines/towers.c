#include "sched/baselines/towers.h"

#include "base/jitter.h"

#include <string.h>

enum {
    MARK = 1
};

/* Where a tower belongs: at each level, the link that should lead to it, and what that held. */
typedef struct place {
    hsmq_link *before[HSMQ_TOWER_MAX_HEIGHT];
    uintptr_t after[HSMQ_TOWER_MAX_HEIGHT];
} place;

static hsmq_tower *tower_at(uintptr_t link)
{
    return (hsmq_tower *)(link & ~(uintptr_t)MARK); /* NOLINT(performance-no-int-to-ptr) */
}

hsmq_tower *hsmq_towers_follow(hsmq_link *link)
{
    return tower_at(atomic_load(link));
}

hsmq_tower *hsmq_tower_make(hsmq_depot *own, hsmq_random *random, const uint64_t *task,
                            size_t words)
{
    uint64_t coins = hsmq_random_next(random) | UINT64_C(1) << (HSMQ_TOWER_MAX_HEIGHT - 1);
    unsigned height = 1 + (unsigned)__builtin_ctzll(coins);
    size_t rest = (words - 1) * sizeof *task;
    hsmq_tower *tower =
        hsmq_depot_take(own, height, sizeof *tower + height * sizeof(hsmq_link) + rest);
    if (tower) {
        tower->priority = task[0];
        memcpy((void *)&tower->next[height], task + 1, rest);
    }
    return tower;
}

void hsmq_tower_read(const hsmq_tower *tower, uint64_t *task, size_t words)
{
    task[0] = tower->priority;
    memcpy(task + 1, (const void *)&tower->next[tower->block.kind], (words - 1) * sizeof *task);
}

/* Addresses break ties, so that a search for a tower finds that very tower. */
static bool precedes(const hsmq_tower *a, const hsmq_tower *b)
{
    return a->priority != b->priority ? a->priority < b->priority : (uintptr_t)a < (uintptr_t)b;
}

/* Searches the lowest `height` levels and unlinks the marked towers on its way. False if the
 * tower that it stood on was marked meanwhile. */
static bool try_to_find(hsmq_towers *list, const hsmq_tower *sought, unsigned height, place *found)
{
    hsmq_link *links = list->head;
    for (unsigned level = height; level-- > 0;) {
        uintptr_t link = atomic_load(&links[level]);
        if (link & MARK)
            return false;
        while (link) {
            hsmq_tower *tower = tower_at(link);
            uintptr_t next = atomic_load(&tower->next[level]);
            if (next & MARK) {
                hsmq_jitter();
                if (!atomic_compare_exchange_strong(&links[level], &link, next - MARK))
                    return false;
                link = next - MARK;
            } else if (precedes(tower, sought)) {
                links = tower->next;
                link = next;
            } else {
                break;
            }
        }
        found->before[level] = &links[level];
        found->after[level] = link;
    }
    return true;
}

static void find(hsmq_towers *list, const hsmq_tower *sought, unsigned height, place *found)
{
    while (!try_to_find(list, sought, height, found))
        hsmq_cpu_relax();
}

static unsigned raise_height(hsmq_towers *list, unsigned least)
{
    unsigned height = atomic_load(&list->height);
    while (height < least)
        if (atomic_compare_exchange_weak(&list->height, &height, least))
            return least;
    return height;
}

void hsmq_towers_insert(hsmq_towers *list, hsmq_tower *tower)
{
    unsigned list_height = raise_height(list, tower->block.kind);
    place found;
    atomic_store_explicit(&tower->claimable, false, memory_order_relaxed);
    find(list, tower, list_height, &found);
    for (unsigned level = 0; level < tower->block.kind;) {
        /* Nobody follows this link before the exchange below has published it. */
        atomic_store_explicit(&tower->next[level], found.after[level], memory_order_relaxed);
        hsmq_jitter();
        if (atomic_compare_exchange_strong(found.before[level], &found.after[level],
                                           (uintptr_t)tower))
            level++;
        else
            find(list, tower, list_height, &found);
    }
    /* Pairs with the exchange in try_to_claim. */
    atomic_store_explicit(&tower->claimable, true, memory_order_release);
}

static bool try_to_claim(hsmq_towers *list, hsmq_tower *tower)
{
    hsmq_jitter();
    if (!atomic_load(&tower->claimable) || !atomic_exchange(&tower->claimable, false))
        return false;
    for (unsigned level = tower->block.kind; level-- > 0;) {
        hsmq_jitter();
        atomic_fetch_or(&tower->next[level], MARK);
    }
    /* Claimed towers are near the head, so the levels above this one's would save nothing. */
    place found;
    find(list, tower, tower->block.kind, &found);
    return true;
}

hsmq_tower *hsmq_towers_claim(hsmq_towers *list, hsmq_tower *tower)
{
    while (tower && !try_to_claim(list, tower))
        tower = hsmq_towers_follow(&tower->next[0]);
    return tower;
}
