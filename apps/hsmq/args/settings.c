#include "settings.h"

#include "report/log.h"

#include <string.h>

hsmq_status settings_set(hsmq_context *context, const char *name, const char *value,
                         hsmq_error *error)
{
    hsmq_status status = hsmq_set(context, name, value, error);
    if (status == HSMQ_ERROR_USAGE && strncmp(error->message, name, strlen(name)) == 0)
        hsmq_error_set(error, status, "--%s", error->message);
    return status;
}

hsmq_status settings_apply(hsmq_context *context, const arguments *line, hsmq_error *error)
{
    const argument *end = line->options + line->option_count;
    for (const argument *given = line->options; given < end; given++) {
        if (!given->setting || !given->value)
            continue;
        hsmq_status status = settings_set(context, given->option.name, given->value, error);
        if (status != HSMQ_OK)
            return status;
    }
    const char *scheduler = option_text(line, "scheduler", DEFAULT_SCHEDULER);
    for (const argument *given = line->options; given < end; given++)
        if (given->value && !hsmq_setting_heeded(given->option.name, scheduler))
            log_warning("the scheduler %s ignores --%s", scheduler, given->option.name);
    return HSMQ_OK;
}
