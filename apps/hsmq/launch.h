/* Faults of the launch that MPI lets pass or explains badly. */
#ifndef CLI_LAUNCH_H
#define CLI_LAUNCH_H

#include <hsmq/context.h>

/* Before MPI starts. Lets a lone task of srun run without PMI, and says how to cure a launch of
 * several that Open MPI is about to refuse in words of its own. */
void launch_prepare(void);

/* If a launcher started several processes that each believe they are alone, the cause and the
 * cure, on the first of them. Otherwise NULL. */
const char *launch_fault(const hsmq_context *context);

#endif
