/* Best-first branch and bound for the 0/1 knapsack problem, on movable tasks.
 *
 *     mpirun -np 2 knapsack FILE...
 *
 * A file holds the number of items and the capacity, then each item's value and weight.
 *
 * Items are decided in order of value per weight. A node's promise is what it would be worth if
 * items could be cut, and the most promising node runs first. hsmq's priorities and its bound both
 * fall as things get better, so a value enters either as its complement. */
#include <hsmq/hsmq.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct item {
    uint32_t value, weight;
} item;

typedef struct knapsack {
    uint32_t count, capacity;
    item *items;
} knapsack;

typedef struct node {
    uint64_t priority;
    uint64_t value; /* of the items taken */
    uint32_t room;
    uint32_t next; /* the first undecided item */
} node;

/* Fills the room greedily. That is a solution, and with a slice of the first item that does not
 * fit it is the node's promise. */
static void offer(hsmq_worker *worker, const knapsack *sack, node child)
{
    const item *next = sack->items + child.next, *end = sack->items + sack->count;
    uint64_t value = child.value, room = child.room;
    for (; next < end && next->weight <= room; next++) {
        value += next->value;
        room -= next->weight;
    }
    uint64_t bound = hsmq_bound(worker);
    if (~value < bound) {
        bound = ~value;
        hsmq_tighten_bound(worker, bound);
    }
    if (next == end)
        return;
    child.priority = ~(value + room * next->value / next->weight);
    if (child.priority < bound)
        hsmq_push_movable(worker, &child, sizeof child);
}

static void branch(hsmq_worker *worker, const void *tasks, size_t count, void *user)
{
    const knapsack *sack = user;
    size_t pruned = 0;
    for (const node *parent = tasks; count > 0; count--, parent++) {
        if (parent->priority >= hsmq_bound(worker)) {
            pruned++;
            continue;
        }
        item decided = sack->items[parent->next];
        node child = {.value = parent->value, .room = parent->room, .next = parent->next + 1};
        offer(worker, sack, child);
        if (decided.weight <= child.room) {
            child.priority = parent->priority; /* whose promise counted on this item */
            child.value += decided.value;
            child.room -= decided.weight;
            hsmq_push_movable(worker, &child, sizeof child);
        }
    }
    hsmq_report(worker, pruned, 0);
}

/* Ties are broken fully, because all ranks must number the items alike. */
static int by_value_per_weight(const void *left, const void *right)
{
    const item *a = left, *b = right;
    uint64_t worth_a = (uint64_t)a->value * b->weight, worth_b = (uint64_t)b->value * a->weight;
    if (worth_a != worth_b)
        return worth_a > worth_b ? -1 : 1;
    return (a->weight > b->weight) - (a->weight < b->weight);
}

static bool read_number(FILE *file, uint32_t least, uint32_t *number)
{
    char word[32], *end;
    if (fscanf(file, "%31s", word) != 1)
        return false;
    long long parsed = strtoll(word, &end, 10);
    *number = (uint32_t)parsed;
    return *end == '\0' && parsed >= least && parsed <= UINT32_MAX;
}

static hsmq_status read_items(FILE *file, const char *path, knapsack *sack, hsmq_error *error)
{
    if (!read_number(file, 0, &sack->count) || !read_number(file, 0, &sack->capacity))
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "%s must start with the number of items and the capacity", path);
    sack->items = hsmq_alloc(sack->count, sizeof(item));
    if (!sack->items)
        return hsmq_error_set(error, HSMQ_ERROR_MEMORY, "%s: out of memory for the items", path);
    for (uint32_t i = 0; i < sack->count; i++)
        if (!read_number(file, 0, &sack->items[i].value) ||
            !read_number(file, 1, &sack->items[i].weight))
            return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                                  "%s: item %" PRIu32 " needs a value from 0 and a weight from 1, "
                                  "both whole and below 2^32",
                                  path, i + 1);
    qsort(sack->items, sack->count, sizeof(item), by_value_per_weight);
    return HSMQ_OK;
}

static hsmq_status read_knapsack(const char *path, knapsack *sack, hsmq_error *error)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT, "cannot open %s", path);
    hsmq_status status = read_items(file, path, sack, error);
    (void)fclose(file);
    return status;
}

static hsmq_status solve(hsmq_context *context, knapsack *sack, hsmq_error *error)
{
    hsmq_pool_options options = {
        .size = sizeof options, .task_size = sizeof(node), .handler = branch, .user = sack};
    hsmq_pool *pool;
    hsmq_status status = hsmq_pool_create(context, &options, &pool, error);
    if (status != HSMQ_OK)
        return status;

    if (hsmq_rank(context) == 0)
        offer(hsmq_pool_seeder(pool), sack, (node){.room = sack->capacity});
    status = hsmq_pool_run(pool, error);

    const hsmq_stats *stats = hsmq_pool_stats(pool);
    if (status == HSMQ_OK && hsmq_rank(context) == 0)
        printf("value %" PRIu64 ", %" PRIu64 " nodes, %.3f s\n", ~stats->bound,
               stats->tasks - stats->stale_tasks, stats->seconds);
    hsmq_pool_destroy(pool);
    return status;
}

int main(int argc, char **argv)
{
    hsmq_context *context = NULL;
    hsmq_error error;
    hsmq_status status = hsmq_context_create(&context, &error);
    if (status == HSMQ_OK && argc < 2)
        status = hsmq_error_set(&error, HSMQ_ERROR_USAGE, "usage: knapsack FILE...");

    for (int i = 1; i < argc && status == HSMQ_OK; i++) {
        knapsack sack = {0};
        /* One rank alone may fail to read the file, and the others must not wait for it. */
        status = hsmq_agree(context, read_knapsack(argv[i], &sack, &error), &error);
        if (status == HSMQ_OK)
            status = solve(context, &sack, &error);
        free(sack.items);
    }
    if (status != HSMQ_OK && (!context || hsmq_rank(context) == 0))
        (void)fprintf(stderr, "%s\n", error.message);
    hsmq_context_destroy(context);
    return status != HSMQ_OK;
}
