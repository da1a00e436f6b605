/* Charges for what handlers and loops do, by standing between them and the pool. */
#ifndef HSMQ_TESTS_SIMULATION_WORK_H
#define HSMQ_TESTS_SIMULATION_WORK_H

/* Makes each task take so many nanoseconds, instead of what one of a search takes. */
void work_set_task_time(double time);

#endif
