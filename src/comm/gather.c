/* Results on their way to one rank, or to all. */
#include "comm/collective.h"

static hsmq_status check_root(hsmq_context *context, int root, hsmq_error *error)
{
    hsmq_status status = hsmq_check_alike(context, &root, sizeof root, "the roots", error);
    if (status == HSMQ_OK && (root < HSMQ_OWNERS || root >= context->ranks))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "there is no root %d; name a rank from 0 to %d, HSMQ_ALL_RANKS or "
                              "HSMQ_OWNERS",
                              root, context->ranks - 1);
    return status;
}

static hsmq_status send_to(hsmq_context *context, int rank, const void *items, size_t count,
                           size_t item_size, void **gathered, size_t *total, hsmq_error *error)
{
    size_t ranks = (size_t)context->ranks;
    size_t *counts = calloc(2 * ranks, sizeof *counts);
    hsmq_status status = hsmq_agree_on_memory(context, counts, "the result", error);
    if (status == HSMQ_OK) {
        counts[rank] = count;
        status = hsmq_shuffle(context, items, counts, item_size, gathered, counts + ranks, error);
    }
    for (size_t sender = 0; status == HSMQ_OK && sender < ranks; sender++)
        *total += counts[ranks + sender];
    free(counts);
    return status;
}

static hsmq_status copy_to_all(hsmq_context *context, size_t item_size, void **gathered,
                               size_t *total, hsmq_error *error)
{
    hsmq_status status = hsmq_broadcast(context, 0, total, sizeof *total, error);
    if (status != HSMQ_OK)
        return status;
    if (context->rank != 0) {
        free(*gathered);
        *gathered = hsmq_alloc(*total, item_size);
    }
    status = hsmq_agree_on_memory(context, *gathered, "the result", error);
    return status ? status : hsmq_broadcast(context, 0, *gathered, *total * item_size, error);
}

hsmq_status hsmq_gather(hsmq_context *context, int root, const void *items, size_t count,
                        size_t item_size, void **gathered, size_t *total, hsmq_error *error)
{
    *gathered = NULL;
    *total = 0;
    int receiver = root == HSMQ_OWNERS ? context->rank : root == HSMQ_ALL_RANKS ? 0 : root;
    hsmq_status status = check_root(context, root, error);
    if (status == HSMQ_OK)
        status = send_to(context, receiver, items, count, item_size, gathered, total, error);
    if (status == HSMQ_OK && root == HSMQ_ALL_RANKS)
        status = copy_to_all(context, item_size, gathered, total, error);
    if (status != HSMQ_OK) {
        free(*gathered);
        *gathered = NULL;
        *total = 0;
    }
    return status;
}
