/* Option structs that grow from release to release. */
#include "base/compiler.h"

#include <hsmq/context.h>

#include <string.h>

enum {
    LARGEST_OPTIONS = 4096
};

hsmq_status hsmq_options_read(void *options, size_t size, const void *given, hsmq_error *error)
{
    memset(options, 0, size);
    if (!given)
        return HSMQ_OK;
    size_t given_size;
    memcpy(&given_size, given, sizeof given_size);
    if (given_size < sizeof given_size || given_size > LARGEST_OPTIONS)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "the options' size member is %zu; set it to their sizeof",
                              given_size);
    for (size_t i = size; i < given_size; i++)
        if (((const char *)given)[i] != 0)
            return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                  "an option is set that hsmq %s lacks; link a newer library",
                                  hsmq_version());
    memcpy(options, given, HSMQ_MIN_OF(size, given_size));
    return HSMQ_OK;
}
