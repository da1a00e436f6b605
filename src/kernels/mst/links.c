#include "links.h"

#include <stdlib.h>

static bool is_free(const mst_link *slot)
{
    return slot->from.rank < 0;
}

static uint64_t stir(uint64_t hash, hsmq_home home)
{
    hash = (hash ^ ((uint64_t)home.rank << 32 | home.vertex)) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 32;
}

/* Tables pour into each other in the order of their slots, which would pile up if they hashed
 * alike. So the size takes part. */
static size_t first_slot(const link_table *table, const mst_link *link)
{
    return stir(stir(table->capacity, link->from),
                table->one_per_component ? link->from : link->to) &
           (table->capacity - 1);
}

/* The slot that holds a link of this kind, or else the free one where it belongs. */
static mst_link *find_slot(const link_table *table, const mst_link *link)
{
    bool any_end = table->one_per_component;
    for (size_t i = first_slot(table, link);; i++) {
        mst_link *slot = &table->slots[i & (table->capacity - 1)];
        if (is_free(slot) ||
            (same_home(slot->from, link->from) && (any_end || same_home(slot->to, link->to))))
            return slot;
    }
}

static bool grow(link_table *table)
{
    link_table old = *table;
    size_t capacity = old.capacity ? 2 * old.capacity : 256;
    mst_link *slots = old.failed ? NULL : hsmq_alloc(capacity, sizeof *slots);
    table->failed = !slots;
    if (!slots)
        return false;
    memset(slots, 0xff, capacity * sizeof *slots);
    table->slots = slots;
    table->capacity = capacity;
    for (size_t i = 0; i < old.capacity; i++)
        if (!is_free(&old.slots[i]))
            *find_slot(table, &old.slots[i]) = old.slots[i];
    free(old.slots);
    return true;
}

static void enter_pending(link_table *table)
{
    size_t count = table->pending_count;
    table->pending_count = 0;
    if (!count || (table->count >= table->capacity / 4 * 3 && !grow(table)))
        return;
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&table->slots[first_slot(table, &table->pending[i])]);
    for (const mst_link *link = table->pending; link < table->pending + count; link++) {
        mst_link *slot = find_slot(table, link);
        table->count += is_free(slot);
        if (is_free(slot) || mst_edge_before(link->edge, slot->edge))
            *slot = *link;
    }
}

void hsmq_link_table_offer(link_table *table, mst_link link)
{
    table->pending[table->pending_count++] = link;
    if (table->pending_count == LINKS_PENDING)
        enter_pending(table);
}

void hsmq_link_table_drain(link_table *table, hsmq_array *links)
{
    enter_pending(table);
    links->failed |= table->failed;
    for (size_t i = 0; i < table->capacity; i++)
        if (!is_free(&table->slots[i]))
            hsmq_array_append(links, &table->slots[i], 1, sizeof(mst_link));
    free(table->slots);
    *table = (link_table){.one_per_component = table->one_per_component};
}

static int rank_of_home(size_t index, const void *homes)
{
    return ((const hsmq_home *)homes)[index].rank;
}

hsmq_status hsmq_mst_look_up(hsmq_context *context, const void *table, size_t size,
                             const hsmq_home *homes, size_t count, void *found, hsmq_error *error)
{
    hsmq_route *route;
    hsmq_home *asked = NULL;
    hsmq_status status = hsmq_route_create(context, count, rank_of_home, homes, &route, error);
    if (!status)
        status = hsmq_route_send(route, homes, sizeof *homes, &asked, error);
    for (size_t i = 0, arrivals = status ? 0 : hsmq_route_arrivals(route); i < arrivals; i++)
        memcpy((char *)asked + i * size, (const char *)table + asked[i].vertex * size, size);
    if (!status)
        status = hsmq_route_reply(route, asked, size, found, error);
    free(asked);
    hsmq_route_destroy(route);
    return status;
}
