/* Tells files that no reader is for, so that none is taken for a table. */
#ifndef HSMQ_IO_FOREIGN_H
#define HSMQ_IO_FOREIGN_H

#include "io/bytes/source.h"

/* What the source looks like and what to do about it, or NULL. */
const char *hsmq_foreign_kind(const hsmq_source *source);

#endif
