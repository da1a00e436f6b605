/* Turns the signals that ask a job to end into an orderly failure of all its ranks. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <hsmq/context.h>

/* From now on such a signal is noted, and ends the process by force if nothing else soon does.
 * Call it before any thread starts, and so before MPI. */
void signals_catch(void);

/* Passes signals on to `context`, also one that came before; NULL stops that. */
void signals_forward(hsmq_context *context);

/* The signal that this rank has caught, or 0. */
int signals_caught(void);

/* "SIGTERM", for any signal that can be caught here. */
const char *signals_name(int number);

#endif
