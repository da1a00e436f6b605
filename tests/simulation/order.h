/* How far from priority order a run strays, over all ranks. For few distinct priorities. */
#ifndef HSMQ_TESTS_SIMULATION_ORDER_H
#define HSMQ_TESTS_SIMULATION_ORDER_H

#include <hsmq/observe.h>

hsmq_observer order_observe;

/* How many better tasks were waiting as one ran, on average since the last call. */
double order_take_rank_error(void);

#endif
