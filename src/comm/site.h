/* What a site or a user has chosen for Open MPI, as far as can be told before it starts. */
#ifndef HSMQ_COMM_SITE_H
#define HSMQ_COMM_SITE_H

#include <stdbool.h>

/* False only if the environment and the parameter files surely leave it to Open MPI how messages
 * travel within a host. */
bool hsmq_site_may_choose_messaging(void);

#endif
