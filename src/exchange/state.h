/* What an exchange is made of. */
#ifndef HSMQ_EXCHANGE_STATE_H
#define HSMQ_EXCHANGE_STATE_H

#include "exchange/claims.h"
#include "exchange/flood.h"
#include "exchange/news.h"
#include "exchange/outbox.h"
#include "exchange/termination.h"

enum {
    HSMQ_DEALT_WORDS = 4 * HSMQ_MOST_RECORD_WORDS
};

/* One worker's part. Others only read its counters. */
typedef struct hsmq_exchange_worker {
    _Alignas(HSMQ_CACHE_LINE) hsmq_outboxes outboxes;
    unsigned index;
    bool may_call_mpi;
    unsigned skips, skips_left; /* calls that return at once, between two that do not */
    uint64_t next_poll[HSMQ_CHANNELS];
    unsigned vain_polls[HSMQ_CHANNELS]; /* lately */
    uint64_t *items; /* HSMQ_DEALT_WORDS, for a record that it reads or the tasks that it deals */
    uint64_t least_relayed;

    /* For termination, over all runs. A task is sent when it enters an outbox, and received when it
     * has been delivered, relayed or dropped. */
    _Atomic uint64_t sent, received;

    _Atomic uint64_t tasks, moved_tasks, batches, bytes, nanoseconds; /* this run's traffic */
} hsmq_exchange_worker;

struct hsmq_exchange {
    hsmq_context *context;
    hsmq_exchange_config config;
    MPI_Comm comm;
    hsmq_exchange_worker *workers;
    atomic_bool over;
    atomic_bool out_of_memory;
    hsmq_network network;

    /* The turn, and what it guards. */
    _Alignas(HSMQ_CACHE_LINE) atomic_bool turn;
    uint64_t published_at;
    hsmq_claims claims;
    hsmq_news news;
    hsmq_termination termination;
    _Alignas(HSMQ_CACHE_LINE) hsmq_flood flood;
};

/* Only a counter's worker writes it. Release, paired with the acquires in join_wave: whoever sees
 * a task as received also sees that the rank was made busy, on ARM and POWER too. */
static inline void hsmq_exchange_count(_Atomic uint64_t *counter, uint64_t amount)
{
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + amount,
                          memory_order_release);
}

static inline bool hsmq_exchange_is_stopping(const hsmq_exchange *exchange)
{
    return atomic_load_explicit(exchange->config.stopping, memory_order_relaxed);
}

static inline bool hsmq_exchange_drops(const hsmq_exchange *exchange)
{
    return hsmq_exchange_is_stopping(exchange) && !exchange->config.keeps_tasks;
}

static inline bool hsmq_exchange_has_movable(const hsmq_exchange *exchange)
{
    return atomic_load_explicit(exchange->config.has_movable, memory_order_relaxed) &&
           !hsmq_exchange_is_stopping(exchange);
}

/* MPI's first failure, or MPI_SUCCESS. Needs the turn. */
static inline int hsmq_exchange_mpi_failure(const hsmq_exchange *exchange)
{
    int failure = hsmq_network_failure(&exchange->network);
    return failure == MPI_SUCCESS ? exchange->termination.failure : failure;
}

/* receive.c. Any worker, without the turn. Each returns whether anything moved. The first leaves
 * `more` set if records remain; the second meets the peers' claims. */
bool hsmq_exchange_receive(hsmq_exchange *exchange, hsmq_exchange_worker *worker,
                           hsmq_channel *channel, bool *more);
bool hsmq_exchange_share(hsmq_exchange *exchange, hsmq_exchange_worker *worker,
                         hsmq_channel *channel);

#endif
