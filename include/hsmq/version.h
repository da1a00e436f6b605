/* The version of these headers. hsmq_version gives that of the library, which may be later. */
#ifndef HSMQ_VERSION_H
#define HSMQ_VERSION_H

#define HSMQ_VERSION "0.1.0"
#define HSMQ_VERSION_MAJOR 0
#define HSMQ_VERSION_MINOR 1
#define HSMQ_VERSION_PATCH 0

/* For #if too. */
#define HSMQ_VERSION_AT_LEAST(major, minor, patch)                                                 \
    (HSMQ_VERSION_MAJOR * 1000000 + HSMQ_VERSION_MINOR * 1000 + HSMQ_VERSION_PATCH >=              \
     (major)*1000000 + (minor)*1000 + (patch))

#endif
