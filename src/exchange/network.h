/* A rank's links: laying out the windows, and finding the way to every rank. */
#ifndef HSMQ_EXCHANGE_NETWORK_H
#define HSMQ_EXCHANGE_NETWORK_H

#include "exchange/link.h"

enum {
    HSMQ_NEAR, /* by shared memory */
    HSMQ_FAR,  /* by RMA, or by messages */
    HSMQ_CHANNELS
};

typedef struct hsmq_network {
    hsmq_channel channels[HSMQ_CHANNELS];
    size_t ring_words;
    hsmq_link *links; /* the near ones first */
    hsmq_peer *peers; /* of each link */
    size_t count;
    uint64_t *copies; /* of the far peers' rings */
    unsigned *hosts;  /* of each link's peer, and then our own */
    uint32_t *ways;   /* by rank */
} hsmq_network;

/* A way is a link, and the kind of record in which tasks cross it. */
static inline uint32_t hsmq_way_over(size_t link, hsmq_record_kind kind)
{
    return (uint32_t)link << 2 | kind;
}

static inline size_t hsmq_way_link(uint32_t way)
{
    return way >> 2;
}

static inline hsmq_record_kind hsmq_way_kind(uint32_t way)
{
    return (hsmq_record_kind)(way & 3);
}

/* MPI's first failure, or MPI_SUCCESS. */
static inline int hsmq_network_failure(const hsmq_network *network)
{
    int near = network->channels[HSMQ_NEAR].window.failure;
    return near == MPI_SUCCESS ? network->channels[HSMQ_FAR].window.failure : near;
}

/* Both collective. The network starts zeroed, and is closed after a failure too. */
hsmq_status hsmq_network_open(hsmq_network *network, hsmq_context *context, MPI_Comm comm,
                              const hsmq_exchange_config *config, hsmq_error *error);
void hsmq_network_close(hsmq_network *network, hsmq_context *context);

#endif
