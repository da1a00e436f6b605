/* The collectives, with a transfer limit so small that everything is split. */
#include "comm/route.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <cmocka.h>

static hsmq_context context;

static void agreeing_gives_the_lowest_failure(void **state)
{
    (void)state;
    hsmq_error error = {.message = "untouched"};
    assert_int_equal(hsmq_agree(&context, HSMQ_OK, &error), HSMQ_OK);
    assert_string_equal(error.message, "untouched");

    int first = context.ranks / 2;
    hsmq_status status = HSMQ_OK;
    if (context.rank == first)
        status = hsmq_error_set(&error, HSMQ_ERROR_INPUT, "the first");
    else if (context.rank > first)
        status = hsmq_error_set(&error, HSMQ_ERROR_MEMORY, "a later one");
    assert_int_equal(hsmq_agree(&context, status, &error), HSMQ_ERROR_INPUT);
    assert_string_equal(error.message, "the first");
    assert_int_equal(hsmq_agree(&context, status, NULL), HSMQ_ERROR_INPUT);
}

static void reductions_are_unsigned(void **state)
{
    (void)state;
    enum {
        COUNT = 11
    };
    uint64_t ranks = (uint64_t)context.ranks, sums[COUNT], least[COUNT], most[COUNT];
    for (uint64_t i = 0; i < COUNT; i++) {
        sums[i] = i + (uint64_t)context.rank;
        least[i] = most[i] = context.rank == 0 ? i : UINT64_MAX - i;
    }
    assert_int_equal(hsmq_reduce(&context, HSMQ_SUM, sums, COUNT, NULL), HSMQ_OK);
    assert_int_equal(hsmq_reduce(&context, HSMQ_MIN, least, COUNT, NULL), HSMQ_OK);
    assert_int_equal(hsmq_reduce(&context, HSMQ_MAX, most, COUNT, NULL), HSMQ_OK);
    for (uint64_t i = 0; i < COUNT; i++) {
        assert_int_equal(sums[i], i * ranks + ranks * (ranks - 1) / 2);
        assert_int_equal(least[i], i);
        assert_int_equal(most[i], ranks == 1 ? i : UINT64_MAX - i);
    }

    double real = -0.5 * context.rank;
    assert_int_equal(hsmq_reduce_doubles(&context, HSMQ_MIN, &real, 1, NULL), HSMQ_OK);
    assert_true(real == -0.5 * (context.ranks - 1));
}

static void broadcasts_arrive_whole(void **state)
{
    (void)state;
    static unsigned char bytes[70001];
    int root = context.ranks - 1;
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = context.rank == root ? i % 251 : 0;
    context.transfer_limit = 4096;
    assert_int_equal(hsmq_broadcast(&context, root, bytes, sizeof bytes, NULL), HSMQ_OK);
    context.transfer_limit = 24;
    for (size_t i = 0; i < sizeof bytes; i++)
        assert_int_equal(bytes[i], i % 251);
    assert_int_equal(hsmq_broadcast(&context, root + 1, bytes, 1, NULL), HSMQ_ERROR_USAGE);
}

enum {
    MOST_RANKS = 16,
    MOST_ITEMS = 40
};

static size_t items_between(int from, int to)
{
    return (size_t)((from + 2 * to + 1) % 3 * 13);
}

static void shuffles_keep_order(void **state)
{
    (void)state;
    int items[MOST_RANKS * MOST_ITEMS][3], (*item)[3] = items;
    size_t counts[MOST_RANKS], received_counts[MOST_RANKS];
    for (int to = 0; to < context.ranks; to++) {
        counts[to] = items_between(context.rank, to);
        for (int i = 0; i < (int)counts[to]; i++, item++) {
            (*item)[0] = context.rank;
            (*item)[1] = to;
            (*item)[2] = i;
        }
    }
    void *received;
    assert_int_equal(
        hsmq_shuffle(&context, items, counts, sizeof *items, &received, received_counts, NULL),
        HSMQ_OK);
    item = received;
    for (int from = 0; from < context.ranks; from++) {
        assert_int_equal(received_counts[from], items_between(from, context.rank));
        for (int i = 0; i < (int)received_counts[from]; i++, item++)
            assert_memory_equal(*item, ((int[]){from, context.rank, i}), sizeof *item);
    }
    free(received);
}

/* A million ranks that are not there have nothing for this one, and must be neither waited for nor
 * counted a million times over. */
static void a_shuffle_leaves_ranks_without_data_alone(void **state)
{
    (void)state;
    enum {
        ABSENT = 1000000
    };
    size_t *counts = calloc(MOST_RANKS + ABSENT, sizeof *counts);
    int sent[MOST_RANKS] = {0}, received[MOST_RANKS], present = context.ranks;
    for (int rank = 0; rank < present; rank++) {
        counts[rank] = 1;
        sent[rank] = context.rank * MOST_RANKS + rank;
    }
    context.ranks += ABSENT;
    hsmq_status status =
        hsmq_shuffle_into(&context, sent, counts, sizeof *sent, received, counts, NULL);
    context.ranks = present;
    assert_int_equal(status, HSMQ_OK);
    for (int rank = 0; rank < present; rank++)
        assert_int_equal(received[rank], rank * MOST_RANKS + context.rank);
    free(counts);
}

typedef struct letter {
    int32_t to, from, index;
} letter;

static int addressee(size_t index, const void *letters)
{
    return ((const letter *)letters)[index].to;
}

/* Rank 0 writes none, and the last rank gets none unless it is alone. */
static hsmq_array write_letters(void)
{
    hsmq_array letters = {0};
    for (int i = 0; i < 100 && (context.rank > 0 || context.ranks == 1); i++) {
        letter next = {context.ranks == 1 ? 0 : i * i % (context.ranks - 1), context.rank, i};
        hsmq_array_append(&letters, &next, 1, sizeof next);
    }
    return letters;
}

static void records_reach_their_ranks_in_order(void **state)
{
    (void)state;
    hsmq_array letters = write_letters();
    uint64_t lost = letters.count;
    assert_int_equal(hsmq_route_records(&context, &letters, sizeof(letter), NULL), HSMQ_OK);
    const letter *got = letters.items;
    for (size_t i = 0; i < letters.count; i++) {
        assert_int_equal(got[i].to, context.rank);
        assert_true(i == 0 ||
                    got[i - 1].from * 100 + got[i - 1].index < got[i].from * 100 + got[i].index);
    }
    lost -= letters.count;
    assert_int_equal(hsmq_reduce(&context, HSMQ_SUM, &lost, 1, NULL), HSMQ_OK);
    assert_int_equal(lost, 0);
    free(letters.items);
}

static void replies_and_texts_find_their_way(void **state)
{
    (void)state;
    hsmq_array letters = write_letters();
    char words[100][32], **arrived, **echoes;
    const char *texts[100];
    for (size_t i = 0; i < letters.count; i++) {
        (void)snprintf(words[i], sizeof words[i], "%.*zu", (int)(i % 20), i);
        texts[i] = words[i];
    }
    hsmq_route *route;
    letter *got, replies[100];
    assert_int_equal(
        hsmq_route_create(&context, letters.count, addressee, letters.items, &route, NULL),
        HSMQ_OK);
    assert_int_equal(hsmq_route_send(route, letters.items, sizeof *got, &got, NULL), HSMQ_OK);
    assert_int_equal(hsmq_route_send_texts(route, texts, &arrived, NULL), HSMQ_OK);
    for (size_t i = 0; i < hsmq_route_arrivals(route); i++)
        assert_int_equal(strtol(arrived[i], NULL, 10), got[i].index);
    assert_int_equal(hsmq_route_reply(route, got, sizeof *got, replies, NULL), HSMQ_OK);
    assert_int_equal(hsmq_route_reply_texts(route, (const char **)arrived, &echoes, NULL), HSMQ_OK);
    for (size_t i = 0; i < letters.count; i++) {
        assert_memory_equal(&replies[i], (letter *)letters.items + i, sizeof *replies);
        assert_string_equal(echoes[i], texts[i]);
    }
    hsmq_route_destroy(route);
    free(letters.items);
    free(got);
    free(arrived);
    free(echoes);
}

static void one_bad_array_of_records_fails_all(void **state)
{
    (void)state;
    hsmq_error error;
    hsmq_array letters = {0};
    if (context.rank == context.ranks - 1)
        hsmq_array_append(&letters, &(letter){.to = context.ranks}, 1, sizeof(letter));
    assert_int_equal(hsmq_route_records(&context, &letters, sizeof(letter), &error),
                     HSMQ_ERROR_USAGE);
    assert_non_null(strstr(error.message, "item 0 is routed to rank"));
    assert_null(letters.items);

    if (context.rank == 0)
        assert_false(hsmq_array_reserve(&letters, SIZE_MAX / 2, sizeof(letter)));
    assert_int_equal(hsmq_route_records(&context, &letters, sizeof(letter), NULL),
                     HSMQ_ERROR_MEMORY);
}

static void one_rank_without_memory_fails_all(void **state)
{
    (void)state;
    size_t counts[MOST_RANKS] = {0}, received_counts[MOST_RANKS];
    counts[context.ranks - 1] = context.rank == 0 ? SIZE_MAX / 4 : 0;
    void *received;
    hsmq_status status = hsmq_shuffle(&context, "", counts, 3, &received, received_counts, NULL);
    assert_int_equal(status, HSMQ_ERROR_MEMORY);
    assert_null(received);
}

static void waiting_leaves_the_core_free(void **state)
{
    (void)state;
    clock_t before = clock();
    if (context.rank == 0)
        nanosleep(&(struct timespec){.tv_nsec = 300000000}, NULL);
    assert_int_equal(hsmq_agree(&context, HSMQ_OK, NULL), HSMQ_OK);
    assert_in_range(clock() - before, 0, CLOCKS_PER_SEC / 8);
}

int main(void)
{
    if (hsmq_comm_open(&context, MPI_COMM_NULL, NULL) != HSMQ_OK || context.ranks > MOST_RANKS)
        return EXIT_FAILURE;
    context.transfer_limit = 24;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agreeing_gives_the_lowest_failure),
        cmocka_unit_test(reductions_are_unsigned),
        cmocka_unit_test(broadcasts_arrive_whole),
        cmocka_unit_test(shuffles_keep_order),
        cmocka_unit_test(a_shuffle_leaves_ranks_without_data_alone),
        cmocka_unit_test(records_reach_their_ranks_in_order),
        cmocka_unit_test(replies_and_texts_find_their_way),
        cmocka_unit_test(one_bad_array_of_records_fails_all),
        cmocka_unit_test(one_rank_without_memory_fails_all),
        cmocka_unit_test(waiting_leaves_the_core_free),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    if (failures == 0) /* otherwise the others may be waiting for us */
        hsmq_comm_close(&context);
    return failures;
}
