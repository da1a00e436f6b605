/* What happens outside runs: making an exchange, and beginning and ending its runs. */
#include "base/memory.h"
#include "comm/collective.h"
#include "exchange/state.h"

#include <inttypes.h>
#include <stdio.h>

static bool furnish(hsmq_exchange *exchange)
{
    const hsmq_exchange_config *config = &exchange->config;
    hsmq_network *network = &exchange->network;
    hsmq_random seeds = hsmq_random_stream(~config->seed, (uint64_t)exchange->context->rank);
    exchange->news =
        (hsmq_news){.network = network, .bound = config->bound, .stopping = config->stopping};
    exchange->termination = hsmq_termination_on(exchange->comm);
    exchange->workers = hsmq_alloc_zeroed(config->workers, sizeof *exchange->workers);
    if (!exchange->workers || !hsmq_claims_init(&exchange->claims, network, config,
                                                (hsmq_random){hsmq_random_next(&seeds)}))
        return false;

    for (unsigned i = 0; i < config->workers; i++) {
        hsmq_exchange_worker *worker = &exchange->workers[i];
        worker->index = i;
        worker->may_call_mpi = i == 0 || exchange->context->thread_level >= MPI_THREAD_SERIALIZED;
        worker->items = hsmq_alloc(HSMQ_DEALT_WORDS, sizeof *worker->items);
        if (!worker->items || !hsmq_outboxes_init(&worker->outboxes, network, config,
                                                  (hsmq_random){hsmq_random_next(&seeds)}))
            return false;
    }
    return true;
}

static hsmq_status copy_communicator(hsmq_exchange *exchange, hsmq_error *error)
{
    hsmq_context *context = exchange->context;
    pthread_mutex_lock(&context->mpi_turn);
    int result = MPI_Comm_dup(context->comm, &exchange->comm);
    pthread_mutex_unlock(&context->mpi_turn);
    if (result != MPI_SUCCESS)
        exchange->comm = MPI_COMM_NULL;
    return hsmq_mpi_outcome(context, result, error);
}

hsmq_status hsmq_exchange_create(hsmq_context *context, const hsmq_exchange_config *config,
                                 hsmq_exchange **exchange, hsmq_error *error)
{
    *exchange = NULL;
    hsmq_exchange *made = hsmq_alloc_zeroed(1, sizeof *made);
    hsmq_status status = hsmq_agree_on_memory(context, made, "the outboxes", error);
    if (status != HSMQ_OK) {
        free(made);
        return status;
    }
    made->context = context;
    made->config = *config;
    status = copy_communicator(made, error);
    if (status == HSMQ_OK)
        status = hsmq_network_open(&made->network, context, made->comm, config, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(context, furnish(made), "the outboxes", error);
    if (status == HSMQ_OK)
        *exchange = made;
    else
        hsmq_exchange_destroy(made);
    return status;
}

void hsmq_exchange_destroy(hsmq_exchange *exchange)
{
    if (!exchange)
        return;
    hsmq_context *context = exchange->context;
    hsmq_network_close(&exchange->network, context);
    for (unsigned i = 0; exchange->workers && i < exchange->config.workers; i++) {
        hsmq_outboxes_release(&exchange->workers[i].outboxes);
        free(exchange->workers[i].items);
    }
    free(exchange->workers);
    hsmq_claims_release(&exchange->claims);
    pthread_mutex_lock(&context->mpi_turn);
    if (exchange->comm != MPI_COMM_NULL && !hsmq_cut_off(context))
        MPI_Comm_free(&exchange->comm);
    pthread_mutex_unlock(&context->mpi_turn);
    free(exchange);
}

bool hsmq_exchange_uses_messages(const hsmq_exchange *exchange)
{
    return exchange->network.channels[HSMQ_FAR].window.ops == &hsmq_message_window;
}

uint64_t hsmq_exchange_transit(const hsmq_exchange *exchange)
{
    const hsmq_channel *channels = exchange->network.channels;
    const hsmq_tempo *tempo = &channels[channels[HSMQ_FAR].count ? HSMQ_FAR : HSMQ_NEAR].tempo;
    return hsmq_tempo_age(tempo, 1, 1) + hsmq_tempo_latency(tempo);
}

void hsmq_exchange_begin(hsmq_exchange *exchange)
{
    exchange->over = exchange->out_of_memory = false;
    hsmq_news_begin_run(&exchange->news);
    hsmq_claims_begin_run(&exchange->claims);
    for (unsigned i = 0; i < exchange->config.workers; i++) {
        hsmq_exchange_worker *worker = &exchange->workers[i];
        worker->tasks = worker->moved_tasks = worker->batches = worker->bytes = 0;
        worker->nanoseconds = 0;
        worker->outboxes.waste = 1;
    }
}

hsmq_exchange_traffic hsmq_exchange_traffic_of(const hsmq_exchange *exchange)
{
    hsmq_exchange_traffic traffic = {0};
    for (unsigned i = 0; i < exchange->config.workers; i++) {
        const hsmq_exchange_worker *worker = &exchange->workers[i];
        traffic.tasks += worker->tasks;
        traffic.moved_tasks += worker->moved_tasks;
        traffic.batches += worker->batches;
        traffic.bytes += worker->bytes;
        traffic.nanoseconds += worker->nanoseconds;
    }
    return traffic;
}

hsmq_status hsmq_exchange_end(hsmq_exchange *exchange, hsmq_error *error)
{
    hsmq_status status =
        hsmq_mpi_outcome(exchange->context, hsmq_exchange_mpi_failure(exchange), error);
    if (status == HSMQ_OK && exchange->out_of_memory)
        return hsmq_out_of_memory(error, "tasks on their way to other ranks");
    return status;
}

hsmq_status hsmq_exchange_conclude(hsmq_exchange *exchange, hsmq_status status, uint64_t *sums,
                                   size_t sum_count, uint64_t *minima, size_t minimum_count,
                                   hsmq_error *error)
{
    hsmq_context *context = exchange->context;
    MPI_Comm comm = exchange->comm;
    /* Whether all went well rides with the minima, which saves each short run a round. */
    uint64_t least[1 + HSMQ_MOST_MINIMA] = {status == HSMQ_OK};
    memcpy(least + 1, minima, minimum_count * sizeof *minima);
    hsmq_status outcome = hsmq_reduce_on(context, comm, HSMQ_SUM, sums, sum_count, error);
    if (outcome == HSMQ_OK)
        outcome = hsmq_reduce_on(context, comm, HSMQ_MIN, least, 1 + minimum_count, error);
    memcpy(minima, least + 1, minimum_count * sizeof *minima);
    return outcome != HSMQ_OK || least[0] ? outcome : hsmq_agree_on(context, comm, status, error);
}

static size_t describe_link(const hsmq_link *link, char *text, size_t size)
{
    uint64_t unread = link->written - (link->theirs ? link->theirs->read : link->confirmed);
    if (unread == 0 && !link->asking)
        return 0;
    return (size_t)snprintf(text, size, "; rank %d has %" PRIu64 " bytes to confirm%s", link->rank,
                            unread * sizeof(uint64_t), link->asking ? " and has not answered" : "");
}

void hsmq_exchange_describe(hsmq_exchange *exchange, char *text, size_t size)
{
    uint64_t sent = 0, received = 0;
    for (unsigned i = 0; i < exchange->config.workers; i++) {
        sent += exchange->workers[i].sent;
        received += exchange->workers[i].received;
    }
    size_t used =
        (size_t)snprintf(text, size, "sent %" PRIu64 " tasks, received %" PRIu64, sent, received);
    if (used >= size || !hsmq_try_lock(&exchange->turn))
        return;
    if (hsmq_termination_in_wave(&exchange->termination))
        used += (size_t)snprintf(text + used, size - used, "; waits for all ranks to be idle");
    for (size_t i = 0; i < exchange->network.count && used < size; i++)
        used += describe_link(&exchange->network.links[i], text + used, size - used);
    hsmq_unlock(&exchange->turn);
}
