#include "exchange/network.h"

#include "base/memory.h"
#include "base/random.h"
#include "comm/collective.h"
#include "comm/guard.h"
#include "exchange/grid.h"

enum {
    MOST_DIRECT_RANKS = 64,
    ALL_RINGS_WORDS = 1 << 19, /* 4 MiB for each rank */
    LARGEST_RING_WORDS = 1 << 15,
    LARGEST_CHOSEN_RING_WORDS = 1 << 27,
    STATUS_WORDS = sizeof(hsmq_link_status) / sizeof(uint64_t),
    SHARE_OF_ROOM = 8, /* MPI, other pools and other jobs need /dev/shm too */
    FIRST_FAR_LATENCY = 20000,
    FIRST_FAR_COST = 3000
};

/* What all ranks know alike, so that each can work out its place in another's window. */
typedef struct host_map {
    hsmq_context *context;
    MPI_Comm comm;
    hsmq_grid grid;
    uint64_t *hosts; /* by rank: the lowest rank on its host */
    bool force_rma;
} host_map;

static int channel_between(const host_map *map, int a, int b)
{
    return map->hosts[a] == map->hosts[b] && !map->force_rma ? HSMQ_NEAR : HSMQ_FAR;
}

/* How many links of this channel `rank` has to ranks below `limit`. */
static size_t links_below(const host_map *map, int rank, int channel, int limit)
{
    size_t count = 0;
    for (int other = 0; other < limit; other++)
        count += hsmq_grid_linked(map->grid, rank, other) &&
                 channel_between(map, rank, other) == channel;
    return count;
}

/* How many ranks below `limit` share the host of `rank`. */
static int hostmates_below(const host_map *map, int rank, int limit)
{
    int count = 0;
    for (int other = 0; other < limit; other++)
        count += map->hosts[other] == map->hosts[rank];
    return count;
}

/* Ranks that laid their windows out differently would read each other's wrongly. */
static hsmq_status check_alike(const host_map *map, const hsmq_exchange_knobs *knobs,
                               hsmq_error *error)
{
    uint64_t digest = hsmq_mix((uint64_t)knobs->force_rma);
    digest = hsmq_mix(digest + (uint64_t)knobs->route);
    digest = hsmq_mix(digest + (uint64_t)knobs->ring_size);
    digest = hsmq_mix(digest + (uint64_t)knobs->remote_batch);
    uint64_t least[] = {digest, ~digest};
    hsmq_status status = hsmq_reduce_on(map->context, map->comm, HSMQ_MIN, least, 2, error);
    if (status == HSMQ_OK && least[0] != ~least[1])
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "transport, route, ring-size or remote-batch differs between ranks; "
                              "set each alike on all");
    return status;
}

static hsmq_status draw_map(host_map *map, const hsmq_exchange_knobs *knobs, hsmq_error *error)
{
    hsmq_context *context = map->context;
    int ranks = context->ranks;
    uint64_t *host = &map->hosts[context->rank];
    *host = (uint64_t)context->rank;
    hsmq_status status = hsmq_reduce_on(context, context->host_comm, HSMQ_MIN, host, 1, error);
    if (status == HSMQ_OK)
        status = hsmq_reduce_on(context, map->comm, HSMQ_SUM, map->hosts, (size_t)ranks, error);
    bool direct = knobs->route < 0 ? ranks <= MOST_DIRECT_RANKS : knobs->route == 0;
    map->grid = direct || status != HSMQ_OK
                    ? (hsmq_grid){ranks, ranks}
                    : hsmq_grid_square(ranks, hostmates_below(map, 0, ranks));
    map->force_rma = knobs->force_rma > 0;
    return status;
}

static size_t power_of_2_from(size_t least)
{
    size_t power = 1;
    while (power < least)
        power *= 2;
    return power;
}

/* Rings shrink to fit the host with the least shared memory. */
static hsmq_status size_rings(hsmq_network *network, const host_map *map,
                              const hsmq_exchange_config *config, hsmq_error *error)
{
    uint64_t room = hsmq_window_room() / sizeof(uint64_t) / (size_t)map->context->host_ranks;
    hsmq_status status = hsmq_reduce_on(map->context, map->comm, HSMQ_MIN, &room, 1, error);
    if (status != HSMQ_OK)
        return status;

    size_t links = (size_t)hsmq_grid_most_links(map->grid), item = config->words + 1;
    size_t share = HSMQ_MIN_OF(ALL_RINGS_WORDS, room / SHARE_OF_ROOM) / links;
    size_t usual = HSMQ_MIN_OF(power_of_2_from(share + 1) / 2, (size_t)LARGEST_RING_WORDS);
    size_t tasks = HSMQ_MIN_OF((size_t)config->knobs.ring_size, LARGEST_CHOSEN_RING_WORDS / item);
    network->ring_words = power_of_2_from(
        config->knobs.ring_size > 0 ? HSMQ_RECORD_HEADER_WORDS + tasks * item
                                    : HSMQ_MAX_OF(usual, HSMQ_RECORD_HEADER_WORDS + item));

    size_t needed = links * (STATUS_WORDS + network->ring_words);
    if (needed > room / 2)
        return hsmq_error_set(error, HSMQ_ERROR_MEMORY,
                              "/dev/shm has %zu KiB free for each rank, and the windows need %zu; "
                              "enlarge it, run fewer ranks on a host, or lower ring-size",
                              (size_t)room / 128, 2 * needed / 128);
    return HSMQ_OK;
}

/* A window holds, for each of its links in order of rank, a status and then a ring. */
static size_t status_at(const hsmq_network *network, size_t place)
{
    return place * (STATUS_WORDS + network->ring_words);
}

/* All ranks of a window's communicator come to the same answer. */
static MPI_Comm communicator_of(const host_map *map, int kind)
{
    const hsmq_context *context = map->context;
    if (kind == HSMQ_NEAR)
        return !map->force_rma && context->host_ranks > 1 ? context->host_comm : MPI_COMM_NULL;
    return map->force_rma || context->host_ranks < context->ranks ? map->comm : MPI_COMM_NULL;
}

static void list_links(hsmq_network *network, int kind, const host_map *map,
                       const hsmq_exchange_config *config)
{
    int rank = map->context->rank;
    bool near = kind == HSMQ_NEAR;
    hsmq_channel *channel = &network->channels[kind];
    size_t first = near ? 0 : network->channels[HSMQ_NEAR].count;
    network->count = first;
    for (int peer = 0; peer < map->grid.ranks; peer++) {
        if (!hsmq_grid_linked(map->grid, rank, peer) || channel_between(map, rank, peer) != kind)
            continue;
        size_t index = network->count++;
        size_t status = status_at(network, links_below(map, peer, kind, rank));
        network->links[index] = (hsmq_link){.channel = channel,
                                            .rank = peer,
                                            .in_row = hsmq_grid_same_row(map->grid, rank, peer),
                                            .their_status = status,
                                            .their_ring = status + STATUS_WORDS,
                                            .top = HSMQ_NO_TOP,
                                            .best_unread = HSMQ_NO_TOP};
        network->peers[index].rank = near ? hostmates_below(map, peer, peer) : peer;
        network->hosts[index] = (unsigned)map->hosts[peer];
        network->ways[peer] = hsmq_way_over(index, HSMQ_RECORD_OWNED);
    }
    channel->links = network->links + first;
    channel->count = channel->window.peer_count = network->count - first;
    channel->window.peers = network->peers + first;
    channel->window.comm = communicator_of(map, kind);
    channel->tempo = (hsmq_tempo){.latency = near ? HSMQ_LEAST_LATENCY : FIRST_FAR_LATENCY,
                                  .cost = near ? HSMQ_LEAST_COST : FIRST_FAR_COST,
                                  .links = channel->count,
                                  .workers = config->seats,
                                  .ring_words = network->ring_words,
                                  .task_words = config->words,
                                  .knobs = config->knobs};
}

/* Never empty, as MPI may then give no address. */
static hsmq_status open_window(hsmq_network *network, int kind, const hsmq_window_ops *ops,
                               const host_map *map, hsmq_error *error)
{
    hsmq_channel *channel = &network->channels[kind];
    return hsmq_window_open(&channel->window, ops, status_at(network, channel->count) + 1,
                            map->context, error);
}

/* Each kind of window that MPI cannot make gives way to the next. */
static hsmq_status open_windows(hsmq_network *network, host_map *map,
                                const hsmq_exchange_config *config, hsmq_error *error)
{
    const hsmq_window *near = &network->channels[HSMQ_NEAR].window;
    const hsmq_window *far = &network->channels[HSMQ_FAR].window;
    list_links(network, HSMQ_NEAR, map, config);
    hsmq_status status = open_window(network, HSMQ_NEAR, &hsmq_shared_window, map, error);
    if (!near->ops) {
        map->force_rma = true;
        list_links(network, HSMQ_NEAR, map, config);
    }
    list_links(network, HSMQ_FAR, map, config);
    if (status == HSMQ_OK)
        status = open_window(network, HSMQ_FAR, &hsmq_rma_window, map, error);
    if (status == HSMQ_OK && !far->ops)
        status = open_window(network, HSMQ_FAR, &hsmq_message_window, map, error);
    if (status != HSMQ_OK)
        return status;
    network->copies = hsmq_alloc(far->peer_count * network->ring_words, sizeof(uint64_t));
    return hsmq_agree_on_memory(map->context, far->ops && network->copies, "the rings", error);
}

static void attach_rings(hsmq_network *network, hsmq_channel *channel)
{
    hsmq_window *window = &channel->window;
    for (size_t place = 0; place < channel->count; place++) {
        hsmq_link *link = &channel->links[place];
        uint64_t *status = window->words + status_at(network, place);
        uint64_t *theirs = window->ops->put ? NULL : hsmq_window_part(window, place);
        link->ours = (hsmq_link_status *)status;
        link->theirs = theirs ? (hsmq_link_status *)(theirs + link->their_status) : NULL;
        link->in = (hsmq_ring){status + STATUS_WORDS, network->ring_words};
        link->out = (hsmq_ring){theirs ? theirs + link->their_ring
                                       : network->copies + place * network->ring_words,
                                network->ring_words};
    }
    hsmq_channel_publish(channel, HSMQ_NO_TOP);
}

static hsmq_status connect_links(hsmq_network *network, const host_map *map, hsmq_error *error)
{
    hsmq_context *context = map->context;
    network->hosts[network->count] = (unsigned)map->hosts[context->rank];
    for (int peer = 0; peer < map->grid.ranks; peer++) {
        if (peer == context->rank || hsmq_grid_linked(map->grid, context->rank, peer))
            continue;
        uint32_t to_relay = network->ways[hsmq_grid_next_hop(map->grid, context->rank, peer)];
        network->ways[peer] = hsmq_way_over(hsmq_way_link(to_relay), HSMQ_RECORD_RELAYED);
    }
    pthread_mutex_lock(&context->mpi_turn);
    for (int kind = 0; kind < HSMQ_CHANNELS; kind++)
        attach_rings(network, &network->channels[kind]);
    pthread_mutex_unlock(&context->mpi_turn);

    /* An MPI may block in its first call to a peer, so that is made while all are here. */
    hsmq_channel *far = &network->channels[HSMQ_FAR];
    if (far->window.comm != MPI_COMM_NULL)
        hsmq_channel_greet(far, context);
    hsmq_status status = hsmq_mpi_outcome(context, hsmq_network_failure(network), error);
    /* Nobody reads a status before its owner has set it up. */
    return status == HSMQ_OK ? hsmq_agree(context, HSMQ_OK, error) : status;
}

static bool allocate(hsmq_network *network, const host_map *map)
{
    size_t most = (size_t)hsmq_grid_most_links(map->grid);
    network->links = hsmq_alloc_zeroed(most, sizeof *network->links);
    network->peers = hsmq_alloc_zeroed(most, sizeof *network->peers);
    network->hosts = hsmq_alloc(most + 1, sizeof *network->hosts);
    network->ways = hsmq_alloc_zeroed((size_t)map->grid.ranks, sizeof *network->ways);
    return network->links && network->peers && network->hosts && network->ways;
}

hsmq_status hsmq_network_open(hsmq_network *network, hsmq_context *context, MPI_Comm comm,
                              const hsmq_exchange_config *config, hsmq_error *error)
{
    static const char what[] = "the links between ranks";
    host_map map = {.context = context,
                    .comm = comm,
                    .hosts = hsmq_alloc_zeroed((size_t)context->ranks, sizeof *map.hosts)};
    hsmq_status status = hsmq_agree_on_memory(context, map.hosts, what, error);
    if (status == HSMQ_OK)
        status = check_alike(&map, &config->knobs, error);
    if (status == HSMQ_OK)
        status = draw_map(&map, &config->knobs, error);
    if (status == HSMQ_OK)
        status = size_rings(network, &map, config, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(context, allocate(network, &map), what, error);
    if (status == HSMQ_OK)
        status = open_windows(network, &map, config, error);
    if (status == HSMQ_OK)
        status = connect_links(network, &map, error);
    free(map.hosts);
    return status;
}

void hsmq_network_close(hsmq_network *network, hsmq_context *context)
{
    for (int kind = 0; kind < HSMQ_CHANNELS; kind++)
        hsmq_window_close(&network->channels[kind].window, context);
    free(network->links);
    free(network->peers);
    free(network->copies);
    free(network->hosts);
    free(network->ways);
}
