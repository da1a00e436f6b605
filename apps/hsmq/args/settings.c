#include "settings.h"

#include "report/log.h"

#include <stdio.h>
#include <string.h>

/* The schedulers that heed a knob. Other settings concern all. */
static const struct {
    const char *knob, *schedulers;
} scopes[] = {
    {"steal-prob", " smq smq-heap smq-skiplist "},
    {"steal-size", " smq smq-heap smq-skiplist "},
    {"numa-k", " smq smq-heap smq-skiplist mq reld "},
    {"queues-per-thread", " mq reld "},
    {"insert-batch", " mq reld "},
    {"delete-batch", " mq reld "},
    {"insert-switch", " mq reld "},
    {"delete-switch", " mq reld "},
    {"delta", " obim pmod "},
    {"chunk-size", " obim pmod "},
};

hsmq_status settings_set(hsmq_context *context, const char *name, const char *value,
                         hsmq_error *error)
{
    hsmq_status status = hsmq_set(context, name, value, error);
    if (status == HSMQ_ERROR_USAGE && strncmp(error->message, name, strlen(name)) == 0)
        hsmq_error_set(error, status, "--%s", error->message);
    return status;
}

bool settings_heeded(const char *scheduler, const char *name)
{
    char word[64];
    (void)snprintf(word, sizeof word, " %s ", *scheduler ? scheduler : DEFAULT_SCHEDULER);
    for (size_t i = 0; i < sizeof scopes / sizeof *scopes; i++)
        if (strcmp(scopes[i].knob, name) == 0)
            return strstr(scopes[i].schedulers, word) != NULL;
    return true;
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
        if (given->value && !settings_heeded(scheduler, given->option.name))
            log_warning("the scheduler %s ignores --%s", scheduler, given->option.name);
    return HSMQ_OK;
}
