/* The layer between ranks, as one pool sees it: batches of tasks, tops, the bound, and the end of a
 * run. A pool of one rank has no exchange. */
#ifndef HSMQ_EXCHANGE_EXCHANGE_H
#define HSMQ_EXCHANGE_EXCHANGE_H

#include "comm/context.h"
#include "queue/task.h"

typedef struct hsmq_exchange hsmq_exchange;

/* The user's knobs. A negative one is unset. */
typedef struct hsmq_exchange_knobs {
    int64_t force_rma; /* 1: RMA calls even between ranks of one host */
    double remote_prob;
    int64_t remote_batch; /* tasks */
    int64_t remote_age;   /* microseconds after which an outbox goes anyway */
    int64_t ring_size;    /* tasks */
    double host_k;        /* peers on other hosts weigh 1/K */
    int64_t route;        /* 0: directly; 1: in two steps */
} hsmq_exchange_knobs;

#define HSMQ_EXCHANGE_KNOBS_UNSET                                                                  \
    {                                                                                              \
        -1, -1, -1, -1, -1, -1, -1                                                                 \
    }

/* What the exchange asks of its rank. It calls these only inside hsmq_exchange_turn, on the thread
 * of `worker`, and on several workers at once. They may call hsmq_exchange_post. */
typedef struct hsmq_exchange_client {
    void *self;

    /* Takes tasks that came from other ranks. The rank is busy from then on. */
    void (*deliver)(void *self, unsigned worker, const uint64_t *tasks, size_t count, bool movable);

    /* Hands over every other one of the worker's best movable tasks, up to `most`, if it can do so
     * now. So it keeps work as good as it gives. `tasks` has room for twice as many. */
    size_t (*spare)(void *self, unsigned worker, uint64_t *tasks, size_t most);

    /* About the best priority that the rank holds. */
    uint64_t (*top)(void *self);

    /* Whether no worker holds or runs a task. It then stays so until the next `deliver`, and all
     * posts happened before this call returned. */
    bool (*idle)(void *self);

    /* Optional. Turns what `spare` gave into the items that are to travel, and counts those. */
    size_t (*wrap)(void *self, unsigned worker, const uint64_t **items, size_t count);

    /* Optional. About how many bytes of other ranks' tasks wait for their turn here. */
    uint64_t (*backlog)(void *self);
} hsmq_exchange_client;

typedef struct hsmq_exchange_config {
    unsigned workers, seats; /* so many of them run at a time */
    size_t words;
    uint64_t seed;
    hsmq_exchange_knobs knobs;
    hsmq_exchange_client client;
    _Atomic uint64_t *bound;        /* the rank's; the exchange spreads it, and lowers it */
    atomic_bool *stopping;          /* likewise: once set on one rank, it is soon set on all */
    const atomic_bool *has_movable; /* the rank has seen such a task in this run */
    bool keeps_tasks;               /* also while stopping */
} hsmq_exchange_config;

typedef struct hsmq_exchange_traffic {
    uint64_t tasks, moved_tasks; /* that reached this rank from others */
    uint64_t batches, bytes;
    uint64_t nanoseconds; /* that workers with tasks spent on the exchange */
} hsmq_exchange_traffic;

/* Both collective. */
hsmq_status hsmq_exchange_create(hsmq_context *context, const hsmq_exchange_config *config,
                                 hsmq_exchange **exchange, hsmq_error *error);
void hsmq_exchange_destroy(hsmq_exchange *exchange);

/* Whether MPI could make no window, so that messages stand in for the one-sided calls. */
bool hsmq_exchange_uses_messages(const hsmq_exchange *exchange);

/* Puts tasks for other ranks into a worker's outboxes; each follows a word that holds its rank,
 * which is valid and not this one. Any worker at any time, also between runs, whose posts belong
 * to the next run. Never blocks. False when out of memory. */
bool hsmq_exchange_post(hsmq_exchange *exchange, unsigned worker, const uint64_t *records,
                        size_t count);

/* Starts a run on this rank, without waiting for the others. */
void hsmq_exchange_begin(hsmq_exchange *exchange);

typedef enum hsmq_turn_result {
    HSMQ_TURN_QUIET,     /* nothing moved */
    HSMQ_TURN_ACTIVE,    /* something did, so another turn soon is worthwhile */
    HSMQ_TURN_CONGESTED, /* outboxes are backed up: take turns, but run no tasks, until it passes */
    HSMQ_TURN_DRAINING,  /* the same, but something moved */
    HSMQ_TURN_OVER       /* the run has ended on all ranks */
} hsmq_turn_result;

/* What a worker is doing. One that waits sends its outboxes at once. */
typedef enum hsmq_role {
    HSMQ_ROLE_BUSY,
    HSMQ_ROLE_WAITING,
    HSMQ_ROLE_POLLING, /* waits, and looks at the links all the while; one worker of a rank */
} hsmq_role;

/* Sends, receives and looks for the end, as far as that is due and no other worker is at it. A
 * worker calls it after every batch, about once a microsecond, so it is cheap when there is nothing
 * to do; and again and again while it waits. While `stopping` is set, tasks are dropped instead of
 * sent or delivered, but for `keeps_tasks`. Never blocks. */
hsmq_turn_result hsmq_exchange_turn(hsmq_exchange *exchange, unsigned worker, hsmq_role role);

/* Takes in the share of the worker's last work that was wasted, from 0 to 1. */
void hsmq_exchange_adapt(hsmq_exchange *exchange, unsigned worker, double waste);

/* Whether tasks that this worker posted still need turns of this very worker. */
bool hsmq_exchange_holds(const hsmq_exchange *exchange, unsigned worker);

/* About the best priority that any linked rank holds. Tops that were last heard to be below `doubt`
 * are fetched anew, for a later call. Any worker. */
uint64_t hsmq_exchange_peers_top(hsmq_exchange *exchange, uint64_t doubt);

/* With `keeps_tasks`, and outside a turn: the best priority in a worker's outboxes, and among the
 * tasks that it has relayed since it last asked. */
uint64_t hsmq_exchange_least_unsent(const hsmq_exchange *exchange, unsigned worker);
uint64_t hsmq_exchange_least_relayed(hsmq_exchange *exchange, unsigned worker);

/* Lowers `least` to the best priority that the rank has sent and a peer may not have read. False if
 * a link was in use; then call it again. Worker 0, outside a turn. */
bool hsmq_exchange_least_unread(hsmq_exchange *exchange, uint64_t *least);

/* About how many nanoseconds a task takes to reach the farthest rank. Any worker. */
uint64_t hsmq_exchange_transit(const hsmq_exchange *exchange);

/* This run's so far. Any worker. */
hsmq_exchange_traffic hsmq_exchange_traffic_of(const hsmq_exchange *exchange);

/* Ends a run after HSMQ_TURN_OVER, once the workers have left it: this rank's failure, if any. */
hsmq_status hsmq_exchange_end(hsmq_exchange *exchange, hsmq_error *error);

#define HSMQ_MOST_MINIMA 8

/* Collective, on the exchange's own communicator, and takes the context's MPI turn only briefly,
 * so that another pool may be running. Sums `sums`, takes the least of each of `minima`, and does
 * for `status` what hsmq_agree does. It must follow every run, as it keeps runs apart. */
hsmq_status hsmq_exchange_conclude(hsmq_exchange *exchange, hsmq_status status, uint64_t *sums,
                                   size_t sum_count, uint64_t *minima, size_t minimum_count,
                                   hsmq_error *error);

/* One line for the watchdog: what this rank holds for whom and what it waits for. Worker 0. */
void hsmq_exchange_describe(hsmq_exchange *exchange, char *text, size_t size);

#endif
