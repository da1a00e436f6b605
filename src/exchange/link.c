#include "exchange/link.h"

#include "base/assert.h"
#include "base/clock.h"
#include "base/jitter.h"
#include "comm/wait.h"

enum {
    GREETINGS = 6 /* to all peers at first, and then to one at a time */
};

static uint64_t written_to(const hsmq_link *link)
{
    /* Acquire, paired with the release in hsmq_link_write: the carrier sees the records. */
    return atomic_load_explicit(&link->written, memory_order_acquire);
}

static void set_top(hsmq_link *link, uint64_t top)
{
    if (top == hsmq_hint_read(&link->top))
        return;
    hsmq_hint_set(&link->top, top);
    hsmq_hint_set(&link->our_top_then, hsmq_hint_read(&link->channel->top));
}

/* How far the peer has read, or 0 if its status was caught half written. */
static uint64_t position_in(const hsmq_link_status *status)
{
    /* Acquire, paired with the release in hsmq_link_read. ARM and POWER would otherwise let the
     * reader's loads see our next writes to the ring. */
    uint64_t read = atomic_load_explicit(&status->read, memory_order_acquire);
    return hsmq_mix(read) == hsmq_hint_read(&status->read_check) ? read : 0;
}

static void hear_top(hsmq_link *link, const hsmq_link_status *status)
{
    uint64_t unread =
        position_in(status) == written_to(link) ? HSMQ_NO_TOP : hsmq_hint_read(&link->best_unread);
    uint64_t top = hsmq_hint_read(&status->top);
    hsmq_hint_set(&link->best_unread, unread);
    set_top(link, HSMQ_MIN_OF(top, unread));
}

/* By one worker at a time: the writer in shared memory, and otherwise the carrier. */
static void confirm(hsmq_link *link, const hsmq_link_status *status)
{
    uint64_t read = position_in(status);
    HSMQ_ASSERT(read <= written_to(link));
    /* Release, paired with room_in: the puts that read these words are done. */
    if (read > atomic_load_explicit(&link->confirmed, memory_order_relaxed))
        atomic_store_explicit(&link->confirmed, read, memory_order_release);
}

static size_t room_in(const hsmq_link *link, uint64_t written)
{
    return link->out.size -
           (written - atomic_load_explicit(&link->confirmed, memory_order_acquire));
}

static void want_status(hsmq_link *link)
{
    hsmq_hint_set(&link->status_wanted, true);
    hsmq_hint_set(&link->channel->has_cargo, true);
}

static size_t write_records(hsmq_link *link, hsmq_record record, size_t item_words)
{
    uint64_t written = atomic_load_explicit(&link->written, memory_order_relaxed);
    const size_t words = record.words;
    size_t left = words;
    if (link->theirs && room_in(link, written) < HSMQ_RECORD_HEADER_WORDS + words)
        confirm(link, link->theirs);
    for (size_t room;
         left > 0 && (room = room_in(link, written)) >= HSMQ_RECORD_HEADER_WORDS + item_words;) {
        room = HSMQ_MIN_OF(room - HSMQ_RECORD_HEADER_WORDS, (size_t)HSMQ_MOST_RECORD_WORDS);
        record.words = left <= room ? left : room / item_words * item_words;
        hsmq_ring_write(link->out, written, &record);
        written += HSMQ_RECORD_HEADER_WORDS + record.words;
        record.items += record.words;
        left -= record.words;
    }
    atomic_store_explicit(&link->written, written, memory_order_release);
    if (left > 0 && !link->theirs)
        want_status(link);
    return words - left;
}

size_t hsmq_link_write(hsmq_link *link, hsmq_record record, size_t item_words, uint64_t best)
{
    record.top = hsmq_hint_read(&link->channel->top);
    if (!hsmq_try_lock(&link->writing))
        return 0;
    hsmq_jitter();
    size_t words = write_records(link, record, item_words);
    hsmq_unlock(&link->writing);
    if (words == 0)
        return 0;
    if (best < hsmq_hint_read(&link->best_unread))
        hsmq_hint_set(&link->best_unread, best);
    if (best < hsmq_hint_read(&link->top))
        set_top(link, best);
    if (!link->theirs)
        hsmq_hint_set(&link->channel->has_cargo, true);
    return words;
}

bool hsmq_link_read(hsmq_link *link, uint64_t items[HSMQ_MOST_RECORD_WORDS], hsmq_record *record)
{
    if (!hsmq_try_lock(&link->reading))
        return false;
    uint64_t read = atomic_load_explicit(&link->read, memory_order_relaxed);
    bool whole = hsmq_ring_read(link->in, read, items, record);
    if (whole) {
        read += HSMQ_RECORD_HEADER_WORDS + record->words;
        atomic_store_explicit(&link->read, read, memory_order_relaxed);
        atomic_store_explicit(&link->ours->read_check, hsmq_mix(read), memory_order_relaxed);
        hsmq_jitter();
        atomic_store_explicit(&link->ours->read, read, memory_order_release);
    }
    hsmq_unlock(&link->reading);
    if (whole && !link->theirs)
        set_top(link, record->top);
    return whole;
}

bool hsmq_link_least_unread(hsmq_link *link, size_t task_words,
                            uint64_t items[HSMQ_MOST_RECORD_WORDS], uint64_t *least)
{
    if (!hsmq_try_lock(&link->writing))
        return false;
    if (link->theirs)
        confirm(link, link->theirs);
    uint64_t position = atomic_load_explicit(&link->confirmed, memory_order_acquire);
    if (position < written_to(link) && !link->theirs)
        want_status(link);
    for (hsmq_record record;
         position < written_to(link) && hsmq_ring_read(link->out, position, items, &record);
         position += HSMQ_RECORD_HEADER_WORDS + record.words) {
        uint64_t best = hsmq_record_least(&record, task_words);
        *least = HSMQ_MIN_OF(*least, best);
    }
    hsmq_unlock(&link->writing);
    return true;
}

uint64_t hsmq_link_top(hsmq_link *link)
{
    if (link->theirs)
        hear_top(link, link->theirs);
    return hsmq_hint_read(&link->top);
}

uint64_t hsmq_link_likely_top(hsmq_link *link)
{
    uint64_t top = hsmq_link_top(link), then = hsmq_hint_read(&link->our_top_then);
    uint64_t ours = hsmq_hint_read(&link->channel->top);
    uint64_t rise = ours == HSMQ_NO_TOP || ours < then ? 0 : ours - then;
    return hsmq_priority_plus(top, rise);
}

void hsmq_link_ask(hsmq_link *link, uint64_t now)
{
    if (!link->theirs &&
        now >= hsmq_hint_read(&link->asked_at) + hsmq_tempo_ask(&link->channel->tempo))
        want_status(link);
}

void hsmq_channel_publish(hsmq_channel *channel, uint64_t top)
{
    if (top == hsmq_hint_read(&channel->top))
        return;
    hsmq_hint_set(&channel->top, top);
    for (size_t i = 0; i < channel->count; i++)
        atomic_store_explicit(&channel->links[i].ours->top, top, memory_order_relaxed);
}

void hsmq_channel_poll(hsmq_channel *channel, uint64_t now)
{
    hsmq_window *window = &channel->window;
    hsmq_window_note(window, window->ops->progress(window));
    for (size_t i = 0; i < channel->count; i++) {
        hsmq_link *link = &channel->links[i];
        /* MPI may read a put's buffer until it calls it done, whatever the peer says. */
        if (!link->asking || window->peers[i].getting || window->peers[i].putting)
            continue;
        link->asking = false;
        uint64_t asked_at = hsmq_hint_read(&link->asked_at);
        hsmq_tempo_estimate(&channel->tempo.latency, now - HSMQ_MIN_OF(asked_at, now),
                            HSMQ_LEAST_LATENCY);
        confirm(link, &link->answer);
        hear_top(link, &link->answer);
    }
}

static void put_next(hsmq_channel *channel, size_t index, uint64_t written)
{
    hsmq_window *window = &channel->window;
    hsmq_link *link = &channel->links[index];
    size_t start = link->carried & (link->out.size - 1);
    size_t count = HSMQ_MIN_OF(written - link->carried, link->out.size - start);
    count = HSMQ_MIN_OF(count, window->ops->most_put);
    hsmq_jitter();
    hsmq_window_note(window, window->ops->put(window, index, link->their_ring + start,
                                              link->out.words + start, count));
    window->peers[index].putting = true;
    link->carried += count;
}

static void ask(hsmq_channel *channel, size_t index)
{
    hsmq_window *window = &channel->window;
    hsmq_link *link = &channel->links[index];
    uint64_t start = hsmq_clock_nanoseconds();
    hsmq_hint_set(&link->asked_at, start);
    hsmq_hint_set(&link->status_wanted, false);
    hsmq_window_note(window,
                     window->ops->get(window, index, link->their_status, (uint64_t *)&link->answer,
                                      offsetof(hsmq_link_status, unused) / sizeof(uint64_t)));
    window->peers[index].getting = link->asking = true;
    hsmq_tempo_estimate(&channel->tempo.cost, hsmq_clock_nanoseconds() - start, HSMQ_LEAST_COST);
}

/* A get follows every put. It brings back the status, and it makes the put leave: Open MPI's pt2pt
 * keeps a lone one in a buffer. Until both are done, further records gather for the next. */
void hsmq_channel_carry(hsmq_channel *channel)
{
    hsmq_hint_set(&channel->has_cargo, false);
    for (size_t i = 0; i < channel->count; i++) {
        hsmq_link *link = &channel->links[i];
        if (link->asking)
            continue;
        uint64_t written = written_to(link);
        bool puts = written > link->carried;
        if (puts)
            put_next(channel, i, written);
        if (puts || hsmq_hint_read(&link->status_wanted))
            ask(channel, i);
    }
}

static void await_answers(hsmq_channel *channel, hsmq_context *context)
{
    uint64_t since = hsmq_clock_nanoseconds();
    for (size_t i = 0; i < channel->count && channel->window.failure == MPI_SUCCESS;) {
        pthread_mutex_lock(&context->mpi_turn);
        hsmq_channel_poll(channel, hsmq_clock_nanoseconds());
        pthread_mutex_unlock(&context->mpi_turn);
        while (i < channel->count && !channel->links[i].asking)
            i++;
        if (i < channel->count)
            hsmq_pause(since);
    }
}

void hsmq_channel_greet(hsmq_channel *channel, hsmq_context *context)
{
    for (size_t round = 0; round < GREETINGS && channel->count > 0; round++) {
        pthread_mutex_lock(&context->mpi_turn);
        for (size_t i = 0; i < (round == 0 ? channel->count : 1); i++)
            ask(channel, (round + i) % channel->count);
        pthread_mutex_unlock(&context->mpi_turn);
        await_answers(channel, context);
    }
    hsmq_window_meet(&channel->window, context);
}
