/* The bound and the flag guard no other data, so relaxed order is enough for them. */
#include "exchange/news.h"

void hsmq_news_begin_run(hsmq_news *news)
{
    news->run++;
    news->spread_bound = UINT64_MAX;
    news->spread_stop = false;
    news->all_know = true;
    for (size_t i = 0; i < news->network->count; i++) {
        hsmq_link *link = &news->network->links[i];
        link->known_bound = UINT64_MAX;
        link->knows_stop = false;
        hsmq_hint_set(&link->heard_bound, UINT64_MAX);
        hsmq_hint_set(&link->heard_stop, false);
    }
}

/* A peer that has told us is telling its whole line. But once we have begun to spread as much, it
 * may be leaving that line to us. */
static void note_who_knows(hsmq_news *news, const hsmq_link *from, uint64_t bound, bool stop)
{
    bool told_bound = hsmq_hint_read(&from->heard_bound) <= bound;
    bool told_stop = stop && hsmq_hint_read(&from->heard_stop);
    for (size_t i = 0; i < news->network->count && (told_bound || told_stop); i++) {
        hsmq_link *link = &news->network->links[i];
        bool in_line = link->in_row == from->in_row;
        if (told_bound && (link == from || (in_line && bound < news->spread_bound)))
            link->known_bound = HSMQ_MIN_OF(link->known_bound, bound);
        link->knows_stop |= told_stop && (link == from || (in_line && !news->spread_stop));
    }
}

static bool tell(hsmq_link *link, hsmq_record_kind kind, const uint64_t *items, size_t words)
{
    hsmq_record record = {.kind = kind, .items = items, .words = words};
    return hsmq_link_write(link, record, words, HSMQ_NO_TOP) == words;
}

void hsmq_news_spread(hsmq_news *news)
{
    uint64_t bound = atomic_load_explicit(news->bound, memory_order_relaxed);
    bool stop = atomic_load_explicit(news->stopping, memory_order_relaxed);
    if (bound == news->spread_bound && stop == news->spread_stop && news->all_know)
        return;
    for (size_t i = 0; i < news->network->count; i++)
        note_who_knows(news, &news->network->links[i], bound, stop);
    news->spread_bound = bound;
    news->spread_stop = stop;
    news->all_know = true;
    for (size_t i = 0; i < news->network->count; i++) {
        hsmq_link *link = &news->network->links[i];
        if (stop && !link->knows_stop)
            link->knows_stop = tell(link, HSMQ_RECORD_STOP, &news->run, 1);
        if (bound < link->known_bound &&
            tell(link, HSMQ_RECORD_BOUND, (uint64_t[]){news->run, bound}, 2))
            link->known_bound = bound;
        news->all_know &= link->known_bound <= bound && (link->knows_stop || !stop);
    }
}

void hsmq_news_hear(const hsmq_news *news, hsmq_link *from, const hsmq_record *record)
{
    if (record->items[0] != news->run)
        return;
    if (record->kind == HSMQ_RECORD_STOP) {
        hsmq_hint_set(&from->heard_stop, true);
        atomic_store_explicit(news->stopping, true, memory_order_relaxed);
    } else {
        hsmq_hint_lower(&from->heard_bound, record->items[1]);
        hsmq_hint_lower(news->bound, record->items[1]);
    }
}
