/* Links to other ranks. Each way, a link is a ring in the receiver's window, and beside it a status
 * that says how far the receiver has read.
 *
 * Any worker writes records and reads them, under locks of that link alone, which nobody waits for.
 * In shared memory it writes to the peer's ring itself. Otherwise it writes to a copy, and whoever
 * has the exchange's turn carries all that is new there across. */
#ifndef HSMQ_EXCHANGE_LINK_H
#define HSMQ_EXCHANGE_LINK_H

#include "exchange/ring.h"
#include "exchange/tempo.h"
#include "exchange/window.h"

/* A get may catch it half written, hence the check. */
typedef struct hsmq_link_status {
    _Atomic uint64_t read, read_check; /* a position in the ring, and hsmq_mix of it */
    hsmq_hint top;                     /* of the rank */
    uint64_t unused[5];                /* fills a cache line */
} hsmq_link_status;

typedef struct hsmq_channel hsmq_channel;

typedef struct hsmq_link {
    hsmq_channel *channel;
    int rank;
    bool in_row;
    hsmq_ring in, out;
    hsmq_link_status *ours;
    const hsmq_link_status *theirs;  /* in shared memory; else NULL */
    size_t their_ring, their_status; /* offsets in the peer's window */

    _Alignas(HSMQ_CACHE_LINE) atomic_bool writing;
    _Atomic uint64_t written, confirmed; /* positions in `out`; the peer has read up to the last */
    hsmq_hint status_wanted;

    _Alignas(HSMQ_CACHE_LINE) atomic_bool reading;
    _Atomic uint64_t read;

    /* What we know of the peer. */
    _Alignas(HSMQ_CACHE_LINE) hsmq_hint top; /* counting what it has yet to read from us */
    hsmq_hint our_top_then, best_unread;
    hsmq_hint asked_at;
    hsmq_hint heard_bound, heard_stop; /* news.c's */
    hsmq_hint heard_flood;

    /* claims.c's. */
    _Alignas(HSMQ_CACHE_LINE) hsmq_hint claim, claimed_tasks;
    hsmq_hint has_our_claim;

    /* For the worker that has the turn. */
    _Alignas(HSMQ_CACHE_LINE) uint64_t carried;
    bool asking; /* a get, and any put before it, has yet to be taken in */
    hsmq_link_status answer;
    uint64_t known_bound; /* what the peer has been told, by us or by another */
    bool knows_stop;
    uint64_t known_flood;
} hsmq_link;

/* The links that use one window. */
struct hsmq_channel {
    hsmq_window window;
    hsmq_link *links;
    size_t count;
    _Alignas(HSMQ_CACHE_LINE) hsmq_tempo tempo;
    _Alignas(HSMQ_CACHE_LINE) hsmq_hint top; /* the rank's, as last published */
    _Alignas(HSMQ_CACHE_LINE) hsmq_hint has_cargo;
};

/* Writes what fits of `record`, in whole items of `item_words`, and returns how many words that
 * was. It is none if another worker is writing. `best` is the best priority among them. */
size_t hsmq_link_write(hsmq_link *link, hsmq_record record, size_t item_words, uint64_t best);

static inline bool hsmq_link_may_have_record(const hsmq_link *link)
{
    return hsmq_ring_has_head(link->in, atomic_load_explicit(&link->read, memory_order_relaxed));
}

/* As hsmq_ring_read, for the next record, whose place in the ring it gives back. */
bool hsmq_link_read(hsmq_link *link, uint64_t items[HSMQ_MOST_RECORD_WORDS], hsmq_record *record);

/* Lowers `least` to the best priority that the peer is not known to have read. `items` is scratch.
 * False if another worker is writing. */
bool hsmq_link_least_unread(hsmq_link *link, size_t task_words,
                            uint64_t items[HSMQ_MOST_RECORD_WORDS], uint64_t *least);

/* The peer's top as last heard, which in shared memory is now. */
uint64_t hsmq_link_top(hsmq_link *link);

/* The same, but supposed to have risen since by as much as ours. */
uint64_t hsmq_link_likely_top(hsmq_link *link);

/* Has the peer's top fetched anew, unless that was done within the last beat. */
void hsmq_link_ask(hsmq_link *link, uint64_t now);

/* The rest is for the worker that has the turn. */
void hsmq_channel_publish(hsmq_channel *channel, uint64_t top);

/* These need the MPI turn, and a channel that is not shared. The first takes in the puts and gets
 * that are done, and the second starts those that are due. */
void hsmq_channel_poll(hsmq_channel *channel, uint64_t now);
void hsmq_channel_carry(hsmq_channel *channel);

/* Collective, outside any run. Fetches the status of every peer, and times the first gets. */
void hsmq_channel_greet(hsmq_channel *channel, hsmq_context *context);

#endif
