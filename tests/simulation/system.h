/* Threads, locks and time, as the library asks the operating system for them. */
#ifndef HSMQ_TESTS_SIMULATION_SYSTEM_H
#define HSMQ_TESTS_SIMULATION_SYSTEM_H

#include <stdbool.h>

/* While nothing is being timed, threads that spin do so in long steps, which spares real time. */
void system_set_timed(bool timed);

#endif
