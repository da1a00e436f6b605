#include "base/assert.h"

#include <stdio.h>
#include <stdlib.h>

#if HSMQ_DEBUG
void hsmq_assertion_failed(const char *condition, const char *file, int line)
{
    (void)fprintf(stderr, "%s:%d: a fault in hsmq: '%s' does not hold\n", file, line, condition);
    abort();
}
#endif
