#include "light.h"

#include "kernels/kernel.h"

#include <stdlib.h>

enum {
    SAMPLES = 8192,   /* on all ranks together */
    LIGHT_DEGREE = 2, /* twice what it takes a random graph to form a giant component */
    WORD_BITS = 64
};

typedef struct sieve {
    const mst_level *whole;
    mst_edge pivot;
    uint64_t *marks; /* a bit for each arc of the whole: whether it is light */
    uint64_t *first_arc;
    hsmq_vertex *heads;
    char *weights;
} sieve;

static hsmq_vertex tail_of(const hsmq_share *share, uint64_t arc)
{
    hsmq_vertex low = 0, high = share->owned;
    while (high - low > 1) {
        hsmq_vertex middle = low + (high - low) / 2;
        *(share->first_arc[middle] <= arc ? &low : &high) = middle;
    }
    return low;
}

typedef struct sampled_arc {
    mst_edge edge;
    uint64_t degree; /* of its tail */
} sampled_arc;

static int compare_edges(const void *one, const void *other)
{
    const sampled_arc *a = one, *b = other;
    return mst_edge_before(b->edge, a->edge) - mst_edge_before(a->edge, b->edge);
}

static int compare_degrees(const void *one, const void *other)
{
    const sampled_arc *a = one, *b = other;
    return (a->degree > b->degree) - (a->degree < b->degree);
}

/* Three arcs in four are to lie at vertices that can expect LIGHT_DEGREE light ones, as those will
 * mostly join the core. */
static mst_edge pivot_of(sampled_arc *sample, size_t count)
{
    qsort(sample, count, sizeof *sample, compare_degrees);
    uint64_t degree = sample[count / 4].degree;
    qsort(sample, count, sizeof *sample, compare_edges);
    return sample[count * LIGHT_DEGREE / (degree > DENSE_DEGREE ? degree : DENSE_DEGREE)].edge;
}

hsmq_status hsmq_mst_choose_pivot(hsmq_context *context, const mst_level *whole, mst_edge *pivot,
                                  hsmq_error *error)
{
    const hsmq_share *share = &whole->share;
    uint64_t stride = share->total_arcs / SAMPLES + 1;
    hsmq_array own = {0};
    for (uint64_t arc = 0; arc < share->first_arc[share->owned]; arc += stride) {
        hsmq_vertex tail = tail_of(share, arc);
        sampled_arc drawn = {mst_level_edge(whole, tail, arc), degree_of(share, tail)};
        hsmq_array_append(&own, &drawn, 1, sizeof drawn);
    }
    void *sample = NULL;
    size_t count = 0;
    hsmq_status status = hsmq_agree_on_memory(context, !own.failed, "the light arcs", error);
    if (!status)
        status = hsmq_gather(context, HSMQ_ALL_RANKS, own.items, own.count, sizeof(sampled_arc),
                             &sample, &count, error);
    if (!status)
        *pivot = pivot_of(sample, count);
    free(own.items);
    free(sample);
    return status;
}

/* The lowest bit of each of 64 bytes. */
static uint64_t pack_bits(const uint8_t *flags)
{
    uint64_t bits = 0;
    for (int group = 0; group < WORD_BITS; group += 8) {
        uint64_t bytes;
        memcpy(&bytes, flags + group, sizeof bytes);
        if (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)
            bytes = __builtin_bswap64(bytes);
        bits |= bytes * UINT64_C(0x0102040810204080) >> 56 << group;
    }
    return bits;
}

/* Weights are compared in their own type, so that the compiler can take many at once. */
SPECIALISED bool weighs_at_most(const hsmq_share *share, hsmq_weight_type type, uint64_t arc,
                                uint64_t limit)
{
    if (type == HSMQ_WEIGHT_U8)
        return ((const uint8_t *)share->weights)[arc] <= (uint8_t)limit;
    if (type == HSMQ_WEIGHT_U16)
        return ((const uint16_t *)share->weights)[arc] <= (uint16_t)limit;
    if (type == HSMQ_WEIGHT_U32)
        return ((const uint32_t *)share->weights)[arc] <= (uint32_t)limit;
    return mst_weight(share, type, arc) <= limit;
}

/* Marks the arcs that weigh no more than the pivot, and so also some that lose a tie with it. */
SPECIALISED void mark_by_weight(const sieve *work, hsmq_weight_type type, size_t begin, size_t end)
{
    const hsmq_share share = work->whole->share;
    const uint64_t limit = work->pivot.weight;
    for (size_t first = begin; first < end; first += WORD_BITS) {
        uint8_t flags[WORD_BITS] = {0};
        size_t count = end - first < WORD_BITS ? end - first : WORD_BITS;
        for (size_t i = 0; i < count; i++)
            flags[i] = weighs_at_most(&share, type, first + i, limit);
        work->marks[first / WORD_BITS] = pack_bits(flags);
    }
}

static void mark_arcs(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    const sieve *work = user;
    switch (work->whole->share.weight_type) {
    case HSMQ_WEIGHT_U8:
        mark_by_weight(work, HSMQ_WEIGHT_U8, begin, end);
        break;
    case HSMQ_WEIGHT_U16:
        mark_by_weight(work, HSMQ_WEIGHT_U16, begin, end);
        break;
    case HSMQ_WEIGHT_U32:
        mark_by_weight(work, HSMQ_WEIGHT_U32, begin, end);
        break;
    default:
        mark_by_weight(work, work->whole->share.weight_type, begin, end);
    }
    hsmq_report_work(worker, end - begin, 0);
}

/* The first marked arc from `arc` on, or else one at or beyond `end`. */
static inline uint64_t next_marked(const uint64_t *marks, uint64_t arc, uint64_t end)
{
    for (; arc < end; arc = (arc | (WORD_BITS - 1)) + 1) {
        uint64_t bits = marks[arc / WORD_BITS] >> arc % WORD_BITS;
        if (bits)
            return arc + (uint64_t)__builtin_ctzll(bits);
    }
    return end;
}

/* Counts the light arcs of each vertex into the next one's `first_arc` or, with `copy`, copies them
 * to the places that the sums of those counts give. */
SPECIALISED void sift(const sieve *work, size_t begin, size_t end, bool copy)
{
    const hsmq_share *share = &work->whole->share;
    const size_t size = weight_size(share->weight_type);
    const uint64_t last = share->first_arc[end];
    uint64_t arc = next_marked(work->marks, share->first_arc[begin], last);
    for (hsmq_vertex tail = (hsmq_vertex)begin; tail < end; tail++) {
        uint64_t place = copy ? work->first_arc[tail] : 0;
        for (; arc < share->first_arc[tail + 1]; arc = next_marked(work->marks, arc + 1, last)) {
            if (mst_weight(share, share->weight_type, arc) == work->pivot.weight &&
                mst_edge_before(work->pivot, mst_level_edge(work->whole, tail, arc)))
                continue;
            if (copy)
                work->heads[place] = share->heads[arc];
            if (copy && size)
                memcpy(work->weights + place * size, (const char *)share->weights + arc * size,
                       size);
            place++;
        }
        if (!copy)
            work->first_arc[tail + 1] = place;
    }
}

static void count_arcs(hsmq_worker *worker, size_t begin, size_t end, void *work)
{
    (void)worker;
    sift(work, begin, end, false);
}

static void copy_arcs(hsmq_worker *worker, size_t begin, size_t end, void *work)
{
    (void)worker;
    sift(work, begin, end, true);
}

bool hsmq_mst_light_level(hsmq_pool *pool, const mst_level *whole, mst_edge pivot, mst_level *light)
{
    const hsmq_share *share = &whole->share;
    uint64_t arcs = share->first_arc[share->owned];
    sieve work = {.whole = whole,
                  .pivot = pivot,
                  .marks = hsmq_alloc(arcs / WORD_BITS + 1, sizeof *work.marks),
                  .first_arc = hsmq_alloc((size_t)share->owned + 1, sizeof *work.first_arc)};
    if (work.marks && work.first_arc) {
        hsmq_pool_for(pool, arcs, mark_arcs, &work);
        hsmq_pool_for(pool, share->owned, count_arcs, &work);
        work.first_arc[0] = 0;
        for (hsmq_vertex v = 0; v < share->owned; v++)
            work.first_arc[v + 1] += work.first_arc[v];
        work.heads = hsmq_alloc(work.first_arc[share->owned], sizeof *work.heads);
        work.weights = hsmq_alloc(work.first_arc[share->owned], weight_size(share->weight_type));
    }
    bool made = work.heads && work.weights;
    if (made)
        hsmq_pool_for(pool, share->owned, copy_arcs, &work);
    free(work.marks);
    *light = *whole;
    light->share.first_arc = work.first_arc;
    light->share.heads = work.heads;
    light->share.weights = work.weights;
    return made;
}

void hsmq_mst_release_light_level(mst_level *light)
{
    free((void *)light->share.first_arc);
    free((void *)light->share.heads);
    free((void *)light->share.weights);
}
