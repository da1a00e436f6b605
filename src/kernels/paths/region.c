/* A search that ends at a limit, or once its targets are settled, and costs what it explores.
 *
 * It runs up to a radius, below which all labels are then final. While a target lies beyond, the
 * radius grows by half, and the search goes on from the vertices that the last radius held back.
 * So no task has to look out for targets, and no rank has to know how the others' are doing. */
#include "search.h"

/* A search that has expanded one in so many vertices is no longer a small one. */
enum {
    LARGE_SHARE = 4,
    SHORT_CUT_SHARE = 64
};

static uint64_t lesser(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static void clear_blocks(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const hsmq_paths *search = user;
    for (size_t i = begin; i < end; i++) {
        size_t first = touched_first(search->touched, i);
        hsmq_paths_clear(worker, first, lesser(first + TOUCHED_BLOCK, paths_label_count(search)),
                         user);
    }
}

typedef struct ring {
    const hsmq_paths *search;
    uint64_t inner;           /* the radius of the last run */
    _Atomic uint64_t nearest; /* label at or beyond it */
} ring;

static void find_nearest(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    ring *self = user;
    const hsmq_paths *search = self->search;
    const layout form = search->layout;
    uint64_t inner = self->inner, nearest = no_label(form);
    for (size_t i = begin; i < end; i++)
        for (block span = paths_block(search, i); span.begin < span.end; span.begin++) {
            uint64_t label = label_of(search->labels, span.begin, form);
            nearest = label >= inner && label < nearest ? label : nearest;
        }
    uint64_t known = self->nearest;
    while (nearest < known && !atomic_compare_exchange_weak(&self->nearest, &known, nearest))
        continue;
}

static void push_ring(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const ring *self = user;
    const hsmq_paths *search = self->search;
    for (size_t i = begin; i < end; i++)
        for (block span = paths_block(search, i); span.begin < span.end; span.begin++) {
            uint64_t label = label_of(search->labels, span.begin, search->layout);
            if (label >= self->inner && label < search->radius)
                hsmq_sssp_push(search, worker, span.begin);
        }
}

static hsmq_status run_up_to(hsmq_paths *search, uint64_t radius, hsmq_error *error)
{
    ring next = {.search = search, .inner = search->radius};
    /* No run goes past what a label can hold, so one that would is the last. */
    search->radius =
        radius > too_far(search->layout) ? search->limit : lesser(radius, search->limit);
    hsmq_pool_for(search->pool, paths_block_count(search), push_ring, &next);
    return hsmq_paths_run_pool(search, lesser(search->radius, too_far(search->layout)), error);
}

/* Over all ranks: the nearest vertex that is held back, and the farthest target, or no_label. */
static hsmq_status survey(const hsmq_paths *search, uint64_t *nearest, uint64_t *farthest,
                          hsmq_error *error)
{
    ring outside = {search, search->radius, no_label(search->layout)};
    hsmq_pool_for(search->pool, paths_block_count(search), find_nearest, &outside);
    uint64_t most[] = {~outside.nearest, 0};
    for (size_t i = 0; i < search->targets.count; i++) {
        hsmq_home target = search->targets.homes[i];
        uint64_t label = target.rank == hsmq_rank(search->context)
                             ? label_of(search->labels, target.vertex, search->layout)
                             : 0;
        most[1] = label > most[1] ? label : most[1];
    }
    hsmq_status status = hsmq_reduce(search->context, HSMQ_MAX, most, 2, error);
    *nearest = ~most[0];
    *farthest = most[1];
    return status;
}

static uint64_t grown(uint64_t distance, layout form)
{
    if (form.weights == HSMQ_WEIGHT_F64)
        return bits_of_real(1.5 * real_of_bits(distance)) + 1;
    return distance < HSMQ_NO_BOUND / 2 ? distance + distance / 2 + 1 : HSMQ_NO_BOUND;
}

static hsmq_status settle_targets(hsmq_paths *search, hsmq_error *error)
{
    const layout form = search->layout;
    const uint64_t vertices = search->share.total_vertices;
    bool may_cut_short = search->limit == HSMQ_NO_BOUND && hsmq_paths_has_short_cut(search);
    hsmq_status status = run_up_to(search, 1, error);
    while (status == HSMQ_OK && search->radius < search->limit) {
        uint64_t nearest, farthest;
        status = survey(search, &nearest, &farthest, error);
        if (status != HSMQ_OK || farthest < search->radius)
            break;
        if (may_cut_short && search->stats.tasks > vertices / SHORT_CUT_SHARE) {
            touched_add_all(search->touched);
            return hsmq_paths_search_all(search, error);
        }
        bool small = nearest != no_label(form) && search->stats.tasks <= vertices / LARGE_SHARE;
        uint64_t enough = farthest == no_label(form) ? HSMQ_NO_BOUND : farthest + 1;
        status = run_up_to(search, small ? lesser(grown(nearest, form), enough) : enough, error);
    }
    return status;
}

hsmq_status hsmq_paths_search_region(hsmq_paths *search, hsmq_error *error)
{
    hsmq_pool_for(search->pool, search->touched->count, clear_blocks, search);
    touched_clear(search->touched);
    hsmq_paths_label_sources(search);
    search->radius = 0;
    return search->targets.count ? settle_targets(search, error)
                                 : run_up_to(search, search->limit, error);
}
