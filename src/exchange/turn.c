/* What a worker does between two batches. It sends and receives for itself. The rest, which is the
 * rank's business or needs MPI, it does only if no other worker has the turn. */
#include "base/clock.h"
#include "base/jitter.h"
#include "exchange/state.h"

enum {
    VAIN_POLLS_PER_INTERVAL = 4, /* that they add to the time until the next */
    MOST_VAIN_POLLS = 16,
    WASTE_SAMPLES = 128, /* waste comes in bursts, after each arrival */
    LOOK_NS = 3000,   /* between a busy worker's looks at the clock, which cost as much as a task */
    MOST_SKIPS = 3,   /* few, as the next batch may be a slow one */
    PUBLISH_NS = 2000 /* between two searches for the rank's top, which read every worker's */
};

/* One worker's call. */
typedef struct turn_call {
    hsmq_exchange *exchange;
    hsmq_exchange_worker *worker;
    hsmq_role role;
    uint64_t now;
    bool polls[HSMQ_CHANNELS];
} turn_call;

bool hsmq_exchange_post(hsmq_exchange *exchange, unsigned worker, const uint64_t *records,
                        size_t count)
{
    size_t posted = hsmq_outboxes_post(&exchange->workers[worker].outboxes, records, count);
    hsmq_exchange_count(&exchange->workers[worker].sent, posted);
    return posted == count;
}

void hsmq_exchange_adapt(hsmq_exchange *exchange, unsigned worker, double waste)
{
    double *recent = &exchange->workers[worker].outboxes.waste;
    *recent += (waste - *recent) / WASTE_SAMPLES;
}

bool hsmq_exchange_holds(const hsmq_exchange *exchange, unsigned worker)
{
    return exchange->workers[worker].outboxes.filled_count > 0;
}

uint64_t hsmq_exchange_peers_top(hsmq_exchange *exchange, uint64_t doubt)
{
    uint64_t best = HSMQ_NO_TOP, now = 0;
    for (size_t i = 0; i < exchange->network.count; i++) {
        hsmq_link *link = &exchange->network.links[i];
        uint64_t top = hsmq_link_top(link);
        if (top < doubt)
            hsmq_link_ask(link, now = now ? now : hsmq_clock_nanoseconds());
        best = HSMQ_MIN_OF(best, top);
    }
    return best;
}

/* Other workers may be delivering meanwhile, so the order matters: a task that we count as received
 * has either kept the rank from being idle, or has run and had its own posts counted. */
static void join_wave(hsmq_exchange *exchange)
{
    const hsmq_exchange_config *config = &exchange->config;
    const hsmq_exchange_worker *workers = exchange->workers;
    hsmq_totals totals = {0};
    for (unsigned i = 0; i < config->workers; i++)
        totals.received += atomic_load_explicit(&workers[i].received, memory_order_acquire);
    hsmq_jitter();
    if (!config->client.idle(config->client.self))
        return;
    hsmq_jitter();
    for (unsigned i = 0; i < config->workers; i++)
        totals.sent += atomic_load_explicit(&workers[i].sent, memory_order_acquire);
    hsmq_termination_join(&exchange->termination, totals);
}

/* Returns whether a wave ended. */
static bool look_for_end(hsmq_exchange *exchange)
{
    hsmq_termination *termination = &exchange->termination;
    bool was_in_wave = hsmq_termination_in_wave(termination);
    bool over = was_in_wave && hsmq_termination_reached(termination);
    bool ended = was_in_wave && !hsmq_termination_in_wave(termination);
    if (over)
        atomic_store_explicit(&exchange->over, true, memory_order_relaxed);
    else if (!hsmq_termination_in_wave(termination))
        join_wave(exchange);
    return ended;
}

static bool is_over(const hsmq_exchange *exchange)
{
    return atomic_load_explicit(&exchange->over, memory_order_relaxed);
}

static void speak_for_rank(const turn_call *call)
{
    hsmq_exchange *exchange = call->exchange;
    const hsmq_exchange_client *client = &exchange->config.client;
    hsmq_news_spread(&exchange->news);
    hsmq_flood_gauge(&exchange->flood, &exchange->network, client, call->now);
    if (call->now < exchange->published_at + PUBLISH_NS)
        return;
    exchange->published_at = call->now;
    uint64_t top = client->top(client->self);
    for (int kind = 0; kind < HSMQ_CHANNELS; kind++)
        hsmq_channel_publish(&exchange->network.channels[kind], top);
    if (hsmq_exchange_has_movable(exchange))
        hsmq_claims_make(&exchange->claims, top, call->role == HSMQ_ROLE_POLLING, call->now);
}

/* Returns whether a wave ended. */
static bool call_mpi(const turn_call *call)
{
    hsmq_exchange *exchange = call->exchange;
    const hsmq_exchange_client *client = &exchange->config.client;
    hsmq_channel *far = &exchange->network.channels[HSMQ_FAR];
    bool may_end = call->role != HSMQ_ROLE_BUSY && client->idle(client->self);
    if (!call->worker->may_call_mpi || (far->count == 0 && !may_end) ||
        pthread_mutex_trylock(&exchange->context->mpi_turn) != 0)
        return false;
    if (call->polls[HSMQ_FAR])
        hsmq_channel_poll(far, call->now);
    hsmq_channel_carry(far);
    bool ended = may_end && look_for_end(exchange);
    pthread_mutex_unlock(&exchange->context->mpi_turn);
    if (hsmq_exchange_mpi_failure(exchange) != MPI_SUCCESS) {
        atomic_store_explicit(exchange->config.stopping, true, memory_order_relaxed);
        atomic_store_explicit(&exchange->over, true, memory_order_relaxed);
    }
    return ended;
}

static bool take_turn(const turn_call *call)
{
    hsmq_exchange *exchange = call->exchange;
    if (!hsmq_try_lock(&exchange->turn))
        return false;
    bool moved = false;
    /* The run may have ended since we looked, and a wave joined now would belong to the next. */
    if (!is_over(exchange)) {
        speak_for_rank(call);
        moved = call_mpi(call);
    }
    hsmq_unlock(&exchange->turn);
    return moved;
}

/* The workers take it in turns without a word, each at so many times the rank's interval. */
static bool poll_due(const turn_call *call, int kind)
{
    const hsmq_exchange *exchange = call->exchange;
    hsmq_exchange_worker *worker = call->worker;
    const hsmq_channel *channel = &exchange->network.channels[kind];
    if (channel->count == 0 ||
        (call->role != HSMQ_ROLE_POLLING && call->now < worker->next_poll[kind]))
        return false;
    bool alone = worker->may_call_mpi && exchange->context->thread_level < MPI_THREAD_SERIALIZED;
    double sharing = alone ? 1 : exchange->config.seats;
    double patience = 1 + (double)worker->vain_polls[kind] / VAIN_POLLS_PER_INTERVAL;
    double interval = (double)hsmq_tempo_poll(&channel->tempo) * sharing * patience;
    worker->next_poll[kind] =
        call->now + (uint64_t)(interval * (0.5 + hsmq_random_unit(&worker->outboxes.random)));
    return true;
}

static bool read_links(const turn_call *call, int kind)
{
    hsmq_exchange *exchange = call->exchange;
    hsmq_channel *channel = &exchange->network.channels[kind];
    bool more, moved = hsmq_exchange_receive(exchange, call->worker, channel, &more);
    unsigned *vain = &call->worker->vain_polls[kind];
    *vain = moved ? *vain / 2 : HSMQ_MIN_OF(*vain + 1, MOST_VAIN_POLLS);
    if (more)
        call->worker->next_poll[kind] = call->worker->skips_left = 0;
    if (call->role == HSMQ_ROLE_BUSY && hsmq_exchange_has_movable(exchange))
        moved |= hsmq_exchange_share(exchange, call->worker, channel);
    return moved;
}

static bool has_cargo(const turn_call *call)
{
    const hsmq_channel *far = &call->exchange->network.channels[HSMQ_FAR];
    return call->worker->may_call_mpi && hsmq_hint_read(&far->has_cargo);
}

static bool talk(turn_call *call)
{
    hsmq_outboxes *outboxes = &call->worker->outboxes;
    bool waits = call->role != HSMQ_ROLE_BUSY;
    bool sends = hsmq_outboxes_due(outboxes, call->now, waits), polls = false;
    for (int kind = 0; kind < HSMQ_CHANNELS; kind++)
        polls |= call->polls[kind] = poll_due(call, kind);
    if (!sends && !polls)
        return false;

    outboxes->spares_flooded = !hsmq_is_flooded(&call->exchange->flood.changes) &&
                               !hsmq_exchange_is_stopping(call->exchange);
    bool moved = sends && hsmq_outboxes_send(outboxes, waits);
    if (polls || has_cargo(call))
        moved |= take_turn(call);
    for (int kind = 0; kind < HSMQ_CHANNELS; kind++)
        moved |= call->polls[kind] && read_links(call, kind);
    /* A rank that has claimed tasks should not have to wait for our next batch. */
    if (polls && outboxes->deadline == 0 && hsmq_outboxes_send(outboxes, false) && has_cargo(call))
        take_turn(call);
    if (!waits)
        hsmq_exchange_count(&call->worker->nanoseconds, hsmq_clock_nanoseconds() - call->now);
    return moved;
}

/* A chance that the user has set applies to every batch. */
static void plan_skips(const turn_call *call)
{
    hsmq_exchange_worker *worker = call->worker;
    uint64_t elapsed = call->now - worker->outboxes.now;
    if (call->role != HSMQ_ROLE_BUSY || elapsed > LOOK_NS * 3 / 2 ||
        call->exchange->config.knobs.remote_prob > 0)
        worker->skips = 0;
    else if (elapsed < LOOK_NS * 2 / 3)
        worker->skips = HSMQ_MIN_OF(worker->skips + 1, MOST_SKIPS);
    worker->skips_left = worker->skips;
}

hsmq_turn_result hsmq_exchange_turn(hsmq_exchange *exchange, unsigned worker, hsmq_role role)
{
    hsmq_exchange_worker *own = &exchange->workers[worker];
    if (own->skips_left > 0 && role == HSMQ_ROLE_BUSY && own->outboxes.deadline != 0) {
        own->skips_left--;
        return HSMQ_TURN_QUIET;
    }
    turn_call call = {
        .exchange = exchange, .worker = own, .role = role, .now = hsmq_clock_nanoseconds()};
    plan_skips(&call);
    if (hsmq_exchange_drops(exchange))
        hsmq_exchange_count(&own->received, hsmq_outboxes_drop(&own->outboxes));
    bool moved = talk(&call);
    if (is_over(exchange))
        return HSMQ_TURN_OVER;
    if (own->outboxes.congested)
        return moved ? HSMQ_TURN_DRAINING : HSMQ_TURN_CONGESTED;
    return moved ? HSMQ_TURN_ACTIVE : HSMQ_TURN_QUIET;
}
