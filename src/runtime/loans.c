#include "runtime/loans.h"

#include "base/jitter.h"

/* Whoever leaves CLOSED or BORROWED releases, and whoever enters one of them acquires: that hands
 * the lender's queues from thread to thread. */
enum loan {
    CLOSED,
    OPEN,
    BORROWED,
    EXHAUSTED
};

static int loan_of(const hsmq_worker *lender)
{
    return atomic_load_explicit(&lender->loan, memory_order_relaxed);
}

static bool seize(hsmq_worker *lender, int from, int to)
{
    hsmq_jitter();
    return atomic_compare_exchange_strong_explicit(&lender->loan, &from, to, memory_order_acquire,
                                                   memory_order_relaxed);
}

void hsmq_loan_open(hsmq_worker *worker)
{
    worker->lends = true;
    atomic_fetch_add_explicit(&worker->pool->lenders, 1, memory_order_relaxed);
    atomic_store_explicit(&worker->loan, OPEN, memory_order_release);
}

void hsmq_loan_close(hsmq_worker *worker)
{
    for (int loan; (loan = loan_of(worker)) == BORROWED || !seize(worker, loan, CLOSED);)
        hsmq_spin(worker->pool->crowded);
    atomic_fetch_sub_explicit(&worker->pool->lenders, 1, memory_order_relaxed);
    worker->lends = false;
}

bool hsmq_loan_in_sight(const hsmq_pool *pool)
{
    if (atomic_load_explicit(&pool->lenders, memory_order_relaxed) == 0)
        return false;
    for (unsigned i = 0; i < pool->worker_count; i++)
        if (loan_of(&pool->workers[i]) == OPEN)
            return true;
    return false;
}

static bool borrow(hsmq_worker *worker, hsmq_worker *lender)
{
    if (loan_of(lender) != OPEN || !seize(lender, OPEN, BORROWED))
        return false;
    hsmq_batch batch = hsmq_worker_pop(lender);
    if (batch.count > 0)
        hsmq_worker_queue(worker, batch.kind, batch.tasks, batch.count);
    atomic_store_explicit(&lender->loan, batch.count > 0 ? OPEN : EXHAUSTED, memory_order_release);
    return batch.count > 0;
}

bool hsmq_loan_take(hsmq_worker *worker)
{
    hsmq_pool *pool = worker->pool;
    if (hsmq_flag(&pool->stopping) || !hsmq_loan_in_sight(pool))
        return false;
    for (unsigned step = 1; step < pool->worker_count; step++)
        if (borrow(worker, &pool->workers[(worker->index + step) % pool->worker_count]))
            return true;
    return false;
}
