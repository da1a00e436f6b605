/* --trace and --breakdown: where the workers' time went, in all of a command's runs. */
#ifndef CLI_TRACE_H
#define CLI_TRACE_H

#include "session.h"

typedef struct trace trace;

/* Collective, once the settings are applied. Gives NULL if neither option was given. */
hsmq_status trace_start(session *run, trace **recorder, hsmq_error *error);

/* Collective. Given HSMQ_OK, as all ranks have agreed, writes the timeline and adds the breakdown
 * to the report. Releases `recorder`, which may be NULL, and returns the final status. */
hsmq_status trace_finish(trace *recorder, hsmq_status status, hsmq_error *error);

#endif
