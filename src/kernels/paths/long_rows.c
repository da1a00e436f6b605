/* Rows of many arcs. Memory is the limit here, so the arcs are fetched far ahead, across rows. */
#include "relax.h"

enum {
    BLOCK = 8,      /* arcs that are listed without a test */
    RUN = 128,      /* arcs of one row that are listed together */
    PILE = 256,     /* candidates that are relaxed together */
    LINE_ARCS = 16, /* whose heads fill a cache line */
    LINES_AHEAD = 96
};

typedef struct cursor {
    const long_row *row, *end;
    uint64_t arc;
} cursor;

SPECIALISED void fetch_ahead(cursor *ahead, const hsmq_share *arcs, size_t lines, layout form)
{
    for (; lines > 0 && ahead->row < ahead->end; lines--) {
        prefetch_arc(arcs, form.weights, ahead->arc);
        ahead->arc = (ahead->arc | (LINE_ARCS - 1)) + 1;
        if (ahead->arc >= ahead->row->end && ++ahead->row < ahead->end)
            ahead->arc = ahead->row->arc;
    }
}

SPECIALISED size_t list_below(uint64_t cutoff, const hsmq_share *arcs, long_row run,
                              uint64_t *candidates, layout form)
{
    size_t count = 0;
    if (cutoff == HSMQ_NO_BOUND) {
        for (; count < run.end - run.arc; count += BLOCK)
            list_block(arcs, run.distance, run.arc + count, BLOCK,
                       candidates + count * task_words(form), form);
        return run.end - run.arc;
    }
    for (uint64_t arc = run.arc; arc < run.end; arc++) {
        uint64_t extended = extend(run.distance, arcs->weights, arc, form);
        put_task(candidates, count, arcs->heads[arc], extended, form);
        count += extended < cutoff;
    }
    return count;
}

SPECIALISED uint64_t relax_rows_as(const hsmq_paths *search, hsmq_worker *worker,
                                   const hsmq_share *given, const long_row *rows, size_t count,
                                   layout form)
{
    const hsmq_share arcs = {.heads = given->heads, .weights = given->weights};
    const uint64_t cutoff = hsmq_bound(worker);
    uint64_t candidates[2 * (PILE + RUN + BLOCK)], scanned = 0;
    size_t found = 0;
    cursor ahead = {rows, rows + count, rows->arc};
    fetch_ahead(&ahead, &arcs, LINES_AHEAD, form);
    for (const long_row *row = rows; row < rows + count; row++) {
        for (long_row run = *row; run.arc < row->end; run.arc += RUN) {
            if (found > PILE) {
                relax(search, worker, candidates, found, form);
                found = 0;
            }
            run.end = row->end - run.arc > RUN ? run.arc + RUN : row->end;
            fetch_ahead(&ahead, &arcs, (run.end - 1) / LINE_ARCS - run.arc / LINE_ARCS + 1, form);
            found += list_below(cutoff, &arcs, run, candidates + found * task_words(form), form);
        }
        scanned += row->end - row->arc;
    }
    relax(search, worker, candidates, found, form);
    return scanned;
}

uint64_t hsmq_relax_rows(const hsmq_paths *search, hsmq_worker *worker, const hsmq_share *arcs,
                         const long_row *rows, size_t count)
{
    if (count == 0)
        return 0;
    uint64_t scanned;
#define RELAX_ROWS(form) scanned = relax_rows_as(search, worker, arcs, rows, count, form)
    FOR_LAYOUT(search->layout, RELAX_ROWS);
    if (search->cutoff.wanted)
        hsmq_cutoff_consider(search, worker, rows->distance, scanned);
    return scanned;
}
