#include "exchange/network.h"

#include "base/memory.h"
#include "base/random.h"
#include "comm/collective.h"
#include "exchange/grid.h"

enum {
    MOST_DIRECT_RANKS = 64,
    ALL_RINGS_WORDS = 1 << 19, /* 4 MiB for each rank */
    LARGEST_RING_WORDS = 1 << 15,
    LARGEST_CHOSEN_RING_WORDS = 1 << 27, /* MPI counts in ints */
    LARGEST_OFFER_TASKS = 1 << 16,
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

static size_t whole_lines(size_t words)
{
    size_t line = HSMQ_CACHE_LINE / sizeof(uint64_t);
    return (words + line - 1) / line * line;
}

/* Rings shrink to fit the host with the least shared memory. */
static hsmq_status lay_out(hsmq_layout *layout, const host_map *map,
                           const hsmq_exchange_config *config, hsmq_error *error)
{
    uint64_t room = hsmq_window_room() / sizeof(uint64_t) / (size_t)map->context->host_ranks;
    hsmq_status status = hsmq_reduce_on(map->context, map->comm, HSMQ_MIN, &room, 1, error);
    if (status != HSMQ_OK)
        return status;

    const hsmq_exchange_knobs *knobs = &config->knobs;
    size_t links = (size_t)hsmq_grid_most_links(map->grid), record = config->words + 1;
    size_t usual = HSMQ_MIN_OF(ALL_RINGS_WORDS, room / SHARE_OF_ROOM) / links;
    usual = whole_lines(HSMQ_MAX_OF(HSMQ_MIN_OF(usual, LARGEST_RING_WORDS), 1 + 2 * record));
    layout->offer_tasks = knobs->remote_batch > 0
                              ? (size_t)HSMQ_MIN_OF(knobs->remote_batch, LARGEST_OFFER_TASKS)
                              : usual / config->words;
    layout->mailboxes = HSMQ_OFFER_OFFSET + whole_lines(layout->offer_tasks * config->words);
    layout->rings = layout->mailboxes + whole_lines(links * HSMQ_MAILBOX_WORDS);
    size_t chosen = HSMQ_MIN_OF((size_t)knobs->ring_size, LARGEST_CHOSEN_RING_WORDS / record);
    layout->ring_words = knobs->ring_size > 0 ? 1 + chosen * record : usual;

    size_t needed = HSMQ_CHANNELS * layout->rings + links * layout->ring_words;
    if (needed > room / 2)
        return hsmq_error_set(error, HSMQ_ERROR_MEMORY,
                              "/dev/shm has %zu KiB free for each rank, and the windows need %zu; "
                              "enlarge it, run fewer ranks on a host, or lower ring-size",
                              (size_t)room / 128, 2 * needed / 128);
    return HSMQ_OK;
}

static bool allocate_channel(hsmq_network *network, int kind, const host_map *map,
                             const hsmq_exchange_config *config)
{
    hsmq_context *context = map->context;
    hsmq_channel *channel = &network->channels[kind];
    bool near = kind == HSMQ_NEAR;
    channel->layout = network->layout;
    channel->links = network->links + network->count;
    channel->count = links_below(map, context->rank, kind, context->ranks);
    network->count += channel->count;
    channel->tempo = (hsmq_tempo){.latency = near ? HSMQ_LEAST_LATENCY : FIRST_FAR_LATENCY,
                                  .cost = near ? HSMQ_LEAST_COST : FIRST_FAR_COST,
                                  .links = channel->count,
                                  .ring_words = channel->layout.ring_words,
                                  .task_words = config->words,
                                  .knobs = config->knobs};
    channel->heard = hsmq_alloc_zeroed(channel->count, sizeof *channel->heard);
    channel->landings =
        hsmq_alloc(near ? 0 : channel->count * channel->layout.ring_words, sizeof(uint64_t));
    return channel->heard && channel->landings &&
           hsmq_window_init(&channel->window, near ? context->host_comm : map->comm, near,
                            hsmq_channel_requests(channel->count));
}

static bool allocate(hsmq_network *network, const host_map *map, const hsmq_exchange_config *config)
{
    size_t most = (size_t)hsmq_grid_most_links(map->grid);
    network->links = hsmq_alloc_zeroed(most, sizeof *network->links);
    network->hosts = hsmq_alloc(most + 1, sizeof *network->hosts);
    network->routes = hsmq_alloc_zeroed((size_t)map->grid.ranks, sizeof *network->routes);
    return network->links && network->hosts && network->routes &&
           allocate_channel(network, HSMQ_NEAR, map, config) &&
           allocate_channel(network, HSMQ_FAR, map, config);
}

/* All ranks of a window's communicator come to the same answer. */
static bool needs_window(const host_map *map, int kind)
{
    bool one_host = map->context->host_ranks == map->context->ranks;
    if (kind == HSMQ_FAR)
        return map->force_rma || !one_host;
    return !map->force_rma && map->context->host_ranks > 1;
}

static hsmq_status open_window(hsmq_channel *channel, int kind, const host_map *map,
                               hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    if (needs_window(map, kind)) {
        size_t size = channel->layout.rings + channel->count * channel->layout.ring_words;
        pthread_mutex_lock(&map->context->mpi_turn);
        status = hsmq_window_open(&channel->window, size, error);
        pthread_mutex_unlock(&map->context->mpi_turn);
    }
    status = hsmq_agree_on(map->context, map->comm, status, error);
    if (status != HSMQ_OK) {
        /* A window that some rank lacks cannot be freed: the others would wait for ever. */
        uint64_t all_have = channel->window.open || !needs_window(map, kind);
        hsmq_reduce_on(map->context, map->comm, HSMQ_MIN, &all_have, 1, NULL);
        channel->window.open &= all_have;
    }
    return status;
}

static void join(hsmq_channel *channel, size_t place, int peer, const host_map *map)
{
    int rank = map->context->rank, kind = channel_between(map, rank, peer);
    const hsmq_layout *layout = &channel->layout;
    uint64_t *window = channel->window.words;
    int target = kind == HSMQ_NEAR ? hostmates_below(map, peer, peer) : peer;
    channel->links[place] = (hsmq_link){
        .channel = channel,
        .rank = peer,
        .peer = hsmq_window_target(&channel->window, target),
        .our_place = links_below(map, peer, kind, rank),
        .in_row = hsmq_grid_same_row(map->grid, rank, peer),
        .heard = &channel->heard[place],
        .told = {.top = HSMQ_NO_TOP},
        .ring = {window + layout->rings + place * layout->ring_words, layout->ring_words, 0},
        .landing = kind == HSMQ_NEAR ? NULL : channel->landings + place * layout->ring_words,
        .top = HSMQ_NO_TOP,
        .likely_top = HSMQ_NO_TOP};
    hsmq_mailbox *mailboxes = (hsmq_mailbox *)(window + layout->mailboxes);
    mailboxes[place] = channel->heard[place] = channel->links[place].told;
    hsmq_window_expose(&channel->window);
}

static void join_all(hsmq_network *network, const host_map *map)
{
    int rank = map->context->rank;
    size_t places[HSMQ_CHANNELS] = {0};
    for (int peer = 0; peer < map->grid.ranks; peer++) {
        if (!hsmq_grid_linked(map->grid, rank, peer))
            continue;
        int kind = channel_between(map, rank, peer);
        hsmq_channel *channel = &network->channels[kind];
        size_t index = (size_t)(channel->links - network->links) + places[kind];
        join(channel, places[kind]++, peer, map);
        network->routes[peer] = 2 * (uint32_t)index;
        network->hosts[index] = (unsigned)map->hosts[peer];
    }
    network->hosts[network->count] = (unsigned)map->hosts[rank];
    for (int peer = 0; peer < map->grid.ranks; peer++)
        if (peer != rank && !hsmq_grid_linked(map->grid, rank, peer))
            network->routes[peer] = network->routes[hsmq_grid_next_hop(map->grid, rank, peer)] + 1;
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
        status = lay_out(&network->layout, &map, config, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(context, allocate(network, &map, config), what, error);
    for (int kind = 0; kind < HSMQ_CHANNELS && status == HSMQ_OK; kind++)
        status = open_window(&network->channels[kind], kind, &map, error);
    if (status == HSMQ_OK) {
        pthread_mutex_lock(&context->mpi_turn);
        join_all(network, &map);
        pthread_mutex_unlock(&context->mpi_turn);
        /* Nobody writes to a mailbox before its owner has set it up. */
        status = hsmq_agree_on(context, comm, HSMQ_OK, error);
    }
    free(map.hosts);
    return status;
}

void hsmq_network_close(hsmq_network *network, hsmq_context *context)
{
    for (int kind = 0; kind < HSMQ_CHANNELS; kind++) {
        hsmq_channel *channel = &network->channels[kind];
        hsmq_window_close(&channel->window, context);
        free(channel->heard);
        free(channel->landings);
    }
    free(network->links);
    free(network->hosts);
    free(network->routes);
}
