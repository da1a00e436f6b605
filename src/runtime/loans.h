/* A worker that is inside a slow task cannot offer its other tasks. So meanwhile it lends its place
 * in the schedulers, and one idle worker at a time may pop there in its stead. The lender stays
 * busy and the borrower is busy first, so termination is not affected. */
#ifndef HSMQ_RUNTIME_LOANS_H
#define HSMQ_RUNTIME_LOANS_H

#include "runtime/pool.h"

/* The lender's. It may use its place again once the second has returned. */
void hsmq_loan_open(hsmq_worker *worker);
void hsmq_loan_close(hsmq_worker *worker);

/* Whether hsmq_loan_take may find something. Any thread. */
bool hsmq_loan_in_sight(const hsmq_pool *pool);

/* Moves a batch from some lender to this busy worker. False if there was none. */
bool hsmq_loan_take(hsmq_worker *worker);

#endif
